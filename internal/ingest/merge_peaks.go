package ingest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

func (m *merger) mergePeaks(ctx context.Context, record store.RecordID, offered []gauge.Peak) error {
	if len(offered) == 0 && !m.whole {
		return nil
	}
	held, err := m.tx.HeldPeaks(ctx, record)
	if err != nil {
		return err
	}
	update := store.Update[gauge.Peak]{Run: m.run, Record: record, Source: m.source.ID}
	pairs, added, unmatched := pairPeaks(m.calendar, held, numberUndated(held, offered, m.source.ID))
	for _, pair := range pairs {
		decision, err := m.decide(ctx,
			intake.ObservePeak(pair.New), intake.ObservePeak(pair.Old.Value), pair.Old.Source)
		if err != nil {
			return err
		}
		// A source may correct the stage of its own peak; another can only complete it.
		winner, loser := pair.New, pair.Old.Value
		if decision == keep && pair.Old.Source != m.source.ID {
			winner, loser = loser, winner
		}
		if intake.ObservePeak(winner).Agrees(intake.ObservePeak(loser)) {
			winner = withStageOf(winner, loser)
		}
		if pair.New = winner; decision != keep || !sameStage(winner, pair.Old.Value) {
			pair.KeepSource = decision == keep
			update.Replaced = append(update.Replaced, pair)
		}
	}
	update.Added = added
	m.Stored += len(added)
	for _, h := range unmatched {
		if m.lacks(intake.ObservePeak(h.Value), h.Source, len(offered) > 0, false) {
			update.Replaced = append(update.Replaced, store.Replacement[gauge.Peak]{
				Old: h, New: gauge.Peak{Date: h.Value.Date, Missing: true, Codes: withdrawnCode},
			})
		}
	}
	if len(update.Added)+len(update.Replaced) > 0 {
		m.changedSince = firstDay
	}
	return m.tx.SavePeaks(ctx, update)
}

// withStageOf completes a peak from another account of the same flood. Few
// formats carry all of these.
func withStageOf(peak, other gauge.Peak) gauge.Peak {
	if peak.GageHeight == nil {
		peak.GageHeight, peak.GageHeightCodes = other.GageHeight, cmp.Or(peak.GageHeightCodes, other.GageHeightCodes)
	}
	if peak.Date == other.Date {
		peak.Time = cmp.Or(peak.Time, other.Time)
	}
	peak.HighestSince = cmp.Or(peak.HighestSince, other.HighestSince)
	return peak
}

func sameStage(a, b gauge.Peak) bool {
	sameHeight := a.GageHeight == b.GageHeight ||
		a.GageHeight != nil && b.GageHeight != nil && *a.GageHeight == *b.GageHeight
	return sameHeight && a.GageHeightCodes == b.GageHeightCodes && a.Time == b.Time && a.HighestSince == b.HighestSince
}

// numberUndated gives each undated peak that is offered the number of the held one that it speaks
// of: one of the same value or, failing that, one that the same source gave and no longer has.
func numberUndated(held []store.Held[gauge.Peak], offered []gauge.Peak, source store.SourceID) []gauge.Peak {
	held = slices.DeleteFunc(slices.Clone(held), func(h store.Held[gauge.Peak]) bool {
		return !h.Value.Date.IsUndated()
	})
	slices.SortFunc(held, func(a, b store.Held[gauge.Peak]) int { return a.Value.Date.Compare(b.Value.Date) })
	// Values that went through a conversion of units agree to about twelve figures.
	size := func(peak gauge.Peak) string { return fmt.Sprintf("%.10g %t", peak.Value, peak.Missing) }
	bySize, taken, last := map[string][]gauge.PartialDate{}, map[gauge.PartialDate]bool{}, 0
	for _, h := range held {
		bySize[size(h.Value)], last = append(bySize[size(h.Value)], h.Value.Date), h.Value.Date.Day
	}
	var unknown []*gauge.Peak
	for i := range offered {
		if peak := &offered[i]; !peak.Date.IsUndated() {
			continue
		} else if same := bySize[size(*peak)]; len(same) > 0 {
			peak.Date, taken[same[0]], bySize[size(*peak)] = same[0], true, same[1:]
		} else {
			unknown = append(unknown, peak)
		}
	}
	held = slices.DeleteFunc(held, func(h store.Held[gauge.Peak]) bool {
		return taken[h.Value.Date] || h.Source != source
	})
	for i, peak := range unknown {
		if i < len(held) {
			peak.Date = held[i].Value.Date
		} else {
			last++
			peak.Date = gauge.Undated(last)
		}
	}
	return offered
}

// pairPeaks finds the held peak that each offered one speaks of: that of the
// same date or, failing that, the largest left in its water year. A revision
// can move a peak to another flood, and the API dates some peaks in UTC. Peaks that
// are not their year's only one are paired by date alone.
func pairPeaks(calendar gauge.Calendar, held []store.Held[gauge.Peak], offered []gauge.Peak) (
	pairs []store.Replacement[gauge.Peak], added []gauge.Peak, unmatched []store.Held[gauge.Peak],
) {
	byDate := make(map[gauge.PartialDate]store.Held[gauge.Peak], len(held))
	for _, h := range held {
		byDate[h.Value.Date] = h
	}
	heldPeaks := make([]gauge.Peak, len(held))
	for i, h := range held {
		heldPeaks[i] = h.Value
	}
	calendar = gauge.CalendarOf(offered, gauge.CalendarOf(heldPeaks, calendar))
	var moved []gauge.Peak
	for _, peak := range offered {
		if h, ok := byDate[peak.Date]; ok {
			pairs = append(pairs, store.Replacement[gauge.Peak]{Old: h, New: peak})
			delete(byDate, peak.Date)
		} else if !peak.IsOfItsYear() {
			added = append(added, peak)
		} else {
			moved = append(moved, peak)
		}
	}
	largestFirst := func(a, b gauge.Peak) int { return cmp.Or(cmp.Compare(b.Value, a.Value), a.Date.Compare(b.Date)) }
	byYear := map[gauge.WaterYear][]store.Held[gauge.Peak]{}
	for _, h := range slices.SortedFunc(maps.Values(byDate), func(a, b store.Held[gauge.Peak]) int {
		return largestFirst(a.Value, b.Value)
	}) {
		if year := calendar.YearOfDate(h.Value.Date); h.Value.IsOfItsYear() {
			byYear[year] = append(byYear[year], h)
		} else {
			unmatched = append(unmatched, h)
		}
	}
	slices.SortFunc(moved, largestFirst)
	for _, peak := range moved {
		if year := calendar.YearOfDate(peak.Date); len(byYear[year]) > 0 {
			pairs = append(pairs, store.Replacement[gauge.Peak]{Old: byYear[year][0], New: peak})
			byYear[year] = byYear[year][1:]
		} else {
			added = append(added, peak)
		}
	}
	slices.SortFunc(added, func(a, b gauge.Peak) int { return a.Date.Compare(b.Date) })
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		unmatched = append(unmatched, byYear[year]...)
	}
	return pairs, added, unmatched
}
