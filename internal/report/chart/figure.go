// Package chart draws results. A chart lays itself out at any width as a
// Figure: a list of opaque vector shapes that becomes SVG here and PDF in the
// report. It computes no statistics.
package chart

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Chart is anything that can be drawn.
type Chart interface {
	// Draw lays the chart out at a width in points. The height follows.
	Draw(width float64) Figure
}

// Figure is a finished drawing, in points from its lower left corner.
type Figure struct {
	Width, Height float64
	Shapes        []Shape
}

// Point is a position, in a chart's own units or in a Figure's points.
type Point struct{ X, Y float64 }

// Shape is a label, or some paths in one pen. Lines have round ends, so a path
// of one point is a dot. A pen without width fills its paths.
type Shape struct {
	Pen   Pen
	Paths [][]Point
	Label *Label
	Link  *Link
}

// Label is one line of Liberation Sans at TextSize, starting at a point.
type Label struct {
	Text    string
	At      Point
	Upright bool // reads from bottom to top
}

// Link makes a shape lead to a page.
type Link struct{ Address, Title string }

// recorder is a gonum/plot canvas that keeps what is drawn on it. Neighbouring
// shapes in one pen are merged, which is what keeps a figure small.
type recorder struct {
	shapes []Shape
	state  recorderState
	saved  []recorderState
}

type recorderState struct {
	pen     Pen
	upright bool
}

func (r *recorder) add(pen Pen, path []Point) {
	if n := len(r.shapes); n > 0 {
		if last := &r.shapes[n-1]; last.Label == nil && last.Link == nil && last.Pen == pen {
			last.Paths = append(last.Paths, path)
			return
		}
	}
	r.shapes = append(r.shapes, Shape{Pen: pen, Paths: [][]Point{path}})
}

func (r *recorder) label(text string, at Point, colour Colour) {
	r.shapes = append(r.shapes, Shape{Pen: Pen{Colour: colour}, Label: &Label{Text: text, At: at}})
}

func (r *recorder) SetLineWidth(width vg.Length) { r.state.pen.Width = width.Points() }

func (r *recorder) SetColor(c color.Color) {
	red, green, blue, _ := c.RGBA()
	r.state.pen.Colour = Colour(red>>8<<16 | green>>8<<8 | blue>>8)
}

func (r *recorder) Push() { r.saved = append(r.saved, r.state) }

func (r *recorder) Pop() {
	last := len(r.saved) - 1
	r.state, r.saved = r.saved[last], r.saved[:last]
}

// Rotate is called only for the title of a vertical axis.
func (r *recorder) Rotate(float64) { r.state.upright = true }

func (r *recorder) Stroke(path vg.Path) { r.add(r.state.pen, corners(path)) }

func (r *recorder) Fill(path vg.Path) { r.add(Pen{Colour: r.state.pen.Colour}, corners(path)) }

func (r *recorder) FillString(_ font.Face, at vg.Point, text string) {
	if r.state.upright {
		at = vg.Point{X: -at.Y, Y: at.X}
	}
	r.label(text, fromCanvas(at), r.state.pen.Colour)
	r.shapes[len(r.shapes)-1].Label.Upright = r.state.upright
}

// Axes use none of the rest of the canvas.

func (*recorder) SetLineDash([]vg.Length, vg.Length)  {}
func (*recorder) Translate(vg.Point)                  {}
func (*recorder) Scale(float64, float64)              {}
func (*recorder) DrawImage(vg.Rectangle, image.Image) {}

func corners(path vg.Path) []Point {
	points := make([]Point, 0, len(path))
	for _, step := range path {
		if step.Type != vg.CloseComp {
			points = append(points, fromCanvas(step.Pos))
		}
	}
	return points
}

// fromCanvas rounds to a tenth of a point, which no eye or printer resolves.
func fromCanvas(p vg.Point) Point {
	return Point{math.Round(p.X.Points()*10) / 10, math.Round(p.Y.Points()*10) / 10}
}

func reversed(points []Point) []Point {
	points = slices.Clone(points)
	slices.Reverse(points)
	return points
}
