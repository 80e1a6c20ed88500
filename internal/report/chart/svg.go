package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"
)

// firstWide is where the scripts of East Asia start, whose widths textWidth does not know.
const firstWide = 0x2e80

// SVG returns the figure as an element for a page, or a file of its own. The
// description stands in for it in a screen reader.
func (f Figure) SVG(description string) []byte {
	// Whole tenths of a point make the shortest numbers.
	tenths := func(v float64) int { return int(math.Round(10 * v)) }
	var b bytes.Buffer
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" role="group" aria-label="%s" `+
		`font-family="Liberation Sans,Arial,Helvetica,sans-serif" font-size="%d" `+
		`fill="none" stroke-linecap="round" stroke-linejoin="round">`,
		tenths(f.Width), tenths(f.Height), html.EscapeString(description), tenths(TextSize))
	number := func(n int) {
		if n >= 0 && b.Bytes()[b.Len()-1] <= '9' && b.Bytes()[b.Len()-1] >= '0' {
			b.WriteByte(' ')
		}
		b.Write(strconv.AppendInt(b.AvailableBuffer(), int64(n), 10))
	}
	for _, shape := range f.Shapes {
		pen := shape.Pen
		if label := shape.Label; label != nil {
			x, y := tenths(label.At.X), tenths(f.Height-label.At.Y)
			fmt.Fprintf(&b, `<text x="%d" y="%d" fill="%s"`, x, y, pen.Colour)
			// A label keeps to its room in a browser that has none of those fonts.
			if len(label.Text) > 5 && !strings.ContainsFunc(label.Text, func(r rune) bool { return r >= firstWide }) {
				fmt.Fprintf(&b, ` textLength="%d" lengthAdjust="spacingAndGlyphs"`, tenths(textWidth(label.Text)))
			}
			if label.Upright {
				fmt.Fprintf(&b, ` transform="rotate(-90 %d %d)"`, x, y)
			}
			fmt.Fprintf(&b, `>%s</text>`, html.EscapeString(label.Text))
			continue
		}
		if link := shape.Link; link != nil { // a table has the same links for the keyboard
			fmt.Fprintf(&b, `<a href="%s" tabindex="-1"><title>%s</title>`,
				html.EscapeString(link.Address), html.EscapeString(link.Title))
		}
		if pen.Width == 0 {
			fmt.Fprintf(&b, `<path fill="%s"`, pen.Colour)
		} else {
			fmt.Fprintf(&b, `<path stroke="%s" stroke-width="%d"`, pen.Colour, tenths(pen.Width))
		}
		if pen.Dash != solid {
			fmt.Fprintf(&b, ` stroke-dasharray="%d %d"`, tenths(pen.Dash.On), tenths(pen.Dash.Off))
		}
		b.WriteString(` d="`)
		var atX, atY int
		for _, path := range shape.Paths {
			for i, point := range path {
				if i < 2 {
					b.WriteByte("ml"[i])
				}
				x, y := tenths(point.X), tenths(f.Height-point.Y)
				number(x - atX)
				number(y - atY)
				atX, atY = x, y
			}
			if len(path) == 1 {
				b.WriteString("h0")
			}
		}
		b.WriteString(`"/>`)
		if shape.Link != nil {
			b.WriteString(`</a>`)
		}
	}
	b.WriteString(`</svg>`)
	return b.Bytes()
}
