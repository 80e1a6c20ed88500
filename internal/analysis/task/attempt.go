package task

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"

	"github.com/freshet-hydro/freshet/internal/store"
)

// batch is the tasks of one Update. Later ones see the results of earlier ones before they are saved.
type batch struct {
	*Engine
	ctx     context.Context
	db      store.Reader
	pending map[key]pending
	values  map[key]any
}

type pending struct {
	stamp  *store.Stamp
	result []byte
	by     *attempt
}

func (b *batch) stamp(k key) *store.Stamp {
	if p, ok := b.pending[k]; ok {
		return p.stamp
	}
	return b.stored(k)
}

// attempt is a task that is out of date. It has two stamps and a cause for each of its records.
type attempt struct {
	*batch
	Task
	outcome
	owners     []owned
	last, next []*store.Stamp
	causes     []Cause
	// after is the attempts of its batch whose results it declares; read is the inputs that it asked for.
	after   []*attempt
	read    []*source
	failure error
}

// owned is what one record brings to a task.
type owned struct {
	store.Inputs
	data *Values
}

// gather sorts a task's inputs by its records. It returns nil if a result is lacking.
func (b *batch) gather(t *Task) []owned {
	places := map[store.RecordID]int{}
	for i, r := range t.records {
		places[r.ID] = i
	}
	owners := make([]owned, len(t.records))
	var total, results store.Digest
	for _, s := range t.sources {
		o, digest := &owned{}, s.digest
		if i, own := places[s.owner]; own {
			o = &owners[i]
		}
		switch {
		case s.step != "":
			stamp := b.stamp(key{s.owner, s.step})
			if stamp.State != store.Done {
				return nil
			}
			// The run counts too: a result that went away and came back may have taken rows with it.
			results += mix(mix(stamp.Result, uint64(stamp.Changed)), uint64(s.owner))
		case s.kind == Attributes:
			o.Attributes += digest
		case s.kind == OwnSettings:
			o.OwnSettings, o.Settings = o.OwnSettings+digest, o.Settings+s.common
		case s.kind == Revised:
			o.Data, o.data = o.Data+digest, cmp.Or(o.data, s.data)
		}
		// A record's neighbours are all the inputs but its own. A result counts only as being there: it has its causes.
		share := mix(digest, uint64(s.owner))
		o.Neighbours, total = o.Neighbours-share, total+share
	}
	for i := range owners {
		o := &owners[i]
		o.Neighbours, o.Settings, o.Version = o.Neighbours+total, o.Settings+t.settings, t.version
		o.Results = results
	}
	return owners
}

// due returns nil for a task that is up to date, or that must wait.
func (b *batch) due(t *Task) *attempt {
	owners, stale := b.gather(t), false
	for i := 0; i < len(owners) && !stale; i++ {
		id := t.records[i].ID
		if last := b.stamp(key{id, t.step}); t.withdrawn {
			stale = hasRows(last)
		} else {
			stale = last.State != store.Done || last.Inputs != owners[i].Inputs ||
				(t.Redo != 0 || b.Forced[id]) && last.Run != b.Run
		}
		// Doing it again closes the problem, even if the edit that raised it has been taken back.
		stale = stale || b.hasFailed(t.step, t.records[i])
	}
	if !stale {
		return nil
	}
	a := &attempt{batch: b, Task: *t, owners: owners}
	for i, r := range t.records {
		next := &store.Stamp{
			Record: r.ID, Step: t.step, Run: b.Run, State: store.Done, Quiet: t.quiet, Inputs: owners[i].Inputs,
		}
		if data := owners[i].data; data != nil {
			next.Mark = data.Mark
		}
		if t.withdrawn {
			next.State = store.Withdrawn
		}
		a.last, a.next = append(a.last, b.stamp(key{r.ID, t.step})), append(a.next, next)
	}
	return a
}

// compute turns a panic into an error, so that one record cannot stop the rest.
func (a *attempt) compute() (err error) {
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case loadFailure:
			err = fault.error
		default:
			a.Log.Debug("panic", "step", a.step, "stack", string(debug.Stack()))
			err = fmt.Errorf("a fault in freshet, please report it: %v", fault)
		}
		a.lend(nil)
	}()
	for _, s := range a.sources {
		if p, ok := a.pending[key{s.owner, s.step}]; ok {
			a.after = append(a.after, p.by)
		}
	}
	a.lend(a)
	if a.outcome, err = a.Task.compute(); err != nil {
		return err
	}
	if err := a.explain(); err != nil {
		return err
	}
	for i, stamp := range a.next {
		p := pending{stamp: stamp, by: a}
		if a.results != nil {
			p.result = a.results[i]
		}
		a.pending[key{stamp.Record, a.step}] = p
	}
	return nil
}

// lend lets one attempt, or none, load the task's inputs.
func (a *attempt) lend(reader *attempt) {
	for _, s := range a.sources {
		if s.load != nil {
			s.reader = reader
		}
	}
}

func (a *attempt) save(tx *store.Tx) error {
	writers, pool := make([]Writer, len(a.records)), make([]store.RecordID, len(a.records))
	for i, r := range a.records {
		writers[i], pool[i] = Writer{tx, a.Run, r, pool, a.causes[i]}, r.ID
		if a.last[i].Result != a.next[i].Result || a.Forced[r.ID] {
			if err := tx.SaveResult(a.ctx, r.ID, a.step, a.pending[key{r.ID, a.step}].result); err != nil {
				return err
			}
		}
	}
	return a.outcome.save(a.ctx, writers)
}
