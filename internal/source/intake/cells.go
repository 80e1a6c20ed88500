package intake

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// JoinQualifiers merges lists of qualifiers into the form of gauge.DailyValue.
func JoinQualifiers(lists ...string) string {
	words := strings.FieldsFunc(strings.ToUpper(strings.Join(lists, ",")), func(r rune) bool { return r == ',' })
	slices.Sort(words)
	return strings.Clone(strings.Join(slices.Compact(words), ","))
}

var terminalColours = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// CleanName gives a name single spaces, composed accents and no control characters.
func CleanName(name string) string {
	words := strings.FieldsFunc(terminalColours.ReplaceAllString(name, ""), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	})
	return strings.Clone(norm.NFC.String(strings.Join(words, " ")))
}

// NewPosition refuses a place that is not on the globe.
func NewPosition(latitude, longitude float64) (*gauge.Position, error) {
	if onGlobe := math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180; !onGlobe {
		return nil, fmt.Errorf("latitude %g and longitude %g are not a position in decimal degrees",
			latitude, longitude)
	}
	return &gauge.Position{Latitude: latitude, Longitude: longitude}, nil
}

// NewArea returns an area, or nil for the zero that sources write when it is unknown.
func NewArea(value float64, unit gauge.Unit) *gauge.Area {
	if value <= 0 {
		return nil
	}
	return &gauge.Area{Value: value, Unit: unit}
}

// ReadPosition reads the position in a table's current row, or nil if either part is missing.
func ReadPosition(table *textio.Table, latitude, longitude int) (*gauge.Position, error) {
	north, hasNorth, err := table.Number(latitude)
	if err != nil {
		return nil, err
	}
	east, hasEast, err := table.Number(longitude)
	if err != nil || !hasNorth || !hasEast {
		return nil, err
	}
	position, err := NewPosition(north, east)
	return position, textio.AtLine(table.Line(), err)
}

// Measures reports whether a unit is one of a variable.
func Measures(unit gauge.Unit, variable gauge.Variable) bool {
	_, err := unit.FactorTo(gauge.SI.Unit(variable))
	return err == nil
}

// FlowUnit returns the unit of a column of discharges: the format's usual one,
// unless someone has converted the values and said so in the heading.
func FlowUnit(table *textio.Table, column int, usual gauge.Unit) (gauge.Unit, error) {
	heading := table.Columns[column]
	if heading.StatedUnit() == "" {
		return usual, nil
	}
	if !Measures(heading.Unit, gauge.Discharge) {
		return "", table.Fault(column,
			fmt.Errorf("%s is not a known unit of discharge", textio.Quote(heading.StatedUnit())))
	}
	return heading.Unit, nil
}

// ReadDay reads the date and the value in a table's current row.
func ReadDay(table *textio.Table, date, value int) (gauge.DailyValue, error) {
	stamp, err := table.Stamp(date)
	if err != nil {
		return gauge.DailyValue{}, err
	}
	day, err := stamp.Day()
	if err != nil {
		return gauge.DailyValue{}, table.Fault(date, err)
	}
	number, present, err := table.Number(value)
	return gauge.DailyValue{Day: day, Value: number, Missing: !present}, err
}
