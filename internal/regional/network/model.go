// Package network is a hierarchical Bayesian model of a whole gauge network:
// the neighbours give the prior, and the site's record gives the likelihood. It
// follows Max-and-Smooth (Hrafnkelsson and others, 2021) in three pure stages:
//
//   - Summarise reads one site alone;
//   - Pool reads every summary, and gives each site a Prior;
//   - Fit reads one site's record and its Prior.
package network

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

const (
	// mostNeighbours is the number that a prior rests on, and so about the number
	// of sites that a new flood can move.
	mostNeighbours = 40
	// fittingNeighbours is the number that each gauge is compared with in fitting the regressions.
	fittingNeighbours = 16
	// mostSampled is the number of gauges that the variances are fitted on.
	mostSampled = 600
)

// Gauge is a member of a network.
type Gauge struct {
	Site    gauge.Site
	Summary Summary
}

// Model is a fitted network. It is safe for concurrent use.
type Model struct {
	Storms     Storms
	Duplicates []Duplicate
	variable   gauge.Variable
	places     map[gauge.SiteID]*place
	// lenders have a summary, and repeat no other. They are in a fixed random order.
	lenders     []*place
	atlas       atlas
	descriptors *descriptors
	meanLogArea float64
	fields      [lawCount][parameterCount]*field
	// evidence is each law's mean advantage, in log evidence.
	evidence [lawCount]float64
}

// Pool is the second stage. The order of the gauges does not matter.
func Pool(gauges []Gauge, variable gauge.Variable) (*Model, error) {
	m := &Model{variable: variable, places: map[gauge.SiteID]*place{}}
	sdLogArea := m.place(gauges)
	m.descriptors = newDescriptors(m.lenders)
	for _, p := range m.places {
		m.descriptors.describe(p)
	}
	earlier := make([][]*place, len(m.lenders))
	for i, p := range m.lenders {
		earlier[i] = m.atlas.nearest(p, fittingNeighbours)
		m.atlas.add(p)
	}
	// The sample runs through the order: early gauges show the long ranges, late ones the short.
	var sampled []*place
	var sampledEarlier [][]*place
	for i, p := range m.lenders {
		if i*mostSampled%len(m.lenders) < mostSampled {
			sampled, sampledEarlier = append(sampled, p), append(sampledEarlier, earlier[i])
		}
	}
	m.Storms = fitStorms(sampled, sampledEarlier)
	sample := make([]*block, len(sampled))
	for i, p := range sampled {
		sample[i] = m.newBlock(p, sampledEarlier[i])
	}
	if err := m.fitFields(sample, earlier, sdLogArea); err != nil {
		return nil, err
	}
	m.weighLaws()
	return m, nil
}

func (m *Model) fitFields(sample []*block, earlier [][]*place, sdLogArea float64) error {
	terms := len(m.ungauged(gauge.Site{}).terms)
	var regressions []*regression
	for parameter := range parameterCount {
		var best rungs
		for law := range lawCount {
			f := &field{law: law, parameter: parameter, usual: usualFor(m.variable, &laws[law]), gauges: len(m.lenders)}
			f.unknownArea = square(f.usual.perArea[parameter] * sdLogArea)
			switch {
			case law == 0:
				best = f.climb(best, sample, terms, 4, 2, 1)
			case parameter == Shape: // the other two mean the same under every law
				best = f.climb(best, sample, terms, 2)
			}
			f.variances = f.variancesAt(best)
			m.fields[law][parameter], regressions = f, append(regressions, f.newRegression(terms))
		}
	}
	for i, p := range m.lenders {
		b := m.newBlock(p, earlier[i])
		for _, r := range regressions {
			r.add(b)
		}
	}
	for _, r := range regressions {
		if !r.solve() {
			return errors.New("the network's regression has no solution")
		}
	}
	return nil
}

// place lays out the gauges, and returns the standard deviation of their log areas.
func (m *Model) place(gauges []Gauge) (sdLogArea float64) {
	order := make(map[gauge.SiteID]uint64, len(gauges))
	for _, g := range gauges {
		order[g.Site.ID] = sim.Stream(0, string(g.Site.ID)).Uint64()
	}
	gauges = slices.SortedFunc(slices.Values(gauges), func(a, b Gauge) int {
		return cmp.Compare(order[a.Site.ID], order[b.Site.ID])
	})
	logAreas := []float64{usualLogArea - 2, usualLogArea + 2}
	var records []Maxima
	for _, g := range gauges {
		if area, known := m.logArea(g.Site); known && g.Summary.Laws != nil {
			logAreas = append(logAreas, area)
		}
		if g.Summary.Laws != nil {
			records = append(records, Maxima{g.Site.ID, g.Summary.Years, g.Summary.Floods})
		}
	}
	m.meanLogArea, sdLogArea = stat.PopMeanStdDev(logAreas, nil)
	for _, g := range gauges {
		p := m.newPlace(g.Site)
		if m.places[g.Site.ID] = p; g.Summary.Laws != nil {
			p.lend(&g.Summary)
		}
		for _, year := range g.Summary.Years {
			p.years.add(year)
		}
	}
	m.Duplicates = FindDuplicates(records)
	for _, d := range m.Duplicates {
		m.places[d.Site].original = m.places[d.Of]
	}
	for _, g := range gauges {
		if p := m.places[g.Site.ID]; p.summary != nil && p.original == p {
			m.lenders = append(m.lenders, p)
		}
	}
	return sdLogArea
}

// advantage is how much better than the laws' mean a law predicts a gauge's
// floods. It is capped, so that no one record decides.
func advantage(p *place, law int) float64 {
	mean := 0.0
	for _, l := range p.summary.Laws {
		mean += l.LogEvidence / float64(lawCount)
	}
	return 3 * math.Tanh((p.summary.Laws[law].LogEvidence-mean)/3)
}

func (m *Model) weighLaws() {
	for law := range lawCount {
		for _, p := range m.lenders {
			m.evidence[law] += advantage(p, law) / float64(len(m.lenders)+30)
		}
		m.evidence[law] = round(m.evidence[law], 0.02)
	}
}
