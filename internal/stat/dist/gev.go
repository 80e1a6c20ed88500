package dist

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

// GEV is the generalised extreme-value law (Hosking and Wallis 1997, A.6):
// x(F) = Location + Scale (1 - (-ln F)^Shape)/Shape.
type GEV struct{ Location, Scale, Shape float64 }

// FitGEV fits by L-moments, solving exactly for the shape.
func FitGEV(m lmoment.Moments) (GEV, error) {
	if err := checkSkewness(m); err != nil {
		return GEV{}, err
	}
	k := gevShape(m.T3)
	l1, l2 := gevMeanAndScale(k)
	location, scale := matchScale(m, l1, l2)
	return GEV{location, scale, k}, nil
}

// gevShape refines the approximation of Hosking, Wallis and Wood (1985) by
// Halley's method, which cubes the error: one step usually leaves under 1e-10.
func gevShape(t3 float64) float64 {
	c := 2/(3+t3) - math.Ln2/ln3
	k := c * (7.8590 + 2.9554*c)
	for range 60 {
		two, three := Bend(k, math.Ln2), Bend(k, ln3)
		// The first two derivatives of ln(three/two), by series near zero.
		curvature := (ln3*ln3 - math.Ln2*math.Ln2) / 12
		slope := (math.Ln2-ln3)/2 + curvature*k
		if math.Abs(k) > 1e-3 {
			u2, u3 := math.Ln2*(1/(k*two)-1), ln3*(1/(k*three)-1)
			slope, curvature = u3-u2, u2*(u2+math.Ln2)-u3*(u3+ln3)
		}
		miss := 1 - (3+t3)/2*two/three
		step := miss * slope / (slope*slope - miss*(slope*slope+curvature)/2)
		k -= step
		if math.Abs(step) < 1e-3 {
			break
		}
	}
	return k
}

func gevMeanAndScale(k float64) (l1, l2 float64) {
	l1 = Bend(k, -logGammaSlope(1, k))
	return l1, (1 - k*l1) * Bend(k, math.Ln2)
}

func gevTau4(t3 float64) float64 { return GEV{Scale: 1, Shape: gevShape(t3)}.LMoments().T4 }

// CDF implements Distribution.
func (d GEV) CDF(x float64) float64 {
	return quick.Exp(-quick.Exp(-Unbend(d.Shape, (x-d.Location)/d.Scale)))
}

// Quantile implements Distribution.
func (d GEV) Quantile(f float64) float64 {
	return d.Location + d.Scale*Bend(d.Shape, -quick.Log(-quick.Log(f)))
}

// LogDensity implements Distribution.
func (d GEV) LogDensity(x float64) float64 {
	y := Unbend(d.Shape, (x-d.Location)/d.Scale)
	if math.IsInf(y, 0) {
		return math.Inf(-1)
	}
	return -(1-d.Shape)*y - quick.Exp(-y) - quick.Log(d.Scale)
}

// LMoments implements Distribution.
func (d GEV) LMoments() lmoment.Moments {
	return Kappa{d.Location, d.Scale, d.Shape, 0}.LMoments()
}

// Parameters implements Distribution.
func (d GEV) Parameters() []Parameter { return locationScaleShape(d.Location, d.Scale, d.Shape) }
