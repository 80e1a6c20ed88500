package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Station is a gauge on a map.
type Station struct {
	Position gauge.Position
	Link     Link
}

// Group is the stations that share a symbol.
type Group struct {
	Name     string
	Stations []Station
	// Muted stations are background: small and grey.
	Muted bool
}

// Map shows gauges on an equirectangular projection that is true to scale at
// its middle latitude.
type Map struct {
	Groups []Group
	Units  gauge.System
}

// mapLegendLimit is the most groups that a legend names.
const mapLegendLimit = 40

// Draw implements Chart.
func (m Map) Draw(width float64) Figure {
	unwrap := m.longitudeUnwrapper()
	var east, north span
	count := 0
	for _, group := range m.Groups {
		count += len(group.Stations)
		for _, station := range group.Stations {
			east.include(unwrap(station.Position.Longitude)-0.1, unwrap(station.Position.Longitude)+0.1)
			north.include(station.Position.Latitude-0.1, station.Position.Latitude+0.1)
		}
	}
	east, north = east.padded(0.06), north.padded(0.1)
	squeeze := max(0.05, math.Cos((north.low+north.high)/2*math.Pi/180))
	const marginX, marginY = 34, 20
	across := width - marginX
	up := min(max(across*(north.high-north.low)/((east.high-east.low)*squeeze), 150), max(0.58*across, 260))

	// The size of the labels decides the size of the frame, so the first sheet
	// only measures it.
	var s *sheet
	var scale float64 // points to a degree of latitude
	height := up + marginY
	for range 2 {
		scale = min(up/(north.high-north.low), across/((east.high-east.low)*squeeze))
		step := roundStep(50 / (scale * squeeze))
		s = newSheet(width, height, 0, graticule(east.widened(across/(scale*squeeze)), step, "E", "W"),
			graticule(north.widened(up/scale), step, "N", "S"))
		across, up = s.area.Size().X.Points(), s.area.Size().Y.Points()
	}
	s.horizontal(s.plot.Y.Max, Pen{Colour: grey, Width: 0.6})
	s.vertical(s.plot.X.Max, Pen{Colour: grey, Width: 0.6})

	size := min(6.5, max(2.5, 0.16*width/math.Sqrt(float64(count+1))))
	for i, group := range m.Groups {
		outlines := [...][]Point{nil, triangle, square, diamond}
		symbol := marker{
			outline: outlines[(i+i/len(palette))%len(outlines)], colour: palette[i%len(palette)], size: size,
		}
		if group.Muted {
			symbol = marker{colour: grey, size: 0.7 * size}
		}
		for _, station := range group.Stations {
			var one recorder
			symbol.draw(&one, fromCanvas(s.at(Point{unwrap(station.Position.Longitude), station.Position.Latitude})))
			if station.Link.Address == "" {
				s.add(one.shapes[0].Pen, one.shapes[0].Paths[0])
				continue
			}
			one.shapes[0].Link = &station.Link
			s.shapes = append(s.shapes, one.shapes[0])
		}
		if len(m.Groups) <= mapLegendLimit {
			symbol.size = 5.5
			s.explain(group.Name, func(r *recorder, at Point) { symbol.draw(r, at) })
		}
	}
	s.scaleBar(up/(s.plot.Y.Max-s.plot.Y.Min), m.Units)
	return s.figure()
}

// longitudeUnwrapper keeps a network that straddles the 180th meridian in one piece,
// by cutting the globe at the widest gap between its gauges.
func (m Map) longitudeUnwrapper() func(longitude float64) float64 {
	var longitudes []float64
	for _, group := range m.Groups {
		for _, station := range group.Stations {
			longitudes = append(longitudes, station.Position.Longitude)
		}
	}
	slices.Sort(longitudes)
	cut, widest := math.Inf(-1), 0.0
	for i, longitude := range longitudes {
		if gap := math.Mod(longitude-longitudes[(i+len(longitudes)-1)%len(longitudes)]+360, 360); gap > widest {
			cut, widest = longitude, gap
		}
	}
	return func(longitude float64) float64 {
		if longitude < cut {
			return longitude + 360
		}
		return longitude
	}
}

// widened returns a span of the given length about the same middle.
func (s span) widened(length float64) span {
	middle := (s.low + s.high) / 2
	return span{middle - length/2, middle + length/2, true}
}

func graticule(s span, step float64, positive, negative string) axis {
	return axis{span: s, ticks: func(float64) []plot.Tick {
		return multiples(s, step, func(degrees float64) string {
			side := positive
			if degrees = math.Remainder(degrees, 360); degrees < 0 {
				side = negative
			}
			return Grouped(math.Abs(degrees), decimalsOf(step)) + "°" + side
		})
	}}
}

func (s *sheet) scaleBar(pointsPerDegree float64, units gauge.System) {
	perDegree, unit := 69.09, " mi"
	if units == gauge.SI {
		perDegree, unit = 111.19, " km"
	}
	distance := roundStep(30 / pointsPerDegree * perDegree)
	corner := fromCanvas(s.area.Min)
	left, y := corner.X+8, corner.Y+7
	right := left + distance/perDegree*pointsPerDegree
	s.add(Pen{Colour: ink, Width: 0.9}, []Point{{left, y + 3}, {left, y}, {right, y}, {right, y + 3}})
	s.label(Grouped(distance, decimalsOf(distance))+unit, Point{right + 4, y - 1}, ink)
}
