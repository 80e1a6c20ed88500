package task

import "github.com/freshet-hydro/freshet/internal/store"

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

// upstream is the changes in the results that an attempt read. One that it did not read cannot have moved its own.
type upstream struct {
	own map[store.RecordID][]*store.Stamp
	// latest is the last run in which any changed, and in which any did for each cause that reaches neighbours.
	latest                        store.RunID
	neighbours, settings, version store.RunID
}

func (a *attempt) upstream() upstream {
	u := upstream{own: map[store.RecordID][]*store.Stamp{}}
	for _, s := range a.read {
		if s.step == "" {
			continue
		}
		stamp := a.stamp(key{s.owner, s.step})
		note := func(latest *store.RunID, causes Cause) {
			if Cause(stamp.Cause)&causes != 0 {
				*latest = max(*latest, stamp.Changed)
			}
		}
		note(&u.neighbours, ^(Settings | NewVersion))
		note(&u.settings, Settings)
		note(&u.version, NewVersion)
		u.latest, u.own[s.owner] = max(u.latest, stamp.Changed), append(u.own[s.owner], stamp)
	}
	return u
}

// cause says what has changed between two stamps of a record. data is nil if the step reads none of its data.
func (a *attempt) cause(last, next *store.Stamp, data *Values, u upstream) (cause Cause, err error) {
	note := func(applies bool, kind Cause) {
		if applies {
			cause |= kind
		}
	}
	since := last.Run
	switch last.State {
	case store.Done:
		note(last.Attributes != next.Attributes, Attributes)
		note(last.OwnSettings != next.OwnSettings, OwnSettings)
		note(last.Neighbours != next.Neighbours, Neighbours)
		note(last.Settings != next.Settings, Settings)
		note(last.Version != next.Version, NewVersion)
	case store.Inherited:
		cause = a.Upgrade
	default:
		// A first result is there because the data are new, or else because it is newly asked for.
		since = a.Run - 1
		note(data != nil, Appended)
		note(data == nil && u.latest <= since, Settings)
		data = nil
	}
	for _, stamp := range u.own[next.Record] {
		note(stamp.Changed > since, Cause(stamp.Cause))
	}
	note(u.neighbours > since, Neighbours)
	note(u.settings > since, Settings)
	note(u.version > since, NewVersion)
	cause |= a.Redo

	if data == nil || data.Compare == nil || last.Data == next.Data {
		return cause, nil
	}
	inData, err := data.Compare(a.ctx, a.db, last.Data, last.Mark)
	return cause | inData, err
}
