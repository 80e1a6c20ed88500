package intake

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Repeats tells of the rows that a source gives for a date it has given before. Its methods
// reduce a record to one value a date, by rules that do not depend on the order of the rows.
type Repeats struct {
	// Same counts the rows that agree with the one that is kept.
	Same    int
	LeftOut []LeftOut
}

// LeftOut is some rows that gave way to others.
type LeftOut struct {
	Rows int
	// Serious is set if they held other values.
	Serious bool
	Message string
}

// dateCounts counts repeated dates by how their rows compare.
type dateCounts struct {
	same, blank, differing int
	example                string
}

func (c *dateCounts) add(kept, dropped Observation) {
	switch {
	case kept.Agrees(dropped):
		c.same++
	case dropped.Missing:
		c.blank++
	default:
		if c.differing++; c.example == "" {
			c.example = fmt.Sprintf("%s has both %s and %s", kept.Date(), kept, dropped)
		}
	}
}

func (r *Repeats) add(c dateCounts) {
	r.Same += c.same
	if c.blank > 0 {
		r.LeftOut = append(r.LeftOut, LeftOut{c.blank, false,
			gauge.Count(c.blank, "row") + " skipped: no value, on a date that another row gives one for"})
	}
	if c.differing > 0 {
		r.LeftOut = append(r.LeftOut, LeftOut{c.differing, true, fmt.Sprintf(
			"%s skipped: a date is repeated with another value, and the approved or else the larger one is kept (%s)",
			gauge.Count(c.differing, "row"), c.example)})
	}
}

// onePerDate sorts rows and keeps the best of each date. join adds to it what a
// row that agrees with it has to say.
func onePerDate[T any](
	rows []T, byDate func(a, b T) int, see func(T) Observation, join func(kept *T, other T), counts *dateCounts,
) []T {
	ordered := 1
	for ordered < len(rows) && byDate(rows[ordered-1], rows[ordered]) < 0 {
		ordered++
	}
	if ordered >= len(rows) {
		return rows
	}
	slices.SortFunc(rows, func(a, b T) int {
		if order := byDate(a, b); order != 0 {
			return order
		}
		return see(b).compare(see(a))
	})
	kept := rows[:0]
	for _, row := range rows {
		if len(kept) == 0 || byDate(kept[len(kept)-1], row) != 0 {
			kept = append(kept, row)
			continue
		}
		best := &kept[len(kept)-1]
		if counts.add(see(*best), see(row)); see(*best).Agrees(see(row)) {
			join(best, row)
		}
	}
	return kept
}

func byDay(a, b gauge.DailyValue) int { return cmp.Compare(a.Day, b.Day) }

func joinWords(a, b string) string {
	if a == "" || b == "" || a == b {
		return cmp.Or(a, b)
	}
	return strings.Join(slices.Compact(slices.Sorted(strings.SplitSeq(a+","+b, ","))), ",")
}

// Days returns a record's days in order. Of several time series, the one with most values is
// the record, and the others only fill its gaps.
func (r *Repeats) Days(variable gauge.Variable, bySensor map[string][]gauge.DailyValue) []gauge.DailyValue {
	type candidate struct {
		sensor   string
		days     []gauge.DailyValue
		observed int
	}
	var (
		candidates []candidate
		counts     dateCounts
	)
	for _, sensor := range slices.Sorted(maps.Keys(bySensor)) {
		c := candidate{sensor: sensor, days: onePerDate(bySensor[sensor], byDay, ObserveDay,
			func(kept *gauge.DailyValue, other gauge.DailyValue) {
				kept.Qualifiers = joinWords(kept.Qualifiers, other.Qualifiers)
			}, &counts)}
		for _, v := range c.days {
			c.observed += oneIf(!v.Missing)
		}
		candidates = append(candidates, c)
	}
	if r.add(counts); len(candidates) == 0 {
		return nil
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.observed, a.observed) })
	days := candidates[0].days
	for _, other := range candidates[1:] {
		all := append(days, other.days...)
		slices.SortStableFunc(all, func(a, b gauge.DailyValue) int {
			return cmp.Or(byDay(a, b), ObserveDay(b).completeness(ObserveDay(a)))
		})
		given := len(all)
		days = slices.CompactFunc(all, func(a, b gauge.DailyValue) bool { return a.Day == b.Day })
		r.LeftOut = append(r.LeftOut, LeftOut{given - len(days), true, fmt.Sprintf("%s has more than one time series: "+
			"%q has most values and is used, and %q only fills its gaps (%s skipped)",
			variable, candidates[0].sensor, other.sensor, gauge.Count(given-len(days), "row"))})
	}
	return days
}

// Peaks returns a record's peaks in order of date, the undated ones first.
func (r *Repeats) Peaks(peaks []gauge.Peak) []gauge.Peak {
	var counts dateCounts
	peaks = onePerDate(peaks, func(a, b gauge.Peak) int { return a.Date.Compare(b.Date) }, ObservePeak,
		func(kept *gauge.Peak, other gauge.Peak) {
			kept.Codes = gauge.PeakCodes(joinWords(string(kept.Codes), string(other.Codes)))
		}, &counts)
	r.add(counts)
	return peaks
}
