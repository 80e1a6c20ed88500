package regional

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// benchmarkRegion is synthetic, and of the size of the North Cascades region.
func benchmarkRegion() Region {
	r := make(Region, 19)
	for i := range r {
		r[i] = Site{N: 50 + 5*i/2, Moments: lmoment.Moments{L1: 1, L2: 0.2 + 0.002*float64(i), T3: 0.2, T4: 0.18}}
	}
	return r
}

// plainMoments is the plain way: evaluate the quantile function, sort, and sum.
func plainMoments(parent dist.Distribution, sample []float64, uniform func(i int) float64) lmoment.Moments {
	for i := range sample {
		sample[i] = parent.Quantile(uniform(i))
	}
	slices.Sort(sample)
	return sim.SortedMoments(sample)
}

// race times the contenders in turn, and reports how many times faster than the
// first each of the others is.
func race(b *testing.B, values int, plain func(), names []string, contenders ...func()) {
	b.Helper()
	contenders = append([]func(){plain}, contenders...)
	best := slices.Repeat([]time.Duration{math.MaxInt64}, len(contenders))
	for b.Loop() {
		for i, run := range contenders {
			start := time.Now()
			run()
			best[i] = min(best[i], time.Since(start))
		}
	}
	b.ReportMetric(float64(best[0])/float64(values), "plain-ns/value")
	for i, name := range names {
		b.ReportMetric(float64(best[0])/float64(best[i+1]), name)
	}
}

func BenchmarkTestsAgainstThePlainLoop(b *testing.B) {
	const runs = 2000
	r, rng := benchmarkRegion(), sim.Stream(1)
	plain := func() {
		parent, law, _ := fitKappa(r.Average())
		weights, summaries := r.lengthWeights(), make([]summary, runs)
		sites, buffer := make([]lmoment.Moments, len(r)), make([]float64, 100)
		for run := range summaries {
			for i, site := range r {
				sites[i] = plainMoments(parent, buffer[:site.N], func(int) float64 { return rng.Float64() })
			}
			summaries[run] = summarise(sites, weights)
		}
		if _, err := compare(summarise(r.moments(), weights), summaries, law); err != nil {
			b.Fatal(err)
		}
	}
	on := func(workers int) func() {
		return func() {
			if _, err := r.Test(rng, Effort{runs, workers}); err != nil {
				b.Fatal(err)
			}
		}
	}
	race(b, runs*r.StationYears(), plain, []string{"x-one-core", "x-two-cores"}, on(1), on(2))
}

func plainAccuracy(rng *rand.Rand, a Analysis, r Region) {
	parent, _ := a.fit(r.Average())
	pooling, truth, factors := IndexFlood(r.lengthWeights())[0],
		make([]float64, len(a.AEPs)), make([]float64, len(a.AEPs))
	a.factors(parent, 0, truth)
	sites, buffer, weather := make([]lmoment.Moments, len(r)), make([]float64, 100), make([]float64, 100)
	ratios := make([][]float64, len(r)*len(a.AEPs))
	common, own, refit := math.Sqrt(a.Correlation), math.Sqrt(1-a.Correlation), a.refitter()
	for range a.Effort.Runs {
		for year := range weather {
			weather[year] = common * rng.NormFloat64()
		}
		for i, site := range r {
			sites[i] = plainMoments(parent, buffer[:site.N], func(year int) float64 {
				return distuv.UnitNormal.CDF(weather[year] + own*rng.NormFloat64())
			})
		}
		refit(pooling.average(sites), 0, factors)
		for k := range ratios {
			ratios[k] = append(ratios[k], sites[k/len(truth)].L1*factors[k%len(truth)]/truth[k%len(truth)])
		}
	}
	for _, values := range ratios {
		describe(values, a.Confidence.Tail())
	}
}

func BenchmarkCorrelatedAccuracyAgainstThePlainLoop(b *testing.B) {
	r, rng, a := benchmarkRegion(), sim.Stream(1), analysis(dist.LawGEV, 2000)
	a.Correlation, a.Homogeneous = 0.5, true
	on := func(workers int) func() {
		return func() {
			a.Effort.Workers = workers
			indexFlood(b, a, r)
		}
	}
	race(b, a.Effort.Runs*r.StationYears(), func() {
		plainAccuracy(rng, a, r)
	}, []string{"x-one-core", "x-two-cores"}, on(1), on(2))
}
