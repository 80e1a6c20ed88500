package regional

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// gevs returns distributions whose L-CV and L-skewness both run from first to last.
func gevs(tb testing.TB, sites int, first, last float64) (parents []dist.Distribution) {
	tb.Helper()
	for _, t := range floats.Span(make([]float64, sites), first, last) {
		d, err := dist.FitGEV(lmoment.Moments{L1: 1, L2: t, T3: t})
		if err != nil {
			tb.Fatal(err)
		}
		parents = append(parents, d)
	}
	return parents
}

// synthetic draws a region the plain way, with a share of years of zero.
func synthetic(tb testing.TB, rng *rand.Rand, parents []dist.Distribution, n int, correlation, dry float64) (r Region) {
	tb.Helper()
	years, weather := make([]gauge.WaterYear, n), make([]float64, n)
	for i := range years {
		years[i], weather[i] = gauge.WaterYear(1950+i), math.Sqrt(correlation)*rng.NormFloat64()
	}
	for i, parent := range parents {
		values := make([]float64, n)
		for year := range values {
			if f := distuv.UnitNormal.CDF(weather[year] + math.Sqrt(1-correlation)*rng.NormFloat64()); f > dry {
				values[year] = max(parent.Quantile((f-dry)/(1-dry)), 1e-3)
			}
		}
		site, err := NewSite(gauge.SiteID(fmt.Sprintf("s%03d", i)), years, values)
		if err != nil {
			tb.Fatal(err)
		}
		r = append(r, site)
	}
	return r
}

func members(r Region) (all []Member) {
	for _, site := range r {
		all = append(all, Member{Site: site})
	}
	return all
}

func TestCriticalDiscordancyIsTable31(t *testing.T) {
	for i, want := range []float64{1.333, 1.648, 1.917, 2.140, 2.329, 2.491, 2.632, 2.757, 2.869, 2.971, 3, 3} {
		sharedtest.Near(t, fmt.Sprint(5+i, " sites"), make(Region, 5+i).CriticalDiscordancy(), want, 6e-4)
	}
}

func TestSmallAndSingularRegionsGetAReason(t *testing.T) {
	r := synthetic(t, sim.Stream(1), gevs(t, 4, 0.2, 0.2), 30, 0, 0)
	for reason, region := range map[string]Region{
		"at least 5 sites": r, "one plane": slices.Repeat(r[:3], 3),
		"copies": slices.Repeat(r[:1], 7), "fewer than two": r[:1],
	} {
		s := Screen(sim.Stream(1), members(region), Policy{Effort: Effort{Runs: 100}})
		if s.Members[0].Discordancy != nil || !strings.Contains(fmt.Sprint(s.Findings), reason) {
			t.Errorf("want %q, got %v", reason, s.Findings)
		}
	}
}

func TestDiscordantSiteIsFlaggedAndDroppedOnlyOnRequest(t *testing.T) {
	r := synthetic(t, sim.Stream(2), append(gevs(t, 14, 0.2, 0.2), gevs(t, 2, 0.6, 0.6)[0]), 60, 0, 0)
	for _, drop := range []bool{false, true} {
		s := Screen(sim.Stream(1), members(r), Policy{Effort: Effort{Runs: 500}, DropDiscordant: drop})
		_, _, weights := s.Weighted(DefaultWeighting())
		if !s.Members[14].Discordant || (weights[14] == 0) != drop || (s.Tests.Verdict() == Heterogeneous) == drop {
			t.Errorf("drop %v: D %.2f, weight %.3f, H1 %.2f", drop, *s.Members[14].Discordancy, weights[14], s.Tests.H1)
		}
	}
}

func TestWeights(t *testing.T) {
	for rule, want := range map[WeightRule]float64{ByLength: 0.2, Equally: 0.5, Capped: 12.5 / (12.5 + 20)} {
		sharedtest.Near(t, string(rule), Weighting{rule, 25}.Weights(Region{{N: 25}, {N: 100}})[0], want, 1e-12)
	}
}

func TestCorrelationIsRecovered(t *testing.T) {
	for _, want := range []float64{0, 0.3, 0.8} {
		got, _ := synthetic(t, sim.Stream(3), gevs(t, 12, 0.4, 0.4), 1500, want, 0).Correlation()
		sharedtest.Near(t, "correlation", got, want, 0.03)
	}
	apart := synthetic(t, sim.Stream(3), gevs(t, 2, 0.2, 0.2), 30, 0.9, 0)
	for i := range apart[1].Years {
		apart[1].Years[i] += 30
	}
	if _, known := apart.Correlation(); known {
		t.Error("sites that share no year have a correlation")
	}
}

func TestBivariateDistanceIsTheLeastOnTheCurve(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		sd3, sd4 := rapid.Float64Range(0.005, 0.1).Draw(t, "sd3"), rapid.Float64Range(0.005, 0.1).Draw(t, "sd4")
		e := Ellipse{
			rapid.Float64Range(-0.2, 0.6).Draw(t, "t3"), rapid.Float64Range(0, 0.5).Draw(t, "t4"),
			sd3 * sd3, sd4 * sd4, sd3 * sd4 * rapid.Float64Range(-0.5, 0.9).Draw(t, "correlation"),
		}
		want := math.Inf(1)
		for t3 := -0.9; t3 < 0.99; t3 += 1e-4 {
			want = min(want, e.distance(t3, dist.LawLogistic.Tau4(t3)))
		}
		if got := e.distanceToCurve(dist.LawLogistic); math.Abs(got-want) > 1e-3*(1+want) {
			t.Fatalf("distance %g, want %g", got, want)
		}
	})
}

func TestBivariateDistanceWhereTheCurvePassesTwice(t *testing.T) {
	const sd3, sd4 = 0.1, 0.015625
	e := Ellipse{0.03125, 0.375, sd3 * sd3, sd4 * sd4, sd3 * sd4 / 2}
	sharedtest.Near(t, "distance", e.distanceToCurve(dist.LawLogistic), 22.7729, 1e-3)
}

func TestChoiceOfLaw(t *testing.T) {
	split := []Candidate{{dist.LawLogistic, -0.5, 3}, {dist.LawGEV, 1.7, 1}}
	none := []Candidate{{dist.LawGEV, 1.7, 4.7}}
	for _, c := range []struct {
		tests     Tests
		criterion Criterion
		want      dist.Law
	}{
		{Tests{Candidates: split}, ByZ, dist.LawLogistic},
		{Tests{Candidates: split}, ByBivariate, dist.LawGEV},
		{Tests{Candidates: none, Parent: dist.LawKappa}, ByZ, dist.LawKappa},
		{Tests{Candidates: none, Parent: dist.LawLogistic}, ByBivariate, dist.LawWakeby},
		{Tests{Candidates: none, Parent: dist.LawKappa, Heterogeneity: Heterogeneity{H1: 3}}, ByZ, dist.LawWakeby},
	} {
		if got, reason := c.tests.Choose(c.criterion); got != c.want {
			t.Errorf("chose %s, not %s: %s", got, c.want, reason)
		}
	}
}

func TestEveryLawGivesACurveInsideItsBounds(t *testing.T) {
	r := synthetic(t, sim.Stream(4), gevs(t, 10, 0.2, 0.2), 80, 0, 0)
	for _, law := range dist.Laws() {
		a := analysis(law, 100)
		a.Index, a.Homogeneous = Median, law == dist.LawLogPearson3
		curve := indexFlood(t, a, r)
		sharedtest.Near(t, string(law)+": median flood", curve.Sites[3][0].Value, r[3].Median, 1e-12)
		for _, q := range curve.Sites[3] {
			if !q.HasInterval || !(q.Lower < q.Value && q.Value < q.Upper) || !(q.RMSE > 0) {
				t.Errorf("%s: %+v", law, q)
			}
		}
	}
}

func TestInterpolatedLogPearsonIsNearTheFit(t *testing.T) {
	e, m := analysis(dist.LawLogPearson3, 0).Estimator, lmoment.Moments{L1: 1, L2: 0.313, T3: 0.285}
	d, err := e.fit(m)
	got, want := make([]float64, len(e.AEPs)), make([]float64, len(e.AEPs))
	if err != nil || !e.refitter()(m, 0, got) {
		t.Fatal("no fit: ", err)
	}
	e.factors(d, 0, want)
	for i := range want {
		sharedtest.Close(t, "growth factor", got[i], want[i], 0.003)
	}
}

func TestZerosAreMixedInAsInTheBook(t *testing.T) {
	const dry = 0.6
	parents := gevs(t, 10, 0.25, 0.25)
	curve := indexFlood(t, analysis(dist.LawGEV, 100), synthetic(t, sim.Stream(5), parents, 1500, 0, dry))
	sharedtest.Near(t, "share of zeros", curve.ZeroShare, dry, 0.015)
	sharedtest.Near(t, "2-year factor", curve.Growth[0].Value, 0, 0)
	sharedtest.Close(t, "100-year factor", curve.Growth[5].Value, parents[0].Quantile(1-0.01/(1-dry)), 0.03)
}

func TestWakebyBoundedAtZeroTakesOverInADryRegion(t *testing.T) {
	want := dist.Wakeby{Alpha: 0.6, Beta: 2, Gamma: 0.64, Delta: 0.2}
	s := Screening{Law: dist.LawGEV, Pooled: Region{{N: 30, Moments: want.LMoments()}}}
	if e, _ := s.Best(Estimator{}); e.Law != dist.LawGEV {
		t.Errorf("without zeros the law is %s", e.Law)
	}
	s.Pooled[0].Zeros = 3
	e, _ := s.Best(Estimator{})
	got, err := e.fit(s.Pooled.Average())
	if err != nil {
		t.Fatal(err)
	}
	for i, p := range got.Parameters() {
		sharedtest.Near(t, p.Name, p.Value, want.Parameters()[i].Value, 1e-9)
	}
}

func TestResultsIgnoreTheWorkerCount(t *testing.T) {
	r := synthetic(t, sim.Stream(6), gevs(t, 8, 0.2, 0.3), 30, 0.5, 0.1)
	run := func(workers int) (Tests, Curve) {
		a := analysis(dist.LawGEV, 300)
		a.Correlation, a.Effort.Workers = 0.5, workers
		tests, err := r.Test(sim.Stream(1), a.Effort)
		if err != nil {
			t.Fatal(err)
		}
		return tests, indexFlood(t, a, r)
	}
	tests, curve := run(1)
	if otherTests, otherCurve := run(5); !reflect.DeepEqual(tests, otherTests) ||
		!reflect.DeepEqual(curve, otherCurve) {
		t.Error("five workers changed the result")
	}
}

// Table 7.2 and Table 8.2, region R2.
func TestSimulatedRMSEIsThatOfTheBook(t *testing.T) {
	model := Model{Sites: slices.Repeat(Region{{N: 30}}, 15), Parents: gevs(t,
		15, 0.2, 0.3), Assign: func(_ *rand.Rand, parents []uint8) {
		for i := range parents {
			parents[i] = uint8(i)
		}
	}}
	e, weights := Estimator{Law: dist.LawGEV, Index: Mean, AEPs: []gauge.AEP{0.1, 0.01, 0.001}},
		model.Sites.lengthWeights()
	indexFlood := model.Simulate(sim.Stream(7), Effort{Runs: 10000}, e, IndexFlood(weights), 0.9)
	shape := model.Simulate(sim.Stream(7), Effort{Runs: 10000}, e, ShapeOnly(weights), 0.9)
	var got [6]float64
	for site := range weights {
		for i, a := range append(indexFlood.Site(0, site), shape.Site(site, site)...) {
			got[i] += 100 * a.RMSE / 15
		}
	}
	for i, want := range []float64{10.2, 15.7, 23.0, 12.7, 17.1, 22.3} {
		sharedtest.Near(t, "RMSE", got[i], want, 0.3)
	}
}

func TestSiteIntervalsHoldTheTruthInAHeterogeneousCorrelatedRegion(t *testing.T) {
	const regions = 120
	rng, parents, a := sim.Stream(8), gevs(t, 10, 0.15, 0.35), analysis(dist.LawGEV, 200)
	a.AEPs = []gauge.AEP{0.01}
	var held float64
	for range regions {
		r := synthetic(t, rng, parents, 40, 0.5, 0)
		a.Correlation, _ = r.Correlation()
		for i, site := range a.Estimate(rng, r, IndexFlood(r.lengthWeights()))[0].Sites {
			if truth := parents[i].Quantile(0.99); site[0].Lower < truth && truth < site[0].Upper {
				held += 1.0 / regions / float64(len(r))
			}
		}
	}
	sharedtest.Near(t, "coverage", held, 0.9, 0.05)
}

func TestSelectionAgreesWithSorting(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 200).Draw(t, "values")
		k := rapid.IntRange(0, len(values)-1).Draw(t, "k")
		if want := slices.Sorted(slices.Values(values))[k]; sim.Nth(values, k) != want {
			t.Fatalf("want %g", want)
		}
	})
}

func TestAwkwardRecordsGiveNumbersOrReasons(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		var r Region
		for _, values := range rapid.SliceOfN(
			rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1e-9, 1, 1, 2, 3, 1e9}), 4, 12), 1, 7).Draw(t, "records") {
			years := make([]gauge.WaterYear, len(values))
			for i := range years {
				years[i] = gauge.WaterYear(i)
			}
			if site, err := NewSite("", years, values); err == nil {
				r = append(r, site)
			}
		}
		s := Screen(sim.Stream(1), members(r), Policy{Effort: Effort{Runs: 50}})
		a := analysis(rapid.SampledFrom([]dist.Law{"gev", "glo", "gno", "gum", "wak"}).Draw(t, "law"), 50)
		a.Index = rapid.SampledFrom([]Index{Mean, Median}).Draw(t, "index")
		text := fmt.Sprint(s.Tests)
		if len(r) > 0 {
			a.Correlation, _ = r.Correlation()
			curve := a.Estimate(sim.Stream(1), r, IndexFlood(r.lengthWeights()))[0]
			text += fmt.Sprint(curve.Growth, curve.Sites)
		}
		if strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Fatal(text)
		}
	})
}

func TestH1WithoutASiteIsThatOfTheSmallerRegion(t *testing.T) {
	rng, effort := rand.New(rand.NewPCG(4, 4)), Effort{Runs: 20000, Workers: 1}
	r := synthetic(t, rng, append(gevs(t, 12, 0.2, 0.22), gevs(t, 2, 0.33, 0.4)...), 50, 0, 0)
	whole, err := r.Test(rng, effort)
	if err != nil || len(whole.H1Without) != len(r) {
		t.Fatalf("got %+v, %v", whole, err)
	}
	for i, got := range whole.H1Without {
		smaller, _ := slices.Delete(slices.Clone(r), i, i+1).Test(rng, effort)
		sharedtest.Near(t, "H1", got, smaller.H1, 0.1*whole.H1)
	}
}
