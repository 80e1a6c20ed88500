package dist

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

const (
	eulerGamma = 0.57721566490153286061
	ln3        = 1.09861228866810969140
	lnRoot2Pi  = 0.91893853320467274178
)

// Bend returns (1 - exp(-k y))/k, which tends to y as k tends to 0. It turns
// the reduced variate y of a two-parameter law into that of its generalisation
// with shape k.
func Bend(k, y float64) float64 {
	if math.Abs(k) < 1e-100 {
		return y
	}
	return -quick.Expm1(-k*y) / k
}

// Unbend inverts Bend. It is infinite at and beyond the bound z = 1/k.
func Unbend(k, z float64) float64 {
	if math.Abs(k) < 1e-100 {
		return z
	}
	return -quick.Log1p(max(-k*z, -1)) / k
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// stirling holds the coefficients of 1/x, 1/x³, ... in the series for ln Γ(x).
var stirling = []float64{1. / 12, -1. / 360, 1. / 1260, -1. / 1680, 1. / 1188}

// logGammaSlope returns (ln Γ(x+k) - ln Γ(x))/k without the cancellation that
// the plain formula suffers when k is small or x large.
func logGammaSlope(x, k float64) float64 {
	if math.Abs(k) > 1e-3*x {
		return (logGamma(x+k) - logGamma(x)) / k
	}
	slope := 0.0
	for ; x < 12; x++ {
		slope -= Unbend(-k, 1/x)
	}
	step := Unbend(-k, 1/x)
	slope += (x-0.5)*step + quick.Log(x+k) - 1
	power := 1 / x
	for j, c := range stirling {
		slope -= c * power * Bend(k, float64(2*j+1)*step)
		power /= x * x
	}
	return slope
}

// polynomial evaluates coefficients given from the constant upwards.
func polynomial(x float64, coefficients ...float64) float64 {
	sum := 0.0
	for _, c := range slices.Backward(coefficients) {
		sum = sum*x + c
	}
	return sum
}

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

func normalQuantile(f float64) float64 { return mathext.NormalQuantile(min(max(f, 0), 1)) }

// integrateLMoments returns L-moments as integrals over a standard normal
// variate z, at which point gives a value and its non-exceedance probability.
// The trapezoid rule converges geometrically on such integrands.
func integrateLMoments(point func(z float64) (x, f float64)) lmoment.Moments {
	const step, reach = 0.125, 7.5
	var l [5]float64
	for z := -reach; z <= reach; z += step {
		x, f := point(z)
		x *= step * quick.Exp(-z*z/2-lnRoot2Pi)
		u := 2*f - 1
		l[0] += x
		l[1] += x * u
		l[2] += x * (3*u*u - 1) / 2
		l[3] += x * u * (5*u*u - 3) / 2
		l[4] += x * polynomial(u*u, 3, -30, 35) / 8
	}
	return lmoment.Moments{L1: l[0], L2: l[1], T3: l[2] / l[1], T4: l[3] / l[1], T5: l[4] / l[1]}
}

// matchScale returns the location and scale that carry a standard law's first
// two L-moments to those of m.
func matchScale(m lmoment.Moments, l1, l2 float64) (location, scale float64) {
	scale = m.L2 / l2
	return m.L1 - scale*l1, scale
}

func locationScaleShape(location, scale, shape float64) []Parameter {
	return []Parameter{{"location", location}, {"scale", scale}, {"shape", shape}}
}
