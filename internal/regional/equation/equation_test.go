package equation

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func predict(t *testing.T, set Set, values map[string]float64, site gauge.Site, unit gauge.Unit) Prediction {
	t.Helper()
	if err := set.Validate(); err != nil {
		t.Fatal(err)
	}
	p, err := Regression{Set: &set, Values: values}.At(site, unit)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEquationsGiveTheAnswersOfTheNationalStreamflowStatistics(t *testing.T) {
	for _, row := range sharedtest.Table(t, "data/published-equations/nss_equations.csv") {
		set, values := Set{Source: "NSS", Unit: gauge.CubicFeetPerSecond, Equations: []Equation{{
			AEP: gauge.AEP(row.Float("aep")), Flow: row.Text("equation"),
			Error: Error{StandardErrorPercent: row.Float("standard_error_pct")},
		}}}, map[string]float64{}
		for input := range strings.SplitSeq(row.Text("inputs"), ";") {
			name, number, _ := strings.Cut(input, "=")
			values[name], _ = strconv.ParseFloat(number, 64)
			set.Variables = append(set.Variables, Variable{Name: name, Unit: "mi2"})
		}
		got := predict(t, set, values, gauge.Site{}, gauge.CubicFeetPerSecond).Estimates[0]
		if gauge.ThreeFigures(got.Flow) != row.Text("nss_value_cfs") {
			t.Errorf("%s %g: got %g, want %s", row.Text("state"), got.AEP, got.Flow, row.Text("nss_value_cfs"))
		}
	}
}

func TestVermontsCovarianceGivesItsErrorOfPrediction(t *testing.T) {
	published := sharedtest.JSON[struct {
		Equations []struct {
			AEP        gauge.AEP
			Equation   string
			SEP        float64 `json:"sep_log10"`
			Model      float64 `json:"model_error_variance"`
			Covariance [][]float64
		}
	}](t, "data/published-equations/vermont_2025.json")
	set := Set{
		Source: "Olson 2025", Unit: gauge.CubicFeetPerSecond,
		Variables: []Variable{{Name: "DRNAREA", Unit: "mi2"}, {Name: "WETLAND"}, {Name: "PRECPRIS20"}},
		Terms:     []Formula{"1", "log10(DRNAREA)", "WETLAND", "log10(PRECPRIS20)"},
	}
	for _, e := range published.Equations {
		set.Equations = append(set.Equations,
			Equation{AEP: e.AEP, Flow: e.Equation, ModelVariance: e.Model, Covariance: e.Covariance})
	}
	values := map[string]float64{"DRNAREA": 75, "WETLAND": 6, "PRECPRIS20": 46}
	x := []float64{1, math.Log10(75), 6, math.Log10(46)}
	for i, got := range predict(t, set, values, gauge.Site{}, gauge.CubicFeetPerSecond).Estimates {
		e := published.Equations[i]
		want := e.Model
		for j := range 16 {
			want += x[j/4] * e.Covariance[j/4][j%4] * x[j%4]
		}
		sharedtest.Close(t, "variance", got.Variance, want, 1e-9)
		// The published error is the average over the gauges, and a basin amid them has a little less.
		sharedtest.Close(t, "standard error", math.Sqrt(got.Variance), e.SEP, 0.02)
		if e.AEP == 0.01 {
			sharedtest.Close(t, "flood", got.Flow, 0.0254*math.Pow(75, 0.796)*math.Pow(10, -0.0636)*math.Pow(46, 2.375),
				1e-9)
		}
	}
}

func TestASitesAreaAndDescriptorsServeInAnyUnit(t *testing.T) {
	set := Set{
		Source: "synthetic", Unit: gauge.CubicFeetPerSecond,
		Variables: []Variable{{Name: "DRNAREA", Unit: "mi2", Least: new(1.0), Most: new(50.0)},
			{Name: "P", Descriptor: "rain"}},
		Equations: []Equation{{AEP: 0.01, Flow: "20*DRNAREA^0.5*P", Error: Error{StandardErrorPercent: 100}}},
	}
	p := predict(t, set, nil, gauge.Site{
		DrainageArea: &gauge.Area{Value: 258.9988110336, Unit: gauge.SquareKilometres},
		Descriptors:  []gauge.Descriptor{{Name: "rain", Value: 5}},
	}, gauge.CubicMetresPerSecond)
	sharedtest.Close(t, "flood", p.Estimates[0].Flow, 28.316846592, 1e-9)
	sharedtest.Close(t, "variance", p.Estimates[0].Variance, math.Ln2/math.Ln10/math.Ln10, 1e-9)
	if p.Estimates[0].Exponent != 0.5 || !p.Findings.Has(finding.OutsideEquations) {
		t.Errorf("got %+v", p)
	}
}

func TestAFormulaIsArithmeticAndNothingElse(t *testing.T) {
	values := map[string]float64{"A": 4}
	for formula, want := range map[string]float64{
		"-A^2": -16, "10^-1*A": 0.4, "2^3^2": 512, "1/2": 0.5, "4000000000*4000000000": 1.6e19, "A < 3 ? 1 : 2": 2,
		"max(A, 5)*log10(100)*sqrt(A)": 20, "ln(exp(1.5e0))": 1.5,
	} {
		if got, err := evaluate(formula, values); err != nil || math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%s: got %g, %v", formula, got, err)
		}
	}
	for _, formula := range []string{
		"", "A +", "B", `"text"`, "1..9", "len([1])", "$env", "A.B", "now()", "let x = 1; x", "A > 1", "log10", "A % 2",
		"log10(1, 2)", strings.Repeat("1+", 2000) + "1",
	} {
		if got, err := evaluate(formula, values); err == nil {
			t.Errorf("%.20q gave %g", formula, got)
		}
	}
}

func FuzzFormula(f *testing.F) {
	f.Add("0.02*A^0.8*10^(-0.01*A)/max(1, log10(A))")
	f.Fuzz(func(t *testing.T, formula string) {
		if _, err := evaluate(formula, map[string]float64{"A": 4}); err != nil && strings.Contains(err.Error(), "\n") {
			t.Errorf("the error has several lines: %v", err)
		}
	})
}

func TestWeightsAreInverseVariancesAndNothingIsExtrapolated(t *testing.T) {
	w := Weigh(Estimate{Flow: 1000, Variance: 0.01}, Estimate{Flow: 16000, Variance: 0.03})
	sharedtest.Close(t, "flood", w.Flow, 2000, 1e-12)
	sharedtest.Close(t, "variance", w.Variance, 0.0075, 1e-12)
	sharedtest.Close(t, "limit", w.Quantile(0.95).Upper, 2000*math.Pow(10, 1.959964*math.Sqrt(0.0075)), 1e-6)
	p := Prediction{Estimates: []Estimate{{AEP: 0.9, Flow: 10, Variance: 0.02}, {AEP: 0.1, Flow: 1000, Variance: 0.04}}}
	between, _ := p.For(0.5)
	sharedtest.Close(t, "between", between.Flow*between.Variance, 3, 1e-9)
	for _, aep := range []gauge.AEP{0.95, 0.01} {
		if _, reaches := p.For(aep); reaches {
			t.Errorf("the regression reaches %g", aep)
		}
	}
}
