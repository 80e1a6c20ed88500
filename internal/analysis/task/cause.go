package task

import (
	"cmp"
	"encoding/json"

	"github.com/cespare/xxhash/v2"

	"github.com/freshet-hydro/freshet/internal/store"
)

// Cause is the kinds of input that have changed. The values are stored.
type Cause uint8

// The kinds.
const (
	// Appended and Revised are changes in a record's own data.
	Appended Cause = 1 << iota
	Revised
	Attributes
	OwnSettings
	// Neighbours is any of those at another record, or another set of records.
	Neighbours
	// Settings and NewVersion hold for all records, and stay what they are however far they travel.
	Settings
	NewVersion
)

// trace is the last run in which each kind of input changed a result, in the order of the kinds' bits. A step that
// reads the result thus learns every cause since it last ran, however many runs it has missed.
type trace [8]store.RunID

func traceOf(stamp *store.Stamp) (t trace) {
	_ = json.Unmarshal([]byte(stamp.Trace), &t) // one that is empty blames nothing
	return t
}

func (t trace) String() string {
	text, _ := json.Marshal(t) // numbers cannot fail
	return string(text)
}

func (t *trace) note(cause Cause, run store.RunID) {
	for bit := range t {
		if cause&(1<<bit) != 0 {
			t[bit] = max(t[bit], run)
		}
	}
}

func (t trace) since(run store.RunID) (cause Cause) {
	for bit := range t {
		if t[bit] > run {
			cause |= 1 << bit
		}
	}
	return cause
}

// upstream is the changes in the results that an attempt read, as each record's own and as any record sees them. A
// result that it did not read cannot have moved its own. A task that reads one record has no neighbours.
func (a *attempt) upstream() (own map[store.RecordID]trace, all trace) {
	own = map[store.RecordID]trace{}
	for _, s := range a.read {
		if s.step == "" {
			continue
		}
		owners := own[s.owner]
		for bit, run := range traceOf(a.stamp(key{s.owner, s.step})) {
			kind := Cause(1 << bit)
			owners.note(kind, run)
			all.note(cmp.Or(kind&(Settings|NewVersion), Neighbours), run)
		}
		own[s.owner] = owners
	}
	if _, alone := own[a.records[0].ID]; alone && len(own) == 1 {
		all = trace{}
	}
	return own, all
}

// direct says which of a record's inputs have changed, other steps' results apart.
func (a *attempt) direct(last, next *store.Stamp, data *Values) (cause Cause, err error) {
	note := func(applies bool, kind Cause) {
		if applies {
			cause |= kind
		}
	}
	switch last.State {
	case store.Done:
		note(last.Attributes != next.Attributes, Attributes)
		note(last.OwnSettings != next.OwnSettings, OwnSettings)
		note(last.Neighbours != next.Neighbours, Neighbours)
		note(last.Settings != next.Settings, Settings)
		note(last.Version != next.Version, NewVersion)
	case store.Inherited:
		cause = a.Upgrade[next.Record]
	default:
		note(data != nil, Appended)
		return cause, nil
	}
	if data == nil || data.Compare == nil || last.Data == next.Data {
		return cause | a.Redo, nil
	}
	inData, err := data.Compare(a.ctx, a.db, last.Data, last.Mark)
	return cause | inData | a.Redo, err
}

// explain finds each record's cause, and notes it in the trace of a result that has changed.
func (a *attempt) explain() error {
	own, all := a.upstream()
	for i, last := range a.last {
		next := a.next[i]
		cause, err := a.direct(last, next, a.owners[i].data)
		if err != nil {
			return err
		}
		t, first := traceOf(last), !hasRows(last)
		if first { // it is as old as what it came from
			for bit := range t {
				t[bit] = max(own[next.Record][bit], all[bit])
			}
		} else {
			since := last.Run
			if cause&(Settings|OwnSettings) != 0 { // it may now read a result whose past changes were nothing to it
				since = a.Run - 1
			}
			cause |= own[next.Record].since(since) | all.since(since)
		}
		if a.results != nil {
			t.note(cause, a.Run)
			next.Result, next.Changed, next.Trace = store.Digest(xxhash.Sum64(a.results[i])), a.Run, t.String()
			if next.Result == last.Result {
				next.Changed, next.Trace = last.Changed, last.Trace
			}
		}
		switch {
		case a.withdrawn:
			cause = Settings
		case first:
			cause = 0
		case cause == 0: // with the same inputs, only another program gives another answer
			cause = NewVersion
		}
		a.causes = append(a.causes, cause)
	}
	return nil
}

func hasRows(stamp *store.Stamp) bool {
	return stamp.State == store.Done || stamp.State == store.Inherited
}
