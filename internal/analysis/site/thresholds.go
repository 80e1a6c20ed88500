package site

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/pds"
)

// ThresholdTask checks a daily record's threshold against others.
func (p *Plan) ThresholdTask(r *Record, values task.Input[Values]) task.Task {
	if r.Basis == gauge.Instantaneous {
		return task.Task{}
	}
	return thresholdStep.For(r.Record,
		thresholdInputs{p.Hydrograph(r, values), PeaksStep.Result(r.ID), p.Options.Confidence})
}

type thresholdInputs struct {
	days       Hydrograph
	peaks      task.Input[Peaks]
	confidence gauge.Confidence
}

type thresholdChecks struct {
	levels []pds.Level
	advice *pds.Advice
}

var thresholdStep = task.Step[thresholdInputs, thresholdChecks]{
	Name: "threshold checks", Version: 1,
	Compute: func(in thresholdInputs) (c thresholdChecks, err error) {
		series := in.peaks.Get().Series
		if series == nil {
			return c, nil
		}
		if advice, err := series.Advise(); err == nil {
			c.advice = &advice
		}
		c.levels, err = pds.Diagnose(in.days.Get(), in.days.Options.Get(), series.Threshold, in.confidence)
		return c, err
	},
	Save: func(ctx context.Context, w task.Writer, c thresholdChecks) error {
		return w.SaveThresholdChecks(ctx, w.Record.ID, c.levels, c.advice)
	},
}
