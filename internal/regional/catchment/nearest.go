package catchment

import (
	"cmp"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Kilometres is the distance between two sites, infinite if either has no position.
func Kilometres(a, b gauge.Site) float64 {
	if a.Position == nil || b.Position == nil {
		return math.Inf(1)
	}
	return a.Position.KilometresTo(*b.Position)
}

// AreaContrast is the logarithm of the larger drainage area over the smaller,
// infinite if either is unknown.
func AreaContrast(a, b gauge.Site) float64 {
	if a.DrainageArea == nil || b.DrainageArea == nil {
		return math.Inf(1)
	}
	return math.Abs(math.Log(a.DrainageArea.In(gauge.SI) / b.DrainageArea.In(gauge.SI)))
}

// Nearest returns the indices, ascending, of the count sites nearest a place.
// Where distance does not decide, likeness of area does.
func Nearest(sites []gauge.Site, place gauge.Site, count int) []int {
	type candidate struct {
		index            int
		distance, unlike float64
	}
	var best []candidate // nearest first
	for i, site := range sites {
		if count > 0 && len(best) == count && fartherThan(place, site, best[count-1].distance) {
			continue
		}
		c := candidate{i, Kilometres(place, site), AreaContrast(place, site)}
		at, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int {
			return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.unlike, b.unlike), a.index-b.index)
		})
		best = slices.Insert(best, at, c)
		best = best[:min(len(best), count)]
	}
	indices := make([]int, len(best))
	for i, c := range best {
		indices[i] = c.index
	}
	slices.Sort(indices)
	return indices
}

// fartherThan reports whether latitude alone puts two sites farther apart than a
// distance, which spares most of a large network the trigonometry.
func fartherThan(a, b gauge.Site, kilometres float64) bool {
	const kilometresPerDegree = 111 // rounded down
	return a.Position != nil && b.Position != nil &&
		math.Abs(a.Position.Latitude-b.Position.Latitude)*kilometresPerDegree > kilometres
}

// Remoteness warns if a place is farther from the nearest of some gauges than
// any of them is from its own nearest, or if that cannot be told.
func Remoteness(gauges []gauge.Site, place gauge.Site) finding.List {
	nearest := func(from gauge.Site, except int) float64 {
		least := math.Inf(1)
		for i, other := range gauges {
			if i != except {
				least = min(least, Kilometres(from, other))
			}
		}
		return least
	}
	distance, spacing := nearest(place, -1), 0.0
	for i, site := range gauges {
		if apart := nearest(site, i); !math.IsInf(apart, 0) {
			spacing = max(spacing, apart)
		}
	}
	switch {
	case math.IsInf(distance, 0):
		return finding.List{finding.NoPosition.With()}
	case distance > spacing:
		return finding.List{finding.Remote.With(distance, spacing)}
	}
	return nil
}
