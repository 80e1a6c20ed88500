package region

import (
	"context"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/store"
)

type regressionsInputs struct {
	members Members
	options ungauged.Options
	aeps    []gauge.AEP
}

// regressionsStep regresses a region's index floods and flood quantiles.
var regressionsStep = task.Pool[regressionsInputs, []store.Regression, task.None]{
	Name: "region regressions", Version: 1,
	Compute: func(in regressionsInputs) ([]store.Regression, []task.None, error) {
		samples := in.members.Get().Samples
		aeps := slices.Compact(slices.Sorted(slices.Values(in.aeps)))
		equations, err := Ungauged(samples, in.options).Equations(aeps)
		regressions := []store.Regression{{Response: "ln(index flood)", Refusal: err}}
		for _, e := range equations {
			if e.AEP == 0 {
				regressions[0] = regression("ln(index flood)", 0, e.Regression)
			} else {
				regressions = append(regressions, regression("ln(flood)", e.AEP, e.Regression))
			}
		}
		return regressions, nil, nil
	},
	SaveWhole: func(ctx context.Context, w task.Writer, regressions []store.Regression) error {
		return inRegion(ctx, w, func(id store.RegionID) error {
			return w.SaveRegressions(ctx, id, method.AMS, regressions)
		})
	},
}

// Ungauged prepares to estimate floods at other places from some samples of one network.
func Ungauged(samples []*method.Sample, options ungauged.Options) ungauged.Network {
	gauges := make([]ungauged.Gauge, len(samples))
	for i, s := range samples {
		gauges[i] = ungauged.Gauge{Site: s.Site, Maxima: site.UsedYears(s.Maxima)}
	}
	return ungauged.NewNetwork(gauges, samples[0].Record.Variable, options)
}

func regression(response string, aep gauge.AEP, fit *catchment.Regression) store.Regression {
	summary, err := fit.Summary()
	return store.Regression{Response: response, AEP: aep, Fit: summary, Refusal: err}
}

func priorRegressions(peaks *pareto.Region, descriptors []string) []store.Regression {
	bayes, err := peaks.Bayes(descriptors)
	if err != nil {
		return []store.Regression{{Response: "ln(mean excess)", Refusal: err}}
	}
	rate := store.Regression{Response: "rate",
		Refusal: errors.New("the thresholds give every site the same rate, so there is nothing to regress")}
	if bayes.Rate != nil {
		rate = regression("rate", 0, bayes.Rate)
	}
	return []store.Regression{
		regression("ln(mean excess)", 0, bayes.LogMean), regression("shape", 0, bayes.Shape), rate,
	}
}
