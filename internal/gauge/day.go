package gauge

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Day is a calendar date, counted in days from 1970-01-01.
type Day int32

// DaysPerYear is the mean length of a year.
const DaysPerYear = 365.25

const secondsPerDay = 24 * 60 * 60

// NewDay returns the given date. Like time.Date it rolls an impossible date
// over, so check input with PartialDate.Validate first.
func NewDay(year int, month time.Month, day int) Day {
	return Day(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// DayOf returns the date of t in t's own time zone.
func DayOf(t time.Time) Day { return NewDay(t.Date()) }

// ParseDay reads YYYY-MM-DD.
func ParseDay(text string) (Day, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a date of the form YYYY-MM-DD", text)
	}
	return DayOf(t), nil
}

// Time returns the day's first instant in UTC.
func (d Day) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Date returns the day's year, month and day of the month.
func (d Day) Date() PartialDate {
	year, month, day := d.Time().Date()
	return PartialDate{Year: year, Month: month, Day: day}
}

func (d Day) String() string { return d.Time().Format(time.DateOnly) }

// PartialDate is a date whose day, or month and day, may be unknown (zero).
// Without a month, Year is the water year.
type PartialDate struct {
	Year  int
	Month time.Month
	Day   int
}

const undatedPrefix = "undated "

// Undated stands for the date of a peak that has none. The number, from 1, tells it from
// the record's other such peaks.
func Undated(number int) PartialDate { return PartialDate{Day: number} }

// IsUndated reports whether even the year is unknown.
func (p PartialDate) IsUndated() bool { return p.Year == 0 && p.Day > 0 }

// ParsePartialDate reads what String writes, and also 00 for an unknown part.
func ParsePartialDate(text string) (PartialDate, error) {
	if digits, undated := strings.CutPrefix(text, undatedPrefix); undated {
		number, err := strconv.Atoi(digits)
		return Undated(number), err
	}
	var parts [3]int
	fields := strings.Split(text, "-")
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 16)
		if err != nil || i >= len(parts) || len(fields[0]) != 4 {
			return PartialDate{}, fmt.Errorf("%q is not a date of the form YYYY, YYYY-MM or YYYY-MM-DD", text)
		}
		parts[i] = int(n)
	}
	date := PartialDate{Year: parts[0], Month: time.Month(parts[1]), Day: parts[2]}
	return date, date.Validate()
}

// ErrNoSuchDate is wrapped by the error for a date like 31 November.
var ErrNoSuchDate = errors.New("there is no date")

// Validate refuses a date that no calendar has.
func (p PartialDate) Validate() error {
	possible := p.Year >= 1 && p.Year <= 9999 && p.Month >= 0 && p.Month <= time.December
	if possible && p.Day != 0 {
		possible = NewDay(p.Year, p.Month, p.Day).Date() == p
	}
	if !possible {
		return fmt.Errorf("%w %04d-%02d-%02d", ErrNoSuchDate, p.Year, int(p.Month), p.Day)
	}
	return nil
}

// Compare orders dates by time. An unknown part comes before any known one.
func (p PartialDate) Compare(q PartialDate) int {
	return cmp.Or(cmp.Compare(p.Year, q.Year), cmp.Compare(p.Month, q.Month), cmp.Compare(p.Day, q.Day))
}

// Known returns the date as a Day if every part of it is known.
func (p PartialDate) Known() (Day, bool) {
	if p.Month == 0 || p.Day == 0 {
		return 0, false
	}
	return NewDay(p.Year, p.Month, p.Day), true
}

// String gives the known parts in ISO form: 1902, 1911-03 or 1950-04-12.
func (p PartialDate) String() string {
	switch {
	case p.IsUndated():
		return undatedPrefix + strconv.Itoa(p.Day)
	case p.Month == 0:
		return fmt.Sprintf("%04d", p.Year)
	case p.Day == 0:
		return fmt.Sprintf("%04d-%02d", p.Year, int(p.Month))
	}
	return fmt.Sprintf("%04d-%02d-%02d", p.Year, int(p.Month), p.Day)
}
