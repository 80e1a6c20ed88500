package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/store"
)

// placement is a record's region, which is empty if it has none, and the reason.
type placement struct{ region, reason string }

// former settles the regions from what the database holds.
type former struct {
	*analysis
	years  map[store.RecordID]int
	formed map[store.RecordID]placement
}

// formRegions places every record: where the configuration says, or else where
// it was clustered, or else in the nearest region.
func (a *analysis) formRegions(ctx context.Context) (regions []*region, err error) {
	if err := a.updateOtherMaxima(ctx); err != nil {
		return nil, err
	}
	f := former{analysis: a, formed: map[store.RecordID]placement{}}
	stored, storedErr := a.Store.FormedRegions(ctx)
	if f.years, err = a.Store.YearsAboveZero(ctx); err != nil || storedErr != nil {
		return nil, errors.Join(err, storedErr)
	}
	for _, p := range stored {
		f.formed[p.Record] = placement{p.Region, p.Reason}
	}
	for _, n := range a.networks() {
		settled, err := f.settle(ctx, n)
		if err != nil {
			return nil, err
		}
		regions = append(regions, settled...)
	}
	return regions, a.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, a.Run, "regions", "", slices.Concat(a.unknownNames(), a.outgrown(regions))...)
	})
}

// updateOtherMaxima makes the regions the same whichever sites were asked for.
func (a *analysis) updateOtherMaxima(ctx context.Context) error {
	var stale []task
	for _, r := range a.records {
		if t := (siteWork{a, r, a.days(ctx, r)}).maximaTask(); !r.selected && a.outOfDate(t) {
			stale = append(stale, t)
		}
	}
	if len(stale) == 0 {
		return nil
	}
	return job.Each(ctx, a.Env, "other sites", stale, func(ctx context.Context, t task) error {
		return a.update(ctx, t)
	})
}

func (f former) settle(ctx context.Context, n network) ([]*region, error) {
	orders := f.settings.ordered(regionPrefix(n[0].Record.Record))
	var free network
	for _, r := range n {
		switch order, ordered := orders[r.Site]; {
		case f.years[r.ID] < regional.MinValues:
			r.placed = placement{reason: fmt.Sprintf("it has %d usable annual maxima above zero, and %d are needed",
				f.years[r.ID], regional.MinValues)}
		case ordered:
			r.placed = order
		case !f.settings.Forming.Automatic:
			r.placed = placement{reason: "no [[region]] lists it, and regions are not formed automatically"}
		default:
			r.placed, free = f.formed[r.ID], append(free, r)
		}
	}
	forget, formed, err := f.cluster(ctx, n, free)
	if err != nil {
		return nil, err
	}
	byName := map[string]*region{}
	var members []store.Placement
	for _, r := range n {
		if name := r.placed.region; name != "" {
			byName[name] = cmp.Or(byName[name], &region{name: name})
			byName[name].members = append(byName[name].members, r)
			members = append(members, store.Placement{Record: r.ID, Region: name, Reason: r.placed.reason})
		}
	}
	regions := slices.SortedFunc(maps.Values(byName), func(a, b *region) int { return cmp.Compare(a.name, b.name) })
	return regions, f.Store.Write(ctx, func(tx *store.Tx) error {
		ids, err := tx.SaveRegions(ctx, n[0].Variable, n[0].Basis, members)
		for _, g := range regions {
			g.id = ids[g.name]
		}
		return errors.Join(err, tx.SaveFormedRegions(ctx, forget, formed))
	})
}

// cluster places those of a network's free records that have no region, or all
// of them if regions are formed afresh. It returns what the database should forget
// and what it should remember.
func (f former) cluster(
	ctx context.Context, n, free network,
) (forget []store.RecordID, formed []store.Placement, err error) {
	kept := membership(free)
	if len(kept) == len(free) && !f.request.FormRegions {
		return nil, nil, nil
	}
	sites, bySite := make([]forming.Site, len(free)), make(map[gauge.SiteID]*record, len(free))
	for i, r := range free {
		sites[i].Site, bySite[r.Site] = r.site, r
		sites[i].ID = r.Site
		maxima, err := f.Store.Maxima(ctx, r.ID)
		if err != nil {
			return nil, nil, err
		}
		for _, m := range maxima.Used() {
			if m.Value > 0 && m.Date != (gauge.PartialDate{}) {
				sites[i].FloodDates = append(sites[i].FloodDates, m.Date)
			}
		}
	}
	var placements []forming.Placement
	if len(kept) == 0 || f.request.FormRegions {
		if placements, err = f.formAfresh(ctx, free, sites, regionPrefix(n[0].Record.Record)); err != nil {
			return nil, nil, err
		}
		kept = forming.Membership{}
		for _, p := range placements {
			kept[p.Site] = p.Region
		}
		for _, r := range n {
			if _, was := f.formed[r.ID]; was {
				forget = append(forget, r.ID)
			}
		}
	}
	for _, p := range append(placements, forming.NewSpace(sites, f.settings.Forming.Settings).Join(kept)...) {
		bySite[p.Site].placed = placement{p.Region, p.Reason}
		// A network of a few sites is only beginning, and is not held to its one region.
		if len(free) >= forming.MinSites {
			formed = append(formed, store.Placement{Record: bySite[p.Site].ID, Region: p.Region, Reason: p.Reason})
		}
	}
	return forget, formed, nil
}

// formAfresh clusters the records that are long enough to be pooled, so that
// each region has its share of them.
func (f former) formAfresh(
	ctx context.Context, free network, sites []forming.Site, prefix string,
) ([]forming.Placement, error) {
	var long network
	var longSites []forming.Site
	for i, r := range free {
		if f.years[r.ID] >= f.options.IndexFlood.MinYears {
			long, longSites = append(long, r), append(longSites, sites[i])
		}
	}
	if len(long) == 0 {
		long, longSites = free, sites
	}
	space := forming.NewSpace(longSites, f.settings.Forming.Settings)
	if f.settings.Forming.Method == byClustering || len(long) == 0 {
		return space.Form(membership(free), prefix), nil
	}
	groups, rules, err := f.splitSample(ctx, long)
	return space.Adopt(groups, rules, membership(free), prefix), err
}

// splitSample groups records by the excesses of their peaks if all have such
// peaks, and otherwise by their annual maxima.
func (f former) splitSample(ctx context.Context, records network) (groups [][]int, rules []string, err error) {
	samples, err := f.samples(ctx, records)
	if err != nil {
		return nil, nil, err
	}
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
		if m := lmoments(values); m != nil {
			gauged, places = append(gauged,
				catchment.Gauged{Site: sample.Site, N: len(values), Moments: *m}), append(places, i)
		}
	}
	s := f.settings.Forming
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
	return groups, rules, nil
}

func membership(records []*record) forming.Membership {
	m := forming.Membership{}
	for _, r := range records {
		if r.placed.region != "" {
			m[r.Site] = r.placed.region
		}
	}
	return m
}
