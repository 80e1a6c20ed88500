package bulletin17

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// sampling describes how a fitted curve varies from sample to sample: a grid
// about the fit, and a grid about each of that grid's points.
type sampling struct {
	fitted curve
	outer  grid
	inner  [8]grid
}

func newSampling(fitted curve, covarianceAt func(curve) matrix) (*sampling, bool) {
	s := &sampling{fitted: fitted}
	var ok bool
	s.outer, ok = newGrid(fitted, covarianceAt(fitted))
	for i := 0; ok && i < len(s.inner); i++ {
		s.inner[i], ok = newGrid(s.outer.points[i], covarianceAt(s.outer.points[i]))
	}
	return s, ok
}

// logLimits are the confidence limits and the variance of a log quantile.
type logLimits struct{ lower, upper, variance float64 }

// pivot is what the confidence limits of a log quantile, at any level, are made from.
type pivot struct{ value, variance, slope, degrees float64 }

// pivot allows for the correlation between a quantile and its own standard
// error (Cohn, Lane and Stedinger, 2001; Bulletin 17C, appendix 7).
func (s *sampling) pivot(factor func(skew float64) float64) pivot {
	values := s.outer.quantiles(factor)
	var standardErrors [8]float64
	for i := range s.inner {
		around := s.inner[i].quantiles(factor)
		standardErrors[i] = math.Sqrt(s.inner[i].covariance(&around, &around))
	}
	variance, joint := s.outer.covariance(&values, &values), s.outer.covariance(&values, &standardErrors)
	slope := joint / variance
	unexplained := s.outer.covariance(&standardErrors, &standardErrors) - slope*joint
	return pivot{
		s.fitted.mean + s.fitted.sd()*factor(s.fitted.skew), variance, slope, max(5, variance/(2*max(unexplained, 0))),
	}
}

func (g *grid) quantiles(factor func(skew float64) float64) (values [8]float64) {
	for i, c := range g.points {
		values[i] = c.mean + c.sd()*factor(c.skew)
	}
	return values
}

// limit takes Student's t, which is negative for a lower limit.
func (p pivot) limit(t float64) float64 {
	return p.value + t*math.Sqrt(p.variance)/max(0.5, 1-p.slope*t)
}

func (s *sampling) limits(factor func(skew float64) float64, confidence gauge.Confidence) logLimits {
	p := s.pivot(factor)
	t := studentQuantile(1-confidence.Tail(), p.degrees)
	return logLimits{p.limit(-t), p.limit(t), p.variance}
}

// factorFunc gives the frequency factor at one probability as a function of skew.
type factorFunc func(gauge.AEP) func(skew float64) float64

// band gives the confidence limits of a curve at any probability.
type band struct {
	// Near zero skew the limits are interpolated, with weight on the second.
	samplings  []*sampling
	weight     float64
	factors    factorFunc
	confidence gauge.Confidence
	known      map[gauge.AEP]logLimits
}

// newBand fails where the record says too little for the covariances to exist.
func newBand(
	fitted curve, covarianceAt func(curve) matrix, factors factorFunc, confidence gauge.Confidence,
) (band, bool) {
	b := band{factors: factors, confidence: confidence, known: make(map[gauge.AEP]logLimits)}
	skews := []float64{fitted.skew}
	if math.Abs(fitted.skew) <= nearZeroSkew {
		skews, b.weight = []float64{-nearZeroSkew, nearZeroSkew}, (fitted.skew+nearZeroSkew)/(2*nearZeroSkew)
	}
	for _, skew := range skews {
		s, ok := newSampling(fitted.withSkew(skew), covarianceAt)
		if !ok {
			return b, false
		}
		b.samplings = append(b.samplings, s)
	}
	return b, true
}

func (b band) raw(p gauge.AEP) logLimits {
	limits, known := b.known[p]
	if known {
		return limits
	}
	factor := b.factors(p)
	limits = b.samplings[0].limits(factor, b.confidence)
	if len(b.samplings) > 1 {
		second := b.samplings[1].limits(factor, b.confidence)
		limits = logLimits{
			limits.lower + b.weight*(second.lower-limits.lower),
			limits.upper + b.weight*(second.upper-limits.upper),
			second.variance,
		}
	}
	b.known[p] = limits
	return limits
}

// standardAEPs are the probabilities over which PeakFQ keeps its limits in order.
var standardAEPs = []gauge.AEP{
	0.9995, 0.999, 0.998, 0.995, 0.99, 0.98, 0.975, 0.96, 0.95, 0.9, 0.8, 0.7, 0.6667, 0.6, 0.5704, 0.5,
	0.4292, 0.4, 0.3, 0.2, 0.1, 0.05, 0.04, 0.025, 0.02, 0.01, 0.005, 0.002, 0.001, 1e-4, 1e-5, 1e-6,
}

// at returns limits that do not turn back on the way from the median to p.
func (b band) at(p gauge.AEP) logLimits {
	limits := b.raw(p)
	for _, passed := range standardAEPs {
		switch {
		case p < passed && passed <= 0.5:
			limits.lower, limits.upper = max(limits.lower, b.raw(passed).lower), max(limits.upper, b.raw(passed).upper)
		case p > passed && passed >= 0.5:
			limits.lower, limits.upper = min(limits.lower, b.raw(passed).lower), min(limits.upper, b.raw(passed).upper)
		}
	}
	return limits
}
