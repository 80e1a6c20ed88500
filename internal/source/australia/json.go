package australia

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var (
	listStart   = regexp.MustCompile(`^\s*\[\s*\[[^\]]*"station_no"`)
	valuesStart = regexp.MustCompile(`^\s*\[\s*\{[^\]]*"(ts_id|columns)"`)
)

// IsList reports whether a text begins as a list of stations or of time series does.
func IsList(head string) bool { return listStart.MatchString(head) }

// IsValues reports whether a text begins as the values of time series do.
func IsValues(head string) bool { return valuesStart.MatchString(head) }

// ReadList reads the stations of a list.
func ReadList(file *textio.File, hints intake.Hints, out *intake.Output) error {
	return eachListed(file, func(s series) error {
		id, err := hints.SiteIn(gauge.Australia, string(s.Number))
		if err == nil {
			out.Rows++
			out.SiteRow(s.site(id))
		}
		return err
	})
}

// eachListed reads rows of texts, of which the first has the headings.
func eachListed(file *textio.File, visit func(series) error) error {
	return file.EachJSON(func(doc *textio.JSON) error {
		var headings []textio.Scalar
		err := doc.Array(func() error {
			var cells []textio.Scalar
			switch err := doc.Decode(&cells); {
			case err != nil:
				return err
			case headings == nil:
				headings = cells
				return nil
			case len(cells) != len(headings):
				return fmt.Errorf("a row has %d cells under %d headings", len(cells), len(headings))
			}
			var s series
			for i, heading := range headings {
				s.set(string(heading), string(cells[i]))
			}
			return visit(s)
		})
		if err == nil && len(headings) > 0 && !slices.Contains(headings, "station_no") {
			return errors.New("the list has no column station_no")
		}
		return err
	})
}

// ReadValues reads the values of time series. Unless it was asked for metadata, a reply does not say
// whose they are.
func ReadValues(file *textio.File, hints intake.Hints, out *intake.Output) error {
	return values{hints: hints, out: out}.readAll(file)
}

// readAll reads each series of a reply, of which what v says is known beforehand.
func (v values) readAll(file *textio.File) error {
	return file.EachJSON(func(doc *textio.JSON) error {
		v.out.Line = doc.Line
		return doc.Array(func() error { return readSeries(doc, v) })
	})
}

// mostPoints is the service's own limit on a reply.
const mostPoints = 250_000

// readSeries holds a series' rows until its end, as its description may follow them.
func readSeries(doc *textio.JSON, v values) error {
	var (
		columns []string
		rows    [][]textio.Scalar
		listed  bool
	)
	if err := doc.Object(func(key string) error {
		if key == "data" {
			listed = true
			return doc.Array(func() error {
				if rows = append(rows, nil); len(rows) > mostPoints {
					return fmt.Errorf("a series may have at most %d rows", mostPoints)
				}
				return doc.Decode(&rows[len(rows)-1])
			})
		}
		var text textio.Scalar
		err := doc.Decode(&text)
		if v.set(key, string(text)); key == "columns" {
			columns = keys(string(text), ",")
		}
		return err
	}); err != nil {
		return err
	}
	if !listed {
		return errors.New("a series has no list of data")
	}
	for i, cells := range rows {
		if err := v.addRow(columns, cells, 1); err != nil {
			return fmt.Errorf("row %d of a series: %w", i+1, err)
		}
	}
	return v.shortfall()
}
