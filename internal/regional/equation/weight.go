package equation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// For returns the estimate at a probability. Between two of the regression's own it is read along a straight line on
// lognormal paper, and beyond them there is none.
func (p Prediction) For(aep gauge.AEP) (Estimate, bool) {
	i := slices.IndexFunc(p.Estimates, func(e Estimate) bool { return e.AEP <= aep })
	switch {
	case i >= 0 && p.Estimates[i].AEP == aep:
		return p.Estimates[i], true
	case i <= 0:
		return Estimate{}, false
	}
	a, b, score := p.Estimates[i-1], p.Estimates[i], distuv.UnitNormal.Quantile
	share := (score(float64(aep)) - score(float64(a.AEP))) / (score(float64(b.AEP)) - score(float64(a.AEP)))
	return Estimate{
		AEP: aep, Flow: a.Flow * math.Pow(b.Flow/a.Flow, share),
		Variance: a.Variance + share*(b.Variance-a.Variance), Exponent: a.Exponent + share*(b.Exponent-a.Exponent),
	}, true
}

// Weigh combines two independent estimates by the inverse variances of their logarithms (Bulletin 17C, appendix 9).
func Weigh(site, regression Estimate) Estimate {
	share := site.Variance / (site.Variance + regression.Variance)
	return Estimate{
		AEP: site.AEP, Flow: site.Flow * math.Pow(regression.Flow/site.Flow, share),
		Variance: share * regression.Variance,
	}
}

// Apart is the difference between two independent estimates, in its own standard errors.
func Apart(a, b Estimate) float64 {
	return math.Abs(math.Log10(a.Flow/b.Flow)) / math.Sqrt(a.Variance+b.Variance)
}

// Quantile takes the logarithm as normal. A confidence of zero asks for no interval.
func (e Estimate) Quantile(confidence gauge.Confidence) gauge.Quantile {
	q := gauge.Quantile{AEP: e.AEP, Value: e.Flow, HasInterval: confidence > 0}
	if q.HasInterval {
		factor := math.Pow(10, distuv.UnitNormal.Quantile(1-confidence.Tail())*math.Sqrt(e.Variance))
		q.Lower, q.Upper = e.Flow/factor, e.Flow*factor
	}
	return q
}
