package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

// treatment is how a year was taken: Series is why it is not in the annual
// series, and Bulletin is what Bulletin 17 made of it.
type treatment struct{ Series, Bulletin string }

func (t treatment) isSpecial() bool {
	return t.Series != "" || t.Bulletin != "" && t.Bulletin != usedAsGauged
}

// specialYears is the years that were treated alike, and not as ordinary maxima.
type specialYears struct {
	treatment
	Years []string
}

// Reading is the method whose view of the years the page shows: the
// recommended one, or else the first, that has a view of its own and plots it.
func (s *recordSection) Reading() *methodRow {
	for _, row := range append([]*methodRow{s.Recommended}, s.Methods...) {
		if row != nil && slices.ContainsFunc(s.observationsOf(row), func(o store.ReportObservation) bool {
			return o.AEP != nil || row.Method != method.NetworkModel
		}) {
			return row
		}
	}
	return nil
}

func (s *recordSection) observationsOf(row *methodRow) []store.ReportObservation {
	return where(s.Observations, func(o store.ReportObservation) bool { return row != nil && o.Method == row.Method })
}

// Findings returns the checks of the record that are significant.
func (s *recordSection) Findings() []store.ReportCheck {
	return where(s.Checks, func(c store.ReportCheck) bool { return c.Significant })
}

// Perception returns the periods in which only some floods would have been recorded.
func (s *recordSection) Perception() []store.ReportThreshold {
	reading := s.Reading()
	return where(s.Thresholds, func(t store.ReportThreshold) bool {
		return reading != nil && t.Method == reading.Method && valueOf(t.Lower) > 0
	})
}

func (s *recordSection) arrangeYears() {
	for i, year := range s.Years {
		if year.Excluded == "" {
			s.Used, s.First, s.Last = s.Used+1, cmp.Or(s.First, year.Year), year.Year
			if s.Largest == nil || valueOf(year.Value) > valueOf(s.Largest.Value) {
				s.Largest = &s.Years[i]
			}
		}
	}
	for i, flood := range s.Undated {
		if flood.Excluded == "" {
			if s.Used++; s.Largest == nil || valueOf(flood.Value) > valueOf(s.Largest.Value) {
				s.Largest = &s.Undated[i]
			}
		}
	}
	for _, alike := range groups(s.treatedYears(), func(y treatedYear) treatment { return y.treatment }) {
		if how := alike[0].treatment; how.isSpecial() {
			s.Exceptions = append(s.Exceptions, specialYears{how, listYears(alike)})
		}
	}
}

type treatedYear struct {
	store.ReportYear
	treatment
}

// treatedYears returns every year that the record or Bulletin 17 knows of, in order.
func (s *recordSection) treatedYears() []treatedYear {
	years := map[gauge.WaterYear]treatedYear{}
	for _, year := range s.Years {
		years[year.Year] = treatedYear{year, treatment{Series: year.Excluded}}
	}
	for _, o := range s.observationsOf(s.Reading()) {
		year, known := years[o.Year]
		if !known {
			year = treatedYear{store.ReportYear{Year: o.Year, Value: o.Value},
				treatment{Series: "not in the gauge’s record"}}
		}
		year.Bulletin = describe(o.Observation, year.Series)
		years[o.Year] = year
	}
	delete(years, 0) // the undated floods are listed apart
	return slices.SortedFunc(maps.Values(years), func(a, b treatedYear) int { return cmp.Compare(a.Year, b.Year) })
}

// listYears gives each year with its value, and a run of years without one as a range.
func listYears(years []treatedYear) []string {
	var items []string
	for i := 0; i < len(years); i++ {
		first := years[i]
		for first.Value == nil && i+1 < len(years) && years[i+1].Value == nil && years[i+1].Year == years[i].Year+1 {
			i++
		}
		switch {
		case years[i].Year != first.Year:
			items = append(items, fmt.Sprintf("%d to %d", first.Year, years[i].Year))
		case first.Value == nil:
			items = append(items, fmt.Sprint(first.Year))
		case first.Codes == "":
			items = append(items, fmt.Sprintf("%d:\u00a0%s", first.Year, threeFigures(*first.Value)))
		default:
			items = append(items,
				fmt.Sprintf("%d:\u00a0%s\u00a0[%s]", first.Year, threeFigures(*first.Value), first.Codes))
		}
	}
	return items
}

// codeMeanings are those of the USGS's qualification codes for peaks.
var codeMeanings = []struct {
	code    gauge.PeakCode
	meaning string
}{
	{"1", "a daily mean"}, {"2", "an estimate"}, {"3", "a dam failed"}, {"4", "less than the value given"},
	{"5", "regulated to an unknown degree"}, {"6", "regulated or diverted"}, {"7", "a historic peak"},
	{"8", "greater than the value given"}, {"9", "from snowmelt, a hurricane, or an ice or debris jam"},
	{"A", "year inexact"}, {"B", "month or day inexact"}, {"Bd", "day inexact"}, {"Bm", "month inexact"},
	{"C", "affected by towns, mining, farming or channel works"}, {"D", "base discharge changed"},
	{"E", "only the annual maximum is known"}, {"F", "from another agency"}, {"O", "not from systematic gauging"},
	{"R", "revised"},
}

// CodeKey explains the codes that stand beside the years that were not used as they are.
func (s *recordSection) CodeKey() string {
	shown := where(s.treatedYears(), func(y treatedYear) bool { return y.isSpecial() && y.Value != nil })
	var key []string
	for _, c := range codeMeanings {
		if slices.ContainsFunc(shown, func(y treatedYear) bool { return y.Codes.Has(c.code) }) {
			key = append(key, string(c.code)+",\u00a0"+c.meaning)
		}
	}
	return strings.Join(key, "; ")
}

func flowText(value *float64) string {
	if value == nil {
		return absent
	}
	return threeFigures(*value)
}

const usedAsGauged = "used"

// describe says what Bulletin 17 made of a year, without repeating why the
// annual series left it out.
func describe(o method.Observation, excluded string) string {
	switch {
	case o.Kind == method.LeftOut && o.Note == excluded:
		return "left out"
	case o.Kind == method.LeftOut:
		return "left out: " + o.Note
	}
	text := cmp.Or(o.Note, strings.ReplaceAll(string(o.Kind), "_", " "))
	if o.Kind == method.Gauged {
		text = cmp.Or(o.Note, usedAsGauged)
	}
	// The note of any other kind of year gives its flows itself.
	if low, high := valueOf(o.Lower), valueOf(o.Upper); low > 0 && high > low && o.Kind == method.HighOutlier {
		text += fmt.Sprintf(" (%s to %s)", threeFigures(low), threeFigures(high))
	}
	return text
}

// magnitude is how a chart marks a year, if it has a size to mark.
func magnitude(o method.Observation) (chart.Magnitude, bool) {
	m := chart.Magnitude{Value: valueOf(o.Value)}
	switch o.Kind {
	case method.Historic:
		m.Kind = chart.Historic
	case method.LowOutlier:
		m.Kind = chart.LowOutlier
	case method.LeftOut:
		m.Kind = chart.LeftOut
	case method.Interval:
		m.Kind = chart.Censored
	}
	if m.Kind != chart.Historic && m.Kind != chart.Censored || o.Lower == nil && o.Upper == nil {
		return m, o.Value != nil
	}
	m.Low, m.High = valueOf(o.Lower), math.Inf(1)
	if o.Upper != nil {
		m.High = *o.Upper
	}
	switch {
	case o.Value != nil:
	case o.Upper == nil:
		m.Value = m.Low
	case m.Low == 0:
		m.Value = m.High
	default:
		m.Value = math.Sqrt(m.Low * m.High) // the middle of the bar, on a logarithmic axis
	}
	return m, true
}
