package usgs

import (
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The headings match 71358_00060_00003 and 02_00060, and also the forms that
// the USGS clients for R and Python save: X_00060_00003 and 00060_Mean.
var (
	dailyHeading    = regexp.MustCompile(`^(?:(.*)_)?(\d{5})_(0\d{4}|mean|maximum|minimum|sum)$`)
	readingsHeading = regexp.MustCompile(`^(?:(.*)_)?(\d{5})()$`)
	statisticWords  = strings.NewReplacer("mean", statisticMean, "maximum",
		statisticMaximum, "minimum", "00002", "sum", statisticSum)
)

// valueColumn is one series of an NWIS table of daily or instantaneous values.
type valueColumn struct {
	series       intake.Series
	value, codes int
	readings     bool
	cache        codeCache
}

// valueColumns returns the wanted series of the current header, or why there are none.
func valueColumns(table *textio.Table) (columns []valueColumn, reason string) {
	hasZone := table.Has("tz_cd")
	for i, column := range table.Columns {
		heading := strings.Join(textio.Words(column.Name), "_")
		match := dailyHeading.FindStringSubmatch(heading)
		// In 12345_00060 the first number is a series, not a parameter.
		if match == nil || hasZone && match[1] == "" {
			match = readingsHeading.FindStringSubmatch(heading)
		}
		if match == nil {
			continue
		}
		parameter, statistic := match[2], statisticWords.Replace(match[3])
		series, wanted := seriesOf(parameter, statistic)
		if !wanted {
			reason = unwanted(parameter, statistic)
			continue
		}
		series.Sensor = match[1]
		codes := table.Find(heading+"_cd", strings.TrimSuffix(heading, "_"+match[3])+"_cd")
		columns = append(columns, valueColumn{series: series, value: i, codes: codes, readings: isReadings(statistic)})
	}
	return columns, reason
}

// IsValueTable reports whether a table holds NWIS daily or instantaneous values.
func IsValueTable(table *textio.Table) bool {
	columns, reason := valueColumns(table)
	return table.Find("datetime", "date") != textio.Absent && (len(columns) > 0 || reason != "" && table.Has("site_no"))
}

// ReadValueTable reads NWIS daily or instantaneous values. Each site may have
// a header of its own.
func ReadValueTable(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	sendNamedSites(table, out)
	for more := true; more; more = table.NextHeader() {
		if err := readValueBlock(table, hints, out); err != nil {
			return err
		}
	}
	return table.Err()
}

func readValueBlock(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	sites, err := newNWISSites(table, hints)
	if err != nil {
		return err
	}
	columns, reason := valueColumns(table)
	date, zone := table.Find("datetime", "date"), table.Find("tz_cd")
	if date == textio.Absent || len(columns) == 0 && reason == "" {
		if table.Next() {
			return table.Errorf("the header above this row names no dates and values, unlike the first")
		}
		return nil
	}
	for out.Err() == nil && table.Next() {
		out.Rows += max(len(columns), 1)
		site, err := sites.id()
		if err != nil {
			return err
		}
		stamp, err := table.Stamp(date)
		if err != nil {
			return err
		}
		if zone != textio.Absent && stamp.Offset == 0 {
			stamp.Offset = textio.ZoneOffset(table.Cell(zone))
		}
		if len(columns) == 0 {
			out.Skip(site, table.Line(), 1, reason)
		}
		for i := range columns {
			if err := columns[i].read(table, site, stamp, out); err != nil {
				return err
			}
		}
	}
	return out.Err()
}

func (c *valueColumn) read(table *textio.Table, site gauge.SiteID, stamp textio.Stamp, out *intake.Output) error {
	value, err := intake.DailyCell(table, c.value)
	if err != nil {
		return err
	}
	approval, qualifiers := c.cache.read(table.Text(c.codes))
	if value.Qualifiers != "" {
		qualifiers = intake.JoinQualifiers(qualifiers, value.Qualifiers)
	}
	value.Approval, value.Qualifiers, c.series.Record.Site = approval, qualifiers, site
	if c.readings {
		return textio.AtLine(table.Line(), out.Reading(c.series, stamp, value, table.Line()))
	}
	if value.Day, err = stamp.Day(); err != nil {
		return textio.AtLine(table.Line(), err)
	}
	out.Daily(c.series, value)
	return nil
}
