// Package equation holds regression estimates of floods that were published elsewhere, as numbers or as equations, and
// weights them with a gauge's own (Bulletin 17C, appendix 9). Variances are those of base-10 logarithms.
package equation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// Set is a file of the equations of one region.
type Set struct {
	Source string     `toml:"source"`
	Unit   gauge.Unit `toml:"unit"`
	// Variables are the basin characteristics, with the ranges that the equations were fitted over.
	Variables []Variable `toml:"variables"`
	// Terms are the regressors, in the order of each Covariance.
	Terms     []Formula  `toml:"terms"`
	Equations []Equation `toml:"equations"`
}

// Variable is a basin characteristic.
type Variable struct {
	Name  string   `toml:"name"`
	Unit  string   `toml:"unit"`
	Least *float64 `toml:"least"`
	Most  *float64 `toml:"most"`
	// Descriptor is the site's descriptor that gives its value. It defaults to the name, and for DRNAREA to the area.
	Descriptor string `toml:"descriptor"`
}

const drainageArea = "drainage_area"

func (v Variable) isArea() bool {
	return v.Descriptor == drainageArea || v.Descriptor == "" && strings.EqualFold(v.Name, "DRNAREA")
}

// Error is the error of a regression estimate, in either of the ways that reports give it.
type Error struct {
	Variance             float64 `toml:"variance"`
	StandardErrorPercent float64 `toml:"standard_error_percent"`
}

func (e Error) variance() float64 {
	return cmp.Or(e.Variance, math.Log1p(e.StandardErrorPercent*e.StandardErrorPercent/1e4)/(math.Ln10*math.Ln10))
}

func (e Error) validate() error {
	switch {
	case (e.Variance != 0) == (e.StandardErrorPercent != 0):
		return errors.New("give the error of prediction as one of variance and standard_error_percent")
	case e.Variance != 0 && !(e.Variance > 0 && e.Variance <= 2):
		return errors.New("variance is that of the base-10 logarithm, and must be above 0 and at most 2")
	case e.Variance == 0 && !(e.StandardErrorPercent >= 1 && e.StandardErrorPercent <= 1e4):
		return errors.New("standard_error_percent must be from 1 to 10000")
	}
	return nil
}

// Equation gives the flood of one probability. Its error is an average for all sites or, with a Covariance of its
// coefficients, the ModelVariance and the sampling variance at the site.
type Equation struct {
	AEP  gauge.AEP `toml:"aep"`
	Flow Formula   `toml:"flow"`
	Error
	ModelVariance float64     `toml:"model_variance"`
	Covariance    [][]float64 `toml:"covariance"`
}

const mostEstimates = 100

// Validate names the first part that cannot be meant.
func (s Set) Validate() error {
	switch {
	case strings.TrimSpace(s.Source) == "":
		return errors.New("source is missing: cite the report that the equations come from")
	case s.Unit != gauge.CubicFeetPerSecond && s.Unit != gauge.CubicMetresPerSecond:
		return errors.New(`unit, that of the equations' floods, must be "cfs" or "m3/s"`)
	case len(s.Equations) == 0 || max(len(s.Equations), len(s.Variables), len(s.Terms)) > mostEstimates:
		return fmt.Errorf("there must be from 1 to %d equations, and no more variables or terms", mostEstimates)
	}
	for i, v := range s.Variables {
		if err := v.validate(s.Variables[:i]); err != nil {
			return setting.InItem("variables", i, err)
		}
	}
	for _, term := range s.Terms {
		if err := s.check(term); err != nil {
			return fmt.Errorf("terms: %w", err)
		}
	}
	for i, e := range s.Equations {
		if err := s.validateEquation(e, s.Equations[:i]); err != nil {
			return setting.InItem("equations", i, err)
		}
	}
	return nil
}

func (v Variable) validate(earlier []Variable) error {
	names, _ := variablesOf(v.Name)
	switch {
	case !slices.Equal(names, []string{v.Name}):
		return fmt.Errorf("name %q must be one word of letters, digits and underscores", v.Name)
	case slices.ContainsFunc(earlier, func(other Variable) bool { return other.Name == v.Name }):
		return fmt.Errorf("name %s is given twice", v.Name)
	case (v.Least == nil) != (v.Most == nil) || v.Least != nil && !(*v.Least <= *v.Most && finite(*v.Most-*v.Least)):
		return errors.New("least and most go together, and are numbers in rising order")
	case v.isArea() && v.Unit != string(gauge.SquareMiles) && v.Unit != string(gauge.SquareKilometres):
		return fmt.Errorf(`unit of the drainage area %s must be "mi2" or "km2"`, v.Name)
	}
	return nil
}

func (s Set) names() (names []string) {
	for _, v := range s.Variables {
		names = append(names, v.Name)
	}
	return names
}

// check refuses a formula that is not arithmetic on the variables.
func (s Set) check(formula Formula) error {
	names, err := variablesOf(formula)
	ones := map[string]float64{}
	for _, name := range names {
		if ones[name] = 1; err == nil && !slices.Contains(s.names(), name) {
			err = fmt.Errorf("%s is not among the variables %v", name, s.names())
		}
	}
	if err == nil {
		_, err = evaluate(formula, ones)
	}
	return err
}

func (s Set) validateEquation(e Equation, earlier []Equation) error {
	if err := e.AEP.Validate(); err != nil {
		return fmt.Errorf("aep: %w", err)
	}
	if err := s.check(e.Flow); err != nil {
		return fmt.Errorf("flow: %w", err)
	}
	size := len(s.Terms)
	switch {
	case slices.ContainsFunc(earlier, func(other Equation) bool { return other.AEP == e.AEP }):
		return fmt.Errorf("aep %g has two equations", e.AEP)
	case e.Covariance == nil && e.ModelVariance == 0:
		return e.validate()
	case !(e.ModelVariance > 0 && e.ModelVariance <= 2):
		return errors.New("model_variance goes with covariance, and must be above 0 and at most 2")
	case size == 0 || len(e.Covariance) != size ||
		slices.ContainsFunc(e.Covariance, func(row []float64) bool { return len(row) != size }):
		return fmt.Errorf("covariance must have a row and a column for each of the %d terms", size)
	}
	for i, row := range e.Covariance {
		for j, cell := range row {
			if !(math.Abs(cell-e.Covariance[j][i]) <= 1e-3*math.Abs(cell)) {
				return fmt.Errorf("covariance must be symmetric, and row %d, column %d is not", i+1, j+1)
			}
		}
	}
	return nil
}

// estimate evaluates an equation, in the set's unit.
func (s Set) estimate(e Equation, values map[string]float64) (Estimate, error) {
	flow, err := evaluate(e.Flow, values)
	if err != nil || !(flow > 0 && finite(flow)) {
		return Estimate{}, cmp.Or(err, fmt.Errorf("it gives %g, which is no flood", flow))
	}
	estimate := Estimate{AEP: e.AEP, Flow: flow, Variance: e.variance()}
	if e.Covariance == nil {
		return estimate, nil
	}
	x := mat.NewVecDense(len(s.Terms), nil)
	for i, term := range s.Terms {
		value, err := evaluate(term, values)
		if err != nil {
			return Estimate{}, err
		}
		x.SetVec(i, value)
	}
	sampling := mat.Inner(x, mat.NewDense(x.Len(), x.Len(), slices.Concat(e.Covariance...)), x)
	if !(sampling >= 0 && finite(sampling)) {
		return Estimate{}, fmt.Errorf("its covariance gives a variance of %g; check the order of the terms", sampling)
	}
	estimate.Variance = e.ModelVariance + sampling
	return estimate, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
