package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// MaxConcentrations bounds the rows of a table of laboratory results.
const MaxConcentrations = 100_000

// Concentration is a laboratory result. If Below, Value is its detection limit.
type Concentration struct {
	Value float64
	Below bool
}

// Concentrations are the results in one column.
type Concentrations struct {
	// Unit is what the heading has in brackets.
	Unit    string
	Results []Concentration
}

var (
	resultHeadings = []string{"value", "result", "result_va", "concentration"}
	remarkHeadings = []string{"remark", "remark_cd", "qualifier"}
	// A flag says yes or no, where a remark is a code.
	flagHeadings  = []string{"censored", "nondetect"}
	limitHeadings = []string{"detection_limit", "reporting_limit", "limit"}
	undetected    = []string{"nd", "u", "bdl", "nondetect", "notdetected"}
)

// ReadConcentrations reads a column of results, named by its heading unless
// that is evident. One under a limit is written <0.5, or marked in a column of
// remarks or flags; ND takes its limit from a column of limits.
func ReadConcentrations(file *textio.File, heading string) (Concentrations, error) {
	wanted := resultHeadings
	if heading != "" {
		wanted = []string{heading}
	}
	known := slices.Concat(wanted, remarkHeadings, flagHeadings, limitHeadings)
	t, err := file.Table(func(c textio.Column) bool {
		return slices.ContainsFunc(known, func(name string) bool {
			return textio.Key(name) == c.Stem || textio.Key(name) == c.Key
		})
	})
	// A lone column may be headed by what it holds, such as lead.
	if err == nil && heading == "" && len(t.Columns) == 1 && t.Find(wanted...) == textio.Absent {
		t.Close()
		t, err = file.Table(func(c textio.Column) bool { return !isResult(c.Name) })
	}
	if err != nil {
		return Concentrations{}, err
	}
	defer t.Close()
	r := resultReader{Table: t, value: t.Find(wanted...), remark: t.Find(
		remarkHeadings...), flag: t.Find(flagHeadings...), limit: t.Find(limitHeadings...)}
	if r.value == textio.Absent && heading == "" && len(t.Columns) == 1 {
		r.value = 0
	}
	switch {
	case !t.Named || slices.ContainsFunc(t.Titles, isResult) ||
		slices.ContainsFunc(t.Columns, func(c textio.Column) bool { return isResult(c.Name) }):
		return Concentrations{}, errors.New("the table needs a line of headings above its results")
	case r.value == textio.Absent:
		return Concentrations{}, t.Errorf("there is no column %s; name that of the results with --column",
			textio.Quote(wanted[0]))
	}
	var cells []resultCell
	for t.Next() {
		cell, err := r.cell()
		switch {
		case err != nil:
			return Concentrations{}, err
		case t.Count() > MaxConcentrations:
			return Concentrations{}, t.Errorf("there are more than %d results", MaxConcentrations)
		case cell.number != "":
			cells = append(cells, cell)
		}
	}
	if err := t.Err(); err != nil {
		return Concentrations{}, err
	}
	if empty := t.Count() - len(cells); empty > 0 {
		file.Notef("rows without a result were left out: %d", empty)
	}
	column := t.Columns[r.value]
	results, err := parseResults(cells, file.Style.Decimal)
	return Concentrations{column.StatedUnit(), results}, err
}

func isResult(text string) bool {
	return textio.IsNumber(strings.TrimLeft(text, "< ")) || slices.Contains(undetected, textio.Key(text))
}

type resultReader struct {
	*textio.Table
	value, remark, flag, limit int
}

// resultCell is a result whose number is not yet read, as that takes the whole column.
type resultCell struct {
	number string
	below  bool
	line   int
}

func (r resultReader) cell() (resultCell, error) {
	text, remark := r.Cell(r.value), r.Cell(r.remark)
	c := resultCell{line: r.Line(), below: remark == "<" || slices.Contains(undetected, textio.Key(remark))}
	switch flag := strings.ToLower(r.Cell(r.flag)); flag {
	case "1", "true", "yes", "y", "<":
		c.below = true
	case "", "0", "false", "no", "n":
	default:
		return c, r.Errorf("%s is neither yes nor no", textio.Quote(flag))
	}
	switch {
	case remark == ">" || strings.HasPrefix(text, ">"):
		return c, r.Errorf("a result above the range of measurement cannot be used")
	case remark != "" && !c.below && !slices.Contains([]string{"=", "E", "J"}, remark):
		return c, r.Errorf("the remark %s is not known: <, U and ND mean under a limit; =, E and J mean detected",
			textio.Quote(remark))
	case slices.Contains(undetected, textio.Key(text)) || c.below && textio.IsMissing(text):
		if c.number, c.below = r.Text(r.limit), true; c.number == "" {
			return c, r.Errorf(
				"a result under a limit needs that limit: write it as <0.5, or add a column detection_limit")
		}
	case strings.HasPrefix(text, "<") && len(text) > 1:
		c.number, c.below = strings.TrimSpace(text[1:]), true
	case !textio.IsMissing(text):
		c.number = text
	}
	return c, nil
}

func parseResults(cells []resultCell, mark textio.DecimalMark) ([]Concentration, error) {
	hasComma := slices.IndexFunc(cells, func(c resultCell) bool { return strings.Contains(c.number, ",") })
	if mark == "" && hasComma >= 0 {
		byPoint, pointErr := parseResults(cells, textio.Point)
		byComma, commaErr := parseResults(cells, textio.Comma)
		switch {
		case pointErr == nil && commaErr == nil:
			return nil, textio.AtLine(cells[hasComma].line,
				fmt.Errorf("%s can be read two ways; give --decimal point or --decimal comma",
					textio.Quote(cells[hasComma].number)))
		case pointErr == nil:
			return byPoint, nil
		}
		return byComma, commaErr
	}
	results := make([]Concentration, len(cells))
	for i, c := range cells {
		value, ok := textio.ParseNumber(c.number, cmp.Or(mark, textio.Point))
		if !ok || value <= 0 {
			return nil, textio.AtLine(c.line, fmt.Errorf(
				"%s is not a number above zero; write a result under a limit as <0.5", textio.Quote(c.number)))
		}
		results[i] = Concentration{value, c.below}
	}
	return results, nil
}
