// Package region forms the regions, and holds the steps of the analysis that pool their records.
package region

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Place is a record's region, which is empty if it has none, and the reason.
type Place struct{ Region, Reason string }

// Formed is where clustering has put sites. That stands until regions are formed afresh.
type Formed map[gauge.SiteID]Place

// Rules are all that decides the regions, besides the records.
type Rules struct {
	Settings
	// MinYears is the shortest record that is pooled.
	MinYears int
}

// Traits says how much of each record Form reads.
func (r Rules) Traits() method.Traits {
	if r.Forming.Method == bySplitSample {
		return method.Traits{Series: method.PDS, Scope: method.OverNetwork}
	}
	return method.Traits{Scope: method.OverNetwork}
}

// Form places each sample of a network: where the configuration says, or else where it was clustered, or else in the
// nearest region. It returns what should be remembered in place of formed, from which it would give the same places.
func (r Rules) Form(samples []*method.Sample, formed Formed, afresh bool) ([]Place, Formed) {
	prefix, places := regionPrefix(samples[0].Record), Formed{}
	orders, kept := r.ordered(prefix), forming.Membership{}
	var free []*method.Sample
	for _, s := range samples {
		id, years := s.Record.Site, yearsAboveZero(s)
		switch order, ordered := orders[id]; {
		case years < regional.MinValues:
			places[id] = Place{Reason: fmt.Sprintf("it has %d usable annual maxima above zero, and %d are needed",
				years, regional.MinValues)}
		case ordered:
			places[id] = order
		case !r.Forming.Automatic:
			places[id] = Place{Reason: "no [[region]] lists it, and regions are not formed automatically"}
		default:
			if places[id], free = formed[id], append(free, s); formed[id].Region != "" {
				kept[id] = formed[id].Region
			}
		}
	}
	remembered := Formed{}
	maps.Copy(remembered, formed)
	if len(kept) < len(free) || afresh {
		var placed []forming.Placement
		if len(kept) == 0 || afresh {
			placed, kept, remembered = r.cluster(free, kept, prefix), forming.Membership{}, Formed{}
			for _, p := range placed {
				kept[p.Site] = p.Region
			}
		}
		for _, p := range append(placed, r.space(free).Join(kept)...) {
			// A network of a few sites is only beginning, and is not held to its one region.
			if places[p.Site] = (Place{p.Region, p.Reason}); len(free) >= forming.MinSites {
				remembered[p.Site] = places[p.Site]
			}
		}
	}
	inOrder := make([]Place, len(samples))
	for i, s := range samples {
		inOrder[i] = places[s.Record.Site]
	}
	return inOrder, remembered
}

func yearsAboveZero(s *method.Sample) int {
	return len(slices.DeleteFunc(s.Maxima.Values(), func(value float64) bool { return value <= 0 }))
}

func (r Rules) space(samples []*method.Sample) *forming.Space {
	sites := make([]forming.Site, len(samples))
	for i, s := range samples {
		sites[i] = s.Characteristics()
	}
	return forming.NewSpace(sites, r.Forming.Settings)
}

// cluster groups the records that are long enough to be pooled, so that each region has its share of them. The
// regions take the names of the earlier ones that they resemble.
func (r Rules) cluster(free []*method.Sample, earlier forming.Membership, prefix string) []forming.Placement {
	long := slices.DeleteFunc(slices.Clone(free), func(s *method.Sample) bool { return yearsAboveZero(s) < r.MinYears })
	if len(long) == 0 {
		long = free
	}
	if r.Forming.Method == byClustering || len(long) == 0 {
		return r.space(long).Form(earlier, prefix)
	}
	groups, rules := r.splitSample(long)
	return r.space(long).Adopt(groups, rules, earlier, prefix)
}

// splitSample groups records by the excesses of their peaks if all have such peaks, and otherwise by their annual
// maxima.
func (r Rules) splitSample(samples []*method.Sample) (groups [][]int, rules []string) {
	byPeaks := !slices.ContainsFunc(samples, func(s *method.Sample) bool {
		return s.PDS == nil || len(s.PDS.Peaks) < regional.MinValues
	})
	var gauged []catchment.Gauged
	var places []int
	for i, sample := range samples {
		values := sample.Maxima.Values()
		if byPeaks {
			values = sample.PDS.Values()
			floats.AddConst(-sample.PDS.Threshold, values)
		}
		if moments, err := lmoment.Sample(values); err == nil {
			gauged = append(gauged, catchment.Gauged{Site: sample.Site, N: len(values), Moments: moments})
			places = append(places, i)
		}
	}
	s := r.Forming
	for _, group := range catchment.Split(gauged, catchment.Splitting{
		Groups:     max(1, (len(gauged)+s.SitesPerRegion/2)/s.SitesPerRegion),
		LeastSites: s.SmallestRegion, Descriptors: s.Descriptors,
	}) {
		for i, member := range group.Members {
			group.Members[i] = places[member]
		}
		groups = append(groups, group.Members)
		rules = append(rules, "split on L-moment ratios, which flatters H: "+cmp.Or(group.Rule, "all sites"))
	}
	return groups, rules
}
