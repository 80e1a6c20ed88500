package chart

import (
	"cmp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Kind says how an observation enters the analysis.
type Kind int

// The kinds of observation.
const (
	Gauged Kind = iota
	LowOutlier
	Historic
	// Censored is a flood known only to lie in a range.
	Censored
	LeftOut
	// Pooled is a value from one of the many sites of a region.
	Pooled
)

var kinds = [...]struct {
	name   string
	marker marker
}{
	Gauged:     {"Annual maximum", marker{colour: ink, size: 3.2}},
	LowOutlier: {"Low outlier", marker{colour: slate, size: 4.2, hollow: true}},
	Historic:   {"Historic peak", marker{outline: triangle, colour: ink, size: 6.5}},
	Censored:   {"Known only as a range", marker{outline: square, colour: ink, size: 4, hollow: true}},
	LeftOut:    {"Left out", marker{outline: cross, colour: slate, size: 4.5, hollow: true}},
	Pooled:     {"Gauges’ scaled values", marker{colour: grey, size: 1.8}},
}

// Magnitude is the size of an observed flood. Low and High bound a flood that
// is known only as a range; High is +Inf where it has no upper bound.
type Magnitude struct {
	Kind      Kind
	Value     float64
	Low, High float64
}

// observations draws magnitudes at their places along the horizontal axis.
func (s *sheet) observations(count int, item func(i int) (x float64, m Magnitude)) {
	var points [len(kinds)][]Point
	for i := range count {
		x, m := item(i)
		points[m.Kind] = append(points[m.Kind], Point{x, m.Value})
		if m.High > m.Low {
			s.line(Pen{Colour: ink, Width: 0.8}, Point{x, max(m.Low, s.plot.Y.Min)},
				Point{x, min(m.High, s.plot.Y.Max)})
		}
	}
	for kind, style := range kinds {
		s.marks(style.marker, style.name, points[kind]...)
	}
}

// Observation is a flood at its plotting position.
type Observation struct {
	AEP gauge.AEP
	Magnitude
}

// Curve is a fitted frequency curve.
type Curve struct {
	Name      string
	Colour    Colour
	Quantiles []gauge.Quantile
	// Band names the curve's interval. A curve with one is drawn heavier.
	Band string
}

// Level is a threshold marked across a plot. Its Kind is LowOutlier for the
// low-outlier threshold and Historic for a perception threshold.
type Level struct {
	Kind  Kind
	Value float64
}

func (s *sheet) level(l Level, from, to float64) {
	name, pen := "Low-outlier threshold", Pen{Colour: slate, Width: 0.8, Dash: dashed}
	if l.Kind == Historic {
		name, pen = "Perception threshold", Pen{Colour: ink, Width: 1, Dash: dotted}
	}
	if l.Value >= s.plot.Y.Min && l.Value <= s.plot.Y.Max {
		s.line(pen, Point{from, l.Value}, Point{to, l.Value})
		s.explainLine(name, pen)
	}
}

// Frequency is a frequency plot on normal probability paper.
type Frequency struct {
	Title        string // of the vertical axis, with its unit
	Linear       bool   // the vertical axis is logarithmic otherwise
	Curves       []Curve
	Observations []Observation
	Levels       []Level
	// Low leaves room for an answer above the plot.
	Low bool
	// OneIn heads the upper axis as odds, and not as years.
	OneIn bool
}

// Draw implements Chart.
func (f Frequency) Draw(width float64) Figure {
	scores, values := f.spans()
	y, height := logAxis(f.Title, values), 0.54*width
	if f.Linear {
		y, height = linearAxis(f.Title, values.fromZero(), roomUp), 0.48*width
	}
	if f.Low {
		height = 0.46 * width
	}
	s := newSheet(width, max(height, 230), 24, probabilityAxis(scores), y)
	for _, tick := range returnPeriodTicks(scores, s.area.Size().X.Points()) {
		s.centred(tick.Label, s.at(Point{tick.Value, y.high}).X, s.area.Max.Y+4, slate)
	}
	s.centred(map[bool]string{false: "Return period (years)", true: "AEP (1 in)"}[f.OneIn], s.area.X(0.72),
		s.area.Max.Y+16, ink)

	observe := func() {
		s.observations(len(f.Observations), func(i int) (float64, Magnitude) {
			return normalScore(f.Observations[i].AEP), f.Observations[i].Magnitude
		})
	}
	pooled := len(f.Observations) > 0 && f.Observations[0].Kind == Pooled
	if pooled {
		observe()
	}
	s.curves(f.Curves)
	for _, level := range f.Levels {
		s.level(level, scores.low, scores.high)
	}
	if !pooled {
		observe()
	}
	return s.figure()
}

// spans frames the observations and the rare end of the curves.
func (f Frequency) spans() (scores, values span) {
	scores.include(normalScore(0.9), normalScore(0.01))
	for _, o := range f.Observations {
		if o.Value > 0 || f.Linear {
			scores.include(normalScore(o.AEP))
			values.includePositive(o.Value, o.High)
		}
	}
	for _, level := range f.Levels {
		values.includePositive(level.Value)
	}
	for _, curve := range f.Curves {
		for _, q := range curve.Quantiles {
			if q.AEP <= 0.5 {
				scores.include(normalScore(q.AEP))
				values.includePositive(q.Value)
				if curve.Band != "" && q.HasInterval {
					values.includePositive(min(q.Upper, 2.5*q.Value))
				}
			}
		}
	}
	return scores.padded(0.015), values
}

func (s *sheet) curves(curves []Curve) {
	uses := map[Colour]int{}
	var strokes []func()
	fromZero := s.plot.Y.Min == 0
	for _, curve := range curves {
		var line, lower, upper []Point
		byScore := func(a, b gauge.Quantile) int { return cmp.Compare(b.AEP, a.AEP) }
		for _, q := range slices.SortedFunc(slices.Values(curve.Quantiles), byScore) {
			// A curve that is not fitted to the smallest floods may dive there, and says nothing by it.
			if q.AEP > 0.5 && (curve.Band == "" || q.Value < s.plot.Y.Min) || q.AEP > 0.8 && !fromZero {
				continue
			}
			x := normalScore(q.AEP)
			line = append(line, Point{x, q.Value})
			if q.HasInterval {
				lower, upper = append(lower, Point{x, q.Lower}), append(upper, Point{x, q.Upper})
			}
		}
		// Methods that share a colour are told apart by their dashes.
		pen := Pen{Colour: curve.Colour, Width: 1, Dash: dashes[uses[curve.Colour]%len(dashes)]}
		uses[curve.Colour]++
		if curve.Band != "" {
			pen.Width = 2
		}
		strokes = append(strokes, func() { s.line(pen, line...) })
		s.explainLine(curve.Name, pen)
		if curve.Band != "" && len(lower) > 1 {
			s.band(curve.Colour.tint(), lower, upper)
			s.explainBand(curve.Band, curve.Colour.tint())
		}
	}
	for _, stroke := range slices.Backward(strokes) { // the first ends on top
		stroke()
	}
}
