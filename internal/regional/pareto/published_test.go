package pareto

// What Madsen (1996) prints of the regional model. He gives no worked example of it: there are two tables of
// L-moment ratios, and formulas. TestPublishedRankings has the conclusions of his simulations.

import (
	"fmt"
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func polynomial(coefficients []float64, x float64) (sum float64) {
	for power, coefficient := range coefficients {
		sum += coefficient * math.Pow(x, float64(power))
	}
	return sum
}

// Tables 1 and 2 give the L-CV and the L-kurtosis of each law of excesses as polynomials in its L-skewness. They are
// approximations, good to about three decimals.
func TestPublishedRatiosOfExcesses(t *testing.T) {
	for law, table := range map[dist.Law]struct{ lcv, kurtosis []float64 }{
		dist.LawPareto: {
			[]float64{0.33299, 0.44559, 0.16641, 0, 0, 0.09111, 0, -0.03625},
			[]float64{0, 0.20196, 0.95924, -0.20096, 0.04061},
		},
		dist.LawLogNormal: {
			[]float64{0, 1.16008, -0.05325, 0, -0.10501, 0, -0.00103},
			[]float64{0.12282, 0, 0.77518, 0, 0.12279, 0, -0.13638, 0, 0.11368},
		},
		dist.LawGamma: {
			nil, // table 1 gives the exponential, a gamma of L-skewness 1/3, an L-CV of 0.51 in place of 1/2
			[]float64{0.12240, 0, 0.30115, 0, 0.95812, 0, -0.57488, 0, 0.19383},
		},
		dist.LawWeibull: {
			[]float64{0.17864, 1.02381, -0.17878, 0, -0.00894, 0, -0.01443},
			[]float64{0.10701, -0.11090, 0.84838, 0.06669, 0.00567, 0.04208, 0.03763},
		},
	} {
		for _, lcv := range []float64{0.4, 0.45, 0.5, 0.55, 0.6} {
			fitted, err := fromZero(law, lcv)
			if err != nil {
				t.Fatal(err)
			}
			m, what := fitted.LMoments(), fmt.Sprint(law, " of L-CV ", lcv)
			if table.lcv != nil {
				sharedtest.Near(t, what+", table 1", lcv, polynomial(table.lcv, m.T3), 1e-3)
			}
			sharedtest.Near(t, what+", table 2", m.T4, polynomial(table.kurtosis, m.T3), 1e-3)
		}
	}
}

// Equation 5.3, worked by hand. The mean of 100 exponential excesses of mean 10 has a variance of 1, so a prior of
// variance 3 weighs 1/4. A rate of 4 over 25 years has, at the prior's rate of 3, a variance of 0.12.
func TestPublishedLinearBayesFormula(t *testing.T) {
	unit := errorsAt(0)
	e := Prior{
		Mean: gls.Prediction{Value: 14, Variance: 3}, Shape: gls.Prediction{Variance: 0.01 * 4 / 3},
		Rate: &gls.Prediction{Value: 3, Variance: 0.04},
		member: Member{
			Record{Excesses: make([]float64, 100), Years: 25}, lmoment.Moments{L1: 10}, unit.shapeBias / 100,
		},
		// With so many other sites the weights are known, as the equation takes them to be.
		unit: unit, others: math.Inf(1),
	}.Linear()
	for name, c := range map[string]struct{ got, want Parameter }{
		"mean":  {e.Mean, Parameter{11, 0.75, 0.25}},
		"shape": {e.Shape, Parameter{0, 0.02 / 3, 0.5}},
		"rate":  {e.Rate, Parameter{3.25, 0.03, 0.75}},
	} {
		sharedtest.Near(t, name, c.got.Value, c.want.Value, 1e-12)
		sharedtest.Near(t, name+" variance", c.got.Variance, c.want.Variance, 1e-12)
		sharedtest.Near(t, name+" weight", c.got.RegionalWeight, c.want.RegionalWeight, 1e-12)
	}
}
