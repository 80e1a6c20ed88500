package report

import (
	"fmt"
	"html/template"

	"github.com/freshet-hydro/freshet/internal/report/chart"
)

// The widths at which charts are laid out, in points.
const (
	fullWidth  = 504
	halfWidth  = 244
	phoneWidth = 250
)

// figure is a chart in its place on a page.
type figure struct {
	id      string
	chart   chart.Chart
	drawing chart.Figure
}

// svg returns the figure for a browser. A wide chart comes with a second layout
// for phones, since shrinking it would make its labels unreadable.
func (f *figure) svg(description string) template.HTML {
	if f.drawing.Width <= phoneWidth {
		return template.HTML(fmt.Sprintf(`<div class="chart">%s</div>`, f.drawing.SVG(description)))
	}
	narrow := f.chart.Draw(phoneWidth)
	const mostLinks = 300 // more marks than this are too small to tap
	if len(narrow.Shapes) > mostLinks {
		for i := range narrow.Shapes {
			narrow.Shapes[i].Link = nil
		}
	}
	return template.HTML(fmt.Sprintf(`<div class="chart wide">%s</div><div class="chart narrow">%s</div>`,
		f.drawing.SVG(description), narrow.SVG(description)))
}

// placeholder holds the figure's room in a PDF, for paintFigure to fill.
func (f *figure) placeholder() template.HTML {
	return template.HTML(fmt.Sprintf(`<div id="%s" style="width:%gpt;height:%.1fpt"></div>`,
		f.id, f.drawing.Width, f.drawing.Height))
}
