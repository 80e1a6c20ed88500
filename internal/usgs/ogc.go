package usgs

import (
	"errors"
	"fmt"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// observation is one row of the API's daily, continuous or peaks collection,
// whether it came as JSON or as CSV. A request may have left out any field.
type observation struct {
	site                               gauge.SiteID
	sensor, parameter, statistic, unit string
	approval, qualifiers               string
	at                                 textio.Stamp
	value                              float64
	present                            bool
	// peak is nil except in the peaks collection.
	peak *peakFields
}

type peakFields struct{ waterYear, year, month, day, timeOfDay, since string }

// observationReader sends observations to an output.
type observationReader struct {
	file  *textio.File
	hints intake.Hints
	out   *intake.Output
	codes codeCache
	unit  unitCache
}

// unitCache spares a long record the parsing of the same unit.
type unitCache struct {
	text string
	unit gauge.Unit
}

func (c *unitCache) read(text string) gauge.Unit {
	if text != c.text {
		c.text = text
		c.unit, _ = textio.ParseUnit(text)
	}
	return c.unit
}

// statedUnit lets the unit that a source states replace the usual one of its parameter.
func statedUnit(series *intake.Series, text string, unit gauge.Unit) error {
	if text == "" {
		return nil
	}
	if _, err := unit.FactorTo(series.Unit); err != nil {
		return fmt.Errorf("%s is not a known unit of %s", textio.Quote(text), series.Record.Variable)
	}
	series.Unit = unit
	return nil
}

// series returns the series of an observation, or the reason to skip it.
func (r *observationReader) series(o *observation) (series intake.Series, reason string, err error) {
	unit := r.unit.read(o.unit)
	if o.parameter == "" {
		if o.unit == "" {
			o.unit, unit = string(r.hints.Unit), r.hints.Unit
		}
		if o.unit == "" {
			return series, "", errors.New("the rows state neither their parameter nor their unit; give --unit")
		}
		if !intake.Measures(unit, gauge.Discharge) {
			return series, fmt.Sprintf("a value in %.20s is not a discharge", o.unit), nil
		}
		o.parameter = parameterDischarge
	}
	if o.statistic == "" && o.peak == nil && !o.at.HasClock {
		o.statistic = statisticMean
		if o.parameter == parameterPrecipitation {
			o.statistic = statisticSum
		}
		r.file.Notef("the rows do not state their statistic, and were read as daily means or totals")
	}
	series, wanted := seriesOf(o.parameter, o.statistic)
	if !wanted {
		return series, unwanted(o.parameter, o.statistic), nil
	}
	series.Record.Site, series.Sensor = o.site, o.sensor
	return series, "", statedUnit(&series, o.unit, unit)
}

func (r *observationReader) send(o observation, line func() int) error {
	series, reason, err := r.series(&o)
	switch {
	case err != nil:
		return err
	case reason != "":
		r.out.Skip(o.site, line(), 1, reason)
		return nil
	case o.peak != nil:
		peak, err := o.toPeak()
		if err == nil {
			series.Sensor = ""
			r.out.Peak(series, peak)
		}
		return err
	}
	value := gauge.DailyValue{Value: o.value, Missing: !o.present}
	value.Approval, value.Qualifiers = r.codes.read(o.approval + "," + o.qualifiers)
	if isReadings(o.statistic) {
		if o.at.Offset == 0 {
			r.file.Notef("the readings are timed in UTC, so their days run from midnight UTC, not local midnight")
		}
		return r.out.Reading(series, o.at, value, line())
	}
	if value.Day, err = o.at.Day(); err == nil {
		r.out.Daily(series, value)
	}
	return err
}

// toPeak takes the date from its parts, since the API fills the unknown parts
// of its time field with ones.
func (o observation) toPeak() (gauge.Peak, error) {
	var parts [5]int
	for i, text := range []string{o.peak.waterYear, o.peak.year, o.peak.month, o.peak.day, o.peak.since} {
		number, _, err := textio.Scalar(text).Number()
		if err != nil || number < 0 || number > 9999 {
			if i < len(parts)-1 {
				return gauge.Peak{}, fmt.Errorf("%s is not a part of a date", textio.Quote(text))
			}
			number = 0
		}
		parts[i] = int(number)
	}
	waterYear := gauge.WaterYear(parts[0])
	peak := gauge.Peak{
		Date: gauge.PartialDate{Year: parts[1], Month: time.Month(parts[2]), Day: parts[3]}, Time: o.peak.timeOfDay,
		Value: o.value, Missing: !o.present, Codes: intake.PeakCodes(o.qualifiers),
		HighestSince: gauge.WaterYear(parts[4]),
	}
	if peak.Date.Year == 0 {
		if peak.Date = o.at.Date; peak.Codes.Has("Bd") {
			peak.Date.Day = 0
		}
		if peak.Codes.Has("Bm") {
			peak.Date.Month, peak.Date.Day = 0, 0
		}
	}
	switch date := &peak.Date; {
	case waterYear == 0 || date.Month != 0 && gauge.October.YearOfDate(*date) == waterYear:
	case *date == gauge.PartialDate{Year: int(waterYear), Month: time.October, Day: 1}:
		date.Month, date.Day = time.September, 30 // the UTC date of an evening peak
	default:
		*date = gauge.PartialDate{Year: int(waterYear)}
	}
	return peak, peak.Date.Validate()
}

const describesSeries = "the row describes a series and holds no value"
