package chart

// marker is the symbol for one kind of point.
type marker struct {
	outline []Point // about the origin, a unit across; nil for a circle
	colour  Colour
	size    float64
	hollow  bool
}

var (
	triangle = []Point{{0, 0.62}, {0.6, -0.42}, {-0.6, -0.42}, {0, 0.62}}
	diamond  = []Point{{0, 0.65}, {0.65, 0}, {0, -0.65}, {-0.65, 0}, {0, 0.65}}
	square   = []Point{{-0.45, 0.45}, {0.45, 0.45}, {0.45, -0.45}, {-0.45, -0.45}, {-0.45, 0.45}}
	cross    = []Point{{-0.4, -0.4}, {0.4, 0.4}, {0, 0}, {-0.4, 0.4}, {0.4, -0.4}}
)

func (m marker) draw(r *recorder, centres ...Point) {
	if m.outline == nil {
		for _, centre := range centres {
			r.add(Pen{Colour: m.colour, Width: m.size}, []Point{centre})
		}
		if m.hollow {
			marker{colour: white, size: m.size - 1.6}.draw(r, centres...)
		}
		return
	}
	pen := Pen{Colour: m.colour}
	if m.hollow {
		pen.Width = 0.9
	}
	for _, centre := range centres {
		path := make([]Point, len(m.outline))
		for i, p := range m.outline {
			path[i] = Point{centre.X + m.size*p.X, centre.Y + m.size*p.Y}
		}
		r.add(pen, path)
	}
}

// key is one entry of a legend.
type key struct {
	name   string
	sample func(r *recorder, at Point)
}

const sampleWidth = 16

func (s *sheet) explain(name string, sample func(*recorder, Point)) {
	for _, k := range s.keys {
		if k.name == name {
			return
		}
	}
	if name != "" {
		s.keys = append(s.keys, key{name, sample})
	}
}

func (s *sheet) explainLine(name string, pen Pen) {
	s.explain(name, func(r *recorder, at Point) {
		r.add(pen, []Point{{at.X - sampleWidth/2 + 1, at.Y}, {at.X + sampleWidth/2 - 1, at.Y}})
	})
}

func (s *sheet) explainBand(name string, colour Colour) {
	s.explain(name, func(r *recorder, at Point) { marker{outline: square, colour: colour, size: 10}.draw(r, at) })
}

// figure sets the legend in rows under the axes and returns the whole.
func (s *sheet) figure() Figure {
	const rowHeight, gap = 12.5, 10
	left := s.area.Min.X.Points()
	if s.width < 300 {
		left = 2
	}
	x, depth := s.width, 0.0
	for _, k := range s.keys {
		name := shorten(k.name, s.width-left-sampleWidth-6)
		length := sampleWidth + 3 + textWidth(name)
		if x+length > s.width {
			x, depth = left, depth+rowHeight
		}
		k.sample(&s.recorder, Point{x + sampleWidth/2, 3.8 - depth})
		s.label(name, Point{x + sampleWidth + 3, 1 - depth}, ink)
		x += length + gap
	}
	if depth > 0 {
		depth += 2
	}
	for _, shape := range s.shapes {
		if label := shape.Label; label != nil {
			label.At.Y += depth
			if !label.Upright { // one at the end of an axis may overhang
				label.At.X = max(0, min(label.At.X, s.width-textWidth(label.Text)))
			}
		}
		for _, path := range shape.Paths {
			for i := range path {
				path[i].Y += depth
			}
		}
	}
	return Figure{Width: s.width, Height: s.height + depth, Shapes: s.shapes}
}
