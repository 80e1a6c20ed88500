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

// settleUnit tells NOAA's three exports apart, none of which states its unit: inches are
// written with two decimals, millimetres with one, and tenths of a millimetre with none.
func settleUnit(table *textio.Table, rain int, hints intake.Hints) (unit gauge.Unit, perUnit float64, err error) {
	if intake.Measures(hints.Unit, gauge.Precipitation) || table.Head() == nil {
		return cmp.Or(hints.Unit, gauge.Millimetres), 1, nil
	}
	// With this many wet days, a last decimal is not always zero by chance, and so dropped by a spreadsheet.
	const enoughWetDays = 10
	decimals, wet := 0, 0
	err = table.Rescan(func(row *textio.Table) error {
		value, present, err := row.Number(rain)
		if value > 0 {
			wet++
		}
		written := 0
		if mark := strings.LastIndexAny(row.Cell(rain), ".,"); mark >= 0 && present {
			written = len(row.Cell(rain)) - mark - 1
		}
		// More than two decimals are a program's padding or noise.
		switch hundredths := math.Round(value * 100); {
		case written == 2, math.Mod(hundredths, 10) != 0:
			decimals = 2
		case written > 0:
			decimals = max(decimals, 1)
		}
		return err
	})
	switch {
	case err != nil:
		return "", 0, err
	case decimals == 2:
		table.File.Notef("PRCP has two decimals, so it was read as NOAA's inches; if it was converted, give --unit mm")
		return gauge.Inches, 1, nil
	case wet < enoughWetDays:
		return "", 0, table.Errorf("the file does not state the unit of PRCP, and has too few wet days " +
			"to show it; give --unit in or --unit mm")
	case decimals == 1:
		table.File.Notef(
			"PRCP has one decimal, so it was read as NOAA's millimetres; if it was rounded, give --unit in")
		return gauge.Millimetres, 1, nil
	}
	table.File.Notef("PRCP is in whole numbers, so it was read as NOAA's tenths of a millimetre; " +
		"if they are millimetres, give --unit mm")
	return gauge.Millimetres, 10, nil
}

var elementRow = regexp.MustCompile(`^[A-Z]{2}[0-9A-Z_-]{9},[\d-]{8,10},[A-Z][A-Z0-9*]{3},-?\d+(,|$)`)

// IsElementTable reports whether a table is one of NOAA's files by station or by year, which
// have a row for each day and element, with or without a header.
func IsElementTable(table *textio.Table) bool {
	head := table.Head()
	return len(head) > 0 && elementRow.MatchString(strings.Join(head[0], ","))
}

// ReadElementTable reads the precipitation of such a file, which is always in tenths of a millimetre.
func ReadElementTable(table *textio.Table, _ intake.Hints, out *intake.Output) error {
	const station, date, element, value, measurement, quality, columns = 0, 1, 2, 3, 4, 5, 8
	table.Widen(columns) // the last of them may be empty in the first rows
	for out.Err() == nil && table.Next() {
		out.Rows++
		id, err := gauge.ParseSiteID(table.Cell(station))
		if err != nil {
			return table.Fault(station, err)
		}
		if table.Cell(element) != "PRCP" {
			out.Skip(id, table.Line(), 1, "a day of another element than precipitation")
			continue
		}
		day, err := intake.ReadDay(table, date, value)
		if err != nil {
			return err
		}
		day.Value /= 10
		out.Daily(intake.Rainfall(id, gauge.Millimetres), flagged(day, table.Cell(measurement), table.Cell(quality)))
	}
	return table.Err()
}
