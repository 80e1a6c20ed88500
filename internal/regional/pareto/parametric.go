package pareto

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

const (
	// shapeLimit bounds the beta prior of the shape on both sides.
	shapeLimit = 0.5
	gridSide   = 48
	// gridReach is in standard deviations of the linear estimate.
	gridReach = 7
	draws     = 4000
)

// Posterior is draws from the joint posterior of one site's parameters.
type Posterior struct {
	threshold            float64
	means, shapes, rates []float64
}

// Parametric gives the mean excess an inverse gamma prior, the shape a beta
// prior and the rate a gamma prior (Madsen 1996, 5.2), each with the mean and
// variance of the regression, and updates them by the site's likelihood.
func (p Prior) Parametric(random *rand.Rand) (Posterior, error) {
	if math.Abs(p.Shape.Value) >= shapeLimit {
		return Posterior{}, fmt.Errorf("the regional shape of %.2f is outside the prior's range, %g to %g",
			p.Shape.Value, -shapeLimit, shapeLimit)
	}
	linear := p.Linear()
	centre := min(max(linear.Shape.Value, -shapeLimit), shapeLimit)
	shapeReach, logReach := gridReach*math.Sqrt(linear.Shape.Variance),
		gridReach*math.Sqrt(linear.Mean.Variance)/linear.Mean.Value
	shapes := axis{max(-shapeLimit, centre-shapeReach), min(shapeLimit, centre+shapeReach)}
	logMeans := axis{math.Log(linear.Mean.Value) - logReach, math.Log(linear.Mean.Value) + logReach}

	cells := make([]float64, gridSide*gridSide)
	for cell := range cells {
		cells[cell] = p.logDensity(math.Exp(logMeans.at(cell/gridSide, 0.5)), shapes.at(cell%gridSide, 0.5))
	}
	total := floats.LogSumExp(cells)
	if math.IsInf(total, 0) || math.IsNaN(total) {
		return Posterior{}, errors.New("the site's largest flood is impossible under the regional prior")
	}
	for cell := range cells {
		cells[cell] = math.Exp(cells[cell] - total)
	}
	floats.CumSum(cells, cells)

	rate := distuv.Gamma{Alpha: p.member.peaks(), Beta: p.member.Years, Src: random}
	if p.Rate != nil {
		rate.Alpha += p.Rate.Value * p.Rate.Value / p.Rate.Variance
		rate.Beta += p.Rate.Value / p.Rate.Variance
	}
	posterior := Posterior{threshold: p.member.Threshold}
	for draw := range draws { // evenly spaced in probability, which is less noisy than at random
		cell, _ := slices.BinarySearch(cells, (float64(draw)+0.5)/draws)
		posterior.means = append(posterior.means, math.Exp(logMeans.at(cell/gridSide, random.Float64())))
		posterior.shapes = append(posterior.shapes, shapes.at(cell%gridSide, random.Float64()))
		posterior.rates = append(posterior.rates, rate.Rand())
	}
	widen(posterior.shapes, linear.Shape, p.Shape)
	return posterior, nil
}

// widen stretches draws by the allowance that the linear estimate makes for a
// prior that was itself estimated.
func widen(draws []float64, linear Parameter, prior gls.Prediction) {
	centre, factor := stat.Mean(draws, nil), math.Sqrt(linear.Variance/(linear.RegionalWeight*prior.Variance))
	for i, draw := range draws {
		draws[i] = centre + factor*(draw-centre)
	}
}

type axis struct{ low, high float64 }

func (a axis) at(cell int, within float64) float64 {
	return a.low + (a.high-a.low)*(float64(cell)+within)/gridSide
}

// logDensity is that of the log of the mean and the shape, up to a constant.
func (p Prior) logDensity(mean, shape float64) float64 {
	order := 2 + p.Mean.Value*p.Mean.Value/p.Mean.Variance
	density := -order*math.Log(mean) - p.Mean.Value*(order-1)/mean

	// A prior too vague for a beta law with one peak is made just that vague.
	centre, at := 0.5+p.Shape.Value/(2*shapeLimit), 0.5+shape/(2*shapeLimit)
	size := max(centre*(1-centre)*4*shapeLimit*shapeLimit/p.Shape.Variance-1, 1/min(centre, 1-centre))
	density += (centre*size-1)*math.Log(at) + ((1-centre)*size-1)*math.Log1p(-at)

	return density + logLikelihood(mean*(1+shape), shape, p.member.Excesses)
}

// logLikelihood is the Pareto's. It is wanted at every cell of the grid, so it
// takes one logarithm for the product of many factors.
func logLikelihood(scale, shape float64, excesses []float64) float64 {
	const factorsAtOnce, leastShape = 16, 1e-7
	shape = math.Copysign(max(math.Abs(shape), leastShape), shape)
	var sum float64
	slope := shape / scale
	for some := range slices.Chunk(excesses, factorsAtOnce) {
		product := 1.0
		for _, excess := range some {
			product *= max(0, 1-slope*excess)
		}
		sum += math.Log(product)
	}
	return (1/shape-1)*sum - float64(len(excesses))*math.Log(scale)
}

// Estimate returns the posterior means and variances.
func (p Posterior) Estimate() Estimate {
	e := Estimate{Threshold: p.threshold}
	e.Mean.Value, e.Mean.Variance = stat.MeanVariance(p.means, nil)
	e.Shape.Value, e.Shape.Variance = stat.MeanVariance(p.shapes, nil)
	e.Rate.Value, e.Rate.Variance = stat.MeanVariance(p.rates, nil)
	return e
}

// Quantiles returns each flood's posterior mean and central credible interval.
// It leaves out probabilities whose floods lie below the threshold.
func (p Posterior) Quantiles(aeps []gauge.AEP, confidence gauge.Confidence) []gauge.Quantile {
	var quantiles []gauge.Quantile
	floods := make([]float64, len(p.means))
	for _, aep := range aeps {
		for i := range floods {
			floods[i] = p.threshold + p.means[i]*growth(p.shapes[i], logEvents(p.rates[i], aep))
		}
		if mean := stat.Mean(floods, nil); mean > p.threshold {
			slices.Sort(floods)
			quantiles = append(quantiles, gauge.Quantile{
				AEP: aep, Value: mean, HasInterval: confidence > 0,
				Lower: stat.Quantile(confidence.Tail(), stat.Empirical, floods, nil),
				Upper: stat.Quantile(1-confidence.Tail(), stat.Empirical, floods, nil),
			})
		}
	}
	return quantiles
}
