package network

import (
	"maps"
	"math"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// The first terms of every regression. The descriptors follow.
const (
	constantTerm = iota
	areaTerm
	areaSquaredTerm
)

const (
	// usualLogArea is that of 300 km², where the area terms are zero.
	usualLogArea = 5.7
	// mostDescriptors is the number past which they give way to their principal components.
	mostDescriptors = 12
)

// descriptors turns what is known of catchments into terms of a regression.
type descriptors struct {
	names  []string
	sorted [][]float64 // the gauges' values of each
	// described holds the gauges that have any.
	described atlas
	scores    map[*place][]float64
	// components is nil while the descriptors are few.
	components [][]float64
}

// newDescriptors takes those that vary, and that half the gauges have.
func newDescriptors(gauges []*place) *descriptors {
	values := map[string][]float64{}
	for _, g := range gauges {
		for _, d := range g.site.Descriptors {
			name := strings.ToLower(d.Name)
			values[name] = append(values[name], d.Value)
		}
	}
	d := &descriptors{scores: map[*place][]float64{}}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		known := values[name]
		if slices.Sort(known); 2*len(known) >= len(gauges) && known[0] < known[len(known)-1] {
			d.names, d.sorted = append(d.names, name), append(d.sorted, known)
		}
	}
	for _, g := range gauges {
		if d.scores[g] = d.score(g); len(g.site.Descriptors) > 0 {
			d.described.add(g)
		}
	}
	if len(d.names) > mostDescriptors {
		d.findComponents(gauges)
	}
	return d
}

// score returns a place's normal scores among the gauges, which no unit or
// outlier can sway. NaN is unknown.
func (d *descriptors) score(p *place) []float64 {
	scores := slices.Repeat([]float64{math.NaN()}, len(d.names))
	for _, given := range p.site.Descriptors {
		if i, used := slices.BinarySearch(d.names, strings.ToLower(given.Name)); used {
			scores[i] = normalScore(d.sorted[i], given.Value)
		}
	}
	return scores
}

func normalScore(sorted []float64, value float64) float64 {
	below := sort.SearchFloat64s(sorted, value)
	upTo := sort.SearchFloat64s(sorted, math.Nextafter(value, math.Inf(1)))
	return distuv.UnitNormal.Quantile((float64(below+upTo)/2 + 0.5) / float64(len(sorted)+1))
}

// filled returns a place's scores, with those that it lacks guessed from nearby
// gauges, and the total variance of the guesses.
func (d *descriptors) filled(p *place) (scores []float64, variance float64) {
	const guides, ignorance = 8, 1.0 / (300 * 300) // the network's mean weighs as a gauge 300 km off
	scores = d.score(p)
	if !slices.ContainsFunc(scores, math.IsNaN) {
		return scores, 0
	}
	near := d.described.nearest(p, guides)
	for i, score := range scores {
		if !math.IsNaN(score) {
			continue
		}
		weight, sum, squares := ignorance, 0.0, ignorance
		for _, q := range near {
			if known := d.scores[q][i]; !math.IsNaN(known) {
				w := 1 / (p.Distance(q) + 0.01)
				weight, sum, squares = weight+w, sum+w*known, squares+w*known*known
			}
		}
		scores[i] = sum / weight
		variance += max(squares/weight-square(scores[i]), 0)
	}
	return scores, variance
}

func (d *descriptors) findComponents(gauges []*place) {
	table := mat.NewDense(len(gauges), len(d.names), nil)
	for i, g := range gauges {
		scores, _ := d.filled(g)
		table.SetRow(i, scores)
	}
	var analysis stat.PC
	var vectors mat.Dense
	if d.components = [][]float64{}; analysis.PrincipalComponents(table, nil) {
		analysis.VectorsTo(&vectors)
		for j := range min(mostDescriptors, vectors.RawMatrix().Cols) {
			d.components = append(d.components, mat.Col(nil, j, &vectors))
		}
	}
}

// describe sets a place's kind and terms. Its scores have a total variance of
// about one, however many they are.
func (d *descriptors) describe(p *place) {
	scores, variance := d.filled(p)
	count := float64(max(len(scores), 1))
	floats.Scale(1/math.Sqrt(count), scores)
	if p.kind, p.unknown = scores, variance/count; d.components != nil {
		p.kind = nil
		for _, component := range d.components {
			p.kind = append(p.kind, small.Dot(component, scores))
		}
	}
	area, root := p.logArea-usualLogArea, math.Sqrt(float64(len(p.kind)))
	p.terms = []float64{constantTerm: 1, areaTerm: area, areaSquaredTerm: area * area / 10}
	for _, score := range p.kind {
		// Its curvature, and its change with area, are expected to be smaller than its effect.
		p.terms = append(p.terms, score, (score*score*root-1/root)/4, score*area/5)
	}
}
