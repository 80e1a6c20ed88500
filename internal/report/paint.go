package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/carlos7ags/folio/font"
	"github.com/carlos7ags/folio/layout"

	"github.com/freshet-hydro/freshet/internal/report/chart"
)

// paintFigure draws a chart straight into a PDF page, with its lower left
// corner at x, y. Going through SVG would be slower, and folio sets the text of
// an SVG in fonts that it does not embed.
func paintFigure(page *layout.PageResult, drawing chart.Figure, x, y float64, typeface *font.EmbeddedFont) {
	resource := fontResource(page, typeface)
	// The operators are those of ISO 32000, in tenths of a point.
	ops := fmt.Appendf(nil, "q 0.1 0 0 0.1 %.2f %.2f cm 1 J 1 j\n", x, y)
	op := func(operator string, operands ...float64) {
		for _, operand := range operands {
			ops = append(strconv.AppendInt(ops, int64(math.Round(10*operand)), 10), ' ')
		}
		ops = append(append(ops, operator...), '\n')
	}
	for _, shape := range drawing.Shapes {
		pen := shape.Pen
		r, g, b := pen.Colour.RGB()
		ops = fmt.Appendf(ops, "%.3f %.3f %.3f ", float64(r)/255, float64(g)/255, float64(b)/255)
		if label := shape.Label; label != nil {
			direction := "1 0 0 1"
			if label.Upright {
				direction = "0 1 -1 0"
			}
			ops = fmt.Appendf(ops, "rg BT /%s %d Tf %s ", resource, 10*chart.TextSize, direction)
			op("Tm", label.At.X, label.At.Y)
			ops = fmt.Appendf(ops, "<%X> Tj ET\n", typeface.EncodeString(label.Text))
			continue
		}
		finish := "S"
		if pen.Width == 0 {
			op("rg")
			finish = "f"
		} else {
			op("RG")
			op("w [", pen.Width)
			if pen.Dash.On > 0 {
				op("", pen.Dash.On, pen.Dash.Off)
			}
			op("] 0 d")
		}
		for _, path := range shape.Paths {
			op("m", path[0].X, path[0].Y)
			if len(path) == 1 { // some viewers drop a line of no length
				op("l", path[0].X+0.1, path[0].Y)
			}
			for _, point := range path[1:] {
				op("l", point.X, point.Y)
			}
		}
		op(finish)
	}
	page.Stream.AppendBytes(append(ops, 'Q'))
}

func fontResource(page *layout.PageResult, typeface *font.EmbeddedFont) string {
	for _, entry := range page.Fonts {
		if entry.Embedded == typeface {
			return entry.Name
		}
	}
	name := fmt.Sprintf("F%d", len(page.Fonts)+1)
	page.Fonts = append(page.Fonts, layout.FontEntry{Name: name, Embedded: typeface})
	return name
}
