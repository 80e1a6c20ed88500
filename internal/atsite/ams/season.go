package ams

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// coverage is the days that a record observes: each day with a value, and every day of a month whose highest is given.
type coverage struct {
	// days are those with a value, in order.
	days []gauge.DailyValue
	// months has the highest value of each month that gives only that, by its first day.
	months map[gauge.Day]gauge.Peak
}

func newCoverage(peaks []gauge.Peak, days []gauge.DailyValue) coverage {
	missing := func(d gauge.DailyValue) bool { return d.Missing }
	c := coverage{days: days, months: map[gauge.Day]gauge.Peak{}}
	if slices.ContainsFunc(days, missing) {
		c.days = slices.DeleteFunc(slices.Clone(days), missing)
	}
	for _, peak := range peaks {
		if isMonthly(peak) {
			month := gauge.NewDay(peak.Date.Year, peak.Date.Month, 1)
			if other, has := c.months[month]; !has || peak.Value > other.Value {
				c.months[month] = peak
			}
		}
	}
	return c
}

func isMonthly(peak gauge.Peak) bool {
	return peak.Codes.Has(gauge.CodeMonthly) && peak.Date.Month != 0 && !peak.Missing
}

func (c coverage) between(from, until gauge.Day) []gauge.DailyValue {
	index := func(day gauge.Day) int {
		return sort.Search(len(c.days), func(i int) bool { return c.days[i].Day >= day })
	}
	return c.days[index(from):index(until)]
}

// inMonth counts the observed days of one month.
func (c coverage) inMonth(from, until gauge.Day) int {
	if _, whole := c.months[from]; whole {
		return int(until - from)
	}
	return len(c.between(from, until))
}

// span returns the first and last days that are observed, if any is.
func (c coverage) span() (first, last gauge.Day, found bool) {
	ends := slices.Collect(maps.Keys(c.months))
	if len(c.days) > 0 {
		ends = append(ends, c.days[0].Day, c.days[len(c.days)-1].Day)
	}
	if len(ends) == 0 {
		return 0, 0, false
	}
	return slices.Min(ends), slices.Max(ends), true
}

// highest returns the greatest value in a span of whole months, the earliest of equal ones. It is Missing if none is.
func (c coverage) highest(from, until gauge.Day) gauge.Peak {
	highest := gauge.Peak{Missing: true}
	if days := c.between(from, until); len(days) > 0 {
		top := slices.MaxFunc(days, func(a, b gauge.DailyValue) int { return cmp.Compare(a.Value, b.Value) })
		highest = gauge.Peak{Date: top.Day.Date(), Value: top.Value}
	}
	for start := from.Date(); len(c.months) > 0 && gauge.NewDay(start.Year, start.Month, 1) < until; start.Month++ {
		if peak, has := c.months[gauge.NewDay(start.Year, start.Month, 1)]; has &&
			(highest.Missing || peak.Value > highest.Value) {
			highest = peak
		}
	}
	return highest
}

// season returns the months for which a gauge is kept. It is closed in a month that at most half
// as many years have as have the best, unless its whole years show that floods often come then.
func (c coverage) season() gauge.Season {
	const fewestYears, shortestSeason, wholeMonth = 3, 3, 0.8
	first, last, _ := c.span()
	var years [12]int // that have each month
	for year := first.Date().Year; year <= last.Date().Year; year++ {
		for month := time.January; month <= time.December; month++ {
			from, until := gauge.NewDay(year, month, 1), gauge.NewDay(year, month+1, 1)
			if float64(c.inMonth(from, until)) >= wholeMonth*float64(until-from) {
				years[month-1]++
			}
		}
	}
	best, closed, opens := slices.Max(years[:]), 0, 0
	for month, run := 0, 0; month < 24; month++ { // twice round, for a winter that spans the new year
		if run++; years[month%12]*2 > best || best-years[month%12] < fewestYears {
			run = 0
		}
		if run > closed {
			closed, opens = run, (month+1)%12
		}
	}
	season := gauge.Season{First: time.Month(opens + 1), Last: time.Month((opens+11-closed)%12 + 1)}
	if closed < 2 || closed > 12-shortestSeason || c.floodsOutside(season) {
		return gauge.Season{}
	}
	return season
}

// floodsOutside reports whether over a quarter of the record's whole years have their flood out of season.
func (c coverage) floodsOutside(season gauge.Season) bool {
	const fewestYears, wholeYear = 5, 0.9
	first, last, _ := c.span()
	calendar, whole, outside := gauge.Calendar(season.First), 0, 0
	for year := calendar.Year(first); year <= calendar.Year(last); year++ {
		from, until := calendar.Start(year), calendar.Start(year+1)
		if (gauge.Season{}).Share(from, until, c.inMonth) >= wholeYear {
			if whole++; !season.Has(c.highest(from, until).Date.Month) {
				outside++
			}
		}
	}
	return whole >= fewestYears && outside*4 > whole
}

// For returns the options as they hold for one record, with its own kind of year and its own
// season. A seasonal gauge's year starts while it is closed, so that no season is cut in two.
func (o Options) For(peaks []gauge.Peak, days []gauge.DailyValue) Options {
	if o.SeasonalGauges {
		o.SeasonalGauges, o.Season = false, newCoverage(peaks, days).season()
	}
	for _, calendar := range []gauge.Calendar{o.Calendar, gauge.January, gauge.Calendar(o.Season.First)} {
		if month := time.Month(calendar); !o.Season.IsPartial() || !o.Season.Has(month) || month == o.Season.First {
			o.Calendar = calendar
			break
		}
	}
	o.Calendar = gauge.CalendarOf(peaks, o.Calendar)
	return o
}
