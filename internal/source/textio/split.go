package textio

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// separator is the byte between cells. A space stands for any run of blanks,
// and noSeparator for a single column.
type separator byte

const noSeparator separator = '\n'

var (
	errOpenQuote   = errors.New("a quotation mark opens a cell and none closes it")
	errManyColumns = fmt.Errorf("the row has more than the limit of %d columns", MaxColumns)
)

// split appends the trimmed cells of a line to cells.
func (s separator) split(cells []string, line string) ([]string, error) {
	if s == ' ' {
		line = trim(line)
	}
	for len(cells) < MaxColumns {
		cell, rest, more, err := s.cut(line)
		if err != nil {
			return cells, err
		}
		if cells = append(cells, trim(cell)); !more {
			return cells, nil
		}
		line = rest
	}
	return cells, errManyColumns
}

// cut takes the first cell off a line.
func (s separator) cut(line string) (cell, rest string, more bool, err error) {
	for line != "" && line[0] == ' ' {
		line = line[1:]
	}
	if line != "" && line[0] == '"' {
		end := closingQuote(line)
		if end < 0 {
			return "", "", false, errOpenQuote
		}
		// A quotation that is only the start of a cell is part of its text.
		if after, rest, more := s.cutPlain(line[end+1:]); trim(after) == "" {
			return strings.ReplaceAll(line[1:end], `""`, `"`), rest, more, nil
		}
	}
	cell, rest, more = s.cutPlain(line)
	return cell, rest, more, nil
}

func (s separator) cutPlain(line string) (cell, rest string, more bool) {
	if s == ' ' {
		if i := strings.IndexAny(line, " \t"); i >= 0 {
			return line[:i], strings.TrimLeft(line[i:], " \t"), true
		}
		return line, "", false
	}
	for i := range len(line) { // cells are too short for IndexByte to pay
		if line[i] == byte(s) {
			return line[:i], line[i+1:], true
		}
	}
	return line, "", false
}

func closingQuote(line string) int {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if i+1 == len(line) || line[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

func trim(cell string) string {
	if cell == "" || isVisibleASCII(cell[0]) && isVisibleASCII(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\uFEFF' || r == '\u200B'
	})
}

func isVisibleASCII(c byte) bool { return ' ' < c && c < 0x7f }

// isValue reports whether a cell is a number or a date.
func isValue(cell string) bool { return IsNumber(cell) || IsDate(cell) }

// chooseSeparator picks the separator that lays bare the most numbers and dates.
func chooseSeparator(lines []string, mark DecimalMark) separator {
	const sample = 12 // from the end, away from any title
	tail := lines[max(len(lines)-sample, 0):]
	best, bestScore := noSeparator, noSeparator.score(tail)
	for _, s := range []separator{'\t', ';', '|', ','} {
		if score := s.score(tail); score > bestScore {
			best, bestScore = s, score
		}
	}
	// Names hold blanks and numbers, so blanks must win by far.
	if score := separator(' ').score(tail); score > bestScore &&
		(best == noSeparator || best == '\t' && hasSpacedHeader(lines) ||
			best == ',' && score >= bestScore*3/2 && separator(' ').splitsEvenly(tail)) {
		best = ' '
	}
	if (best == ',' || best == ' ') && best.isInsideNumbers(lines, best == ',' && mark == Comma) {
		return noSeparator
	}
	return best
}

// score counts the values that a separator lays bare. Lines that it splits
// break ties, which settles tables of text alone.
func (s separator) score(lines []string) (score int) {
	const value, sampled = 16, 40
	for _, line := range lines {
		cells, err := s.split(nil, line)
		if errors.Is(err, errManyColumns) {
			return len(lines) * sampled * value * 2
		}
		if len(cells) < 2 && s != noSeparator {
			continue
		}
		if s != noSeparator && s != ' ' {
			score++
		}
		for _, cell := range cells[:min(len(cells), sampled)] {
			if isValue(cell) {
				score += value
			}
		}
	}
	return score
}

// hasSpacedHeader recognises rows that mix tabs and blanks, under a header of blanks alone.
func hasSpacedHeader(lines []string) bool {
	last := strings.Fields(lines[len(lines)-1])
	isWord := func(cell string) bool { return !isValue(cell) }
	return !slices.ContainsFunc(last, isWord) && slices.ContainsFunc(lines, func(line string) bool {
		cells := strings.Fields(line)
		return len(cells) == len(last) && !strings.Contains(line, "\t") && !slices.ContainsFunc(cells, isValue)
	}) && !slices.ContainsFunc(lines, func(line string) bool {
		return strings.Contains(line, "\t") && slices.ContainsFunc(strings.Fields(line), isWord)
	})
}

func (s separator) splitsEvenly(lines []string) bool {
	last, _ := s.split(nil, lines[len(lines)-1])
	before, _ := s.split(nil, lines[max(len(lines)-2, 0)])
	return len(last) == len(before)
}

// isInsideNumbers tells a single column like 1,234 or 12,5 from two columns like 1950,840: by
// the heading, by the user's word, or else by years or row numbers on either side.
func (s separator) isInsideNumbers(lines []string, stated bool) bool {
	heading, numbers := "", 0
	var before, after []string
	for _, line := range lines {
		line = trim(line)
		switch first, rest, split := s.cutPlain(line); {
		case IsNumber(line):
			if numbers++; split {
				before, after = append(before, first), append(after, rest)
			}
		case numbers == 0 && !strings.ContainsAny(line[:min(len(line), 1)], "0123456789"):
			heading = line
		case !IsMissing(line):
			return false
		}
	}
	_, second, twoHeadings := strings.Cut(heading, ",")
	if twoHeadings = twoHeadings && s == ','; twoHeadings && !strings.HasPrefix(second, " ") {
		return false
	}
	years := max(countYears(before), countYears(after))
	return numbers > 0 && (stated || years*10 < numbers*9 && (!twoHeadings || years == 0))
}

// countYears returns how many cells are distinct years or the numbers of their rows. Years of
// two digits count if they run one way, and mostly by ones.
func countYears(cells []string) int {
	years, short, byOne := map[string]bool{}, shortYears{}, 0
	for i, cell := range cells {
		if IsYear(cell) || cell == strconv.Itoa(i+1) {
			years[cell] = true
		}
		if len(cell) <= 2 && IsDigits(cell) && !short.seen[whole(cell)] {
			travelled := short.up + short.down
			if short.add(whole(cell)); short.up+short.down == travelled+1 {
				byOne++
			}
		}
	}
	if short.count >= 5 && min(short.up, short.down) == 0 && byOne*3 >= short.count*2 {
		return max(len(years), short.count)
	}
	return len(years)
}

// IsYear reports whether a text is four digits that could be a year of a record.
func IsYear(text string) bool {
	return len(text) == 4 && IsDigits(text) && text >= "1000" && text <= "2200"
}
