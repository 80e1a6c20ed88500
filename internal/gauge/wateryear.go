package gauge

import (
	"math"
	"slices"
	"time"
)

// WaterYear is a hydrological year, named for the calendar year it ends in.
type WaterYear int

// firstKnownYear is before any paleoflood.
const firstKnownYear = -100_000

// UnknownYear stands for the year of a record's nth undated flood. Records with different seeds get
// different ones, so that whatever pairs two records by year finds these floods at neither.
func UnknownYear(seed uint32, n int) WaterYear {
	const seeds, apart = 2_000_000, 1000
	return WaterYear(math.MinInt32 + int(seed%seeds)*apart + n)
}

// IsKnown is false of an UnknownYear.
func (y WaterYear) IsKnown() bool { return y > firstKnownYear }

// Calendar divides time into water years. Its value is their first month.
type Calendar time.Month

const (
	// October is the calendar of the USGS: October to September.
	October = Calendar(time.October)
	// January makes water years calendar years.
	January = Calendar(time.January)
)

// Year returns the water year of a day.
func (c Calendar) Year(d Day) WaterYear { return c.YearOfDate(d.Date()) }

// YearOfDate returns the water year of a date. A date without a month already
// states it.
func (c Calendar) YearOfDate(p PartialDate) WaterYear {
	if first := time.Month(c); first > time.January && p.Month >= first {
		return WaterYear(p.Year + 1)
	}
	return WaterYear(p.Year)
}

// Start returns the first day of a water year.
func (c Calendar) Start(year WaterYear) Day {
	if time.Month(c) > time.January {
		year--
	}
	return NewDay(int(year), time.Month(c), 1)
}

// Days returns the length of a water year.
func (c Calendar) Days(year WaterYear) int { return int(c.Start(year+1) - c.Start(year)) }

// CalendarOf returns the kind of year of which a record's peaks are the peaks: that which most of
// them state, or else the usual one, unless their dates show another. They do if the usual one puts
// two in some years and none in others, where the other gives each a year of its own.
func CalendarOf(peaks []Peak, usual Calendar) Calendar {
	var stated [time.December + 1]int
	var dates []PartialDate
	for _, peak := range peaks {
		if peak.IsOfItsYear() && !peak.Missing {
			dates = append(dates, peak.Date)
			stated[peak.Calendar]++
		}
	}
	if most := Calendar(slices.Index(stated[:], slices.Max(stated[:]))); most != 0 {
		return most
	}
	shared, empty := usual.misfit(dates)
	// The kinds of year that are in use, the commonest first. Trying all twelve would find one by chance.
	inUse := []time.Month{time.January, time.October, time.September, time.November, time.July, time.April}
	for _, month := range inUse {
		if shared == 0 {
			break
		}
		if twice, none := Calendar(month).misfit(dates); twice == 0 && (none < empty || none == empty && shared > 1) {
			return Calendar(month)
		}
	}
	return usual
}

// misfit counts the dates that share their year with an earlier one, and the years between them that have none.
func (c Calendar) misfit(dates []PartialDate) (shared, empty int) {
	if len(dates) == 0 {
		return 0, 0
	}
	years := make([]WaterYear, len(dates))
	for i, date := range dates {
		years[i] = c.YearOfDate(date)
	}
	slices.Sort(years)
	years = slices.Compact(years)
	return len(dates) - len(years), int(years[len(years)-1]-years[0]) + 1 - len(years)
}
