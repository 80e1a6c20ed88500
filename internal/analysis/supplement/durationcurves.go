package supplement

import (
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// curves takes an outcome for each duration, corrects them, and keeps them from crossing.
func (d durations) curves(outcomes []method.Outcome) (result store.DurationCurves) {
	var fitted []nday.Curve
	for i, duration := range d.Days {
		fit := supplementaryFit(d.Method, outcomes[i])
		fit.Duration = duration
		if result.Fits = append(result.Fits, fit); fit.Refusal == nil {
			curve := nday.Curve{Duration: duration, Quantiles: outcomes[i].Fit.Quantiles}
			fitted = append(fitted, curve.Scaled(d.correction(duration)/d.perMean(duration)))
		}
	}
	consistent, reported := fitted, site.Descending(d.fitter.Options.Reported)
	if d.Smooth {
		consistent = nday.Smoothed(fitted)
	}
	consistent = nday.Consistent(consistent)
	for i := range consistent {
		consistent[i].Quantiles = slices.DeleteFunc(consistent[i].Quantiles, func(q gauge.Quantile) bool {
			return !slices.Contains(reported, q.AEP)
		})
		curve := consistent[i]
		result.Curves = append(result.Curves,
			store.DurationCurve{Curve: curve, Fitted: fitted[i], Correction: d.correction(curve.Duration)})
		fit := &result.Fits[slices.Index(d.Days, curve.Duration)]
		if slices.ContainsFunc(curve.Quantiles, func(q gauge.Quantile) bool {
			own, _ := fitted[i].At(q.AEP)
			return math.Abs(q.Value/own.Value-1) > 0.2
		}) {
			fit.Findings.Add(finding.DurationsDisagree)
		}
		if lost := len(reported) - len(curve.Quantiles); lost > 0 {
			fit.Findings.Add(finding.ProbabilitiesLeftOut, lost)
		}
	}
	if d.kind == store.Rainfall && len(consistent) > 0 {
		result.Formulas = intensityFormulas(consistent)
	}
	return result
}

func (d durations) correction(duration nday.Duration) float64 {
	if d.FixedInterval {
		return duration.FixedIntervalFactor()
	}
	return 1
}

// intensityFormulas has none where there are too few durations to fit one.
func intensityFormulas(curves []nday.Curve) (formulas []store.IntensityFormula) {
	for i, q := range curves[0].Quantiles {
		var hours, intensities []float64
		for _, curve := range curves {
			hours, intensities = append(hours, curve.Duration.Hours()), append(intensities, curve.Quantiles[i].Value/24)
		}
		if f, err := nday.FitFormula(hours, intensities); err == nil {
			formulas = append(formulas,
				store.IntensityFormula{AEP: q.AEP, C: f.C, E: f.E, F: f.F, WorstError: f.WorstError})
		}
	}
	return formulas
}
