package export

import (
	"bufio"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// kind is the narrowest type that holds every value of a column.
type kind uint8

const (
	null kind = iota
	integer
	number
	text
)

type spooledCell struct {
	Kind    kind
	Integer int64
	Number  float64
	Text    string
}

// parquetWriter keeps the rows in a temporary file until the last has shown
// each column's type: SQL types values, but Parquet types columns.
type parquetWriter struct {
	out     io.Writer
	columns []string
	kinds   []kind
	rows    int

	spool   *os.File
	buffer  *bufio.Writer
	encoder *gob.Encoder
}

// NewParquet returns a Writer of a Parquet file.
func NewParquet(out io.Writer) Writer { return &parquetWriter{out: out} }

func (w *parquetWriter) Header(columns []string) (err error) {
	for _, column := range columns {
		w.columns = append(w.columns, strings.ReplaceAll(column, ",", ";")) // a comma would end the name in its tag
	}
	w.kinds = make([]kind, len(columns))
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
		case int64:
			row[i] = spooledCell{Kind: integer, Integer: value}
		case float64:
			row[i] = spooledCell{Kind: number, Number: value}
		default:
			row[i] = spooledCell{Kind: text, Text: cellText(cell)}
		}
		w.kinds[i] = max(w.kinds[i], row[i].Kind)
	}
	w.rows++
	return w.encoder.Encode(row)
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
	decoder := gob.NewDecoder(w.spool)
	file := parquet.NewWriter(w.out, w.schema(), parquet.Compression(&parquet.Zstd), parquet.MaxRowsPerRowGroup(1<<18))
	row := make(parquet.Row, len(w.columns))
	for range w.rows {
		var cells []spooledCell
		if err := decoder.Decode(&cells); err != nil {
			return err
		}
		for i, cell := range cells {
			row[i] = cell.as(w.kinds[i]).Level(0, int(min(cell.Kind, 1)), i)
		}
		if _, err := file.WriteRows([]parquet.Row{row}); err != nil {
			return errors.Join(err, file.Close())
		}
	}
	return file.Close()
}

// schema goes through a struct, the one way to keep the columns in their order.
func (w *parquetWriter) schema() *parquet.Schema {
	types := [...]reflect.Type{
		null: reflect.TypeFor[*string](), integer: reflect.TypeFor[*int64](),
		number: reflect.TypeFor[*float64](), text: reflect.TypeFor[*string](),
	}
	fields := make([]reflect.StructField, len(w.columns))
	for i, name := range distinct(w.columns) {
		fields[i] = reflect.StructField{Name: fmt.Sprint("F",
			i), Type: types[w.kinds[i]], Tag: reflect.StructTag(fmt.Sprintf("parquet:%q", name+","))}
	}
	return parquet.NewSchema("freshet", parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()))
}

func (c spooledCell) as(column kind) parquet.Value {
	switch {
	case c.Kind == null:
		return parquet.NullValue()
	case column == integer:
		return parquet.Int64Value(c.Integer)
	case column == number:
		return parquet.DoubleValue(c.Number + float64(c.Integer))
	case c.Kind == integer:
		return parquet.ValueOf(cellText(c.Integer))
	case c.Kind == number:
		return parquet.ValueOf(cellText(c.Number))
	}
	return parquet.ValueOf(c.Text)
}
