// Package caravan reads the time series and gauges of Caravan (Kratzert and others, 2023), whose
// streamflow is in millimetres a day over the catchment.
package caravan

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// IsGauges reports whether a table is the one of names, positions and areas.
func IsGauges(table *textio.Table) bool {
	return table.Has("gauge_id", "gauge_lat", "gauge_lon", "country", "area")
}

// ReadGauges reads that table, whose areas are in km2.
func ReadGauges(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	hints.AreaUnit = cmp.Or(hints.AreaUnit, gauge.SquareKilometres)
	plain, err := tabular.NewPlain(table, hints)
	if err != nil {
		return err
	}
	return plain.ReadSites(out)
}

// IsSeries reports whether a table is a gauge's time series.
func IsSeries(table *textio.Table) bool {
	return table.Has("date", "streamflow", "total_precipitation_sum")
}

// ReadSeries reads daily mean discharge. Only the file's name says whose it is. The rain is a reanalysis, and is left.
func ReadSeries(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	const millimetresPerCumec = 86.4 // in a day, over one square kilometre
	name, _, _ := strings.Cut(filepath.Base(table.File.Name), ".")
	id, err := gauge.ParseSiteID(cmp.Or(string(hints.Site), name))
	if err != nil {
		return textio.AtLine(table.Line(), intake.ErrNoSite)
	}
	date, flow := table.Find("date"), table.Find("streamflow")
	series, scale := intake.Discharge(id, gauge.DailyMean, hints.Unit), 1.0
	if !intake.Measures(hints.Unit, gauge.Discharge) { // or else the user has converted the flows
		area := cmp.Or(areaBeside(table.File.Name, name), hints.KnownSites[id].In(gauge.SI))
		if area <= 0 {
			return table.Errorf("Caravan's flows are in mm a day, and the area of %s is not known: keep the file in "+
				"Caravan's folders, or load its attributes_other file first; "+
				"give --unit only if you have converted them", id)
		}
		series.Unit, scale = gauge.CubicMetresPerSecond, area/millimetresPerCumec
		out.Origin = fmt.Sprintf("mm a day over %.6g km²", area)
	}
	for out.Err() == nil && table.Next() {
		out.Rows++
		value, err := intake.DayInRow(table, date, flow)
		if err != nil {
			return err
		}
		if value.Value *= scale; value.Missing {
			out.Skip(id, table.Line(), 1, "a day with weather but no streamflow")
		} else {
			out.Daily(series, value)
		}
	}
	return table.Err()
}

// areaBeside returns the area by which Caravan divided a gauge's flows, from where its
// archive keeps that or from the series' own folder, or zero.
func areaBeside(path, name string) float64 {
	origin, _, _ := strings.Cut(name, "_")
	folder, attributes := filepath.Dir(path), "attributes_other_"+origin+".csv"
	return cmp.Or(areaIn(filepath.Join(folder, "..", "..", "..", "attributes", origin, attributes), name),
		areaIn(filepath.Join(folder, attributes), name))
}

func areaIn(path, name string) float64 {
	file, err := textio.FromPath(path, textio.Style{})
	if err != nil {
		return 0
	}
	table, err := file.Table(func(c textio.Column) bool { return c.Key == "gaugeid" || c.Key == "area" })
	if err != nil {
		return 0
	}
	defer table.Close()
	for id := table.Find("gauge_id"); table.Next(); {
		if table.Text(id) == name {
			area, _, _ := table.Number(table.Find("area"))
			return area
		}
	}
	return 0
}
