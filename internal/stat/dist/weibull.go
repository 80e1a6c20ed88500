package dist

import (
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Weibull is the mirror image of a GEV with an upper bound (Stedinger et al.
// 1993, 18.2.2): x(F) = Location + Scale (-ln(1-F))^(1/Shape). Its Shape is the
// usual positive one, not Hosking's k.
type Weibull struct{ Location, Scale, Shape float64 }

// FitWeibull fits all three parameters by L-moments.
func FitWeibull(m lmoment.Moments) (Weibull, error) {
	if err := checkSkewness(m); err != nil {
		return Weibull{}, err
	}
	k := gevShape(-m.T3)
	if k < 1e-6 {
		return Weibull{}, fmt.Errorf("the Weibull needs an L-skewness above -0.1699, not %.4f", m.T3)
	}
	mean := math.Gamma(1 + k)
	location, scale := matchScale(m, mean, mean*k*Bend(k, math.Ln2))
	return Weibull{location, scale, 1 / k}, nil
}

// CDF implements Distribution.
func (d Weibull) CDF(x float64) float64 {
	return -math.Expm1(-math.Pow(max(x-d.Location, 0)/d.Scale, d.Shape))
}

// Quantile implements Distribution.
func (d Weibull) Quantile(f float64) float64 {
	return d.Location + d.Scale*math.Pow(-math.Log1p(-f), 1/d.Shape)
}

// LogDensity implements Distribution.
func (d Weibull) LogDensity(x float64) float64 {
	z := (x - d.Location) / d.Scale
	if z <= 0 || math.IsInf(z, 1) {
		return math.Inf(-1)
	}
	return math.Log(d.Shape/d.Scale) + (d.Shape-1)*math.Log(z) - math.Pow(z, d.Shape)
}

// LMoments implements Distribution.
func (d Weibull) LMoments() lmoment.Moments {
	m := GEV{-d.Location - d.Scale, d.Scale / d.Shape, 1 / d.Shape}.LMoments()
	m.L1, m.T3, m.T5 = -m.L1, -m.T3, -m.T5
	return m
}

// Parameters implements Distribution.
func (d Weibull) Parameters() []Parameter { return locationScaleShape(d.Location, d.Scale, d.Shape) }
