package statewide

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// The bounds on what the variables may do.
const (
	gaugesAVariable, mostChosen = 10, 4
	mostInflation, steepest     = 5, 4
	falseEntryRate              = 0.05
)

// Regression is a region's equations, one for each probability.
type Regression struct {
	Variables []Chosen   `json:"variables"`
	Equations []Equation `json:"equations"`
	// Passed are the offered variables that are not in, with the reason.
	Passed   []Passed     `json:"variables_passed_over"`
	Findings finding.List `json:"findings,omitempty"`
	// Sites are the gauges' parts in the equation of the design flood.
	Sites []gls.SiteFit `json:"-"`

	models []*gls.Model
}

// Chosen is a variable of the equations, with its range among the gauges.
type Chosen struct {
	Variable
	Least     float64 `json:"least"`
	Most      float64 `json:"most"`
	Inflation float64 `json:"variance_inflation"`
}

// Passed is a variable that was offered in vain.
type Passed struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// Equation gives the base-10 logarithm of one flood.
type Equation struct {
	AEP gauge.AEP `json:"aep"`
	// Formula is the flood itself, rounded as for print.
	Formula            string            `json:"formula"`
	Coefficients       []gls.Coefficient `json:"coefficients"`
	Covariance         [][]float64       `json:"covariance"`
	ModelVariance      float64           `json:"model_variance"`
	PredictionVariance float64           `json:"average_variance_of_prediction"`
	// ModelError and PredictionError are the standard errors that go with those, in percent.
	ModelError      float64 `json:"standard_model_error_percent"`
	PredictionError float64 `json:"standard_error_of_prediction_percent"`
	PseudoR2        float64 `json:"pseudo_r2"`
	EquivalentYears float64 `json:"equivalent_years"`
}

// regressor is a variable with its values at the gauges.
type regressor struct {
	Chosen
	column gls.Descriptor
}

func newRegressor(v Variable, gauges []Gauge) (regressor, error) {
	r := regressor{Chosen{Variable: v, Least: math.Inf(1), Most: math.Inf(-1)}, gls.Descriptor{Name: v.term()}}
	for _, g := range gauges {
		value, _ := v.Of(g.Site)
		x := v.regressor(value)
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return r, fmt.Errorf("%s is %g at gauge %s, and has no logarithm; give it form = %q or %q",
				v.Name, value, g.ID, LogPlusOne, Linear)
		}
		r.Least, r.Most, r.column.Values = min(r.Least, value), max(r.Most, value), append(r.column.Values, x)
	}
	return r, nil
}

// Regress fits the gauges' floods by generalised least squares. The gauges must have every variable, and floods of the
// same probabilities, of which the one at design decides what is significant.
func Regress(region string, gauges []Gauge, variables Variables, design int) (r Regression, err error) {
	var in, offered []regressor
	for _, v := range variables {
		x, err := newRegressor(v, gauges)
		switch {
		case err != nil:
			return r, err
		case v.Forced:
			in = append(in, x)
		default:
			offered = append(offered, x)
		}
	}
	if needed := gaugesAVariable * max(len(in), 1); len(gauges) < needed {
		return r, fmt.Errorf("it has %s, and %d are needed", gauge.Count(len(gauges), "gauge"), needed)
	}
	correlation := errorCorrelation(gauges)
	for i := range gauges[0].Floods {
		p := gls.Problem{ModelError: gls.ByPosteriorMean, Sampling: sampling(gauges, i)}
		p.Sampling.Correlation = correlation
		for _, g := range gauges {
			p.Response = append(p.Response, math.Log10(g.Floods[i].Flow))
		}
		for _, x := range in {
			p.Descriptors = append(p.Descriptors, x.column)
		}
		model, err := gls.Fit(p)
		if err != nil {
			return r, err
		}
		r.models = append(r.models, model)
	}
	in = r.choose(in, offered, min(mostChosen, len(gauges)/gaugesAVariable), design)
	for i, inflation := range r.models[design].Inflation() {
		in[i].Inflation = inflation
		r.Variables = append(r.Variables, in[i].Chosen)
	}
	for i, m := range r.models {
		variation, err := m.Variation()
		if err != nil {
			return r, err
		}
		r.Equations = append(r.Equations, Equation{
			gauges[0].Floods[i].AEP, r.formula(m, 4), m.Coefficients(), m.Covariance(), m.ModelVariance,
			m.PredictionVariance(), percent(m.ModelVariance), percent(m.PredictionVariance()), variation.PseudoR2,
			m.EquivalentYears(),
		})
	}
	r.Sites = r.models[design].Sites()
	r.judge(region, gauges)
	return r, nil
}

func percent(variance float64) float64 {
	return 100 * math.Sqrt(math.Expm1(math.Ln10*math.Ln10*variance))
}

// sampling smooths the variance of one year's worth against the size of the flood's basin. A gauge's own would give
// most weight to the records that are narrow by chance (Stedinger and Tasker, 1985).
func sampling(gauges []Gauge, flood int) (s gls.Sampling) {
	var sizes, logs, yearly []float64
	for _, g := range gauges {
		yearly = append(yearly, g.Floods[flood].Variance*g.Years)
		logs = append(logs, math.Log(g.Floods[flood].Variance*g.Years))
		sizes = append(sizes, math.Log(cmp.Or(g.DrainageArea, &gauge.Area{Value: 1}).Value))
		s.Years, s.Positions = append(s.Years, g.Years), append(s.Positions, g.Position)
	}
	_, slope := stat.LinearRegression(sizes, logs, nil, false)
	if floats.Min(sizes) == floats.Max(sizes) {
		slope = 0
	}
	for _, size := range sizes {
		s.Variances = append(s.Variances, math.Exp(slope*size))
	}
	floats.Scale(floats.Sum(yearly)/floats.Sum(s.Variances), s.Variances)
	floats.Div(s.Variances, s.Years)
	return s
}

// errorCorrelation is that of the floods, smoothed against distance, for the share of the years that two gauges have
// in common (Tasker and Stedinger, 1989).
func errorCorrelation(gauges []Gauge) func(i, j int) float64 {
	const fewestShared = 10
	positions := make([]*gauge.Position, len(gauges))
	for i, g := range gauges {
		positions[i] = g.Position
	}
	floods := gls.FitCorrelation(positions, func(i, j int) (float64, int) {
		if r, n := gauges[i].Logs.Correlation(gauges[j].Logs); n >= fewestShared && !math.IsNaN(r) {
			return r, n
		}
		return 0, 0
	})
	return func(i, j int) float64 {
		a, b := gauges[i], gauges[j]
		shared, _ := a.Logs.Common(b.Logs)
		return floods.Between(i, j) * min(float64(len(shared))/math.Sqrt(a.Years*b.Years), 1)
	}
}

func totalVariance(models []*gls.Model) (sum float64) {
	for _, m := range models {
		sum += m.PredictionVariance()
	}
	return sum
}

// choose adds offered variables one at a time, each time the one that most lowers the variance of prediction over all
// the probabilities.
func (r *Regression) choose(in, offered []regressor, most, design int) []regressor {
	level := falseEntryRate / float64(len(offered)) // Bonferroni's, for the number tried
	for {
		best, bestModels := -1, r.models
		r.Passed = []Passed{}
		for i, x := range offered {
			models, reason := r.with(append(slices.Clip(in), x), design, level)
			if reason == "" && len(in) >= most {
				reason = fmt.Sprintf("the equations have as many variables as they may, %d", len(in))
			}
			if reason == "" && totalVariance(models) < totalVariance(bestModels) {
				best, bestModels = i, models
			}
			r.Passed = append(r.Passed, Passed{x.Name, cmp.Or(reason, "it does not lower the variance of prediction")})
		}
		if best < 0 {
			return in
		}
		r.models, in, offered = bestModels, append(in, offered[best]),
			slices.Delete(slices.Clone(offered), best, best+1)
	}
}

// with fits every equation with the last of some variables added, or says why it may not be.
func (r *Regression) with(all []regressor, design int, level float64) (models []*gls.Model, reason string) {
	for _, m := range r.models {
		wider, err := m.With(all[len(all)-1].column)
		if err != nil {
			return nil, "it is constant, or repeats the others"
		}
		models = append(models, wider)
	}
	if p := models[design].Coefficients()[len(all)].PValue; p > level {
		return nil, fmt.Sprintf("it is not significant (p = %.2g, and %.2g is needed)", p, level)
	}
	for i, m := range models {
		for j, c := range m.Coefficients()[1:] {
			wasRight := j == len(all)-1 || all[j].allows(r.models[i].Coefficients()[j+1].Value)
			if wasRight && !all[j].allows(c.Value) {
				return nil, all[j].Name + " would have the wrong sign"
			}
		}
	}
	if inflation := slices.Max(models[design].Inflation()); inflation > mostInflation {
		return nil, fmt.Sprintf("it largely repeats the others (variance inflation %.1f)", inflation)
	}
	return models, ""
}

func (r *Regression) judge(region string, gauges []Gauge) {
	for i, v := range r.Variables {
		if v.Inflation > mostInflation {
			r.Findings.Add(finding.InflatedVariance, region, v.Name, v.Inflation)
		}
		if j := slices.IndexFunc(r.Equations, func(e Equation) bool {
			return !v.allows(e.Coefficients[i+1].Value)
		}); j >= 0 {
			r.Findings.Add(finding.UnexpectedSign, region, v.Name, r.Equations[j].AEP.ReturnPeriod())
		}
		power := slices.MaxFunc(r.Equations, func(a, b Equation) int {
			return cmp.Compare(math.Abs(a.Coefficients[i+1].Value), math.Abs(b.Coefficients[i+1].Value))
		}).Coefficients[i+1].Value
		if v.Form != Linear && math.Abs(power) > steepest {
			r.Findings.Add(finding.SteepExponent, region, v.Name, power)
		}
	}
	crossed := 0
	for _, g := range gauges {
		if !slices.IsSortedFunc(r.At(g.Site), func(a, b equation.Estimate) int { return cmp.Compare(a.Flow, b.Flow) }) {
			crossed++
		}
	}
	if crossed > 0 {
		r.Findings.Add(finding.EquationsCross, region, crossed)
	}
}

// At gives the floods of a site, or nil if it lacks a variable.
func (r Regression) At(site gauge.Site) (floods []equation.Estimate) {
	x := make([]float64, len(r.Variables))
	for i, v := range r.Variables {
		value, known := v.Of(site)
		if x[i] = v.regressor(value); !known || math.IsNaN(x[i]) || math.IsInf(x[i], 0) {
			return nil
		}
	}
	for i, m := range r.models {
		p := m.Predict(x)
		floods = append(floods,
			equation.Estimate{AEP: r.Equations[i].AEP, Flow: math.Pow(10, p.Value), Variance: p.Variance})
	}
	return floods
}

func (r Regression) formula(m *gls.Model, figures int) string {
	write := func(x float64) string { return strconv.FormatFloat(x, 'g', figures, 64) }
	coefficients := m.Coefficients()
	factors := []string{write(math.Pow(10, coefficients[0].Value))}
	for i, v := range r.Variables {
		factors = append(factors, v.factor(write(coefficients[i+1].Value)))
	}
	return strings.Join(factors, "*")
}

// Set returns the equations in the form of published ones.
func (r Regression) Set(source string, units gauge.System) equation.Set {
	set := equation.Set{Source: source, Unit: units.Unit(gauge.Discharge), Terms: []string{"1"}}
	for _, v := range r.Variables {
		variable := equation.Variable{Name: v.Symbol(), Least: &v.Least, Most: &v.Most, Descriptor: v.Name}
		if v.Name == Area {
			variable.Unit = string(units.AreaUnit())
		}
		set.Variables, set.Terms = append(set.Variables, variable), append(set.Terms, v.term())
	}
	for i, e := range r.Equations {
		set.Equations = append(set.Equations, equation.Equation{
			AEP: e.AEP, Flow: r.formula(r.models[i], 8), ModelVariance: e.ModelVariance, Covariance: e.Covariance,
		})
	}
	return set
}
