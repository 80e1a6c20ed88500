package pareto

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// HeaviestShape is where the variance formulas are held: they grow without
// limit as the shape nears -1/2, as the errors of real samples do not.
const HeaviestShape = -0.4

// unitErrors are the sampling (co)variances and bias of L-moment estimates from one
// excess of mean 1 (Hosking and Wallis 1987); divide by the number of peaks.
type unitErrors struct{ mean, shape, covariance, shapeBias float64 }

func errorsAt(shape float64) unitErrors {
	k := max(shape, HeaviestShape)
	e := unitErrors{
		mean:       1 / (1 + 2*k),
		shape:      (1 + k) * (2 + k) * (2 + k) * (1 + k + 2*k*k) / ((1 + 2*k) * (3 + 2*k)),
		covariance: k * (2 + k) / (1 + 2*k),
	}
	e.shapeBias = e.shape/(2+k) - e.covariance // that of a ratio, to second order
	return e
}

// ownShape is a member's shape less its bias, which pooling would not average out.
func (e unitErrors) ownShape(m Member) float64 { return m.shape - e.shapeBias/m.peaks() }

// problem sets up the regression of one parameter (Madsen and Rosbjerg 1997b).
func (r *Region) problem(
	estimate func(Member) (value, variance float64), correlation func(i, j int) float64,
) catchment.Problem {
	p := catchment.Problem{Sampling: gls.Sampling{Correlation: correlation, Positions: r.positions()}}
	for _, m := range r.Members {
		value, variance := estimate(m)
		p.Sites, p.Response = append(p.Sites, m.Site), append(p.Response, value)
		p.Sampling.Variances, p.Sampling.Years = append(p.Sampling.Variances, variance),
			append(p.Sampling.Years, m.Years)
	}
	return p
}

// overlap is the share of two sites' peaks that are concurrent.
func (r *Region) overlap(i, j int) float64 {
	a, b := r.Members[i], r.Members[j]
	pairs, _ := concurrent(a.Record, b.Record, r.window)
	return float64(len(pairs)) / math.Sqrt(a.peaks()*b.peaks())
}

func (r *Region) shapeProblem() catchment.Problem {
	unit := errorsAt(r.Shape)
	return r.problem(
		func(m Member) (float64, float64) { return unit.ownShape(m), unit.shape / m.peaks() },
		func(i, j int) float64 { rho := r.Correlation.Between(i, j); return r.overlap(i, j) * rho * rho })
}

func (r *Region) logMeanProblem() catchment.Problem {
	p := r.problem(
		func(m Member) (float64, float64) { return math.Log(m.moments.L1), errorsAt(r.Shape).mean / m.peaks() },
		func(i, j int) float64 { return r.overlap(i, j) * r.Correlation.Between(i, j) })
	p.ScalesWithArea = true
	return p
}

func (r *Region) rateProblem() catchment.Problem {
	counts := gls.FitCorrelation(r.positions(), func(i, j int) (float64, int) {
		return r.Members[i].Counts.Correlation(r.Members[j].Counts)
	})
	return r.problem(
		func(m Member) (float64, float64) { return m.rate(), r.peaks / r.years / m.Years },
		func(i, j int) float64 {
			a, b := r.Members[i], r.Members[j]
			_, common := a.Counts.Correlation(b.Counts)
			return counts.Between(i, j) * min(1, float64(common)/math.Sqrt(a.Years*b.Years))
		})
}
