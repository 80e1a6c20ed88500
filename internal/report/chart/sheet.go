package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// sheet is graph paper: gonum/plot draws its axes, and a chart then draws on
// it in the units of the data. Whatever falls outside the axes is clipped.
type sheet struct {
	recorder
	plot          *plot.Plot
	area          draw.Canvas
	width, height float64
	keys          []key
}

// newSheet draws axes and a grid, leaving headroom points free above them.
func newSheet(width, height, headroom float64, x, y axis) *sheet {
	s := &sheet{plot: plot.New(), width: width, height: height}
	s.plot.BackgroundColor = nil
	// gonum/plot makes room for a title at the mean of an axis's ends, which is near the top of a logarithmic one.
	// So it lays out a dot, which the title then replaces.
	const dot = "."
	title := shorten(y.title, height-headroom-10)
	if title != "" {
		y.title = dot
	}
	y.apply(&s.plot.Y, height-headroom-30)
	x.apply(&s.plot.X, width-50)
	s.plot.Y.Label.Padding, s.plot.X.Label.Padding = 3, 2
	whole := draw.Crop(draw.NewCanvas(&s.recorder, vg.Points(width), vg.Points(height)),
		1, -2, 3, vg.Points(-headroom-2))
	s.area = s.plot.DataCanvas(whole)
	s.plot.Draw(whole)
	axes := s.shapes
	for _, shape := range axes {
		if label := shape.Label; label != nil && label.Upright && label.Text == dot {
			label.Text = title
			label.At.Y = max(1, label.At.Y-(textWidth(title)-textWidth(dot))/2)
		}
	}
	s.shapes = nil
	grid := Pen{Colour: faint, Width: 0.5}
	for _, tick := range s.plot.Y.Tick.Marker.Ticks(0, 0) {
		if !tick.IsMinor() {
			s.horizontal(tick.Value, grid)
		}
	}
	for _, tick := range s.plot.X.Tick.Marker.Ticks(0, 0) {
		s.vertical(tick.Value, grid)
	}
	s.shapes = append(s.shapes, axes...)
	return s
}

func (a axis) apply(to *plot.Axis, length float64) {
	to.Min, to.Max, to.Padding = a.low, a.high, 0
	to.Label.Text = a.title
	letter(&to.Label.TextStyle, ink)
	letter(&to.Tick.Label, slate)
	to.LineStyle = draw.LineStyle{Color: grey, Width: 0.6}
	to.Tick.LineStyle, to.Tick.Length = to.LineStyle, 3
	to.Tick.Marker = plot.ConstantTicks(a.ticks(length))
	if a.logarithmic {
		to.Scale = logScale{}
	}
}

// logScale puts zero and below far under the axis, where plot.LogScale panics.
type logScale struct{}

func (logScale) Normalize(low, high, x float64) float64 {
	if x <= 0 {
		return -100
	}
	return plot.LogScale{}.Normalize(low, high, x)
}

func (s *sheet) at(p Point) vg.Point {
	return vg.Point{X: s.area.X(s.plot.X.Norm(p.X)), Y: s.area.Y(s.plot.Y.Norm(p.Y))}
}

func (s *sheet) place(points []Point) []vg.Point {
	placed := make([]vg.Point, 0, len(points))
	for _, p := range points {
		if at := s.at(p); !math.IsNaN(float64(at.X+at.Y)) && !math.IsInf(float64(at.X+at.Y), 0) {
			placed = append(placed, at)
		}
	}
	return placed
}

func (s *sheet) addPlaced(pen Pen, placed []vg.Point) {
	path := make([]Point, len(placed))
	for i, p := range placed {
		path[i] = fromCanvas(p)
	}
	if len(path) > 1 {
		s.add(pen, slices.Compact(path))
	}
}

func (s *sheet) line(pen Pen, points ...Point) {
	for _, part := range s.area.ClipLinesXY(s.place(points)) {
		s.addPlaced(pen, part)
	}
}

func (s *sheet) horizontal(y float64, pen Pen) {
	s.line(pen, Point{s.plot.X.Min, y}, Point{s.plot.X.Max, y})
}

func (s *sheet) vertical(x float64, pen Pen) {
	s.line(pen, Point{x, s.plot.Y.Min}, Point{x, s.plot.Y.Max})
}

func (s *sheet) fill(colour Colour, outline []Point) {
	if placed := s.place(outline); len(placed) > 2 {
		s.addPlaced(Pen{Colour: colour}, s.area.ClipPolygonXY(placed))
	}
}

// band shades the space between two lines, beneath everything drawn so far.
func (s *sheet) band(colour Colour, lower, upper []Point) {
	above := s.shapes
	s.shapes = nil
	s.fill(colour, append(reversed(lower), upper...))
	s.shapes = append(s.shapes, above...)
}

// marks draws a marker at each point, once where several would coincide, and
// names it in the legend if any was drawn.
func (s *sheet) marks(m marker, name string, points ...Point) {
	var centres []Point
	taken := make(map[Point]bool, len(points))
	for _, p := range s.place(points) {
		centre := fromCanvas(p)
		cell := Point{math.Round(centre.X * 4 / m.size), math.Round(centre.Y * 4 / m.size)}
		if s.area.Contains(p) && !taken[cell] {
			taken[cell] = true
			centres = append(centres, centre)
		}
	}
	m.draw(&s.recorder, centres...)
	if len(centres) > 0 {
		s.explain(name, func(r *recorder, at Point) { m.draw(r, at) })
	}
}

// centred writes a label about a position on the page.
func (s *sheet) centred(text string, x, y vg.Length, colour Colour) {
	s.label(text, fromCanvas(vg.Point{X: x - vg.Points(textWidth(text)/2), Y: y}), colour)
}
