package uk

import (
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// dayStarts is when a British water day, and so the water year, begins.
const dayStarts = 9 * time.Hour

type flood struct {
	gauge.Peak
	line int
	at   textio.Stamp
}

// period is some days, both ends included.
type period struct{ first, last gauge.Day }

func within(periods []period, day gauge.Day) bool {
	return slices.ContainsFunc(periods, func(p period) bool { return p.first <= day && day <= p.last })
}

// floods are a station's annual maxima, or its peaks over a threshold.
type floods struct {
	calendar gauge.Calendar
	maxima   []flood
	// rejectedYears are named for their start.
	rejectedYears [][2]int

	listed         []flood
	record         period
	gaps, rejected []period
}

// date gives a flood the date that puts it in its water year. One before nine o'clock
// on a year's first day takes that of its water day, the last of the year before.
func (f *floods) date(of *flood, early bool) {
	of.Date = of.at.Date
	if of.at.HasClock {
		of.Time, early = time.Time{}.Add(of.at.Clock).Format("15:04"), of.at.Clock < dayStarts
	}
	if day, _ := of.Date.Known(); early && of.Date.Day == 1 && of.Date.Month == time.Month(f.calendar) {
		of.Date, of.Time = (day - 1).Date(), ""
	}
}

// sendMaxima keeps those of rejected years, with a code that leaves them out of analysis.
func (f *floods) sendMaxima(site gauge.SiteID, out *intake.Output) {
	peaksIn := map[gauge.WaterYear]int{}
	for _, m := range f.maxima {
		peaksIn[f.calendar.YearOfDate(m.at.Date)]++
	}
	// With no time, a peak on the first day that shares its year came before nine o'clock. Going
	// backwards lets its move tell the same of the year before.
	slices.SortStableFunc(f.maxima, func(a, b flood) int { return a.at.Date.Compare(b.at.Date) })
	for i := range slices.Backward(f.maxima) {
		m := &f.maxima[i]
		written := f.calendar.YearOfDate(m.at.Date)
		f.date(m, peaksIn[written] > 1)
		year := f.calendar.YearOfDate(m.Date)
		peaksIn[written]--
		peaksIn[year]++
		started := f.calendar.Start(year).Date().Year
		if slices.ContainsFunc(f.rejectedYears, func(p [2]int) bool { return p[0] <= started && started <= p[1] }) {
			m.Codes = gauge.NewPeakCodes(gauge.CodeRejected)
		}
	}
	f.send(site, f.maxima, out)
}

// observed counts the days of a period that lie in the record, and in no gap or rejected period.
func (f *floods) observed(p period) (days int) {
	if f.record != (period{}) {
		p = period{max(p.first, f.record.first), min(p.last, f.record.last)}
	}
	lost := slices.SortedFunc(slices.Values(slices.Concat(f.gaps, f.rejected)), func(a, b period) int {
		return int(a.first - b.first)
	})
	for _, gap := range lost { // they may overlap
		days += int(max(min(gap.first, p.last+1)-p.first, 0))
		p.first = max(p.first, gap.last+1)
	}
	return days + int(max(p.last+1-p.first, 0))
}

// sendListed rejects the floods of a year that was observed too little for its largest to be known.
func (f *floods) sendListed(site gauge.SiteID, out *intake.Output) {
	const leastShare, gapsCode = 0.9, "GAPS"
	whole := map[gauge.WaterYear]bool{}
	for i := range f.listed {
		m := &f.listed[i]
		f.date(m, false)
		year := f.calendar.YearOfDate(m.Date)
		if _, known := whole[year]; !known {
			days := f.observed(period{f.calendar.Start(year), f.calendar.Start(year+1) - 1})
			whole[year] = float64(days) >= leastShare*float64(f.calendar.Days(year))
		}
		switch day, _ := m.Date.Known(); {
		case within(f.rejected, day):
			m.Codes = gauge.NewPeakCodes(gauge.CodeListed, gauge.CodeRejected)
		case !whole[year]:
			m.Codes = gauge.NewPeakCodes(gauge.CodeListed, gauge.CodeRejected, gapsCode)
		default:
			m.Codes = gauge.NewPeakCodes(gauge.CodeListed)
		}
	}
	f.send(site, f.listed, out)
}

func (f *floods) send(site gauge.SiteID, all []flood, out *intake.Output) {
	for _, m := range all {
		out.Rows++
		out.Line, m.Calendar = func() int { return m.line }, f.calendar
		out.Peak(flows(site, gauge.Instantaneous), m.Peak)
	}
}

// noteRate tells how often the threshold is passed, in the time that was observed.
func (f *floods) noteRate(notes *textio.Notebook) {
	count := 0
	for _, m := range f.listed {
		if day, _ := m.Date.Known(); !within(f.rejected, day) {
			count++
		}
	}
	if years := float64(f.observed(f.record)) / gauge.DaysPerYear; f.record != (period{}) && years > 0 {
		notes.Notef("%s over the threshold in %.1f years, without gaps and rejected periods, are %.2f a year",
			gauge.Count(count, "peak"), years, float64(count)/years)
	}
	notes.Notef("a year that never passed the threshold has no maximum in this file, so load the .AM file too")
}
