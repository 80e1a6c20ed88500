package uk

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// IsSeries reports whether a text begins as the service's JSON time series does.
func IsSeries(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "{") &&
		(strings.Contains(head, `"data-stream"`) ||
			strings.Contains(head, `"data-type"`) && strings.Contains(head, `"station"`))
}

// IsStations reports whether a text begins as the service's JSON list of stations does.
func IsStations(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "{") && strings.Contains(head, `"data"`) &&
		(strings.Contains(head, `"catchment-area"`) || strings.Contains(head, `"grid-reference"`))
}

// listing is a station of that list.
type listing struct {
	catchment
	number, latitude, longitude textio.Scalar
	// hasPeaks and hasDays are "true", "false" or, if the list does not say, empty.
	hasPeaks, hasDays textio.Scalar
}

func (l *listing) read(doc *textio.JSON) error {
	err := doc.Object(func(key string) error {
		var raw json.RawMessage
		var text textio.Scalar
		if err := doc.Decode(&raw); err != nil || raw[0] == '{' || raw[0] == '[' {
			return err
		}
		err := text.UnmarshalJSON(raw)
		switch key {
		case "id":
			l.number = text
		case "name":
			l.Name = string(text)
		case "latitude":
			l.latitude = text
		case "longitude":
			l.longitude = text
		case "catchment-area":
			l.DrainageArea = intake.SquareKilometres(text)
		case "nrfa-peak-flow":
			l.hasPeaks = text
		case "gdf-start-date":
			l.hasDays = textio.Scalar(strconv.FormatBool(text != ""))
		}
		return cmp.Or(err, l.describe(key, text))
	})
	l.Position = isles.Position(l.latitude, l.longitude)
	return err
}

func eachStation(file *textio.File, hints intake.Hints, visit func(listing)) error {
	return file.EachJSON(func(doc *textio.JSON) error {
		listed := false
		err := doc.Object(func(key string) error {
			if key != "data" {
				return doc.Skip()
			}
			listed = true
			return doc.Array(func() (err error) {
				var l listing
				if err := l.read(doc); err != nil {
					return err
				}
				if l.ID, err = hints.SiteIn(gauge.Britain, string(l.number)); err == nil {
					visit(l)
				}
				return err
			})
		})
		if err == nil && !listed {
			return errors.New("it has no list of stations")
		}
		return err
	})
}

// ReadStations reads a list of stations, with their catchment descriptors.
func ReadStations(file *textio.File, hints intake.Hints, out *intake.Output) error {
	return eachStation(file, hints, func(l listing) {
		out.Rows++
		out.SiteRow(l.site())
	})
}

// series is a time series, in JSON or as CSV.
type series struct {
	station     listing
	kind, units string
	// stream is dates and values in turn. A value may have a comma and a flag after it.
	stream []textio.Scalar
	// lines are those of the dates, if they are known.
	lines []int
}

// mostValues is five centuries of days.
const mostValues = 200_000

func (s *series) add(item textio.Scalar) error {
	if s.stream = append(s.stream, item); len(s.stream) > 2*mostValues {
		return fmt.Errorf("a series may have at most %d values", mostValues)
	}
	return nil
}

// ReadSeries reads gauged daily flows, annual maxima or peaks over a threshold.
func ReadSeries(file *textio.File, hints intake.Hints, out *intake.Output) error {
	return file.EachJSON(func(doc *textio.JSON) error {
		var s series
		var kind struct{ ID, Units string }
		listed := false
		err := doc.Object(func(key string) error {
			switch key {
			case "station":
				return s.station.read(doc)
			case "data-type":
				return doc.Decode(&kind)
			case "data-stream":
				listed = true
				return doc.Array(func() error {
					var item textio.Scalar
					if err := doc.Decode(&item); err != nil {
						return err
					}
					return s.add(item)
				})
			}
			return doc.Skip()
		})
		if s.kind, s.units = kind.ID, kind.Units; err == nil && !listed {
			err = errors.New("it has no data-stream")
		}
		if err != nil {
			return err
		}
		return s.send(file, hints, out)
	})
}

var tableStart = regexp.MustCompile(`(^|[\r\n])[\s"]*dataType[\s",;]+id[\s",;]`)

// IsTable reports whether a text begins as the archive's CSV does.
func IsTable(head string) bool {
	return textio.HasLine(head, tableStart, "datatype")
}

// ReadTable reads that CSV, whose values follow any number of rows like dataType,units,m3/s.
func ReadTable(file *textio.File, hints intake.Hints, out *intake.Output) error {
	lines, err := file.Lines()
	if err != nil {
		return err
	}
	defer lines.Close()
	var s series
	for lines.Next() {
		cells := append(cellsOf(lines.Text()), "", "", "")
		switch value := cells[2]; cells[0] + " " + cells[1] {
		case "station id":
			if s.station.number != "" {
				if err := s.send(file, hints, out); err != nil {
					return err
				}
			}
			s = series{station: listing{number: textio.Scalar(value)}}
		case "station name":
			s.station.Name = strings.Join(cells[2:len(cells)-3], ", ")
		case "dataType id":
			s.kind = value
		case "dataType units":
			s.units = value
		}
		if cells[0] != "" && textio.IsDigits(cells[0][:1]) {
			s.lines = append(s.lines, lines.Line())
			if err := cmp.Or(s.add(textio.Scalar(cells[0])), s.add(textio.Scalar(cells[1]+","+cells[2]))); err != nil {
				return textio.AtLine(lines.Line(), err)
			}
		}
	}
	return cmp.Or(lines.Err(), textio.AtLine(1, s.send(file, hints, out)))
}

func (s *series) send(file *textio.File, hints intake.Hints, out *intake.Output) (err error) {
	if s.kind = strings.ToLower(strings.TrimSpace(s.kind)); s.kind != "gdf" && s.kind != "amax-flow" &&
		s.kind != "pot-flow" {
		return fmt.Errorf("%w: of the archive's series only gdf, amax-flow and pot-flow are read, and this is %s",
			intake.ErrNotRecord, textio.Quote(s.kind))
	}
	if unit, _ := textio.ParseUnit(s.units); unit != gauge.CubicMetresPerSecond {
		return fmt.Errorf("the unit is %s, where the archive has m3/s", textio.Quote(s.units))
	}
	if len(s.stream)%2 != 0 {
		return errors.New("the last date has no value")
	}
	site := s.station.Site
	if site.ID, err = hints.SiteIn(gauge.Britain, string(s.station.number)); err != nil {
		return err
	}
	out.Site(site)
	var found []flood
	for i := 0; i < len(s.stream); i += 2 {
		line := 1
		if s.lines != nil {
			line = s.lines[i/2]
		}
		number, flag, _ := strings.Cut(string(s.stream[i+1]), ",")
		stamp, stampErr := textio.ParseStamp(string(s.stream[i]), cmp.Or(hints.DateOrder, textio.DayFirst))
		day, dayErr := stamp.Day()
		flow, present, err := textio.Scalar(number).Number()
		if err = cmp.Or(stampErr, dayErr, err); err != nil {
			return textio.AtLine(line, err)
		}
		if s.kind != "gdf" {
			found = append(found, flood{gauge.Peak{Value: flow, Missing: !present}, line, stamp})
			continue
		}
		value := gauge.DailyValue{Day: day, Value: flow, Missing: !present, Approval: gauge.Approved}
		if flag != "" && flag != "M" { // M only says that the value is missing
			_, value.Qualifiers = intake.DailyCodes(flag)
		}
		out.Rows++
		out.Daily(flows(site.ID, gauge.DailyMean), value)
	}
	if len(found) > 0 {
		file.Notef("this form does not say which years the archive rejects, so all are used; its WINFAP files do")
	}
	if s.kind == "amax-flow" {
		(&floods{calendar: gauge.October, maxima: found}).sendMaxima(site.ID, out)
	} else {
		(&floods{calendar: gauge.October, listed: found}).sendListed(site.ID, out)
	}
	return out.Err()
}
