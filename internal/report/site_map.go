package report

import (
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/report/chart"
)

// surroundings is a site on a small map, with the gauges that inform it.
type surroundings struct {
	Map          *figure
	Lenders      []lenderRow
	DistanceUnit string
}

type lenderRow struct {
	gaugeRow
	Distance float64
	Share    string
}

func (r *reporter) surroundings(f *frame, id gauge.SiteID, lead *recordSection) (s surroundings) {
	const kilometresInAMile = 1.609344
	unit := 1.0
	if s.DistanceUnit = "km"; r.units != gauge.SI {
		unit, s.DistanceUnit = kilometresInAMile, "mi"
	}
	others := chart.Group{Name: "Gauges that count most", Colour: chart.Neighbours}
	for _, lender := range valueOf(lead.Account).Lenders {
		s.Lenders = append(s.Lenders,
			lenderRow{r.gaugeRow(f, lender.Site), lender.Kilometres / unit, wholePercent(lender.Weight)})
		if station, placed := r.station(f, lender.Site); placed {
			others.Stations = append(others.Stations, station)
		}
	}
	here, placed := r.station(f, id)
	if !placed {
		return s
	}
	plan := chart.Map{Units: r.units, LeastDegrees: 7, Groups: []chart.Group{
		{Name: "This gauge", Subject: true, Stations: []chart.Station{{Position: here.Position}}},
	}}
	if len(others.Stations) > 0 {
		plan.Groups, plan.LeastDegrees = append(plan.Groups, others), 2.5
	}
	s.Map = f.draw(plan, halfWidth)
	return s
}
