package textio

import (
	"regexp"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// TimeKind is the part of a date that a heading gives.
type TimeKind int

// The kinds of time in a heading.
const (
	NoTime TimeKind = iota
	// Numbered is a heading like 7 or FLOW07, which may be a day, a month or neither.
	Numbered
	OfMonth
	OfYear
	OfDate
)

// Heading is the time for which a column holds values, as in a table with a column for each year.
type Heading struct {
	Kind TimeKind
	// Date has the parts that are given. The number of a Numbered heading is its Day.
	Date gauge.PartialDate
	// Stem is the key of any words around a number, such as flow in FLOW07.
	Stem string
}

var numberedHeading = regexp.MustCompile(`^(\D*?)(\d{1,4})(\D*)$`)

// ParseHeading reads the time in a heading. Of dates it reads those whose parts are in no doubt.
func ParseHeading(name string) Heading {
	if len(name) > 40 || name == "" {
		return Heading{}
	}
	if year := ParseWaterYear(name); year != 0 && name[4] != '-' {
		return Heading{Kind: OfYear, Date: gauge.PartialDate{Year: year}}
	}
	if stamp, err := ParseStamp(name, ""); err == nil && stamp.Date.Month != 0 && !stamp.HasClock && !IsNumber(name) {
		return Heading{Kind: OfDate, Date: stamp.Date}
	}
	stem := NewColumn(name).Stem
	if month := MonthNamed(stem); month != 0 {
		return Heading{Kind: OfMonth, Date: gauge.PartialDate{Month: month}}
	}
	switch match := numberedHeading.FindStringSubmatch(stem); {
	case match == nil || IsNumber(name) && !IsDigits(name):
		return Heading{}
	case IsYear(match[2]):
		return Heading{Kind: OfYear, Date: gauge.PartialDate{Year: whole(match[2])}, Stem: match[1] + match[3]}
	default:
		return Heading{Kind: Numbered, Date: gauge.PartialDate{Day: whole(match[2])}, Stem: match[1] + match[3]}
	}
}

// Follows reports whether a heading comes straight after another of its kind. Years may also run backwards.
func (h Heading) Follows(before Heading) bool {
	if h.Kind != before.Kind || h.Stem != before.Stem {
		return false
	}
	a, b := before.Date, h.Date
	switch h.Kind {
	case Numbered:
		return b.Day == a.Day+1
	case OfMonth:
		return b.Month == a.Month%time.December+1
	case OfYear:
		return b.Year == a.Year+1 || b.Year == a.Year-1
	case OfDate:
		return gauge.NewDay(b.Year, b.Month, b.Day) == gauge.NewDay(a.Year, a.Month, a.Day+1) ||
			gauge.NewDay(b.Year, b.Month, b.Day) == gauge.NewDay(a.Year, a.Month+1, a.Day)
	}
	return false
}
