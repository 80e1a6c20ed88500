package dist

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Gumbel is the GEV with shape 0 (Hosking and Wallis 1997, A.3).
type Gumbel struct{ Location, Scale float64 }

// FitGumbel fits by L-moments.
func FitGumbel(m lmoment.Moments) (Gumbel, error) {
	if err := checkScale(m); err != nil {
		return Gumbel{}, err
	}
	return Gumbel{m.L1 - eulerGamma*m.L2/math.Ln2, m.L2 / math.Ln2}, nil
}

func (d Gumbel) general() GEV { return GEV{d.Location, d.Scale, 0} }

// CDF implements Distribution.
func (d Gumbel) CDF(x float64) float64 { return d.general().CDF(x) }

// Quantile implements Distribution.
func (d Gumbel) Quantile(f float64) float64 { return d.general().Quantile(f) }

// LogDensity implements Distribution.
func (d Gumbel) LogDensity(x float64) float64 { return d.general().LogDensity(x) }

// LMoments implements Distribution.
func (d Gumbel) LMoments() lmoment.Moments { return d.general().LMoments() }

// Parameters implements Distribution.
func (d Gumbel) Parameters() []Parameter {
	return []Parameter{{"location", d.Location}, {"scale", d.Scale}}
}
