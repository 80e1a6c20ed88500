package chart

import (
	"math"
	"strconv"
	"strings"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// TextSize is the size of every label, in points.
const TextSize = 8

var (
	typeface = font.Font{Typeface: "Liberation", Variant: "Sans", Size: TextSize}
	face     = sync.OnceValue(func() font.Face { return font.DefaultCache.Lookup(typeface, TextSize) })
	extents  = sync.OnceValue(func() font.Extents { f := face(); return f.Extents() })
	advances sync.Map // rune to float64
)

// textWidth adds up remembered advances. Measuring each label afresh would
// cost more than all the rest of a chart.
func textWidth(label string) float64 {
	var width float64
	for _, r := range label {
		advance, known := advances.Load(r)
		if !known {
			f := face()
			advance = f.Width(string(r)).Points()
			advances.Store(r, advance)
		}
		width += advance.(float64)
	}
	return width
}

// shorten cuts a label to fit a width.
func shorten(label string, width float64) string {
	if textWidth(label) <= width {
		return label
	}
	width -= textWidth("…")
	for i, r := range label {
		if width -= textWidth(string(r)); width < 0 {
			return label[:i] + "…"
		}
	}
	return label
}

// textHandler is gonum/plot's plain text with the quicker measure.
type textHandler struct{ text.Handler }

func (textHandler) Extents(font.Font) font.Extents { return extents() }

func (textHandler) Box(label string, _ font.Font) (width, height, depth vg.Length) {
	return vg.Points(textWidth(label)), extents().Ascent, extents().Descent
}

func (textHandler) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	if style.Rotation != 0 {
		c.Rotate(style.Rotation)
		at = vg.Point{X: at.Y, Y: -at.X}
	}
	at.X += vg.Length(float64(style.XAlign) * textWidth(label))
	at.Y += style.Height(label)*vg.Length(style.YAlign) - extents().Ascent + TextSize
	if style.YAlign == text.YTop { // clear of the tick above
		at.Y -= 2
	}
	c.FillString(font.Face{}, at, label)
}

func letter(style *text.Style, colour Colour) {
	style.Font, style.Color, style.Handler = typeface, colour, textHandler{plot.DefaultTextHandler}
}

// Grouped writes a number with a fixed count of decimals, commas between
// thousands and a true minus sign.
func Grouped(value float64, decimals int) string {
	digits := strconv.FormatFloat(math.Abs(value), 'f', decimals, 64)
	whole, _, _ := strings.Cut(digits, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if value < 0 && strings.ContainsAny(digits, "123456789") {
		return "−" + digits
	}
	return digits
}
