package main

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// covered returns the percentage of site intervals that hold the true 10- and
// 100-year floods.
func covered(name method.Name, d design, correlation float64, index regional.Index, regions int) string {
	options, parents := method.DefaultOptions(), d.parents()
	options.AEPs = []gauge.AEP{0.1, 0.01}
	options.IndexFlood.Index, options.IndexFlood.AccuracyRuns, options.IndexFlood.Simulations = index, 500, 50
	held := [2][]float64{make([]float64, regions), make([]float64, regions)}
	sim.Repeat(sim.Stream(1, d.name), regions, *workers, func() func(*rand.Rand, int) {
		return func(rng *rand.Rand, run int) {
			pool := poolOf(drawRecords(rng, parents, d.years, correlation), r1.sites)
			pool.Seed, pool.Likeness = rng.Uint64(), forming.DefaultSettings()
			for site, outcome := range must(pooledMethod(name).FitPool(pool, options, rng)).Sites {
				for i, q := range outcome.Fit.Quantiles {
					if truth := parents[site].Quantile(
						q.AEP.NonExceedance()); q.HasInterval && q.Lower <= truth && truth <= q.Upper {
						held[i][run] += 100 / float64(d.sites)
					}
				}
			}
		}
	})
	return fmt.Sprintf("%.0f, %.0f", stat.Mean(held[0], nil), stat.Mean(held[1], nil))
}

var wide = design{"Wide: L-CV and L-skewness 0.15 to 0.35",
	dist.LawGEV, 15, 50, [2]float64{0.15, 0.35}, [2]float64{0.15, 0.35}}

func coverage() {
	table("Coverage of `regional-ams-gev`", "Region", "Sites", "Years", "Independent", "Correlation 0.5")
	for _, d := range []design{
		r1, r2, wide,
		{"L-CV 0.15 to 0.35, one L-skewness", dist.LawGEV, 15, 50, wide.t, [2]float64{0.25, 0.25}},
		{"Small, as R2", dist.LawGEV, 5, 15, r2.t, r2.t3},
		{"Very skew: L-CV 0.35 to 0.45, L-skewness 0.4 to 0.5", dist.LawGEV,
			15, 40, [2]float64{0.35, 0.45}, [2]float64{0.4, 0.5}},
		{"As R2, but truly logistic", dist.LawLogistic, 15, 30, r2.t, r2.t3},
	} {
		const name, regions = "regional-ams-gev", 1000
		row(d.name, fmt.Sprint(d.sites), fmt.Sprint(d.years),
			covered(name, d, 0, regional.Mean, regions), covered(name, d, 0.5, regional.Mean, regions))
	}
}

func variantCoverage() {
	table("Coverage of the other methods, with correlation 0.5", "Method", "Region", "Coverage")
	row("`regional-ams-gev`, median", "R2", covered("regional-ams-gev", r2, 0.5, regional.Median, 400))
	row("`regional-ams-shape`", "R2", covered("regional-ams-shape", r2, 0.5, regional.Mean, 400))
	network := wide
	network.sites = 4 * r1.sites
	for _, name := range []method.Name{"regional-ams-hierarchy",
		"regional-ams-fractional", "regional-ams-influence", "regional-ams-mapping"} {
		row("`"+string(name)+"`", "Wide, as 60 sites in four regions", covered(name, network, 0.5, regional.Mean, 100))
	}
}
