package chart

// Locus is the L-kurtosis that a three-parameter law has at each L-skewness.
type Locus struct {
	Name   string
	Tau4   func(t3 float64) float64
	Chosen bool
}

// RatioDiagram is an L-moment ratio diagram. Its points are (L-skewness, L-kurtosis).
type RatioDiagram struct {
	Loci              []Locus
	Sites, Discordant []Point
	Average           Point
	// Ellipse outlines the confidence region of the average.
	Ellipse     []Point
	EllipseName string
}

// Draw implements Chart.
func (d RatioDiagram) Draw(width float64) Figure {
	var t3, t4 span
	for _, points := range [][]Point{d.Sites, d.Discordant, d.Ellipse, {d.Average}} {
		for _, p := range points {
			t3.include(p.X)
			t4.include(p.Y)
		}
	}
	t3.include(d.Average.X-0.1, d.Average.X+0.1)
	for _, locus := range d.Loci {
		t4.include(locus.Tau4(d.Average.X))
	}
	t3 = t3.padded(0.06)
	s := newSheet(width, max(0.44*width, 220), 0, linearAxis("L-skewness (dimensionless)", t3, roomAcross),
		linearAxis("L-kurtosis (dimensionless)", t4.padded(0.08), 1.3*roomUp))
	s.marks(marker{colour: grey, size: 3.6}, "Site", d.Sites...)
	s.marks(marker{outline: triangle, colour: ink, size: 5.5}, "Discordant site", d.Discordant...)
	for i, locus := range d.Loci {
		const steps = 40
		low, high := max(t3.low, -0.9), min(t3.high, 0.9)
		curve := make([]Point, steps+1)
		for j := range curve {
			x := low + (high-low)*float64(j)/steps
			curve[j] = Point{x, locus.Tau4(x)}
		}
		// Laws differ by dash, since colours stand for methods.
		pen := Pen{Colour: slate, Width: 0.9, Dash: dashes[i%len(dashes)]}
		if locus.Chosen {
			pen.Colour, pen.Width = ink, 1.7
		}
		s.line(pen, curve...)
		s.explainLine(locus.Name, pen)
	}
	if len(d.Ellipse) > 0 {
		pen := Pen{Colour: vermillion, Width: 1.2}
		s.line(pen, d.Ellipse...)
		s.explainLine(d.EllipseName, pen)
	}
	s.marks(marker{outline: diamond, colour: vermillion, size: 6.5}, "Regional average", d.Average)
	return s.figure()
}
