package lowflow

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

var tenYears = Request{[]ReturnPeriod{10}, gauge.DefaultConfidence}

func draw(rng *rand.Rand, d dist.Distribution, dryShare float64, n int) []float64 {
	minima := make([]float64, n)
	for i := range minima {
		if rng.Float64() >= dryShare {
			minima[i] = d.Quantile(rng.Float64())
		}
	}
	return minima
}

func TestEachLawRecoversAKnownLowFlowAndCoversIt(t *testing.T) {
	for _, c := range []struct {
		law      dist.Law
		truth    dist.Distribution
		dryShare float64
	}{
		{dist.LawLogNormal, dist.LogNormal{LogMean: 3, LogSD: 0.6}, 0},
		{dist.LawLogNormal, dist.LogNormal{LogMean: 3, LogSD: 0.6}, 0.05},
		{dist.LawLogPearson3, dist.LogPearson3{LogMean: 1, LogSD: 0.25, LogSkew: -0.5}, 0},
		{dist.LawWeibull, dist.Weibull{Location: 5, Scale: 20, Shape: 2}, 0},
	} {
		const records = 200
		rng, truth := sim.Stream(1, string(c.law)), c.truth.Quantile((0.1-c.dryShare)/(1-c.dryShare))
		var covered float64
		var values []float64
		for range records {
			estimate, err := Fit(draw(rng, c.truth, c.dryShare, 40), c.law, tenYears, rng)
			if err != nil {
				t.Fatal(err)
			}
			q := estimate.Quantiles[0]
			if values = append(values, q.Value); q.Lower <= truth && truth <= q.Upper {
				covered++
			}
		}
		slices.Sort(values)
		sharedtest.Close(t, string(c.law)+" median estimate", values[records/2], truth, 0.05)
		sharedtest.Near(t, string(c.law)+" coverage", covered/records, 0.9, 0.06)
	}
}

// With logarithms -2 to 2 and five dry years in ten, equation 18.6.10 puts the
// flow of probability 0.75 at the median of the other five.
func TestDryYearsEnterByConditionalProbability(t *testing.T) {
	minima := []float64{0, 0, 0, 0, -0.3, math.Exp(-2), math.Exp(-1), 1, math.E, math.Exp(2)}
	estimate, err := Fit(minima, dist.LawLogPearson3, Request{[]ReturnPeriod{4. / 3, 2, 100}, 0.9}, sim.Stream(1))
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Close(t, "flow", estimate.Quantiles[0].Value, 1, 1e-9)
	if two, hundred := estimate.Quantiles[1],
		estimate.Quantiles[2]; two.Value != 0 || two.Upper <= 0 || hundred.Upper != 0 {
		t.Errorf("2-year %+v, 100-year %+v", two, hundred)
	}
	if len(estimate.Findings) != 1 {
		t.Errorf("warnings = %q", estimate.Findings)
	}
}

func TestARiverThatIsNearlyAlwaysDryHasLowFlowsOfZero(t *testing.T) {
	estimate, err := Fit(append(make([]float64, 18), 1, 2),
		dist.LawWeibull, Request{[]ReturnPeriod{1.05, 10}, 0.9}, sim.Stream(1))
	if err != nil || !slices.Equal(estimate.Quantiles, []Quantile{{ReturnPeriod: 10}}) {
		t.Errorf("got %+v, %v", estimate, err)
	}
}

func TestEstimatesAreOrderedAndNeverNegative(t *testing.T) {
	flows := rapid.OneOf(rapid.SampledFrom([]float64{0, 0.01, 5}), rapid.Float64Range(0.01, 1e4))
	proptest.Check(t, func(t *rapid.T) {
		estimate, _ := Fit(rapid.SliceOfN(flows, 0, 25).Draw(t, "minima"), rapid.SampledFrom(Laws()).Draw(t, "law"),
			Request{[]ReturnPeriod{2, 50}, 0.9}, sim.Stream(1))
		last := math.MaxFloat64
		for _, q := range estimate.Quantiles {
			if !(q.Value >= 0 && q.Value <= last) ||
				q.HasInterval && !(0 <= q.Lower && q.Lower <= q.Value && q.Value <= q.Upper) {
				t.Fatalf("%+v", estimate.Quantiles)
			}
			last = q.Value
		}
	})
}

func record(flows ...float64) (days []gauge.DailyValue) {
	for i, flow := range flows {
		days = append(days, gauge.DailyValue{Day: gauge.Day(i), Value: flow})
	}
	return days
}

func TestFlowDuration(t *testing.T) {
	got := FlowDuration(record(40, 10, 30, 20), []Percent{10, 20, 50, 80, 90})
	if want := []DurationPoint{{20, 40}, {50, 25}, {80, 10}}; !slices.Equal(got, want) {
		t.Errorf("whole record: %v", got)
	}
	got, used := MedianYear(nday.Years{
		{Days: record(1, 2, 3)}, {Days: record(10, 20, 30)}, {Days: record(500, 600, 700)},
		{Days: record(0, 0, 0), ExcludedBecause: "incomplete"},
	}, []Percent{1, 25, 75})
	if want := []DurationPoint{{25, 30}, {75, 10}}; used != 3 || !slices.Equal(got, want) {
		t.Errorf("median of %d years: %v", used, got)
	}
}

func TestAreaRatio(t *testing.T) {
	got := ByAreaRatio(Estimate{Quantiles: []Quantile{{10, 8, 6, 9, true}}}, 0.25, 0.5)
	if got.Quantiles[0] != (Quantile{ReturnPeriod: 10, Value: 4}) || len(got.Findings) != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestOnlyBaseFlowsAWeekApartArePaired(t *testing.T) {
	index := record(9, 8, 3, 2, 2, 50, 40, 30, 20, 1, 2, 1, 60, 70)
	measured := []gauge.DailyValue{{Day: 0, Value: 1}, {Day: 2, Value: 2}, {Day: 4, Value: 3},
		{Day: 7, Value: 4}, {Day: 10, Value: 5}, {Day: 11, Value: 6}, {Day: 99, Value: 7}}
	if got, want := BaseFlows(measured, index), []Pair{{2, 3}, {6, 1}}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestBaseFlowCorrelationRecoversAKnownLowFlowAndCoversIt(t *testing.T) {
	const sites, a, b, noise = 200, -1, 1.2, 0.2
	rng, index := sim.Stream(2), dist.LogNormal{LogMean: 3, LogSD: 0.5}
	truth := dist.LogNormal{LogMean: a + b*3, LogSD: math.Hypot(b*0.5, noise)}.Quantile(0.1)
	var covered, bias float64
	for range sites {
		pairs := make([]Pair, 15)
		for i := range pairs {
			x := 3.3 + 0.8*rng.NormFloat64()
			pairs[i] = Pair{math.Exp(a + b*x + noise*rng.NormFloat64()), math.Exp(x)}
		}
		relation, err := Relate(pairs)
		if err != nil {
			t.Fatal(err)
		}
		estimate, err := relation.ByBaseFlow(draw(rng, index, 0, 40), tenYears, rng)
		if err != nil {
			t.Fatal(err)
		}
		q := estimate.Quantiles[0]
		if bias += math.Log(q.Value/truth) / sites; q.Lower <= truth && truth <= q.Upper {
			covered++
		}
	}
	sharedtest.Near(t, "bias", bias, 0, 0.03)
	sharedtest.Near(t, "coverage", covered/sites, 0.9, 0.06)
}

func TestRelationsThatCannotCarryLowFlowsAreRefused(t *testing.T) {
	pairs := func(site func(x float64) float64) (pairs []Pair) {
		for x := 1.0; x <= 12; x++ {
			pairs = append(pairs, Pair{site(x), x})
		}
		return pairs
	}
	for want, given := range map[string][]Pair{
		"10 are needed": pairs(math.Sqrt)[:9],
		"was dry":       pairs(func(x float64) float64 { return x - 1 }),
		"do not rise":   pairs(func(x float64) float64 { return 1 / x }),
		"70% is needed": pairs(func(x float64) float64 { return x + 30*math.Mod(x, 2) }),
	} {
		if _, err := Relate(given); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
