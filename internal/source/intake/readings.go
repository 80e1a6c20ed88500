package intake

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const (
	// longestGap is the longest time without a reading in a day that has a mean.
	longestGap = 6 * time.Hour
	// maxReadings bounds the readings held while their days are open.
	maxReadings = 1 << 19
	// partialDay qualifies the maximum of a day that was not observed throughout.
	partialDay = "PARTIAL"
)

// FromReadings qualifies a daily mean that was computed here, not published.
const FromReadings = "FROMREADINGS"

type reading struct {
	clock, offset time.Duration
	gauge.DailyValue
}

func (r reading) instant() time.Duration { return r.clock - r.offset }

type openSeries struct {
	Series
	line   int
	days   map[gauge.Day][]reading
	closed map[gauge.Day]bool
	latest gauge.Day
}

// daySummaries holds the readings of days that may still get more.
type daySummaries struct {
	series []*openSeries
	index  map[Series]*openSeries
	held   int
}

// Reading adds an instantaneous reading. The readings of each day, by the clock
// that they are written in, become its mean and its maximum.
func (o *Output) Reading(series Series, at textio.Stamp, value gauge.DailyValue, line int) error {
	day, err := at.Day()
	if err != nil {
		return err
	}
	o.checkDay(day)
	o.checkValue(&series, value.Value, false)
	d := &o.days
	if d.held >= maxReadings {
		o.closeEarlierDays()
	}
	open := d.index[series]
	if open == nil {
		if d.index == nil {
			d.index = map[Series]*openSeries{}
		}
		open = &openSeries{
			Series: series.clone(), line: line, days: map[gauge.Day][]reading{}, closed: map[gauge.Day]bool{},
		}
		d.index[open.Series], d.series = open, append(d.series, open)
		d.held += weight(series.Sensor)
	}
	if open.closed[day] || d.held >= maxReadings || len(d.series) > textio.MaxColumns {
		return fmt.Errorf("the readings are too scattered to be summed up by day within the limit of %d at a time; "+
			"sort the file by site and time", maxReadings)
	}
	value.Day, open.latest = day, day
	open.days[day] = append(open.days[day], reading{at.Clock, at.Offset, value})
	d.held += weight(value.Qualifiers)
	return nil
}

// closeEarlierDays closes all but the day that each series is on.
func (o *Output) closeEarlierDays() {
	for _, open := range o.days.series {
		for _, day := range slices.Sorted(maps.Keys(open.days)) {
			if day != open.latest {
				o.closeDay(open, day)
			}
		}
	}
}

func (o *Output) closeDays() {
	o.closeEarlierDays()
	for _, open := range o.days.series {
		o.closeDay(open, open.latest)
	}
	o.days = daySummaries{}
}

func (o *Output) closeDay(open *openSeries, day gauge.Day) {
	readings := open.days[day]
	delete(open.days, day)
	open.closed[day] = true
	for _, r := range readings {
		o.days.held -= weight(r.Qualifiers)
	}

	site, rows := open.Record.Site, len(readings)
	readings = slices.DeleteFunc(readings, func(r reading) bool { return r.Missing })
	o.Skip(site, open.line, rows-len(readings), "an instantaneous reading without a value")
	if len(readings) == 0 {
		return
	}
	slices.SortFunc(readings, func(a, b reading) int {
		return cmp.Or(cmp.Compare(a.instant(), b.instant()), cmp.Compare(a.Value, b.Value))
	})
	highest := slices.MaxFunc(readings, func(a, b reading) int { return cmp.Compare(a.Value, b.Value) }).DailyValue
	series, sent := open.Series, 1
	if mean, whole := dailyMean(readings); whole {
		series.Record.Basis = gauge.DailyMean
		o.Daily(series, mean)
		sent++
	} else {
		highest.Qualifiers = JoinQualifiers(highest.Qualifiers, partialDay)
	}
	series.Record.Basis = gauge.Instantaneous
	o.Daily(series, highest)
	o.Skip(site, open.line, len(readings)-sent, "an instantaneous reading, summed up in its day's mean and maximum")
}

// dailyMean integrates sorted readings by the trapezoidal rule, holding the
// first and last to the ends of the day, so that the closer readings taken
// during a flood do not weigh more. The mean is as provisional as any reading.
func dailyMean(readings []reading) (mean gauge.DailyValue, whole bool) {
	first, last := readings[0], readings[len(readings)-1]
	before, after := first.clock, 24*time.Hour-last.clock
	gap, span := max(before, after), before+after
	volume := first.Value*before.Hours() + last.Value*after.Hours()
	mean = first.DailyValue
	for i, r := range readings[1:] {
		step := r.instant() - readings[i].instant()
		gap, span = max(gap, step), span+step
		volume += (r.Value + readings[i].Value) / 2 * step.Hours()
		mean.Approval = min(mean.Approval, r.Approval)
		if r.Qualifiers != readings[i].Qualifiers {
			mean.Qualifiers = JoinQualifiers(mean.Qualifiers, r.Qualifiers)
		}
	}
	mean.Value, mean.Qualifiers = volume/span.Hours(), JoinQualifiers(mean.Qualifiers, FromReadings)
	return mean, gap <= longestGap && !math.IsInf(mean.Value, 0) && !math.IsNaN(mean.Value)
}
