package sim

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func yearsFrom(first, n int) []int {
	years := make([]int, n)
	for i := range years {
		years[i] = first + i
	}
	return years
}

func TestCorrelationLeavesEachSiteItsOwnLaw(t *testing.T) {
	const n = 40
	quantile, rng := gev(-0.2), Stream(7)
	table, years, sample := Tabulate(quantile), NewYears(n, 0.6), make([]float64, n)
	sameLaw(t, 6000, func() lmoment.Moments {
		years.Renew(rng)
		years.Sorted(rng, table, yearsFrom(0, n), sample)
		if !slices.IsSorted(sample) {
			t.Fatal("the sample is not sorted")
		}
		return SortedMoments(sample)
	}, func() lmoment.Moments { return plainMoments(t, rng, quantile, n) })
}

func TestSitesAreCorrelatedInTheYearsTheyShare(t *testing.T) {
	const n, runs, correlation = 20, 20000, 0.6
	table, rng := Tabulate(distuv.UnitNormal.Quantile), Stream(8)
	years, sample := NewYears(2*n, correlation), make([]float64, n)
	var means [3][]float64
	for range runs {
		years.Renew(rng)
		for site := range means {
			years.Sorted(rng, table, yearsFrom(site*n/2, n), sample)
			means[site] = append(means[site], stat.Mean(sample, nil))
		}
	}
	noise := 4 / math.Sqrt(runs)
	sharedtest.Near(t, "half the years shared", stat.Correlation(means[0], means[1], nil), correlation/2, noise)
	sharedtest.Near(t, "no years shared", stat.Correlation(means[0], means[2], nil), 0, noise)
}

func TestScoresBecomeTheQuantilesOfTheirProbabilities(t *testing.T) {
	for name, quantile := range quantileFunctions() {
		scores := floats.Span(make([]float64, 2001), -5.5, 5.5)
		values, buckets := slices.Clone(scores), make([]int32, len(scores))
		transform(Tabulate(quantile), values, buckets, make([]int32, 102))
		for i, score := range scores {
			want := quantile(distuv.UnitNormal.CDF(score))
			sharedtest.Near(t, name, values[i], want, 2e-4*(1+math.Abs(want)))
		}
		if !slices.IsSorted(buckets) {
			t.Error("the buckets are out of order")
		}
	}
}

func TestTabulatedNormalIsNearTheExactOne(t *testing.T) {
	for piece := exactPieces; piece < 1<<uniformBits-exactPieces; piece++ {
		want := distuv.UnitNormal.Quantile((float64(piece) + 0.25) / (1 << uniformBits))
		sharedtest.Near(t, "score", normalPieces()[piece].at(1<<29), want, 1e-4)
	}
}

func BenchmarkCorrelatedMoments(b *testing.B) {
	const n = 70
	table, rng := Tabulate(gev(-0.1)), Stream(9)
	years, span, sample := NewYears(n, 0.6), yearsFrom(0, n), make([]float64, n)
	years.Renew(rng)
	for b.Loop() {
		years.Sorted(rng, table, span, sample)
		SortedMoments(sample)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/value")
}
