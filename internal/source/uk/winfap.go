package uk

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const mostLines = 10_000

var (
	firstSection = regexp.MustCompile(`(?i)(^|[\r\n])\s*"?\[(station number|file format)\]`)
	// decimalComma matches a line of a spreadsheet that separates cells otherwise.
	decimalComma = regexp.MustCompile(`[;\t]\s*"?-?\d*,\d`)
)

// IsWINFAP reports whether a text begins as the .AM, .PT and .CD3 files do.
func IsWINFAP(head string) bool {
	return textio.HasLine(head, firstSection, "[station number]", "[file format]")
}

// station is what those files hold of one station.
type station struct {
	hints intake.Hints
	catchment
	floods
	river, location string
	nominal         [2]textio.Scalar
	grid            string
	described       bool
}

// ReadWINFAP reads annual maxima, peaks over a threshold or catchment descriptors, of one station or of
// several whose files were joined.
func ReadWINFAP(file *textio.File, hints intake.Hints, out *intake.Output) error {
	lines, err := file.Lines()
	if err != nil {
		return err
	}
	defer lines.Close()
	fresh := station{hints: hints, floods: floods{calendar: gauge.October}}
	s, section, start := fresh, "end", 0
	for lines.Next() {
		cells := cellsOf(lines.Text())
		switch {
		case lines.Line()-start > mostLines:
			err = fmt.Errorf("a station may have at most %d lines", mostLines)
		case len(cells) == 0:
		case strings.HasPrefix(cells[0], "[") && strings.HasSuffix(cells[0], "]"):
			if section = textio.Key(cells[0]); section == "stationnumber" && s.ID != "" {
				err = s.finish(file, out)
				s, start = fresh, lines.Line()
			}
		case section == "end" && s.ID != "" && textio.IsDate(cells[0]):
			err = errors.New("a flood stands outside any section")
		default:
			err = s.read(section, cells, lines.Line())
		}
		if err != nil {
			return textio.AtLine(lines.Line(), err)
		}
	}
	switch {
	case lines.Err() != nil:
		return lines.Err()
	case section != "end":
		return textio.AtLine(lines.Line(), errors.New("the last section has no [END], as after a broken download"))
	}
	return textio.AtLine(1, s.finish(file, out))
}

// cellsOf splits a line, and drops the empty cells that a spreadsheet adds at its end.
func cellsOf(line string) []string {
	if decimalComma.MatchString(line) &&
		strings.Count(line, ",") <= strings.Count(line, ";")+strings.Count(line, "\t") {
		line = strings.ReplaceAll(line, ",", ".")
	}
	cells := strings.Split(
		strings.NewReplacer(";", ",", ",\t", ",", "\t", ",", `"`, "").Replace(strings.TrimSpace(line)), ",")
	for i := range cells {
		cells[i] = intake.CleanName(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (s *station) read(section string, cells []string, line int) (err error) {
	key, last := textio.Key(cells[0]), cells[len(cells)-1]
	switch section {
	case "stationnumber":
		s.ID, err = s.hints.SiteIn(gauge.Britain, cells[0])
	case "amdetails":
		if month := textio.MonthNamed(last); key == "yeartype" && month != 0 {
			s.calendar = gauge.Calendar(month)
		} else if strings.Contains(textio.Key(strings.Join(cells, "")), "yeartypecalendar") {
			s.calendar = gauge.January
		}
	case "amrejected":
		from, fromErr := strconv.Atoi(cells[0])
		to, toErr := strconv.Atoi(last)
		if fromErr != nil || toErr != nil || to < from {
			return fmt.Errorf("%s is not a first and a last year", textio.Quote(strings.Join(cells, ",")))
		}
		s.rejectedYears = append(s.rejectedYears, [2]int{from, to})
	case "amvalues":
		s.maxima, err = s.appendFlood(s.maxima, cells, line)
	case "potvalues":
		s.listed, err = s.appendFlood(s.listed, cells, line)
	case "potdetails":
		if key == "recordperiod" {
			s.record, err = s.period(cells[1:])
		}
	case "potgaps":
		s.gaps, err = s.appendPeriod(s.gaps, cells)
	case "potrejected":
		s.rejected, err = s.appendPeriod(s.rejected, cells)
	case "cdsdetails", "descriptors":
		s.described = true
		err = s.readDetail(key, cells[1:])
	case "suitability":
		err = s.describe("feh"+key, textio.Scalar(last))
	}
	return err
}

func (s *station) stamp(text string) (textio.Stamp, error) {
	return textio.ParseStamp(text, cmp.Or(s.hints.DateOrder, textio.DayFirst))
}

func (s *station) period(cells []string) (p period, err error) {
	if len(cells) != 2 {
		return p, fmt.Errorf("%s is not a first and a last date", textio.Quote(strings.Join(cells, ",")))
	}
	for i, day := range []*gauge.Day{&p.first, &p.last} {
		stamp, err := s.stamp(cells[i])
		if err != nil {
			return p, err
		}
		if *day, err = stamp.Day(); err != nil {
			return p, err
		}
	}
	if p.last < p.first {
		err = fmt.Errorf("the period from %s ends before it starts", p.first)
	}
	return p, err
}

func (s *station) appendPeriod(periods []period, cells []string) ([]period, error) {
	p, err := s.period(cells)
	return append(periods, p), err
}

func (s *station) appendFlood(all []flood, cells []string, line int) ([]flood, error) {
	stamp, err := s.stamp(cells[0])
	switch {
	case err != nil:
		return nil, err
	case len(cells) < 2 || len(cells) > 3:
		return nil, errors.New("the line is not a date, a flow and a stage")
	}
	flow, hasFlow, err := textio.Scalar(cells[1]).Number()
	m := flood{gauge.Peak{Missing: true}, line, stamp}
	if hasFlow && flow >= 0 {
		m.Value, m.Missing = flow, false
	}
	if stage, hasStage, _ := textio.Scalar(cells[len(cells)-1]).Number(); hasStage && len(cells) > 2 && stage > -9 {
		m.GageHeight = &stage
	}
	return append(all, m), err
}

func (s *station) readDetail(key string, values []string) error {
	at := func(i int) textio.Scalar { return textio.Scalar(append(values, "", "", "")[i]) }
	switch key {
	case "name":
		s.river = strings.Join(values, ", ")
	case "location":
		s.location = strings.Join(values, ", ")
	case "nominalarea":
		s.DrainageArea = intake.SquareKilometres(at(0))
	case "nominalngr": // in hundreds of metres
		s.nominal = [2]textio.Scalar{at(0) + "00", at(1) + "00"}
	case "ihdtmngr":
		s.grid, s.Position = string(at(0)), onGrid(string(at(0)), at(1), at(2))
	case "centroidngr":
		s.grid = string(at(0))
		s.setCentroid(onGrid(s.grid, at(1), at(2)))
	default:
		return s.describe(key, at(0))
	}
	return nil
}

func (s *station) finish(file *textio.File, out *intake.Output) error {
	if s.ID = cmp.Or(s.ID, s.hints.Site); s.ID == "" && s.hints.Standalone {
		s.ID = intake.Unnamed
	}
	if s.ID == "" {
		return errors.New("the file has no station number; give --site ID")
	}
	if s.described {
		s.Name = stationName(s.river, s.location)
		s.Position = cmp.Or(s.Position, onGrid(s.grid, s.nominal[0], s.nominal[1]))
		out.Rows++
		out.SiteRow(s.site())
	}
	s.sendMaxima(s.ID, out)
	if s.sendListed(s.ID, out); len(s.listed) > 0 {
		s.noteRate(&file.Notebook)
	}
	return nil
}

// IsDescriptors reports whether a text begins as an XML file of catchment descriptors does.
func IsDescriptors(head string) bool {
	return strings.Contains(head, "<FEHDescriptors") || strings.Contains(head, "<FEHCDROMExportedDescriptors")
}

// ReadDescriptors reads such a file. That of a catchment without a gauge names no station.
func ReadDescriptors(file *textio.File, hints intake.Hints, out *intake.Output) error {
	c := catchment{Site: gauge.Site{ID: hints.Site}}
	err := file.WalkXML(func(e textio.Element) (err error) {
		position := func() *gauge.Position {
			return onGrid(e.Attribute("grid"), textio.Scalar(e.Attribute("x")), textio.Scalar(e.Attribute("y")))
		}
		switch e.Name.Local {
		case "CatchmentDescriptors":
			c.Position = position()
		case "CatchmentCentroid":
			c.setCentroid(position())
		case "GaugingStation":
			c.Name = stationName(e.Attribute("name"), e.Attribute("location"))
			c.ID, err = hints.SiteIn(gauge.Britain, e.Attribute("number"))
		case "Usage":
			err = c.describe("feh"+e.Attribute("type"), textio.Scalar(e.Attribute("suitable")))
		}
		return err
	}, func(e textio.Element) error {
		if e.Parent != "CatchmentDescriptors" {
			return nil
		}
		return c.describe(e.Name.Local, e.Text)
	})
	switch {
	case err != nil:
		return err
	case c.ID == "" && !hints.Standalone:
		return textio.AtLine(1, intake.ErrNoSite)
	}
	c.ID = cmp.Or(c.ID, intake.Unnamed)
	out.Rows++
	out.SiteRow(c.site())
	return nil
}
