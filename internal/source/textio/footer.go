package textio

import (
	"slices"
	"strings"
)

// cellKind tells numbers, dates and words apart.
type cellKind byte

const (
	noCell cellKind = iota
	numberCell
	dateCell
	wordCell
)

func kindOf(cell string) cellKind {
	switch {
	case IsMissing(cell):
		return noCell
	case IsNumber(cell):
		return numberCell
	case IsDate(cell):
		return dateCell
	}
	return wordCell
}

// shape is what a table's rows look like, by which the lines below it are told from them.
type shape struct {
	// kinds are those of the first row that holds a number or a date.
	kinds []cellKind
	// key is the column of the dates or years if dated, and otherwise the first of numbers.
	key   int
	dated bool
	// lastLine and lastWidth are those of the last row, and longestEnd the length of the longest last cell.
	lastLine, lastWidth, longestEnd int
	// rowAt is a line further down that is known to be a row.
	rowAt int
}

// noteRow takes in the current row.
func (t *Table) noteRow() {
	s, end := &t.shape, t.cells[len(t.cells)-1]
	if t.lines.unended == t.line && t.File.Name != "" && IsNumber(end) && strings.HasSuffix(t.text, end) &&
		(len(t.cells) < s.lastWidth || len(end) < s.longestEnd) {
		t.File.Notef("line %d, the last, stops at %s with no line end; if the file was cut short, that number is wrong",
			t.line, Quote(end))
	}
	s.lastLine, s.lastWidth, s.longestEnd = t.line, len(t.cells), max(s.longestEnd, len(end))
	if s.kinds != nil || t.count > headLines || !slices.ContainsFunc(t.cells, isValue) {
		return
	}
	for _, cell := range t.cells {
		s.kinds = append(s.kinds, kindOf(cell))
	}
	if s.key = slices.Index(s.kinds, dateCell); s.key < 0 {
		s.key = slices.IndexFunc(t.cells, beginsWithYear)
	}
	if s.dated = s.key >= 0 && len(t.Columns) > 1; s.key < 0 {
		s.key = slices.Index(s.kinds, numberCell)
	}
}

// beginsWithYear reports whether a cell is a year, or two years such as 1979/80.
func beginsWithYear(cell string) bool {
	year, rest, _ := strings.Cut(strings.ReplaceAll(cell, "-", "/"), "/")
	return IsYear(year) && len(rest) <= len(year) && (rest == "" || IsDigits(rest))
}

// compare counts, in the columns of numbers and dates, the cells that are such and those that are not.
func (s *shape) compare(cells []string) (fitting, strange int) {
	for i, kind := range s.kinds[:min(len(s.kinds), len(cells))] {
		if kind != numberCell && kind != dateCell {
			continue
		}
		if own := kindOf(cells[i]); own == kind || i == s.key && own == numberCell {
			fitting++
		} else if own != noCell {
			strange++
		}
	}
	return fitting, strange
}

// isText reports whether the current line is text, and not a row, sound or faulty.
func (t *Table) isText() bool {
	s, key := &t.shape, t.Cell(t.shape.key)
	numeric := key != "" && isDigit(key[0])
	// A reply of a service has nothing below its table, unless it broke off.
	if s.kinds == nil || numeric && len(t.cells) > 1 || t.File.Name == "" || isValue(key) {
		return false
	}
	fitting, strange := s.compare(t.cells)
	apart, sentence := t.line > s.lastLine+1, strings.Count(t.cells[0], " ") >= 2
	switch {
	case numeric:
		return sentence && !strings.Contains(key, ":")
	case fitting > 0:
		return s.dated && !IsMissing(key) && (apart || strange > fitting || len(t.cells) > len(t.Columns))
	case len(t.Columns) == 1:
		return strange > 0 && (apart || sentence)
	case len(t.cells) == 1:
		return !IsMissing(t.cells[0])
	}
	return strange > 0 && (s.dated || apart || len(t.cells) != len(t.Columns))
}

// isRow reports whether a line below some text is a row after all.
func (t *Table) isRow(line string) bool {
	s := &t.shape
	cells, _ := t.separator.split(nil, line) // what is left of a broken line will do
	if isComment(line) || s.key >= len(cells) || !isValue(cells[s.key]) || t.isSummary(cells) {
		return false
	}
	fitting, strange := s.compare(cells)
	return fitting > strange
}

// skipFooter passes over the rest of the file if no row follows the current line.
func (t *Table) skipFooter() bool {
	const footerLines = 200
	if t.line < t.shape.rowAt {
		return false
	}
	for i, size := 0, 0; i < len(t.ahead) || t.lines.Next(); i++ {
		if i == len(t.ahead) {
			t.ahead = append(t.ahead, numberedLine{t.lines.Text(), t.lines.Line()})
		}
		line := t.ahead[i]
		if size += len(line.text); i > footerLines || size > headBytes || t.isRow(line.text) {
			t.shape.rowAt = line.number
			return false
		}
	}
	if t.lines.Err() != nil {
		return false
	}
	t.File.Notef("the table ends above line %d, %s; the rest was left out", t.line, Quote(t.cells[0]))
	t.ahead = nil
	return true
}

var (
	totalWords = []string{"total", "totals", "total:", "sum", "grand total", "mean", "average"}
	// statistics may also be the names of sites, so they count only in the place of a number or a date.
	statistics = strings.Fields(`total sum mean average avg median max maximum min minimum count n skew skewness
		sd std stdev stddev standarddeviation cv variance media medio promedio maximo maxima minimo minima suma soma
		moyenne moy somme mittel mittelwert summe massimo totale`)
)

// isSummary reports whether a row gives a total or the like.
func (t *Table) isSummary(cells []string) bool {
	if cells[0] == "" || isDigit(cells[0][0]) {
		return false
	}
	labelled := isOneOf(cells[0], totalWords) ||
		t.shape.kinds != nil && t.shape.key == 0 && slices.Contains(statistics, Key(cells[0]))
	return labelled && !slices.ContainsFunc(cells, IsDate)
}

func isFootnote(cell string) bool {
	if cell == "" || isDigit(cell[0]) {
		return false
	}
	label, _, labelled := strings.Cut(cell, ":")
	return labelled && isOneOf(label, []string{"source", "sources", "note", "notes"})
}

// withoutProse returns how many lines are left once those at the end that hold few digits are dropped.
func withoutProse(lines []string) int {
	figures, end := 0, len(lines)
	for i, line := range lines {
		digits := 0
		for j := range len(line) {
			if isDigit(line[j]) {
				digits++
			}
		}
		if digits*3 > len(strings.Join(strings.Fields(line), "")) {
			figures, end = figures+1, i+1
		}
	}
	if figures < 3 {
		return len(lines)
	}
	return end
}
