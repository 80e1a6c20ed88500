package export

import (
	"bufio"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/freshet-hydro/freshet/internal/store"
)

type spooledCell struct {
	// Type is empty for NULL.
	Type    store.DataType
	Integer int64
	Number  float64
	Text    string
}

// parquetWriter keeps the rows in a temporary file until the last has shown that each column's type holds all its
// values: SQL types values, but Parquet types columns.
type parquetWriter struct {
	out     io.Writer
	known   []store.Column
	columns []store.Column
	rows    int

	spool   *os.File
	buffer  *bufio.Writer
	encoder *gob.Encoder
}

// NewParquet returns a Writer of a Parquet file. A column that is known has its declared type, whatever the rows.
// Any other takes the narrowest that holds its values.
func NewParquet(out io.Writer, known ...store.Column) Writer {
	return &parquetWriter{out: out, known: known}
}

func (w *parquetWriter) Header(columns []string) (err error) {
	for _, name := range columns {
		column := store.Column{Name: strings.ReplaceAll(name, ",", ";")} // a comma would end the name in its tag
		if i := slices.IndexFunc(w.known, func(c store.Column) bool { return c.Name == name }); i >= 0 {
			column.Type = w.known[i].Type
		}
		w.columns = append(w.columns, column)
	}
	if w.spool, err = os.CreateTemp("", "freshet-export-"); err == nil {
		w.buffer = bufio.NewWriter(w.spool)
		w.encoder = gob.NewEncoder(w.buffer)
	}
	return err
}

func (w *parquetWriter) Row(cells []any) error {
	row := make([]spooledCell, len(cells))
	for i, cell := range cells {
		switch value := cell.(type) {
		case nil:
			continue
		case int64:
			row[i] = spooledCell{Type: store.Integer, Integer: value}
		case float64:
			row[i] = spooledCell{Type: store.Number, Number: value}
		default:
			row[i] = spooledCell{Type: store.Text, Text: cellText(cell)}
		}
		w.columns[i].Type = row[i].widen(w.columns[i].Type)
	}
	w.rows++
	return w.encoder.Encode(row)
}

// widen returns a column's type or, if that cannot hold the cell, one that can.
func (c spooledCell) widen(column store.DataType) store.DataType {
	_, isTime := c.time(column)
	switch {
	case column == "":
		return c.Type
	case column == c.Type, isTime, column == store.PartialDate && c.Type == store.Text:
		return column
	case c.Type != store.Text && (column == store.Integer || column == store.Number):
		return store.Number
	}
	return store.Text
}

var timeLayouts = map[store.DataType]string{
	store.Date: time.DateOnly, store.PartialDate: time.DateOnly, store.Timestamp: time.RFC3339,
}

func (c spooledCell) time(column store.DataType) (time.Time, bool) {
	if timeLayouts[column] == "" {
		return time.Time{}, false
	}
	t, err := time.Parse(timeLayouts[column], c.Text)
	return t, err == nil
}

// field is a column of the file, and the column of the rows that fills it.
type field struct {
	store.Column
	from int
}

// fields follows the columns with the text of those dates that may lack a day or a month.
func (w *parquetWriter) fields() []field {
	var fields, texts []field
	for i, column := range w.columns {
		if fields = append(fields, field{column, i}); column.Type == store.PartialDate {
			texts = append(texts, field{store.Column{Name: column.Name + "_text", Type: store.Text}, i})
		}
	}
	return append(fields, texts...)
}

func (w *parquetWriter) Close() error {
	if w.spool == nil {
		return nil
	}
	defer os.Remove(w.spool.Name())
	defer w.spool.Close()
	if err := w.buffer.Flush(); err != nil {
		return err
	}
	if _, err := w.spool.Seek(0, io.SeekStart); err != nil {
		return err
	}
	decoder, fields := gob.NewDecoder(w.spool), w.fields()
	file := parquet.NewWriter(w.out, schema(fields),
		parquet.Compression(&parquet.Zstd), parquet.MaxRowsPerRowGroup(1<<18))
	row := make(parquet.Row, len(fields))
	for range w.rows {
		var cells []spooledCell
		if err := decoder.Decode(&cells); err != nil {
			return err
		}
		for i, f := range fields {
			if value := cells[f.from].as(f.Type); value.IsNull() {
				row[i] = value.Level(0, 0, i)
			} else {
				row[i] = value.Level(0, 1, i)
			}
		}
		if _, err := file.WriteRows([]parquet.Row{row}); err != nil {
			return errors.Join(err, file.Close())
		}
	}
	return file.Close()
}

// schema goes through a struct, the one way to keep the columns in their order.
func schema(fields []field) *parquet.Schema {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	members := make([]reflect.StructField, len(fields))
	for i, name := range distinct(names) {
		kind, logical := reflect.TypeFor[string](), ""
		switch fields[i].Type {
		case store.Integer:
			kind = reflect.TypeFor[int64]()
		case store.Number:
			kind = reflect.TypeFor[float64]()
		case store.Date, store.PartialDate:
			kind, logical = reflect.TypeFor[int32](), ",date"
		case store.Timestamp:
			kind, logical = reflect.TypeFor[int64](), ",timestamp(millisecond)"
		}
		members[i] = reflect.StructField{
			Name: fmt.Sprint("F", i), Type: kind,
			Tag: reflect.StructTag(fmt.Sprintf("parquet:%q", name+",optional"+logical)),
		}
	}
	return parquet.NewSchema("freshet", parquet.SchemaOf(reflect.New(reflect.StructOf(members)).Interface()))
}

func (c spooledCell) as(column store.DataType) parquet.Value {
	const secondsADay = 24 * 60 * 60
	t, isTime := c.time(column)
	switch {
	case isTime && column == store.Timestamp:
		return parquet.Int64Value(t.UnixMilli())
	case isTime:
		return parquet.Int32Value(int32(t.Unix() / secondsADay))
	case c.Type == "", column == store.PartialDate:
		return parquet.NullValue()
	case column == store.Integer:
		return parquet.Int64Value(c.Integer)
	case column == store.Number:
		return parquet.DoubleValue(c.Number + float64(c.Integer))
	case c.Type == store.Integer:
		return parquet.ValueOf(cellText(c.Integer))
	case c.Type == store.Number:
		return parquet.ValueOf(cellText(c.Number))
	}
	return parquet.ValueOf(c.Text)
}

// ColumnsByName gives a query's columns the types that the views' columns of their names have: where those differ,
// the one that holds them all.
func ColumnsByName(views []store.View) (columns []store.Column) {
	widest := []store.DataType{store.Integer, store.Number, store.Timestamp, store.Date, store.PartialDate, store.Text}
	for _, view := range views {
		columns = append(columns, view.Columns...)
	}
	slices.SortStableFunc(columns, func(a, b store.Column) int {
		return slices.Index(widest, b.Type) - slices.Index(widest, a.Type)
	})
	return columns
}
