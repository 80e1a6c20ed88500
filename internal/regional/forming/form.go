package forming

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Membership gives the region of each site.
type Membership map[gauge.SiteID]string

// Placement puts a site in a region, and says why.
type Placement struct {
	Site   gauge.SiteID
	Region string
	Reason string
}

// Form clusters the sites afresh: Ward's method, refined by k-means, into one
// region for every SitesPerRegion sites. A new region takes the name of the
// former one that it shares most sites with; others are numbered after prefix.
func (s *Space) Form(former Membership, prefix string) []Placement {
	var complete, partial, blank []int
	for i, p := range s.points {
		switch {
		case p.blank():
			blank = append(blank, i)
		case p.complete():
			complete = append(complete, i)
		default:
			partial = append(partial, i)
		}
	}
	var groups [][]int
	fewest := s.settings.SmallestRegion
	if len(complete) > 0 {
		// Sites that lack a characteristic join later, and need room.
		size := float64(s.settings.SitesPerRegion*len(complete)) / float64(len(complete)+len(partial))
		groups = cluster(s.points, complete, max(size, float64(fewest)), fewest)
	}
	if len(blank) >= fewest || len(groups) == 0 && len(blank) > 0 {
		groups = append(groups, blank)
	}
	slices.SortFunc(groups, func(a, b []int) int { return slices.Min(a) - slices.Min(b) })
	reasons := make([]string, len(groups))
	for g, group := range groups {
		reasons[g] = "clustered on " + s.described()
		if s.points[group[0]].blank() {
			reasons[g] = "grouped with the other sites that have no characteristics"
		}
	}
	return s.Adopt(groups, reasons, former, prefix)
}

// Adopt makes regions of groups of sites, which are numbered in order of id, and
// names them as Form does. Any other site joins the nearest.
func (s *Space) Adopt(groups [][]int, reasons []string, former Membership, prefix string) []Placement {
	formed := Membership{}
	var placements []Placement
	for g, name := range s.names(groups, former, prefix) {
		for _, i := range groups[g] {
			formed[s.ids[i]] = name
			placements = append(placements, Placement{s.ids[i], name, reasons[g]})
		}
	}
	return append(placements, s.Join(formed)...)
}

func (s *Space) described() string {
	const mostNamed = 8
	if more := len(s.Characteristics) - mostNamed; more > 1 {
		return fmt.Sprintf("%s and %d more descriptors", strings.Join(s.Characteristics[:mostNamed], ", "), more)
	}
	return strings.Join(s.Characteristics, ", ")
}

func (s *Space) names(groups [][]int, former Membership, prefix string) []string {
	type claim struct {
		group int
		name  string
	}
	shared := map[claim]int{}
	for g, group := range groups {
		for _, i := range group {
			if name, ok := former[s.ids[i]]; ok {
				shared[claim{g, name}]++
			}
		}
	}
	names, taken := make([]string, len(groups)), map[string]bool{}
	for _, c := range slices.SortedFunc(maps.Keys(shared), func(a, b claim) int {
		return cmp.Or(shared[b]-shared[a], a.group-b.group, cmp.Compare(a.name, b.name))
	}) {
		if names[c.group] == "" && !taken[c.name] {
			names[c.group], taken[c.name] = c.name, true
		}
	}
	for _, name := range former { // A retired name must not come to mean another place.
		taken[name] = true
	}
	number := 0
	for g := range names {
		for names[g] == "" {
			number++
			if name := fmt.Sprintf("%s%02d", prefix, number); !taken[name] {
				names[g] = name
			}
		}
	}
	return names
}

// regions returns the names of the regions that have sites here, in order, and
// the sites of each.
func (s *Space) regions(membership Membership) (names []string, groups [][]int) {
	members := map[string][]int{}
	for i, id := range s.ids {
		if name, ok := membership[id]; ok {
			members[name] = append(members[name], i)
		}
	}
	names = slices.Sorted(maps.Keys(members))
	for _, name := range names {
		groups = append(groups, members[name])
	}
	return names, groups
}

// Join places each site that has no region in the one whose centre is nearest
// (Hosking and Wallis 1997, 8.4), and moves no other. It places none if no
// site has a region.
func (s *Space) Join(membership Membership) []Placement {
	names, groups := s.regions(membership)
	if len(groups) == 0 {
		return nil
	}
	var described []string
	var means []point
	largest, undescribed := 0, -1
	for g, group := range groups {
		if slices.ContainsFunc(group, func(i int) bool { return !s.points[i].blank() }) {
			described, means = append(described, names[g]), append(means, centre(s.points, group))
		} else {
			undescribed = g
		}
		if len(group) > len(groups[largest]) {
			largest = g
		}
	}
	var placements []Placement
	for i, id := range s.ids {
		switch _, placed := membership[id]; {
		case placed:
		case !s.points[i].blank() && len(means) > 0:
			placements = append(placements, Placement{id, described[s.points[i].nearest(means)],
				"joined the region nearest in its characteristics"})
		case undescribed >= 0:
			placements = append(placements,
				Placement{id, names[undescribed], "joined the region of sites that have no characteristics"})
		default:
			placements = append(placements,
				Placement{id, names[largest], "has no characteristics, so joined the largest region"})
		}
	}
	return placements
}
