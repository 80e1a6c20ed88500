package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func gev(k float64) func(float64) float64 {
	return func(f float64) float64 { return (1 - math.Pow(-math.Log(f), k)) / k }
}

func logistic(f float64) float64 { return math.Log(f / (1 - f)) }

func quantileFunctions() map[string]func(float64) float64 {
	return map[string]func(float64) float64{
		"heavy GEV": gev(-0.5), "bounded GEV": gev(0.4), "logistic": logistic, "normal": distuv.UnitNormal.Quantile,
	}
}

func plainMoments(tb testing.TB, rng *rand.Rand, quantile func(float64) float64, n int) lmoment.Moments {
	tb.Helper()
	sample := make([]float64, n)
	for i := range sample {
		sample[i] = quantile(rng.Float64())
	}
	m, err := lmoment.Sample(sample)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func fields(m lmoment.Moments) [5]float64 { return [5]float64{m.L1, m.L2, m.T3, m.T4, m.T5} }

// sameLaw applies the two-sample Kolmogorov-Smirnov test, at a level of 1e-4,
// to each L-moment.
func sameLaw(t *testing.T, runs int, first, second func() lmoment.Moments) {
	t.Helper()
	var a, b [5][]float64
	for range runs {
		x, y := fields(first()), fields(second())
		for r := range a {
			a[r], b[r] = append(a[r], x[r]), append(b[r], y[r])
		}
	}
	for r := range a {
		slices.Sort(a[r])
		slices.Sort(b[r])
		if d := stat.KolmogorovSmirnov(a[r], nil, b[r], nil); !(d < 2.23*math.Sqrt(2/float64(runs))) {
			t.Errorf("L-moment %d: the distributions are %.4f apart", r+1, d)
		}
	}
}

func TestKernelAndPlainWayGiveOneSamplingDistribution(t *testing.T) {
	for name, quantile := range quantileFunctions() {
		t.Run(name, func(t *testing.T) {
			table, rng := Tabulate(quantile), Stream(1, name)
			for _, n := range []int{5, 70} {
				sameLaw(t, 6000,
					func() lmoment.Moments { return table.Moments(rng, n) },
					func() lmoment.Moments { return plainMoments(t, rng, quantile, n) })
			}
		})
	}
}

func TestTableFollowsTheQuantileFunctionIntoBothTails(t *testing.T) {
	const n = 200_000
	uniforms, sample := make([]float64, n), make([]float64, n)
	Tabulate(func(f float64) float64 { return -math.Log1p(-f) }).Sorted(Stream(2), uniforms)
	for name, quantile := range quantileFunctions() {
		Tabulate(quantile).Sorted(Stream(2), sample)
		if !slices.IsSorted(sample) {
			t.Errorf("%s: the sample is not sorted", name)
		}
		for i, y := range uniforms {
			want, tolerance := quantile(-math.Expm1(-y)), 2e-5
			if y > 8 {
				tolerance = 2e-4
			}
			if !(math.Abs(sample[i]-want) <= tolerance*(1+math.Abs(want))) {
				t.Fatalf("%s at y = %g: %g, want %g", name, y, sample[i], want)
			}
		}
	}
}

func TestExponentialIsTheNegativeLogarithm(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		random := rapid.Uint64().Draw(t, "bits")
		want := -math.Log(float64(random>>11|1) / (1 << 53))
		if got := exponential(random); math.Abs(got-want) > 5e-7 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

func TestMomentsAreThoseOfTheSortedSample(t *testing.T) {
	table := Tabulate(gev(-0.2))
	for _, n := range []int{2, 3, 4, 5, 63, 64, 65, 1000} {
		sample := make([]float64, n)
		table.Sorted(Stream(3), sample)
		want, err := lmoment.Sample(sample)
		if err != nil {
			t.Fatal(err)
		}
		for r, value := range fields(want) {
			sharedtest.Near(t, "Moments", fields(table.Moments(Stream(3), n))[r], value, 1e-10)
			sharedtest.Near(t, "SortedMoments", fields(SortedMoments(sample))[r], value, 1e-10)
		}
	}
	if got := SortedMoments([]float64{0.1, 0.1, 0.1, 0.1, 0.1}); got.L2 != 0 || got.T3 != 0 {
		t.Errorf("equal values gave %+v", got)
	}
}

func TestKernelDoesNotAllocate(t *testing.T) {
	table, rng := Tabulate(logistic), Stream(4)
	if n := testing.AllocsPerRun(100, func() { table.Moments(rng, 100) }); n != 0 {
		t.Errorf("%v allocations a sample", n)
	}
}

func TestStreamsDependOnSeedAndLabels(t *testing.T) {
	seen := map[uint64]bool{}
	for _, rng := range []*rand.Rand{Stream(1), Stream(2), Stream(1, "ab"), Stream(1, "a", "b"), Stream(1, "ab", "")} {
		seen[rng.Uint64()] = true
	}
	if len(seen) != 5 || !seen[Stream(1, "ab").Uint64()] {
		t.Errorf("streams collide or do not repeat: %v", seen)
	}
}

func TestRepeatIgnoresTheWorkerCount(t *testing.T) {
	draw := func(workers int) []float64 {
		values := make([]float64, 1013)
		Repeat(Stream(5), len(values), workers, func() func(*rand.Rand, int) {
			return func(rng *rand.Rand, run int) { values[run] = 1 + rng.Float64() }
		})
		return values
	}
	want := draw(1)
	if sorted := slices.Sorted(slices.Values(want)); sorted[0] == 0 || len(slices.Compact(sorted)) != len(want) {
		t.Error("a run was skipped or repeated another")
	}
	for _, workers := range []int{0, 2, 7} {
		if !slices.Equal(draw(workers), want) {
			t.Errorf("%d workers changed the result", workers)
		}
	}
}

func BenchmarkMoments(b *testing.B) {
	const n = 50
	table, rng := Tabulate(gev(-0.1)), Stream(6)
	for b.Loop() {
		table.Moments(rng, n)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/value")
}
