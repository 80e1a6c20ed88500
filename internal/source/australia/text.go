package australia

import (
	"errors"
	"path"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var (
	tableStart = regexp.MustCompile(`(?i)(^|[\r\n])"?#ts_id\b`)
	heading    = regexp.MustCompile(`^"?#(\w+)"?[\s,;"]+(.*?)[\s,;"]*$`)
)

// IsTable reports whether a text begins as the service's CSV does.
func IsTable(head string) bool {
	return textio.HasLine(head, tableStart, "#ts_id")
}

// ReadTable reads the service's CSV, in which lines that start with # describe each series.
func ReadTable(file *textio.File, hints intake.Hints, out *intake.Output) error {
	lines, err := file.Lines()
	if err != nil {
		return err
	}
	defer lines.Close()
	out.Line = lines.Line
	r := tableReader{file: file, values: values{hints: hints, out: out}}
	for lines.Next() {
		if err := r.read(strings.TrimSpace(lines.Text()), lines.Line()); err != nil {
			return textio.AtLine(lines.Line(), err)
		}
	}
	r.endSeries()
	return lines.Err()
}

type tableReader struct {
	file *textio.File
	values
	separator string
	headings  []string
}

func (r *tableReader) endSeries() {
	if err := r.shortfall(); err != nil {
		r.file.Notef("%v", err)
	}
	*r = tableReader{file: r.file, values: values{hints: r.hints, out: r.out}}
}

func (r *tableReader) read(text string, line int) error {
	match := heading.FindStringSubmatch(text)
	if match != nil && r.headings != nil {
		r.endSeries()
	}
	switch separator := strings.IndexAny(text, ";,\t"); {
	case match != nil && strings.EqualFold(match[1], "Timestamp") && separator >= 0:
		r.separator = text[separator : separator+1]
		r.headings = keys(text, r.separator)
		return nil
	case match != nil:
		r.set(match[1], match[2])
		return nil
	case strings.Trim(text, ",;\t\" ") == "", r.headings == nil && !textio.IsDigits(text[:1]):
		return nil
	case r.headings == nil:
		return errors.New("values come before the line #Timestamp that heads them")
	}
	var cells []textio.Scalar
	for cell := range strings.SplitSeq(text, r.separator) {
		// The service writes no separator of thousands, so a comma is a spreadsheet's decimal mark.
		cells = append(cells, textio.Scalar(strings.ReplaceAll(strings.Trim(cell, `" `), ",", ".")))
	}
	return r.addRow(r.headings, cells, line)
}

// IsObservation reports whether a text begins as a reply of the Sensor Observation Service does.
func IsObservation(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "<") && strings.Contains(head, "bom.gov.au/waterdata/services/")
}

// ReadObservation reads the WaterML 2.0 of that service. A point without a qualifier has its series' own.
func ReadObservation(file *textio.File, hints intake.Hints, out *intake.Output) error {
	var (
		v          = values{hints: hints, out: out}
		at, number textio.Scalar
		usual, own string
		inPoint    bool
	)
	opened := func(e textio.Element) error {
		switch title := e.Attribute("title"); e.Name.Local {
		case "OM_Observation":
			v, usual = values{hints: hints, out: out}, ""
		case "procedure":
			v.Name, v.ID = title, textio.Scalar(title)
		case "observedProperty":
			v.Parameter = title
		case "featureOfInterest":
			v.Number, v.Station = textio.Scalar(path.Base(e.Attribute("href"))), title
		case "uom":
			v.Unit = e.Attribute("code")
		case "MeasurementTVP":
			inPoint, at, number, own = true, "", "", usual
		case "qualifier":
			if own = title; !inPoint {
				usual = title
			}
		}
		return nil
	}
	return file.WalkXML(opened, func(e textio.Element) error {
		switch e.Parent + "/" + e.Name.Local {
		case "MeasurementTVP/time":
			at = e.Text
		case "MeasurementTVP/value":
			number = e.Text
		case "point/MeasurementTVP":
			inPoint, out.Line = false, func() int { return e.Line }
			return v.add(at, number, own, e.Line)
		}
		return nil
	})
}
