package gls

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

var errCollinear = errors.New("the descriptors are constant or repeat each other")

// system is a regression after rotation, where it is weighted least squares.
type system struct {
	response  []float64
	columns   [][]float64
	variances []float64
}

// solution is the fit at one model-error variance.
type solution struct {
	modelVariance float64
	beta          []float64
	normal        *mat.Cholesky // of X' Λ⁻¹ X
	// misfit is e' Λ⁻¹ e, and slope its derivative by the model-error variance.
	misfit, slope float64
}

func (s system) freedom() float64 { return float64(len(s.response) - len(s.columns)) }

func (s system) solve(modelVariance float64) (solution, error) {
	p := len(s.columns)
	total, work := make([]float64, len(s.response)), make([]float64, len(s.response))
	copy(total, s.variances)
	floats.AddConst(modelVariance, total)
	normal, right := mat.NewSymDense(p, nil), mat.NewVecDense(p, nil)
	for a, column := range s.columns {
		floats.DivTo(work, column, total)
		right.SetVec(a, floats.Dot(work, s.response))
		for b := range a + 1 {
			normal.SetSym(a, b, floats.Dot(work, s.columns[b]))
		}
	}
	fit := solution{modelVariance: modelVariance, beta: make([]float64, p), normal: &mat.Cholesky{}}
	if !fit.normal.Factorize(normal) || fit.normal.Cond() > 1e10 ||
		fit.normal.SolveVecTo(mat.NewVecDense(p, fit.beta), right) != nil {
		return solution{}, errCollinear
	}
	copy(work, s.response)
	for a, column := range s.columns {
		floats.AddScaled(work, -fit.beta[a], column)
	}
	for i, residual := range work {
		weighted := residual / total[i]
		fit.misfit += weighted * residual
		fit.slope -= weighted * weighted
	}
	return fit, nil
}

// match finds the least model-error variance whose misfit is at most target.
// The reciprocal of the misfit is concave and nearly straight, so Newton's
// method on it climbs to the root in a few steps.
func (s system) match(target float64) (solution, error) {
	fit, err := s.solve(0)
	for step := 0; err == nil && fit.misfit > target*(1+1e-10) && step < 100; step++ {
		fit, err = s.solve(fit.modelVariance + fit.misfit/fit.slope*(1-fit.misfit/target))
	}
	return fit, err
}

// ModelError is a way to estimate the model-error variance.
type ModelError int

const (
	// ByMoments is the estimator of Stedinger and Tasker (1985). It is exactly
	// zero in about half of all homogeneous regions, and in many that are not.
	ByMoments ModelError = iota
	// ByPosteriorMean follows Reis, Stedinger and Martins (2005), here with a
	// half-normal prior on the standard deviation as wide as the total scatter.
	// It is never zero, which keeps prediction intervals honest in small regions.
	ByPosteriorMean
)

func (s system) estimate(method ModelError) (solution, error) {
	fit, err := s.match(s.freedom())
	if err != nil || method == ByMoments {
		return fit, err
	}
	sampling := stat.Mean(s.variances, nil)
	scatter := fit.modelVariance + sampling
	// The misfit is chi-square at the true variance, which brackets the posterior.
	law := distuv.ChiSquared{K: s.freedom()}
	low, lowErr := s.match(law.Quantile(1 - 1e-5))
	high, highErr := s.match(law.Quantile(1e-5))
	if err := errors.Join(lowErr, highErr); err != nil {
		return solution{}, errCollinear
	}
	most := min(16*scatter, max(high.modelVariance, 5*sampling*math.Sqrt(2/s.freedom())))
	mean, err := s.posteriorMean(math.Sqrt(low.modelVariance), math.Sqrt(most), scatter)
	if err != nil {
		return solution{}, err
	}
	return s.solve(mean)
}

// posteriorMean integrates the restricted likelihood by the midpoint rule over
// standard deviations from low to high.
func (s system) posteriorMean(low, high, priorVariance float64) (float64, error) {
	const points = 24
	var variances, weights [points]float64
	for i := range points {
		deviation := low + (high-low)*(float64(i)+0.5)/points
		variances[i] = deviation * deviation
		fit, err := s.solve(variances[i])
		if err != nil {
			return 0, err
		}
		deviance := fit.misfit + fit.normal.LogDet() + variances[i]/priorVariance
		for _, sampling := range s.variances {
			deviance += math.Log(sampling + variances[i])
		}
		weights[i] = -deviance / 2
	}
	total := floats.LogSumExp(weights[:])
	for i := range weights {
		weights[i] = math.Exp(weights[i] - total)
	}
	return floats.Dot(variances[:], weights[:]), nil
}
