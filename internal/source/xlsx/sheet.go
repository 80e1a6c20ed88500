package xlsx

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const (
	maxRows = 1 << 20
	// daysTo1904 parts the two date systems.
	daysTo1904 = 1462
)

// sheetWriter turns the elements of a sheet into lines of text.
type sheetWriter struct {
	*workbook
	text        *bufio.Writer
	row, column int // where the sheet has got to, from 1
	written     int // the last column of the row that holds anything
	value       strings.Builder
	formula     bool // the cell has one
}

func (w *workbook) openSheet(name string) (io.ReadCloser, error) {
	file := part(w.archive, name)
	if file == nil {
		return nil, fmt.Errorf("the workbook lacks its part %s", textio.Quote(name))
	}
	reader, writer := io.Pipe()
	go func() { // ends with the sheet, or when the reader is closed
		s := sheetWriter{workbook: w, text: bufio.NewWriter(writer)}
		err := file.WalkXML(s.opened, s.closed)
		if fault, ok := errors.AsType[*gauge.LineError](err); ok {
			err = &gauge.LineError{Line: max(s.row, 1), Err: fault.Err}
		}
		writer.CloseWithError(cmp.Or(err, s.text.WriteByte('\n'), s.text.Flush()))
	}()
	return reader, nil
}

func (s *sheetWriter) opened(e textio.Element) error {
	if s.value.Len() > textio.MaxLineBytes {
		return fmt.Errorf("a cell is longer than the limit of %d MiB", textio.MaxLineBytes>>20)
	}
	if e.Name.Local != "row" || e.Parent != "sheetData" {
		return nil
	}
	row, err := strconv.Atoi(cmp.Or(e.Attribute("r"), strconv.Itoa(s.row+1)))
	if err != nil || row <= s.row || row > maxRows {
		return fmt.Errorf("the next row is numbered %s", textio.Quote(e.Attribute("r")))
	}
	_, err = s.text.WriteString(strings.Repeat("\n", row-max(s.row, 1)))
	s.row, s.column, s.written = row, 0, 0
	return err
}

func (s *sheetWriter) closed(e textio.Element) error {
	switch {
	case e.Name.Local == "v", e.Name.Local == "t" && e.Parent != "rPh":
		s.value.WriteString(e.Spaced)
	case e.Name.Local == "f" && s.value.Len() == 0:
		s.formula = true
	case e.Name.Local == "c" && e.Parent == "row":
		defer s.value.Reset()
		column := cmp.Or(columnOf(e.Attribute("r")), s.column+1)
		if column <= s.column || column > textio.MaxColumns {
			return fmt.Errorf("cell %s is out of place", textio.Quote(e.Attribute("r")))
		}
		cell, err := s.cell(e, s.value.String())
		// A cell that only has a style is not written, however far to the right it lies.
		if s.column, s.formula = column, false; err != nil || strings.Trim(cell, `" `) == "" {
			return err
		}
		_, err = s.text.WriteString(strings.Repeat(",", column-max(s.written, 1)) + cell)
		s.written = column
		return err
	}
	return nil
}

// columnOf returns the column of a reference like AB12, or zero.
func columnOf(reference string) (column int) {
	for i := 0; i < len(reference) && i < 4 && reference[i] >= 'A' && reference[i] <= 'Z'; i++ {
		column = column*26 + int(reference[i]-'A'+1)
	}
	return column
}

var (
	quoting = strings.NewReplacer(`"`, `""`, "\n", " ", "\r", " ")
	// controlCode is how a workbook writes a character that XML cannot hold.
	controlCode = regexp.MustCompile(`_x00[01][0-9A-F]_`)
)

func (s *sheetWriter) cell(e textio.Element, value string) (string, error) {
	switch kind := e.Attribute("t"); {
	case value == "" && s.formula && kind != "str":
		return "", fmt.Errorf(
			"cell %s holds a formula that was never calculated; open the workbook and save it again", e.Attribute("r"))
	case value == "":
		return "", nil
	case kind == "s":
		index, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || index < 0 || index >= len(s.strings) {
			return "", fmt.Errorf("cell %s points to a text that the workbook lacks", textio.Quote(e.Attribute("r")))
		}
		value = s.strings[index]
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(value == "1")), nil
	case kind == "" || kind == "n":
		if number, ok := textio.ParseNumber(value, textio.Point); ok {
			return s.number(number, e.Attribute("s")), nil
		}
	}
	return `"` + quoting.Replace(controlCode.ReplaceAllString(value, " ")) + `"`, nil
}

func (s *sheetWriter) number(number float64, style string) string {
	var format display
	if i, err := strconv.Atoi(style); err == nil && i >= 0 && i < len(s.styles) {
		format = s.styles[i]
	}
	const year10000 = 2958466
	if !format.isDate || number < 0 || number >= year10000-daysTo1904 {
		// Fifteen digits are all that a spreadsheet keeps; more is the noise of binary fractions.
		text := strconv.FormatFloat(number, 'g', 15, 64)
		if textio.IsDigits(text) {
			text = strings.Repeat("0", max(format.digits-len(text), 0)) + text
		}
		return text
	}
	if number < 1 {
		return time.Time{}.Add(textio.FromSerial(number).Clock).Format(time.TimeOnly)
	}
	if s.epoch1904 {
		number += daysTo1904
	}
	stamp := textio.FromSerial(number)
	if !stamp.HasClock {
		return stamp.Date.String()
	}
	return stamp.Date.String() + time.Time{}.Add(stamp.Clock).Format(" "+time.TimeOnly)
}
