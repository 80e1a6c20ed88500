package ingest

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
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
	pairs, added, unmatched := pairPeaks(m.calendar, held, offered)
	for _, pair := range pairs {
		decision, err := m.decide(ctx, observePeak(pair.New), observePeak(pair.Old.Value), pair.Old.Source)
		if err != nil {
			return err
		}
		// A source may correct the stage of its own peak; another can only complete it.
		winner, loser := pair.New, pair.Old.Value
		if decision == keep && pair.Old.Source != m.source.ID {
			winner, loser = loser, winner
		}
		if observePeak(winner).agrees(observePeak(loser)) {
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
		if m.lacks(observePeak(h.Value), h.Source, len(offered) > 0, false) {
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

// pairPeaks finds the held peak that each offered one speaks of: that of the
// same date or, failing that, the largest left in its water year. A revision
// can move a peak to another flood, and the API dates some peaks in UTC.
func pairPeaks(calendar gauge.Calendar, held []store.Held[gauge.Peak], offered []gauge.Peak) (
	pairs []store.Replacement[gauge.Peak], added []gauge.Peak, unmatched []store.Held[gauge.Peak],
) {
	byDate := make(map[gauge.PartialDate]store.Held[gauge.Peak], len(held))
	for _, h := range held {
		byDate[h.Value.Date] = h
	}
	var moved []gauge.Peak
	for _, peak := range offered {
		if h, ok := byDate[peak.Date]; ok {
			pairs = append(pairs, store.Replacement[gauge.Peak]{Old: h, New: peak})
			delete(byDate, peak.Date)
		} else {
			moved = append(moved, peak)
		}
	}
	largestFirst := func(a, b gauge.Peak) int { return cmp.Or(cmp.Compare(b.Value, a.Value), byPeakDate(a, b)) }
	byYear := map[gauge.WaterYear][]store.Held[gauge.Peak]{}
	for _, h := range slices.SortedFunc(maps.Values(byDate), func(a, b store.Held[gauge.Peak]) int {
		return largestFirst(a.Value, b.Value)
	}) {
		year := calendar.YearOfDate(h.Value.Date)
		byYear[year] = append(byYear[year], h)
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
	slices.SortFunc(added, byPeakDate)
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		unmatched = append(unmatched, byYear[year]...)
	}
	return pairs, added, unmatched
}
