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

type (
	heldPeak  = store.Held[gauge.Peak]
	peakClaim = claim[gauge.Peak]
)

func peaksOf(held []heldPeak) []gauge.Peak {
	peaks := make([]gauge.Peak, len(held))
	for i, h := range held {
		peaks[i] = h.Value
	}
	return peaks
}

// peakWord is a voice's last word on each of its peaks.
type peakWord map[gauge.PartialDate]peakClaim

// held gives them all to one source.
func (w peakWord) held() (held []heldPeak) {
	for _, date := range slices.SortedFunc(maps.Keys(w), gauge.PartialDate.Compare) {
		held = append(held, heldPeak{Value: w[date].value})
	}
	return held
}

// hear takes in the voice's next statement.
func (w peakWord) hear(calendar gauge.Calendar, list store.PeakList, by *speaker) {
	if list.Pruned && len(list.Peaks) == 0 { // the voice has left the record, and leaves no mark
		clear(w)
	}
	held := w.held()
	pairs, peaks, unmatched := pairPeaks(calendar, held, numberUndated(held, slices.Clone(list.Peaks), 0))
	for _, pair := range pairs {
		if delete(w, pair.Old.Value.Date); !list.Pruned {
			pair.New = completed(pair.New, pair.Old.Value)
		}
		peaks = append(peaks, pair.New)
	}
	for _, peak := range peaks {
		w[peak.Date] = peakClaim{value: peak, by: by}
	}
	for _, h := range unmatched {
		if date := h.Value.Date; list.Pruned && !h.Value.Missing {
			w[date] = peakClaim{gauge.Peak{Date: date, Missing: true, Codes: withdrawnCode}, by, true}
		}
	}
}

// peakWords returns each voice's word on a record, from the voice that counts least.
func (s *settler) peakWords(record gauge.Record) (inOrder []peakWord) {
	words, latest := map[voice]peakWord{}, map[voice]*speaker{}
	for _, statement := range s.facts {
		for _, list := range statement.Peaks {
			if v := statement.by.voice(); list.Variable == record.Variable && list.Basis == record.Basis {
				if latest[v] = statement.by; words[v] == nil {
					words[v] = peakWord{}
				}
				words[v].hear(s.calendar, list, statement.by)
			}
		}
	}
	for _, v := range slices.SortedFunc(maps.Keys(words), func(a, b voice) int {
		return latest[a].compare(latest[b])
	}) {
		inOrder = append(inOrder, words[v])
	}
	return inOrder
}

// peaksInForce returns what a record should hold, in order of date.
func (s *settler) peaksInForce(r *settledRecord) (peaks []heldPeak) {
	// The claims that speak of one peak are kept under the date of the one that leads so far.
	rivals, leaders := map[gauge.PartialDate][]peakClaim{}, peakWord{}
	for _, word := range s.peakWords(r.Record.Record) {
		held, own := leaders.held(), peaksOf(word.held())
		numbered := numberUndated(held, slices.Clone(own), -1)
		claims := peakWord{}
		for i, peak := range numbered {
			claims[peak.Date] = peakClaim{peak, word[own[i].Date].by, word[own[i].Date].pruned}
		}
		pairs, added, _ := pairPeaks(s.calendar, held, numbered)
		for _, peak := range added {
			rivals[peak.Date], leaders[peak.Date] = []peakClaim{claims[peak.Date]}, claims[peak.Date]
		}
		for _, pair := range pairs {
			all := append(rivals[pair.Old.Value.Date], claims[pair.New.Date])
			delete(rivals, pair.Old.Value.Date)
			delete(leaders, pair.Old.Value.Date)
			leader := choose(all, intake.ObservePeak)
			if _, taken := leaders[leader.value.Date]; taken { // an earlier loser's date, which another peak has now
				leader.value.Date = pair.Old.Value.Date
			}
			rivals[leader.value.Date], leaders[leader.value.Date] = all, leader
		}
	}
	for _, date := range slices.SortedFunc(maps.Keys(rivals), gauge.PartialDate.Compare) {
		peak := decide(s, r, rivals[date], intake.ObservePeak).held()
		peak.Value.Date = date
		for _, other := range slices.Backward(rivals[date]) {
			peak.Value = completed(peak.Value, other.value)
			// HYDAT says which peaks are regulated, and GeoMet, which outranks it, is silent.
			if other.by.Site.Nation() == gauge.Canada && other.value.Codes.Has(gauge.CodeRegulated) {
				peak.Value.Codes = intake.PeakCodes(string(peak.Value.Codes) + "," + string(gauge.CodeRegulated))
			}
		}
		peaks = append(peaks, peak)
	}
	return peaks
}

// settlePeaks returns a record's peaks before and after.
func (s *settler) settlePeaks(ctx context.Context, r *settledRecord) (held, peaks []heldPeak, err error) {
	if r.held {
		if held, err = s.tx.HeldPeaks(ctx, r.ID); err != nil {
			return nil, nil, err
		}
	}
	peaks = s.peaksInForce(r)
	byDate, e := peaksByDate(peaks), newEdit(r, store.KindPeak, intake.ObservePeak)
	pairs, added, removed := pairPeaks(s.calendar, held, peaksOf(peaks))
	for _, pair := range pairs {
		if next := byDate[pair.New.Date]; next.Source != pair.Old.Source || !samePeak(pair.Old.Value, pair.New) {
			e.note(&pair.Old, next)
		}
	}
	for _, peak := range added {
		e.note(nil, byDate[peak.Date])
	}
	for _, h := range removed {
		e.note(&h, nil)
	}
	if len(e.updates) > 0 {
		s.changedSince = firstDay
	}
	if len(removed) > 0 { // screening passes over a record without peaks
		err = s.tx.SetFlags(ctx, r.ID, store.KindPeak, nil)
	}
	return held, peaks, cmp.Or(err, e.save(ctx, s, r, s.revised, s.tx.SavePeaks))
}

func peaksByDate(peaks []heldPeak) map[gauge.PartialDate]*heldPeak {
	byDate := make(map[gauge.PartialDate]*heldPeak, len(peaks))
	for i := range peaks {
		byDate[peaks[i].Value.Date] = &peaks[i]
	}
	return byDate
}

// completed adds to a peak from another account of the same flood. Few formats carry all of these.
func completed(peak, other gauge.Peak) gauge.Peak {
	if !intake.ObservePeak(peak).Agrees(intake.ObservePeak(other)) || other.Codes == withdrawnCode {
		return peak
	}
	if peak.GageHeight == nil {
		peak.GageHeight, peak.GageHeightCodes = other.GageHeight, cmp.Or(peak.GageHeightCodes, other.GageHeightCodes)
	}
	if peak.Date == other.Date {
		peak.Time = cmp.Or(peak.Time, other.Time)
	}
	peak.HighestSince = cmp.Or(peak.HighestSince, other.HighestSince)
	return peak
}

func samePeak(a, b gauge.Peak) bool {
	if a.GageHeight != nil && b.GageHeight != nil && *a.GageHeight == *b.GageHeight {
		a.GageHeight = b.GageHeight
	}
	return a == b
}

// numberUndated gives each undated peak that is offered the number of the held one that it speaks
// of: one of the same value or, failing that, one that the same source gave and no longer has.
func numberUndated(held []heldPeak, offered []gauge.Peak, source store.SourceID) []gauge.Peak {
	held = slices.DeleteFunc(slices.Clone(held), func(h heldPeak) bool {
		return !h.Value.Date.IsUndated()
	})
	slices.SortFunc(held, func(a, b heldPeak) int { return a.Value.Date.Compare(b.Value.Date) })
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
	held = slices.DeleteFunc(held, func(h heldPeak) bool {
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
func pairPeaks(calendar gauge.Calendar, held []heldPeak, offered []gauge.Peak) (
	pairs []store.Replacement[gauge.Peak], added []gauge.Peak, unmatched []heldPeak,
) {
	byDate := make(map[gauge.PartialDate]heldPeak, len(held))
	for _, h := range held {
		byDate[h.Value.Date] = h
	}
	calendar = gauge.CalendarOf(offered, gauge.CalendarOf(peaksOf(held), calendar))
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
	byYear := map[gauge.WaterYear][]heldPeak{}
	for _, h := range slices.SortedFunc(maps.Values(byDate), func(a, b heldPeak) int {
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
