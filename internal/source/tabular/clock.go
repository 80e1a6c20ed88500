package tabular

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// clock reads the moment of each row, from one column or from several.
type clock struct {
	date, time, year, month, day, dayOfYear int
	// calendar is that of the years, if they are water years to which months are added.
	calendar gauge.Calendar
	// order is that of days and months without a year. hours says that times are whole hours.
	order textio.DateOrder
	hours bool
	// captioned says that the year stands in a line above each year's rows.
	captioned bool
	// last is the previous row's date, from which cells that were merged take their year and month.
	last gauge.PartialDate
}

// moment is what a row says of its time. Its parts may not yet make a date.
type moment struct {
	textio.Stamp
	dayOfYear int
	// calendar is set if the year is a water year.
	calendar gauge.Calendar
}

func (p *Plain) newClock(r roles) *clock {
	c := &clock{
		date: r[intake.RoleDate], time: r[intake.RoleTime], year: r[intake.RoleYear],
		month: r[intake.RoleMonth], day: r[intake.RoleDay], dayOfYear: r[intake.RoleDayOfYear],
	}
	if c.year != textio.Absent &&
		(strings.HasPrefix(p.Columns[c.year].Key, "w") || p.sample.of(c.year).waterYears > 0) {
		c.calendar = gauge.October
		if plain := p.Find("year"); plain != textio.Absent && plain != c.year && max(c.month, c.dayOfYear) >= 0 {
			c.year, c.calendar = plain, 0
		}
	}
	if c.time != textio.Absent {
		times := p.sample.of(c.time)
		c.hours = slices.Contains([]string{"hour", "hr"}, p.Columns[c.time].Key) ||
			times.within(0, 24) && times.most > 0
	}
	if c.dayOfYear != textio.Absent && p.sample.of(c.dayOfYear).daysAndMonths > 0 {
		if c.order = cmp.Or(p.orderOfDays(c.dayOfYear), p.hints.DateOrder); c.order == "" {
			p.File.Notef("%s may have the day or the month first, and was not read; give --date-order dmy or "+
				"--date-order mdy", p.Label(c.dayOfYear))
			c.dayOfYear = textio.Absent
		}
	}
	return c
}

// orderOfDays returns the order of dates like 14/03, or "" if it matters and is in doubt.
func (p *Plain) orderOfDays(column int) textio.DateOrder {
	matters := false
	for _, row := range p.sample.rows {
		byDay, dayFirst := textio.ParseDayAndMonth(row[column], textio.DayFirst)
		byMonth, monthFirst := textio.ParseDayAndMonth(row[column], textio.MonthFirst)
		switch {
		case dayFirst && !monthFirst:
			return textio.DayFirst
		case monthFirst && !dayFirst:
			return textio.MonthFirst
		}
		matters = matters || byDay != byMonth
	}
	switch key := p.Columns[column].Key; {
	case key == "ddmm":
		return textio.DayFirst
	case key == "mmdd" || !matters:
		return textio.MonthFirst
	}
	return ""
}

func (c *clock) columns() []int { return []int{c.date, c.time, c.year, c.month, c.day, c.dayOfYear} }

// start readies the clock for the first row, below some titles.
func (c *clock) start(titles []string) {
	c.last = gauge.PartialDate{}
	if c.captioned {
		c.readCaption(titles)
	}
}

// readCaption takes the last year that some texts name.
func (c *clock) readCaption(texts []string) {
	for _, text := range texts {
		for _, word := range append(textio.Words(text), strings.Fields(text)...) {
			if year, _ := strconv.Atoi(word); textio.IsYear(word) || textio.ParseWaterYear(word) != 0 {
				c.last.Year = cmp.Or(year, textio.ParseWaterYear(word))
			}
		}
	}
}

// isCaption reports whether a row stands between the years of a table that has no column for them.
func (c *clock) isCaption(row *textio.Table) bool {
	if day := row.Cell(c.day); !c.captioned || len(day) <= 2 && textio.IsDigits(day) {
		return false
	}
	if cells := slices.DeleteFunc(slices.Clone(row.Cells()), textio.IsMissing); len(cells) <= 4 {
		c.readCaption(cells)
	}
	return true
}

func (c *clock) read(row *textio.Table) (m moment, err error) {
	if row.Text(c.date) != "" {
		m.Stamp, err = row.Stamp(c.date)
	} else {
		m, err = c.readParts(row)
	}
	if err != nil || m.HasClock || row.Text(c.time) == "" {
		return m, err
	}
	timed, err := textio.ParseStamp("2000-01-01 "+c.timeOfDay(row), "")
	if err != nil {
		return m, row.Fault(c.time, fmt.Errorf("%s is not a time of day", textio.Quote(row.Cell(c.time))))
	}
	timed.Date = m.Date
	m.Stamp = timed
	return m, nil
}

func (c *clock) readParts(row *textio.Table) (m moment, err error) {
	date := &m.Date
	m.calendar = c.calendar
	if row.Text(c.year) != "" {
		if date.Year, err = row.Year(c.year); err != nil {
			return m, err
		}
	}
	if date.Month, err = row.Month(c.month); err != nil {
		return m, err
	}
	if row.Text(c.day) != "" {
		date.Day, err = row.Whole(c.day)
	}
	if text := row.Text(c.dayOfYear); text != "" && date.Day == 0 && err == nil {
		if within, ok := textio.ParseDayAndMonth(text, c.order); ok {
			date.Month, date.Day = within.Month, within.Day
		} else if m.dayOfYear, err = row.Whole(c.dayOfYear); m.dayOfYear < 1 && err == nil {
			err = row.Fault(c.dayOfYear, fmt.Errorf("%s is not a day of the year", textio.Quote(text)))
		}
	}
	if c.month != textio.Absent && row.Cell(c.month) == "" && row.Cell(c.year) == "" && date.Day > c.last.Day {
		date.Month = c.last.Month
	}
	// A blank year is that of the row above only while the months or days run on.
	above := gauge.PartialDate{Month: c.last.Month, Day: c.last.Day}
	if c.captioned || row.Cell(c.year) == "" && c.date == textio.Absent && date.Compare(above) > 0 && date.Day > 0 {
		date.Year = c.last.Year
	}
	c.last = *date
	return m, err
}

// timeOfDay gives a colon to a time that is written as an hour or as HHMM.
func (c *clock) timeOfDay(row *textio.Table) string {
	switch text := row.Cell(c.time); {
	case !textio.IsDigits(text) || len(text) > 4:
		return text
	case len(text) <= 2 && c.hours:
		return text + ":00"
	default:
		text = strings.Repeat("0", 4-len(text)) + text
		return text[:2] + ":" + text[2:]
	}
}

// stamp completes a row's moment from a field's heading. Its year is zero if neither has one.
func (f *field) stamp(m moment) (textio.Stamp, error) {
	date := &m.Date
	date.Year, date.Month = cmp.Or(f.time.Year, date.Year), cmp.Or(f.time.Month, date.Month)
	date.Day = cmp.Or(f.time.Day, date.Day)
	if date.Year == 0 {
		return textio.Stamp{}, nil
	}
	if day := cmp.Or(f.dayOfYear, m.dayOfYear); day != 0 {
		calendar := cmp.Or(m.calendar, gauge.January)
		if day > calendar.Days(gauge.WaterYear(date.Year)) {
			return m.Stamp, fmt.Errorf("%w on day %d of %d", gauge.ErrNoSuchDate, day, date.Year)
		}
		*date = (calendar.Start(gauge.WaterYear(date.Year)) + gauge.Day(day-1)).Date()
	} else if m.calendar > gauge.January && date.Month >= time.Month(m.calendar) {
		date.Year--
	}
	if date.Year > 0 && date.Year <= 9999 && date.Month > 0 && date.Month <= time.December && uint(date.Day) <= 28 {
		return m.Stamp, nil // which spares most dates the calendar arithmetic
	}
	return m.Stamp, date.Validate()
}
