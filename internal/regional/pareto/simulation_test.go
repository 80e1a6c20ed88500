package pareto_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/pareto/synthetic"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func stream(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func TestRegionalShapeAndEffectiveSites(t *testing.T) {
	for _, correlation := range []float64{0, 0.6} {
		design, random := synthetic.Design{
			Sites: 10, Years: 40, Rate: 3, Shape: -0.1, Correlation: correlation,
		}, stream(1)
		var shapes, effective []float64
		for range 400 {
			region := must(synthetic.Pool(design.Draw(random)))
			shapes, effective = append(shapes, region.Shape), append(effective, region.EffectiveSites)
		}
		const siteVariance = 1.3344 / 120
		sharedtest.Near(t, "shape", stat.Mean(shapes, nil), -0.1, 0.012)
		// Stedinger's formula is an approximation, good to about a fifth.
		sharedtest.Close(t, "effective sites", stat.Mean(effective, nil), siteVariance/stat.Variance(shapes, nil), 0.2)
	}
}

func TestIntervalsCover(t *testing.T) {
	design, random := synthetic.Design{
		Sites: 12, Years: 30, Rate: 3, Shape: -0.1, ShapeSpread: 0.07, Correlation: 0.3,
	}, stream(2)
	covered, trials := map[string]float64{}, map[string]float64{}
	aeps := []gauge.AEP{0.01}
	for range 300 {
		sites := design.Draw(random)
		region := must(synthetic.Pool(sites))
		bayes := must(region.Bayes(nil))
		for i, site := range sites {
			score := func(name string, q []gauge.Quantile) {
				trials[name]++
				if truth := site.Annual.Quantile(0.99); q[0].Lower <= truth && truth <= q[0].Upper {
					covered[name]++
				}
			}
			prior := must(bayes.Prior(i))
			score("index flood", region.IndexFlood(i).Quantiles(aeps, 0.9))
			score("linear", prior.Linear().Quantiles(aeps, 0.9))
			if i < 2 {
				score("parametric", must(prior.Parametric(random)).Quantiles(aeps, 0.9))
			}
		}
	}
	for name := range trials {
		sharedtest.Near(t, name, covered[name]/trials[name], 0.9, 0.03)
	}
}

func TestTestsHoldTheirLevelAndHavePower(t *testing.T) {
	const runs = 600
	rejections := func(spread float64) (homogeneity, pareto, lognormal float64) {
		design, random := synthetic.Design{Sites: 10, Years: 30, Rate: 3, Shape: -0.1, ShapeSpread: spread}, stream(3)
		rejected := func(p float64) float64 {
			if p < 0.1 {
				return 1.0 / runs
			}
			return 0
		}
		for range runs {
			region := must(synthetic.Pool(design.Draw(random)))
			homogeneity += rejected(region.Homogeneity.PValue)
			if spread == 0 {
				tests := region.TestFit(60, random)
				if tests[0].Law != dist.LawPareto || tests[3].Law != dist.LawLogNormal {
					t.Fatalf("got %+v", tests)
				}
				pareto, lognormal = pareto+rejected(tests[0].PValue), lognormal+rejected(tests[3].PValue)
			}
		}
		return homogeneity, pareto, lognormal
	}
	homogeneity, pareto, lognormal := rejections(0)
	sharedtest.Near(t, "homogeneity test's level", homogeneity, 0.1, 0.05)
	sharedtest.Near(t, "fit test's level", pareto, 0.1, 0.05)
	sharedtest.Near(t, "fit test's power", lognormal, 1, 0.05)
	homogeneity, _, _ = rejections(0.2)
	// The statistic is then 3.7 times a chi-square with 9 degrees of freedom.
	sharedtest.Near(t, "homogeneity test's power", homogeneity, 0.91, 0.05)
}

// From n whole simulated regions, Z would have a variance of (1 + Z²/2)/n.
func TestTheFitTestIsAsSteadyAsWholeRegionsWouldMakeIt(t *testing.T) {
	const regions = 500
	random := stream(4)
	region := must(synthetic.Pool(synthetic.Design{Sites: 20, Years: 30, Rate: 3, Shape: -0.1}.Draw(random)))
	var scores [4][]float64
	for range 60 {
		for i, test := range region.TestFit(regions, random) {
			scores[i] = append(scores[i], test.Z)
		}
	}
	for i := range scores {
		z, variance := stat.MeanVariance(scores[i], nil)
		if whole := (1 + z*z/2) / regions; variance > whole {
			t.Errorf("law %d: Z of %.2f has a variance of %.2g, against %.2g", i, z, variance, whole)
		}
	}
}

func TestPriorDoesNotFollowTheSiteItself(t *testing.T) {
	sites := synthetic.Design{Sites: 10, Years: 30, Rate: 3, Shape: -0.1}.Draw(stream(4))
	before := must(must(must(synthetic.Pool(sites)).Bayes(nil)).Prior(0))
	floats.Scale(3, sites[0].Excesses)
	after := must(must(must(synthetic.Pool(sites)).Bayes(nil)).Prior(0))
	sharedtest.Close(t, "prior mean", after.Mean.Value, before.Mean.Value, 1e-8)
	sharedtest.Close(t, "prior variance", after.Mean.Variance, before.Mean.Variance, 1e-8)
}

func TestRatesThatWereSetAreNotPooled(t *testing.T) {
	sites := synthetic.Design{Sites: 10, Years: 30, Rate: 3}.Draw(stream(5))
	if rate := must(must(must(synthetic.Pool(sites)).Bayes(nil)).Prior(0)).Linear().Rate; rate.RegionalWeight == 0 {
		t.Errorf("free rates were not pooled: %+v", rate)
	}
	for i := range sites {
		sites[i].Excesses, sites[i].Days, sites[i].Years = sites[i].Excesses[:60], sites[i].Days[:60], 20
	}
	rate := must(must(must(synthetic.Pool(sites)).Bayes(nil)).Prior(0)).Linear().Rate
	sharedtest.Close(t, "variance of the rate", rate.Variance, 3.0/20, 1e-12)
}

func TestCurvesRiseAndScaleWithTheUnit(t *testing.T) {
	aeps := []gauge.AEP{0.8, 0.5, 0.1, 0.01, 0.001}
	curves := func(sites []synthetic.Site) []gauge.Quantile {
		region := must(synthetic.Pool(sites))
		prior := must(must(region.Bayes(nil)).Prior(0))
		return slices.Concat(region.IndexFlood(0).Quantiles(aeps, 0.9), prior.Linear().Quantiles(aeps, 0.9))
	}
	proptest.Check(t, func(t *rapid.T) {
		sites := synthetic.Design{
			Sites: rapid.IntRange(4, 12).Draw(t, "sites"), Years: rapid.IntRange(12, 40).Draw(t, "years"), Rate: 3,
			Shape: rapid.Float64Range(-0.5, 0.5).Draw(t, "shape"), ShapeSpread: 0.1,
			Correlation: rapid.Float64Range(0, 0.95).Draw(t, "correlation"),
		}.Draw(stream(rapid.Uint64().Draw(t, "seed")))
		first := curves(sites)
		for i := range sites {
			floats.Scale(35, sites[i].Excesses)
			sites[i].Threshold *= 35
		}
		for i, scaled := range curves(sites) {
			q := first[i]
			if !(q.Lower < q.Value && q.Value < q.Upper) ||
				i > 0 && q.AEP < first[i-1].AEP && q.Value <= first[i-1].Value {
				t.Fatalf("quantile %d is out of order in %+v", i, first)
			}
			if math.Abs(scaled.Upper/q.Upper/35-1) > 1e-6 {
				t.Fatalf("%+v became %+v", q, scaled)
			}
		}
	})
}
