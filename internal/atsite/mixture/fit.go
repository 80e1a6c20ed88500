package mixture

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Laws returns the laws that a population may follow.
func Laws() []dist.Law {
	return []dist.Law{dist.LawGEV, dist.LawGumbel, dist.LawLogNormal,
		dist.LawGenNormal, dist.LawLogistic, dist.LawPearson3}
}

// Analysis is a split record's frequency curves.
type Analysis struct {
	Combined []gauge.Quantile
	// Apart has a curve, without intervals, for each population in turn: the
	// flood that it alone brings with each annual probability.
	Apart    [][]gauge.Quantile
	Findings finding.List
}

// FewestFloods is the fewest floods above zero that a population is fitted to.
const FewestFloods = 8

// component is a population's law, and the number of years that it applies to.
type component struct {
	dist.Distribution
	floods int
}

type model struct {
	combination Combination
	years       int
	components  []component
}

// Fit fits a law to each population by L-moments, and combines them.
func (s Split) Fit(law dist.Law, aeps []gauge.AEP, confidence gauge.Confidence, rng *rand.Rand) (Analysis, error) {
	if len(s.Populations) < 2 {
		return Analysis{}, errors.New("all the floods are of one population")
	}
	m := model{combination: s.Combination, years: s.Years}
	for _, p := range s.Populations {
		floods := slices.DeleteFunc(p.values(), func(flood float64) bool { return flood <= 0 })
		if slices.Sort(floods); len(floods) < FewestFloods {
			return Analysis{}, fmt.Errorf("%q has %s, and %d are needed",
				p.Name, gauge.Count(len(floods), "flood"), FewestFloods)
		}
		fitted, err := law.Fit(sim.SortedMoments(floods))
		if err != nil {
			return Analysis{}, fmt.Errorf("%q: %w", p.Name, err)
		}
		m.components = append(m.components, component{fitted, len(floods)})
	}
	analysis := m.analysis(aeps)
	analysis.Findings = s.dependence()
	tables := make([]*sim.Table, len(m.components))
	for i, c := range m.components {
		tables[i] = sim.Tabulate(c.Quantile)
	}
	m.bound(analysis.Combined, confidence, func() (model, error) { return m.refitSimulated(law, tables, rng) })
	return analysis, nil
}

func (m model) analysis(aeps []gauge.AEP) Analysis {
	analysis := Analysis{Combined: m.curve(aeps)}
	for _, c := range m.components {
		analysis.Apart = append(analysis.Apart, model{Weighted, m.years, []component{c}}.curve(aeps))
	}
	return analysis
}

func (p Population) values() []float64 {
	values := make([]float64, len(p.Floods))
	for i, flood := range p.Floods {
		values[i] = flood.Value
	}
	return values
}

// dependence warns of seasons that rise together, by Kendall's test at 1%.
func (s Split) dependence() (found finding.List) {
	if s.Combination != Product {
		return nil
	}
	n := float64(s.Years)
	limit := distuv.UnitNormal.Quantile(0.99) * math.Sqrt((4*n+10)/(9*n*(n-1)))
	for i, a := range s.Populations {
		for _, b := range s.Populations[:i] {
			if tau := kendall(a.values(), b.values()); tau > limit {
				found.Add(finding.DependentSeasons, b.Name, a.Name, tau)
			}
		}
	}
	return found
}

// kendall counts a tie for nothing, where gonum's counts it as agreement; dry
// seasons tie often.
func kendall(x, y []float64) float64 {
	sum := 0
	for i := range x {
		for j := range i {
			sum += cmp.Compare(x[i], x[j]) * cmp.Compare(y[i], y[j])
		}
	}
	return float64(2*sum) / float64(len(x)*(len(x)-1))
}

func (m model) exceedance(flood float64) (aep float64) {
	for _, c := range m.components {
		own := float64(c.floods) / float64(m.years) * (1 - c.CDF(flood))
		if m.combination == Product {
			own *= 1 - aep
		}
		aep += own
	}
	return aep
}

// flood is zero for a probability that no flood above zero has.
func (m model) flood(aep gauge.AEP) float64 {
	high := 0.0
	for _, c := range m.components {
		high = max(high, c.Quantile(1-float64(aep)/float64(2*len(m.components))))
	}
	if m.exceedance(0) <= float64(aep) {
		return 0
	}
	flood, _ := solve.Root(func(x float64) float64 {
		return math.Log(max(m.exceedance(x), 1e-30) / float64(aep))
	}, 0, high, 1e-9*high)
	return flood
}

func (m model) curve(aeps []gauge.AEP) (curve []gauge.Quantile) {
	for _, aep := range aeps {
		if flood := m.flood(aep); flood > 0 && !math.IsInf(flood, 0) {
			curve = append(curve, gauge.Quantile{AEP: aep, Value: flood})
		}
	}
	return curve
}

// logFlood returns a flood's logarithm, and how fast the curve climbs there.
func (m model) logFlood(aep gauge.AEP) (level, climb float64) {
	level = math.Log(m.flood(aep))
	return level, math.Log(m.flood(aep/(4-3*aep))) - level // at a quarter of the odds
}

// bound gives a curve its intervals by a parametric bootstrap. Errors are taken
// in logarithms and in units of each refitted curve's climb, since a record
// that understates a flood also understates its uncertainty.
func (m model) bound(curve []gauge.Quantile, confidence gauge.Confidence, simulate func() (model, error)) {
	const draws = 500
	var refits []model
	for range draws {
		if refit, err := simulate(); err == nil {
			refits = append(refits, refit)
		}
	}
	for i := range curve {
		q := &curve[i]
		level, climb := m.logFlood(q.AEP)
		var floods []float64
		for _, refit := range refits {
			drawn, drawnClimb := refit.logFlood(q.AEP)
			if flood := math.Exp(level - (drawn-level)*climb/drawnClimb); !math.IsNaN(flood) {
				floods = append(floods, flood)
			}
		}
		if slices.Sort(floods); len(floods) < draws*9/10 {
			continue
		}
		if upper := stat.Quantile(1-confidence.Tail(), stat.Empirical, floods, nil); !math.IsInf(upper, 0) {
			q.Lower, q.Upper, q.HasInterval = min(q.Value,
				stat.Quantile(confidence.Tail(), stat.Empirical, floods, nil)), max(q.Value, upper), true
		}
	}
}

// refitSimulated fits the model to a record simulated from it.
func (m model) refitSimulated(law dist.Law, tables []*sim.Table, rng *rand.Rand) (model, error) {
	refit := model{m.combination, m.years, make([]component, len(m.components))}
	for range m.years {
		year := rng.IntN(m.years)
		for i, c := range m.components {
			if year >= 0 && year < c.floods {
				refit.components[i].floods++
			}
			if year -= c.floods; m.combination == Product {
				year = rng.IntN(m.years)
			}
		}
	}
	for i := range refit.components {
		c := &refit.components[i]
		var err error
		if c.Distribution, err = law.Fit(tables[i].Moments(rng, max(c.floods, FewestFloods))); err != nil {
			return model{}, err
		}
	}
	return refit, nil
}
