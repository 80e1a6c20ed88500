package dist

import (
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// GenNormal is the generalised normal, or three-parameter lognormal, law
// (Hosking and Wallis 1997, A.8): x = Location + Scale (1 - exp(-Shape z))/Shape
// for a standard normal z.
type GenNormal struct{ Location, Scale, Shape float64 }

// FitGenNormal fits by L-moments.
func FitGenNormal(m lmoment.Moments) (GenNormal, error) {
	if err := checkSkewness(m); err != nil {
		return GenNormal{}, err
	}
	k, ok := genNormalShape(m.T3)
	if !ok {
		return GenNormal{}, fmt.Errorf("an L-skewness of %.4f is too extreme for the generalised normal", m.T3)
	}
	l1, l2 := genNormalMeanAndScale(k)
	location, scale := matchScale(m, l1, l2)
	return GenNormal{location, scale, k}, nil
}

// genNormalShape inverts equation A.72, which is good to 2e-7 for |k| <= 4.
func genNormalShape(t3 float64) (float64, bool) {
	return solve.Root(func(k float64) float64 {
		return t3 + k*polynomial(k*k, 4.8860251e-1, 4.4493076e-3, 8.8027039e-4, 1.1507084e-6)/
			polynomial(k*k, 1, 6.4662924e-2, 3.3090406e-3, 7.4290680e-5)
	}, -4, 4, 1e-12)
}

// genNormalTau4 is equation A.73.
func genNormalTau4(t3 float64) float64 {
	k, _ := genNormalShape(t3)
	return 1.2260172e-1 + k*k*polynomial(k*k, 1.8756590e-1, -2.5352147e-3, 2.6995102e-4, -1.8446680e-6)/
		polynomial(k*k, 1, 8.2325617e-2, 4.2681448e-3, 1.1653690e-4)
}

func genNormalMeanAndScale(k float64) (l1, l2 float64) {
	if math.Abs(k) < 1e-100 {
		return 0, 1 / math.SqrtPi
	}
	return Bend(k, -k/2), math.Exp(k*k/2) * math.Erf(k/2) / k
}

// CDF implements Distribution.
func (d GenNormal) CDF(x float64) float64 { return normalCDF(Unbend(d.Shape, (x-d.Location)/d.Scale)) }

// Quantile implements Distribution.
func (d GenNormal) Quantile(f float64) float64 {
	return d.Location + d.Scale*Bend(d.Shape, normalQuantile(f))
}

// LogDensity implements Distribution.
func (d GenNormal) LogDensity(x float64) float64 {
	y := Unbend(d.Shape, (x-d.Location)/d.Scale)
	if math.IsInf(y, 0) {
		return math.Inf(-1)
	}
	return d.Shape*y - y*y/2 - lnRoot2Pi - math.Log(d.Scale)
}

// LMoments implements Distribution.
func (d GenNormal) LMoments() lmoment.Moments {
	// The rule is centred halfway to -k, where a long tail has its weight, to stay
	// accurate for every shape.
	k := d.Shape
	m := integrateLMoments(func(z float64) (x, f float64) {
		return Bend(k, z-k/2) * math.Exp(k*z/2-k*k/8), normalCDF(z - k/2)
	})
	l1, l2 := genNormalMeanAndScale(k)
	m.L1, m.L2 = d.Location+d.Scale*l1, d.Scale*l2
	return m
}

// Parameters implements Distribution.
func (d GenNormal) Parameters() []Parameter { return locationScaleShape(d.Location, d.Scale, d.Shape) }
