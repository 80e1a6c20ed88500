package method

import (
	"errors"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Trend is a covariate that floods follow, and the years that they are wanted for.
type Trend struct {
	// Covariate returns an error for a year that it has no value for.
	Covariate func(gauge.WaterYear) (float64, error)
	// Step is the rise of the covariate over which the floods' growth is told.
	Step  float64
	Scale bool
	Year  gauge.WaterYear
	Life  []gauge.WaterYear
}

// FittedTrend is what a fit adds for one.
type FittedTrend struct {
	// Growth is the factor on the floods for each Step of the covariate.
	Step   float64 `json:"step"`
	Growth float64 `json:"growth"`
	Lower  float64 `json:"lower"`
	Upper  float64 `json:"upper"`
	// OverLife has the design-life levels.
	OverLife []gauge.Quantile `json:"-"`
}

// FollowsTrend reports whether a method can be given a Trend.
func FollowsTrend(m Method) bool {
	_, bayesian := m.(siteBayes)
	return bayesian
}

func (t *Trend) fit(
	law dist.Law, record bulletin17.Record, evidence bayes.Evidence, priors bayes.Priors,
) (_ bayes.SiteFit, err error) {
	const mostYears = 500
	switch {
	case t == nil:
		return bayes.Fit(law, evidence, priors)
	case len(record.Dated()) < len(record.Years):
		return bayes.SiteFit{}, errors.New(needsYears)
	case len(record.Years) > mostYears:
		return bayes.SiteFit{}, fmt.Errorf("a trend may span at most %d years; set first_year", mostYears)
	}
	at := func(year gauge.WaterYear) (value float64) {
		if err == nil {
			value, err = t.Covariate(year)
		}
		return value
	}
	drift := bayes.Drift{Scale: t.Scale}
	for _, y := range record.Years {
		drift.Covariate = append(drift.Covariate, at(y.WaterYear))
	}
	for _, year := range t.Life {
		drift.Life = append(drift.Life, at(year))
	}
	if drift.At = at(t.Year); err != nil {
		return bayes.SiteFit{}, err
	}
	return bayes.FitDrifting(law, record.Years, evidence, priors, drift)
}

func (t *Trend) describe(fitted bayes.SiteFit, options Options) *FittedTrend {
	if t == nil {
		return nil
	}
	growth := fitted.Growth(t.Step, options.Confidence)
	described := &FittedTrend{Step: t.Step, Growth: growth.Value, Lower: growth.Lower, Upper: growth.Upper}
	for i := 0; i < len(options.AEPs) && len(t.Life) > 0; i++ {
		described.OverLife = append(described.OverLife, fitted.OverLife(options.AEPs[i], options.Confidence))
	}
	return described
}
