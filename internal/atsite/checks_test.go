package atsite

import (
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func check(t *testing.T, a Analysis, name string) Check {
	t.Helper()
	i := slices.IndexFunc(a.Checks, func(c Check) bool { return c.Name == name })
	if i < 0 {
		t.Fatalf("no %s among %v", name, a.Checks)
	}
	return a.Checks[i]
}

// Stedinger et al. (1993), table 18.3.1, gives the largest flood's return period.
func TestPlottingPositions(t *testing.T) {
	const n = 50
	for rule, want := range map[PlottingPosition]float64{
		Weibull: n + 1, Blom: 1.60*n + 0.4, Cunnane: 1.67*n + 0.3, Gringorten: 1.79*n + 0.2, Hazen: 2 * n,
	} {
		sharedtest.Close(t, string(rule), rule.AEP(1, n).ReturnPeriod(), want, 0.003)
		sharedtest.Near(t, "symmetry", float64(rule.AEP(3, n)+rule.AEP(n-2, n)), 1, 1e-15)
	}
	if got := Weibull.Of([]float64{5, 9, 5}); !slices.Equal(got, []gauge.AEP{0.5, 0.25, 0.75}) {
		t.Errorf("positions = %v", got)
	}
	if Hazen.Validate() != nil || PlottingPosition("california").Validate() == nil {
		t.Error("Validate is wrong")
	}
}

func TestStatisticsHaveThePublishedCriticalValues(t *testing.T) {
	const n, samples = 50, 6000
	scratch := make([]float64, n)
	correlation := func(m Model, d dist.Distribution, x []float64) float64 { return m.plotCorrelation(d, x, scratch) }
	for _, c := range []struct {
		name                   string
		law                    dist.Law
		statistic              func(Model, dist.Distribution, []float64) float64
		level, want, tolerance float64
	}{
		{"Stedinger et al., table 18.3.3", dist.LawNormal, correlation, 0.05, 0.9764, 0.001},
		{"Stedinger et al., table 18.3.4", dist.LawGumbel, correlation, 0.05, 0.9646, 0.002},
		{"Stephens (1974), Kolmogorov-Smirnov", dist.LawNormal,
			func(_ Model, d dist.Distribution, x []float64) float64 {
				kolmogorov, _ := distances(d, x)
				return kolmogorov * (7.0711 - 0.01 + 0.85/7.0711)
			}, 0.95, 0.895, 0.015},
		{"Stephens (1986), Anderson-Darling", dist.LawNormal, func(_ Model, d dist.Distribution, x []float64) float64 {
			return AndersonDarling(d, x) * (1 + 0.75/n + 2.25/(n*n))
		}, 0.95, 0.752, 0.03},
	} {
		m, rng := model(t, annualModels, c.law, Moments), sim.Stream(5)
		parent, values := parentOf(t, m), make([]float64, samples)
		for i := range values {
			sorted, fitted, err := m.estimate(draw(parent, n, rng))
			if err != nil {
				t.Fatal(err)
			}
			values[i] = c.statistic(m, fitted, sorted)
		}
		slices.Sort(values)
		sharedtest.Near(t, c.name, atRank(values, c.level*samples), c.want, c.tolerance)
	}
}

func TestTheRightLawIsRejectedAtTheStatedRate(t *testing.T) {
	const records = 800
	for _, law := range []dist.Law{dist.LawGEV, dist.LawNormal} {
		m, rng, rejected := model(t, annualModels, law, LMoments), sim.Stream(6), map[string]float64{}
		parent, _ := law.Fit(dist.Gumbel{Location: 1000, Scale: 100}.LMoments())
		for range records {
			a, err := m.Annual(draw(parent, 30, rng), Options{CheckSimulations: 39}, rng)
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range a.Checks {
				if c.PValue != nil && *c.PValue <= 0.1 {
					rejected[c.Name]++
				}
			}
		}
		if len(rejected) != 5 {
			t.Errorf("%s: %v", law, rejected)
		}
		for name, count := range rejected {
			sharedtest.Near(t, string(law)+" "+name, count/records, 0.1, 0.035)
		}
	}
}

func TestEveryTestRejectsAPlainlyWrongLaw(t *testing.T) {
	values := evenSample(dist.GEV{Location: 1000, Scale: 300, Shape: -0.45}, 120)
	a := annual(t, dist.LawGumbel, LMoments, values, Options{CheckSimulations: 499})
	for _, name := range []string{CheckCorrelation, CheckKolmogorov,
		CheckAndersonDarling, "l_skewness_misfit", CheckGumbelShape} {
		if p := *check(t, a, name).PValue; p > 0.01 {
			t.Errorf("%s has p = %g", name, p)
		}
	}
	if right := annual(t, dist.LawGEV, LMoments, values,
		Options{}); check(t, right, CheckAkaike).Value > check(t, a, CheckAkaike).Value-10 {
		t.Error("AIC does not prefer the right law")
	}
}
