package ingest

import (
	"context"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// settler makes what the database holds of one site what the statements in force come to.
type settler struct {
	tx       *store.Tx
	run      store.RunID
	calendar gauge.Calendar
	force    *force
	site     gauge.SiteID
	// revised says which changes of values become revisions. Unless it is an ingest's choice, others are noted too.
	revised store.Revised

	change  SiteChange
	records map[gauge.Record]*settledRecord
	facts   []factStatement
	// changedSince is the first day that changed, if nothing else did and the record's first year is as it was.
	// Otherwise it is firstDay, or lastDay if nothing changed.
	changedSince gauge.Day
	// dropped are the records that have lost their last value.
	dropped []store.RecordID
}

type settledRecord struct {
	store.Record
	held, shrunk bool
}

func newSettler(tx *store.Tx, run store.RunID, calendar gauge.Calendar, f *force, site gauge.SiteID) *settler {
	return &settler{
		tx: tx, run: run, calendar: calendar, force: f, site: site,
		change: SiteChange{Site: site}, records: map[gauge.Record]*settledRecord{}, changedSince: lastDay,
	}
}

// isShared reports whether statements about any other id go to the site.
func (s *settler) isShared() bool { return len(s.force.aliases[s.site]) > 0 }

// speaker returns nil for one whose statement is not in force.
func (s *settler) speaker(of store.Speaker) *speaker {
	if !s.force.counts(of.Source, of.Run) {
		return nil
	}
	return &speaker{of, s.force.place(of.Site).merged}
}

// record returns the site's record of the same kind as another.
func (s *settler) record(ctx context.Context, like gauge.Record) (r *settledRecord, err error) {
	if like.Site = s.site; s.records[like] == nil {
		s.records[like] = new(settledRecord)
		s.records[like].Record, s.records[like].held, err = s.tx.KnowRecord(ctx, like)
	}
	return s.records[like], err
}

// statedRecords returns every record that has been stated for the site, under whichever id.
func (s *settler) statedRecords(ctx context.Context) (all []store.Record, _ error) {
	for _, id := range s.force.idsOf(s.site) {
		records, err := s.tx.KnownRecords(ctx, id)
		if all = append(all, records...); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func sameKind(a, b gauge.Record) bool { return a.Variable == b.Variable && a.Basis == b.Basis }

// settleAll is for a site of which anything may have changed.
func (s *settler) settleAll(ctx context.Context) error {
	records, err := s.statedRecords(ctx)
	if err != nil {
		return err
	}
	own, err := s.tx.SiteRecords(ctx, s.site)
	if err != nil {
		return err
	}
	if err := s.readFacts(ctx); err != nil {
		return err
	}
	var done []gauge.Record
	for _, stated := range append(records, own...) {
		r, err := s.record(ctx, stated.Record)
		if err != nil {
			return err
		}
		if slices.Contains(done, r.Record.Record) {
			continue
		}
		done = append(done, r.Record.Record)
		if err := s.settleDays(ctx, r); err != nil {
			return err
		}
		if _, _, err := s.settlePeaks(ctx, r); err != nil {
			return err
		}
	}
	if _, err := s.settleSpecification(ctx); err != nil {
		return err
	}
	return s.finish(ctx, true)
}

// finish drops the records that are empty, settles the description if that may have changed, and screens the site.
func (s *settler) finish(ctx context.Context, described bool) error {
	for _, r := range s.records {
		if !r.shrunk {
			continue
		}
		hasValues, err := s.tx.HasValues(ctx, r.ID)
		if err == nil && !hasValues {
			s.dropped, err = append(s.dropped, r.ID), s.tx.DropRecord(ctx, s.run, r.Record)
		}
		if err != nil {
			return err
		}
	}
	if described || len(s.dropped) > 0 {
		if err := s.settleDescription(ctx); err != nil {
			return err
		}
	}
	if s.changedSince == lastDay {
		return nil
	}
	return screenSite(ctx, s.tx, s.run, s.site, s.changedSince)
}

// edit gathers the changes to a record's days or peaks, by the source that they come from.
type edit[T any] struct {
	updates map[store.SourceID]*store.Update[T]
	see     func(T) intake.Observation
	RecordChange
}

func newEdit[T any](r *settledRecord, kind store.Kind, see func(T) intake.Observation) *edit[T] {
	return &edit[T]{map[store.SourceID]*store.Update[T]{}, see, RecordChange{Record: r.Record.Record, Kind: kind}}
}

func (e *edit[T]) from(source store.SourceID) *store.Update[T] {
	if e.updates[source] == nil {
		e.updates[source] = &store.Update[T]{Source: source}
	}
	return e.updates[source]
}

// note takes in a value that was held, one that is to be, or both.
func (e *edit[T]) note(old, next *store.Held[T]) {
	was, is := intake.Observation{Missing: true}, intake.Observation{Missing: true}
	switch {
	case old == nil:
		u := e.from(next.Source)
		is, u.Added = e.see(next.Value), append(u.Added, next.Value)
	case next == nil:
		u := e.from(0)
		was, u.Removed = e.see(old.Value), append(u.Removed, *old)
	default:
		u := e.from(next.Source)
		was, is = e.see(old.Value), e.see(next.Value)
		u.Replaced = append(u.Replaced, store.Replacement[T]{Old: *old, New: next.Value})
	}
	switch {
	case was.Missing:
		e.Added += oneIf(!is.Missing)
	case is.Missing:
		e.Withdrawn++
	case !was.Identical(is):
		if e.Changed++; e.Example == "" {
			e.Example = is.Date().String() + ", from " + was.String() + " to " + is.String()
		}
	}
}

func (e *edit[T]) save(ctx context.Context, s *settler, r *settledRecord, revised store.Revised,
	save func(context.Context, store.Update[T]) error,
) error {
	if len(e.updates) > 0 && !r.held {
		if err := s.tx.HoldRecord(ctx, r.Record); err != nil {
			return err
		}
		r.held = true
	}
	for _, source := range slices.Sorted(maps.Keys(e.updates)) {
		u := e.updates[source]
		u.Run, u.Record, u.Revised, r.shrunk = s.run, r.ID, revised, r.shrunk || len(u.Removed) > 0
		if err := save(ctx, *u); err != nil {
			return err
		}
	}
	if e.Added+e.Changed+e.Withdrawn > 0 {
		s.change.Records = append(s.change.Records, e.RecordChange)
	}
	return nil
}

// decide applies the rule to the claims on one date, and notes where those of merged sites disagree.
func decide[T any](s *settler, r *settledRecord, claims []claim[T], see func(T) intake.Observation) claim[T] {
	chosen := choose(claims, see)
	for _, c := range claims {
		if c.by.merged == chosen.by.merged {
			continue
		}
		if kept, other := see(chosen.value), see(c.value); !other.Missing && !other.Agrees(kept) {
			s.change.Disagreements = append(s.change.Disagreements, Disagreement{
				About: string(r.Basis) + " " + string(r.Variable) + " on " + kept.Date().String(),
				Kept:  kept.String(), KeptFrom: chosen.by.Site, Other: other.String(), OtherFrom: c.by.Site,
			})
			break
		}
	}
	return chosen
}
