// Package gls regresses at-site estimates on catchment descriptors by
// generalised least squares, telling the error of the model apart from the
// correlated sampling errors of the estimates (Stedinger and Tasker 1985).
package gls

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Descriptor is one explanatory variable, with a value for each site.
type Descriptor struct {
	Name   string
	Values []float64
}

// Problem is a regression to be fitted. It always has an intercept; with no
// descriptors it is the regional mean.
type Problem struct {
	Response    []float64
	Sampling    Sampling
	Descriptors []Descriptor
	ModelError  ModelError
}

// Model is a fitted regression.
type Model struct {
	// Descriptors are those in the model, in the order that Predict takes.
	Descriptors []Descriptor
	// ModelVariance is the scatter of the sites' true values about the regression.
	ModelVariance float64
	// Notes say where the sampling errors had to be simplified.
	Notes []string

	problem    Problem
	rotation   *rotation
	terms      []term
	system     system
	beta       []float64
	covariance *mat.SymDense
	omitted    int // a site, or -1
	// weighted is where the coefficients come from, if not from this model.
	weighted *Model
}

// term is a descriptor, standardised so that its unit cannot spoil the arithmetic.
type term struct {
	Descriptor
	mean, deviation float64
	rotated         []float64
}

// Fit fits the problem's regression.
func Fit(p Problem) (*Model, error) { return Select(p, nil) }

func (p Problem) validate(candidates []Descriptor) error {
	n := len(p.Response)
	if need := len(p.Descriptors) + 2; n < need {
		return fmt.Errorf("the regression needs %d sites and has %d", need, n)
	}
	s := p.Sampling
	if len(s.Variances) != n || len(s.Years) != n || s.Positions != nil && len(s.Positions) != n {
		return errors.New("the sampling errors are not given for every site")
	}
	for _, d := range slices.Concat(p.Descriptors, candidates,
		[]Descriptor{{"the response", p.Response}, {"the sampling variance", s.Variances}}) {
		if sum := floats.Sum(d.Values); len(d.Values) != n || math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("%s is not a number at every site", d.Name)
		}
	}
	if floats.Min(s.Variances) <= 0 {
		return errors.New("a sampling variance is not above zero")
	}
	return nil
}

func (r *rotation) term(d Descriptor) term {
	t := term{Descriptor: d}
	t.mean, t.deviation = stat.MeanStdDev(d.Values, nil)
	if floats.Min(d.Values) == floats.Max(d.Values) {
		t.deviation = math.Inf(1) // a column of zeros, which solve refuses
	}
	standard := make([]float64, len(d.Values))
	for i, value := range d.Values {
		standard[i] = (value - t.mean) / t.deviation
	}
	t.rotated = r.apply(standard)
	return t
}

// with returns an unfitted copy of the model that has one more term.
func (m *Model) with(t term) *Model {
	wider := *m
	wider.terms = append(slices.Clip(m.terms), t)
	wider.Descriptors = append(slices.Clip(m.Descriptors), t.Descriptor)
	wider.system.columns = append(slices.Clip(m.system.columns), t.rotated)
	return &wider
}

// reduced gives an omitted site a coefficient of its own, which is the same as
// deleting it and needs no new decomposition.
func (m *Model) reduced() system {
	s := m.system
	if m.omitted >= 0 {
		s.columns = append(slices.Clip(s.columns), m.rotation.indicator(m.omitted))
	}
	return s
}

// With fits the model again with one more descriptor.
func (m *Model) With(d Descriptor) (*Model, error) {
	wider := m.with(m.rotation.term(d))
	return wider, wider.fit(m.problem.ModelError)
}

func (m *Model) fit(method ModelError) error {
	s := m.reduced()
	if s.freedom() < 1 {
		return fmt.Errorf("the regression needs %d sites and has %d", len(s.columns)+1, len(s.response))
	}
	fit, err := s.estimate(method)
	if err != nil {
		return err
	}
	m.ModelVariance, m.beta, m.covariance = fit.modelVariance, fit.beta, &mat.SymDense{}
	return fit.normal.InverseTo(m.covariance)
}

// Prediction is the regression's value at a site that took no part in it.
type Prediction struct {
	Value float64
	// Variance is that of the model error plus that of the fitted line.
	Variance float64
	// Shared is the covariance with the sampling error of a site left out, which
	// saw the same storms as the others. It is zero at a new site.
	Shared float64
}

// Predict takes a value for each of the model's descriptors.
func (m *Model) Predict(descriptors []float64) Prediction {
	value, variance := m.line(m.row(descriptors))
	return Prediction{Value: value, Variance: m.ModelVariance + variance}
}

// PredictWithout refits the coefficients and the model error without one of
// the sites, and predicts there.
func (m *Model) PredictWithout(site int) (Prediction, error) {
	rest := *m
	rest.omitted = site
	if err := rest.fit(m.problem.ModelError); err != nil {
		return Prediction{}, err
	}
	sampling := m.rotation.indicator(site)
	for i, variance := range m.system.variances {
		sampling[i] *= variance / (variance + rest.ModelVariance)
	}
	var weights []float64
	for _, column := range rest.reduced().columns {
		weights = append(weights, floats.Dot(column, sampling))
	}
	prediction := rest.Predict(m.at(site))
	prediction.Shared = rest.inner(rest.row(m.at(site)), weights)
	return prediction, nil
}

func (m *Model) at(site int) []float64 {
	values := make([]float64, len(m.terms))
	for a, t := range m.terms {
		values[a] = t.Values[site]
	}
	return values
}

func (m *Model) row(descriptors []float64) []float64 {
	row := make([]float64, len(m.beta))
	row[0] = 1
	for a, t := range m.terms {
		row[a+1] = (descriptors[a] - t.mean) / t.deviation
	}
	return row
}

func (m *Model) line(row []float64) (value, variance float64) {
	return floats.Dot(row, m.beta), m.inner(row, row)
}

func (m *Model) inner(x, y []float64) float64 {
	return mat.Inner(mat.NewVecDense(len(x), x), m.covariance, mat.NewVecDense(len(y), y))
}

// Freedom returns the number of sites less the number of coefficients.
func (m *Model) Freedom() float64 { return m.system.freedom() }

// Intercept names the first coefficient.
const Intercept = "intercept"

// Coefficient is one term of the regression, in its descriptor's own unit.
type Coefficient struct {
	Name          string  `json:"term"`
	Value         float64 `json:"coefficient"`
	StandardError float64 `json:"standard_error"`
	// PValue is two-sided, against zero.
	PValue float64 `json:"p_value"`
}

// Coefficients returns the intercept and then each descriptor's slope.
func (m *Model) Coefficients() []Coefficient {
	law := distuv.StudentsT{Sigma: 1, Nu: m.Freedom()}
	var all []Coefficient
	for a, row := range m.coefficientRows() {
		c := Coefficient{Name: Intercept}
		if a > 0 {
			c.Name = m.terms[a-1].Name
		}
		value, variance := m.line(row)
		c.Value, c.StandardError = value, math.Sqrt(variance)
		c.PValue = 2 * law.Survival(math.Abs(value)/c.StandardError)
		all = append(all, c)
	}
	return all
}

// coefficientRows turn the coefficients of the standardised terms into those of the descriptors.
func (m *Model) coefficientRows() [][]float64 {
	rows := [][]float64{m.row(make([]float64, len(m.terms)))}
	for a, t := range m.terms {
		rows = append(rows, make([]float64, len(m.beta)))
		rows[a+1][a+1] = 1 / t.deviation
	}
	return rows
}
