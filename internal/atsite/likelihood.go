package atsite

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// prior is a beta density for the shape k between -1/2 and 1/2, given by the
// powers of 1/2 + k and 1/2 - k.
type prior struct{ low, high float64 }

var (
	flatPrior = prior{}
	// floodPrior has mean -0.10 and standard deviation 0.122 (Martins and Stedinger 2000).
	floodPrior = prior{5, 8}
)

// at returns the logarithm of the density and its first two derivatives.
func (p prior) at(k float64) (value, slope, curvature float64) {
	if p == flatPrior {
		return 0, 0, 0
	}
	a, b := 0.5+k, 0.5-k
	return p.low*math.Log(a) + p.high*math.Log(b), p.low/a - p.high/b, -p.low/(a*a) - p.high/(b*b)
}

// leastRate returns the rate below which the shape h/rate leaves the prior.
func (p prior) leastRate(h float64) float64 {
	if p == flatPrior {
		return 0
	}
	return 2 * math.Abs(h)
}

// bestRate maximises n ln r + rest(r) + prior(h/r) over the rate r, the inverse
// of a scale, by Newton's method kept inside a bracket. It returns the rate and
// the maximum. rest gives its value and two derivatives.
func (p prior) bestRate(
	n, h, start float64, rest func(rate float64) (value, slope, curvature float64),
) (rate, best float64) {
	low, high := p.leastRate(h), math.Inf(1)
	rate = max(start, 1.25*low)
	for range 100 {
		value, slope, curvature := rest(rate)
		k := h / rate
		logPrior, priorSlope, priorCurvature := p.at(k)
		best = n*math.Log(rate) + value + logPrior
		slope += (n - k*priorSlope) / rate
		curvature += (k*k*priorCurvature + 2*k*priorSlope - n) / (rate * rate)
		step := -slope / curvature
		if math.Abs(step) < 1e-5*(rate-p.leastRate(h)) {
			return rate + step, best + slope*step/2
		}
		if slope > 0 {
			low = rate
		} else {
			high = rate
		}
		if rate += step; !(rate > low && rate < high) {
			rate = (low + high) / 2
			if math.IsInf(high, 1) {
				rate = 2 * low
			}
		}
	}
	return rate, best
}

// parent is the best fit of a law without a shape to straightened values.
type parent struct{ location, scale, logLikelihood float64 }

// gumbelParent takes ascending values that start from 0, so that no exponential
// overflows. Given the rate, the best location is explicit.
func gumbelParent(p prior) func(y []float64, h float64) parent {
	return func(y []float64, h float64) parent {
		n := float64(len(y))
		mean, sd := stat.MeanStdDev(y, nil)
		var logMean, centre, evaluatedAt float64
		rate, best := p.bestRate(n, h, 1.25/sd, func(rate float64) (value, slope, curvature float64) {
			var s0, s1, s2 float64
			for _, v := range y {
				w := math.Exp(-rate * v)
				s0, s1, s2 = s0+w, s1+w*v, s2+w*v*v
			}
			logMean, centre, evaluatedAt = math.Log(s0/n), s1/s0, rate
			return -n * (rate*mean + logMean + 1), n * (centre - mean), -n * (s2/s0 - centre*centre)
		})
		return parent{(centre*(rate-evaluatedAt) - logMean) / rate, 1 / rate, best}
	}
}

func exponentialParent(p prior) func(y []float64, h float64) parent {
	return func(y []float64, h float64) parent {
		n, mean := float64(len(y)), stat.Mean(y, nil)
		rate, best := p.bestRate(n, h, 1/mean, func(rate float64) (value, slope, curvature float64) {
			return -n * rate * mean, -n * mean, 0
		})
		return parent{0, 1 / rate, best}
	}
}

func normalParent(y []float64, _ float64) parent {
	mean, sd := stat.PopMeanStdDev(y, nil)
	return parent{mean, sd, -float64(len(y)) * math.Log(sd)}
}

// Reasons for which a likelihood has no maximum.
var (
	errUpperBoundMeetsData = errors.New(
		"the likelihood has no maximum: it keeps rising as the upper bound closes on the largest value")
	errLowerBoundMeetsData = errors.New(
		"the likelihood has no maximum: it keeps rising as the upper tail grows heavier without limit")
)

// maximiseOverBound fits the GEV, Pareto or generalised normal. Each is a parent law
// bent about a bound, and once the bound is chosen the parent's fit is easy; so
// the search is over the bound alone (Grimshaw 1993). The likelihood is infinite
// where the bound touches the data, and the estimate is the peak reached by
// climbing from the unbent parent.
func maximiseOverBound(sorted []float64, origin float64, fitParent func(
	y []float64, h float64,
) parent) (location, scale, k float64, err error) {
	const farthest = 25
	span := sorted[len(sorted)-1] - origin
	y := make([]float64, len(sorted))
	// The bound lies at 1/h spans from the origin, with h = 1 - exp(u).
	fitAt := func(u float64) (p parent, h float64) {
		h = -math.Expm1(u)
		sum := 0.0
		for i, x := range sorted {
			y[i] = dist.Unbend(h, (x-origin)/span)
			sum += y[i]
		}
		p = fitParent(y, h)
		p.logLikelihood += h * sum
		return p, h
	}
	height := func(u float64) float64 { p, _ := fitAt(u); return p.logLikelihood }
	u, step, here, ahead := 0.0, 1.0, height(0), height(1)
	if ahead < here {
		step, ahead = -1, height(-1)
	}
	for ahead > here && math.Abs(u) < farthest {
		u += step
		here, ahead = ahead, height(u+step)
	}
	switch u {
	case -farthest:
		err = errUpperBoundMeetsData
	case farthest:
		err = errLowerBoundMeetsData
	default:
		u, _ = solve.Maximum(height, u-1, u+1, 1e-5)
	}
	p, h := fitAt(u)
	return origin + span*dist.Bend(h, p.location), span * p.scale * math.Exp(-h*p.location), h * p.scale, err
}

func gevLikelihood(p prior) fitter {
	return func(x []float64) (dist.Distribution, error) {
		location, scale, k, err := maximiseOverBound(x, x[0], gumbelParent(p))
		return dist.GEV{Location: location, Scale: scale, Shape: k}, err
	}
}

func paretoLikelihood(p prior) fitter {
	return func(x []float64) (dist.Distribution, error) {
		_, scale, k, err := maximiseOverBound(x, 0, exponentialParent(p))
		return dist.Pareto{Scale: scale, Shape: k}, err
	}
}

func genNormalLikelihood(x []float64) (dist.Distribution, error) {
	location, scale, k, err := maximiseOverBound(x, x[0], normalParent)
	return dist.GenNormal{Location: location, Scale: scale, Shape: k}, err
}

// aboveSmallest takes the smallest value as a Pareto's lower bound (Stedinger
// et al. 1993, 18.2.4), and the others as exceedances of it.
func aboveSmallest(fit fitter) fitter {
	return func(x []float64) (dist.Distribution, error) {
		fitted, err := fit(mapped(x[1:], func(v float64) float64 { return v - x[0] }))
		d := fitted.(dist.Pareto)
		d.Location = x[0]
		return d, err
	}
}

func mapped(values []float64, f func(float64) float64) []float64 {
	results := make([]float64, len(values))
	for i, v := range values {
		results[i] = f(v)
	}
	return results
}

func normalLikelihood(x []float64) (dist.Distribution, error) {
	p := normalParent(x, 0)
	return dist.Normal{Mean: p.location, SD: p.scale}, nil
}

func exponentialLikelihood(x []float64) (dist.Distribution, error) {
	return dist.Exponential{Location: x[0], Scale: stat.Mean(x, nil) - x[0]}, nil
}

func gumbelLikelihood(x []float64) (dist.Distribution, error) {
	p := gumbelParent(flatPrior)(mapped(x, func(v float64) float64 { return v - x[0] }), 0)
	return dist.Gumbel{Location: x[0] + p.location, Scale: p.scale}, nil
}

// weibullLikelihood has its lower bound at 0, so that -ln x is Gumbel.
func weibullLikelihood(x []float64) (dist.Distribution, error) {
	largest := x[len(x)-1]
	p := gumbelParent(flatPrior)(mapped(x, func(v float64) float64 { return math.Log(largest / v) }), 0)
	return dist.Weibull{Scale: largest * math.Exp(-p.location), Shape: 1 / p.scale}, nil
}

// gammaLikelihood solves ln a - ψ(a) = ln(mean/geometric mean). The left side
// lies between 1/(2a) and 1/a.
func gammaLikelihood(x []float64) (dist.Distribution, error) {
	mean, gap := stat.Mean(x, nil), 0.0
	for _, v := range x {
		gap += (v/mean - 1 - math.Log(v/mean)) / float64(len(x))
	}
	if !(gap > 0 && gap < math.MaxFloat64) {
		return nil, errors.New("the values are too nearly equal for the gamma likelihood")
	}
	shape := 1/(2*gap) + 1.0/6
	if gap > 1e-4 {
		shape, _ = solve.Root(func(a float64) float64 {
			return math.Log(a) - mathext.Digamma(a) - gap
		}, 0.5/gap, 1/gap, 1e-10/gap)
	}
	return dist.Gamma{Shape: shape, Scale: mean / shape}, nil
}
