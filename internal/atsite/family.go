package atsite

import (
	"math"
	"sync"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// family is a law with its location and scale taken out. What is left is one
// number, its heaviness, that rises with the skew. Members are tabulated for
// simulation on a grid of heaviness, each when it is first needed.
type family struct {
	member         func(heaviness float64) dist.Distribution
	lightest, step float64
	tables         []func() *sim.Table
}

func newFamily(lightest, heaviest, step float64, member func(heaviness float64) dist.Distribution) *family {
	f := &family{member: member, lightest: lightest, step: step}
	for i := range int(math.Round((heaviest-lightest)/step)) + 1 {
		f.tables = append(f.tables, sync.OnceValue(func() *sim.Table {
			return sim.Tabulate(f.at(float64(i)).Quantile)
		}))
	}
	return f
}

// at returns the member at a position on the grid.
func (f *family) at(position float64) dist.Distribution {
	return f.member(f.lightest + position*f.step)
}

const gridStep = 0.02

// familyOf returns a function that gives the family around a fit. The range of
// shapes is what the estimator presumes: moments of either kind need a finite
// mean, and the prior ends at 1/2.
func familyOf(law dist.Law, estimator Estimator) func(fitted dist.Distribution) *family {
	lightest, heaviest := -6.0, 1.0
	switch estimator {
	case Likelihood:
		lightest, heaviest = -1, 3
	case GeneralisedLikelihood:
		lightest, heaviest = -0.5, 0.5
	}
	shared := func(
		lightest, heaviest, step float64, member func(float64) dist.Distribution,
	) func(dist.Distribution) *family {
		get := sync.OnceValue(func() *family { return newFamily(lightest, heaviest, step, member) })
		return func(dist.Distribution) *family { return get() }
	}
	only := func(d dist.Distribution) func(dist.Distribution) *family {
		return shared(0, 0, 1, func(float64) dist.Distribution { return d })
	}
	switch law {
	case dist.LawExponential:
		return only(dist.Pareto{Scale: 1})
	case dist.LawGumbel:
		return only(dist.Gumbel{Scale: 1})
	case dist.LawNormal:
		return only(dist.Normal{SD: 1})
	case dist.LawGEV:
		return shared(lightest, heaviest, gridStep, func(s float64) dist.Distribution {
			return dist.GEV{Scale: 1, Shape: -s}
		})
	case dist.LawPareto:
		return shared(lightest, heaviest, gridStep, func(s float64) dist.Distribution {
			return dist.Pareto{Scale: 1, Shape: -s}
		})
	case dist.LawLogistic:
		return shared(-1, 1, gridStep, func(s float64) dist.Distribution { return dist.Logistic{Scale: 1, Shape: -s} })
	case dist.LawGenNormal:
		return shared(-4, 4, gridStep, func(s float64) dist.Distribution { return dist.GenNormal{Scale: 1, Shape: -s} })
	case dist.LawPearson3:
		return shared(-3, 3, gridStep, func(s float64) dist.Distribution {
			return dist.Pearson3{SD: 1, Skew: 2 * math.Sinh(s)}
		})
	case dist.LawGamma:
		return shared(-8, 2.5, 2*gridStep, func(s float64) dist.Distribution {
			return dist.Gamma{Shape: math.Exp(-2 * s), Scale: math.Exp(2 * s)}
		})
	case dist.LawWeibull:
		return shared(-8, 2.5, gridStep, func(s float64) dist.Distribution {
			return dist.Weibull{Scale: 1, Shape: math.Exp(-s)}
		})
	}
	// The kappa and Wakeby have further shapes, which are held at those of the fit.
	return func(fitted dist.Distribution) *family {
		if d, ok := fitted.(dist.Kappa); ok {
			return newFamily(min(lightest, -2*d.Shape), heaviest, 4*gridStep, func(s float64) dist.Distribution {
				return dist.Kappa{Scale: 1, Shape: -s, H: d.H}
			})
		}
		d := fitted.(dist.Wakeby)
		return newFamily(lightest, heaviest, 4*gridStep, func(s float64) dist.Distribution {
			if d.IsPareto() {
				return dist.Pareto{Scale: 1, Shape: -s}
			}
			return dist.Wakeby{Alpha: d.Alpha / d.Gamma, Beta: max(d.Beta, -s), Gamma: 1, Delta: s}
		})
	}
}
