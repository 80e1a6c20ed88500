package ghcn

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var stationID = regexp.MustCompile(`^(GHCND:)?[A-Z]{2}[0-9A-Z_-]{9}$`)

// IsTable reports whether a table is an export of GHCN-Daily with precipitation.
func IsTable(table *textio.Table) bool {
	if !table.Has("STATION", "DATE", "PRCP") || table.Columns[table.Find("PRCP")].Unit != "" {
		return false
	}
	head, station := table.Head(), table.Find("STATION")
	return len(head) == 0 || station < len(head[0]) && stationID.MatchString(head[0][station])
}

// ReadTable reads the precipitation of a CSV export.
func ReadTable(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	find := table.Find
	station, date, rain, attributes := find("STATION"), find("DATE"), find("PRCP"), find("PRCP_ATTRIBUTES")
	unit, perUnit, err := settleUnit(table, rain, hints)
	if err != nil {
		return err
	}
	var site gauge.Site
	for out.Err() == nil && table.Next() {
		out.Rows++
		id, err := gauge.ParseSiteID(strings.TrimPrefix(table.Cell(station), "GHCND:"))
		if err != nil {
			return table.Fault(station, err)
		}
		if id != site.ID {
			site = gauge.Site{ID: id, Name: table.Text(find("NAME", "STATION_NAME"))}
			if site.Position, err = intake.ReadPosition(table, find("LATITUDE"), find("LONGITUDE")); err != nil {
				return err
			}
			out.Site(site)
		}
		day, err := intake.ReadDay(table, date, rain)
		if err != nil {
			return err
		}
		day.Value /= perUnit
		measurement, rest, _ := strings.Cut(table.Text(attributes), ",")
		quality, _, _ := strings.Cut(rest, ",")
		out.Daily(intake.Rainfall(id, unit), flagged(day, measurement, quality))
	}
	return table.Err()
}

// settleUnit tells NOAA's three exports apart, none of which states its unit:
// inches have two decimals, millimetres one, and tenths of a millimetre none.
func settleUnit(table *textio.Table, rain int, hints intake.Hints) (unit gauge.Unit, perUnit float64, err error) {
	// With this many wet days, a last decimal is not always zero by chance.
	const enoughWetDays = 10
	decimals, wet := 0, 0
	err = table.Rescan(func(row *textio.Table) error {
		value, _, err := row.Number(rain)
		if value > 0 {
			wet++
		}
		if math.Abs(value*10-math.Round(value*10)) > 1e-6 {
			decimals = 2
		} else if value != math.Round(value) {
			decimals = max(decimals, 1)
		}
		return err
	})
	switch {
	case err != nil:
		return "", 0, err
	case decimals == 0 && wet >= enoughWetDays:
		table.File.Notef("PRCP is in whole numbers, so it was read as NOAA's tenths of a millimetre")
		return gauge.Millimetres, 10, nil
	case intake.Measures(hints.Unit, gauge.Precipitation), table.Head() == nil:
		return cmp.Or(hints.Unit, gauge.Millimetres), 1, nil
	case decimals == 2:
		table.File.Notef("PRCP has two decimals, so it was read as NOAA's inches; if it was converted, give --unit mm")
		return gauge.Inches, 1, nil
	case wet >= enoughWetDays:
		table.File.Notef(
			"PRCP has one decimal, so it was read as NOAA's millimetres; if it was rounded, give --unit in")
		return gauge.Millimetres, 1, nil
	}
	return "", 0, table.Errorf(
		"the file does not state the unit of PRCP, and has too few wet days to show it; give --unit in or --unit mm")
}
