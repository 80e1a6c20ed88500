package site

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/store"
)

// DesignTasks choose a record's design floods once every method has spoken, and place its latest flows on them.
func (p *Plan) DesignTasks(r *Record) []task.Task {
	estimates := p.Estimates(r)
	var names []method.Name
	for _, f := range p.Methods {
		if _, fitted := estimates[f.Name]; fitted {
			names = append(names, f.Name)
		}
	}
	return []task.Task{
		choiceStep.For(r.Record,
			choiceInputs{task.Setting(r.ID, p.Design.For(r.Site), p.Design.Method), names, estimates}),
		designStep.For(r.Record, designInputs{choiceStep.Result(r.ID), estimates, p.Options.AEPs}),
		p.cautionsTask(r, estimates),
		runningYearTask(r),
	}
}

type choiceInputs struct {
	policy    task.Input[design.Policy]
	methods   []method.Name
	estimates map[method.Name]task.Input[Estimate]
}

type choice struct {
	Method method.Name
	Reason string
}

// choiceStep reads every method's estimate and seldom changes, so a design flood that moves has the cause of its own
// method's move, and not that of the others'.
var choiceStep = task.Step[choiceInputs, choice]{
	Name: "design method", Version: design.Version, Kept: true,
	Compute: func(in choiceInputs) (choice, error) {
		var candidates []design.Candidate
		for _, name := range in.methods {
			if c := in.estimates[name].Get().Candidate; len(c.Curve) > 0 {
				candidates = append(candidates, c)
			}
		}
		chosen := in.policy.Get().Choose(candidates)
		if in.policy.Get().Method == "" && chosen.Reason != "" && slices.Contains(in.methods, method.NetworkModel) {
			chosen.Reason = "The network model gives no estimate here. " + chosen.Reason
		}
		return choice{chosen.Method, chosen.Reason}, nil
	},
}

type designInputs struct {
	choice    task.Input[choice]
	estimates map[method.Name]task.Input[Estimate]
	reported  []gauge.AEP
}

type designFloods struct {
	design.Choice
	reported []gauge.AEP
	problems []store.Problem
}

var designStep = task.Step[designInputs, designFloods]{
	Name: "design floods", Version: 2, Kept: true,
	Compute: func(in designInputs) (designFloods, error) {
		chosen := in.choice.Get()
		d := designFloods{reported: in.reported}
		d.Candidate = in.estimates[chosen.Method].Get().Candidate
		d.Reason = cmp.Or(d.Candidate.Reason, chosen.Reason)
		if lacking := d.Lacks(in.reported); len(lacking) > 0 {
			d.problems = append(d.problems, store.Problem{Severity: store.Warning, Message: fmt.Sprintf(
				"there is no design flood of %.6g years or more: "+
					"%s stops short, and the notes in the view fits say why",
				slices.Max(lacking).ReturnPeriod(), d.Method)})
		}
		return d, nil
	},
	Save: func(ctx context.Context, w task.Writer, d designFloods) error {
		return errors.Join(
			w.SaveDesign(ctx, w.Run, w.Record.ID, d.Choice, d.reported, describe(w.Cause),
				describe(w.Cause&(task.Appended|task.Revised|task.Attributes))),
			w.SetProblems(ctx, w.Run, task.ProblemSource("design curve", w.Record), w.Record.Site, d.problems...))
	},
}

// HasDesign is false of a record whose design floods have yet to be chosen for the first time.
func (p *Plan) HasDesign(r *Record) bool { return p.Engine.Done(designStep.Name, r.ID) }

// InheritedDesign returns the stamp of design floods that an earlier format left at a record, or nil.
func (p *Plan) InheritedDesign(r *Record) *store.Stamp {
	return p.Engine.Inherited(designStep.Name, r.ID)
}
