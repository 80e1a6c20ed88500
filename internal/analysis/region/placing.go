package region

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Plan makes the regions' tasks.
type Plan struct {
	*site.Plan
	Rules
	Ungauged ungauged.Options
	// Cores is how many a method that spans a network may use.
	Cores int
}

// FormingTask places a network's records in regions.
func (p Plan) FormingTask(network []*site.Record, afresh bool) task.Task {
	first := network[0]
	t := formingStep.For(site.Stored(network), formingInputs{
		p.Rules, p.samples(network, p.Traits()),
		task.Memory(func(ctx context.Context, db store.Reader) (memory, error) {
			formed, err := ReadFormed(ctx, db, first.Variable, first.Basis)
			return memory{formed, afresh}, err
		}),
	})
	if afresh {
		t.Redo = task.Settings
	}
	return t
}

func (p Plan) samples(records []*site.Record, traits method.Traits) []site.Sample {
	return site.Each(records, func(r *site.Record) site.Sample { return p.Sample(r, traits) })
}

// ReadFormed returns where clustering has put the sites of a network.
func ReadFormed(ctx context.Context, db store.Reader, variable gauge.Variable, basis gauge.Basis) (Formed, error) {
	rows, err := db.FormedRegions(ctx, variable, basis)
	formed := make(Formed, len(rows))
	for _, row := range rows {
		formed[row.Site] = Place{row.Region, row.Reason}
	}
	return formed, err
}

type memory struct {
	formed Formed
	afresh bool
}

type formingInputs struct {
	rules   Rules
	samples []site.Sample
	memory  task.Input[memory]
}

type regions struct{ members, formed []store.Placement }

// membership is a record's place, and a digest of who shares it.
type membership struct {
	Place
	Members store.Digest
}

var formingStep = task.Pool[formingInputs, regions, membership]{
	Name: "regions", Version: 1, Kept: true, Quiet: true,
	Compute: func(in formingInputs) (all regions, each []membership, _ error) {
		samples, remembered := task.All(in.samples), in.memory.Get()
		places, formed := in.rules.Form(samples, remembered.formed, remembered.afresh)
		members := map[string]store.Digest{}
		for i, p := range places {
			if id := samples[i].Record.Site; p.Region != "" {
				members[p.Region] += task.Digest(id)
				all.members = append(all.members, store.Placement{Site: id, Region: p.Region, Reason: p.Reason})
			}
		}
		for _, p := range places {
			each = append(each, membership{p, members[p.Region]})
		}
		for id, p := range formed {
			all.formed = append(all.formed, store.Placement{Site: id, Region: p.Region, Reason: p.Reason})
		}
		return all, each, nil
	},
	SaveWhole: func(ctx context.Context, w task.Writer, all regions) error {
		r := w.Record
		return errors.Join(w.SaveRegions(ctx, r.Variable, r.Basis, all.members),
			w.SaveFormedRegions(ctx, r.Variable, r.Basis, all.formed))
	},
}

// Members is the inputs that a pool is made of. It is a region, one record that is in none, or a whole network.
type Members struct {
	samples []site.Sample
	places  []task.Input[membership]
	seed    uint64
	// likeness is nil but for a whole network.
	likeness *forming.Settings
	cores    task.Cores
}

// Members declares as much of some records as a method with these traits reads.
func (p Plan) Members(records []*site.Record, traits method.Traits) Members {
	m := Members{samples: p.samples(records, traits), seed: p.Options.Seed, cores: 1}
	m.places = site.Each(records, func(r *site.Record) task.Input[membership] { return formingStep.Result(r.ID) })
	if traits.Scope == method.OverNetwork {
		m.likeness, m.cores = &p.Forming.Settings, task.Cores(p.Cores)
	}
	return m
}

// Get makes the pool.
func (m Members) Get() method.Pool {
	pool := method.Pool{Samples: task.All(m.samples), Seed: m.seed, Workers: int(m.cores)}
	places := task.All(m.places)
	if m.likeness == nil {
		pool.Region = places[0].Region
		return pool
	}
	pool.Likeness = *m.likeness
	for _, p := range places {
		pool.Regions = append(pool.Regions, p.Region)
	}
	return pool
}

// Fit runs a pooled method on the members, or on a pool made of them.
func (m Members) Fit(f site.Fitter, pool method.Pool) method.PoolFit {
	if m.likeness == nil && pool.Region == "" {
		refusal := errors.New("the site is in no region: " + m.places[0].Get().Reason)
		return method.PoolFit{Sites: []method.Outcome{{Refusal: refusal}}}
	}
	return method.FitTogether(f.Method().(method.Pooled), pool, f.Options)
}
