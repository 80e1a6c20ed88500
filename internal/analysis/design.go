package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

const designStep = "design floods"

// recommend chooses the design floods once every method has spoken, then
// places the latest flows on them.
func (a *analysis) recommend(ctx context.Context) error {
	const recordsPerTransaction = 100
	touched := slices.DeleteFunc(slices.Clone(a.records), func(r *record) bool { return !r.selected && !r.refitted })
	return job.Each(ctx, a.Silently(), "design floods", slices.Collect(slices.Chunk(touched, recordsPerTransaction)),
		func(ctx context.Context, records []*record) error {
			for _, taskFor := range []func(*record) task{a.designTask, a.runningYearTask} {
				tasks := make([]task, len(records))
				for i, r := range records {
					tasks[i] = taskFor(r)
				}
				if err := a.update(ctx, tasks...); err != nil {
					return err
				}
			}
			return nil
		})
}

func (a *analysis) designTask(r *record) task {
	var t task
	s := step{name: designStep, version: design.Version, Dependencies: Dependencies{Settings: a.settings.Design}}
	t = a.recordTask(r, s, func(ctx context.Context) (save, error) {
		candidates := make([]design.Candidate, 0, len(a.methods))
		for _, m := range a.methods {
			candidate, err := a.Store.Candidate(ctx, r.ID, m)
			if err != nil {
				return nil, err
			}
			if len(candidate.Curve) > 0 {
				candidates = append(candidates, candidate)
			}
		}
		choice := a.settings.Design.Choose(candidates)
		var problems []store.Problem
		if lacking := choice.Lacks(a.settings.Estimates.AEPs); len(lacking) > 0 {
			problems = append(problems, store.Problem{Severity: store.Warning, Message: fmt.Sprintf(
				"there is no design flood of %.6g years or more: %s stops short, "+
					"and the notes in the view fits say why", slices.Max(lacking).ReturnPeriod(), choice.Method)})
		}
		return func(ctx context.Context, tx *store.Tx) error {
			cause, err := a.cause(ctx, tx.Reader, t.name, t.marks[0])
			if err != nil {
				return err
			}
			return errors.Join(tx.SaveDesign(ctx, a.Run, r.ID, choice, a.settings.Estimates.AEPs, cause),
				tx.SetProblems(ctx, a.Run, problemSource("design curve", r.Record.Record), r.Site, problems...))
		}, nil
	})
	// The choice inherits its methods' stamps, and so their causes.
	stamp := &t.marks[0].stamp
	for _, m := range a.methods {
		fitted, _ := a.lastStamp(r, methodStepPrefix+string(m.Name()))
		stamp.Settings = digest(stamp.Settings, m.Name(), fitted.Settings)
		stamp.Neighbours = digest(stamp.Neighbours, fitted.Neighbours, fitted.Data, fitted.Site)
		stamp.Version = digest(stamp.Version, fitted.Version)
	}
	stamp.Site = r.attributes
	return t
}

// runningYearTask is all that a new day of data sets off.
func (a *analysis) runningYearTask(r *record) task {
	chosen, _ := a.lastStamp(r, designStep)
	s := step{name: store.RunningYearStep, Dependencies: Dependencies{
		Settings: digest(chosen, r.data.Since, a.runningYear),
	}}
	return a.recordTask(r, s, func(ctx context.Context) (save, error) {
		days, daysErr := a.Store.Days(ctx, r.ID, a.runningYear, math.MaxInt32)
		peaks, peaksErr := a.Store.Peaks(ctx, r.ID)
		flows, err := a.watch(ctx, r, peaks)
		maxima, _ := ams.Extract(slices.DeleteFunc(peaks, func(p gauge.Peak) bool {
			return !a.inRunningYear(p)
		}), days, a.seriesOptions(r.Site))
		return func(ctx context.Context, tx *store.Tx) error {
			return errors.Join(tx.SaveRunningMaxima(ctx, r.ID, maxima), tx.SaveWatch(ctx, r.ID, flows))
		}, errors.Join(daysErr, peaksErr, err)
	})
}

// watch places on the recommended curve the flows of this water year and the
// last, and the provisional ones of the record's last three years.
func (a *analysis) watch(ctx context.Context, r *record, peaks []gauge.Peak) (flows []store.WatchedFlow, err error) {
	curve, err := a.Store.DesignCurve(ctx, r.ID)
	scale := design.NewScale(curve)
	if err != nil || len(scale) == 0 {
		return nil, err
	}
	calendar := a.settings.Series.Calendar
	lastYear := calendar.Year(a.runningYear) - 1
	place := func(date gauge.PartialDate, day *gauge.Day, value float64) {
		aep, beyond := scale.Place(value)
		flows = append(flows, store.WatchedFlow{
			Date: date.String(), Day: day, Value: value, AEP: aep,
			Beyond: beyond, Recent: calendar.YearOfDate(date) >= lastYear,
		})
	}
	for _, peak := range peaks {
		if !peak.Missing && peak.Value >= scale.Lowest() && calendar.YearOfDate(peak.Date) >= lastYear {
			place(peak.Date, nil, peak.Value)
		}
	}
	days, err := a.Store.HighDays(ctx, r.ID, scale.Lowest(), r.data.LastMonth-3*365, calendar.Start(lastYear))
	for _, day := range days {
		place(day.Day.Date(), &day.Day, day.Value)
	}
	return flows, err
}
