package method

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
)

// Weighted is Bulletin 17C's curve, weighted with a regression estimate as its appendix 9 prescribes.
const Weighted Name = "b17c-weighted"

type weighted17C struct{ bulletin17C }

func (weighted17C) Name() Name { return Weighted }

func (weighted17C) Title() string { return "Bulletin 17C, weighted with a regression" }

func (m weighted17C) Traits() Traits {
	t := m.bulletin17C.Traits()
	t.ReadsSite = true
	return t
}

func (m weighted17C) Fit(sample *Sample, options Options, _ *rand.Rand) (Fit, error) {
	regression, err := sample.Stated.Regression.At(sample.Site, sample.Unit)
	if err != nil {
		return Fit{}, err
	}
	confidence := options.Confidence
	options.Confidence = cmp.Or(confidence, gauge.DefaultConfidence) // the weights need the variances
	fit, err := m.bulletin17C.Fit(sample, options, nil)
	if err != nil {
		return Fit{}, err
	}
	if len(fit.Variances) == 0 {
		return Fit{}, errors.New("the record gives no variances, so its floods cannot be weighted")
	}
	own, variances := fit.Quantiles, fit.Variances
	fit.Quantiles, fit.Variances, fit.Expected = nil, nil, nil
	fit.Statistics = slices.DeleteFunc(fit.Statistics, func(s Statistic) bool { return s.Name == onePercentVariance })
	fit.Findings.Add(finding.WeightedWithRegression, regression.Source)
	fit.Findings.Include(regression.Findings...)
	var farthest Weighting
	for _, q := range own {
		i := slices.IndexFunc(variances, func(v Variance) bool { return v.AEP == q.AEP })
		regressed, reaches := regression.For(q.AEP)
		if slices.Contains(options.Reported, q.AEP) && !reaches {
			fit.Findings.Add(finding.BeyondRegression, q.AEP.ReturnPeriod())
		} else if slices.Contains(options.Reported, q.AEP) && !slices.Contains(regression.Estimates, regressed) {
			fit.Findings.Add(finding.RegressionInterpolated, q.AEP.ReturnPeriod())
		}
		if i < 0 || !reaches {
			continue
		}
		w := Weighting{Site: equation.Estimate{AEP: q.AEP, Flow: q.Value, Variance: variances[i].Log10}}
		w.Regression, w.Weighted = regressed, equation.Weigh(w.Site, regressed)
		fit.Quantiles, fit.Weighting = append(fit.Quantiles, w.Weighted.Quantile(confidence)), append(fit.Weighting, w)
		fit.Variances = append(fit.Variances, Variance{
			q.AEP, w.Weighted.Variance, variances[i].EquivalentYears * w.Site.Variance / w.Weighted.Variance,
		})
		if len(fit.Weighting) == 1 || w.apart() > farthest.apart() {
			farthest = w
		}
		if q.AEP == onePercent {
			fit.Statistics = append(fit.Statistics, Statistic{Name: "station_1_percent_flood", Value: q.Value},
				Statistic{Name: "regression_1_percent_flood", Value: regressed.Flow},
				Statistic{Name: onePercentVariance, Value: w.Weighted.Variance})
		}
	}
	const onceInAHundred = 2.576
	if farthest.apart() > onceInAHundred {
		fit.Findings.Add(finding.RegressionDisagrees,
			farthest.Site.AEP.ReturnPeriod(), farthest.Regression.Flow/farthest.Site.Flow, farthest.apart())
	}
	return fit, nil
}

// Weighting is a weighted flood, and the two that it was made of.
type Weighting struct {
	Site       equation.Estimate `json:"site"`
	Regression equation.Estimate `json:"regression"`
	Weighted   equation.Estimate `json:"weighted"`
}

func (w Weighting) apart() float64 { return equation.Apart(w.Site, w.Regression) }
