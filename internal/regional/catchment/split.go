package catchment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Gauged is a site with the L-moments of its n floods.
type Gauged struct {
	gauge.Site
	N       int
	Moments lmoment.Moments
}

// Group is the sites on one side of every split.
type Group struct {
	// Rule says which catchments belong: "rainfall <= 1200 and slope > 0.1".
	Rule string
	// Members index the sites.
	Members []int
}

// Splitting limits a split-sample grouping.
type Splitting struct {
	Groups, LeastSites int
	// Descriptors names the characteristics to try besides area; none means all.
	Descriptors []string
}

// Split groups sites by the split-sample method of Wiltshire (1985), as Madsen
// (1996, 4.1) uses it. It cuts one group at a time, at the value of the one
// characteristic that leaves the L-moment ratios least variable within groups.
// A cut needs its characteristic at every site of the group. Fewer groups than
// asked for come back if no cut is possible.
func Split(gauged []Gauged, limits Splitting) []Group {
	sites, everyone := make([]gauge.Site, len(gauged)), make([]int, len(gauged))
	for i, g := range gauged {
		sites[i], everyone[i] = g.Site, i
	}
	s := splitter{variables(sites, limits.Descriptors), standardRatios(gauged), max(1, limits.LeastSites)}
	groups, cuts := []Group{{Members: everyone}}, []cut{s.bestCut(everyone)}
	for len(groups) < limits.Groups {
		var best cut
		var at int
		for g, c := range cuts {
			if c.gain > best.gain {
				best, at = c, g
			}
		}
		if best.gain == 0 {
			break
		}
		side := func(sign string, members []int) Group {
			rule := fmt.Sprintf("%s and %s %s %g", groups[at].Rule, best.name, sign, best.value)
			return Group{strings.TrimPrefix(rule, " and "), slices.Sorted(slices.Values(members))}
		}
		groups = slices.Replace(groups, at, at+1, side("<=", best.below), side(">", best.above))
		cuts = slices.Replace(cuts, at, at+1, s.bestCut(groups[at].Members), s.bestCut(groups[at+1].Members))
	}
	return groups
}

// ratios is a weight, and weighted sums of L-CV, L-skewness and L-kurtosis.
type ratios struct {
	weight float64
	sums   [3]float64
}

func (r ratios) plus(other ratios, sign float64) ratios {
	r.weight += sign * other.weight
	for k := range r.sums {
		r.sums[k] += sign * other.sums[k]
	}
	return r
}

// explained is the part of the weighted sum of squares that the mean accounts for.
func (r ratios) explained() float64 {
	return (r.sums[0]*r.sums[0] + r.sums[1]*r.sums[1] + r.sums[2]*r.sums[2]) / r.weight
}

// standardRatios scales each ratio by its spread over the sites, and lets it
// count twice as much as that of the next order.
func standardRatios(gauged []Gauged) []ratios {
	standard := make([]ratios, len(gauged))
	for k, importance := range [3]float64{4, 2, 1} {
		values := make([]float64, len(gauged))
		for i, g := range gauged {
			values[i] = [3]float64{g.Moments.T(), g.Moments.T3, g.Moments.T4}[k]
		}
		mean, spread := stat.MeanStdDev(values, nil)
		for i, g := range gauged {
			standard[i].weight = float64(g.N)
			if spread > 1e-12 {
				standard[i].sums[k] = float64(g.N) * math.Sqrt(importance) * (values[i] - mean) / spread
			}
		}
	}
	return standard
}

type splitter struct {
	variables []variable
	ratios    []ratios
	least     int
}

type cut struct {
	name         string
	value, gain  float64
	below, above []int
}

func (s splitter) bestCut(members []int) cut {
	var whole ratios
	for _, i := range members {
		whole = whole.plus(s.ratios[i], 1)
	}
	var best cut
	for _, v := range s.variables {
		if slices.ContainsFunc(pick(v.values, members), math.IsNaN) {
			continue
		}
		order := slices.SortedStableFunc(slices.Values(members), func(i, j int) int {
			return cmp.Compare(v.values[i], v.values[j])
		})
		var below ratios
		for n := 1; n <= len(order)-s.least; n++ {
			below = below.plus(s.ratios[order[n-1]], 1)
			gain := below.explained() + whole.plus(below, -1).explained() - whole.explained()
			if value := v.values[order[n-1]]; n >= s.least && value < v.values[order[n]] && gain > best.gain {
				best = cut{v.name, value, gain, order[:n], order[n:]}
			}
		}
	}
	return best
}
