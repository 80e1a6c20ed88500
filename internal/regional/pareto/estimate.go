package pareto

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Parameter is an estimate with its variance.
type Parameter struct {
	Value, Variance float64
	// RegionalWeight is the share of the estimate that the region supplied.
	RegionalWeight float64
}

// Estimate is the model of one site.
type Estimate struct {
	Threshold float64
	// Mean is the mean excess, which is the index flood. Rate is peaks a year.
	Mean, Shape, Rate Parameter

	// covariance is that of Mean and Shape.
	covariance float64
}

// Pareto returns the law of the peaks.
func (e Estimate) Pareto() dist.Pareto {
	return dist.Pareto{Location: e.Threshold, Scale: e.Mean.Value * (1 + e.Shape.Value), Shape: e.Shape.Value}
}

// ModifiedScale returns the scale plus the shape times the threshold, which is
// the same at every threshold above which the Pareto law holds.
func (e Estimate) ModifiedScale() Parameter {
	byMean, byShape := 1+e.Shape.Value, e.Mean.Value+e.Threshold
	return Parameter{
		Value:    e.Pareto().Scale + e.Shape.Value*e.Threshold,
		Variance: byMean*byMean*e.Mean.Variance + byShape*byShape*e.Shape.Variance + 2*byMean*byShape*e.covariance,
	}
}

// Alone returns the L-moment estimate from the member's own peaks.
func (m Member) Alone() Estimate { return m.withShape(m.shape, m.peaks()) }

// withShape takes a shape that was estimated from some number of peaks, the
// member's among them.
func (m Member) withShape(shape, peaks float64) Estimate {
	mean, unit := m.moments.L1, errorsAt(shape)
	return Estimate{
		Threshold:  m.Threshold,
		Mean:       Parameter{Value: mean, Variance: mean * mean * unit.mean / m.peaks()},
		Shape:      Parameter{shape, unit.shape / peaks, 1 - m.peaks()/peaks},
		Rate:       Parameter{Value: m.rate(), Variance: m.rate() / m.Years},
		covariance: mean * unit.covariance / peaks,
	}
}

// IndexFlood gives a member its own mean and rate and the region's shape
// (Madsen and Rosbjerg 1997a). The shape's variance includes the scatter
// between sites, so intervals widen in a heterogeneous region.
func (r *Region) IndexFlood(member int) Estimate {
	e := r.Members[member].withShape(r.Shape, r.peaks)
	e.Shape.Variance = r.shapeVariance()
	return e
}

func (r *Region) shapeVariance() float64 {
	return errorsAt(r.Shape).shape/r.peaks*r.dependence() + r.ShapeModelVariance
}

// GrowthCurve returns excesses over the threshold as multiples of the mean
// excess, at the region's mean rate. Its intervals are those of the shape alone.
func (r *Region) GrowthCurve(aeps []gauge.AEP, confidence gauge.Confidence) []gauge.Quantile {
	curve := Estimate{Mean: Parameter{Value: 1}, Shape: Parameter{
		Value: r.Shape, Variance: r.shapeVariance(),
	}, Rate: Parameter{Value: r.peaks / r.years}}
	return curve.Quantiles(aeps, confidence)
}

// logEvents returns the log of the number of peaks expected between two that
// exceed the flood of an annual probability (Langbein 1949). It is negative
// where that flood would lie below the threshold.
func logEvents(rate float64, aep gauge.AEP) float64 {
	return math.Log(rate / -math.Log1p(-float64(aep)))
}

// growth is the excess of a flood over the threshold, in mean excesses.
func growth(shape, logEvents float64) float64 { return (1 + shape) * dist.Bend(shape, logEvents) }

// excess returns a flood's height above the threshold and its variance, to
// first order (Madsen 1996, equation 3.2, with the covariance kept).
func (e Estimate) excess(logEvents float64) (value, variance float64) {
	const step = 1e-5
	mean, k := e.Mean.Value, e.Shape.Value
	byMean := growth(k, logEvents)
	byShape := mean * (growth(k+step, logEvents) - growth(k-step, logEvents)) / (2 * step)
	byRate := mean * (1 + k) * math.Exp(-k*logEvents) / e.Rate.Value
	return mean * byMean, byMean*byMean*e.Mean.Variance + byShape*byShape*e.Shape.Variance +
		2*byMean*byShape*e.covariance + byRate*byRate*e.Rate.Variance
}

// Quantiles leaves out probabilities whose floods lie below the threshold. A
// confidence of zero asks for no intervals.
func (e Estimate) Quantiles(aeps []gauge.AEP, confidence gauge.Confidence) []gauge.Quantile {
	deviate := distuv.UnitNormal.Quantile(1 - confidence.Tail())
	// Errors are skewed like the floods, so intervals are lognormal; measuring
	// from one mean excess below the threshold keeps them finite beside it.
	origin := e.Threshold - e.Mean.Value
	var quantiles []gauge.Quantile
	for _, aep := range aeps {
		if events := logEvents(e.Rate.Value, aep); events > 0 {
			excess, variance := e.excess(events)
			height := excess + e.Mean.Value
			factor := math.Exp(deviate * math.Sqrt(variance) / height)
			quantiles = append(quantiles, gauge.Quantile{
				AEP: aep, Value: e.Threshold + excess, Lower: origin + height/factor,
				Upper: origin + height*factor, HasInterval: confidence > 0,
			})
		}
	}
	return quantiles
}
