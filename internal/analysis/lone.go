package analysis

import (
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Lone is one record analysed with no database. It follows the rules and draws
// the random numbers of the nightly run, but asks for no least length of record.
type Lone struct {
	Sample *method.Sample
	// Notes tell of values that were set aside.
	Notes    []string
	analysis *analysis
}

// NewLone derives the series of a sample, which has none yet, from its peaks
// and its days. The days must be in order and distinct.
func NewLone(
	settings Settings, now time.Time, sample method.Sample, peaks []gauge.Peak, days []gauge.DailyValue,
) *Lone {
	settings.Estimates.MinYears = 0
	a := &analysis{settings: settings, options: settings.MethodOptions()}
	l, options := &Lone{Sample: &sample, analysis: a}, a.seriesOptions(sample.Record.Site)
	sample.Calendar = options.Calendar

	// A record that runs on past today is a simulation, and all its years are over.
	running := sample.Calendar.Year(gauge.DayOf(now))
	series, displaced := ams.Extract(peaks, days, options)
	if last := len(series) - 1; last >= 0 && series[last].Year == running {
		series[last].ExcludedBecause = "the water year is not over"
		days = slices.DeleteFunc(slices.Clone(days), func(d gauge.DailyValue) bool {
			return d.Day >= sample.Calendar.Start(running)
		})
	}
	for _, peak := range displaced {
		l.Notes = append(l.Notes, fmt.Sprintf(
			"the peak of %s (%g) is not used: its water year has one at least as large", peak.Date, peak.Value))
	}
	r := &record{Record: store.Record{Record: sample.Record}, site: sample.Site}
	sample.Maxima = series
	sample.PDS, sample.NoPDS = a.peaksOverThreshold(r, a.inPeriod(r, days))
	return l
}

// Fit runs a method at the given probabilities.
func (l *Lone) Fit(m method.AtSite, aeps []gauge.AEP) method.Outcome {
	options := l.analysis.options
	options.AEPs = aeps
	return l.analysis.fitAtSite(m, l.Sample, options)
}
