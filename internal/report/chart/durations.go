package chart

import (
	"slices"

	"gonum.org/v1/plot"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Line is a named row of points. The lines of a chart take their colours in turn.
type Line struct {
	Name   string
	Points []Point
}

// Lines is some lines on logarithmic paper, such as depths against duration.
type Lines struct {
	// Across and Title name the horizontal and the vertical axis.
	Across, Title string
	// Percent makes the horizontal axis probability paper, in percent.
	Percent bool
	// Linear makes both axes even.
	Linear bool
	Lines  []Line
	// Observed are drawn as dots.
	Observed Line
}

// Draw implements Chart.
func (c Lines) Draw(width float64) Figure {
	var across, values span
	placed := func(line Line) (points []Point) {
		for _, p := range line.Points {
			if c.Percent {
				p.X = -normalScore(gauge.AEP(p.X / 100))
			}
			across.include(p.X)
			if c.Linear {
				values.include(p.Y)
			} else {
				values.includePositive(p.Y)
			}
			points = append(points, p)
		}
		return points
	}
	observed, lines := placed(c.Observed), make([][]Point, len(c.Lines))
	for i, line := range c.Lines {
		lines[i] = placed(line)
	}
	x := logAxis(c.Across, across)
	y := logAxis(c.Title, values)
	switch {
	case c.Linear:
		x, y = linearAxis(c.Across, across, roomAcross), linearAxis(c.Title, values.padded(0.03), roomUp)
	case c.Percent:
		x = percentAxis(c.Across, across.padded(0.015))
	default:
		ticks := x.ticks
		x.ticks = func(length float64) []plot.Tick { return slices.DeleteFunc(ticks(length/2), plot.Tick.IsMinor) }
	}
	s := newSheet(width, max(0.45*width, 200), 4, x, y)
	for i, points := range lines {
		pen := Pen{Colour: palette[i%len(palette)], Width: 1.3, Dash: dashes[i/len(palette)%len(dashes)]}
		s.line(pen, points...)
		s.explainLine(c.Lines[i].Name, pen)
	}
	s.marks(kinds[Gauged].marker, c.Observed.Name, observed...)
	return s.figure()
}

// percentAxis is probability paper on which the percentages rise to the right.
func percentAxis(title string, scores span) axis {
	return axis{span: scores, title: title, ticks: func(length float64) []plot.Tick {
		percents := []float64{50, 10, 90, 1, 99, 0.1, 99.9, 20, 80, 2, 98, 5, 95}
		return spaced(scores, length, percents, func(percent float64) float64 { return 1 - percent/100 })
	}}
}
