package region

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// PoolTasks run the pooled methods of a scope on some records.
func (p Plan) PoolTasks(records []*site.Record, scope method.Scope) (tasks []task.Task) {
	for _, f := range p.Methods {
		if f.Traits.Scope == scope {
			in := fitInputs{f, p.Members(records, f.Traits)}
			tasks = append(tasks, fitStep(f.Method()).For(site.Stored(records), in))
		}
	}
	return tasks
}

type fitInputs struct {
	fitter  site.Fitter
	members Members
}

type growth struct {
	region   string
	curve    *method.GrowthCurve
	reported []gauge.AEP
}

func fitStep(m method.Method) task.Pool[fitInputs, growth, site.Estimate] {
	atSite := site.FitStep(m)
	return task.Pool[fitInputs, growth, site.Estimate]{
		Name: atSite.Name, Version: 2, Kept: true, Save: atSite.Save,
		Compute: func(in fitInputs) (_ growth, each []site.Estimate, _ error) {
			pool := in.members.Get()
			fit := in.members.Fit(in.fitter, pool)
			for i, outcome := range fit.Sites {
				each = append(each, site.NewEstimate(in.fitter, pool.Samples[i], outcome, pool.Region))
			}
			return growth{pool.Region, fit.Growth, in.fitter.Options.Reported}, each, nil
		},
		SaveWhole: func(ctx context.Context, w task.Writer, g growth) error {
			if g.region == "" {
				return nil
			}
			return inRegion(ctx, w, func(id store.RegionID) error {
				return w.SaveGrowthCurve(ctx, id, m, g.curve, g.reported)
			})
		},
	}
}

// inRegion saves rows of the region that a Writer's record is in.
func inRegion(ctx context.Context, w task.Writer, save func(store.RegionID) error) error {
	id, err := w.RegionOf(ctx, w.Record.ID)
	if err != nil {
		return err
	}
	return save(id)
}
