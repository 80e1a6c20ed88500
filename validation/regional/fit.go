package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/weibull"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// trueLawShares returns how often, in percent, Z and then the bivariate test accept
// and choose the true law among the four that Kjeldsen and Prosdocimi (2015) try.
func trueLawShares(law dist.Law, t, t3 float64) (shares [4]float64) {
	const regions, sites, years = 1000, 21, 30
	parent := sim.Tabulate(must(law.Fit(lmoment.Moments{L1: 1, L2: t, T3: t3})).Quantile)
	tests := make([]regional.Tests, regions)
	sim.Repeat(sim.Stream(1, string(law), fmt.Sprint(t)), regions, *workers, func() func(*rand.Rand, int) {
		return func(rng *rand.Rand, run int) {
			r := make(regional.Region, sites)
			for i := range r {
				r[i] = regional.Site{N: years, Moments: parent.Moments(rng, years)}
			}
			tests[run] = must(r.Test(rng, regional.Effort{Runs: 500, Workers: 1}))
		}
	})
	for _, test := range tests {
		test.Candidates = test.Candidates[:4]
		own := test.Candidates[slices.Index(regional.CandidateLaws(), law)]
		for i, criterion := range []regional.Criterion{regional.ByZ, regional.ByBivariate} {
			if criterion.Accepts(own) {
				shares[2*i] += 100.0 / regions
			}
			if chosen, _ := test.Choose(criterion); chosen == law {
				shares[2*i+1] += 100.0 / regions
			}
		}
	}
	return shares
}

func testsOfFit() {
	// The diagonals of the paper's Tables 1 and 2.
	paper := [3][4][4]int{
		{{75, 73, 85, 79}, {87, 52, 96, 56}, {88, 45, 96, 45}, {88, 16, 95, 16}},
		{{78, 72, 82, 73}, {93, 51, 95, 50}, {92, 33, 96, 37}, {89, 65, 95, 72}},
		{{84, 73, 84, 64}, {94, 47, 94, 54}, {95, 54, 96, 64}, {93, 81, 95, 87}},
	}
	table("Kjeldsen and Prosdocimi, Tables 1 and 2", "L-CV, L-skewness", "True law",
		"Z accepts", "Z chooses", "Bivariate accepts", "Bivariate chooses")
	for i, ratios := range [][2]float64{{0.1, 0.05}, {0.2, 0.2}, {0.3, 0.3}} {
		for j, law := range regional.CandidateLaws()[:4] {
			cells := []string{fmt.Sprintf("%g, %g", ratios[0], ratios[1]), string(law)}
			for k, share := range trueLawShares(law, ratios[0], ratios[1]) {
				cells = append(cells, fmt.Sprintf("%.0f (%d)", share, paper[i][j][k]))
			}
			row(cells...)
		}
	}
}

func weibullGain() {
	const runs, sites, years = 10_000, 5, 50
	probabilities := []float64{0.1, 0.5, 0.7826, 0.9, 0.99, 0.999}
	parents := slices.Repeat([]dist.Distribution{dist.Weibull{Scale: 1, Shape: 2}}, sites)
	table("Gain from pooling in the regional Weibull model",
		"Estimator", "q = 0.1", "0.5", "0.7826", "0.9", "0.99", "0.999")
	for _, e := range []weibull.Estimator{weibull.Likelihood, weibull.Moments, weibull.PWM} {
		pooled, alone := make([]weibull.Site, runs), make([]weibull.Site, runs)
		sim.Repeat(sim.Stream(1, "weibull"), runs, *workers, func() func(*rand.Rand, int) {
			return func(rng *rand.Rand, run int) {
				records := drawRecords(rng, parents, years, 0)
				pooled[run], alone[run] = must(e.Fit(records)).At(records[0]), must(e.Fit(records[:1])).At(records[0])
			}
		})
		cells := []string{string(e)}
		for _, q := range probabilities {
			var stated [2]float64
			var estimates [2][]float64
			for i, fits := range [][]weibull.Site{pooled, alone} {
				for _, site := range fits {
					stated[i], estimates[i] = stated[i]+site.Variance(q), append(estimates[i], site.Quantile(q))
				}
			}
			percent := func(ratio float64) float64 { return math.Round(100*(1-ratio)) + 0 }
			cells = append(cells, fmt.Sprintf("%.0f (%.0f)", percent(
				stat.Variance(estimates[0], nil)/stat.Variance(estimates[1], nil)), percent(stated[0]/stated[1])))
		}
		row(cells...)
	}
}
