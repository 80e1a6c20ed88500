package dist

import (
	"errors"
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Kappa is the four-parameter law of Hosking (1994):
// x(F) = Location + Scale (1 - ((1 - F^H)/H)^Shape)/Shape. With H = -1, 0 and 1
// it is the generalised logistic, the GEV and the generalised Pareto.
type Kappa struct{ Location, Scale, Shape, H float64 }

// ErrAboveLogistic is the reason that no kappa is fitted to ratios on or above
// the generalised logistic line.
var ErrAboveLogistic = errors.New("no kappa distribution fits: the L-kurtosis lies above the generalised logistic line")

// FitKappa fits by L-moments, with H of at least -1. For each H it finds the
// shape that gives the L-skewness, and among those the one that gives the
// L-kurtosis; unlike Newton's method, this cannot wander.
func FitKappa(m lmoment.Moments) (Kappa, error) {
	if err := checkSkewness(m); err != nil {
		return Kappa{}, err
	}
	if line := logisticTau4(m.T3); m.T4 >= line {
		return Kappa{}, fmt.Errorf("%w (%.4f against %.4f)", ErrAboveLogistic, m.T4, line)
	}
	withH := func(h float64) Kappa {
		greatest := 60.0
		if h < 0 {
			greatest = min(greatest, -greatestSkewness/h)
		}
		k, _ := solve.Root(func(k float64) float64 {
			gaps := kappaGaps(k, h, 3)
			return 2*gaps[3]/gaps[2] - 3 - m.T3
		}, -greatestSkewness, greatest, 1e-11)
		return Kappa{Scale: 1, Shape: k, H: h}
	}
	excess := func(h float64) float64 { return withH(h).LMoments().T4 - m.T4 }
	low, high := -1.0, 1.0
	for high < 64 && excess(high) > 0 {
		low, high = high, 2*high
	}
	h, _ := solve.Root(excess, low, high, 1e-10)
	d := withH(h)
	standard := d.LMoments()
	d.Location, d.Scale = matchScale(m, standard.L1, standard.L2)
	// A vast scale would cancel against the location and leave no digits.
	if matched := math.Abs(standard.T3-m.T3)+math.Abs(standard.T4-m.T4) < 1e-6; !matched || !(standard.L2 > 1e-10) {
		return Kappa{}, fmt.Errorf(
			"no kappa distribution fits: an L-kurtosis of %.4f is too low for an L-skewness of %.4f", m.T4, m.T3)
	}
	return d, nil
}

// kappaLogG returns ln(g_r/Γ(1+k))/k for the g_r of Hosking and Wallis (1997,
// A.10), in a form that holds through k = 0 and h = 0.
func kappaLogG(k, h, r float64) float64 {
	switch {
	case h > 1e-100:
		return -quick.Log(h) - logGammaSlope(1+r/h, k)
	case h < -1e-100:
		return -quick.Log(-h) - logGammaSlope(-r/h, -k)
	}
	return -quick.Log(r)
}

// kappaGaps returns (1 - g_r/g_1)/k for r up to the order.
func kappaGaps(k, h float64, order int) (gaps [6]float64) {
	first := kappaLogG(k, h, 1)
	for r := 2; r <= order; r++ {
		gaps[r] = Bend(k, first-kappaLogG(k, h, float64(r)))
	}
	return gaps
}

// CDF implements Distribution.
func (d Kappa) CDF(x float64) float64 {
	return quick.Exp(-Unbend(d.H, quick.Exp(-Unbend(d.Shape, (x-d.Location)/d.Scale))))
}

// Quantile implements Distribution.
func (d Kappa) Quantile(f float64) float64 {
	return d.Location + d.Scale*Bend(d.Shape, -quick.Log(Bend(d.H, -quick.Log(f))))
}

// LogDensity implements Distribution.
func (d Kappa) LogDensity(x float64) float64 {
	y := Unbend(d.Shape, (x-d.Location)/d.Scale)
	logCDF := -Unbend(d.H, quick.Exp(-y))
	if math.IsInf(y, 0) || math.IsInf(logCDF, 0) {
		return math.Inf(-1)
	}
	return -(1-d.Shape)*y + (1-d.H)*logCDF - quick.Log(d.Scale)
}

// LMoments implements Distribution.
func (d Kappa) LMoments() lmoment.Moments {
	k := d.Shape
	logG, g := logGammaSlope(1, k)+kappaLogG(k, d.H, 1), kappaGaps(k, d.H, 5)
	return lmoment.Moments{
		L1: d.Location + d.Scale*Bend(k, -logG),
		L2: d.Scale * quick.Exp(k*logG) * g[2],
		T3: -3 + 2*g[3]/g[2],
		T4: 6 + (-10*g[3]+5*g[4])/g[2],
		T5: -10 + (30*g[3]-35*g[4]+14*g[5])/g[2],
	}
}

// Parameters implements Distribution.
func (d Kappa) Parameters() []Parameter {
	return append(locationScaleShape(d.Location, d.Scale, d.Shape), Parameter{"h", d.H})
}
