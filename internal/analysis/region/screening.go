package region

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// TestTasks screen a region and regress its floods.
func (p Plan) TestTasks(records []*site.Record) []task.Task {
	stored := site.Stored(records)
	maxima := p.Members(records, method.Traits{Scope: method.OverRegion})
	tasks := []task.Task{
		testsStep.For(stored, testsInputs{maxima, p.Options.IndexFlood}),
		regressionsStep.For(stored, regressionsInputs{maxima, p.Ungauged, p.Options.AEPs}),
	}
	if records[0].Basis == gauge.Instantaneous {
		return tasks
	}
	peaks := p.Members(records, method.Traits{Scope: method.OverRegion, Series: method.PDS})
	options := method.Options{IndexFlood: p.Options.IndexFlood, RegionalPDS: p.Options.RegionalPDS}
	return append(tasks, peaksStep.For(stored, peaksInputs{peaks, options}))
}

type testsInputs struct {
	members Members
	options method.IndexFloodOptions
}

var testsStep = task.Pool[testsInputs, store.RegionTests, task.None]{
	Name: "region tests", Version: 2,
	Compute: func(in testsInputs) (store.RegionTests, []task.None, error) {
		pool := in.members.Get()
		tests := store.RegionTests{Summary: pool.Screen(in.options).Summary(in.options.Weighting, in.options.Index)}
		for _, sample := range pool.Samples {
			tests.Regulated = append(tests.Regulated, method.Regulated(sample.Maxima))
		}
		return tests, nil, nil
	},
	SaveWhole: func(ctx context.Context, w task.Writer, tests store.RegionTests) error {
		tests.Records = w.Pool
		return inRegion(ctx, w, func(id store.RegionID) error { return w.SaveRegionTests(ctx, id, method.AMS, tests) })
	},
}

type peaksInputs struct {
	members Members
	options method.Options
}

// peakTests are empty for a region with too few peaks. Each regional method then gives the reason.
type peakTests struct {
	tests       store.RegionTests
	model       *pareto.Summary
	regressions []store.Regression
}

var peaksStep = task.Pool[peaksInputs, peakTests, task.None]{
	Name: "region peaks", Version: 1,
	Compute: func(in peaksInputs) (t peakTests, _ []task.None, _ error) {
		pool, o := in.members.Get(), in.options
		t.tests.Regulated = make([]bool, len(pool.Samples))
		if peaks, refusal := pool.PeakRegion(o); refusal == nil {
			t.tests.Summary = peaks.Screen(o).Summary(regional.DefaultWeighting(), regional.Mean)
			t.model = new(peaks.Summary(o.IndexFlood.Simulations, sim.Stream(pool.Seed, pool.Region, "laws of peaks")))
			t.tests.StationYears = t.model.StationYears
			t.regressions = priorRegressions(peaks.Region, o.RegionalPDS.Descriptors)
		}
		return t, nil, nil
	},
	SaveWhole: func(ctx context.Context, w task.Writer, t peakTests) error {
		if t.model != nil {
			t.tests.Records = w.Pool
		}
		return inRegion(ctx, w, func(id store.RegionID) error {
			return errors.Join(w.SaveRegionTests(ctx, id, method.PDS, t.tests), w.SavePeakRegion(ctx, id, t.model),
				w.SaveRegressions(ctx, id, method.PDS, t.regressions))
		})
	},
}
