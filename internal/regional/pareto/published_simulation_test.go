package pareto_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/regional/pareto/synthetic"
)

var onePercent = []gauge.AEP{0.01}

// Madsen (1996), sections 3.2 and 5, on synthetic regions: the index flood beats the site alone in a homogeneous
// region, and for short records in a heterogeneous one, where empirical Bayes improves on it.
func TestPublishedRankings(t *testing.T) {
	const alone, indexFlood, bayes = 0, 1, 2
	for _, c := range []struct {
		years         int
		spread        float64
		better, worse int
	}{
		{50, 0, indexFlood, alone}, {10, 0.15, indexFlood, alone}, {50, 0.15, bayes, indexFlood},
	} {
		const regions = 50
		design := synthetic.Design{Sites: 20, Years: c.years, Rate: 3, Shape: -0.1, ShapeSpread: c.spread}
		gains, random := make([]float64, regions), stream(5)
		for run := range gains {
			sites := design.Draw(random)
			region := must(synthetic.Pool(sites))
			priors := must(region.Bayes(nil))
			for i, site := range sites {
				estimates := []pareto.Estimate{
					region.Members[i].Alone(), region.IndexFlood(i), must(priors.Prior(i)).Linear(),
				}
				squaredError := func(e int) float64 {
					return math.Pow(estimates[e].Quantiles(onePercent, 0)[0].Value/site.Annual.Quantile(0.99)-1, 2)
				}
				gains[run] += squaredError(c.worse) - squaredError(c.better)
			}
		}
		mean, deviation := stat.MeanStdDev(gains, nil)
		if certain := mean > 3*stat.StdErr(deviation, regions); !certain {
			t.Errorf("%+v: a gain of %g, with a standard error of %g", c, mean, stat.StdErr(deviation, regions))
		}
	}
}

// Section 5.2: the linear and the parametric estimates differ by less than their uncertainty.
func TestPublishedAgreementOfTheBayesEstimators(t *testing.T) {
	random := stream(6)
	sites := synthetic.Design{Sites: 20, Years: 25, Rate: 3, Shape: -0.1, ShapeSpread: 0.05}.Draw(random)
	priors := must(must(synthetic.Pool(sites)).Bayes(nil))
	for i := range sites {
		prior := must(priors.Prior(i))
		linear := prior.Linear().Quantiles(onePercent, 0.68)[0] // one standard error
		flood := must(prior.Parametric(random)).Quantiles(onePercent, 0)[0].Value
		if within := linear.Lower < flood && flood < linear.Upper; !within {
			t.Errorf("site %d: the parametric flood is %g, and the linear one %+v", i, flood, linear)
		}
	}
}
