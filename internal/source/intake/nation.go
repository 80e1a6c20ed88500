package intake

import (
	"fmt"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// SiteIn returns the id of a nation's gauge. It has the nation's prefix, unless the user names it without.
func (h Hints) SiteIn(nation gauge.Nation, number string) (gauge.SiteID, error) {
	if number = bareID(CleanName(number)); !nation.Knows(number) {
		return "", fmt.Errorf("%s is not a station number", textio.Quote(number))
	}
	id := nation.Site(number)
	if string(h.Site) == id.Number() {
		return h.Site, nil
	}
	return id, nil
}

// Bounds is a rectangle of the globe, from its south-western corner to its north-eastern one.
type Bounds struct{ West, South, East, North float64 }

// Globe bounds nothing.
var Globe = Bounds{-180, -90, 180, 90}

// Holds reports whether a position is known and lies within the bounds.
func (b Bounds) Holds(p *gauge.Position) bool {
	return p != nil && b.West <= p.Longitude && p.Longitude <= b.East && b.South <= p.Latitude && p.Latitude <= b.North
}

// Position returns a place if it lies within the bounds. Catalogues hold impossible ones,
// which are no reason to refuse a gauge.
func (b Bounds) Position(latitude, longitude textio.Scalar) *gauge.Position {
	north, hasNorth, _ := latitude.Number()
	east, hasEast, _ := longitude.Number()
	if p := (&gauge.Position{Latitude: north, Longitude: east}); hasNorth && hasEast && b.Holds(p) &&
		*p != (gauge.Position{}) {
		return p
	}
	return nil
}

// SquareKilometres returns an area, or nil if the text states none.
func SquareKilometres(text textio.Scalar) *gauge.Area {
	value, _, _ := text.Number()
	return NewArea(value, gauge.SquareKilometres)
}

// DayOf reads the date, as written, and the value of one row of a service's reply.
func (h Hints) DayOf(date, number textio.Scalar) (value gauge.DailyValue, err error) {
	stamp, err := textio.ParseStamp(string(date), h.DateOrder)
	if err != nil {
		return value, err
	}
	if value.Day, err = stamp.Day(); err != nil {
		return value, err
	}
	amount, present, err := number.Number()
	value.Value, value.Missing = amount, !present
	return value, err
}

// DayInRow reads the date, as written, and the value of a table's current row.
func DayInRow(table *textio.Table, date, number int) (value gauge.DailyValue, err error) {
	stamp, err := table.Stamp(date)
	if err != nil {
		return value, err
	}
	if value.Day, err = stamp.Day(); err != nil {
		return value, table.Fault(date, err)
	}
	amount, present, err := table.Number(number)
	value.Value, value.Missing = amount, !present
	return value, err
}
