// Package winfap reads the annual maxima of the UK National River Flow Archive, in the .AM
// files of WINFAP.
package winfap

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const (
	// dayStarts is when a British water day, and so the water year, begins.
	dayStarts = 9 * time.Hour
	mostLines = 10_000
)

var firstSection = regexp.MustCompile(`(?i)^\s*"?\[(station number|file format)\]`)

// IsFile reports whether a text begins as any of WINFAP's files does.
func IsFile(head string) bool { return firstSection.MatchString(head) }

type maximum struct {
	gauge.Peak
	line  int
	timed bool
}

// station is what a file holds. A rejected period's years are named for their start.
type station struct {
	id       gauge.SiteID
	calendar gauge.Calendar
	rejected [][2]gauge.WaterYear
	maxima   []maximum
}

// Read reads annual maxima in m3/s. Those of rejected years are kept, with a code that leaves them out of analysis.
func Read(file *textio.File, out *intake.Output) error {
	lines, err := file.Lines()
	if err != nil {
		return err
	}
	defer lines.Close()
	s, section, hasMaxima := station{calendar: gauge.October}, "", false
	for lines.Next() {
		cells := strings.FieldsFunc(lines.Text(), func(r rune) bool { return strings.ContainsRune(",;\t\"", r) })
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		switch {
		case lines.Line() > mostLines && hasMaxima:
			err = fmt.Errorf("a file of annual maxima may have at most %d lines", mostLines)
		case strings.Join(cells, "") == "":
		case strings.HasPrefix(cells[0], "["):
			section = textio.Key(cells[0])
			hasMaxima = hasMaxima || strings.HasPrefix(section, "am")
		default:
			err = s.read(section, cells, lines.Line(), file.Style)
		}
		if err != nil {
			return textio.AtLine(lines.Line(), err)
		}
	}
	switch {
	case lines.Err() != nil:
		return lines.Err()
	case !hasMaxima:
		return fmt.Errorf("%w: of WINFAP's files only .AM is read", intake.ErrNotRecord)
	case s.id == "":
		return textio.AtLine(1, errors.New("the file has no station number"))
	case section != "end":
		return textio.AtLine(lines.Line(), errors.New("the last section has no [END], as after a broken download"))
	}
	s.send(out)
	return nil
}

func (s *station) read(section string, cells []string, line int, style textio.Style) (err error) {
	switch section {
	case "stationnumber":
		s.id, err = gauge.ParseSiteID(strings.TrimLeft(cells[0], "0"))
	case "amdetails":
		if month := textio.MonthNamed(cells[len(cells)-1]); textio.Key(cells[0]) == "yeartype" && month != 0 {
			s.calendar = gauge.Calendar(month)
		} else if strings.Contains(textio.Key(strings.Join(cells, "")), "yeartypecalendar") {
			s.calendar = gauge.January
		}
	case "amrejected":
		first, firstErr := strconv.Atoi(cells[0])
		last, lastErr := strconv.Atoi(cells[len(cells)-1])
		if firstErr != nil || lastErr != nil || last < first {
			return fmt.Errorf("%s is not a first and a last year", textio.Quote(strings.Join(cells, ",")))
		}
		s.rejected = append(s.rejected, [2]gauge.WaterYear{gauge.WaterYear(first), gauge.WaterYear(last)})
	case "amvalues":
		return s.readMaximum(cells, line, style)
	}
	return err
}

func (s *station) readMaximum(cells []string, line int, style textio.Style) error {
	stamp, err := textio.ParseStamp(cells[0], cmp.Or(style.DateOrder, textio.DayFirst))
	if err != nil {
		return err
	}
	if len(cells) < 2 {
		return errors.New("the line has a date but no flow")
	}
	flow, hasFlow, err := textio.Scalar(cells[1]).Number()
	if err != nil {
		return err
	}
	m := maximum{gauge.Peak{Date: stamp.Date, Calendar: s.calendar, Missing: true}, line, stamp.HasClock}
	if hasFlow && flow >= 0 {
		m.Value, m.Missing = flow, false
	}
	if stage, hasStage, _ := textio.Scalar(cells[len(cells)-1]).Number(); hasStage && len(cells) > 2 && stage > -9 {
		m.GageHeight = &stage
	}
	if stamp.HasClock {
		m.Time = time.Time{}.Add(stamp.Clock).Format("15:04")
		if stamp.Clock < dayStarts && s.startsYear(m.Date) {
			m.moveBack()
		}
	}
	s.maxima = append(s.maxima, m)
	return nil
}

func (s *station) startsYear(date gauge.PartialDate) bool {
	return date.Day == 1 && date.Month == time.Month(s.calendar)
}

// moveBack dates a peak by its water day, the last of the year before.
func (m *maximum) moveBack() {
	day, _ := m.Date.Known()
	m.Date, m.Time = (day - 1).Date(), ""
}

func (s *station) send(out *intake.Output) {
	peaksIn := map[gauge.WaterYear]int{}
	for _, m := range s.maxima {
		peaksIn[s.calendar.YearOfDate(m.Date)]++
	}
	for _, m := range s.maxima {
		// With no time, a peak on the first day that shares its year came before nine o'clock.
		if year := s.calendar.YearOfDate(m.Date); !m.timed && s.startsYear(m.Date) && peaksIn[year] > 1 {
			m.moveBack()
		}
		started := gauge.WaterYear(s.calendar.Start(s.calendar.YearOfDate(m.Date)).Date().Year)
		if slices.ContainsFunc(s.rejected, func(p [2]gauge.WaterYear) bool {
			return p[0] <= started && started <= p[1]
		}) {
			m.Codes = gauge.NewPeakCodes(gauge.CodeRejected)
		}
		out.Rows++
		out.Line = func() int { return m.line }
		out.Peak(intake.Discharge(s.id, gauge.Instantaneous, gauge.CubicMetresPerSecond), m.Peak)
	}
}
