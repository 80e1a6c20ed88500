// Package censored fits records in which some values are known only to lie
// under a detection limit, over a threshold or within a range (Stedinger et al.
// 1993, 18.6.3, 18.7.4 and 18.10).
package censored

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Observation is the range that a value lies in. Its ends are equal for a
// measured value; Lower is zero for a "less than" and Upper infinite for a
// "greater than".
type Observation struct{ Lower, Upper float64 }

// Measured reports whether the value itself is known.
func (o Observation) Measured() bool { return o.Lower == o.Upper }

func measured(observations []Observation) (values []float64) {
	for _, o := range observations {
		if o.Measured() {
			values = append(values, o.Lower)
		}
	}
	slices.Sort(values)
	return values
}

// tally is an observation and how often it was made: a historical period is
// hundreds of years under one threshold.
type tally struct {
	Observation
	count float64
}

func tallyObservations(observations []Observation) (tallies []tally) {
	for _, o := range slices.SortedFunc(slices.Values(observations), func(a, b Observation) int {
		return cmp.Or(cmp.Compare(a.Lower, b.Lower), cmp.Compare(a.Upper, b.Upper))
	}) {
		if len(tallies) == 0 || tallies[len(tallies)-1].Observation != o {
			tallies = append(tallies, tally{Observation: o})
		}
		tallies[len(tallies)-1].count++
	}
	return tallies
}

// likelihood is that of a family of laws, whose parameters are scaled so that
// zeros are a fair first guess and 1 is a large step.
type likelihood[Law dist.Distribution] struct {
	tallies    []tally
	parameters int
	law        func(parameters []float64) Law
}

// leastLogLikelihood stands for the log-likelihood of minus infinity, which searches cannot compare.
const leastLogLikelihood = -1e100

func (l likelihood[Law]) at(parameters []float64) float64 {
	law, sum := l.law(parameters), 0.0
	for _, t := range l.tallies {
		if t.Measured() {
			sum += t.count * law.LogDensity(t.Lower)
			continue
		}
		below, upTo := 0.0, 1.0
		if t.Lower > 0 {
			below = law.CDF(t.Lower)
		}
		if !math.IsInf(t.Upper, 1) {
			upTo = law.CDF(t.Upper)
		}
		sum += t.count * math.Log(upTo-below)
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return leastLogLikelihood
	}
	return sum
}

// Fit is the most likely law, and the edge of the laws that are likely enough.
type Fit[Law dist.Distribution] struct {
	Law           Law
	LogLikelihood float64
	contour       []Law
}

// Interval returns the profile-likelihood interval of a figure that follows
// from the law, such as a quantile: its range over all the laws that a
// likelihood-ratio test with one degree of freedom would accept.
func (f Fit[Law]) Interval(figure func(Law) float64) (lower, upper float64, ok bool) {
	lower = figure(f.Law)
	upper = lower
	for _, law := range f.contour {
		value := figure(law)
		lower, upper = min(lower, value), max(upper, value)
	}
	return lower, upper, len(f.contour) > 0 && !math.IsNaN(lower+upper) && !math.IsInf(lower+upper, 0)
}

// maximise gives no intervals at a confidence of zero.
func (l likelihood[Law]) maximise(confidence gauge.Confidence) (Fit[Law], error) {
	cost, best := func(x []float64) float64 { return -l.at(x) }, make([]float64, l.parameters)
	for range 2 { // a simplex can stall; a fresh one does not stall at the same place
		result, err := optimize.Minimize(optimize.Problem{Func: cost}, best,
			&optimize.Settings{
				FuncEvaluations: 5000, Converger: &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 40},
			},
			&optimize.NelderMead{SimplexSize: 0.1})
		if err != nil || result.Status != optimize.FunctionConvergence || result.F >= -leastLogLikelihood {
			return Fit[Law]{}, errors.New("the likelihood has no maximum")
		}
		best = result.X
	}
	fit := Fit[Law]{Law: l.law(best), LogLikelihood: l.at(best)}
	if confidence > 0 {
		z := distuv.UnitNormal.Quantile(confidence.Tail())
		fit.contour = l.contour(best, fit.LogLikelihood-z*z/2)
	}
	return fit, nil
}

// contour finds where the log-likelihood falls to a level, along rays from its
// maximum. The rays are spread evenly once the curvature is scaled away. It is
// nil if the likelihood does not fall that far in every direction.
func (l likelihood[Law]) contour(best []float64, level float64) (laws []Law) {
	var curvature mat.SymDense
	fd.Hessian(&curvature, func(x []float64) float64 { return -l.at(x) },
		best, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	var (
		factor mat.Cholesky
		axes   mat.TriDense
	)
	if !factor.Factorize(&curvature) || axes.InverseTri(factor.RawU()) != nil {
		return nil
	}
	var ray mat.VecDense
	point := make([]float64, len(best))
	above := func(distance float64) float64 {
		for i := range point {
			point[i] = best[i] + distance*ray.AtVec(i)
		}
		return max(l.at(point)-level, -100)
	}
	for _, direction := range directions(len(best)) {
		ray.MulVec(&axes, mat.NewVecDense(len(best), direction))
		near, far := 0.0, 2.0
		for ; above(far) > 0; near, far = far, 2*far {
			if far > 100 {
				return nil
			}
		}
		distance, _ := solve.Root(above, near, far, 1e-4)
		above(distance)
		laws = append(laws, l.law(point))
	}
	return laws
}

// directions returns unit vectors spread evenly over a circle or, on a
// Fibonacci lattice, over a sphere.
func directions(dimensions int) [][]float64 {
	const onCircle, onSphere = 180, 1000
	var all [][]float64
	if dimensions == 2 {
		for i := range onCircle {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / onCircle)
			all = append(all, []float64{cos, sin})
		}
		return all
	}
	for i := range onSphere {
		height := 1 - (2*float64(i)+1)/onSphere
		sin, cos := math.Sincos(2 * math.Pi * math.Phi * float64(i))
		radius := math.Sqrt(1 - height*height)
		all = append(all, []float64{radius * cos, radius * sin, height})
	}
	return all
}
