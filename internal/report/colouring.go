package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

// networkMap is the gauges on a map, in the first of its colourings. A script lets the reader choose another.
type networkMap struct {
	Figure     *figure
	Colourings []colouring
	// Unplaced gauges have no position.
	Unplaced int
	plan     chart.Map
}

// Terrain is asked for by the HTML page alone.
func (m networkMap) Terrain() chart.Terrain { return m.plan.Terrain() }

// colouring sorts gauges into at most ten classes.
type colouring struct {
	Key     string  `json:"key"`
	Name    string  `json:"name"`
	Classes []class `json:"classes"`
	// of gives the index of a gauge's class, or unknown.
	of func(*gaugeLine) int
}

const unknown = -1

type class struct {
	Name   string       `json:"name"`
	Colour chart.Colour `json:"colour"`
}

// colourings leaves out those that know nothing of any gauge.
func (r *reporter) colourings(t gaugeTable, used conventions, state store.ReportNetwork) []colouring {
	trends := map[gauge.Record]store.ReportTrend{}
	for _, trend := range state.Trends {
		trends[trend.Record] = trend
	}
	models := map[gauge.Record]store.ReportModel{}
	for _, model := range state.Models {
		models[model.Record] = model
	}
	flood := fmt.Sprintf("%s%% flood per unit area (%s per %s)",
		short(100*float64(used.Headline())), t.Unit, unitSymbol(r.units.AreaUnit()))
	if t.Variable == gauge.Precipitation {
		flood = fmt.Sprintf("%s%% rainfall (%s)", short(100*float64(used.Headline())), t.Unit)
	}
	return where([]colouring{
		graded("flood", flood, t.Rows, func(l *gaugeLine) *float64 {
			switch {
			case l.Headline == nil || l.quantity != t.quantity:
			case t.Variable == gauge.Precipitation:
				return &l.Headline.Value
			case valueOf(l.Area) > 0:
				return new(l.Headline.Value / *l.Area)
			}
			return nil
		}),
		graded("dispersion", "Dispersion: the steepness of the curve", t.Rows, func(l *gaugeLine) *float64 {
			return models[l.record].Dispersion
		}),
		graded("shape", "Shape k of the GEV: negative is a heavy tail", t.Rows, func(l *gaugeLine) *float64 {
			return models[l.record].Shape
		}),
		graded("years", "Years of record", t.Rows, func(l *gaugeLine) *float64 { return valueOf(l.Headline).Years }),
		{"trend", "Trend in the annual maxima", []class{
			{"None significant", chart.Neither}, {"Falling", chart.Below}, {"Rising", chart.Above},
		}, func(l *gaugeLine) int {
			switch trend, tested := trends[l.record]; {
			case !tested:
				return unknown
			case !trend.Significant:
				return 0
			case trend.Statistic < 0:
				return 1
			}
			return 2
		}},
		{"caution", "Cautions", []class{{"None", chart.Neither}, {"One or more", chart.Above}}, func(l *gaugeLine) int {
			return min(len(l.Cautions), 1)
		}},
	}, func(c colouring) bool {
		return slices.ContainsFunc(t.Rows, func(l *gaugeLine) bool { return c.of(l) != unknown })
	})
}

// graded makes up to five classes of about equal numbers, parted at round values.
func graded(key, name string, lines []*gaugeLine, measure func(*gaugeLine) *float64) colouring {
	var values, bounds []float64
	for _, line := range lines {
		if value := measure(line); value != nil {
			values = append(values, *value)
		}
	}
	slices.Sort(values)
	for i := 1; i < len(chart.Ramp) && len(values) > 0; i++ {
		bound := twoFigures(values[i*len(values)/len(chart.Ramp)])
		if bound > values[0] && bound <= values[len(values)-1] {
			bounds = slices.Compact(append(bounds, bound))
		}
	}
	c := colouring{Key: key, Name: name, of: func(line *gaugeLine) int {
		value := measure(line)
		if value == nil {
			return unknown
		}
		return len(where(bounds, func(bound float64) bool { return bound <= *value }))
	}}
	for i := 0; i <= len(bounds) && len(values) > 0; i++ {
		var label string
		switch {
		case len(bounds) == 0:
			label = "About " + short(twoFigures(values[0]))
		case i == 0:
			label = "Under " + short(bounds[0])
		case i == len(bounds):
			label = short(bounds[i-1]) + " and over"
		default:
			label = short(bounds[i-1]) + " to " + short(bounds[i])
		}
		c.Classes = append(c.Classes, class{label, chart.Ramp[i*(len(chart.Ramp)-1)/max(len(bounds), 1)]})
	}
	return c
}

func twoFigures(value float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 1, 64), 64)
	return rounded
}

// mapNetwork returns nil if no gauge has a position.
func (r *reporter) mapNetwork(f *frame, lines []*gaugeLine, colourings []colouring) *networkMap {
	if len(colourings) == 0 {
		return nil
	}
	m := &networkMap{Colourings: colourings, plan: chart.Map{Units: r.units}}
	classes := []chart.Group{{Name: "Not known", Muted: true}}
	for _, c := range colourings[0].Classes {
		classes = append(classes, chart.Group{Name: c.Name, Colour: c.Colour})
	}
	for _, line := range lines {
		station, placed := r.station(f, line.record.Site)
		if !placed {
			m.Unplaced++
			continue
		}
		line.Place = fmt.Sprintf("%.4f %.4f ", station.Position.Latitude, station.Position.Longitude)
		for _, c := range colourings {
			line.Place += string("x0123456789"[1+c.of(line)])
		}
		group := &classes[1+colourings[0].of(line)]
		group.Stations = append(group.Stations, station)
	}
	if m.plan.Groups = where(classes, func(g chart.Group) bool { return len(g.Stations) > 0 }); m.plan.Groups == nil {
		return nil
	}
	m.Figure = f.draw(m.plan, fullWidth)
	return m
}
