// Package grdc reads the station files of the Global Runoff Data Centre.
package grdc

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var (
	numberLine   = regexp.MustCompile(`(?i)(^|[\r\n])"?#\s*GRDC-No`)
	decimalComma = regexp.MustCompile(`^"?\d.*[;\t][\s"-]*\d+,\d`)
	fieldLine    = regexp.MustCompile(`^"?#([^:]*):[\s;,"]*(.*?)[\s;,"]*$`)
)

// IsFile reports whether a text begins as a station file does.
func IsFile(head string) bool {
	return textio.HasLine(head, numberLine, "grdc-no") && strings.Contains(strings.ToUpper(head), "YYYY-MM-DD")
}

// station is the header of a file.
type station struct {
	number, river, name, content, unit string
	latitude, longitude, area, rows    textio.Scalar
	// decimal is a point, unless a spreadsheet has rewritten the values. None has a mark for thousands.
	decimal textio.DecimalMark
}

// set goes by how a key starts, as older files spell the rest otherwise.
func (s *station) set(key, text string) {
	starts := func(word string) bool { return strings.HasPrefix(key, word) }
	switch number := textio.Scalar(strings.ReplaceAll(text, ",", ".")); {
	case starts("grdcno"):
		s.number = text
	case key == "river":
		s.river = text
	case key == "station":
		s.name = text
	case starts("latitude"):
		s.latitude = number
	case starts("longitude"):
		s.longitude = number
	case starts("catchmentarea"):
		s.area = number
	case starts("datasetcontent"):
		s.content = strings.ToUpper(text)
	case starts("unit"):
		s.unit = text
	case starts("datalines"):
		s.rows = number
	}
}

func readHeader(file *textio.File) (s station, err error) {
	lines, err := file.Lines()
	if err != nil {
		return s, err
	}
	defer lines.Close()
	for lines.Next() {
		match := fieldLine.FindStringSubmatch(strings.TrimSpace(lines.Text()))
		if match == nil {
			if decimalComma.MatchString(lines.Text()) {
				s.decimal = textio.Comma
			}
			continue
		}
		key := textio.Key(match[1])
		if strings.HasPrefix(key, "grdcno") && s.number != "" && s.number != match[2] {
			return s, textio.AtLine(lines.Line(), errors.New("a second station starts here; keep each in its own file"))
		}
		s.set(key, match[2])
	}
	return s, lines.Err()
}

// Read reads a station and its daily mean discharge.
func Read(file *textio.File, hints intake.Hints, out *intake.Output) error {
	s, err := readHeader(file)
	if err != nil {
		return err
	}
	if strings.Contains(s.content, "MONTHLY") {
		return fmt.Errorf("%w: it holds monthly means, which give no floods; use the file of daily values",
			intake.ErrNotRecord)
	}
	id, err := hints.SiteIn(gauge.GRDC, s.number)
	if err != nil {
		return textio.AtLine(1, err)
	}
	// The unit is always m3/s, whose exponent seldom survives a change of encoding.
	if unit, known := textio.ParseUnit(s.unit); known && unit != gauge.CubicMetresPerSecond {
		return textio.AtLine(1, fmt.Errorf("the unit is %s, where the GRDC has m3/s", textio.Quote(s.unit)))
	}
	out.Site(gauge.Site{
		ID: id, Name: strings.TrimSuffix(strings.TrimPrefix(s.river+" at "+s.name, " at "), " at "),
		Position: intake.Globe.Position(s.latitude, s.longitude), DrainageArea: intake.SquareKilometres(s.area),
	})
	before := out.Rows
	file.Style.Decimal = cmp.Or(file.Style.Decimal, s.decimal, textio.Point)
	err = readDays(file, id, out)
	if announced, _, _ := s.rows.Number(); err == nil && float64(out.Rows-before) < announced {
		file.Notef("it holds %d rows, of the %s that it announces", out.Rows-before, s.rows)
	}
	return err
}

func readDays(file *textio.File, id gauge.SiteID, out *intake.Output) error {
	const notToBeUsed = "99"
	table, err := file.Table(func(c textio.Column) bool {
		return c.Key == "yyyymmdd" || c.Key == "hhmm" || c.Key == "value" || c.Key == "original"
	})
	if err != nil {
		return err
	}
	defer table.Close()
	out.Line = table.Line
	date, original := table.Find("YYYY-MM-DD"), table.Find("Value", "Original")
	calculated, flag := table.Find("Calculated"), table.Find("Flag")
	if date == textio.Absent || original == textio.Absent {
		return table.Errorf("the values are not headed YYYY-MM-DD;hh:mm;Value")
	}
	for out.Err() == nil && table.Next() {
		out.Rows++
		// In older files, the GRDC's own correction of a value stands beside it.
		value, err := intake.DayInRow(table, date, calculated)
		if err == nil && value.Missing {
			value, err = intake.DayInRow(table, date, original)
		}
		if err != nil {
			return err
		}
		if table.Text(flag) == notToBeUsed {
			value.Value, value.Missing, value.Qualifiers = 0, true, gauge.Doubtful
		}
		out.Daily(intake.Discharge(id, gauge.DailyMean, gauge.CubicMetresPerSecond), value)
	}
	return table.Err()
}
