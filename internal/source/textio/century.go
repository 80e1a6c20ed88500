package textio

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// shortYears is how a column's two-digit years follow one another.
type shortYears struct {
	count, first, last int
	// up and down are the years travelled in each direction, with 00 following 99.
	up, down int
	seen     [100]bool
}

func (y *shortYears) add(year int) {
	if y.count++; y.count == 1 {
		y.first, y.last = year, year
	}
	if step := (year - y.last + 100) % 100; step < 50 {
		y.up += step
	} else {
		y.down += 100 - step
	}
	y.last, y.seen[year] = year, true
}

// latest returns the last year that two digits can mean, or zero if that is in doubt. A
// record in order ends as late as it can; any other lies in the last hundred years, unless
// that would cut it in two.
func (y *shortYears) latest(thisYear int) int {
	switch ordered := y.up == 0 || y.down == 0; {
	case ordered && y.up+y.down >= 100:
		return 0
	case y.down == 0:
		return fullYear(y.last, thisYear)
	case y.up == 0:
		return fullYear(y.first, thisYear)
	case y.seen[thisYear%100] && y.seen[(thisYear+1)%100]:
		return 0
	}
	return thisYear
}

func fullYear(short, latest int) int { return latest - (latest-short)%100 }

// latestYear settles the century of a column's two-digit years, and says so.
func (t *Table) latestYear(column int, years *shortYears) (int, error) {
	if stated := t.File.Style.LatestYear; stated != 0 {
		return stated, nil
	}
	latest := years.latest(t.File.Style.Now().Date().Year)
	if latest == 0 {
		return 0, t.Fault(column, doubt{errors.New("the years have two digits, and their order does not show the " +
			"century; if they span less than 100 years give the last with --latest-year YEAR, " +
			"and otherwise save them with four digits"), Style{LatestYear: t.File.Style.Now().Date().Year}})
	}
	if !t.spellings.centuryNoted {
		first, last := latest, 0
		for short, seen := range years.seen {
			if year := fullYear(short, latest); seen {
				first, last = min(first, year), max(last, year)
			}
		}
		t.spellings.centuryNoted = true
		t.File.Notef("the years of %s have two digits, and were read as %d to %d; "+
			"for another century give --latest-year YEAR", t.Label(column), first, last)
	}
	return latest, nil
}

// shortDates is how a column's dates with two-digit years fare in one order of their parts.
type shortDates struct {
	years      shortYears
	impossible bool
	// distance sums the days between successive dates.
	distance int
	previous gauge.PartialDate
}

var dateOrders = [...]DateOrder{DayFirst, MonthFirst, YearFirst}

func (d *shortDates) add(cell string, order DateOrder) {
	stamp, err := parseStamp(cell, order, 2099)
	if err != nil {
		// The empty rows that some tables keep for 31 November do not rule an order out.
		d.impossible = d.impossible || stamp.Date.Month > time.December || stamp.Date.Day > 31 ||
			!errors.Is(err, gauge.ErrNoSuchDate) || stamp.Date.Month == 0
		return
	}
	date := stamp.Date
	if d.years.count > 0 {
		years := (date.Year-d.previous.Year+150)%100 - 50
		days := years*365 + int(date.Month-d.previous.Month)*30 + date.Day - d.previous.Day
		d.distance += max(days, -days)
	}
	d.impossible = d.impossible || order == YearFirst && date.Day == 0
	d.previous = date
	d.years.add(date.Year % 100)
}

// shortOrder returns the one order that a column's dates allow. Whether the year comes first
// also shows in how closely they then follow one another.
func (s *spelling) shortOrder(cell string) DateOrder {
	var possible []DateOrder
	day, month, year := &s.short[0], &s.short[1], &s.short[2]
	yearLast := day
	if day.impossible {
		yearLast = month
	}
	_, named, _ := dateParts(cell)
	for i, order := range dateOrders {
		switch {
		case s.short[i].impossible, order == MonthFirst && named != 0:
		case order == YearFirst && !yearLast.impossible && (named != 0 || year.distance > 3*yearLast.distance):
		case order != YearFirst && !year.impossible && named == 0 && s.short[i].distance > 3*year.distance:
		default:
			possible = append(possible, order)
		}
	}
	if len(possible) != 1 {
		return ""
	}
	return possible[0]
}

// shortStamp reads a date whose year has two digits.
func (t *Table) shortStamp(column int, cell string) (Stamp, error) {
	own, err := t.spelling(column)
	if err != nil {
		return Stamp{}, err
	}
	if own.short == nil {
		return Stamp{}, t.Fault(column, fmt.Errorf("the year of %s %w", Quote(cell), errNoCentury))
	}
	order := t.File.Style.DateOrder
	if order == "" {
		if order = own.shortOrder(cell); order == "" {
			return Stamp{}, t.Fault(column, doubt{fmt.Errorf("no date in the file shows the order of the parts of %s; "+
				"give --date-order dmy, --date-order mdy or --date-order ymd", Quote(cell)),
				Style{DateOrder: DayFirst}})
		}
	}
	latest, err := t.latestYear(column, &own.short[slices.Index(dateOrders[:], order)].years)
	if err != nil {
		return Stamp{}, err
	}
	stamp, err := parseStamp(cell, order, latest)
	if err != nil {
		err = t.Fault(column, err)
	}
	return stamp, err
}
