// Package statewide holds the parts of a state-wide update of flood frequency, as the USGS publishes them: the
// screening of its gauges, and regression equations with the same variables at every probability.
package statewide

import (
	"cmp"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// Gauge is a site with its own floods.
type Gauge struct {
	gauge.Site
	// Logs are those of its peaks above zero, and Years is what its whole record is worth.
	Logs   gls.Annual
	Years  float64
	Floods []equation.Estimate
}

// Nested says that a gauge adds little to a longer record on its stream.
type Nested struct {
	Site, Within gauge.SiteID
	// Distance is between the basins, over the root of their mean area. AreaRatio is the larger over the smaller.
	Distance, AreaRatio float64
}

// FindNested takes two basins for one if their standardised distance is at most 0.5 and their areas within a factor of
// 5 (Veilleux, 2009). It keeps the longer record, and all that it is told to.
func FindNested(gauges []Gauge, keep []gauge.SiteID) (found []Nested) {
	const farthest, mostUnlike = 0.5, 5
	worth := func(g Gauge) float64 {
		if slices.Contains(keep, g.ID) {
			return math.Inf(1)
		}
		return g.Years
	}
	var kept []Gauge
	for _, g := range slices.SortedStableFunc(slices.Values(gauges), func(a, b Gauge) int {
		return cmp.Compare(worth(b), worth(a))
	}) {
		nearest := Nested{Distance: math.Inf(1)}
		for _, other := range kept {
			if n, known := compare(g.Site, other.Site); known && n.AreaRatio <= mostUnlike &&
				n.Distance < nearest.Distance {
				nearest = n
			}
		}
		if nearest.Distance <= farthest && !slices.Contains(keep, g.ID) {
			found = append(found, nearest)
		} else {
			kept = append(kept, g)
		}
	}
	return found
}

// compare measures between the centroids if both are known, and otherwise between the gauges.
func compare(a, b gauge.Site) (Nested, bool) {
	p, q := centroid(a), centroid(b)
	if p == nil || q == nil {
		p, q = a.Position, b.Position
	}
	if p == nil || q == nil || a.DrainageArea == nil || b.DrainageArea == nil {
		return Nested{}, false
	}
	x, y := a.DrainageArea.In(gauge.SI), b.DrainageArea.In(gauge.SI)
	return Nested{a.ID, b.ID, p.KilometresTo(*q) / math.Sqrt((x+y)/2), max(x/y, y/x)}, true
}

// CentroidNames are the descriptors that give a basin's centroid, in pairs: GAGES-II's, and the FEH's.
var CentroidNames = []string{"lat_cent", "long_cent", "centroid_latitude", "centroid_longitude"}

func centroid(site gauge.Site) *gauge.Position {
	for names := range slices.Chunk(CentroidNames, 2) {
		north, hasNorth := Variable{Name: names[0]}.Of(site)
		if east, hasEast := (Variable{Name: names[1]}).Of(site); hasNorth && hasEast {
			return &gauge.Position{Latitude: north, Longitude: east}
		}
	}
	return nil
}
