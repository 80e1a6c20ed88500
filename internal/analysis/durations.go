package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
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
	if _, err := method.Find(s.Method); err != nil {
		return fmt.Errorf("method: %w", err)
	}
	// The others read what is known of a site's peaks, which says nothing of longer runs.
	family, _, _ := strings.Cut(string(s.Method), "-")
	if !slices.Contains([]string{"ams", "pds", "regional", "bayes"}, family) ||
		slices.Contains([]method.Name{method.GEVTrend, method.GEVHistory, method.Published}, s.Method) {
		return fmt.Errorf("method %s is for flood peaks alone; try ams-gev-lmom, "+
			"ams-lp3-mom, pds-gpa-lmom or regional-ams-gev", s.Method)
	}
	return nday.ValidateDurations(s.Days)
}

// durations is the analysis of flood volumes or of rainfall, for the records of one basis.
type durations struct {
	*analysis
	RainfallSettings
	kind   store.Supplement
	method method.Method
}

// durationsOf reports false for a record that has neither.
func (a *analysis) durationsOf(r *record) (d durations, ok bool) {
	switch {
	case r.isDailyFlow():
		d = durations{analysis: a, kind: store.FloodVolumes, RainfallSettings: RainfallSettings{
			DurationSettings: a.settings.Volumes,
		}}
	case r.Variable == gauge.Precipitation && r.Basis == gauge.DailyTotal:
		d = durations{analysis: a, kind: store.Rainfall, RainfallSettings: a.settings.Rainfall}
	default:
		return d, false
	}
	if d.Enabled {
		d.method, _ = method.Find(d.Method)
	}
	return d, true
}

const durationsVersion = 1

func (d durations) seriesStepName() string { return string(d.kind) + " series" }

func (d durations) curvesStep(r *record, more ...any) step {
	s := d.supplementStep(string(d.kind), durationsVersion, d.RainfallSettings,
		d.method.Version(), d.depends(d.method, r), more)
	s.series = d.method.Traits().Series
	return s
}

func (d durations) savingSeries(r *record, series []store.DurationSeries) save {
	return func(ctx context.Context, tx *store.Tx) error { return tx.SaveExtremes(ctx, r.ID, d.kind, series) }
}

func (d durations) savingCurves(r *record, curves store.DurationCurves) save {
	return func(ctx context.Context, tx *store.Tx) error {
		return tx.SaveDurationCurves(ctx, d.Run, r.ID, d.kind, curves)
	}
}

func (w siteWork) durationTasks() []task {
	r := w.record
	d, ok := w.durationsOf(r)
	if !ok {
		return nil
	}
	if !d.Enabled {
		return slices.Concat(
			w.switchedOff(r, d.seriesStepName(), d.savingSeries(r, nil)),
			w.switchedOff(r, string(d.kind), d.savingCurves(r, store.DurationCurves{})))
	}
	tasks := []task{w.task(w.supplementStep(d.seriesStepName(), durationsVersion, d.Days),
		func(sample *method.Sample) (save, error) {
			days, err := w.days()
			years := w.floodYears(r, days, sample)
			var series []store.DurationSeries
			for _, duration := range d.Days {
				series = append(series, w.positioned(duration, years.Maxima(duration)))
			}
			return d.savingSeries(r, series), err
		})}
	if m, ok := d.method.(method.AtSite); ok {
		tasks = append(tasks, w.task(d.curvesStep(r), func(sample *method.Sample) (save, error) {
			days, err := w.days()
			var outcomes []method.Outcome
			for _, runs := range d.runSamples(r, sample, days) {
				outcomes = append(outcomes, w.fitAtSite(m, runs, w.reportedOptions(nday.Median)))
			}
			return d.savingCurves(r, d.curves(outcomes)), err
		}))
	}
	return tasks
}

// poolDurations fits volumes and rainfall where their method pools sites. The
// regions are those of the daily record.
func (a *analysis) poolDurations(ctx context.Context) error {
	for _, n := range a.networks() {
		d, _ := a.durationsOf(n[0])
		m, pooled := d.method.(method.Pooled)
		if !pooled {
			continue
		}
		groups := []*region{a.wholeNetwork(n)}
		if m.Traits().Scope == method.OverRegion {
			groups = nil
			var refusals []task
			for _, r := range n {
				switch i := slices.IndexFunc(groups, func(g *region) bool { return g.name == r.placed.region }); {
				case r.placed.region == "" && r.selected:
					refusals = append(refusals, d.refusal(r, errors.New("the site is in no region: "+r.placed.reason)))
				case i >= 0:
					groups[i].members = append(groups[i].members, r)
				case r.placed.region != "":
					groups = append(groups, &region{name: r.placed.region, members: []*record{r}})
				}
			}
			if err := a.update(ctx, refusals...); err != nil {
				return err
			}
		}
		groups = slices.DeleteFunc(groups, func(g *region) bool { return len(selected(g.members)) == 0 })
		if err := job.Each(ctx, a.Env, string(d.kind), groups, func(ctx context.Context, g *region) error {
			return a.update(ctx, d.pooled(m, g))
		}); err != nil {
			return err
		}
	}
	return nil
}

func (d durations) refusal(r *record, reason error) task {
	return d.recordTask(r, d.curvesStep(r, reason.Error()), func(context.Context) (save, error) {
		return d.savingCurves(r, d.curves(slices.Repeat([]method.Outcome{{Refusal: reason}}, len(d.Days)))), nil
	})
}

func (d durations) pooled(m method.Pooled, g *region) task {
	return d.poolTask(g.members, d.curvesStep(g.members[0], g.name, g.pooling),
		func(ctx context.Context) (save, error) {
			pool, err := d.pool(ctx, g)
			if err != nil {
				return nil, err
			}
			byDuration := make([][]*method.Sample, len(d.Days))
			for i, r := range g.members {
				days, err := d.days(ctx, r)()
				if err != nil {
					return nil, err
				}
				for j, runs := range d.runSamples(r, pool.Samples[i], days) {
					byDuration[j] = append(byDuration[j], runs)
				}
			}
			bySite := make([][]method.Outcome, len(g.members))
			for _, pool.Samples = range byDuration {
				for i, outcome := range d.fitPool(m, pool, d.reportedOptions(nday.Median)).Sites {
					bySite[i] = append(bySite[i], outcome)
				}
			}
			return func(ctx context.Context, tx *store.Tx) (err error) {
				for i, r := range g.members {
					err = errors.Join(err, d.savingCurves(r, d.curves(bySite[i]))(ctx, tx))
				}
				return err
			}, nil
		})
}

// perMean is what the methods' values are in multiples of the mean over a run.
// They are given rainfall as depths, so that their remarks speak of depths.
func (d durations) perMean(duration nday.Duration) float64 {
	if d.kind == store.Rainfall {
		return float64(duration)
	}
	return 1
}

// runSamples returns, for each duration, the record as if a run were a day.
func (d durations) runSamples(r *record, daily *method.Sample, days []gauge.DailyValue) (samples []*method.Sample) {
	years := d.floodYears(r, days, daily)
	for _, duration := range d.Days {
		sample := &method.Sample{Record: daily.Record, Site: daily.Site, Unit: daily.Unit, Calendar: daily.Calendar}
		for _, e := range years.Maxima(duration) {
			sample.Maxima = append(sample.Maxima, ams.Maximum{Year: e.Year, ExcludedBecause: e.ExcludedBecause,
				Peak: gauge.Peak{Date: e.First.Date(), Value: e.Mean * d.perMean(duration), Missing: e.Missing}})
		}
		if sample.PDS, sample.NoPDS = daily.PDS, daily.NoPDS; duration > 1 && daily.PDS != nil {
			sample.PDS, sample.NoPDS = d.runPeaks(r, days, duration)
		}
		samples = append(samples, sample)
	}
	return samples
}

// runPeaks takes peaks of runs that share no day, over the threshold that gives
// them the configured rate.
func (d durations) runPeaks(r *record, days []gauge.DailyValue, duration nday.Duration) (*pds.Series, error) {
	if d.method.Traits().Series != method.PDS {
		return nil, errors.New("the method needs no peaks over a threshold")
	}
	runs := nday.Moving(d.inPeriod(r, days), duration)
	for i := range runs {
		runs[i].Value *= d.perMean(duration)
	}
	options := d.pdsOptions(r.Record.Record)
	options.Independence, options.RunDays = pds.Runs, max(options.RunDays, int(duration))
	options.Threshold, options.Value = pds.ByRate, nil
	series, err := pds.Extract(pds.Record{Days: runs, Area: r.site.DrainageArea, Calendar: d.settings.Series.Calendar},
		options, sim.Stream(d.settings.Estimates.Seed, r.String(), "threshold"))
	if err != nil {
		return nil, err
	}
	return &series, nil
}

// curves takes an outcome for each duration, corrects them, and keeps them from crossing.
func (d durations) curves(outcomes []method.Outcome) (result store.DurationCurves) {
	var fitted []nday.Curve
	for i, duration := range d.Days {
		fit := supplementaryFit(d.Method, outcomes[i])
		fit.Duration = duration
		if result.Fits = append(result.Fits, fit); fit.Refusal == nil {
			curve := nday.Curve{Duration: duration, Quantiles: outcomes[i].Fit.Quantiles}
			fitted = append(fitted, curve.Scaled(d.correction(duration)/d.perMean(duration)))
		}
	}
	consistent, reported := fitted, d.reportedOptions().AEPs
	if d.Smooth {
		consistent = nday.Smoothed(fitted)
	}
	consistent = nday.Consistent(consistent)
	for i := range consistent {
		consistent[i].Quantiles = slices.DeleteFunc(consistent[i].Quantiles, func(q gauge.Quantile) bool {
			return !slices.Contains(reported, q.AEP)
		})
		curve := consistent[i]
		result.Curves = append(result.Curves,
			store.DurationCurve{Curve: curve, Fitted: fitted[i], Correction: d.correction(curve.Duration)})
		fit := &result.Fits[slices.Index(d.Days, curve.Duration)]
		if slices.ContainsFunc(curve.Quantiles, func(q gauge.Quantile) bool {
			own, _ := fitted[i].At(q.AEP)
			return math.Abs(q.Value/own.Value-1) > 0.2
		}) {
			fit.Warnings = append(fit.Warnings, "agreement with the other durations moved "+
				"an estimate by more than 20%: the record says little of such rare events")
		}
		if lost := len(reported) - len(curve.Quantiles); lost > 0 {
			fit.Notes = append(fit.Notes,
				fmt.Sprintf("%d probabilities are left out, at which some duration has no value above zero", lost))
		}
	}
	if d.kind == store.Rainfall && len(consistent) > 0 {
		result.Formulas = intensityFormulas(consistent)
	}
	return result
}

func (d durations) correction(duration nday.Duration) float64 {
	if d.FixedInterval {
		return duration.FixedIntervalFactor()
	}
	return 1
}

// intensityFormulas has none where there are too few durations to fit one.
func intensityFormulas(curves []nday.Curve) (formulas []store.IntensityFormula) {
	for i, q := range curves[0].Quantiles {
		var hours, intensities []float64
		for _, curve := range curves {
			hours, intensities = append(hours, curve.Duration.Hours()), append(intensities, curve.Quantiles[i].Value/24)
		}
		if f, err := nday.FitFormula(hours, intensities); err == nil {
			formulas = append(formulas,
				store.IntensityFormula{AEP: q.AEP, C: f.C, E: f.E, F: f.F, WorstError: f.WorstError})
		}
	}
	return formulas
}
