package dist

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Normal is the normal law (Hosking and Wallis 1997, A.4).
type Normal struct{ Mean, SD float64 }

// FitNormal fits by L-moments.
func FitNormal(m lmoment.Moments) (Normal, error) {
	if err := checkScale(m); err != nil {
		return Normal{}, err
	}
	return Normal{m.L1, m.L2 * math.SqrtPi}, nil
}

func (d Normal) general() GenNormal { return GenNormal{d.Mean, d.SD, 0} }

// CDF implements Distribution.
func (d Normal) CDF(x float64) float64 { return d.general().CDF(x) }

// Quantile implements Distribution.
func (d Normal) Quantile(f float64) float64 { return d.general().Quantile(f) }

// LogDensity implements Distribution.
func (d Normal) LogDensity(x float64) float64 { return d.general().LogDensity(x) }

// LMoments implements Distribution.
func (d Normal) LMoments() lmoment.Moments { return d.general().LMoments() }

// Parameters implements Distribution.
func (d Normal) Parameters() []Parameter {
	return []Parameter{{"mean", d.Mean}, {"sd", d.SD}}
}
