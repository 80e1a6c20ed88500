package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// bothEstimates gives each site's flood by the regional GEV, and by Bulletin 17B
// with a map skew.
func bothEstimates(rng *rand.Rand, records [][]float64, mapSkew float64, aep gauge.AEP) (estimates [2][]float64) {
	options, pool := method.DefaultOptions(), poolOf(records, len(records))
	options.AEPs, options.Confidence = []gauge.AEP{aep}, 0
	choices := bulletin17.Choices{RegionalSkew: &mapSkew, RegionalSkewMSE: new(bulletin17.NationalSkewMSE)}
	for i, outcome := range must(pooledMethod("regional-ams-gev").FitPool(pool, options, rng)).Sites {
		var peaks []bulletin17.Peak
		for _, m := range pool.Samples[i].Maxima {
			peaks = append(peaks, bulletin17.Peak{Peak: m.Peak, Year: m.Year})
		}
		fit := must(bulletin17.Fit17B(must(bulletin17.NewRecord(peaks, bulletin17.Knowledge{})),
			bulletin17.Options{Choices: choices, AEPs: options.AEPs}))
		estimates[0], estimates[1] = append(estimates[0], outcome.Fit.Quantiles[0].Value),
			append(estimates[1], fit.Quantiles[0].Value)
	}
	return estimates
}

// compareRMSE prints the regional average relative RMSE of both methods.
func compareRMSE(
	name, book string, aep gauge.AEP, mapSkew float64, truth [2][]float64, draw func(*rand.Rand) [][]float64,
) {
	const runs = 2000
	estimates := make([][2][]float64, runs)
	sim.Repeat(sim.Stream(1, name), runs, *workers, func() func(*rand.Rand, int) {
		return func(rng *rand.Rand, run int) { estimates[run] = bothEstimates(rng, draw(rng), mapSkew, aep) }
	})
	var rmse [2]float64
	for m := range rmse {
		for site, want := range truth[m] {
			var squares float64
			for _, run := range estimates {
				miss := run[m][site]/want - 1
				squares += miss * miss
			}
			rmse[m] += 100 * math.Sqrt(squares/runs) / float64(len(truth[m]))
		}
	}
	row(name, fmt.Sprint(aep.NonExceedance()), fmt.Sprintf("%.1f", rmse[0]),
		fmt.Sprintf("%.1f", rmse[1]), fmt.Sprintf("%.1f", rmse[1]/rmse[0]), book)
}

func againstBulletin17() {
	table("Table 8.3", "Region", "F", "Regional GEV", "Bulletin 17B", "Ratio", "The book's")
	const scale = 1000 // Bulletin 17B works in whole cubic feet per second.
	for _, d := range []design{
		{"L-CV varies", dist.LawLogPearson3, 20, 30, [2]float64{0.205, 0.395}, [2]float64{0.3, 0.3}},
		{"L-CV and L-skewness vary", dist.LawLogPearson3, 20, 30, [2]float64{0.197, 0.403}, [2]float64{0.197, 0.403}},
	} {
		const aep, regions = gauge.AEP(0.002), 200
		parents, rng := d.parents(), sim.Stream(1, d.name)
		var truth, skews []float64
		for i, parent := range parents {
			lp3, _ := parent.(dist.LogPearson3)
			lp3.LogMean += math.Log10(scale)
			parents[i], truth, skews = lp3, append(truth, lp3.Quantile(aep.NonExceedance())), append(skews, lp3.LogSkew)
		}
		draw := func(rng *rand.Rand) [][]float64 { return drawRecords(rng, parents, d.years, 0) }
		var h1 float64
		for range regions {
			h1 += must(regionOf(draw(rng)).Test(rng, regional.Effort{Runs: 500, Workers: *workers})).H1 / regions
		}
		compareRMSE(fmt.Sprintf("Synthetic, %s, mean H1 %.1f", d.name, h1),
			"17.2, 35.5, 2.1", aep, stat.Mean(skews, nil), [2][]float64{truth, truth}, draw)
	}
	resampleMichigan()
}

// resampleMichigan draws 20 years from each record, and measures each method
// against its own estimate from the whole records.
func resampleMichigan() {
	const aep, years = 0.01, 20
	var records [][]float64
	var skews []float64
	files := must(filepath.Glob(filepath.Join(*shared, "data", "michigan", "peaks", "*")))
	for _, site := range must(source.ReadRegion(filepath.Join(*shared,
		"reference", "at-site", "michigan-lmoments.csv"), source.Hints{})).Moments {
		for _, file := range files {
			if !strings.Contains(filepath.Base(file), string(site.Site)) {
				continue
			}
			maxima, _ := ams.Extract(must(source.ReadSample(file, source.Hints{})).Peaks, nil, ams.DefaultOptions())
			var logs []float64
			for _, value := range maxima.Values() {
				logs = append(logs, math.Log(value))
			}
			records, skews = append(records, maxima.Values()), append(skews, stat.Skew(logs, nil))
		}
	}
	mapSkew := stat.Mean(skews, nil)
	compareRMSE(fmt.Sprintf("Michigan, %d gauges resampled", len(records)),
		"19.6, 37.4, 1.9 and 18.6, 41.7, 2.2", aep, mapSkew,
		bothEstimates(sim.Stream(1), records, mapSkew, aep), func(rng *rand.Rand) [][]float64 {
			drawn := make([][]float64, len(records))
			for i, values := range records {
				for range years {
					drawn[i] = append(drawn[i], values[rng.IntN(len(values))])
				}
			}
			return drawn
		})
}
