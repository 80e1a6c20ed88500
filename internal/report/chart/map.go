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
	// Colour, if set, makes the stations dots of that colour. Otherwise each group has a symbol of its own.
	Colour Colour
	// Subject marks the stations that the map is about.
	Subject bool
}

// Map shows gauges on an equirectangular projection that is true to scale at
// its middle latitude.
type Map struct {
	Groups []Group
	Units  gauge.System
	// LeastDegrees of latitude are shown, so that a few close stations have some country around them.
	LeastDegrees float64
}

// mapLegendLimit is the most groups that a legend names.
const mapLegendLimit = 40

// extent is the degrees east and north that the map must show.
func (m Map) extent() (east, north span) {
	unwrap := m.longitudeUnwrapper()
	for _, group := range m.Groups {
		for _, station := range group.Stations {
			east.include(unwrap(station.Position.Longitude))
			north.include(station.Position.Latitude)
		}
	}
	least := max(m.LeastDegrees, 1)
	return east.widened(max(1.1*(east.high-east.low), least)), north.widened(max(1.14*(north.high-north.low), least))
}

// Draw implements Chart.
func (m Map) Draw(width float64) Figure {
	east, north := m.extent()
	squeeze := max(0.05, math.Cos((north.low+north.high)/2*math.Pi/180))
	const marginX, marginY = 34, 20
	across := width - marginX
	up := min(max(across*(north.high-north.low)/((east.high-east.low)*squeeze), 150),
		max(0.62*across, min(260, 0.85*across)))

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
	s.ground()
	m.mark(s)
	s.scaleBar(up/(s.plot.Y.Max-s.plot.Y.Min), m.Units)
	return s.figure()
}

func (m Map) mark(s *sheet) {
	const mostLinks = 1000 // more marks than this are too small to click
	unwrap, count := m.longitudeUnwrapper(), 0
	for _, group := range m.Groups {
		count += len(group.Stations)
	}
	size := min(6.5, max(2.5, 0.2*s.width/math.Sqrt(float64(count+1))))
	taken := crowd{size: size, marks: map[[2]int][]Point{}}
	var marks recorder
	for i, group := range m.Groups {
		outlines := [...][]Point{nil, triangle, square, diamond}
		symbol := marker{
			outline: outlines[(i+i/len(palette))%len(outlines)], colour: palette[i%len(palette)], size: size,
		}
		switch {
		case group.Subject:
			symbol = marker{outline: triangle, colour: vermillion, size: 10}
		case group.Muted:
			symbol = marker{colour: grey, size: 0.7 * size}
		case group.Colour != 0:
			symbol = marker{colour: group.Colour, size: size}
		}
		for _, station := range group.Stations {
			at := fromCanvas(s.at(Point{unwrap(station.Position.Longitude), station.Position.Latitude}))
			if count > mostLinks {
				symbol.draw(&marks, at)
				continue
			}
			if at = taken.roomNear(at); symbol.outline == nil { // a rim parts the dot from its neighbours
				marker{colour: slate, size: symbol.size + 0.8}.draw(&s.recorder, at)
			}
			var one recorder
			if symbol.draw(&one, at); station.Link.Address != "" {
				one.shapes[0].Link = &station.Link
			}
			marks.shapes = append(marks.shapes, one.shapes[0])
		}
		if len(m.Groups) <= mapLegendLimit {
			symbol.size = 5.5
			s.explain(group.Name, func(r *recorder, at Point) { symbol.draw(r, at) })
		}
	}
	s.shapes = append(s.shapes, marks.shapes...)
}

// crowd is the marks drawn so far, in square cells of their own size.
type crowd struct {
	size  float64
	marks map[[2]int][]Point
}

// roomNear takes the nearest place at which a mark hides no other. It searches a sunflower's spiral, which is even.
func (c crowd) roomNear(wanted Point) Point {
	cell := func(p Point, east, north int) [2]int { return [2]int{int(p.X/c.size) + east, int(p.Y/c.size) + north} }
	const goldenAngle, tries = 2.39996, 60
next:
	for try := range tries {
		sin, cos := math.Sincos(goldenAngle * float64(try))
		reach := 0.3 * c.size * math.Sqrt(float64(try))
		at := Point{wanted.X + reach*cos, wanted.Y + reach*sin}
		for i := range 9 {
			for _, other := range c.marks[cell(at, i%3-1, i/3-1)] {
				if math.Hypot(other.X-at.X, other.Y-at.Y) < 0.7*c.size {
					continue next
				}
			}
		}
		c.marks[cell(at, 0, 0)] = append(c.marks[cell(at, 0, 0)], at)
		return at
	}
	return wanted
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
	perDegree, unit := degreeOfLatitude(units)
	distance := roundStep(30 / pointsPerDegree * perDegree)
	corner := fromCanvas(s.area.Min)
	left, y := corner.X+8, corner.Y+7
	right := left + distance/perDegree*pointsPerDegree
	s.add(Pen{Colour: ink, Width: 0.9}, []Point{{left, y + 3}, {left, y}, {right, y}, {right, y + 3}})
	s.label(Grouped(distance, decimalsOf(distance))+" "+unit, Point{right + 4, y - 1}, ink)
}
