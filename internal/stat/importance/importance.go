// Package importance draws from a posterior of a few parameters by adaptive
// importance sampling on Sobol points (Cornuet and others, 2012; Owen, 2013,
// chapters 9 and 17). Its draws are a pure function of the density.
package importance

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/stat/quick"
	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// LogDensity is the logarithm of a density, up to a constant. It is minus
// infinity, or NaN, where the density is zero. It must not keep its argument.
type LogDensity func(parameters []float64) float64

// Normal is a centre and a spread.
type Normal struct {
	Mean       []float64
	Covariance small.Symmetric
}

// Independent returns a Normal of uncorrelated parameters.
func Independent(mean, sd []float64) Normal {
	n := Normal{mean, small.New(len(mean))}
	for i, s := range sd {
		n.Covariance.Set(i, i, s*s)
	}
	return n
}

// Draws are weighted points of a posterior.
type Draws struct {
	points []float64
	// Weights sum to one. Some are zero.
	Weights []float64
	// LogEvidence is the logarithm of the density's integral.
	LogEvidence float64
}

// At returns the parameters of a draw.
func (d Draws) At(i int) []float64 {
	size := len(d.points) / len(d.Weights)
	return d.points[i*size : (i+1)*size]
}

// Effective is the number of equally weighted draws that these are worth (Kish).
func (d Draws) Effective() float64 { return 1 / floats.Dot(d.Weights, d.Weights) }

// Moments returns the weighted mean and covariance.
func (d Draws) Moments() Normal {
	size := len(d.At(0))
	n := Normal{make([]float64, size), small.New(size)}
	for i, w := range d.Weights {
		floats.AddScaled(n.Mean, w, d.At(i))
	}
	apart := make([]float64, size)
	for i, w := range d.Weights {
		n.Covariance.AddOuter(w, floats.SubTo(apart, d.At(i), n.Mean))
	}
	return n
}

// ErrNotConverged is returned when no proposal came close to the posterior.
var ErrNotConverged = errors.New("the sampler did not converge on the posterior")

const (
	scouts    = 128 // the draws of a first round of adaptation
	maxRounds = 40
	// The effective shares of the draws that end adaptation at once, and that
	// are the least to be trusted.
	goodShare, leastShare = 0.45, 0.04
)

// Adapt moves a first guess to the posterior's own centre and spread.
func Adapt(density LogDensity, guess Normal) (Normal, error) {
	for round := range maxRounds {
		count := scouts << min(round/6, 3)
		draws, ok := Draw(density, guess, count, 0)
		if !ok {
			guess.Covariance = guess.Covariance.Scaled(3)
			continue
		}
		share := draws.Effective() / float64(count)
		// An awkward posterior is never matched well, so the demand eases.
		if share >= max(goodShare-0.03*float64(round), 2*leastShare) {
			return draws.Moments(), nil
		}
		// A few heavy draws would collapse the proposal onto themselves.
		for flattened := 0; draws.Effective() < 12 && flattened < 30; flattened++ {
			for i, w := range draws.Weights {
				draws.Weights[i] = math.Sqrt(w)
			}
			floats.Scale(1/floats.Sum(draws.Weights), draws.Weights)
		}
		next := draws.Moments()
		next.Covariance.AddScaled(1/draws.Effective(), guess.Covariance)
		guess = next
	}
	return Normal{}, ErrNotConverged
}

// Sample adapts a guess and then makes count draws, a power of two.
func Sample(density LogDensity, guess Normal, count int, scramble uint64) (Draws, error) {
	proposal, err := Adapt(density, guess)
	if err != nil {
		return Draws{}, err
	}
	for range 3 {
		draws, ok := Draw(density, proposal, count, scramble)
		if !ok {
			break
		}
		if draws.Effective() >= 2*leastShare*float64(count) {
			return draws, nil
		}
		// The larger sample has found mass that the scouts missed.
		missed := draws.Moments()
		missed.Covariance.AddScaled(0.5, proposal.Covariance)
		proposal = missed
	}
	return Draws{}, ErrNotConverged
}

// Draw weighs count points of a heavy-tailed proposal. Each scramble gives other
// points, so that their scatter shows the error. It reports false if no point
// has any density.
func Draw(density LogDensity, proposal Normal, count int, scramble uint64) (Draws, bool) {
	size := len(proposal.Mean)
	root := proposal.Covariance.Scaled(1)
	if !root.Factor() {
		return Draws{}, false
	}
	standard := standardPoints(size, count, scramble)
	d := Draws{points: make([]float64, count*size), Weights: make([]float64, count)}
	for i := range count {
		point := d.At(i)
		for j := range point {
			point[j] = proposal.Mean[j]
			for k, factor := range root.Row(j) {
				point[j] += factor * standard.points[i*size+k]
			}
		}
		if d.Weights[i] = density(point) - standard.logDensity[i]; math.IsNaN(d.Weights[i]) {
			d.Weights[i] = math.Inf(-1)
		}
	}
	top := floats.Max(d.Weights)
	if math.IsInf(top, 0) {
		return Draws{}, false
	}
	for i, w := range d.Weights {
		d.Weights[i] = quick.Exp(w - top)
	}
	total := floats.Sum(d.Weights)
	floats.Scale(1/total, d.Weights)
	d.LogEvidence = top + quick.Log(total/float64(count)) + root.LogRootDeterminant()
	return d, true
}
