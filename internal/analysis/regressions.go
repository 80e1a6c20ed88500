package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
	"github.com/freshet-hydro/freshet/internal/store"
)

// RegressionSettings are the sections of the configuration for regressions on
// catchment characteristics.
type RegressionSettings struct {
	Ungauged ungauged.Options `toml:"ungauged"`
}

func defaultRegressionSettings() RegressionSettings {
	return RegressionSettings{ungauged.DefaultOptions()}
}

func (s RegressionSettings) validate() error {
	return setting.InSection("ungauged", s.Ungauged.Validate())
}

// fitRegressions fits the models that span a network.
func (a *analysis) fitRegressions(ctx context.Context) error {
	return errors.Join(a.reportUnknownNames(ctx), a.convertDailyMeans(ctx))
}

// floodRegressionTask regresses a region's index floods and flood quantiles.
func (a *analysis) floodRegressionTask(g *region) task {
	s := step{name: store.RegionStepPrefix + "regressions", version: 1}
	s.Settings = digest(a.settings.Ungauged.Descriptors, a.settings.Estimates.AEPs, g.name)
	return a.poolTask(g.members, s, func(ctx context.Context) (save, error) {
		gauges := make([]ungauged.Gauge, len(g.members))
		for i, r := range g.members {
			sample, err := a.sample(ctx, r)
			if err != nil {
				return nil, err
			}
			gauges[i].Site, gauges[i].Maxima = r.site, usedYears(sample.Maxima)
		}
		aeps := slices.Compact(slices.Sorted(slices.Values(a.settings.Estimates.AEPs)))
		equations, err := ungauged.NewNetwork(gauges, g.members[0].Variable, a.settings.Ungauged).Equations(aeps)
		regressions := []store.Regression{{Response: "ln(index flood)", Refusal: err}}
		for _, e := range equations {
			if e.AEP == 0 {
				regressions[0] = regression("ln(index flood)", 0, e.Regression)
			} else {
				regressions = append(regressions, regression("ln(flood)", e.AEP, e.Regression))
			}
		}
		return func(ctx context.Context, tx *store.Tx) error {
			return tx.SaveRegressions(ctx, g.id, method.AMS, regressions)
		}, nil
	})
}

func regression(response string, aep gauge.AEP, fit *catchment.Regression) store.Regression {
	summary, err := fit.Summary()
	return store.Regression{Response: response, AEP: aep, Fit: summary, Refusal: err}
}

// Gauges returns the sites of one variable and basis, with their descriptors
// and their annual maxima as last analysed.
func Gauges(
	ctx context.Context, db store.Reader, variable gauge.Variable, basis gauge.Basis,
) ([]ungauged.Gauge, error) {
	records, recordsErr := db.Records(ctx)
	sites, err := db.Sites(ctx)
	if err = errors.Join(recordsErr, err); err != nil {
		return nil, err
	}
	var gauges []ungauged.Gauge
	for _, r := range records {
		if r.Variable != variable || r.Basis != basis {
			continue
		}
		g := ungauged.Gauge{Site: sites[r.Site]}
		if g.Descriptors, err = db.Descriptors(ctx, r.Site); err != nil {
			return nil, err
		}
		maxima, err := db.Maxima(ctx, r.ID)
		if err != nil {
			return nil, err
		}
		g.Maxima = usedYears(maxima)
		gauges = append(gauges, g)
	}
	return gauges, nil
}

func usedYears(maxima ams.Series) (years gls.Annual) {
	for _, m := range maxima.Used() {
		years.Add(m.Year, m.Value)
	}
	return years
}
