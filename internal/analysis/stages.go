package analysis

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/network"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/supplement"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// part is tasks that need no other part of their stage, and are saved together.
type part struct {
	records []*site.Record
	tasks   func() []task.Task
	// local marks one that no worker is given: it is quicker done than handed over, or it wants every core.
	local bool
}

// stage is parts that can be done in any order, once the stages before it are done.
type stage struct {
	name  string
	parts func(*run, context.Context) ([]part, error)
}

var stages = []stage{
	{name: "sites", parts: (*run).siteParts},
	{name: "networks", parts: (*run).networkParts},
	{name: "regions", parts: (*run).regionParts},
	{name: "neighbours", parts: (*run).neighbourParts},
	{name: "design floods", parts: (*run).designParts},
}

// regionsSettled is how many stages it takes to place every record.
const regionsSettled = 2

func (r *run) do(ctx context.Context, stages []stage) error {
	for _, s := range stages {
		parts, err := s.parts(r, ctx)
		if err == nil && r.Request.Delegate != nil {
			parts, err = r.delegate(ctx, s.name, parts)
		}
		if err == nil {
			err = job.Each(ctx, r.Env, s.name, parts, func(ctx context.Context, p part) error {
				return r.plan.Engine.Update(ctx, r.Store, p.tasks())
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func one(record *site.Record, tasks func() []task.Task) part {
	return part{records: []*site.Record{record}, tasks: tasks}
}

// siteParts read each record once, for all that needs no other. Every record's series are kept up to date, so that
// what spans a network is the same whichever sites were asked for.
func (r *run) siteParts(context.Context) ([]part, error) {
	p := r.plan
	return site.Each(r.records, func(record *site.Record) part {
		return one(record, func() []task.Task {
			values := record.Values()
			tasks := append(p.SeriesTasks(record, values),
				network.StationSkewTask(p.Plan.Plan, record), network.SummaryTask(p.Plan.Plan, record))
			if !r.selected(record) {
				return tasks
			}
			tasks = append(tasks, p.ChecksTask(record), p.ThresholdTask(record, values))
			return slices.Concat(tasks, p.FitTasks(record, false), p.SiteTasks(record, values))
		})
	}), nil
}

// withSeries leaves out a record whose series could not be derived, so that it holds up no other.
func (r *run) withSeries() []*site.Record {
	return slices.DeleteFunc(slices.Clone(r.records), func(record *site.Record) bool {
		return !r.plan.HasSeries(record)
	})
}

func (r *run) networkParts(context.Context) (parts []part, _ error) {
	p, s, all := r.plan.Plan.Plan, r.Settings, r.withSeries()
	add := func(records []*site.Record, one func() task.Task) {
		parts = append(parts, part{records: records, tasks: func() []task.Task { return []task.Task{one()} }})
	}
	for _, n := range site.Networks(all) {
		add(n, func() task.Task { return network.PriorsTask(p, n) })
		add(n, func() task.Task { return r.plan.FormingTask(n, r.Request.FormRegions) })
		add(n, func() task.Task { return network.SkewTask(p, n, s.NetworkSkew) })
		add(n, func() task.Task { return network.DiscoveriesTask(p, n, s.Estimates.FalseDiscoveryRate) })
	}
	add(all, func() task.Task { return network.FactorsTask(p, all, s.Ungauged.Descriptors) })
	return parts, nil
}

// namedRegion is a region or, with no name, one record that is in none.
type namedRegion struct {
	name    string
	records []*site.Record
}

func (r *run) regions(ctx context.Context) (regions []namedRegion, err error) {
	names, err := r.Store.RegionNames(ctx)
	for _, n := range site.Networks(r.withSeries()) {
		for _, records := range site.Group(n, func(record *site.Record) string { return names[record.ID] }) {
			name, size := names[records[0].ID], len(records)
			if name == "" {
				size = 1
			}
			for records := range slices.Chunk(records, size) {
				regions = append(regions, namedRegion{name, records})
			}
		}
	}
	return regions, err
}

// regionParts pool each region, and each whole network, that has a record which was asked for.
func (r *run) regionParts(ctx context.Context) (parts []part, err error) {
	p := r.plan
	add := func(records []*site.Record, scope method.Scope, tested bool) {
		if !slices.ContainsFunc(records, r.selected) {
			return
		}
		parts = append(parts,
			part{records: records, local: scope == method.OverNetwork, tasks: func() (tasks []task.Task) {
				if tested {
					tasks = p.TestTasks(records)
				}
				return append(append(tasks, p.PoolTasks(records, scope)...), p.DurationsTask(records, scope))
			}})
	}
	for _, n := range site.Networks(r.withSeries()) {
		add(n, method.OverNetwork, false)
	}
	regions, err := r.regions(ctx)
	for _, g := range regions {
		add(g.records, method.OverRegion, g.name != "")
	}
	return parts, err
}

// neighbourParts do what single records borrow from others.
func (r *run) neighbourParts(ctx context.Context) (parts []part, err error) {
	p := r.plan
	var years map[store.RecordID]int
	if r.Settings.Extension.Enabled {
		if years, err = r.Store.UsableYears(ctx); err != nil {
			return nil, err
		}
	}
	var partial []*site.Record
	for _, n := range site.Networks(r.withSeries()) {
		for _, record := range n {
			named := p.NamedInPartialRecords(record)
			if named {
				partial = append(partial, record)
			}
			if !r.selected(record) {
				continue
			}
			parts = append(parts, one(record, func() []task.Task {
				tasks := append(p.FitTasks(record, true), p.ExtensionTask(record, years[record.ID], n))
				if !named {
					tasks = append(tasks, supplement.NoPartialRecordsTask(record))
				}
				return tasks
			}))
		}
	}
	if slices.ContainsFunc(partial, r.selected) {
		parts = append(parts, part{records: partial, tasks: func() []task.Task {
			return []task.Task{p.PartialRecordsTask(partial)}
		}})
	}
	return parts, nil
}

// designParts also reach the records that were not asked for but whose results have moved, so that no design flood
// moves unrecorded.
func (r *run) designParts(context.Context) (parts []part, _ error) {
	const recordsPerTransaction = 100
	p := r.plan.Plan.Plan
	for records := range slices.Chunk(r.records, recordsPerTransaction) {
		parts = append(parts, part{records: records, local: true, tasks: func() (tasks []task.Task) {
			for _, record := range records {
				if tasks = append(tasks, network.VerdictTask(record)); r.selected(record) ||
					p.Engine.Refitted(record.ID) && p.HasDesign(record) {
					tasks = append(append(tasks, p.DesignTasks(record)...), network.ConversionTask(p, record))
				}
			}
			return tasks
		}})
	}
	return parts, nil
}
