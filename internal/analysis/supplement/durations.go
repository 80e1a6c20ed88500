package supplement

import (
	"context"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/analysis/region"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/store"
)

// DurationSettings say which durations get frequency curves, and by which method.
type DurationSettings struct {
	Enabled bool            `toml:"enabled"`
	Days    []nday.Duration `toml:"days"`
	Method  method.Name     `toml:"method"`
	// Smooth lets neighbouring durations share the steepness of their curves.
	Smooth bool `toml:"smooth"`
}

// RainfallSettings are those of depth-duration-frequency.
type RainfallSettings struct {
	DurationSettings
	// FixedInterval corrects for gauges that are read at one hour of the day.
	FixedInterval bool `toml:"correct_fixed_interval"`
}

func defaultVolumeSettings() DurationSettings {
	return DurationSettings{Days: []nday.Duration{1, 3, 7, 15, 30}, Method: "ams-gev-lmom"}
}

func defaultRainfallSettings() RainfallSettings {
	return RainfallSettings{
		DurationSettings{Days: []nday.Duration{1, 2, 3, 4, 7, 10, 20, 30}, Method: "ams-gev-lmom"}, true,
	}
}

func (s DurationSettings) validate() error {
	m, err := method.Find(s.Method)
	if err != nil {
		return fmt.Errorf("method: %w", err)
	}
	if !m.Traits().FitsAnySeries() {
		return fmt.Errorf(
			"method %s is for flood peaks alone; try ams-gev-lmom, "+
				"ams-lp3-mom, pds-gpa-lmom or regional-ams-gev", s.Method)
	}
	return nday.ValidateDurations(s.Days)
}

// durations is the analysis of flood volumes or of rainfall. Its kind is empty for a record that has neither.
type durations struct {
	RainfallSettings
	kind   store.Supplement
	fitter site.Fitter
}

func (p Plan) durationsOf(r *site.Record) (d durations) {
	switch {
	case r.IsDailyFlow():
		d.kind, d.DurationSettings = store.FloodVolumes, p.Settings.Volumes
	case r.Variable == gauge.Precipitation && r.Basis == gauge.DailyTotal:
		d.kind, d.RainfallSettings = store.Rainfall, p.Settings.Rainfall
	}
	if d.Enabled {
		d.fitter = p.fitter(d.Method, nday.Median)
	}
	return d
}

func (p Plan) durationTasks(r *site.Record, values task.Input[site.Values]) []task.Task {
	d := p.durationsOf(r)
	switch {
	case d.kind == "":
		return nil
	case !d.Enabled:
		return []task.Task{extremesStep(d.kind).Off(r.Record), curvesStep(d.kind).Off(r.Record)}
	}
	in := extremesInputs{d.Days, floodYearsOf(r, values), p.Options.AtSite.PlottingPosition}
	tasks := []task.Task{extremesStep(d.kind).For(r.Record, in)}
	if traits := d.fitter.Traits; traits.Scope == method.OverSite {
		in := curvesInputs{durations: d, alone: p.Sample(r, traits), days: []runs{p.runsOf(r, values, traits)}}
		tasks = append(tasks, curvesStep(d.kind).For([]store.Record{r.Record}, in))
	}
	return tasks
}

// DurationsTask fits volumes or rainfall where their method pools the records of a scope. The regions are those of the
// daily record.
func (p Plan) DurationsTask(records []*site.Record, scope method.Scope) task.Task {
	d := p.durationsOf(records[0])
	traits := d.fitter.Traits
	if !d.Enabled || traits.Scope != scope {
		return task.Task{}
	}
	days := site.Each(records, func(r *site.Record) runs { return p.runsOf(r, r.Values(), traits) })
	return curvesStep(d.kind).For(site.Stored(records),
		curvesInputs{durations: d, pooled: p.Members(records, traits), days: days})
}

type extremesInputs struct {
	days      []nday.Duration
	years     floodYears
	positions atsite.PlottingPosition
}

// extremesStep takes the annual maxima of each duration.
func extremesStep(kind store.Supplement) task.Step[extremesInputs, []store.DurationSeries] {
	return task.Step[extremesInputs, []store.DurationSeries]{
		Name: string(kind) + " series", Version: 1,
		Compute: func(in extremesInputs) (series []store.DurationSeries, _ error) {
			years := in.years.Get()
			for _, d := range in.days {
				series = append(series, positioned(d, years.Maxima(d), in.positions))
			}
			return series, nil
		},
		Save: func(ctx context.Context, w task.Writer, series []store.DurationSeries) error {
			return w.SaveExtremes(ctx, w.Record.ID, kind, series)
		},
	}
}

// curvesInputs has one record alone, or some pooled, as its method's scope says.
type curvesInputs struct {
	durations
	alone  site.Sample
	pooled region.Members
	days   []runs
}

func curvesStep(kind store.Supplement) task.Pool[curvesInputs, task.None, store.DurationCurves] {
	return task.Pool[curvesInputs, task.None, store.DurationCurves]{
		Name: string(kind), Version: 1, Compute: fitDurations,
		Save: func(ctx context.Context, w task.Writer, curves store.DurationCurves) error {
			return w.SaveDurationCurves(ctx, w.Run, w.Record.ID, kind, curves)
		},
	}
}

func fitDurations(in curvesInputs) (_ task.None, each []store.DurationCurves, _ error) {
	var pool method.Pool
	fit := func() []method.Outcome { return []method.Outcome{in.fitter.Fit(pool.Samples[0])} }
	if in.fitter.Traits.Scope == method.OverSite {
		pool.Samples = []*method.Sample{in.alone.Get()}
	} else {
		pool, fit = in.pooled.Get(), func() []method.Outcome { return in.pooled.Fit(in.fitter, pool).Sites }
	}
	byDuration := make([][]*method.Sample, len(in.Days))
	for i, daily := range pool.Samples {
		for j, sample := range in.days[i].samples(in.durations, daily) {
			byDuration[j] = append(byDuration[j], sample)
		}
	}
	bySite := make([][]method.Outcome, len(pool.Samples))
	for _, pool.Samples = range byDuration {
		for i, outcome := range fit() {
			bySite[i] = append(bySite[i], outcome)
		}
	}
	for _, outcomes := range bySite {
		each = append(each, in.curves(outcomes))
	}
	return task.None{}, each, nil
}

// perMean is what the methods' values are in multiples of the mean over a run.
// They are given rainfall as depths, so that their remarks speak of depths.
func (d durations) perMean(duration nday.Duration) float64 {
	if d.kind == store.Rainfall {
		return float64(duration)
	}
	return 1
}

// runs is the inputs of a record's means over runs of days.
type runs struct {
	years floodYears
	// hydrograph is read only by a method on peaks over a threshold.
	hydrograph site.Hydrograph
}

func (p Plan) runsOf(r *site.Record, values task.Input[site.Values], traits method.Traits) runs {
	in := runs{years: floodYearsOf(r, values)}
	if traits.Series == method.PDS {
		in.hydrograph = p.Hydrograph(r, values)
	}
	return in
}

// samples returns, for each duration, the record as if a run were a day.
func (r runs) samples(d durations, daily *method.Sample) (samples []*method.Sample) {
	years := r.years.Get()
	for _, duration := range d.Days {
		sample := *daily
		sample.Maxima = nil
		for _, e := range years.Maxima(duration) {
			sample.Maxima = append(sample.Maxima, ams.Maximum{Year: e.Year, ExcludedBecause: e.ExcludedBecause,
				Peak: gauge.Peak{Date: e.First.Date(), Value: e.Mean * d.perMean(duration), Missing: e.Missing}})
		}
		if duration > 1 && daily.PDS != nil {
			sample.PDS, sample.NoPDS = r.peaks(duration, d.perMean(duration))
		}
		samples = append(samples, &sample)
	}
	return samples
}

// peaks takes peaks of runs that share no day, over the threshold that gives them the configured rate.
func (r runs) peaks(duration nday.Duration, perMean float64) (*pds.Series, error) {
	record, options := r.hydrograph.Get(), r.hydrograph.Options.Get()
	record.Days = nday.Moving(record.Days, duration)
	for i := range record.Days {
		record.Days[i].Value *= perMean
	}
	options.Independence, options.RunDays = pds.Runs, max(options.RunDays, int(duration))
	options.Threshold, options.Value = pds.ByRate, nil
	return r.hydrograph.Extract(record, options)
}
