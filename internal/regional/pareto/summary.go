package pareto

import (
	"math"
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// Summary is the figures of a Region.
type Summary struct {
	Sites          int `db:"sites"`
	StationYears   int
	EffectiveSites float64 `db:"effective_sites"`
	Correlation    float64 `db:"correlation"`
	// DecayTheta and DecayAlpha are nil if too few sites have positions.
	DecayTheta *float64 `db:"decay_theta"`
	DecayAlpha *float64 `db:"decay_alpha"`
	Shape      float64  `db:"shape"`
	// ShapeSpread is the standard deviation of the sites' true shapes.
	ShapeSpread float64 `db:"shape_spread"`
	gls.Homogeneity
	Laws []FitTest
}

// Summary includes the tests of fit, from so many simulations.
func (r *Region) Summary(runs int, random *rand.Rand) Summary {
	s := Summary{
		Sites: len(r.Members), StationYears: int(math.Round(r.years)), EffectiveSites: r.EffectiveSites,
		Correlation: r.Correlation.Mean, Shape: r.Shape, ShapeSpread: math.Sqrt(r.ShapeModelVariance),
		Homogeneity: r.Homogeneity, Laws: r.TestFit(runs, random),
	}
	if decay := r.Correlation.Decay; decay != nil {
		s.DecayTheta, s.DecayAlpha = new(decay.Theta), new(decay.Alpha)
	}
	return s
}
