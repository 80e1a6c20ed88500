package pareto

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// FitTest asks whether a two-parameter law that starts at the threshold has the
// region's L-skewness, given its L-CV (Madsen 1996, 4.2).
type FitTest struct {
	Law dist.Law `db:"distribution"`
	// Z is positive where the law is more skewed than the data, and standard
	// normal if the law is right. PValue is two-sided.
	Z      float64 `db:"z"`
	PValue float64 `db:"p_value"`
}

// fromZero fits a law whose lower bound is zero.
func fromZero(law dist.Law, lcv float64) (dist.Distribution, error) {
	moments := lmoment.Moments{L1: 1, L2: lcv}
	if law == dist.LawPareto {
		return dist.FitParetoAbove(0, moments)
	}
	if law == dist.LawWeibull {
		return dist.Weibull{Scale: 1, Shape: -1 / math.Log2(1-lcv)}, nil
	}
	return law.Fit(moments)
}

// TestFit tests each law that can be fitted, by simulating the region from it.
func (r *Region) TestFit(runs int, random *rand.Rand) []FitTest {
	var tests []FitTest
	for _, law := range []dist.Law{dist.LawPareto, dist.LawGamma, dist.LawWeibull, dist.LawLogNormal} {
		if z := r.misfit(law, runs, random); !math.IsNaN(z) {
			tests = append(tests, FitTest{law, z, 2 * distuv.UnitNormal.Survival(math.Abs(z))})
		}
	}
	return tests
}

// misfit returns NaN if the law cannot be fitted.
func (r *Region) misfit(law dist.Law, runs int, random *rand.Rand) float64 {
	shortfall := func(lcv, skewness float64) float64 {
		fitted, err := fromZero(law, lcv)
		if err != nil {
			return math.NaN()
		}
		return dist.LSkewness(fitted) - skewness
	}
	lcv := r.average(lmoment.Moments.T)
	parent, err := fromZero(law, lcv)
	if err != nil {
		return math.NaN()
	}
	table := sim.Tabulate(parent.Quantile)
	simulated := make([]float64, runs)
	for run := range simulated {
		var t, t3 float64
		for _, m := range r.Members {
			moments := table.Moments(random, len(m.Excesses))
			t += moments.T() * m.peaks() / r.peaks
			t3 += moments.T3 * m.peaks() / r.peaks
		}
		simulated[run] = shortfall(t, t3)
	}
	bias, variance := stat.MeanVariance(simulated, nil)
	observed := shortfall(lcv, r.average(func(m lmoment.Moments) float64 { return m.T3 }))
	return (observed - bias) / math.Sqrt(variance*r.dependence())
}
