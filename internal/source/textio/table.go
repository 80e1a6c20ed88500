package textio

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Absent is the index of a column that a table does not have. Its cells are empty.
const Absent = -1

// Table streams the rows of a delimited text, whatever its separator, and
// reads their cells as numbers and dates.
type Table struct {
	*rows
	File *File
	// Columns are the headings; they are blank unless Named.
	Columns []Column
	Named   bool
	// Titles are the comments and lines above the header.
	Titles []string

	known       Vocabulary
	lead        int // the first column with a heading
	belowHeader bool
	newHeader   bool
	count       int
	spellings   spellings
	lastSerial  float64
	shape       shape
}

// Table opens the file as a table and reads as far as its header.
func (f *File) Table(known Vocabulary) (*Table, error) {
	rows, err := openRows(f)
	if err != nil {
		return nil, err
	}
	t := &Table{rows: rows, File: f, known: known}
	t.findHeader()
	if t.err == nil && len(t.Columns) == 0 {
		t.err = t.lines.Err()
	}
	if t.err != nil {
		t.Close()
		return nil, t.err
	}
	return t, nil
}

// Close closes the file.
func (t *Table) Close() error { return t.lines.Close() }

// Next moves to the next data row. It stops at the end, at a fault, and at a
// header that differs from the last.
func (t *Table) Next() bool {
	for !t.newHeader && t.next() {
		belowHeader := t.belowHeader
		t.belowHeader = false
		switch {
		case belowHeader && isRule(t.cells):
		case t.repeatsHeader(t.cells):
			t.belowHeader = true
			t.newHeader = !slices.EqualFunc(t.cells, t.Columns, func(cell string, c Column) bool {
				return cell == c.Name
			})
		case t.count > 0 && t.isSummary(t.cells):
			t.File.Notef("line %d sums up the table and was left out", t.line)
		case t.count > 0 && isFootnote(t.cells[0]):
			t.File.Notef("line %d is a remark and was left out", t.line)
		case t.isText() && t.skipFooter():
		case len(t.cells) > len(t.Columns):
			t.err = t.Errorf("the row has %d cells but the table has %d columns; "+
				"a separator inside a number or a name needs quotation marks around it",
				len(t.cells), len(t.Columns))
		default:
			t.count++
			t.noteRow()
			return true
		}
	}
	return false
}

// NextHeader takes up the header at which Next stopped, if that is why it did.
func (t *Table) NextHeader() bool {
	if !t.newHeader {
		return false
	}
	t.newHeader = false
	t.setHeader()
	return true
}

// Err returns the fault that stopped Next, if any.
func (t *Table) Err() error {
	if t.newHeader {
		return t.Errorf("a second table with other columns begins here; save each as a file of its own")
	}
	return t.err
}

// Rescan reads the table again from its start, leaving t where it is, and
// calls visit at each row.
func (t *Table) Rescan(visit func(*Table) error) error {
	again, err := t.File.Table(t.known)
	if err != nil {
		return err
	}
	defer again.Close()
	again.spellings = t.spellings
	for more := true; more; more = again.NextHeader() {
		for again.Next() {
			if err := visit(again); err != nil {
				return err
			}
		}
	}
	t.spellings = again.spellings
	return again.Err()
}

// Line returns the line of the current row, or of the header before any row.
func (t *Table) Line() int { return max(t.line, 1) }

// Count returns the number of data rows so far.
func (t *Table) Count() int { return t.count }

// Errorf returns a fault at the current line.
func (t *Table) Errorf(format string, args ...any) error {
	return AtLine(t.Line(), fmt.Errorf(format, args...))
}

// Find returns the column of the first of the names that the table has, whatever
// its case, punctuation and unit, or Absent.
func (t *Table) Find(names ...string) int {
	for _, name := range names {
		key := Key(name)
		if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Key == key }); i >= 0 {
			return i
		}
		if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Stem == key }); i >= 0 {
			return i
		}
	}
	return Absent
}

// Has reports whether the table has all of the named columns.
func (t *Table) Has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return t.Find(name) == Absent })
}

// Cell returns a cell of the current row as written, without surrounding blanks.
func (t *Table) Cell(column int) string {
	if column < 0 || column >= len(t.cells) {
		return ""
	}
	return t.cells[column]
}

// Text returns a cell, or "" if it only says that there is no value.
func (t *Table) Text(column int) string {
	if cell := t.Cell(column); !IsMissing(cell) {
		return cell
	}
	return ""
}

// Label names a column for a message.
func (t *Table) Label(column int) string {
	if column < len(t.Columns) && t.Columns[column].Name != "" {
		return "column " + Quote(t.Columns[column].Name)
	}
	return fmt.Sprintf("column %d", column+1)
}

// Fault returns an error about a cell of the current row.
func (t *Table) Fault(column int, err error) error {
	if column == Absent {
		return AtLine(t.Line(), err)
	}
	return t.Errorf("%s: %w", t.Label(column), err)
}

// Number reads a cell. Present is false if the cell says that there is no value.
func (t *Table) Number(column int) (value float64, present bool, err error) {
	cell := t.Cell(column)
	if IsMissing(cell) || t.File.Style.Missing != nil && t.File.Style.saysMissing(cell) {
		return 0, false, nil
	}
	mark, err := t.decimalMark(column, cell)
	if err != nil {
		return 0, false, err
	}
	value, ok := ParseNumber(cell, mark)
	if !ok {
		return 0, false, t.Fault(column, notANumber(cell))
	}
	if IsMissingNumber(value) {
		return 0, false, nil
	}
	return value, true, nil
}

func notANumber(cell string) error {
	if len(cell) > 12 || strings.ContainsAny(cell, "0123456789") {
		return fmt.Errorf("%s is not a number", Quote(cell))
	}
	return fmt.Errorf("%s is not a number; if it means that there is no value, give --missing %[1]s", Quote(cell))
}

func (s Style) saysMissing(cell string) bool {
	value, isNumber := ParseNumber(cell, Point)
	if !isNumber {
		value, isNumber = ParseNumber(cell, Comma)
	}
	return slices.ContainsFunc(s.Missing, func(mark string) bool {
		marked, ok := ParseNumber(mark, Point)
		return strings.EqualFold(mark, cell) || ok && isNumber && marked == value
	})
}

// Required reads a cell that must hold a number.
func (t *Table) Required(column int) (float64, error) {
	value, present, err := t.Number(column)
	if err == nil && !present {
		err = t.Fault(column, errors.New("a number is needed here"))
	}
	return value, err
}

// Whole reads a cell that must hold a whole number, such as a year.
func (t *Table) Whole(column int) (int, error) {
	value, err := t.Required(column)
	if err == nil && (value != math.Trunc(value) || math.Abs(value) > math.MaxInt32) {
		return 0, t.Fault(column, fmt.Errorf("%s is not a whole number", Quote(t.Cell(column))))
	}
	return int(value), err
}

// Stamp reads a cell as a date, with its time of day if it has one.
func (t *Table) Stamp(column int) (Stamp, error) {
	cell := t.Cell(column)
	if _, iso := isoDate(cell); !iso {
		if stamp, isSerial, err := t.serial(column, cell); isSerial || err != nil {
			return stamp, err
		}
	}
	stamp, err := ParseStamp(cell, t.File.Style.DateOrder)
	if errors.Is(err, errNoCentury) {
		return t.shortStamp(column, cell)
	}
	if errors.Is(err, errOrderUnknown) {
		order, unsettled := t.dateOrder(column, cell)
		if unsettled != nil {
			return stamp, unsettled
		}
		stamp, err = ParseStamp(cell, order)
	}
	if err != nil {
		return stamp, t.Fault(column, err)
	}
	return stamp, nil
}

// Widen gives the table at least so many columns.
func (t *Table) Widen(columns int) {
	t.Columns = append(t.Columns, make([]Column, max(columns-len(t.Columns), 0))...)
}

// Cells returns the cells of the current row, which the next row overwrites.
func (t *Table) Cells() []string { return t.cells }

// Split returns the cells of a line, such as a title.
func (t *Table) Split(line string) []string {
	cells, _ := t.separator.split(nil, line) // what is left of a broken line will do
	return cells
}

// Head returns the cells of the rows that were read ahead and are still to come.
func (t *Table) Head() (rows [][]string) {
	for _, line := range t.ahead {
		cells, _ := t.separator.split(nil, line.text) // Next reports any fault
		if cells = dropEmptyTail(cells); len(cells) > 0 && !isComment(line.text) && !isRule(cells) {
			rows = append(rows, cells)
		}
	}
	return rows
}

// Month reads a cell that holds the number or the name of a month. It is zero if the cell is empty.
func (t *Table) Month(column int) (time.Month, error) {
	if month := MonthNamed(t.Cell(column)); month != 0 || t.Text(column) == "" {
		return month, nil
	}
	if !IsNumber(t.Cell(column)) {
		return 0, t.Fault(column, fmt.Errorf("%s is not a month", Quote(t.Cell(column))))
	}
	number, err := t.Whole(column)
	return time.Month(number), err
}

// splitYear matches a water year written as 1999/00 or 1999-2000, or as WY2000.
var splitYear = regexp.MustCompile(`^(?:(?i:wy) ?(\d{4})|(\d{4}) ?[-/\x{2013}] ?(\d\d|\d{4}))$`)

// ParseWaterYear reads a year that is written as 1999/00, 1999-2000 or WY2000, or else returns zero.
func ParseWaterYear(text string) int {
	if len(text) <= 4 || len(text) > 13 {
		return 0
	}
	switch match := splitYear.FindStringSubmatch(text); {
	case match == nil:
	case match[1] != "":
		return whole(match[1])
	case strings.HasSuffix(strconv.Itoa(whole(match[2])+1), match[3]):
		return whole(match[2]) + 1
	}
	return 0
}

// Year reads a cell that must hold a year.
func (t *Table) Year(column int) (int, error) {
	cell := t.Cell(column)
	if year := ParseWaterYear(cell); year != 0 {
		return year, nil
	}
	if len(cell) > 2 || !IsDigits(cell) {
		if !IsNumber(cell) {
			return 0, t.Fault(column, fmt.Errorf("%s is not a year", Quote(cell)))
		}
		return t.Whole(column)
	}
	if latest := t.File.Style.LatestYear; latest != 0 {
		return fullYear(whole(cell), latest), nil
	}
	own, err := t.spelling(column)
	if err != nil || own.years == nil || own.counted {
		return whole(cell), err
	}
	latest, err := t.latestYear(column, own.years)
	return fullYear(whole(cell), latest), err
}

// IsSpaced reports whether blanks alone part the cells, as they do the words of prose.
func (t *Table) IsSpaced() bool { return t.separator == ' ' }
