package forming

import (
	"cmp"
	"math"
	"slices"
)

// Layout is a network's regions in the space of its characteristics. Sites are
// numbered in order of id, and regions in order of name.
type Layout struct {
	// Regions lists the sites of each region.
	Regions [][]int

	points   []point
	centres  []point
	families [][]int
	// variance is that of a site about its region's centre, along one axis.
	variance float64
}

// regionsPerFamily makes the upper tier of a hierarchy about 60 sites.
const regionsPerFamily = 4

// Layout arranges the sites, all of which must have a region. An unknown
// characteristic takes the mean of the site's region.
func (s *Space) Layout(membership Membership) *Layout {
	l := &Layout{points: make([]point, len(s.points))}
	_, l.Regions = s.regions(membership)
	l.centres = centres(s.points, l.Regions)
	all := make([]int, len(l.Regions))
	for g, region := range l.Regions {
		all[g] = g
		for _, i := range region {
			l.points[i] = slices.Clone(s.points[i])
			for axis, x := range l.points[i] {
				if math.IsNaN(x) {
					l.points[i][axis] = l.centres[g][axis]
				}
			}
			l.variance += l.points[i].squaredDistance(l.centres[g]) / float64(max(len(s.points)*len(l.points[i]), 1))
		}
	}
	l.families = make([][]int, len(all))
	for _, family := range cluster(l.centres, all, regionsPerFamily, 2) {
		for _, g := range family {
			l.families[g] = family
		}
	}
	return l
}

// Characteristics returns a site's standardised characteristics.
func (l *Layout) Characteristics(site int) []float64 { return l.points[site] }

// Family returns the sites of a region and of those that cluster with it.
func (l *Layout) Family(region int) (sites []int) {
	for _, g := range l.families[region] {
		sites = append(sites, l.Regions[g]...)
	}
	slices.Sort(sites)
	return sites
}

// Neighbour is a site or a region at some distance.
type Neighbour struct {
	Index    int
	Distance float64
}

// nearestFew returns the count nearest points that are wanted, nearest first.
func nearestFew(from point, points []point, count int, wanted func(int) bool) []Neighbour {
	var found []Neighbour
	for i, p := range points {
		d := math.Sqrt(from.squaredDistance(p))
		if len(found) == count && d >= found[count-1].Distance || !wanted(i) {
			continue
		}
		at, _ := slices.BinarySearchFunc(found, d, func(n Neighbour, d float64) int {
			return cmp.Or(cmp.Compare(n.Distance, d), -1)
		})
		found = slices.Insert(found, at, Neighbour{i, d})
		found = found[:min(len(found), count)]
	}
	return found
}

// NearestSites returns up to count of the wanted sites, nearest to a site first.
func (l *Layout) NearestSites(site, count int, wanted func(site int) bool) []Neighbour {
	return nearestFew(l.points[site], l.points, count, wanted)
}

// Shares returns the three wanted regions nearest a site, and the odds that it
// belongs to each. They are those of a discriminant analysis in which regions are
// equally likely, and are normal and equally wide in every direction.
func (l *Layout) Shares(site int, wanted func(region int) bool) (regions []int, odds []float64) {
	const mostRegions = 3
	near := nearestFew(l.points[site], l.centres, mostRegions, wanted)
	for _, n := range near {
		farther := n.Distance*n.Distance - near[0].Distance*near[0].Distance
		regions, odds = append(regions, n.Index), append(odds, math.Exp(-farther/(2*max(l.variance, 1e-12))))
	}
	return regions, odds
}
