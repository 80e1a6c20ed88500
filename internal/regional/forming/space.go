package forming

import (
	"cmp"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// point is a site's standardised characteristics. NaN marks an unknown one,
// and never leaves this package.
type point []float64

// squaredDistance returns the squared distance over the coordinates that both points have.
func (p point) squaredDistance(q point) float64 {
	var sum float64
	for axis, x := range p {
		if d := x - q[axis]; !math.IsNaN(d) {
			sum += d * d
		}
	}
	return sum
}

func (p point) complete() bool { return !slices.ContainsFunc(p, math.IsNaN) }

func (p point) blank() bool {
	return !slices.ContainsFunc(p, func(x float64) bool { return !math.IsNaN(x) })
}

// nearest returns the index of the closest of some points, the first on a tie.
func (p point) nearest(points []point) int {
	best, least := 0, math.Inf(1)
	for i, q := range points {
		if d := p.squaredDistance(q); d < least {
			best, least = i, d
		}
	}
	return best
}

// centre is the mean of the chosen points. A coordinate that none has is zero,
// the mean of the network.
func centre(points []point, chosen []int) point {
	mean := make(point, len(points[0]))
	for axis := range mean {
		var n float64
		for _, i := range chosen {
			if x := points[i][axis]; !math.IsNaN(x) {
				mean[axis] += x
				n++
			}
		}
		mean[axis] /= max(n, 1)
	}
	return mean
}

func centres(points []point, groups [][]int) []point {
	means := make([]point, len(groups))
	for g, group := range groups {
		means[g] = centre(points, group)
	}
	return means
}

// Space holds a network's sites as points whose distance is their unlikeness.
type Space struct {
	// Characteristics names what the distance is measured on.
	Characteristics []string

	ids      []gauge.SiteID
	points   []point
	settings Settings
}

// NewSpace standardises the characteristics of some sites. While fewer than half
// of the described sites have all of them, the least known is set aside.
func NewSpace(sites []Site, settings Settings) *Space {
	sites = slices.SortedFunc(slices.Values(sites), func(a, b Site) int { return cmp.Compare(a.ID, b.ID) })
	used := characteristics(sites, settings)
	for !mostlyKnown(used, len(sites)) {
		rarest := slices.MinFunc(used, func(a, b characteristic) int { return len(a.known()) - len(b.known()) })
		used = slices.DeleteFunc(used, func(c characteristic) bool { return c.name == rarest.name })
	}
	s := &Space{points: make([]point, len(sites)), settings: settings}
	for _, site := range sites {
		s.ids = append(s.ids, site.ID)
	}
	for _, c := range used {
		s.Characteristics = append(s.Characteristics, c.name)
		unknown := slices.Repeat([]float64{math.NaN()}, len(c.known()[0]))
		for i, value := range c.values {
			if value == nil {
				value = unknown
			}
			s.points[i] = append(s.points[i], value...)
		}
	}
	return s
}

func mostlyKnown(used []characteristic, sites int) bool {
	var described, complete int
	for i := range sites {
		known := 0
		for _, c := range used {
			known += min(len(c.values[i]), 1)
		}
		if known > 0 {
			described++
		}
		if known == len(used) {
			complete++
		}
	}
	return 2*complete >= described
}
