package site

import (
	"context"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/regional/peaking"
	"github.com/freshet-hydro/freshet/internal/store"
)

// PeakFactor turns a record's daily means into peaks, or says why nothing can.
type PeakFactor struct {
	peaking.Factor
	Refusal string
}

// cautionsTask judges a record's design floods against all else that is known of it, and gives their stages.
func (p *Plan) cautionsTask(r *Record, estimates map[method.Name]task.Input[Estimate]) task.Task {
	in := cautionsInputs{
		design: designStep.Result(r.ID), guideline: estimates[method.Guideline], sample: r.WholeRecord(),
	}
	if r.rating != 0 {
		in.reported = p.Options.AEPs
		in.rating = task.Data(r.ID, task.Values{Digest: r.rating},
			func(ctx context.Context, db store.Reader) (*gauge.Rating, error) { return db.Rating(ctx, r.Site) })
		if r.IsDailyFlow() {
			in.factor = p.Factor(r)
		}
	}
	return cautionsStep.For(r.Record, in)
}

type cautionsInputs struct {
	design    task.Input[designFloods]
	guideline task.Input[Estimate]
	sample    Sample
	rating    task.Input[*gauge.Rating]
	factor    task.Input[PeakFactor]
	reported  []gauge.AEP
}

type verdict struct {
	found  finding.List
	levels []gauge.Level
}

var cautionsStep = task.Step[cautionsInputs, verdict]{
	Name: "design cautions", Version: 1,
	Compute: func(in cautionsInputs) (v verdict, _ error) {
		var guideline, peaks []gauge.Quantile
		chosen, sample := in.design.Get().Candidate, in.sample.Get()
		if sample.Record.Basis == gauge.Instantaneous { // which alone the bulletin is meant for
			guideline = in.guideline.Get().Curve
		}
		v.found = design.Judge(chosen, guideline, sample)
		rating := in.rating.Get()
		if rating == nil || in.factor.Get().Refusal != "" {
			return v, nil
		}
		for _, q := range chosen.Curve {
			if sample.Record.Basis == gauge.DailyMean {
				q = in.factor.Get().Convert(q)
			}
			if slices.Contains(in.reported, q.AEP) {
				peaks = append(peaks, q)
			}
		}
		v.levels = rating.Levels(peaks)
		v.found = append(v.found, design.BeyondRating(*rating, v.levels)...)
		return v, nil
	},
	Save: func(ctx context.Context, w task.Writer, v verdict) error {
		return errors.Join(
			w.SaveDesignFindings(ctx, w.Record.ID, v.found), w.SaveDesignStages(ctx, w.Record.ID, v.levels))
	},
}
