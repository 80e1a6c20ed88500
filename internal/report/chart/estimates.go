package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Estimate is a value that may have an interval.
type Estimate struct {
	Value, Lower, Upper float64
	HasInterval         bool
}

// ComparisonRow is one row of a Comparison.
type ComparisonRow struct {
	Name   string
	Colour Colour
	Estimate
	// Ruled draws the row's value across the others.
	Ruled bool
}

// Comparison sets estimates of one quantity under one another, with their intervals.
type Comparison struct {
	Title string // of the horizontal axis, with its unit
	Rows  []ComparisonRow
	// Ideal, if set, is ruled across the rows.
	Ideal *float64
}

// Draw implements Chart.
func (c Comparison) Draw(width float64) Figure {
	var values, all span
	for _, row := range c.Rows {
		values.include(row.Value)
		all.include(row.Value)
		if row.HasInterval {
			all.include(row.Lower, row.Upper)
		}
	}
	if c.Ideal != nil {
		values.include(*c.Ideal)
		all.include(*c.Ideal)
	}
	if values.low > 0 {
		// One wild bound runs off the plot rather than squeeze the rest.
		all.high = min(all.high, 4*values.high)
	}
	rows := axis{span: span{0.6 - float64(max(1, len(c.Rows))),
		0.8, true}, ticks: func(float64) []plot.Tick { return nil }}
	s := newSheet(width, 32+19*float64(len(c.Rows)), 0, linearAxis(c.Title, all.padded(0.04), roomAcross), rows)
	if c.Ideal != nil {
		s.vertical(*c.Ideal, Pen{Colour: slate, Width: 0.8, Dash: dashed})
	}
	for _, row := range c.Rows {
		if row.Ruled {
			s.vertical(row.Value, Pen{Colour: row.Colour, Width: 0.6, Dash: dotted})
		}
	}
	for i, row := range c.Rows {
		y := -float64(i)
		if row.HasInterval {
			s.line(Pen{Colour: row.Colour, Width: 1.6}, Point{row.Lower, y}, Point{row.Upper, y})
		}
		s.marks(marker{colour: row.Colour, size: 5.5}, "", Point{row.Value, y})
		// The name stands over its interval, which leaves a phone room for both.
		name := shorten(row.Name, s.area.Size().X.Points()-6)
		at, half := s.at(Point{row.Value, y}), vg.Points(textWidth(name)/2)
		s.centred(name, min(max(at.X, s.area.Min.X+half+3), s.area.Max.X-half), at.Y+5, ink)
	}
	return s.figure()
}

// Trial is a statistic at one trial threshold.
type Trial struct {
	Threshold float64
	Estimate
}

// Diagnostic shows how a statistic moves with the threshold.
type Diagnostic struct {
	ThresholdTitle, Title string
	Trials                []Trial // by rising threshold
	Chosen                float64
}

// Draw implements Chart.
func (d Diagnostic) Draw(width float64) Figure {
	var thresholds, values span
	var line, lower, upper []Point
	thresholds.include(d.Chosen)
	for _, trial := range d.Trials {
		thresholds.include(trial.Threshold)
		values.include(trial.Value)
		line = append(line, Point{trial.Threshold, trial.Value})
		if trial.HasInterval {
			values.include(trial.Lower, trial.Upper)
			lower, upper = append(lower, Point{trial.Threshold, trial.Lower}),
				append(upper, Point{trial.Threshold, trial.Upper})
		}
	}
	s := newSheet(width, 130, 0, linearAxis(d.ThresholdTitle, thresholds.padded(0.03), 34),
		linearAxis(d.Title, values.padded(0.05), 16))
	s.line(Pen{Colour: ink, Width: 1.1}, line...)
	s.vertical(d.Chosen, Pen{Colour: vermillion, Width: 0.9, Dash: dashed})
	s.band(slate.tint(), lower, upper)
	return s.figure()
}
