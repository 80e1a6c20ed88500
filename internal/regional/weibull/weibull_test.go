package weibull

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func TestEstimatesAreUnbiasedAndHaveTheirStatedVariance(t *testing.T) {
	const shape, f, runs = 2.0, 0.99, 1500
	truth := func(f float64) float64 { return math.Pow(-math.Log1p(-f), 1/shape) }
	table := sim.Tabulate(truth)
	for e, variance := range map[Estimator]float64{Likelihood: 0.001435, Moments: 0.001440, PWM: 0.001457} {
		stated := Site{Model{e, 1 / shape, 1000}, 1, 200}
		sharedtest.Near(t, "variance by "+string(e), stated.Variance(f)/truth(f)/truth(f), variance, 5e-7)

		rng, estimates := sim.Stream(1), make([]float64, runs)
		records := [][]float64{make([]float64, 60), make([]float64, 90), make([]float64, 50)}
		for run := range estimates {
			for site, values := range records {
				table.Sorted(rng, values)
				for i := range values {
					values[i] *= math.Pow(100, float64(site))
				}
			}
			model, err := e.Fit(records)
			if err != nil {
				t.Fatal(err)
			}
			estimates[run] = model.At(records[0]).Quantile(f)
		}
		mean, found := stat.MeanVariance(estimates, nil)
		sharedtest.Close(t, "mean by "+string(e), mean, truth(f), 0.015)
		sharedtest.Close(t, "simulated variance by "+string(e), found,
			Site{Model{e, 1 / shape, 200}, 1, 60}.Variance(f), 0.12)
	}
}

// Heo, Lee and Kim (2000), section 4.
func TestPoolingGainsNothingAtOneProbability(t *testing.T) {
	pooled, alone := Site{Model{Likelihood, 0.5, 400}, 1, 40}, Site{Model{Likelihood, 0.5, 40}, 1, 40}
	sharedtest.Near(t, "gain at 0.78265", pooled.Gain(alone, 0.78265), 0, 1e-8)
	for _, f := range []float64{0.01, 0.5, 0.77, 0.8, 0.99} {
		if gain := pooled.Gain(alone, f); !(gain > 1e-5) {
			t.Errorf("the gain at %g is %g", f, gain)
		}
	}
}

func TestVariancesArePositiveAtEveryShape(t *testing.T) {
	for _, e := range []Estimator{Likelihood, Moments, PWM} {
		for _, shape := range []float64{0.2, 0.5, 1, 3, 20, 150} {
			if v := (Site{Model{e, 1 / shape, 100}, 1, 20}).Variance(0.78); !(v > 0) || math.IsInf(v, 0) {
				t.Error(fmt.Sprint(e, " at shape ", shape), v)
			}
		}
	}
}

func TestEqualValuesAreRefused(t *testing.T) {
	for _, e := range []Estimator{Likelihood, Moments, PWM} {
		if _, err := e.Fit([][]float64{{3, 3, 3, 3}}); err == nil {
			t.Errorf("%s fitted them", e)
		}
	}
}
