package textio

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// Vocabulary reports whether a heading is one that the caller knows. It tells
// a table's header from the titles above it.
type Vocabulary func(Column) bool

type headRow struct {
	cells []string
	index int // in rows.ahead
}

func (known Vocabulary) count(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" && known(NewColumn(cell)) {
			n++
		}
	}
	return n
}

// findHeader consumes the titles and the header. A table may have neither.
func (t *Table) findHeader() {
	var head []headRow
	for i, line := range t.ahead {
		cells, err := t.separator.split(nil, line.text)
		if errors.Is(err, errManyColumns) && !isComment(line.text) {
			t.err = AtLine(line.number, err)
			return
		}
		if cells = dropEmptyTail(cells); len(cells) > 0 && !isComment(line.text) {
			head = append(head, headRow{cells, i})
		}
	}
	t.Titles = t.comments
	if len(head) == 0 {
		return
	}
	start, named := t.known.header(head)
	if start >= 0 {
		for _, row := range head[:start] {
			if len(row.cells) == len(head[start].cells) &&
				!slices.ContainsFunc(row.cells, func(cell string) bool { return !isValue(cell) }) {
				t.line = t.ahead[head[start].index].number
				t.err = t.Errorf("this looks like the header, but line %d above it looks like data",
					t.ahead[row.index].number)
				return
			}
		}
		for _, line := range t.ahead[:head[start].index] {
			t.Titles = append(t.Titles, line.text)
		}
		t.ahead = t.ahead[head[start].index:]
	}
	if !named {
		t.withoutHeader(head[max(start, 0):])
	} else if t.next() {
		t.setHeader()
	}
}

// withoutHeader gives the table as many columns as its widest first row.
func (t *Table) withoutHeader(head []headRow) {
	width := 0
	for _, row := range head {
		width = max(width, len(row.cells))
	}
	t.Columns, t.line = make([]Column, width), t.ahead[0].number
	if len(t.comments) > 0 { // NumPy and others write the header as a comment
		cells, _ := t.separator.split(nil, strings.TrimLeft(t.comments[len(t.comments)-1], "# "))
		if len(cells) == width && t.known.count(cells)*2 > width {
			t.cells = cells
			t.setHeader()
		}
	}
}

// header returns the row with the most known headings, or else the row of text
// just above the first values. If there is neither, it returns the first row
// of values, or -1, and named is false.
func (known Vocabulary) header(head []headRow) (start int, named bool) {
	start, most, values := -1, 0, 0
	for i, row := range head {
		if n := known.count(row.cells); n > 0 && n >= most && !slices.ContainsFunc(row.cells, IsDate) {
			if start < 0 || !slices.Equal(row.cells, head[start].cells) && (n > most || !isUnitsRow(row.cells)) {
				start, most, values = i, n, 0
			}
		} else if start >= 0 && slices.ContainsFunc(row.cells, isValue) {
			// Details above a table can look like a header with a few rows.
			if values++; most >= 2 && len(row.cells) > 1 && isRowOfValues(row.cells) || values >= 12 {
				break
			}
		}
	}
	if start >= 0 {
		return start, true
	}
	start = slices.IndexFunc(head, func(row headRow) bool { return slices.ContainsFunc(row.cells, isValue) })
	if start > 0 && len(head[start-1].cells) >= len(head[start].cells) && !IsMissing(head[start-1].cells[0]) {
		return start - 1, true
	}
	return start, false
}

// isRowOfValues tells a row of data from a "label, value" pair above a table.
func isRowOfValues(cells []string) bool { return len(cells) > 2 || isValue(cells[0]) }

func (t *Table) setHeader() {
	t.Columns = make([]Column, len(t.cells))
	for i, cell := range t.cells {
		t.Columns[i] = NewColumn(cell)
	}
	t.Named, t.belowHeader = true, true
	t.lead = max(slices.IndexFunc(t.cells, func(cell string) bool { return cell != "" }), 0)
	t.readUnits()
}

// readUnits consumes a row of units, if it is next and was read ahead.
func (t *Table) readUnits() {
	if len(t.ahead) == 0 {
		return
	}
	cells, err := t.separator.split(nil, t.ahead[0].text)
	if cells = dropEmptyTail(cells); err != nil || !isUnitsRow(cells) || t.repeatsHeader(cells) {
		return
	}
	for i, cell := range cells[:min(len(cells), len(t.Columns))] {
		if t.Columns[i].Unit == "" {
			t.Columns[i].setUnit(cell)
		}
	}
	t.ahead = t.ahead[1:]
}

var unitWords = append([]string{"unit", "units", "yyyy", "yyyymmdd",
	"deg", "degrees", "degc", "pct", "percent"}, otherUnits...)

func isUnitsRow(cells []string) bool {
	return !slices.ContainsFunc(cells, isValue) && slices.ContainsFunc(cells, func(cell string) bool {
		_, isUnit := ParseUnit(cell)
		bracketed := strings.HasPrefix(cell, "(") || strings.HasPrefix(cell, "[")
		// Two capitals are more likely Indiana than inches.
		return isUnit && cell != "IN" || cell == "%" || bracketed || slices.Contains(unitWords, Key(cell))
	})
}

// rulePattern matches the cells of RDB's row of widths and of a ruled line.
var rulePattern = regexp.MustCompile(`^(\d*[sdnSDN]|:?[-=]+:?)$`)

func isRule(cells []string) bool {
	ruled, other := 0, 0
	for _, cell := range cells {
		switch {
		case rulePattern.MatchString(cell):
			ruled++
		case isValue(cell):
			return false
		case cell != "":
			other++
		}
	}
	return len(cells) > 1 && ruled > 2*other
}

// repeatsHeader reports whether a row begins as the header did.
func (t *Table) repeatsHeader(cells []string) bool {
	return t.Named && t.lead < len(cells) && cells[t.lead] == t.Columns[t.lead].Name && !isValue(cells[t.lead])
}

var totalWords = []string{"total", "totals", "total:", "sum", "grand total", "mean", "average"}

func isTotal(cell string) bool { return cell != "" && !isDigit(cell[0]) && isOneOf(cell, totalWords) }

func isFootnote(cell string) bool {
	if cell == "" || isDigit(cell[0]) {
		return false
	}
	label, _, labelled := strings.Cut(cell, ":")
	return labelled && isOneOf(label, []string{"source", "sources", "note", "notes"})
}
