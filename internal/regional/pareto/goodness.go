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
	// The region's ratios are means of independent members', so a few draws of each tell their variance, and their
	// means too once the chance errors of the L-moments, whose true values are known, are taken out.
	const step, fewestDraws = 1e-4, 25
	table, exact, draws := sim.Tabulate(parent.Quantile), parent.LMoments(), max(2*runs/len(r.Members), fewestDraws)
	slope := (shortfall(lcv+step, 0) - shortfall(lcv-step, 0)) / (2 * step)
	var t, t3, variance float64
	simulated := make([]float64, draws)
	for _, m := range r.Members {
		weight := m.peaks() / r.peaks
		for i := range simulated {
			s := table.Moments(random, len(m.Excesses))
			t += weight * (s.T() - (s.L2-exact.T()*s.L1)/exact.L1) / float64(draws)
			t3 += weight * (s.T3 - (s.T3-exact.T3)*s.L2/exact.L2) / float64(draws)
			simulated[i] = slope*s.T() - s.T3
		}
		variance += weight * weight * stat.Variance(simulated, nil)
	}
	bias := shortfall(t, t3)
	observed := shortfall(lcv, r.average(func(m lmoment.Moments) float64 { return m.T3 }))
	return (observed - bias) / math.Sqrt(variance*r.dependence())
}
