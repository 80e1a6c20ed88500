package gls

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// PredictionVariance returns the average variance of prediction at new sites
// like those fitted.
func (m *Model) PredictionVariance() float64 {
	var sum float64
	for a, x := range m.system.columns {
		for b, y := range m.system.columns {
			sum += m.covariance.At(a, b) * floats.Dot(x, y)
		}
	}
	return m.ModelVariance + sum/float64(len(m.system.response))
}

// EquivalentYears returns the length of record whose own estimate would be as
// precise as the regression's (Hardison 1971).
func (m *Model) EquivalentYears() float64 {
	s := m.problem.Sampling
	return floats.Dot(s.Variances, s.Years) / float64(len(s.Years)) / m.PredictionVariance()
}

// Homogeneity tests whether sampling error alone explains the residuals.
type Homogeneity struct {
	// Statistic is chi-square, with the model's degrees of freedom, if it does.
	Statistic float64 `db:"homogeneity_chi2"`
	PValue    float64 `db:"homogeneity_p_value"`
}

// Homogeneity tests for model error. Of a regional mean it asks whether the
// sites share one true value (Madsen and Rosbjerg 1997).
func (m *Model) Homogeneity() (Homogeneity, error) {
	fit, err := m.system.solve(0)
	if err != nil {
		return Homogeneity{}, err
	}
	return Homogeneity{fit.misfit, distuv.ChiSquared{K: m.Freedom()}.Survival(fit.misfit)}, nil
}

// SiteFit is one site's part in a regression (Tasker and Stedinger 1989).
type SiteFit struct {
	Observed float64 `db:"observed"`
	Fitted   float64 `db:"fitted"`
	// Leverage is the weight of the site's own value in its fitted value.
	Leverage float64 `db:"leverage"`
	// Influence is Cook's distance, generalised.
	Influence float64 `db:"influence"`
	// HighLeverage is above twice the mean; HighInfluence, above 4 / sites.
	HighLeverage  bool `db:"high_leverage"`
	HighInfluence bool `db:"high_influence"`
}

// Sites returns each site's diagnostics, in the order of the response.
func (m *Model) Sites() []SiteFit {
	if m.weighted != nil {
		return m.weighted.Sites()
	}
	p, n := float64(len(m.beta)), float64(len(m.system.response))
	total := make([]float64, len(m.system.variances))
	copy(total, m.system.variances)
	floats.AddConst(m.ModelVariance, total)
	sites := make([]SiteFit, len(total))
	weights, work := make([]float64, len(m.beta)), make([]float64, len(total))
	for i, observed := range m.problem.Response {
		floats.DivTo(work, m.rotation.indicator(i), total)
		for a, column := range m.system.columns {
			weights[a] = floats.Dot(column, work)
		}
		row := m.row(m.at(i))
		fitted, variance := m.line(row)
		site := SiteFit{Observed: observed, Fitted: fitted, Leverage: m.inner(row, weights)}
		// A site that alone fixes a coefficient has no residual to measure by.
		if spread := m.problem.Sampling.Variances[i] + m.ModelVariance - variance; spread > 1e-9*variance {
			site.Influence = variance * (observed - fitted) * (observed - fitted) / (p * spread * spread)
		}
		site.HighLeverage, site.HighInfluence = site.Leverage > 2*p/n, site.Influence > 4/n
		sites[i] = site
	}
	return sites
}

// Variation is the pseudo analysis of variance of Gruber, Reis and Stedinger (2007), in sums over the sites.
type Variation struct {
	Model    float64 `json:"model"`
	Error    float64 `json:"model_error"`
	Sampling float64 `json:"sampling_error"`
	// PseudoR2 is the share of the variance of the true values that the descriptors explain.
	PseudoR2 float64 `json:"pseudo_r2"`
	// ErrorVarianceRatio is Sampling over Error. Above 0.2 ordinary least squares will not do.
	ErrorVarianceRatio float64 `json:"error_variance_ratio"`
	// Misrepresentation is the factor by which weighted least squares would understate the variance of the mean.
	Misrepresentation float64 `json:"misrepresentation_of_beta_variance"`
}

// Variation compares the model with the regional mean.
func (m *Model) Variation() (Variation, error) {
	constant := m.system
	constant.columns = constant.columns[:1]
	mean, err := constant.estimate(m.problem.ModelError)
	n, variances := float64(len(m.problem.Response)), m.problem.Sampling.Variances
	v := Variation{
		Model: n * max(mean.modelVariance-m.ModelVariance, 0), Error: n * m.ModelVariance,
		Sampling: floats.Sum(variances),
	}
	v.PseudoR2, v.ErrorVarianceRatio = v.Model/(v.Model+v.Error), v.Sampling/v.Error
	weights := make([]float64, len(variances))
	for i, variance := range variances {
		weights[i] = 1 / (variance + m.ModelVariance)
	}
	for i, weight := range m.rotation.apply(weights) {
		v.Misrepresentation += weight * weight * (m.system.variances[i] + m.ModelVariance) / floats.Sum(weights)
	}
	return v, err
}

// Covariance is that of the Coefficients.
func (m *Model) Covariance() [][]float64 {
	rows := m.coefficientRows()
	covariance := make([][]float64, len(rows))
	for a := range rows {
		for b := range rows {
			covariance[a] = append(covariance[a], m.inner(rows[min(a, b)], rows[max(a, b)]))
		}
	}
	return covariance
}

// Inflation returns each descriptor's variance inflation factor: 1/(1-R²) of its regression on the others.
func (m *Model) Inflation() (factors []float64) {
	if len(m.terms) == 0 {
		return nil
	}
	values := mat.NewDense(len(m.problem.Response), len(m.terms), nil)
	for a, t := range m.terms {
		values.SetCol(a, t.Values)
	}
	var (
		correlation mat.SymDense
		inverse     mat.Dense
	)
	stat.CorrelationMatrix(&correlation, values, nil)
	_ = inverse.Inverse(&correlation) // a model with collinear descriptors is not fitted
	for a := range m.terms {
		factors = append(factors, inverse.At(a, a))
	}
	return factors
}
