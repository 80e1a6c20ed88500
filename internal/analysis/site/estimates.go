package site

import (
	"context"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/store"
)

// FitTasks run the at-site methods: those that borrow from the network at the record, or else the others.
func (p *Plan) FitTasks(r *Record, borrowing bool) (tasks []task.Task) {
	for _, f := range p.Methods {
		if f.Traits.Scope == method.OverSite && (r.BorrowsSkew(f.Traits) || f.Traits.BorrowsPrior) == borrowing {
			tasks = append(tasks, p.fitSteps[f.Name].For(r.Record, fitInputs{f, p.Sample(r, f.Traits)}))
		}
	}
	for i := 0; i < len(p.Dropped) && !borrowing; i++ {
		tasks = append(tasks, FitStep(p.Dropped[i]).Off(r.Record))
	}
	return tasks
}

type fitInputs struct {
	fitter Fitter
	sample Sample
}

// Estimate is what a method made of a record. Later steps see the Candidate.
type Estimate struct {
	design.Candidate
	rows store.Estimate
}

// NewEstimate takes the name of the region that was pooled, if one was.
func NewEstimate(f Fitter, sample *method.Sample, o method.Outcome, region string) Estimate {
	m := f.Method()
	return Estimate{
		design.NewCandidate(m, sample, o),
		store.Estimate{Method: m, Region: region, Outcome: o, Reported: f.Options.Reported},
	}
}

// FitStep is an at-site method's step. A pooled method's has the same name, result and rows.
func FitStep(m method.Method) task.Step[fitInputs, Estimate] {
	return task.Step[fitInputs, Estimate]{
		Name: "method " + string(m.Name()), Version: 2, Kept: true,
		Compute: func(in fitInputs) (Estimate, error) {
			sample := in.sample.Get()
			return NewEstimate(in.fitter, sample, in.fitter.Fit(sample), ""), nil
		},
		Save: func(ctx context.Context, w task.Writer, e Estimate) error {
			if e.Method == "" {
				return w.WithdrawEstimate(ctx, w.Run, w.Record.ID, m.Name(), describe(w.Cause))
			}
			e.rows.Run, e.rows.Record, e.rows.Cause = w.Run, w.Record.ID, describe(w.Cause)
			return w.SaveEstimate(ctx, e.rows)
		},
	}
}

// Estimates declares the results of the configured methods, as far as the record has any.
func (p *Plan) Estimates(r *Record) map[method.Name]task.Input[Estimate] {
	results := make(map[method.Name]task.Input[Estimate], len(p.Methods))
	for _, f := range p.Methods {
		if step := p.fitSteps[f.Name]; p.Engine.Done(step.Name, r.ID) {
			results[f.Name] = step.Result(r.ID)
		}
	}
	return results
}

// describe words a cause for the changes view. A neighbour is named only where nothing nearer has changed.
func describe(cause task.Cause) string {
	var words []string
	for _, c := range []struct {
		kinds task.Cause
		word  string
	}{
		{task.Appended, "new year"}, {task.Revised | task.Attributes, "revised data"},
		{task.Settings | task.OwnSettings, "settings"}, {task.NewVersion, store.BySoftware},
	} {
		if cause&c.kinds != 0 {
			words = append(words, c.word)
		}
	}
	if cause&^task.NewVersion == task.Neighbours {
		words = slices.Insert(words, 0, "neighbour's data")
	}
	return strings.Join(words, ", ")
}
