// Package australia reads the records of the Bureau of Meteorology's Water Data Online.
package australia

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const discharge = "Water Course Discharge"

// The series that the feed asks for, both from midnight to midnight.
const dailyMean, dailyMaximum = "DMQaQc.Merged.DailyMean.24HR", "DMQaQc.Merged.DailyMax.24HR"

// territory reaches from the Cocos Islands to Norfolk and Macquarie Islands.
var territory = intake.Bounds{West: 96, South: -55, East: 168, North: -9}

// series is a time series, as far as a reply describes it.
type series struct {
	ID, Number, Latitude, Longitude, Rows textio.Scalar
	Name, Parameter, Unit, Station        string
}

// set takes one field by the service's name for it.
func (s *series) set(name, text string) {
	switch value := textio.Scalar(text); textio.Key(name) {
	case "tsid":
		s.ID = value
	case "tsname":
		s.Name = text
	case "parametertypename":
		s.Parameter = text
	case "tsunitsymbol":
		s.Unit = text
	case "stationno":
		s.Number = value
	case "stationname":
		s.Station = text
	case "stationlatitude":
		s.Latitude = value
	case "stationlongitude":
		s.Longitude = value
	case "rows":
		s.Rows = value
	}
}

func (s series) site(id gauge.SiteID) gauge.Site {
	return gauge.Site{ID: id, Name: s.Station, Position: territory.Position(s.Latitude, s.Longitude)}
}

// values sends the values of one series.
type values struct {
	series
	hints intake.Hints
	out   *intake.Output

	record intake.Series
	// readings is set if the values are not a day's own.
	readings bool
	count    int
	last     gauge.Day
}

// open settles what a series is, from its own description and then from the hints. The stamp is its first.
func (v *values) open(first textio.Stamp) (err error) {
	s, hints := v.series, v.hints
	v.record = intake.Discharge(hints.Site, hints.Basis, gauge.CubicMetresPerSecond)
	v.record.Sensor = string(s.ID)
	if s.Parameter != "" && !strings.EqualFold(s.Parameter, discharge) {
		return fmt.Errorf("the series is of %s, not of discharge", textio.Quote(s.Parameter))
	}
	if s.Unit != "" {
		if v.record.Unit, _ = textio.ParseUnit(s.Unit); !intake.Measures(v.record.Unit, gauge.Discharge) {
			return fmt.Errorf("the unit %s is none that discharge is read in", textio.Quote(s.Unit))
		}
	}
	record := &v.record.Record
	switch name := s.Name; {
	case strings.Contains(name, ".DailyMax."):
		record.Basis = gauge.Instantaneous
	case strings.Contains(name, ".DailyMean."), name == "" && endsItsDay(first) && hints.Basis == "":
		record.Basis = gauge.DailyMean
	case strings.Contains(name, ".AsStored."):
		record.Basis, v.readings = gauge.Instantaneous, true
	case name != "":
		return fmt.Errorf("the series %s holds neither daily means, daily maxima nor readings", textio.Quote(name))
	}
	if s.Number != "" {
		if record.Site, err = hints.SiteIn(gauge.Australia, string(s.Number)); err != nil {
			return err
		}
		v.out.Site(s.site(record.Site))
	} else if record.Site == "" && hints.Standalone {
		record.Site = intake.Unnamed
	}
	var lacking []string
	if record.Site == "" {
		lacking = append(lacking, "--site au:ID")
	}
	if record.Basis == "" {
		lacking = append(lacking, "--basis daily_mean, or --basis instantaneous for daily maxima")
	}
	if len(lacking) > 0 {
		return errors.New("the reply does not say what its series is; give " + strings.Join(lacking, " and "))
	}
	return nil
}

// endsItsDay tells the 09:00 series, which is stamped at the end of its day, from the midnight one,
// which is stamped at the start. Stamps may be in eastern time at a gauge two hours behind.
func endsItsDay(at textio.Stamp) bool { return at.Clock >= 8*time.Hour && at.Clock <= 11*time.Hour }

// inAustralia leaves a stamp as written, unless some program has moved it to a foreign zone.
func inAustralia(at textio.Stamp) textio.Stamp {
	const western, eastern, summer = 8 * time.Hour, 10 * time.Hour, 11 * time.Hour
	day, whole := at.Date.Known()
	if !whole || at.Offset == 0 || western <= at.Offset && at.Offset <= summer {
		return at
	}
	moved := day.Time().Add(at.Clock - at.Offset + eastern)
	day = gauge.DayOf(moved)
	return textio.Stamp{Date: day.Date(), Clock: moved.Sub(day.Time()), Offset: eastern, HasClock: true}
}

// add sends one value.
func (v *values) add(when, number textio.Scalar, quality string, line int) error {
	at, stampErr := textio.ParseStamp(string(when), v.hints.DateOrder)
	at = inAustralia(at)
	flow, present, err := number.Number()
	if err = cmp.Or(stampErr, err); err == nil && v.count == 0 {
		err = v.open(at)
	}
	if err != nil {
		return err
	}
	v.count++
	v.out.Rows++
	value := graded(gauge.DailyValue{Value: flow, Missing: !present}, quality)
	if v.readings {
		return v.out.Reading(v.record, at, value, line)
	}
	if value.Day, err = at.Day(); err != nil {
		return err
	}
	if v.Name == "" && at.Clock > 3*time.Hour && !endsItsDay(at) || at.Offset == 0 && at.Clock > 12*time.Hour {
		return fmt.Errorf("%s is neither midnight nor 09:00 in Australia, so its day is in doubt",
			textio.Quote(string(when)))
	}
	// Readings that were taken for daily values would leave one of each day at random.
	if v.count > 1 && value.Day == v.last && v.Name == "" {
		return errors.New("the series has several values a day, and no name to say what they are; " +
			"ask the service for it with metadata=true")
	}
	if v.last = value.Day; strings.HasSuffix(v.Name, ".09HR") || v.Name == "" && endsItsDay(at) {
		value.Day--
	}
	v.out.Daily(v.record, value)
	return v.out.Err()
}

// addRow sends a row of cells under the service's headings.
func (v *values) addRow(headings []string, cells []textio.Scalar, line int) error {
	var when, number, quality *textio.Scalar
	if len(cells) != len(headings) {
		return fmt.Errorf("a row has %d cells under %d headings", len(cells), len(headings))
	}
	quality = new(textio.Scalar)
	for i, heading := range headings {
		switch heading {
		case "timestamp":
			when = &cells[i]
		case "value":
			number = &cells[i]
		case "qualitycode":
			quality = &cells[i]
		}
	}
	if when == nil || number == nil {
		return errors.New("the series lacks the column Timestamp or Value")
	}
	return v.add(*when, *number, string(*quality), line)
}

func keys(header, separator string) []string {
	headings := strings.Split(header, separator)
	for i, heading := range headings {
		headings[i] = textio.Key(heading)
	}
	return headings
}

// shortfall says if fewer values came than were announced.
func (v *values) shortfall() error {
	if announced, _, _ := v.Rows.Number(); float64(v.count) < announced {
		return fmt.Errorf("a series is short: it holds %d rows, of the %s that it announces", v.count, v.Rows)
	}
	return nil
}

// graded gives a value the meaning of its quality code.
func graded(value gauge.DailyValue, quality string) gauge.DailyValue {
	switch strings.TrimSuffix(quality, ".0") {
	case "", "-1":
	case "10":
		value.Approval = gauge.Approved
	case "90":
		value.Approval, value.Qualifiers = gauge.Approved, "COMPROMISED"
	case "110":
		value.Approval, value.Qualifiers = gauge.Approved, "ESTIMATED"
	case "140":
		value.Qualifiers = "UNKNOWNQUALITY"
	case "210": // unfit for release, and a zero may only hold the place of a value
		value.Approval, value.Qualifiers, value.Missing = gauge.Provisional, gauge.Doubtful, value.Value == 0
	default:
		value.Qualifiers = "QUALITY" + strings.ToUpper(textio.Key(quality))
	}
	return value
}
