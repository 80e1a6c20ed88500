package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// region is records of one variable and basis that are pooled, ordered by site.
type region struct {
	id      store.RegionID
	name    string
	members []*record
	// pooling covers, for a whole network, the regions within it.
	pooling store.Digest
}

func (a *analysis) pool(ctx context.Context, g *region) (method.Pool, error) {
	samples, err := a.samples(ctx, g.members)
	pool := method.Pool{Region: g.name, Samples: samples, Seed: a.settings.Estimates.Seed, Workers: 1}
	if g.name == "" { // Networks take their turns one by one, so each has every worker.
		pool.Workers, pool.Likeness = a.Workers, a.settings.Forming.Settings
		for _, r := range g.members {
			pool.Regions = append(pool.Regions, r.placed.region)
		}
	}
	return pool, err
}

// wholeNetwork is the nameless region that network-wide methods are given.
func (a *analysis) wholeNetwork(n network) *region {
	regions := make([]string, len(n))
	for i, r := range n {
		regions[i] = r.placed.region
	}
	return &region{members: n, pooling: digest(regions, a.settings.Forming.Settings)}
}

// analyseRegions settles the regions and fits those with a selected member.
func (a *analysis) analyseRegions(ctx context.Context) error {
	regions, err := a.formRegions(ctx)
	if err != nil {
		return err
	}
	if err := a.selectRegions(ctx, regions); err != nil {
		return err
	}
	if err := a.refuseOutsiders(ctx); err != nil {
		return err
	}
	var parts []part
	for _, g := range regions {
		if len(selected(g.members)) > 0 {
			parts = append(parts, g)
		}
	}
	a.summary.Regions = len(parts)
	return a.analyseParts(ctx, "regions", parts)
}

func (g *region) share() Share {
	share := Share{Region: g.name, RegionID: g.id}
	for _, r := range g.members {
		share.Records = append(share.Records, r.ID)
	}
	return share
}

func (g *region) tasks(_ context.Context, a *analysis) []task {
	tasks := append(a.regionalPDSTasks(g), a.regionTestsTask(g))
	for _, m := range a.pooledMethods(method.OverRegion) {
		tasks = append(tasks, a.pooledTask(m, g))
	}
	return tasks
}

// selectRegions analyses the sites of the regions that were asked for by name.
func (a *analysis) selectRegions(ctx context.Context, regions []*region) error {
	var added []*record
	for _, name := range a.request.Regions {
		if !slices.ContainsFunc(regions, func(g *region) bool { return g.name == name }) {
			return &job.UnknownError{Kind: "region", Name: name}
		}
	}
	for _, g := range regions {
		for _, r := range g.members {
			if !r.selected && slices.Contains(a.request.Regions, g.name) {
				r.selected, added = true, append(added, r)
			}
		}
	}
	return a.analyseRecords(ctx, added)
}

// refuseOutsiders gives the regional methods' reason for records in no region.
func (a *analysis) refuseOutsiders(ctx context.Context) error {
	var tasks []task
	for _, r := range selected(a.records) {
		for _, m := range a.pooledMethods(method.OverRegion) {
			if r.placed.region == "" {
				tasks = append(tasks, a.refusalTask(m, r, errors.New("the site is in no region: "+r.placed.reason)))
			}
		}
	}
	return a.update(ctx, tasks...)
}

// regionTestsTask screens a region's annual maxima.
func (a *analysis) regionTestsTask(g *region) task {
	options := a.options.IndexFlood
	s := step{name: store.RegionStepPrefix + "tests", version: 1}
	s.Settings = digest(options, g.name, a.settings.Estimates.Seed)
	return a.poolTask(g.members, s, func(ctx context.Context) (save, error) {
		pool, err := a.pool(ctx, g)
		if err != nil {
			return nil, err
		}
		tests := store.RegionTests{Summary: pool.Screen(options).Summary(options.Weighting, options.Index)}
		for i, r := range g.members {
			tests.Records, tests.Regulated = append(tests.Records, r.ID),
				append(tests.Regulated, method.Regulated(pool.Samples[i].Maxima))
		}
		return func(ctx context.Context, tx *store.Tx) error {
			return tx.SaveRegionTests(ctx, g.id, method.AMS, tests)
		}, nil
	})
}
