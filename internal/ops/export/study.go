package export

import (
	"errors"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/report"
)

// Workbook writes a study's tables, a sheet each, with their numbers unrounded. Text is never a formula.
func Workbook(out io.Writer, tables []*report.StudyTable) error {
	book := excelize.NewFile()
	defer book.Close()
	heading, err := book.NewStyle(&excelize.Style{
		Font: &excelize.Font{Bold: true}, Alignment: &excelize.Alignment{WrapText: true, Vertical: "bottom"},
	})
	for _, t := range tables {
		_, sheetErr := book.NewSheet(t.Name)
		var header []any
		for _, column := range t.Columns {
			header = append(header, column.Title)
		}
		err = errors.Join(err, sheetErr, book.SetCellStr(t.Name, "A1", t.Caption),
			book.SetSheetRow(t.Name, "A2", &header), book.SetRowStyle(t.Name, 2, 2, heading),
			book.SetColWidth(t.Name, "A", "L", 18))
		for i, row := range t.Rows {
			cells := make([]any, len(row.Cells))
			for j, cell := range row.Cells {
				if cell.Number != nil {
					cells[j] = *cell.Number
				} else if cell.Text != "" {
					cells[j] = cell.Text
				}
			}
			err = errors.Join(err, book.SetSheetRow(t.Name, "A"+strconv.Itoa(i+3), &cells))
		}
	}
	return errors.Join(err, book.DeleteSheet("Sheet1"), book.Write(out))
}

// Cards writes one site's peaks, in cubic feet per second, as WATSTORE cards.
func Cards(site gauge.Site, peaks []gauge.Peak) ([]byte, error) {
	d := deck{id: string(site.ID)}
	d.describe(site)
	for _, peak := range peaks {
		d.peak(peak, 1, 1)
	}
	return []byte(d.cards.String()), d.fault
}

// AsOnCard rounds a flow as a card does, so that a threshold stays equal to the peak that it was equal to.
func AsOnCard(flow float64) float64 {
	if rounded, err := strconv.ParseFloat(new(deck).number(flow, 7), 64); err == nil {
		return rounded
	}
	return flow
}

// Hydrograph writes a balanced flood as CSV, an hour a row, beside the flood of record that shaped it.
func Hydrograph(out io.Writer, h nday.Hydrograph, unit gauge.Unit) error {
	w, suffix := NewCSV(out), "_"+strings.ReplaceAll(string(unit), "/", "")
	err := w.Header([]string{"hour", "flow" + suffix, "pattern_time", "pattern_flow" + suffix})
	for hour, flow := range h.Flows {
		began := h.First.Time().Add(time.Duration(hour) * time.Hour).Format("2006-01-02 15:04")
		err = errors.Join(err, w.Row([]any{int64(hour), flow, began, h.Pattern[hour]}))
	}
	return errors.Join(err, w.Close())
}
