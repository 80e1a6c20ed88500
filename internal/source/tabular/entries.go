package tabular

import (
	"errors"
	"fmt"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// entry is one cell of values with its time: the form to which every layout is reduced.
type entry struct {
	*field
	// index is that of the field.
	index int
	// at has no year if the value is undated.
	at    textio.Stamp
	value gauge.DailyValue
	// leftOut is why the cell holds nothing to store.
	leftOut string
}

// walker turns the rows of a table into entries.
type walker struct {
	*Plain
	layout
	variable, filter int
	// quantity is what the last row's cell in the column variable names.
	quantity textio.Column
	other    bool
}

func (p *Plain) newWalker(l layout) (*walker, error) {
	w := &walker{Plain: p, layout: l, variable: p.roles[roleVariable], filter: textio.Absent}
	if name := p.hints.Where.Column; name != "" {
		if w.filter = columnNamed(p.Table, name); w.filter == textio.Absent {
			return nil, p.Errorf("--where names %s, but the table has no such column", textio.Quote(name))
		}
	}
	for _, f := range l.fields {
		f.clock.start(p.Titles)
	}
	if clock := l.fields[0].clock; clock.captioned && clock.last.Year == 0 {
		return nil, p.Errorf("the table has days and months but no year; write the year in a line above its header")
	}
	return w, nil
}

// leftOut returns why a whole row holds nothing to store, if so.
func (w *walker) leftOut(row *textio.Table) (string, error) {
	if name := row.Text(w.variable); name != w.quantity.Name {
		w.quantity = textio.NewColumn(name)
		w.other = name != "" &&
			(isOtherQuantity(w.quantity) || variableNamed(w.quantity.Stem) == "" && !isValueHeading(w.quantity))
	}
	switch {
	case w.filter != textio.Absent && !strings.EqualFold(row.Cell(w.filter), w.hints.Where.Text):
		return "the row is not one that --where keeps", nil
	case w.other && w.filter != w.variable:
		return fmt.Sprintf("%s is neither discharge nor precipitation", textio.Quote(w.quantity.Name)), nil
	case w.fields[0].clock.isCaption(row):
		return "the row is not that of a day", nil
	case w.Convention.Other != nil:
		return w.Convention.Other(row)
	}
	return "", nil
}

// entries visits the entry of each field in a row.
func (w *walker) entries(row *textio.Table, visit func(*entry) error) error {
	leftOut, err := w.leftOut(row)
	var (
		read    *clock
		when    moment
		whenErr error
		e       entry
	)
	for i := 0; i < len(w.fields) && err == nil; i++ {
		if e = (entry{field: &w.fields[i], index: i, leftOut: leftOut}); leftOut == "" {
			if e.clock != read {
				read = e.clock
				when, whenErr = read.read(row)
			}
			err = w.fill(&e, row, when, whenErr)
		}
		if err == nil {
			err = visit(&e)
		}
	}
	return textio.AtLine(row.Line(), err)
}

func (w *walker) fill(e *entry, row *textio.Table, when moment, err error) error {
	if err == nil {
		e.at, err = e.stamp(when)
	}
	var valueErr error
	e.value, valueErr = intake.DailyCell(row, e.column)
	// A table with room for 31 days in every month fills the rest with nothing, a mark or zero.
	filler := valueErr == nil &&
		(e.value.Missing || e.value.Value < 0 || e.value.Value == 0 && w.axis.kind != textio.NoTime)
	switch {
	case filler && errors.Is(err, gauge.ErrNoSuchDate):
		e.leftOut = "the calendar has no such day"
	case err != nil:
		return err
	case e.at.Date.Year == 0 && w.roles.isDated() && (valueErr != nil || e.value.Missing):
		e.leftOut = "the row has no date"
	default:
		return valueErr
	}
	return nil
}
