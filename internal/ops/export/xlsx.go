package export

import (
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"
)

type xlsxWriter struct {
	out     io.Writer
	book    *excelize.File
	sheet   *excelize.StreamWriter
	header  []any
	sheets  int
	row     int
	maxRows int
}

// NewXLSX returns a Writer of an Excel workbook. Text is stored as text, never
// as a formula, and rows past a sheet's limit go on in another sheet.
func NewXLSX(out io.Writer) Writer {
	return &xlsxWriter{out: out, book: excelize.NewFile(), maxRows: excelize.TotalRows}
}

func (w *xlsxWriter) Header(columns []string) error {
	bold, err := w.book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	for _, column := range columns {
		w.header = append(w.header, excelize.Cell{StyleID: bold, Value: column})
	}
	return errors.Join(err, w.nextSheet())
}

func (w *xlsxWriter) nextSheet() (err error) {
	w.sheets, w.row = w.sheets+1, 0
	name := fmt.Sprint("Sheet", w.sheets)
	if _, err = w.book.NewSheet(name); err != nil {
		return err
	}
	if w.sheet, err = w.book.NewStreamWriter(name); err != nil {
		return err
	}
	return errors.Join(
		w.sheet.SetColWidth(1, max(1, len(w.header)), 16),
		w.sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		w.Row(w.header))
}

func (w *xlsxWriter) Row(cells []any) error {
	if w.row == w.maxRows {
		if err := errors.Join(w.sheet.Flush(), w.nextSheet()); err != nil {
			return err
		}
	}
	w.row++
	return w.sheet.SetRow(fmt.Sprint("A", w.row), cells)
}

func (w *xlsxWriter) Close() error {
	defer w.book.Close()
	if w.sheet == nil {
		return nil
	}
	if err := w.sheet.Flush(); err != nil {
		return err
	}
	return w.book.Write(w.out)
}
