// Package export writes the result of a query in forms that other tools read.
package export

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/freshet-hydro/freshet/internal/store"
)

// Writer takes a query's rows. Nothing is complete until Close.
type Writer interface {
	store.RowWriter
	Close() error
}

// cellText writes numbers in full, without an exponent where that stays short.
func cellText(cell any) string {
	switch value := cell.(type) {
	case nil:
		return ""
	case []byte:
		return string(value)
	case float64:
		if size := math.Abs(value); size == 0 || size >= 1e-6 && size < 1e15 {
			return strconv.FormatFloat(value, 'f', -1, 64)
		}
	}
	return fmt.Sprint(cell)
}

type tableWriter struct{ *tabwriter.Writer }

// NewTable returns a Writer of aligned columns for a terminal.
func NewTable(out io.Writer) Writer { return tableWriter{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)} }

func (w tableWriter) Header(columns []string) error { return w.line(columns) }

func (w tableWriter) Row(cells []any) error {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cellText(cell)
	}
	return w.line(texts)
}

func (w tableWriter) line(texts []string) error {
	shown := make([]string, len(texts))
	for i, text := range texts {
		// A control character could break the table, or steer the terminal.
		shown[i] = strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
	}
	_, err := fmt.Fprintln(w, strings.Join(shown, "\t"))
	return err
}

func (w tableWriter) Close() error { return w.Flush() }

type csvWriter struct{ *csv.Writer }

// NewCSV returns a Writer of comma-separated values. Text that a spreadsheet
// would run as a formula gets a leading apostrophe.
func NewCSV(out io.Writer) Writer { return csvWriter{csv.NewWriter(out)} }

func (w csvWriter) Header(columns []string) error { return w.Write(columns) }

func (w csvWriter) Row(cells []any) error {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cellText(cell)
		if text, ok := cell.(string); ok && text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
			if _, err := strconv.ParseFloat(text, 64); err != nil {
				texts[i] = "'" + text
			}
		}
	}
	return w.Write(texts)
}

func (w csvWriter) Close() error {
	w.Flush()
	return w.Error()
}

type jsonWriter struct {
	out  *bufio.Writer
	keys [][]byte
	rows int
}

// NewJSON returns a Writer of an array of objects, one a row, with their keys
// in the order of the columns.
func NewJSON(out io.Writer) Writer { return &jsonWriter{out: bufio.NewWriter(out)} }

func (w *jsonWriter) Header(columns []string) error {
	for _, column := range distinct(columns) {
		key, err := json.Marshal(column)
		if err != nil {
			return err
		}
		w.keys = append(w.keys, append(key, ':'))
	}
	return w.out.WriteByte('[')
}

func (w *jsonWriter) Row(cells []any) error {
	line := []byte(",\n{")
	if w.rows++; w.rows == 1 {
		line = line[1:]
	}
	for i, cell := range cells {
		value, err := json.Marshal(cell)
		if err != nil {
			return fmt.Errorf("row %d: %w", w.rows, err)
		}
		if i > 0 {
			line = append(line, ',')
		}
		line = append(append(line, w.keys[i]...), value...)
	}
	_, err := w.out.Write(append(line, '}'))
	return err
}

func (w *jsonWriter) Close() error {
	if w.keys == nil {
		return nil
	}
	if _, err := w.out.WriteString("\n]\n"); err != nil {
		return err
	}
	return w.out.Flush()
}

// distinct numbers the repeats of a column name, which a join can give.
func distinct(columns []string) []string {
	names, taken := make([]string, len(columns)), map[string]bool{}
	for i, column := range columns {
		names[i] = column
		for n := 2; taken[names[i]]; n++ {
			names[i] = fmt.Sprintf("%s_%d", column, n)
		}
		taken[names[i]] = true
	}
	return names
}
