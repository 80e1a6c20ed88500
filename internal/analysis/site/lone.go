package site

import (
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// divide parts the values of the years that are over from those of the running one, as a nightly run does. A record
// that runs on past that year is a simulation, and all its years are over.
func (v Values) divide(calendar gauge.Calendar, now time.Time) (over, running Values) {
	year := calendar.Year(gauge.DayOf(now))
	start, next := calendar.Start(year), calendar.Start(year+1)
	if len(before(v.Days, next)) < len(v.Days) || slices.ContainsFunc(v.Peaks, isRunning(next)) {
		return v, Values{}
	}
	over = Values{slices.DeleteFunc(slices.Clone(v.Peaks), isRunning(start)), before(v.Days, start)}
	return over, Values{peaksSince(v.Peaks, calendar, year), v.Days[len(over.Days):]}
}

// Maxima takes the annual maxima of values that may reach into the running year, which is left out.
func (v Values) Maxima(options ams.Options, now time.Time) Maxima {
	over, running := v.divide(options.Calendar, now)
	own := options.For(over.Peaks, over.Days)
	series, others := ams.Extract(over.Peaks, over.Days, own)
	m := Maxima{Calendar: own.Calendar, Season: own.Season, Series: series, Displaced: ams.Displaced(others)}
	for _, maximum := range running.runningMaxima(options, m) {
		maximum.ExcludedBecause = ams.NotOver
		m.Series = append(m.Series, maximum)
	}
	return m
}

// Lone is one record analysed with no database. It follows the rules, and draws the random numbers, of the nightly run.
type Lone struct {
	Sample *method.Sample
	// Notes tell of values that are not used, and of years that are not the usual ones.
	Notes []string
}

// NewLone derives the series of a sample, which has none yet. The days must be in order and distinct.
func NewLone(sample method.Sample, values Values, settings method.SiteSettings, seed uint64, now time.Time) *Lone {
	l, m := &Lone{Sample: &sample}, values.Maxima(settings.Series, now)
	sample.Calendar, sample.Season, sample.Stated = m.Calendar, m.Season, settings.Stated
	if sample.Maxima, sample.Displaced = m.Series, m.Displaced; m.Calendar != settings.Series.Calendar {
		l.Notes = append(l.Notes, fmt.Sprintf("the record's years start in %s", time.Month(m.Calendar)))
	}
	for _, peak := range m.Displaced {
		l.Notes = append(l.Notes, displacedNote(peak.Peak, fmt.Sprintf("%g", peak.Value)))
	}
	over, _ := values.divide(settings.Series.Calendar, now)
	settings.Series.Calendar, settings.Series.Season = m.Calendar, m.Season
	OverThreshold(&sample, over.Days, settings, seed)
	return l
}
