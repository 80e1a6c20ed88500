package usgs

import (
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// IsAPITable reports whether a table holds rows of the API's daily, continuous,
// peaks or time-series-metadata collection.
func IsAPITable(table *textio.Table) bool {
	return table.Has("monitoring_location_id", "computation_period_identifier") ||
		table.Has("value") && table.Find("time", "water_year") != textio.Absent &&
			table.Find("monitoring_location_id", "unit_of_measure", "time_series_id") != textio.Absent
}

// ReadAPITable reads a CSV reply of the OGC API.
func ReadAPITable(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	const fullPage = 50000
	find := table.Find
	sites, err := intake.NewSiteColumn(table, find("monitoring_location_id"), hints)
	if err != nil {
		return err
	}
	var (
		reader                       = observationReader{file: table.File, hints: hints, out: out}
		sensor, parameter, statistic = find("time_series_id"), find("parameter_code"), find("statistic_id")
		unit, approval, qualifier    = find("unit_of_measure"), find("approval_status"), find("qualifier")
		at, value                    = find("time"), find("value")
		waterYear, year, month, day  = find("water_year"), find("year"), find("month"), find("day")
		timeOfDay, since             = find("time_of_day"), find("peak_since")
		isPeaks                      = waterYear != textio.Absent && statistic == textio.Absent &&
			approval == textio.Absent
		text = table.Text
	)
	for out.Err() == nil && table.Next() {
		out.Rows++
		o := observation{
			sensor: text(sensor), parameter: intake.PadCode(text(parameter), 5),
			statistic: intake.PadCode(text(statistic), 5),
			unit:      text(unit), approval: text(approval), qualifiers: text(qualifier),
		}
		if o.site, err = sites.ID(); err != nil {
			return err
		}
		if value == textio.Absent {
			out.Skip(o.site, table.Line(), 1, describesSeries)
			continue
		}
		if o.unit == "" {
			o.unit = table.Columns[value].StatedUnit()
		}
		if isPeaks {
			o.peak = &peakFields{text(waterYear), text(year), text(month), text(day), text(timeOfDay), text(since)}
		}
		if !isPeaks || text(year) == "" && text(at) != "" {
			if o.at, err = table.Stamp(at); err != nil {
				return err
			}
		}
		if o.value, o.present, err = table.Number(value); err != nil {
			return err
		}
		if err := reader.send(o, table.Line); err != nil {
			return textio.AtLine(table.Line(), err)
		}
	}
	if table.Count() == fullPage {
		table.File.Notef(
			"the file has exactly %d rows, where the API cuts a CSV reply short without saying so", fullPage)
	}
	return table.Err()
}
