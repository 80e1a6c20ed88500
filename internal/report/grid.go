package report

import (
	"slices"

	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

// grid is a table of estimates with a column for each return period.
type grid struct {
	Corner  string
	Columns []string
	Rows    []gridRow
}

// gridRow has a nil cell where there is no estimate.
type gridRow struct {
	Name  string
	Cells []*store.ReportCell
}

// grids sets out cells in as many tables as the width of a page needs.
func grids(corner string, cells []store.ReportCell, row func(store.ReportCell) string) []grid {
	return gridsAcross(corner, "-year", 8, cells, row)
}

func gridsAcross(
	corner, suffix string, most int, cells []store.ReportCell, row func(store.ReportCell) string,
) (tables []grid) {
	var periods []float64
	for _, cell := range cells {
		periods = append(periods, cell.Period)
	}
	slices.Sort(periods)
	for columns := range slices.Chunk(slices.Compact(periods), most) {
		table := grid{Corner: corner}
		for _, period := range columns {
			table.Columns = append(table.Columns, short(period)+suffix)
		}
		names := distinctNames(cells, row)
		for _, name := range names {
			table.Rows = append(table.Rows, gridRow{name, make([]*store.ReportCell, len(columns))})
		}
		for _, cell := range cells {
			if column := slices.Index(columns, cell.Period); column >= 0 {
				table.Rows[slices.Index(names, row(cell))].Cells[column] = &cell
			}
		}
		tables = append(tables, table)
	}
	return tables
}

func family(c store.ReportCell) string { return c.Family }

func named(family string, cells []store.ReportCell) []store.ReportCell {
	cells = slices.Clone(cells)
	for i := range cells {
		cells[i].Family = family
	}
	return cells
}

// others returns the second figure of each cell that has one.
func others(cells []store.ReportCell) (second []store.ReportCell) {
	for _, cell := range cells {
		if cell.Other != nil {
			cell.Bounded = store.Bounded{Value: *cell.Other}
			second = append(second, cell)
		}
	}
	return second
}

// extend adds a point to the line of a name, which it starts if need be.
func extend(all []chart.Line, name string, x, y float64) []chart.Line {
	i := slices.IndexFunc(all, func(l chart.Line) bool { return l.Name == name })
	if i < 0 {
		i, all = len(all), append(all, chart.Line{Name: name})
	}
	all[i].Points = append(all[i].Points, chart.Point{X: x, Y: y})
	return all
}

func byPeriod(title string, cells []store.ReportCell, line func(store.ReportCell) string) chart.Lines {
	c := chart.Lines{Across: "Return period (years)", Title: title}
	for _, cell := range cells {
		c.Lines = extend(c.Lines, line(cell), cell.Period, cell.Value)
	}
	return c
}

func byDuration(title string, cells []store.ReportCell) chart.Lines {
	c := chart.Lines{Across: "Duration (days)", Title: title}
	for _, cell := range cells {
		c.Lines = extend(c.Lines, short(cell.Period)+"-year", cell.Days, cell.Value)
	}
	return c
}
