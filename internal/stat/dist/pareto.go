package dist

import (
	"errors"
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

// Pareto is the generalised Pareto law (Hosking and Wallis 1997, A.5):
// x(F) = Location + Scale (1 - (1-F)^Shape)/Shape.
type Pareto struct{ Location, Scale, Shape float64 }

// FitPareto fits all three parameters by L-moments.
func FitPareto(m lmoment.Moments) (Pareto, error) {
	if err := checkSkewness(m); err != nil {
		return Pareto{}, err
	}
	k := (1 - 3*m.T3) / (1 + m.T3)
	return Pareto{m.L1 - (2+k)*m.L2, (1 + k) * (2 + k) * m.L2, k}, nil
}

// FitParetoAbove fits by the first two L-moments of peaks above a known
// threshold. For the L-moments of exceedances the threshold is 0.
func FitParetoAbove(threshold float64, m lmoment.Moments) (Pareto, error) {
	if err := checkScale(m); err != nil {
		return Pareto{}, err
	}
	mean := m.L1 - threshold
	if !(m.L2 < mean*greatestSkewness) {
		return Pareto{}, errors.New("the mean exceedance must be greater than the L-scale")
	}
	k := mean/m.L2 - 2
	return Pareto{threshold, (1 + k) * mean, k}, nil
}

func paretoTau4(t3 float64) float64 { return t3 * (1 + 5*t3) / (5 + t3) }

// CDF implements Distribution.
func (d Pareto) CDF(x float64) float64 {
	return -quick.Expm1(-Unbend(d.Shape, max(x-d.Location, 0)/d.Scale))
}

// Quantile implements Distribution.
func (d Pareto) Quantile(f float64) float64 {
	return d.Location + d.Scale*Bend(d.Shape, -quick.Log1p(-f))
}

// LogDensity implements Distribution.
func (d Pareto) LogDensity(x float64) float64 {
	y := Unbend(d.Shape, (x-d.Location)/d.Scale)
	if y < 0 || math.IsInf(y, 0) {
		return math.Inf(-1)
	}
	return -(1-d.Shape)*y - quick.Log(d.Scale)
}

// LMoments implements Distribution.
func (d Pareto) LMoments() lmoment.Moments {
	k := d.Shape
	t3 := (1 - k) / (3 + k)
	t4 := t3 * (2 - k) / (4 + k)
	return lmoment.Moments{
		L1: d.Location + d.Scale/(1+k), L2: d.Scale / ((1 + k) * (2 + k)),
		T3: t3, T4: t4, T5: t4 * (3 - k) / (5 + k),
	}
}

// Variance exists for shapes above -1/2.
func (d Pareto) Variance() float64 {
	mean := d.Scale / (1 + d.Shape)
	return mean * mean / (1 + 2*d.Shape)
}

// AnnualMaximum returns the law of the year's largest peak when peaks follow d
// and arrive as a Poisson process with the given yearly rate (Stedinger et al.
// 1993, 18.6.1). It holds above d.Location.
func (d Pareto) AnnualMaximum(rate float64) GEV {
	return GEV{d.Location + d.Scale*Bend(d.Shape, quick.Log(rate)), d.Scale * math.Pow(rate, -d.Shape), d.Shape}
}

// Parameters implements Distribution.
func (d Pareto) Parameters() []Parameter { return locationScaleShape(d.Location, d.Scale, d.Shape) }
