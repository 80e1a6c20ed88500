package export

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
)

var (
	awkwardColumns = []string{"site_id", "name", "flow", "n", "n", "nothing"}
	awkwardRows    = [][]any{
		{"04208000", `=HYPERLINK("x")`, int64(3), int64(1), "-5", nil},
		{"-1+1", "Rivière\n\x1b[2J<b>", 1.5e6, nil, 2.5, nil},
	}
)

func written(t *testing.T, open func(io.Writer) Writer) []byte {
	t.Helper()
	var file bytes.Buffer
	w := open(&file)
	if err := errors.Join(w.Header(awkwardColumns), w.Row(awkwardRows[0]),
		w.Row(awkwardRows[1]), w.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestTextFormatsKeepTextAsText(t *testing.T) {
	for _, c := range []struct {
		open func(io.Writer) Writer
		want string
	}{
		{NewCSV, "site_id,name,flow,n,n,nothing\n04208000,\"'=HYPERLINK(\"\"x\"\")\",3,1,-5,\n" +
			"'-1+1,\"Rivière\n\x1b[2J<b>\",1500000,,2.5,\n"},
		{NewJSON, `[
{"site_id":"04208000","name":"=HYPERLINK(\"x\")","flow":3,"n":1,"n_2":"-5","nothing":null},
{"site_id":"-1+1","name":"Rivière\n\u001b[2J\u003cb\u003e","flow":1500000,"n":null,"n_2":2.5,"nothing":null}
]
`},
		{NewTable, "site_id   name             flow     n  n    nothing\n" +
			"04208000  =HYPERLINK(\"x\")  3        1  -5   \n-1+1      Rivière [2J<b>   1500000     2.5  \n"},
	} {
		if got := string(written(t, c.open)); got != c.want {
			t.Errorf("got\n%q\nwant\n%q", got, c.want)
		}
	}
}

func TestParquetColumnsKeepTheirOrderAndTakeTheWidestType(t *testing.T) {
	reader := parquet.NewReader(bytes.NewReader(written(t, func(out io.Writer) Writer { return NewParquet(out) })))
	defer reader.Close()
	var columns []string
	for _, field := range reader.Schema().Fields() {
		columns = append(columns, field.Name()+" "+field.Type().Kind().String())
	}
	if want := []string{"site_id BYTE_ARRAY", "name BYTE_ARRAY", "flow DOUBLE",
		"n INT64", "n_2 BYTE_ARRAY", "nothing BYTE_ARRAY"}; !slices.Equal(columns, want) {
		t.Errorf("columns = %q", columns)
	}
	rows := make([]parquet.Row, 3)
	if n, _ := reader.ReadRows(rows); n != 2 {
		t.Fatalf("%d rows", n)
	}
	if rows[0][0].String() != "04208000" || rows[0][2].Double() != 3 || rows[1][2].Double() != 1.5e6 ||
		!rows[1][3].IsNull() || rows[1][4].String() != "2.5" {
		t.Errorf("rows = %v", rows)
	}
}

func TestAWorkbookHasNoFormulasAndOverflowsIntoAnotherSheet(t *testing.T) {
	book, err := excelize.OpenReader(bytes.NewReader(written(t, func(out io.Writer) Writer {
		w := NewXLSX(out).(*xlsxWriter)
		w.maxRows = 2
		return w
	})))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	first, _ := book.GetRows("Sheet1")
	second, _ := book.GetRows("Sheet2")
	formula, _ := book.GetCellFormula("Sheet1", "B2")
	if len(first) != 2 || fmt.Sprint(first[1]) != `[04208000 =HYPERLINK("x") 3 1 -5]` || formula != "" ||
		len(second) != 2 || second[0][0] != "site_id" || second[1][2] != "1500000" {
		t.Errorf("sheets %q and %q, formula %q", first, second, formula)
	}
}
