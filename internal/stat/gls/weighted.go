package gls

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// FitWeighted is the Bayesian WLS/GLS of Veilleux, Stedinger and Lamontagne (2011). The coefficients are those of
// weighted least squares, which stay steady however strongly the sites are correlated. The model error and the
// coefficients' covariance allow for the correlation.
func FitWeighted(p Problem) (*Model, error) {
	p.ModelError = ByPosteriorMean
	independent := p
	independent.Sampling.Correlation = nil
	weighted, err := Fit(independent)
	if err != nil {
		return nil, err
	}
	m, err := Fit(p)
	if err != nil {
		return nil, err
	}
	// Each coefficient is a weighted sum of the responses, and so has the variance of that sum.
	total := slices.Clone(p.Sampling.Variances)
	floats.AddConst(weighted.ModelVariance, total)
	weights := make([][]float64, len(weighted.beta))
	for a := range weights {
		row := make([]float64, len(total))
		for b, column := range weighted.system.columns {
			floats.AddScaled(row, weighted.covariance.At(a, b), column)
		}
		floats.Div(row, total)
		weights[a] = m.rotation.apply(row)
	}
	m.beta, m.covariance, m.weighted = weighted.beta, mat.NewSymDense(len(weights), nil), weighted
	for a := range weights {
		for b := range a + 1 {
			sum := 0.0
			for i, variance := range m.system.variances {
				sum += weights[a][i] * weights[b][i] * (variance + m.ModelVariance)
			}
			m.covariance.SetSym(a, b, sum)
		}
	}
	return m, nil
}
