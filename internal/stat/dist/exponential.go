package dist

import (
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Exponential is the generalised Pareto with shape 0 (Hosking and Wallis 1997, A.2).
type Exponential struct{ Location, Scale float64 }

// FitExponential fits by L-moments.
func FitExponential(m lmoment.Moments) (Exponential, error) {
	if err := checkScale(m); err != nil {
		return Exponential{}, err
	}
	return Exponential{m.L1 - 2*m.L2, 2 * m.L2}, nil
}

func (d Exponential) general() Pareto { return Pareto{d.Location, d.Scale, 0} }

// CDF implements Distribution.
func (d Exponential) CDF(x float64) float64 { return d.general().CDF(x) }

// Quantile implements Distribution.
func (d Exponential) Quantile(f float64) float64 { return d.general().Quantile(f) }

// LogDensity implements Distribution.
func (d Exponential) LogDensity(x float64) float64 { return d.general().LogDensity(x) }

// LMoments implements Distribution.
func (d Exponential) LMoments() lmoment.Moments { return d.general().LMoments() }

// Parameters implements Distribution.
func (d Exponential) Parameters() []Parameter {
	return []Parameter{{"location", d.Location}, {"scale", d.Scale}}
}
