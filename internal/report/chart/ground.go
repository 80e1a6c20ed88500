package chart

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/report/basemap"
)

const (
	sea  Colour = 0xd6e7f2
	soil Colour = 0xf8f7f2
)

var groundPens = [...]Pen{
	basemap.Land: {Colour: soil}, basemap.Lakes: {Colour: sea}, basemap.Islands: {Colour: soil},
	basemap.Shores: {Colour: 0x86aecb, Width: 0.5}, basemap.Rivers: {Colour: 0x86b7dc, Width: 0.7},
	basemap.States: {Colour: 0xb9b4aa, Width: 0.5}, basemap.Borders: {Colour: 0x857f75, Width: 0.8},
}

func window(east, north span) orb.Bound {
	return orb.Bound{Min: orb.Point{east.low, north.low}, Max: orb.Point{east.high, north.high}}
}

// ground paints the Earth over a sheet whose axes are degrees, and frames it.
func (s *sheet) ground() {
	x, y := s.plot.X, s.plot.Y
	frame := []Point{{x.Min, y.Min}, {x.Max, y.Min}, {x.Max, y.Max}, {x.Min, y.Max}, {x.Min, y.Min}}
	s.addPlaced(Pen{Colour: sea}, s.place(frame))
	const finest = 0.35 // points
	earth := basemap.Within(window(span{low: x.Min, high: x.Max}, span{low: y.Min, high: y.Max}),
		finest*(y.Max-y.Min)/s.area.Size().Y.Points())
	for layer, lines := range earth.Layers {
		for _, line := range lines {
			points := make([]Point, len(line))
			for i, p := range line {
				points[i] = Point{p[0], p[1]}
			}
			s.addPlaced(groundPens[layer], s.place(points))
		}
	}
	s.addPlaced(Pen{Colour: grey, Width: 0.6}, s.place(frame))

	var written []orb.Bound
	inner := orb.Bound{Max: orb.Point{s.area.Max.X.Points(), s.area.Max.Y.Points()}}
	inner.Min = orb.Point{s.area.Min.X.Points(), s.area.Min.Y.Points()}
	for _, name := range earth.Names {
		at, half := s.at(Point{name.At[0], name.At[1]}), textWidth(name.Text)/2+3
		box := window(span{low: at.X.Points() - half, high: at.X.Points() + half},
			span{low: at.Y.Points() - 7, high: at.Y.Points() + 7})
		if inner.Union(box) == inner && !slices.ContainsFunc(written, box.Intersects) {
			written = append(written, box)
			s.centred(name.Text, at.X, at.Y-3, groundPens[basemap.Borders].Colour)
		}
	}
}

// Terrain is what a script needs to draw the ground under a map's stations, and around them.
type Terrain struct {
	basemap.Packed
	Steps int `json:"steps"`
	// Home holds the stations, and Limit the terrain: west, south, east, north.
	Home  [4]float64 `json:"home"`
	Limit [4]float64 `json:"limit"`
	Sea   string     `json:"sea"`
	// Colours and Widths are those of the layers. A layer without width is filled.
	Colours []string  `json:"colours"`
	Widths  []float64 `json:"widths"`
	// Unit is that of the scale bar, and PerDegree how many make a degree of latitude.
	Unit      string  `json:"unit"`
	PerDegree float64 `json:"perDegree"`
}

// Terrain returns the ground in enough detail to zoom in on.
func (m Map) Terrain() Terrain {
	east, north := m.extent()
	reach := max(east.high-east.low, north.high-north.low, 6)
	around := window(east.widened(min(2.6*reach, 420)), north.widened(2.2*reach))
	t := Terrain{
		Packed: basemap.Within(around, math.Min(reach/8000, 0.03)).Pack(), Steps: basemap.StepsPerDegree,
		Home:  [4]float64{east.low, north.low, east.high, north.high},
		Limit: [4]float64{around.Left(), around.Bottom(), around.Right(), around.Top()}, Sea: sea.String(),
	}
	for _, pen := range groundPens {
		t.Colours, t.Widths = append(t.Colours, pen.Colour.String()), append(t.Widths, pen.Width)
	}
	t.PerDegree, t.Unit = degreeOfLatitude(m.Units)
	return t
}

func degreeOfLatitude(units gauge.System) (length float64, unit string) {
	if units == gauge.SI {
		return 111.19, "km"
	}
	return 69.09, "mi"
}
