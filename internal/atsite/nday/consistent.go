package nday

import (
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Curve is the frequency curve of the highest mean over one duration.
type Curve struct {
	Duration  Duration
	Quantiles []gauge.Quantile
}

// Scaled returns the curve with its values and bounds multiplied by a factor.
func (c Curve) Scaled(factor float64) Curve {
	scaled := Curve{c.Duration, make([]gauge.Quantile, len(c.Quantiles))}
	for i, q := range c.Quantiles {
		scaled.Quantiles[i] = scale(q, factor)
	}
	return scaled
}

func scale(q gauge.Quantile, factor float64) gauge.Quantile {
	q.Value, q.Lower, q.Upper = factor*q.Value, factor*q.Lower, factor*q.Upper
	return q
}

// At returns the curve's quantile at a probability, if it has one.
func (c Curve) At(aep gauge.AEP) (gauge.Quantile, bool) {
	i := slices.IndexFunc(c.Quantiles, func(q gauge.Quantile) bool { return q.AEP == aep })
	if i < 0 {
		return gauge.Quantile{}, false
	}
	return c.Quantiles[i], true
}

// Median is the probability of the value that Smoothed leaves as it is.
const Median gauge.AEP = 0.5

// Smoothed lets neighbouring durations share their growth, as neighbouring
// gauges do in a region. Each curve keeps its 2-year value. Its ratios to that
// value become geometric means of all the curves' ratios, weighted by a normal
// kernel in the natural logarithm of the duration with a deviation of 1.
func Smoothed(curves []Curve) []Curve {
	result := make([]Curve, len(curves))
	for i, curve := range curves {
		result[i].Duration = curve.Duration
		for _, q := range curve.Quantiles {
			if own, ok := curve.logGrowth(q.AEP); ok {
				var sum, weights float64
				for _, other := range curves {
					if growth, ok := other.logGrowth(q.AEP); ok {
						apart := math.Log(float64(other.Duration) / float64(curve.Duration))
						weight := math.Exp(-apart * apart / 2)
						sum, weights = sum+weight*(growth-own), weights+weight
					}
				}
				q = scale(q, math.Exp(sum/weights))
			}
			result[i].Quantiles = append(result[i].Quantiles, q)
		}
	}
	return result
}

func (c Curve) logGrowth(aep gauge.AEP) (float64, bool) {
	median, _ := c.At(Median)
	q, _ := c.At(aep)
	return math.Log(q.Value / median.Value), median.Value > 0 && q.Value > 0
}

// Consistent returns curves that do not cross: at each probability the mean
// never rises with the duration, and the total never falls. It keeps only the
// probabilities at which every curve is above zero.
//
// Each curve sets a floor and a ceiling for every other. A value goes halfway
// between the highest floor and the lowest ceiling, its own included. So curves
// that do not cross stay as they are, and each still rises as events get rarer.
// An interval moves in proportion to its value.
func Consistent(curves []Curve) []Curve {
	result := make([]Curve, len(curves))
	for i, curve := range curves {
		result[i].Duration = curve.Duration
		for _, q := range curve.Quantiles {
			if value, ok := reconcile(curves, curve.Duration, q.AEP); ok {
				moved := scale(q, value/q.Value)
				moved.Value = value
				result[i].Quantiles = append(result[i].Quantiles, moved)
			}
		}
	}
	return result
}

func reconcile(curves []Curve, d Duration, aep gauge.AEP) (float64, bool) {
	floor, ceiling := 0.0, math.Inf(1)
	for _, other := range curves {
		q, ok := other.At(aep)
		if !ok || q.Value <= 0 {
			return 0, false
		}
		sameMean, sameTotal := q.Value, q.Value*(float64(other.Duration)/float64(d))
		floor, ceiling = max(floor, min(sameMean, sameTotal)), min(ceiling, max(sameMean, sameTotal))
	}
	return (floor + ceiling) / 2, true
}
