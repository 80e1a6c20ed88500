package network

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// place is a gauge, or a point with none, as the model sees it.
type place struct {
	site gauge.Site
	// summary is nil where there is no record to lend.
	summary *Summary
	// original is the gauge whose record this one repeats, or else itself.
	original *place
	years    yearSet
	// scores are the normal scores of the floods.
	scores []float64
	// point holds kilometres from the earth's centre, and then the area as a
	// distance. It is nil without a position.
	point []float64
	// logArea is of square kilometres. Without an area it is the network's mean.
	logArea float64
	hasArea bool
	area    float64
	// kind holds the descriptors' scores, and terms all that the regression reads.
	kind, terms []float64
	// unknown is the variance of the scores that had to be guessed.
	unknown float64
}

// kilometresPerLogArea makes a gauge of like size a nearer neighbour.
const kilometresPerLogArea = 15

func (m *Model) newPlace(site gauge.Site) *place {
	const earthRadius, radian = 6371.0088, math.Pi / 180
	p := &place{site: site}
	p.original = p
	if p.logArea, p.hasArea = m.logArea(site); !p.hasArea {
		p.logArea = m.meanLogArea
	}
	p.area = math.Exp(p.logArea)
	if at := site.Position; at != nil {
		up, out := math.Sincos(at.Latitude * radian)
		east, front := math.Sincos(at.Longitude * radian)
		p.point = []float64{
			earthRadius * out * front, earthRadius * out * east, earthRadius * up, kilometresPerLogArea * p.logArea,
		}
	}
	return p
}

// logArea is unknown for a rain gauge, whatever river it stands by.
func (m *Model) logArea(site gauge.Site) (float64, bool) {
	if site.DrainageArea == nil || site.DrainageArea.Value <= 0 || m.variable == gauge.Precipitation {
		return 0, false
	}
	return round(math.Log(site.DrainageArea.In(gauge.SI)), 1e-6), true
}

// kilometres is the chord, which keeps every covariance valid on a sphere.
func (p *place) kilometres(q *place) float64 {
	if p.point == nil || q.point == nil {
		return math.Inf(1)
	}
	return math.Sqrt(square(p.point[0]-q.point[0]) + square(p.point[1]-q.point[1]) + square(p.point[2]-q.point[2]))
}

// unlikeness grows with the difference of two catchments in size and in kind.
func (p *place) unlikeness(q *place) float64 {
	return 0.25*math.Abs(p.logArea-q.logArea) + 0.4*floats.Distance(p.kind, q.kind, 2)
}

// product is the inner product of two catchments' size and kind.
func (p *place) product(q *place) float64 {
	return p.terms[areaTerm]*q.terms[areaTerm]/8 + small.Dot(p.kind, q.kind)/2
}

// overlap stands for how much of two catchments is the same land: it is one for
// equal areas at one point, and fades over the catchments' own size (Paciorek
// and Schervish, 2006).
func (p *place) overlap(q *place, kilometres float64) float64 {
	if !p.hasArea || !q.hasArea {
		return 0
	}
	mean := (p.area + q.area) / 2
	return math.Sqrt(p.area*q.area) / mean * math.Exp(-kilometres/math.Sqrt(mean))
}

// Compare implements kdtree.Comparable.
func (p *place) Compare(q kdtree.Comparable, d kdtree.Dim) float64 {
	return p.point[d] - q.(*place).point[d]
}

// Dims implements kdtree.Comparable.
func (p *place) Dims() int { return len(p.point) }

// Distance implements kdtree.Comparable.
func (p *place) Distance(q kdtree.Comparable) float64 {
	return kdtree.Point(p.point).Distance(kdtree.Point(q.(*place).point))
}

// atlas finds the nearest of the places put in it.
type atlas struct{ tree kdtree.Tree }

func (a *atlas) add(p *place) {
	if p.point != nil {
		a.tree.Insert(p, false)
	}
}

// nearest returns up to count places, nearest first, and none with p's own record.
func (a *atlas) nearest(p *place, count int) (near []*place) {
	if p.point == nil || a.tree.Root == nil {
		return nil
	}
	keeper := kdtree.NewNKeeper(count + 1)
	a.tree.NearestSet(keeper, p)
	for _, found := range keeper.Heap {
		if q, ok := found.Comparable.(*place); ok && q != p.original {
			near = append(near, q)
		}
	}
	slices.SortFunc(near, func(q, r *place) int {
		return cmp.Or(cmp.Compare(p.Distance(q), p.Distance(r)), cmp.Compare(q.site.ID, r.site.ID))
	})
	return near[:min(count, len(near))]
}

// yearSet has a bit for each year. Years 512 apart share one, which no gauge has lived to see.
type yearSet [8]uint64

func (s *yearSet) add(year gauge.WaterYear) {
	if year.IsKnown() {
		s[year>>6&7] |= 1 << (year & 63)
	}
}

func (s *yearSet) has(year gauge.WaterYear) bool {
	return year.IsKnown() && s[year>>6&7]&(1<<(year&63)) != 0
}

func (s yearSet) and(other yearSet) yearSet {
	for i := range s {
		s[i] &= other[i]
	}
	return s
}

func (s yearSet) count() float64 {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return float64(n)
}
