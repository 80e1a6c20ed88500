package method

import (
	"math"
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/atsite/censored"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// GEVHistory fits the GEV by maximum likelihood to the years as Bulletin 17C
// reads them: gauged and historical floods, intervals and thresholds.
const GEVHistory Name = "ams-gev-hist"

type gevHistory struct{}

func (gevHistory) Name() Name { return GEVHistory }

func (gevHistory) Title() string {
	return "Annual maxima and historical floods, GEV by maximum likelihood"
}

func (gevHistory) Version() int { return 1 }

func (gevHistory) Traits() Traits { return Traits{Series: AMS, Law: dist.LawGEV, ReadsHistory: true} }

func (gevHistory) Fit(sample *Sample, options Options, _ *rand.Rand) (Fit, error) {
	record, err := sample.Years()
	if err != nil {
		return Fit{}, err
	}
	smallest, origins := math.Inf(1), map[bulletin17.Origin]int{}
	for _, year := range record.Years {
		if origins[year.Origin]++; year.Flow.Upper > 0 {
			smallest = min(smallest, year.Flow.Upper)
		}
	}
	fit := Fit{Years: float64(origins[bulletin17.Gauged]), Findings: record.Findings}
	fit.Findings.Add(finding.YearsRead,
		origins[bulletin17.Gauged], origins[bulletin17.Historic], origins[bulletin17.Ungauged])
	years, dry := make([]censored.Observation, len(record.Years)), 0
	for i, year := range record.Years {
		if years[i] = censored.Observation(year.Flow); year.Flow.Upper == 0 {
			years[i].Upper = smallest
			dry++
		}
	}
	if dry > 0 {
		fit.Findings.Add(finding.DryYearsCensored, dry)
	}
	best, err := censored.FitGEV(years, options.Confidence)
	if err != nil {
		return Fit{}, err
	}
	if math.Abs(best.Law.Shape) > 0.5 {
		fit.Findings.Add(finding.UnusualShape, best.Law.Shape)
	}
	for _, p := range best.Law.Parameters() {
		fit.Parameters = append(fit.Parameters, Parameter(p))
	}
	fit.Statistics = []Statistic{{Name: atsite.CheckLogLikelihood, Value: best.LogLikelihood}}
	for _, aep := range options.AEPs {
		flood := func(d dist.GEV) float64 { return max(d.Quantile(aep.NonExceedance()), 0) }
		q := gauge.Quantile{AEP: aep, Value: flood(best.Law)}
		if lower, upper, ok := best.Interval(flood); ok {
			q.Lower, q.Upper, q.HasInterval = lower, upper, true
		}
		fit.Quantiles = append(fit.Quantiles, q)
	}
	return fit, nil
}
