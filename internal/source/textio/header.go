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
	width, lines := 0, make([]string, len(head))
	for i, row := range head {
		lines[i] = strings.Join(row.cells, ",")
	}
	for _, row := range head[:withoutProse(lines)] {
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
		n := known.count(row.cells)
		isTitle := len(row.cells) == 1 && i+1 < len(head) && len(head[i+1].cells) > 1
		if n > 0 && (isTitle || slices.ContainsFunc(row.cells, IsDate) ||
			slices.ContainsFunc(row.cells, compactDate.MatchString)) {
			n = 0
		}
		// Months, years or dates that run along one row, and not along the next, head its columns.
		if most < 2 || len(row.cells) > len(head[start].cells) {
			if run := runOfTimes(row.cells); run > 0 && (i+1 == len(head) || runOfTimes(head[i+1].cells) == 0) {
				n += run
			}
		}
		if n > 0 && n >= most {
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

var compactDate = regexp.MustCompile(`^(18|19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$`)

// runOfTimes returns the length of a row's run of successive months, years, days or dates,
// or zero if it has none or starts with a number.
func runOfTimes(cells []string) (longest int) {
	if isValue(cells[0]) {
		return 0
	}
	const fewestNumbers = 12
	run, previous := 0, Heading{}
	for _, cell := range cells {
		heading := ParseHeading(cell)
		if heading.Kind == NoTime {
			continue
		}
		if run++; !heading.Follows(previous) {
			run = 1
		}
		if previous = heading; run >= 3 && heading.Kind != Numbered || run >= fewestNumbers {
			longest = max(longest, run)
		}
	}
	return longest
}

// isRowOfValues tells a row of data from a "label, value" pair above a table.
func isRowOfValues(cells []string) bool { return len(cells) > 2 || isValue(cells[0]) }

func (t *Table) setHeader() {
	t.Columns = make([]Column, len(t.cells))
	for i, cell := range t.cells {
		t.Columns[i] = NewColumn(cell)
	}
	t.Named, t.belowHeader, t.shape = true, true, shape{}
	t.lead = max(slices.IndexFunc(t.cells, func(cell string) bool { return cell != "" }), 0)
	t.readUnits()
}

// readUnits consumes a row of units, if it was read ahead. Other lines of headings may
// stand around it, as in the tables of HEC-DSS.
func (t *Table) readUnits() {
	const mostLines = 5
	var units []string
	taken := 0
	for i, line := range t.ahead[:min(len(t.ahead), mostLines)] {
		cells, err := t.separator.split(nil, line.text)
		if cells = dropEmptyTail(cells); err != nil || slices.ContainsFunc(cells, isValue) || t.repeatsHeader(cells) {
			break
		}
		if units == nil && isUnitsRow(cells) {
			units = cells
		} else if !slices.Contains(cells, "") {
			break
		}
		taken = i + 1
	}
	if units == nil {
		return
	}
	for i, cell := range units[:min(len(units), len(t.Columns))] {
		if t.Columns[i].Unit == "" {
			t.Columns[i].setUnit(cell)
		}
	}
	t.ahead = t.ahead[taken:]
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
