package site

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
)

// cautionsTask judges a record's design floods against all else that is known of it.
func cautionsTask(r *Record, estimates map[method.Name]task.Input[Estimate]) task.Task {
	return cautionsStep.For(r.Record, cautionsInputs{
		designStep.Result(r.ID), estimates[method.Guideline], r.WholeRecord(),
	})
}

type cautionsInputs struct {
	design    task.Input[designFloods]
	guideline task.Input[Estimate]
	sample    Sample
}

var cautionsStep = task.Step[cautionsInputs, finding.List]{
	Name: "design cautions", Version: 1,
	Compute: func(in cautionsInputs) (finding.List, error) {
		var guideline []gauge.Quantile
		chosen, sample := in.design.Get().Candidate, in.sample.Get()
		if sample.Record.Basis == gauge.Instantaneous { // which alone the bulletin is meant for
			guideline = in.guideline.Get().Curve
		}
		return design.Judge(chosen, guideline, sample), nil
	},
	Save: func(ctx context.Context, w task.Writer, found finding.List) error {
		return w.SaveDesignFindings(ctx, w.Record.ID, found)
	},
}
