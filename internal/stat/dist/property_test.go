package dist

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// shapeWithin draws ordinary shapes, and as often ones that are all but zero.
func shapeWithin(t *rapid.T, least, most float64) float64 {
	return rapid.OneOf(
		rapid.Float64Range(least, most),
		rapid.SampledFrom([]float64{0, 1e-300, 1e-15, -1e-12, 1e-9,
			-1e-7, 1e-5, -1e-3, 0.00999, -0.0101, 0.0199, -0.0201}),
	).Draw(t, "shape")
}

func member(t *rapid.T, law Law) Distribution {
	within := func(least, most float64) float64 { return rapid.Float64Range(least, most).Draw(t, "parameter") }
	scale := math.Pow(10, within(-3, 5))
	location := scale * within(-10, 10)
	switch law {
	case LawExponential:
		return Exponential{location, scale}
	case LawGumbel:
		return Gumbel{location, scale}
	case LawNormal:
		return Normal{location, scale}
	case LawGEV:
		return GEV{location, scale, shapeWithin(t, -0.6, 1)}
	case LawLogistic:
		return Logistic{location, scale, shapeWithin(t, -0.6, 0.6)}
	case LawPareto:
		return Pareto{location, scale, shapeWithin(t, -0.6, 1)}
	case LawGenNormal:
		return GenNormal{location, scale, shapeWithin(t, -1.5, 1.5)}
	case LawPearson3:
		return Pearson3{location, scale, shapeWithin(t, -2.4, 2.4)}
	case LawLogPearson3:
		return LogPearson3{within(-2, 5), within(0.05, 0.5), shapeWithin(t, -2, 1)}
	case LawLogNormal:
		return LogNormal{within(-5, 12), within(0.05, 1.5)}
	case LawGamma:
		return Gamma{math.Pow(10, within(-1, 6)), scale}
	case LawWeibull:
		return Weibull{location, scale, within(0.7, 20)}
	case LawKappa:
		return Kappa{location, scale, shapeWithin(t, -0.4, 0.6), shapeWithin(t, -0.4, 1.3)}
	}
	return Wakeby{location, scale * within(1, 10), within(1, 8), scale, shapeWithin(t, -0.3, 0.5)}
}

func forEveryLaw(t *testing.T, property func(*rapid.T, Law, Distribution)) {
	t.Helper()
	if len(Laws()) != 14 {
		t.Fatalf("there are %d laws", len(Laws()))
	}
	for _, law := range Laws() {
		t.Run(string(law), rapid.MakeCheck(func(t *rapid.T) { property(t, law, member(t, law)) }))
	}
}

func near(t *rapid.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %.15g, want %.15g within %.3g", what, got, want, tolerance)
	}
}

func TestCDFInvertsQuantileFarIntoBothTails(t *testing.T) {
	forEveryLaw(t, func(t *rapid.T, _ Law, d Distribution) {
		spread, previous := d.Quantile(0.75)-d.Quantile(0.25), d.Quantile(0)
		for _, f := range []float64{1e-12, 1e-8, 1e-4, 0.01, 0.3, 0.5, 0.9, 0.999, 1 - 1e-6, 1 - 1e-10} {
			x := d.Quantile(f)
			// Beside a bound, the next float64 can hold much probability.
			rounding := 1e-14 * (math.Abs(x) + 20*spread)
			slack := 1e-8*min(f, 1-f) + 2e-16*f
			if !(x >= previous-rounding && d.CDF(x-rounding) <= f+slack && d.CDF(x+rounding) >= f-slack) {
				t.Fatalf("quantile %g is %g, after %g, and its CDF is %.17g", f, x, previous, d.CDF(x))
			}
			previous = x
		}
	})
}

func TestNothingLiesBeyondTheBounds(t *testing.T) {
	forEveryLaw(t, func(t *rapid.T, _ Law, d Distribution) {
		lower, upper := d.Quantile(0), d.Quantile(1)
		if !(lower < upper) {
			t.Fatalf("the bounds are %g and %g", lower, upper)
		}
		for x, want := range map[float64]float64{lower - math.Abs(lower) - 1: 0, upper + math.Abs(upper) + 1: 1} {
			near(t, "CDF", d.CDF(x), want, 0)
			if density := d.LogDensity(x); !math.IsInf(density, -1) {
				t.Fatalf("the log density at %g is %g", x, density)
			}
		}
	})
}

func TestDensityIntegratesToTheCDF(t *testing.T) {
	forEveryLaw(t, func(t *rapid.T, _ Law, d Distribution) {
		f := rapid.Float64Range(0.02, 0.98).Draw(t, "f")
		mass := quad.Fixed(func(x float64) float64 {
			return math.Exp(d.LogDensity(x))
		}, d.Quantile(f), d.Quantile(f+0.01), 60, nil, 0)
		near(t, "probability", mass, 0.01, 1e-9)
	})
}

func TestLMomentsAreIntegralsOfTheQuantile(t *testing.T) {
	forEveryLaw(t, func(t *rapid.T, _ Law, d Distribution) {
		var l [5]float64
		const step = 0.25
		for y := -36.0; y <= 36; y += step {
			f := 1 / (1 + math.Exp(-y))
			x, previous, legendre := d.Quantile(f)*step*f/(1+math.Exp(y)), 0.0, 1.0
			for r := range l {
				l[r] += x * legendre
				j := float64(r)
				previous, legendre = legendre, ((2*j+1)*(2*f-1)*legendre-j*previous)/(j+1)
			}
		}
		m := d.LMoments()
		for r, got := range []float64{m.L1, m.L2, m.T3 * m.L2, m.T4 * m.L2, m.T5 * m.L2} {
			near(t, "L-moment", got, l[r], 1e-5*m.L2)
		}
	})
}

func TestFitRecoversTheParameters(t *testing.T) {
	forEveryLaw(t, func(t *rapid.T, law Law, d Distribution) {
		m := d.LMoments()
		fitted, err := law.Fit(m)
		if err != nil || len(fitted.Parameters()) != law.ParameterCount() {
			t.Fatalf("fitted %v, %v", fitted, err)
		}
		for _, f := range []float64{0.01, 0.5, 0.9, 0.999} {
			near(t, "quantile", fitted.Quantile(f), d.Quantile(f), 1e-5*(m.L2+math.Abs(d.Quantile(f)-m.L1)))
		}
		if t4 := law.Tau4(m.T3); !math.IsNaN(t4) {
			near(t, "L-kurtosis of the curve", t4, m.T4, 2e-6)
		}
	})
}

func TestAnyLMomentsGiveAMatchOrAReason(t *testing.T) {
	forEveryLaw(t, func(t *rapid.T, law Law, _ Distribution) {
		ratio := func() float64 { return float64(rapid.IntRange(-1050, 1050).Draw(t, "ratio")) / 1000 }
		m := lmoment.Moments{L1: 100, L2: 100 * math.Abs(ratio()), T3: ratio(), T4: ratio(), T5: ratio()}
		d, err := law.Fit(m)
		if err != nil {
			return
		}
		got := d.LMoments()
		near(t, "mean", got.L1, m.L1, 1e-3)
		near(t, "L-scale", got.L2, m.L2, 1e-6*m.L2)
		if law.ParameterCount() > 2 && math.Abs(m.T3) < 0.95 {
			near(t, "L-skewness", got.T3, m.T3, 1e-5)
		}
		if low, high := d.Quantile(0.01), d.Quantile(0.999); !(low <= high) || math.IsInf(high-low, 0) {
			t.Fatalf("%v has quantiles %g and %g", d, low, high)
		}
	})
}

func TestFrequencyFactorAgreesWithGonum(t *testing.T) {
	for _, skew := range []float64{0.015, 0.0199, 0.0201, 0.1, 0.7, 2, 5, 9, 20} {
		for _, f := range []float64{0x1p-30, 0x1p-10, 0.25, 0.5, 0.875, 1 - 0x1p-10, 1 - 0x1p-30} {
			shape := 4 / (skew * skew)
			x := mathext.GammaIncRegCompInv(shape, 1-f)
			if f < 0.5 {
				x = mathext.GammaIncRegInv(shape, f)
			}
			sharedtest.Near(t, "factor", FrequencyFactor(skew, f), (x-shape)*skew/2, 1e-9)
			sharedtest.Near(t, "mirrored factor", FrequencyFactor(-skew, 1-f), -(x-shape)*skew/2, 1e-9)
		}
	}
}

func TestAnnualMaximumOfPoissonPeaks(t *testing.T) {
	peaks := Pareto{100, 30, -0.2}
	for _, x := range []float64{100, 150, 900} {
		sharedtest.Near(t, "CDF", peaks.AnnualMaximum(3).CDF(x), math.Exp(-3*(1-peaks.CDF(x))), 1e-14)
	}
}

func TestUnknownLaw(t *testing.T) {
	if _, err := Law("cauchy").Fit(lmoment.Moments{L1: 2, L2: 1}); err == nil {
		t.Error("an unknown law was fitted")
	}
}
