package gls

import (
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Correlation is the correlation of concurrent floods across a network,
// smoothed against distance: sample correlations are too noisy to invert.
type Correlation struct {
	// Mean is over pairs of sites, and so is MeanSquare, which is freed of the
	// square of the sampling noise.
	Mean, MeanSquare float64
	// Decay is nil if too few pairs of sites have positions.
	Decay *Decay

	positions []*gauge.Position
}

// Decay is the curve Theta^(d / (Alpha d + 1)) of Tasker and Stedinger (1989),
// with d in kilometres.
type Decay struct{ Theta, Alpha float64 }

// At returns the correlation at a distance.
func (d Decay) At(kilometres float64) float64 {
	return math.Pow(d.Theta, kilometres/(d.Alpha*kilometres+1))
}

// Between returns the smoothed correlation of two different sites.
func (c Correlation) Between(i, j int) float64 {
	if c.Decay == nil || c.positions[i] == nil || c.positions[j] == nil {
		return max(0, c.Mean)
	}
	return c.Decay.At(c.positions[i].KilometresTo(*c.positions[j]))
}

const (
	leastConcurrent = 10
	leastPairs      = 10
	mostPairs       = 20_000
)

// FitCorrelation takes each site's position, nil if unknown, and a function
// that gives two sites' sample correlation and how many values it rests on. In
// a large network it asks for an evenly spaced sample of the pairs.
func FitCorrelation(positions []*gauge.Position, sample func(i, j int) (r float64, n int)) Correlation {
	c := Correlation{positions: positions}
	bins := make(distanceBins, 64)
	var weight float64
	var located int
	sites := len(positions)
	stride := 1 + sites*(sites-1)/2/mostPairs
	for j := range sites {
		for i := j % stride; i < j; i += stride {
			r, n := sample(i, j)
			if n < leastConcurrent || math.IsNaN(r) {
				continue
			}
			w := float64(n)
			weight += w
			c.Mean += w * r
			c.MeanSquare += w * (r*r - (1-r*r)/(w-2))
			if positions[i] != nil && positions[j] != nil {
				bins.add(positions[i].KilometresTo(*positions[j]), r, w)
				located++
			}
		}
	}
	if weight > 0 {
		c.Mean, c.MeanSquare = c.Mean/weight, max(0, c.MeanSquare/weight)
	}
	if located >= leastPairs {
		c.Decay = bins.fit()
	}
	return c
}

// distanceBins holds weighted sums in bins that widen with distance.
type distanceBins []struct{ kilometres, correlation, weight float64 }

func (b distanceBins) add(kilometres, correlation, weight float64) {
	bin := &b[min(len(b)-1, int(6*math.Log1p(kilometres)))]
	bin.kilometres += weight * kilometres
	bin.correlation += weight * correlation
	bin.weight += weight
}

func (b distanceBins) fit() *Decay {
	decay := func(x []float64) Decay { return Decay{math.Exp(-math.Exp(x[0])), math.Exp(x[1])} }
	misfit := func(x []float64) (sum float64) {
		for _, bin := range b {
			if bin.weight > 0 {
				miss := decay(x).At(bin.kilometres/bin.weight) - bin.correlation/bin.weight
				sum += bin.weight * miss * miss
			}
		}
		// A faint pull to the start keeps the search finite where the data are flat.
		return sum + 1e-3*((x[0]+4)*(x[0]+4)+(x[1]+5)*(x[1]+5))
	}
	best, err := optimize.Minimize(optimize.Problem{Func: misfit}, []float64{-4, -5},
		&optimize.Settings{Converger: &optimize.FunctionConverge{Relative: 1e-9, Iterations: 20}},
		&optimize.NelderMead{SimplexSize: 1})
	if err != nil {
		return nil
	}
	return new(decay(best.X))
}
