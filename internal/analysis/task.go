package analysis

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"runtime/debug"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// seriesVersion rises whenever the same values would give other series.
const seriesVersion = 1

// step names a kind of result and says what, besides the data, decides it.
type step struct {
	name    string
	version int
	// series is what it reads; PDS makes the threshold's settings count too.
	series method.Series
	Dependencies
}

// save writes a task's results.
type save func(context.Context, *store.Tx) error

// task brings one step up to date for one record, or for several together. It
// is repeatable: the same inputs give the same rows.
type task struct {
	name    string
	marks   []mark
	compute func(context.Context) (save, error)
}

// mark is the stamp that a record will bear once a task is done.
type mark struct {
	record *record
	stamp  store.Stamp
}

// digest covers values by their JSON form.
func digest(values ...any) store.Digest {
	hash := fnv.New64a()
	if err := json.NewEncoder(hash).Encode(values); err != nil {
		panic(fmt.Sprintf("a step depends on a value with no JSON form: %v", err))
	}
	return store.Digest(hash.Sum64())
}

func (a *analysis) stamp(r *record, s step) store.Stamp {
	stamp := store.Stamp{
		Data: r.data.Before, LastMonth: r.data.LastMonth, Neighbours: digest(s.Neighbours),
		Settings: digest(s.Settings, a.seriesOptions(r.Site)), Version: digest(s.version, seriesVersion),
	}
	if s.series == method.PDS {
		stamp.Site = digest(r.site.DrainageArea)
		stamp.Settings = digest(stamp.Settings, a.pdsOptions(r.Record.Record), a.settings.Estimates.Seed)
	}
	return stamp
}

// recordTask is a step of one record.
func (a *analysis) recordTask(r *record, s step, compute func(context.Context) (save, error)) task {
	return task{s.name, []mark{{r, a.stamp(r, s)}}, compute}
}

// poolTask is a step of several records together, which a change in any of
// them puts out of date.
func (a *analysis) poolTask(records []*record, s step, compute func(context.Context) (save, error)) task {
	t := task{s.name, make([]mark, len(records)), compute}
	shares, total := make([]store.Digest, len(records)), store.Digest(0)
	for i, r := range records {
		t.marks[i] = mark{r, a.stamp(r, s)}
		t.marks[i].stamp.Site = r.attributes
		shares[i] = digest(r.Site, r.data.Before, r.attributes)
		total += shares[i]
	}
	for i := range t.marks {
		stamp := &t.marks[i].stamp
		stamp.Neighbours = digest(stamp.Neighbours, total-shares[i])
	}
	return t
}

// lastStamp returns the stamp of a record's stored results of a step.
func (a *analysis) lastStamp(r *record, step string) (store.Stamp, bool) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	stamp, ok := r.stamps[step]
	return stamp.Stamp, ok
}

func (a *analysis) outOfDate(t task) bool {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return slices.ContainsFunc(t.marks, func(m mark) bool {
		last, ok := m.record.stamps[t.name]
		return !ok || last.Stamp != m.stamp || a.request.Force && m.record.selected && last.Run != a.Run
	})
}

// update does the tasks that are out of date, and saves their results in one
// transaction. A task that fails becomes a problem and is tried again on the
// next run; only a failure of the database is returned.
func (a *analysis) update(ctx context.Context, tasks ...task) error {
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(t task) bool { return !a.outOfDate(t) })
	if len(tasks) == 0 {
		return nil
	}
	saves, failures := make([]save, len(tasks)), make([]error, len(tasks))
	for i, t := range tasks {
		if saves[i], failures[i] = a.compute(ctx, t); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	err := a.Store.Write(ctx, func(tx *store.Tx) error {
		for i, t := range tasks {
			if failures[i] == nil {
				failures[i] = tx.Attempt(ctx, func() error { return a.saveTask(ctx, tx, t, saves[i]) })
				if failures[i] != nil && !errors.Is(failures[i], store.ErrNotFinite) {
					return failures[i]
				}
			}
			if err := a.reportFailure(ctx, tx, t, failures[i]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for i, t := range tasks {
		if failures[i] != nil {
			a.summary.Failed++
			continue
		}
		for _, m := range t.marks {
			m.record.bear(t.name, store.Stamped{Stamp: m.stamp, Run: a.Run})
		}
	}
	return nil
}

// compute turns a panic into an error, so that one site cannot stop the rest.
func (a *analysis) compute(ctx context.Context, t task) (result save, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			a.Log.Debug("panic", "step", t.name, "stack", string(debug.Stack()))
			err = fmt.Errorf("a fault in freshet, please report it: %v", fault)
		}
	}()
	return t.compute(ctx)
}

func (a *analysis) saveTask(ctx context.Context, tx *store.Tx, t task, results save) error {
	if err := results(ctx, tx); err != nil {
		return err
	}
	for _, m := range t.marks {
		if err := tx.SaveStamp(ctx, a.Run, m.record.ID, t.name, m.stamp); err != nil {
			return err
		}
	}
	return nil
}

// reportFailure opens a problem at each of the task's records or, with no
// failure, closes it.
func (a *analysis) reportFailure(ctx context.Context, tx *store.Tx, t task, failure error) error {
	var found []store.Problem
	if failure != nil {
		a.Log.Error("step failed", "step", t.name, "site",
			t.marks[0].record.Site, "records", len(t.marks), "cause", failure)
		found = []store.Problem{{Severity: store.Error, Message: failure.Error() + "; any earlier results still stand"}}
	}
	for _, m := range t.marks {
		if err := tx.SetProblems(ctx, a.Run, problemSource(t.name, m.record.Record.Record),
			m.record.Site, found...); err != nil {
			return err
		}
	}
	return nil
}

func problemSource(step string, r gauge.Record) string {
	return fmt.Sprintf("%s (%s %s)", step, r.Basis, r.Variable)
}

// Dependencies are what decides a result besides the data.
type Dependencies struct{ Settings, Neighbours any }

func (a *analysis) depends(m method.Method, r *record) Dependencies {
	d := Dependencies{Settings: a.options.For(m.Traits())}
	if site := a.options.Bulletin17.At(r.Record.Record); m.Traits().ReadsHistory {
		d = Dependencies{site.Stated, site.NetworkSkew}
	}
	return d
}
