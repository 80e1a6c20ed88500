package canada

import (
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const parameterDischarge = 1

// IsTable reports whether a table starts as all the Survey's own do: daily flows by date, by day of the year or
// with a column for each month, and annual extremes.
func IsTable(table *textio.Table) bool {
	return table.Has("ID", "PARAM") && table.Find("Date", "Year") != textio.Absent
}

// ReadTable reads discharge, in m3/s, and skips the water levels.
func ReadTable(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	if table.Has("Date", "Value") { // as it was served, so no flag is meant for it
		hints.Unit, hints.Basis, hints.Variable, hints.Rows = "", "", "", intake.RowsAreDays
	}
	if table.Has("Year", "MAX") {
		hints.Rows = intake.RowsArePeaks
	}
	plain, err := tabular.NewPlain(table, hints)
	if err != nil {
		return err
	}
	parameter := table.Find("PARAM")
	plain.Convention = tabular.Convention{
		Unit: gauge.CubicMetresPerSecond, Basis: gauge.DailyMean, Calendar: gauge.January, OtherIn: parameter,
		Other: func(row *textio.Table) (string, error) {
			if code, err := row.Whole(parameter); err != nil || code == parameterDischarge {
				return "", err
			}
			return "a water level, not a discharge", nil
		},
		CodesHeading: "sym", Qualifiers: qualifiers,
	}
	// The extremes of daily means have a day, and instantaneous ones also a time.
	if table.Find("HH:MM", "TIMEZONE") != textio.Absent ||
		strings.Contains(strings.ToLower(strings.Join(table.Titles, " ")), "instantaneous") {
		plain.Convention.Basis = gauge.Instantaneous
	}
	_, err = plain.ReadRecords(out)
	return err
}
