package canada

import (
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const parameterHeading, valueHeading = "Parameter/Paramètre", "Value/Valeur"

// IsWaterOffice reports whether a table is one of the daily values that the Water Office's web service gives.
// Its tables of readings have a column of approvals.
func IsWaterOffice(table *textio.Table) bool {
	return table.Has("ID", "Date", parameterHeading, valueHeading) &&
		table.Find("Approval/Approbation") == textio.Absent
}

// ReadWaterOffice reads daily mean discharge, and skips the water levels.
func ReadWaterOffice(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	id, date, parameter := table.Find("ID"), table.Find("Date"), table.Find(parameterHeading)
	value, symbol := table.Find(valueHeading), table.Find("Symbol/Symbole")
	for out.Err() == nil && table.Next() {
		out.Rows++
		site, err := siteID(hints, table.Cell(id))
		if err != nil {
			return table.Fault(id, err)
		}
		switch quantity := strings.ToLower(table.Cell(parameter)); {
		case strings.Contains(quantity, "level"):
			out.Skip(site, table.Line(), 1, "a water level, not a discharge")
			continue
		case !strings.HasPrefix(quantity, "discharge"):
			return table.Errorf("the parameter %s is neither discharge nor water level", textio.Quote(quantity))
		}
		read, err := intake.DayInRow(table, date, value)
		if err != nil {
			return err
		}
		day := dailyValue(read.Day, read.Value, table.Text(symbol))
		day.Missing = read.Missing
		out.Daily(flows(site, gauge.DailyMean), day)
	}
	return table.Err()
}
