package ingest

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// inherit works out the statements of a database from a release that kept none, from what it holds and its
// revisions. It changes no view.
func inherit(ctx context.Context, env job.Env) error {
	sites, err := env.Store.InheritedSites(ctx)
	if err != nil || len(sites) == 0 {
		return err
	}
	sources, err := env.Store.Sources(ctx)
	if err != nil {
		return err
	}
	h := heir{sources: map[store.SourceID]store.Speaker{}}
	for _, source := range sources {
		loads, err := env.Store.Loads(ctx, source.ID)
		if err != nil {
			return err
		}
		by := store.Speaker{Source: source.ID, Age: source.Run}
		if len(loads) > 0 {
			by.Run = loads[0].By
		}
		h.sources[source.ID] = by
	}
	bar := env.Progress.Start("tracing earlier loads", len(sites))
	defer bar.Done()
	const sitesAtOnce = 50
	for some := range slices.Chunk(sites, sitesAtOnce) {
		if err := env.Store.Write(ctx, func(tx *store.Tx) (err error) {
			for i := 0; i < len(some) && err == nil; i++ {
				err = h.site(ctx, tx, some[i])
			}
			return err
		}); err != nil {
			return err
		}
		bar.Advance(len(some))
	}
	return nil
}

// heir has, for each source, the speaker of the values that replaced no other.
type heir struct {
	sources map[store.SourceID]store.Speaker
}

func inOrder[T any](statements map[store.Speaker]T) []store.Speaker {
	return slices.SortedFunc(maps.Keys(statements), func(a, b store.Speaker) int {
		return cmp.Or(cmp.Compare(a.Run, b.Run), cmp.Compare(a.Age, b.Age), cmp.Compare(a.Source, b.Source))
	})
}

func (h heir) site(ctx context.Context, tx *store.Tx, site gauge.SiteID) error {
	described, describedErr := tx.TakeInheritedSite(ctx, site)
	records, err := tx.SiteRecords(ctx, site)
	if err = errors.Join(describedErr, err); err != nil {
		return err
	}
	facts := map[store.Speaker]*store.Facts{}
	for source, said := range described {
		facts[h.sources[source]] = said
	}
	at := func(by store.Speaker) store.Speaker {
		by.Site = site
		return by
	}
	for _, record := range records {
		days, daysErr := tx.HeldDays(ctx, record.ID, allDays.From, allDays.Until)
		peaks, peaksErr := tx.HeldPeaks(ctx, record.ID)
		revisions, err := tx.Revisions(ctx, record.ID)
		if err = errors.Join(daysErr, peaksErr, err); err != nil {
			return err
		}
		dayWords := trace(h, days, store.KindDaily, revisions,
			func(v gauge.DailyValue) gauge.PartialDate { return v.Day.Date() },
			func(_ gauge.PartialDate, v gauge.DailyValue) gauge.DailyValue { return v })
		for _, by := range inOrder(dayWords) {
			if err := tx.StateDays(ctx, at(by), record.ID, daysStatement(dayWords[by], days)); err != nil {
				return err
			}
		}
		for by, said := range trace(h, peaks, store.KindPeak, revisions,
			func(p gauge.Peak) gauge.PartialDate { return p.Date },
			func(date gauge.PartialDate, v gauge.DailyValue) gauge.Peak {
				return gauge.Peak{Date: date, Value: v.Value, Missing: v.Missing, Codes: gauge.PeakCodes(v.Qualifiers)}
			}) {
			facts[by] = cmp.Or(facts[by], new(store.Facts))
			facts[by].Peaks = append(facts[by].Peaks,
				store.PeakList{Variable: record.Variable, Basis: record.Basis, Peaks: said})
		}
	}
	for _, by := range inOrder(facts) {
		if err := tx.StateFacts(ctx, at(by), facts[by]); err != nil {
			return err
		}
	}
	return nil
}

// trace goes back through the revisions of one kind, and returns what each speaker must have said, in order of date.
func trace[T any](h heir, held []store.Held[T], kind store.Kind, revisions []store.Revision,
	dateOf func(T) gauge.PartialDate, build func(gauge.PartialDate, gauge.DailyValue) T,
) map[store.Speaker][]T {
	type value struct {
		store.Held[T]
		// displaced is the run that replaced it, or 0.
		displaced store.RunID
	}
	then, said := make(map[gauge.PartialDate]value, len(held)), map[store.Speaker][]T{}
	for _, v := range held {
		then[dateOf(v.Value)] = value{Held: v}
	}
	for _, r := range slices.Backward(revisions) {
		if r.Kind != kind {
			continue
		}
		word := build(r.NewDate, r.New.Value)
		if v, found := then[r.NewDate]; found && v.displaced == 0 {
			if word = v.Value; v.Source != r.New.Source { // a feed has confirmed it since
				said[h.sources[v.Source]] = append(said[h.sources[v.Source]], word)
			}
		}
		by := store.Speaker{Source: r.New.Source, Run: r.Run, Age: min(r.Run, h.sources[r.New.Source].Age)}
		said[by] = append(said[by], word)
		delete(then, r.NewDate)
		then[r.OldDate] = value{store.Held[T]{Value: build(r.OldDate, r.Old.Value), Source: r.Old.Source}, r.Run}
	}
	for _, v := range then {
		by := h.sources[v.Source]
		if v.displaced != 0 && by.Age > v.displaced { // it is of an earlier content
			by.Age = 0
		}
		said[by] = append(said[by], v.Value)
	}
	for by, words := range said {
		slices.SortStableFunc(words, func(a, b T) int { return dateOf(a).Compare(dateOf(b)) })
		said[by] = slices.CompactFunc(words, func(a, b T) bool { return dateOf(a) == dateOf(b) })
	}
	return said
}
