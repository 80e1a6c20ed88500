package task

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Engine does the tasks of one run. Each stored result has a stamp of the inputs that it came from, and the Engine
// holds those stamps. It is safe for concurrent use.
type Engine struct {
	Run store.RunID
	Log *slog.Logger
	// Forced holds the records whose tasks are done even if nothing has changed.
	Forced map[store.RecordID]bool
	// Upgrade is what else has changed at records whose stamps are Inherited, and so say only what their data were.
	Upgrade map[store.RecordID]Cause

	mutex  sync.RWMutex
	stamps map[store.RecordID]map[string]*store.Stamp
	steps  map[string]bool
	// failures is the sources of each site's open errors when the stamps were last loaded.
	failures map[gauge.SiteID][]string
	failed   int
}

type key struct {
	record store.RecordID
	step   string
}

// Load reads the stamps of some records or, given none, of all.
func (e *Engine) Load(ctx context.Context, db store.Reader, records ...store.RecordID) error {
	stamps, stampsErr := db.Stamps(ctx, records...)
	failures, err := db.ErrorSources(ctx)
	e.keep(stamps)
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.failures = failures
	return errors.Join(stampsErr, err)
}

func (e *Engine) keep(stamps []*store.Stamp) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.stamps == nil {
		e.stamps, e.steps = map[store.RecordID]map[string]*store.Stamp{}, map[string]bool{}
	}
	for _, s := range stamps {
		if e.stamps[s.Record] == nil {
			e.stamps[s.Record] = make(map[string]*store.Stamp, len(e.steps))
		}
		e.stamps[s.Record][s.Step], e.steps[s.Step] = s, true
	}
}

// noStamp is that of a step that was never done.
var noStamp = &store.Stamp{}

func (e *Engine) stored(k key) *store.Stamp {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	return cmp.Or(e.stamps[k.record][k.step], noStamp)
}

// Done reports whether a step has a result at a record that another can read.
func (e *Engine) Done(step string, record store.RecordID) bool {
	return e.stored(key{record, step}).State == store.Done
}

// Inherited returns a step's stamp at a record if that is store.Inherited, and otherwise nil.
func (e *Engine) Inherited(step string, record store.RecordID) *store.Stamp {
	if stamp := e.stored(key{record, step}); stamp.State == store.Inherited {
		return stamp
	}
	return nil
}

func (e *Engine) hasFailed(step string, r store.Record) bool {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	return e.failures[r.Site] != nil && slices.Contains(e.failures[r.Site], ProblemSource(step, r))
}

// Knows reports whether a step has ever been done at any record.
func (e *Engine) Knows(step string) bool {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	return e.steps[step]
}

// Refitted reports whether this run has done a step at a record, Quiet ones apart.
func (e *Engine) Refitted(record store.RecordID) bool {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	for _, s := range e.stamps[record] {
		if s.Run == e.Run && !s.Quiet {
			return true
		}
	}
	return false
}

// Failed counts the tasks that have failed.
func (e *Engine) Failed() int {
	e.mutex.RLock()
	defer e.mutex.RUnlock()
	return e.failed
}

// OutOfDate reports whether Update would do any of the tasks.
func (e *Engine) OutOfDate(tasks []Task) bool {
	b := &batch{Engine: e}
	return slices.ContainsFunc(tasks, func(t Task) bool { return b.due(&t) != nil })
}

// Update does, in order, the tasks that are out of date, and saves them in one transaction. A task whose inputs
// lack a result waits for it. One that fails becomes a problem, leaves its earlier results standing, and is tried
// again on the next run. Only a failure of the database is returned.
func (e *Engine) Update(ctx context.Context, db *store.Store, tasks []Task) error {
	b := &batch{Engine: e, ctx: ctx, db: db.Reader, pending: map[key]pending{}, values: map[key]any{}}
	var attempts []*attempt
	for _, t := range tasks {
		if a := b.due(&t); a != nil {
			if a.failure = a.compute(); ctx.Err() != nil {
				return ctx.Err()
			}
			if store.IsDamaged(a.failure) {
				return a.failure
			}
			attempts = append(attempts, a)
		}
	}
	if len(attempts) == 0 {
		return nil
	}
	var (
		saved  []*store.Stamp
		failed int
	)
	err := db.Write(ctx, func(tx *store.Tx) error {
		for _, a := range attempts {
			if i := slices.IndexFunc(a.after, func(before *attempt) bool { return before.failure != nil }); i >= 0 {
				a.failure = a.after[i].failure // its input could not be saved
				continue
			}
			if a.failure == nil {
				a.failure = tx.Attempt(ctx, func() error { return a.save(tx) })
				if a.failure != nil && !errors.Is(a.failure, store.ErrNotFinite) {
					return a.failure
				}
			}
			if a.failure == nil {
				saved = append(saved, a.next...)
			} else {
				failed++
			}
			if err := a.report(tx); err != nil {
				return err
			}
		}
		return tx.SaveStamps(ctx, saved...)
	})
	if err != nil {
		return err
	}
	e.keep(saved)
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.failed += failed
	return nil
}

// report opens a problem at each record of a task that failed, and closes those of one that did not.
func (a *attempt) report(tx *store.Tx) error {
	var found []store.Problem
	if a.failure != nil {
		a.Log.Error("step failed", "step", a.step, "site", a.records[0].Site, "records", len(a.records),
			"cause", a.failure)
		found = append(found,
			store.Problem{Severity: store.Error, Message: a.failure.Error() + "; any earlier results still stand"})
	}
	for _, r := range a.records {
		if found != nil || a.hasFailed(a.step, r) {
			if err := tx.SetProblems(a.ctx, a.Run, ProblemSource(a.step, r), r.Site, found...); err != nil {
				return err
			}
		}
	}
	return nil
}

// ProblemSource names a step at a record in the problems view.
func ProblemSource(step string, r store.Record) string {
	return fmt.Sprintf("%s (%s %s)", step, r.Basis, r.Variable)
}
