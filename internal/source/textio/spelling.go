package textio

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// spelling is what the cells of one column prove about how it is written.
type spelling struct {
	point, comma         string // a number that only this decimal mark explains
	bare                 bool   // a whole number below 1000, with no mark
	padded               string // a doubtful number like 1,230 that ends in zero
	dayFirst, monthFirst string // a date that only this order explains
	serials              bool   // a number that can be a count of days but not a year
	// monthStarts counts the dates like 01/03/2007 by the order in which they start a month.
	monthStarts struct{ dayFirst, monthFirst, all int }
	// short has the dates with two-digit years in each of the dateOrders.
	short *[len(dateOrders)]shortDates
	// years has the whole numbers below 100. counted says that they start at 1 or go on past 99.
	years   *shortYears
	counted bool
}

// spellings are gathered only when a cell is in doubt.
type spellings struct {
	byHeading map[string]*spelling
	// points and commas say which decimal marks any column proves.
	points, commas bool
	centuryNoted   bool
}

// listsCodes matches the headings of columns where 2,5 is a list, not a number.
var listsCodes = regexp.MustCompile(`(cd|codes?|flags?|qualifiers?|attributes)$`)

func (t *Table) spellingKey(column int) string {
	if key := t.Columns[column].Key; key != "" {
		return key
	}
	return t.Label(column)
}

func (t *Table) spelling(column int) (*spelling, error) {
	if t.spellings.byHeading == nil {
		found := map[string]*spelling{}
		err := t.Rescan(func(row *Table) error {
			for i, cell := range row.cells {
				key := row.spellingKey(i)
				if found[key] == nil && len(found) < MaxColumns {
					found[key] = new(spelling)
				}
				if s := found[key]; s != nil && cell != "" {
					s.observe(cell)
				}
			}
			return nil
		})
		if err != nil {
			return nil, t.Fault(column, err)
		}
		t.spellings.byHeading = found
		for key, s := range found {
			t.spellings.points = t.spellings.points || s.point != ""
			t.spellings.commas = t.spellings.commas || s.comma != "" && !listsCodes.MatchString(key)
		}
	}
	if s := t.spellings.byHeading[t.spellingKey(column)]; s != nil {
		return s, nil
	}
	return new(spelling), nil
}

func (s *spelling) observe(cell string) {
	if _, iso := isoDate(cell); iso || !strings.ContainsAny(cell, "0123456789") {
		return
	}
	keep := func(example *string) {
		if *example == "" {
			*example = strings.Clone(cell)
		}
	}
	if _, ok := serialDate(cell); ok && !IsYear(cell) {
		s.serials = true
	}
	switch mark, doubtful := markOf(cell); {
	case mark == Point:
		keep(&s.point)
	case mark == Comma:
		keep(&s.comma)
	case doubtful && strings.HasSuffix(cell, "0"):
		keep(&s.padded)
	case IsDigits(cell):
		s.bare = s.bare || len(cell) <= 3 && cell != "0"
		s.observeYear(cell)
	case !doubtful:
		switch s.observeDate(cell) {
		case DayFirst:
			keep(&s.dayFirst)
		case MonthFirst:
			keep(&s.monthFirst)
		}
	}
}

func (s *spelling) observeYear(digits string) {
	if s.counted = s.counted || len(digits) > 2 || s.years == nil && digits == "1"; !s.counted {
		if s.years == nil {
			s.years = new(shortYears)
		}
		s.years.add(whole(digits))
	}
}

// observeDate returns the only order in which a text like 31/01/2024 is a date.
func (s *spelling) observeDate(cell string) DateOrder {
	switch _, err := ParseStamp(cell, ""); {
	case errors.Is(err, errNoCentury):
		if s.short == nil {
			s.short = new([len(dateOrders)]shortDates)
		}
		for i, order := range dateOrders {
			s.short[i].add(cell, order)
		}
		return ""
	case !errors.Is(err, errOrderUnknown):
		return ""
	}
	byDay, dayErr := ParseStamp(cell, DayFirst)
	byMonth, monthErr := ParseStamp(cell, MonthFirst)
	switch s.monthStarts.all++; {
	case dayErr == nil && monthErr != nil:
		return DayFirst
	case monthErr == nil && dayErr != nil:
		return MonthFirst
	case byDay.Date.Day == 1:
		s.monthStarts.dayFirst++
	case byMonth.Date.Day == 1:
		s.monthStarts.monthFirst++
	}
	return ""
}

// decimalMark returns the mark with which to read a cell.
func (t *Table) decimalMark(column int, cell string) (DecimalMark, error) {
	if t.File.Style.Decimal != "" {
		return t.File.Style.Decimal, nil
	}
	mark, doubtful := markOf(cell)
	if !doubtful && mark != Comma {
		return Point, nil
	}
	own, err := t.spelling(column)
	switch {
	case err != nil:
		return "", err
	case own.point != "" && own.comma != "":
		return "", t.Fault(column, fmt.Errorf("%s has a decimal point but %s a decimal comma; write them one way",
			Quote(own.point), Quote(own.comma)))
	case own.point != "":
		return Point, nil
	case own.comma != "":
		return Comma, nil
	}
	if mark = t.markFromContext(own, strings.Contains(cell, ",")); mark == "" {
		return "", t.Fault(column, doubt{fmt.Errorf("the mark in %s may part thousands or decimals, "+
			"and nothing in the file says which; give --decimal point or --decimal comma", Quote(cell)),
			Style{Decimal: Point}})
	}
	return mark, nil
}

// markFromContext settles a column in which every mark has three digits after it.
func (t *Table) markFromContext(own *spelling, hasComma bool) DecimalMark {
	points, commas := t.spellings.points, t.spellings.commas
	// A format that writes 1,230 for 1.23 would not write 715 without decimals.
	grouped := own.bare && own.padded != ""
	switch {
	case points && !commas, t.separator == ',' && !commas, grouped && hasComma:
		return Point
	case commas && !points:
		return Comma
	// Programs that pad numbers to one width do not group their thousands.
	case !hasComma && (t.separator != ';' || strings.Contains(t.text, ";  ")) && !commas && !grouped:
		return Point
	case grouped && t.separator == ';':
		return Comma
	}
	return ""
}

func (t *Table) dateOrder(column int, cell string) (DateOrder, error) {
	const overAYear = 12 // of months, as nobody keeps the first twelve days of every January
	own, err := t.spelling(column)
	switch {
	case err != nil:
		return "", err
	case own.dayFirst != "" && own.monthFirst != "":
		err = fmt.Errorf("%s has the day first but %s the month; write the dates one way",
			Quote(own.dayFirst), Quote(own.monthFirst))
	case own.dayFirst != "", own.monthStarts.dayFirst >= max(own.monthStarts.all, overAYear):
		return DayFirst, nil
	case own.monthFirst != "", own.monthStarts.monthFirst >= max(own.monthStarts.all, overAYear):
		return MonthFirst, nil
	default:
		if _, err = ParseStamp(cell, DayFirst); err == nil {
			err = doubt{fmt.Errorf("%s may have the day or the month first, and no date in the file says which; "+
				"give --date-order dmy or --date-order mdy", Quote(cell)), Style{DateOrder: DayFirst}}
		}
	}
	return "", t.Fault(column, err)
}

// serial reads a cell as a spreadsheet's count of days, if it is one.
func (t *Table) serial(column int, cell string) (stamp Stamp, isSerial bool, err error) {
	serial, ok := serialDate(cell)
	if !ok {
		return stamp, false, nil
	}
	if IsYear(cell) {
		own, err := t.spelling(column)
		if err != nil || !own.serials {
			return stamp, false, err
		}
		// Among counts of days, 1939 is April 1905 only if it continues a daily run.
		if serial-t.lastSerial > 31 || serial < t.lastSerial-31 {
			return stamp, false, t.Fault(column, errors.New(
				Quote(cell)+" may be a year or a spreadsheet's count of days; save the dates as YYYY-MM-DD"))
		}
	}
	if t.lastSerial == 0 {
		t.File.Notef("%s holds a spreadsheet's counts of days, which were read as counting from 1900", t.Label(column))
	}
	t.lastSerial = serial
	return FromSerial(serial), true, nil
}
