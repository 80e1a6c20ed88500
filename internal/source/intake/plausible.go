package intake

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// firstGaugedYear is before any gauge's record. Only a historic flood is older.
const firstGaugedYear = 1700

var firstGaugedDay = gauge.NewDay(firstGaugedYear, time.January, 1)

// largestValue is far above anything measured: the Amazon reaches 350,000 m3/s, and the
// wettest day on record had 1,825 mm. A historic flood may be that of a glacial lake.
func largestValue(unit gauge.Unit, historic bool) float64 {
	if perMillimetre, err := gauge.Millimetres.FactorTo(unit); err == nil {
		return 5000 * perMillimetre
	}
	perCubicMetre, err := gauge.CubicMetresPerSecond.FactorTo(unit)
	switch {
	case err != nil: // the numbers may be volumes
		return 1e15
	case historic:
		return 1e8 * perCubicMetre
	}
	return 2e6 * perCubicMetre
}

// strayYears are those of a file's dates that lie on one side of all that can have been gauged.
type strayYears struct {
	years map[int]bool
	// fault names the first of them.
	fault error
}

func (s *strayYears) add(year, line int, format string, args ...any) {
	if s.years == nil {
		s.years, s.fault = map[int]bool{}, textio.AtLine(line, fmt.Errorf(format, args...))
	}
	s.years[year] = true
}

// areSimulated reports whether the years are an unbroken run, as a model's are and slips are
// not. Beside ordinary dates the run must join on to them at the given year.
func (s strayYears) areSimulated(besideOrdinary bool, joint int) bool {
	const fewest = 10
	years := slices.Sorted(maps.Keys(s.years))
	first, last := years[0], years[len(years)-1]
	return last-first+1 == len(years) && (len(years) >= fewest || first == 1 && len(years) > 1) &&
		(!besideOrdinary || first <= joint && joint <= last)
}

// plausibility watches a file for dates and values that cannot be.
type plausibility struct {
	// today is zero if dates are not watched. It has a day to spare, for time zones.
	today       gauge.Day
	early, late strayYears
	ordinary    bool
	// largest is the limit in the unit of the last value.
	unit    gauge.Unit
	largest float64
}

// WatchDates makes an output refuse dates that are after today or before any gauge.
func (o *Output) WatchDates(today gauge.Day) { o.plausible.today = today + 1 }

func (o *Output) checkValue(series *Series, value float64, historic bool) {
	if p := &o.plausible; p.unit != series.Unit || p.largest == 0 {
		p.unit, p.largest = series.Unit, largestValue(series.Unit, false)
	}
	if math.Abs(value) > o.plausible.largest && math.Abs(value) > largestValue(series.Unit, historic) && o.err == nil {
		o.err = textio.AtLine(o.Line(), fmt.Errorf("%g is beyond any %s; correct it, "+
			"or if it means that there is no value, give --missing %[1]g", value, series.Record.Variable))
	}
}

func (o *Output) checkDay(day gauge.Day) {
	if p := &o.plausible; day >= firstGaugedDay && day <= p.today {
		p.ordinary = true
	} else {
		o.checkDate(day.Date(), false)
	}
}

func (o *Output) checkDate(date gauge.PartialDate, historic bool) {
	earliest := gauge.NewDay(date.Year, date.Month, max(date.Day, 1))
	if date.Month == 0 { // a water year, which may start in the year before
		earliest = gauge.NewDay(date.Year-1, time.July, 1)
	}
	switch p := &o.plausible; {
	case p.today == 0 || date.IsUndated():
	case earliest > p.today:
		p.late.add(date.Year, o.Line(), "the date %s is in the future", date)
	case date.Year < firstGaugedYear && !historic:
		p.early.add(date.Year, o.Line(),
			"the date %s is before any gauge; correct it, or give a historic flood the code 7", date)
	default:
		p.ordinary = true
	}
}

// CheckDates returns the first date that cannot be, unless the record is a simulation, which it notes.
func (o *Output) CheckDates(notes *textio.Notebook) error {
	p := o.plausible
	for _, side := range []struct {
		strayYears
		joint int
	}{{p.early, firstGaugedYear - 1}, {p.late, p.today.Date().Year + 2}} {
		if side.years == nil {
			continue
		}
		if !side.areSimulated(p.ordinary, side.joint) {
			return side.fault
		}
		notes.Notef("the dates run through %d years in which nothing can have been gauged, "+
			"so the record is taken for a simulation", len(side.years))
	}
	return nil
}
