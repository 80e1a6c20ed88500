// Package wsc reads the daily tables of the Water Survey of Canada.
package wsc

import (
	"cmp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const parameterDischarge = 1

// symbols gives the meaning of each data symbol in the words of the USGS API.
var symbols = map[string]string{"A": "PARTIAL", "B": "ICE", "D": "DRY", "E": "ESTIMATED", "R": "REVISED"}

// IsTable reports whether a table has the Survey's date-and-value layout.
func IsTable(table *textio.Table) bool { return table.Has("ID", "PARAM", "Date", "Value") }

// ReadTable reads daily mean discharge, in m3/s, and skips the water levels.
func ReadTable(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	sites, err := intake.NewSiteColumn(table, table.Find("ID"), hints)
	if err != nil {
		return err
	}
	parameter, date, value, symbol := table.Find("PARAM"), table.Find("Date"), table.Find("Value"), table.Find("SYM")
	unit, err := intake.FlowUnit(table, value, gauge.CubicMetresPerSecond)
	if err != nil {
		return err
	}
	for out.Err() == nil && table.Next() {
		out.Rows++
		site, err := sites.ID()
		if err != nil {
			return err
		}
		code, err := table.Whole(parameter)
		if err != nil {
			return err
		}
		if code != parameterDischarge {
			out.Skip(site, table.Line(), 1, "a water level, not a discharge")
			continue
		}
		day, err := intake.ReadDay(table, date, value)
		if err != nil {
			return err
		}
		if letter := strings.ToUpper(table.Text(symbol)); letter != "" {
			day.Qualifiers = cmp.Or(symbols[letter], intake.JoinQualifiers(letter))
		}
		out.Daily(intake.Discharge(site, gauge.DailyMean, unit), day)
	}
	return table.Err()
}
