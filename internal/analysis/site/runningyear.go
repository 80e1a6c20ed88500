package site

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/store"
)

// runningYearTask is all that a new day of data sets off.
func runningYearTask(r *Record) task.Task {
	values := task.Data(r.ID, task.Values{Digest: r.data.Before + r.data.Since}, r.readLatest)
	return runningYearStep.For(r.Record,
		runningYearInputs{values, r.SeriesOptions, MaximaStep.Result(r.ID), designStep.Result(r.ID), r.RunningYear})
}

// latest is a record's values since the running year began, and its peaks of all years.
type latest struct {
	Values
	// highDays returns the days with at least a value: all from a day on, and the provisional ones of three years.
	highDays func(atLeast float64, from gauge.Day) ([]gauge.DailyValue, error)
}

func (r *Record) readLatest(ctx context.Context, db store.Reader) (latest, error) {
	days, daysErr := db.Days(ctx, r.ID, r.RunningYear, math.MaxInt32)
	peaks, err := db.Peaks(ctx, r.ID)
	return latest{Values{peaks, days}, func(atLeast float64, from gauge.Day) ([]gauge.DailyValue, error) {
		return db.HighDays(ctx, r.ID, atLeast, r.data.LastMonth-3*365, from)
	}}, errors.Join(daysErr, err)
}

type runningYearInputs struct {
	values  task.Input[latest]
	options task.Input[ams.Options]
	over    task.Input[Maxima]
	design  task.Input[designFloods]
	start   gauge.Day
}

type runningYear struct {
	maxima  ams.Series
	others  []store.OtherValues
	watched []store.WatchedFlow
}

var runningYearStep = task.Step[runningYearInputs, runningYear]{
	Name: "running year", Version: 2, Quiet: true,
	Compute: func(in runningYearInputs) (y runningYear, err error) {
		values, options := in.values.Get(), in.options.Get()
		year := options.Calendar.Year(in.start)
		running := Values{peaksSince(values.Peaks, options.Calendar, year), values.Days}
		y.maxima = running.runningMaxima(options, in.over.Get())
		y.others = []store.OtherValues{{Count: len(running.Days) + running.countPeaks(), Reason: ams.NotOver}}
		y.watched, err = watch(values, design.NewScale(in.design.Get().Curve), options.Calendar, year-1)
		return y, err
	},
	Save: func(ctx context.Context, w task.Writer, y runningYear) error {
		return errors.Join(w.SaveRunningMaxima(ctx, w.Record.ID, y.maxima), w.SaveWatch(ctx, w.Record.ID, y.watched),
			w.SaveOtherValues(ctx, w.Record.ID, store.RunningValues, y.others))
	},
}

// runningMaxima takes the maxima of values since the running year began, by the record's own years. Those of its
// years that began before then have their place in the series that is over.
func (v Values) runningMaxima(options ams.Options, over Maxima) ams.Series {
	options.Calendar, options.Season, options.SeasonalGauges = over.Calendar, over.Season, false
	maxima, _ := ams.Extract(v.Peaks, v.Days, options)
	return slices.DeleteFunc(maxima, func(m ams.Maximum) bool {
		return len(over.Series) > 0 && m.Year <= over.Series[len(over.Series)-1].Year
	})
}

func peaksSince(peaks []gauge.Peak, calendar gauge.Calendar, year gauge.WaterYear) []gauge.Peak {
	return slices.DeleteFunc(slices.Clone(peaks), func(p gauge.Peak) bool { return calendar.YearOfDate(p.Date) < year })
}

// watch places on the recommended curve the flows since a year began, and the provisional ones.
func watch(
	values latest, scale design.Scale, calendar gauge.Calendar, since gauge.WaterYear,
) (flows []store.WatchedFlow, err error) {
	if len(scale) == 0 {
		return nil, nil
	}
	place := func(date gauge.PartialDate, day *gauge.Day, value float64) {
		aep, beyond := scale.Place(value)
		flows = append(flows, store.WatchedFlow{
			Date: date.String(), Day: day, Value: value, AEP: aep, Beyond: beyond,
			Recent: calendar.YearOfDate(date) >= since,
		})
	}
	for _, peak := range peaksSince(values.Peaks, calendar, since) {
		if !peak.Missing && peak.Value >= scale.Lowest() {
			place(peak.Date, nil, peak.Value)
		}
	}
	days, err := values.highDays(scale.Lowest(), calendar.Start(since))
	for _, day := range days {
		place(day.Day.Date(), &day.Day, day.Value)
	}
	return flows, err
}
