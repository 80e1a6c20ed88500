// Package camels reads the streamflow and forcing files of CAMELS-US (Newman
// and others, 2015).
package camels

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var (
	flowRow     = regexp.MustCompile(`^\d{7,15} \d{4} \d\d? \d\d? \S+ [A-Z](:\S+)?$`)
	forcingName = regexp.MustCompile(`^(\d{8})_`)
)

// IsFlow reports whether a table is a streamflow file: a site, a year, a month,
// a day, a discharge and its USGS codes, without a header.
func IsFlow(table *textio.Table) bool {
	head := table.Head()
	return !table.Named && len(head) > 0 && flowRow.MatchString(strings.Join(head[0], " "))
}

// ReadFlow reads daily mean discharge, in cfs.
func ReadFlow(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	const site, year, month, day, flow, codes = 0, 1, 2, 3, 4, 5
	hints.SiteDigits = 8
	sites, err := intake.NewSiteColumn(table, site, hints)
	if err != nil {
		return err
	}
	for out.Err() == nil && table.Next() {
		out.Rows++
		id, err := sites.ID()
		if err != nil {
			return err
		}
		value, err := readDay(table, year, month, day, flow)
		if err != nil {
			return err
		}
		if text := table.Text(codes); text != "M" { // M only says that the value is missing
			value.Approval, value.Qualifiers = intake.DailyCodes(text)
		}
		out.Daily(intake.Discharge(id, gauge.DailyMean, gauge.CubicFeetPerSecond), value)
	}
	return table.Err()
}

// IsForcing reports whether a table is a file of basin-mean weather.
func IsForcing(table *textio.Table) bool { return table.Has("Year", "Mnth", "Day", "prcp(mm/day)") }

// ReadForcing reads basin-mean daily precipitation, in mm. Only the file's
// name says which gauge's basin it is.
func ReadForcing(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	if match := forcingName.FindStringSubmatch(filepath.Base(table.File.Name)); match != nil {
		hints.Site = gauge.SiteID(match[1])
	}
	site, err := hints.SiteOf(table.File)
	if err != nil {
		return textio.AtLine(table.Line(), err)
	}
	year, month, day, rain := table.Find("Year"), table.Find("Mnth"), table.Find("Day"), table.Find("prcp(mm/day)")
	for out.Err() == nil && table.Next() {
		out.Rows++
		value, err := readDay(table, year, month, day, rain)
		if err != nil {
			return err
		}
		out.Daily(intake.Rainfall(site, gauge.Millimetres), value)
	}
	return table.Err()
}

func readDay(table *textio.Table, year, month, day, value int) (gauge.DailyValue, error) {
	var date gauge.PartialDate
	var yearErr, monthErr, dayErr error
	date.Year, yearErr = table.Year(year)
	date.Month, monthErr = table.Month(month)
	date.Day, dayErr = table.Whole(day)
	whole, err := textio.Stamp{Date: date}.Day()
	if err := cmp.Or(yearErr, monthErr, dayErr, date.Validate(), err); err != nil {
		return gauge.DailyValue{}, textio.AtLine(table.Line(), err)
	}
	number, present, err := table.Number(value)
	return gauge.DailyValue{Day: whole, Value: number, Missing: !present}, err
}
