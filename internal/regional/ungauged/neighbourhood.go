package ungauged

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// statistic is something estimated from one gauge's fit.
type statistic struct {
	// aep is zero for the mean annual maximum, which is the index flood.
	aep gauge.AEP
	// relative divides by the mean, to give a growth factor.
	relative bool
}

// leastShare of the mean is the smallest flood whose logarithm is taken.
const leastShare = 0.01

// log takes the law and the mean of the years with flow, and their share of
// all years. It also reports whether the flood had to be raised to leastShare.
func (s statistic) log(law dist.GEV, mean, nonzeroShare float64) (value float64, raised bool) {
	growth := 1.0
	if s.aep > 0 {
		growth = law.Quantile(max(0, 1-float64(s.aep)/nonzeroShare)) / mean
	}
	if raised = float64(s.aep) >= nonzeroShare || growth < leastShare; raised {
		growth = leastShare
	}
	if s.relative {
		return math.Log(growth), raised
	}
	return math.Log(growth * mean), raised
}

// spreadShare is the part of the statistic's sampling variance that comes from
// the spread of lognormal maxima rather than from their centre. Errors of
// spread correlate between sites as the square of the floods' own correlation
// (Stedinger and Tasker 1985).
func (s statistic) spreadShare() float64 {
	if s.relative {
		return 1
	}
	if s.aep == 0 {
		return 0
	}
	z := distuv.UnitNormal.Quantile(float64(s.aep))
	return z * z / (2 + z*z)
}

// neighbourhood is the gauges of one set of regressions, and what is known of
// their sampling errors.
type neighbourhood struct {
	members     []member
	descriptors []string
	correlation gls.Correlation
	pairs       map[[2]int]pair
	// refits are of samples of typical length from the gauges' average curve.
	refits  []dist.GEV
	means   []float64
	typical int
}

func newNeighbourhood(members []member, descriptors []string) (*neighbourhood, error) {
	const runs = 400
	h := &neighbourhood{members: members, descriptors: descriptors, pairs: map[[2]int]pair{}}
	positions, region := make([]*gauge.Position, len(members)), summaries(members)
	for i, m := range members {
		positions[i] = m.Position
	}
	h.correlation = gls.FitCorrelation(positions, func(i, j int) (float64, int) {
		return members[i].logs.Correlation(members[j].logs)
	})
	parent, err := dist.FitGEV(region.Average())
	if err != nil {
		return nil, err
	}
	h.typical = region.StationYears() / len(members)
	// The simulation stands in for a formula, so its stream is fixed.
	table, random := sim.Tabulate(parent.Quantile), sim.Stream(0, "ungauged")
	for range runs {
		moments := table.Moments(random, h.typical)
		if law, err := dist.FitGEV(moments); err == nil && moments.L1 > 0 {
			h.refits, h.means = append(h.refits, law), append(h.means, moments.L1)
		}
	}
	return h, nil
}

// pair is the share of two gauges' years that they have in common, and the
// correlation of their floods.
type pair struct{ overlap, correlation float64 }

// pair remembers its answers, since every regression asks again.
func (h *neighbourhood) pair(i, j int) pair {
	p, ok := h.pairs[[2]int{i, j}]
	if !ok {
		a, b := h.members[i], h.members[j]
		common, _ := a.logs.Common(b.logs)
		p = pair{float64(len(common)) / math.Sqrt(a.years()*b.years()), h.correlation.Between(i, j)}
		h.pairs[[2]int{i, j}] = p
	}
	return p
}

func summaries(members []member) regional.Region {
	region := make(regional.Region, len(members))
	for i, m := range members {
		region[i] = m.summary
	}
	return region
}

// problem sets up the regression of a statistic's logarithm. It reports false
// if that is next to nothing at more than a tenth of the gauges.
func (h *neighbourhood) problem(s statistic) (catchment.Problem, bool) {
	simulated := make([]float64, len(h.refits))
	for run, law := range h.refits {
		simulated[run], _ = s.log(law, h.means[run], 1)
	}
	// A flood that is always raised has no variance.
	perYear := max(1e-6, stat.Variance(simulated, nil)*float64(h.typical))
	p := catchment.Problem{ScalesWithArea: true, Descriptors: h.descriptors}
	vanishing := 0
	for _, m := range h.members {
		value, raised := s.log(m.law, m.summary.Moments.L1, m.nonzeroShare())
		if raised {
			vanishing++
		}
		p.Sites, p.Response = append(p.Sites, m.Site), append(p.Response, value)
		p.Sampling.Variances, p.Sampling.Years = append(p.Sampling.Variances, perYear/m.years()),
			append(p.Sampling.Years, m.years())
	}
	spread := s.spreadShare()
	p.Sampling.Correlation = func(i, j int) float64 {
		both := h.pair(i, j)
		return both.overlap * both.correlation * (1 - spread + both.correlation*spread)
	}
	return p, 10*vanishing <= len(h.members)
}

// Equation is a regression of the natural logarithm of a flood.
type Equation struct {
	// AEP is zero for the index flood.
	AEP gauge.AEP
	*catchment.Regression
}

// AreaExponent is the power of the drainage area that the equation's flood grows by.
func (e Equation) AreaExponent(place gauge.Site) float64 {
	larger := place
	larger.DrainageArea = &gauge.Area{Value: math.E * place.DrainageArea.Value, Unit: place.DrainageArea.Unit}
	return e.At(larger).Value - e.At(place).Value
}

// selectionAEP is the flood on which the characteristics of all the quantile
// regressions are chosen: with one set, their lines seldom cross.
const selectionAEP gauge.AEP = 0.02

// equations returns that of the index flood, then those of the floods that have one.
func (h *neighbourhood) equations(
	aeps []gauge.AEP, choose func(catchment.Problem) (*catchment.Regression, error),
) ([]Equation, error) {
	problem, _ := h.problem(statistic{})
	index, err := choose(problem)
	if err != nil {
		return nil, err
	}
	problem, _ = h.problem(statistic{aep: selectionAEP})
	pattern, err := choose(problem)
	if err != nil {
		return nil, err
	}
	equations := []Equation{{0, index}}
	for _, aep := range aeps {
		if problem, ok := h.problem(statistic{aep: aep}); ok {
			r, err := problem.FitLike(pattern)
			if err != nil {
				return nil, err
			}
			equations = append(equations, Equation{aep, r})
		}
	}
	return equations, nil
}

// Equations regresses the index flood and each flood over the whole network.
func (n Network) Equations(aeps []gauge.AEP) ([]Equation, error) {
	if err := n.Usable(); err != nil {
		return nil, err
	}
	h, err := newNeighbourhood(n.members, n.options.Descriptors)
	if err != nil {
		return nil, err
	}
	return h.equations(aeps, catchment.Problem.Fit)
}
