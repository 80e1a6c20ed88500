package textio

import (
	"errors"
	"strings"
)

// The head of a table is read ahead to find its separator and its header.
const (
	headLines    = 100
	headBytes    = 256 << 10
	commentBytes = 1 << 20
)

type numberedLine struct {
	text   string
	number int
}

// rows splits the lines of a file into cells, passing over comments and blanks.
type rows struct {
	lines     *Lines
	ahead     []numberedLine
	separator separator
	// comments are those before the first row.
	comments []string
	cells    []string
	// text and line are those of the current row.
	text string
	line int
	err  error
}

func openRows(f *File) (*rows, error) {
	lines, err := f.Lines()
	if err != nil {
		return nil, err
	}
	r := &rows{lines: lines, separator: separator(f.Separator)}
	var sample []string
	for size, kept := 0, 0; len(r.ahead) < headLines && size < headBytes && lines.Next(); {
		switch text := lines.Text(); {
		case len(r.ahead) == 0 && isSeparatorLine(text):
			r.separator = separator(strings.TrimPrefix(text, `"`)[len("sep=")])
		case len(r.ahead) == 0 && isComment(text):
			if kept += len(text) + 16; kept < commentBytes {
				r.comments = append(r.comments, strings.Clone(text))
			}
		case len(r.ahead) > 0 || trim(text) != "":
			r.ahead = append(r.ahead, numberedLine{text, lines.Line()})
			if size += len(text); !isComment(text) && trim(strings.Trim(text, ",;")) != "" {
				sample = append(sample, text)
			}
		}
	}
	if r.separator == 0 {
		r.separator = chooseSeparator(sample[:withoutProse(sample)], f.Style.Decimal)
	}
	return r, nil
}

// isSeparatorLine recognises the line by which a file tells Excel its separator.
func isSeparatorLine(text string) bool {
	text = strings.Trim(text, `"`)
	return len(text) == len("sep=;") && strings.EqualFold(text[:4], "sep=")
}

func isComment(text string) bool {
	text = strings.TrimPrefix(text, `"`)
	if text == "" || text[0] != '#' {
		return strings.HasPrefix(text, "```")
	}
	// A spreadsheet's errors, and a heading for row numbers, also begin with #.
	for _, start := range []string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"} {
		if strings.HasPrefix(text, start) {
			return false
		}
	}
	return len(text) < 3 || !strings.Contains(",;", text[1:2]) || strings.Trim(text[1:], `,;"`) == ""
}

func (r *rows) nextLine() (numberedLine, bool) {
	if len(r.ahead) > 0 {
		line := r.ahead[0]
		r.ahead = r.ahead[1:]
		return line, true
	}
	if !r.lines.Next() {
		r.err = r.lines.Err()
		return numberedLine{}, false
	}
	return numberedLine{r.lines.Text(), r.lines.Line()}, true
}

// next moves to the next row that holds anything. Its empty last cells are dropped.
func (r *rows) next() bool {
	for r.err == nil {
		line, ok := r.nextLine()
		if !ok {
			return false
		}
		if isComment(line.text) {
			continue
		}
		var err error
		r.text, r.line = line.text, line.number
		if r.cells, err = r.separator.split(r.cells[:0], line.text); err != nil {
			r.err = AtLine(r.line, r.continueQuote(line.text, err))
		}
		if r.cells = dropEmptyTail(r.cells); len(r.cells) > 0 && r.err == nil {
			return true
		}
	}
	return false
}

// continueQuote joins the lines of a cell that holds line breaks.
func (r *rows) continueQuote(text string, err error) error {
	for joined := 0; errors.Is(err, errOpenQuote) && joined < headLines && len(text) <= MaxLineBytes; joined++ {
		line, ok := r.nextLine()
		if !ok {
			break
		}
		text += " " + line.text
		r.cells, err = r.separator.split(r.cells[:0], text)
	}
	return err
}

func dropEmptyTail(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
