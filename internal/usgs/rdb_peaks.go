package usgs

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// IsPeakTable reports whether a table has the columns of the NWIS peak file,
// as served or as saved again from a spreadsheet or a data frame.
func IsPeakTable(table *textio.Table) bool { return table.Has("peak_dt", "peak_va") }

type peakColumns struct{ date, year, time, value, codes, stage, stageCodes, since int }

// ReadPeakTable reads NWIS annual peaks.
func ReadPeakTable(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	sendNamedSites(table, out)
	sites, err := newNWISSites(table, hints)
	if err != nil {
		return err
	}
	find := table.Find
	columns := peakColumns{
		date: find("peak_dt"), year: find("water_year", "water_yr", "wy"),
		time: find("peak_tm"), value: find("peak_va"),
		codes: find("peak_cd"), stage: find("gage_ht"), stageCodes: find("gage_ht_cd"), since: find("year_last_pk"),
	}
	unit, err := intake.FlowUnit(table, columns.value, gauge.CubicFeetPerSecond)
	if err != nil {
		return err
	}
	for out.Err() == nil && table.Next() {
		out.Rows++
		site, err := sites.id()
		if err != nil {
			return err
		}
		peak, err := columns.read(table)
		if err != nil {
			return err
		}
		if peak.Missing && peak.Date.Year == 0 {
			out.Skip(site, table.Line(), 1, "the peak has neither a date nor a discharge")
			continue
		}
		out.Peak(intake.Discharge(site, gauge.Instantaneous, unit), peak)
	}
	return table.Err()
}

func (c peakColumns) read(table *textio.Table) (gauge.Peak, error) {
	date := c.date
	if table.Text(date) == "" {
		date = c.year
	}
	var stamp textio.Stamp
	if table.Text(date) != "" {
		var err error
		if stamp, err = table.Stamp(date); err != nil {
			return gauge.Peak{}, err
		}
	}
	peak := gauge.Peak{
		Date: stamp.Date, Time: timeOfDay(table.Text(c.time)), Codes: intake.PeakCodes(table.Text(c.codes)),
		GageHeightCodes: string(intake.PeakCodes(table.Text(c.stageCodes))),
	}
	value, present, err := table.Number(c.value)
	if err != nil {
		return peak, err
	}
	peak.Value, peak.Missing = value, !present
	stage, present, err := table.Number(c.stage)
	if err != nil {
		return peak, err
	}
	if present {
		peak.GageHeight = &stage
	}
	if table.Text(c.since) != "" {
		var year int
		year, err = table.Whole(c.since)
		peak.HighestSince = gauge.WaterYear(year)
	}
	return peak, err
}

var clockTime = regexp.MustCompile(`^(\d\d?):?(\d\d)(:00)?$`)

// timeOfDay spells 0015, 2:30, 02:30:00 and a spreadsheet's fraction of a day
// as NWIS does, and keeps anything else as written.
func timeOfDay(text string) string {
	if match := clockTime.FindStringSubmatch(text); match != nil {
		return intake.PadCode(match[1], 2) + ":" + match[2]
	}
	if fraction, ok := textio.ParseNumber(text, textio.Point); ok && fraction >= 0 && fraction < 1 {
		minutes := int(math.Round(fraction * 24 * 60))
		return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60)
	}
	return strings.Clone(text)
}
