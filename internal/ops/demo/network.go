// Package demo makes synthetic gauge networks and writes them as files in the
// formats of the USGS. No value in them was measured, and every name says so.
package demo

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

const (
	// Prefix starts the id of every synthetic gauge.
	Prefix = "DEMO-"
	// MostGauges is ten times a national network.
	MostGauges = 100_000
)

// Network describes a synthetic network. The same description gives the same
// gauges, and a later Through only adds days to them.
type Network struct {
	Gauges int
	// First and Through are the span of the longest records.
	First, Through gauge.Day
	Seed           uint64
	// Complete gives every gauge the whole span, without gaps.
	Complete bool
}

// Showcase is the network of `freshet demo`.
func Showcase(through gauge.Day) Network {
	return Network{Gauges: 24, First: gauge.October.Start(1966), Through: through, Seed: 1}
}

// landscape is the climate and terrain that the gauges of a basin share.
type landscape struct {
	name string
	// rainfall is in inches a year, and wetDays the share of days with rain.
	rainfall, wetDays float64
	// tail is the Pareto shape of a day's rain; the higher, the heavier.
	tail float64
	// wettestDay is in days after 1 October; seasonality is from 0 to 1.
	wettestDay, seasonality float64
	// quickShare is the part of the runoff that comes as storm flow.
	quickShare, runoffShare float64
	elevation               float64 // feet
}

var landscapes = []landscape{
	{"Upland", 52, 0.36, 0.00, 170, 0.45, 0.45, 0.55, 2400},
	{"Coast", 44, 0.28, 0.14, 60, 0.35, 0.60, 0.45, 350},
	{"Plains", 22, 0.13, 0.30, 250, 0.70, 0.85, 0.16, 1500},
}

// Gauges come in basins of this many, which share their weather.
const basinSize = 8

var (
	streams = []string{"Alder", "Bramble", "Cinder", "Dipper", "Elder",
		"Flint", "Gorse", "Heron", "Ivy", "Juniper", "Kestrel", "Larch",
		"Marten", "Nettle", "Otter", "Plover", "Quartz", "Rowan", "Sedge", "Teal", "Umber", "Vetch", "Willow", "Yarrow"}
	places = []string{"Mill Ford", "High Bridge", "Long Reach", "Stone Weir", "Ferry Bend", "Low Meadow", "Twin Forks"}
)

// Gauge is one synthetic gauge and its records, in US units.
type Gauge struct {
	gauge.Site
	Days  []gauge.DailyValue
	Peaks []gauge.Peak
}

// catchment is what a gauge's flows are made from.
type catchment struct {
	landscape
	site  gauge.Site
	basin int
	area  float64
}

func (n Network) stream(labels ...string) *rand.Rand {
	return sim.Stream(n.Seed, append([]string{"demo"}, labels...)...)
}

func (n Network) catchment(i int) catchment {
	id := gauge.SiteID(fmt.Sprintf("%s%04d", Prefix, i+1))
	random, basin := n.stream("site", string(id)), i/basinSize
	c := catchment{
		landscape: landscapes[basin%len(landscapes)], basin: basin, area: figures(20 * math.Pow(40, random.Float64())),
	}
	wetness := math.Exp(0.08 * random.NormFloat64())
	c.rainfall *= wetness

	// Basins lie on a grid over the middle of the continent, closer together the more there are.
	columns := int(math.Ceil(math.Sqrt(float64(n.Gauges) / basinSize)))
	spacing := min(1.6, 16/float64(columns))
	place := func(cell int) float64 {
		return math.Round(1e4*spacing*(float64(cell)-float64(columns-1)/2+0.7*(random.Float64()-0.5))) / 1e4
	}
	kind := "Creek"
	if c.area > 150 {
		kind = "River"
	}
	c.site = gauge.Site{
		ID:           id,
		Name:         fmt.Sprintf("%s %s at %s (synthetic)", streams[i%len(streams)], kind, places[i%len(places)]),
		Position:     &gauge.Position{Latitude: 39 + place(basin/columns), Longitude: -96 + place(basin%columns)},
		DrainageArea: &gauge.Area{Value: c.area, Unit: gauge.SquareMiles},
		Descriptors: []gauge.Descriptor{
			{Name: "rainfall_in", Value: figures(c.rainfall)},
			{Name: "elevation_ft", Value: figures(c.elevation * wetness * math.Exp(0.15*random.NormFloat64()))},
		},
	}
	return c
}

// figures rounds as the USGS does: three significant figures, and two decimals at most.
func figures(value float64) float64 {
	scale := 100.0
	for value*scale >= 1000 {
		scale /= 10
	}
	if scale < 1 {
		step := math.Round(1 / scale)
		return math.Round(value/step) * step
	}
	return math.Round(value*scale) / scale
}
