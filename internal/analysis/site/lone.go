package site

import (
	"fmt"
	"time"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// Maxima takes the annual maxima of values that may reach into the running year, which is left out. It also returns
// the peaks that a larger one of their year displaced.
func (v Values) Maxima(options ams.Options, now time.Time) (ams.Series, []gauge.Peak) {
	series, displaced := ams.Extract(v.Peaks, v.Days, options)
	if endsInRunningYear(series, options.Calendar, now) {
		series[len(series)-1].ExcludedBecause = "the water year is not over"
	}
	return series, displaced
}

// endsInRunningYear is false of a record that runs on past today: it is a simulation, and all its years are over.
func endsInRunningYear(series ams.Series, calendar gauge.Calendar, now time.Time) bool {
	return len(series) > 0 && series[len(series)-1].Year == calendar.Year(gauge.DayOf(now))
}

// Lone is one record analysed with no database. It follows the rules, and draws the random numbers, of the nightly run.
type Lone struct {
	Sample *method.Sample
	// Notes tell of values that are not used.
	Notes []string
}

// NewLone derives the series of a sample, which has none yet. The days must be in order and distinct.
func NewLone(sample method.Sample, values Values, settings method.SiteSettings, seed uint64, now time.Time) *Lone {
	l, calendar := &Lone{Sample: &sample}, settings.Series.Calendar
	series, displaced := values.Maxima(settings.Series, now)
	sample.Calendar, sample.Stated, sample.Maxima = calendar, settings.Stated, series
	for _, peak := range displaced {
		l.Notes = append(l.Notes, displacedNote(peak, fmt.Sprintf("%g", peak.Value)))
	}
	if endsInRunningYear(series, calendar, now) {
		values.Days = before(values.Days, calendar.Start(series[len(series)-1].Year))
	}
	OverThreshold(&sample, values.Days, settings, seed)
	return l
}
