package bulletin17

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// seriesShortfall returns what PeakFQ's Jacobian of a tail's raw moments differs
// by from the exact one, for a standardised curve.
//
// PeakFQ differentiates the incomplete gamma function by a series that it cuts
// at 1e-11. At a small skew the omitted terms are multiplied by some 1e9, and
// move the limits of a long historic record by up to 1%. That is nothing beside
// the width of the interval, but it is enough to make a reviewer doubt the rest.
func seriesShortfall(skew float64, tail logRange, probability float64) (shortfall matrix) {
	const noticeable = 0.25 // the error falls as the sixth power of the skew
	end, side := tail.upper, math.Copysign(1, skew)
	if math.IsInf(end, 1) {
		end, side = tail.lower, -side
	}
	shape := 4 / (skew * skew)
	x := shape + 2*end/skew
	if math.Abs(skew) > noticeable || math.Abs(x-shape) > 7*math.Sqrt(shape) {
		return shortfall
	}
	// E[Y^k] of the unit gamma Y is a rising factorial times a ratio of tail areas.
	area := mathext.GammaIncReg
	if side < 0 {
		area = mathext.GammaIncRegComp
	}
	var byShape powers
	rising, first := 1.0, omittedTerms(shape, x)
	for k := 1; k <= 3; k++ {
		a := shape + float64(k)
		rising *= a - 1
		byShape[k] = side * rising * (omittedTerms(a, x) - first*area(a, x)/probability) / probability
	}
	byShape = byShape.shifted(-2/skew, skew/2, 3)
	for k := range shortfall {
		shortfall[k] = vector{}.plus(-2*shape/skew*byShape[k+1], vector{-3, -1.5 * skew, 1})
	}
	return shortfall
}

// omittedTerms returns the cut series for ∂P(a,x)/∂a less the whole one. Its
// terms are gamma densities, taken downward in shape where x is well above a.
func omittedTerms(a, x float64) float64 {
	const cut, exhausted = 1e-11, 1e-15
	shape, step := a+1, 1.0
	if x > a+30 {
		shape, step = a, -1
	}
	logGamma, _ := math.Lgamma(shape)
	density, slope := math.Exp((shape-1)*math.Log(x)-x-logGamma), math.Log(x)-mathext.Digamma(shape)
	var kept, omitted float64
	for i, summing := 0, true; shape > 2; i++ {
		switch term := density * slope; {
		case summing:
			kept += term
			summing = i <= 1 || math.Abs(term) >= (1+math.Abs(kept))*cut
		case math.Abs(term) < exhausted:
			return -step * omitted
		default:
			omitted += term
		}
		if step > 0 {
			density, slope = density*x/shape, slope-1/shape
		} else {
			density, slope = density*(shape-1)/x, slope+1/(shape-1)
		}
		shape += step
	}
	return 0
}
