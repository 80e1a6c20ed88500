package network

import (
	"cmp"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// Prior is what the other gauges say of one site. Every figure is rounded to
// well inside its uncertainty, so that a flood far away leaves it as it was.
type Prior struct {
	Laws [lawCount]LawPrior
	// Wetness is how far the site's gauged years stood above the long-run median
	// at its neighbours, in standard deviations. Variability is the same for the
	// logarithm of their spread.
	Wetness, Variability float64
	// Lenders are the gauges that count most, in that order.
	Lenders []Lender `json:",omitempty"`
	// Repeats is set if the site's record is another's under a second name.
	Repeats *Duplicate `json:",omitempty"`
}

// LawPrior is the prior under one law.
type LawPrior struct {
	Weight   float64
	Mean, SD Parameters
	// Correlation is that of the median with each of the others. A site whose
	// median is lower than its neighbours predict tends to have a steeper curve.
	Correlation float64
	// The neighbours saw many of the site's storms, and these must not count
	// twice. Its gauged years are expected to miss the true dispersion by
	// Offset + Echo × (the true dispersion - its Mean).
	Offset, Echo float64
}

// Lender is a gauge that a prior rests on.
type Lender struct {
	Site       gauge.SiteID
	Kilometres float64
	// Weight is the share of the prior that is this gauge's, as a mean over the
	// parameters. What the lenders leave is the regression's.
	Weight float64
}

// Prior returns what the other gauges say of one of the network's sites.
func (m *Model) Prior(site gauge.SiteID) Prior {
	prior := m.priorAt(m.places[site])
	if i, found := slices.BinarySearchFunc(m.Duplicates, site, func(d Duplicate, id gauge.SiteID) int {
		return cmp.Compare(d.Site, id)
	}); found {
		prior.Repeats = &m.Duplicates[i]
	}
	return prior
}

// PriorAt returns what all the gauges say of a place that has none.
func (m *Model) PriorAt(site gauge.Site) Prior { return m.priorAt(m.ungauged(site)) }

func (m *Model) ungauged(site gauge.Site) *place {
	p := m.newPlace(site)
	m.descriptors.describe(p)
	return p
}

func (m *Model) priorAt(p *place) Prior {
	// trust discounts record extension, which takes the climate to be steady.
	const trust, mostLenders = 0.7, 8
	neighbours := m.atlas.nearest(p, mostNeighbours)
	b, scratch := m.newBlock(p, neighbours), small.New(len(neighbours)+1)
	level, spread := b.wetness()
	prior := Prior{Wetness: round(trust*level, 0.01), Variability: round(trust*spread, 0.01)}
	steps, shares := Parameters{0.01, 0.005, 0.002}, make([]float64, len(neighbours))
	for law, weight := range m.lawWeights(p, neighbours) {
		l := &prior.Laws[law]
		// No law is the true one, and no number of neighbours makes up for that.
		misfit := Parameters{Dispersion: 0.05, Shape: 0.45 * m.fields[law][Shape].usual.scatter[Shape]}
		l.Weight = max(round(weight, 0.02), 0.02)
		for parameter, f := range m.fields[law] {
			predicted := f.predict(b, scratch)
			l.Mean[parameter] = round(predicted.mean, steps[parameter])
			l.SD[parameter] = significant(
				math.Exp(round(math.Log(predicted.variance+square(misfit[parameter]))/2, 0.05)))
			if parameter == Dispersion {
				l.Offset, l.Echo = round(predicted.offset, steps[parameter]), round(max(predicted.echo, -0.9), 0.02)
			}
			for j, w := range predicted.weights {
				shares[j] += weight * w / parameterCount
			}
		}
		// A median that is merely unknown says nothing of the curve.
		l.Correlation = round(-0.2*min(square(0.8/l.SD[Median]), 1), 0.02)
	}
	for j, q := range neighbours {
		if share := round(shares[j], 0.01); share >= 0.02 {
			prior.Lenders = append(prior.Lenders, Lender{q.site.ID, round(p.kilometres(q), 0.1), share})
		}
	}
	slices.SortStableFunc(prior.Lenders, func(a, b Lender) int { return cmp.Compare(b.Weight, a.Weight) })
	prior.Lenders = prior.Lenders[:min(len(prior.Lenders), mostLenders)]
	return prior
}

// lawWeights follow how well each law predicts the floods of the neighbours and
// of the network. The evidence is tempered hard: it is mostly of middling
// floods, and gauges share them.
func (m *Model) lawWeights(p *place, neighbours []*place) (weights [lawCount]float64) {
	const temper, networkGauges, reach = 0.03, 20, 300
	total := 0.0
	for law := range weights {
		merit := networkGauges * m.evidence[law]
		for _, q := range neighbours {
			merit += advantage(q, law) * math.Exp(-p.kilometres(q)/reach)
		}
		weights[law] = laws[law].weight * math.Exp(temper*merit)
		total += weights[law]
	}
	for law := range weights {
		weights[law] /= total
	}
	return weights
}

// standardise returns independent standard scores.
func (l *LawPrior) standardise(point Parameters) (z Parameters) {
	correlation, rest := l.Correlation, math.Sqrt(1-l.Correlation*l.Correlation)
	for p := range z {
		z[p] = (point[p] - l.Mean[p]) / l.SD[p]
	}
	z[Median] = (z[Median] - correlation*z[Dispersion]) / rest
	z[Shape] = (z[Shape] - correlation*z[Median]) / rest
	return z
}

// logDensity is normal, but for a small chance that the site is unlike its
// neighbours. In a sharp conflict, therefore, the record wins.
func (l *LawPrior) logDensity(point Parameters) float64 {
	const unlike, wider = 0.02, 2.5
	density, exponent := 1.0, 0.0
	for p, z := range l.standardise(point) {
		exponent -= square(z/wider) / 2
		density *= (unlike/wider + (1-unlike)*math.Exp(-z*z*(1-1/(wider*wider))/2)) / l.SD[p]
	}
	return exponent + math.Log(density)
}

// KnowsMedian reports whether the prior says anything of the floods' size.
func (p *Prior) KnowsMedian() bool { return p.Laws[0].SD[Median] < unknownMedian/4 }
