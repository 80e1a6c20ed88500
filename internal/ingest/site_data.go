package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/peakfq"
	"github.com/freshet-hydro/freshet/internal/store"
)

// siteData is all that one source holds of one site, as it came. Its methods
// reduce that to one value a date, by rules that do not depend on the order
// of the rows.
type siteData struct {
	site           gauge.SiteID
	descriptions   []gauge.Site
	days           map[series][]gauge.DailyValue
	peaks          map[gauge.Record][]gauge.Peak
	specifications []peakfq.Station
}

// records returns the records that the source has, and some others.
func (d siteData) records(others []gauge.Record) []gauge.Record {
	records := slices.AppendSeq(slices.Clone(others), maps.Keys(d.peaks))
	for s := range d.days {
		records = append(records, s.Record)
	}
	slices.SortFunc(records, func(a, b gauge.Record) int { return cmp.Compare(a.String(), b.String()) })
	return slices.Compact(records)
}

// sensors names the time series that the days came from, joined by commas.
func (d siteData) sensors() string {
	var names []string
	for s := range d.days {
		names = append(names, s.sensor)
	}
	slices.Sort(names)
	return strings.Join(names, ",")
}

// description joins the source's statements of the site. The first to give an
// attribute settles it.
func (d siteData) description() gauge.Site {
	site := gauge.Site{ID: d.site}
	for _, c := range d.descriptions {
		site.Name, site.HUC = cmp.Or(site.Name, c.Name), cmp.Or(site.HUC, c.HUC)
		site.State, site.County = cmp.Or(site.State, c.State), cmp.Or(site.County, c.County)
		site.Position, site.DrainageArea = cmp.Or(site.Position, c.Position), cmp.Or(site.DrainageArea, c.DrainageArea)
		site.Descriptors = append(site.Descriptors, c.Descriptors...)
	}
	slices.SortStableFunc(site.Descriptors, func(a, b gauge.Descriptor) int { return cmp.Compare(a.Name, b.Name) })
	site.Descriptors = slices.CompactFunc(site.Descriptors, func(a, b gauge.Descriptor) bool {
		return a.Name == b.Name
	})
	return site
}

// repeats counts the rows that a source gives for a date it has given before.
type repeats struct {
	same, blank, differing int
	example                string
}

func (r *repeats) note(date fmt.Stringer, kept, dropped observation) {
	switch {
	case kept.agrees(dropped):
		r.same++
	case dropped.missing:
		r.blank++
	default:
		if r.differing++; r.example == "" {
			r.example = fmt.Sprintf("%s has both %s and %s", date, kept, dropped)
		}
	}
}

func (r repeats) addTo(o *outcome, site gauge.SiteID) {
	o.Duplicate += r.same
	o.Skipped += r.blank + r.differing
	if r.blank > 0 {
		o.report(site, store.Note, "%s skipped: no value, on a date that another row gives one for",
			gauge.Count(r.blank, "row"))
	}
	if r.differing > 0 {
		o.report(site, store.Warning,
			"%s skipped: a date is repeated with another value, and the approved or else the larger one is kept (%s)",
			gauge.Count(r.differing, "row"), r.example)
	}
}

// onePerDate sorts rows and keeps the best of each date. join adds to it what a
// row that agrees with it has to say.
func onePerDate[T any](
	rows []T, byDate func(a, b T) int, see func(T) observation, join func(kept *T, other T), repeated *repeats,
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
		repeated.note(see(row).date(), see(*best), see(row))
		if see(*best).agrees(see(row)) {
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

// dailyValues returns a record's days in order. Of several time series, the
// one with most values is the record, and the others only fill its gaps.
func (d siteData) dailyValues(record gauge.Record, o *outcome) []gauge.DailyValue {
	type candidate struct {
		sensor   string
		days     []gauge.DailyValue
		observed int
	}
	var (
		candidates []candidate
		repeated   repeats
	)
	for _, s := range slices.SortedFunc(maps.Keys(d.days), func(a, b series) int {
		return cmp.Compare(a.sensor, b.sensor)
	}) {
		if s.Record != record {
			continue
		}
		c := candidate{sensor: s.sensor, days: onePerDate(d.days[s], byDay,
			observeDay, func(kept *gauge.DailyValue, other gauge.DailyValue) {
				kept.Qualifiers = joinWords(kept.Qualifiers, other.Qualifiers)
			}, &repeated)}
		for _, v := range c.days {
			if !v.Missing {
				c.observed++
			}
		}
		candidates = append(candidates, c)
	}
	repeated.addTo(o, d.site)
	if len(candidates) == 0 {
		return nil
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.observed, a.observed) })
	days := candidates[0].days
	for _, other := range candidates[1:] {
		all := append(days, other.days...)
		slices.SortStableFunc(all, func(a, b gauge.DailyValue) int {
			return cmp.Or(byDay(a, b), observeDay(b).completeness(observeDay(a)))
		})
		given := len(all)
		days = slices.CompactFunc(all, func(a, b gauge.DailyValue) bool { return a.Day == b.Day })
		o.Skipped += given - len(days)
		o.report(d.site, store.Warning, "%s has more than one time series: "+
			"%q has most values and is used, and %q only fills its gaps (%s skipped)",
			record.Variable, candidates[0].sensor, other.sensor, gauge.Count(given-len(days), "row"))
	}
	return days
}

func byPeakDate(a, b gauge.Peak) int {
	return cmp.Or(cmp.Compare(a.Date.Year, b.Date.Year),
		cmp.Compare(a.Date.Month, b.Date.Month), cmp.Compare(a.Date.Day, b.Date.Day))
}

// annualPeaks returns a record's peaks in order of date.
func (d siteData) annualPeaks(record gauge.Record, o *outcome) []gauge.Peak {
	var repeated repeats
	peaks := onePerDate(d.peaks[record], byPeakDate, observePeak, func(kept *gauge.Peak, other gauge.Peak) {
		kept.Codes = gauge.PeakCodes(joinWords(string(kept.Codes), string(other.Codes)))
	}, &repeated)
	repeated.addTo(o, d.site)
	return peaks
}
