package supplement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/lowflow"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
	"github.com/freshet-hydro/freshet/internal/store"
)

// LowFlowSettings say which low flows and flow durations are estimated.
type LowFlowSettings struct {
	Enabled       bool                   `toml:"enabled"`
	Days          []nday.Duration        `toml:"days"`
	ReturnPeriods []lowflow.ReturnPeriod `toml:"return_periods"`
	Distributions []dist.Law             `toml:"distributions"`
	// Calendar starts the climatic year in the season of high flow.
	Calendar        gauge.Calendar `toml:"first_month"`
	MinCompleteness float64        `toml:"min_completeness"`
	// FirstYear, unless zero, replaces the first year of the site's period of record.
	FirstYear      gauge.WaterYear   `toml:"first_year"`
	Percents       []lowflow.Percent `toml:"percents_exceeded"`
	PartialRecords []PartialRecord   `toml:"partial_records"`
}

func defaultLowFlowSettings() LowFlowSettings {
	return LowFlowSettings{
		Days:          []nday.Duration{1, 7, 30},
		ReturnPeriods: []lowflow.ReturnPeriod{2, 5, 10, 20, 50}, Distributions: lowflow.Laws(),
		Calendar: gauge.Calendar(time.April), MinCompleteness: 1,
		Percents: []lowflow.Percent{0.1, 0.5, 1, 2, 5, 10, 20,
			25, 30, 40, 50, 60, 70, 75, 80, 90, 95, 98, 99, 99.5, 99.9},
	}
}

// risesWithin reports whether from 1 to 100 numbers rise strictly between two others.
func risesWithin[Number ~float64](numbers []Number, above, below Number) bool {
	for _, number := range numbers {
		if within := number > above && number < below; !within { // NaN is never within
			return false
		}
		above = number
	}
	return len(numbers) >= 1 && len(numbers) <= 100
}

func (s LowFlowSettings) validate() error {
	for i, law := range s.Distributions {
		if !slices.Contains(lowflow.Laws(), law) || slices.Contains(s.Distributions[:i], law) {
			return fmt.Errorf("distributions may list each of %v once", lowflow.Laws())
		}
	}
	switch {
	case len(s.Distributions) == 0:
		return errors.New("distributions must list at least one")
	case !risesWithin(s.ReturnPeriods, 1, 10000):
		return errors.New("return_periods must list 1 to 100 rising numbers of years, above 1 and below 10000")
	case !risesWithin(s.Percents, 0, 100):
		return errors.New("percents_exceeded must list 1 to 100 rising numbers, above 0 and below 100")
	case s.Calendar < 1 || s.Calendar > 12:
		return errors.New("first_month must be from 1 to 12")
	case s.FirstYear < 0 || s.FirstYear > 9999:
		return errors.New("first_year must be from 1 to 9999")
	case !(s.MinCompleteness >= 0.5 && s.MinCompleteness <= 1):
		return errors.New("min_completeness must be from 0.5 to 1")
	}
	if err := nday.ValidateDurations(s.Days); err != nil {
		return err
	}
	return validatePartialRecords(s.PartialRecords)
}

func (p Plan) lowFlowTask(r *site.Record, values task.Input[site.Values]) task.Task {
	if !p.Settings.LowFlows.Enabled || !r.IsDailyFlow() {
		return lowFlowStep.Off(r.Record)
	}
	in := lowFlowInputs{p.lowFlowRules(), r.Record.Record,
		climaticYearsOf(r, values), p.Options.AtSite.PlottingPosition}
	return lowFlowStep.For(r.Record, in)
}

// lowFlowRules are all the settings that low flows follow.
type lowFlowRules struct {
	LowFlowSettings
	estimates
}

func (p Plan) lowFlowRules() lowFlowRules {
	rules := lowFlowRules{p.Settings.LowFlows, p.estimates()}
	rules.PartialRecords = nil // they are a step of their own
	return rules
}

// climaticYears is the inputs of a record's days, cut into years that begin in the season of high flow.
type climaticYears struct {
	values      task.Input[site.Values]
	options     task.Input[ams.Options]
	runningYear gauge.Day
}

func climaticYearsOf(r *site.Record, values task.Input[site.Values]) climaticYears {
	return climaticYears{values, r.SeriesOptions, r.RunningYear}
}

func (c climaticYears) get(s LowFlowSettings) nday.Years {
	options := c.options.Get()
	options.Calendar, options.MinCompleteness = s.Calendar, s.MinCompleteness
	options.FirstYear = cmp.Or(s.FirstYear, options.FirstYear)
	years := nday.Split(c.values.Get().Days, options)
	last := len(years) - 1
	if last >= 0 && years[last].InPeriod && options.Calendar.Start(years[last].Year+1) > c.runningYear {
		years[last].ExcludedBecause = "it reaches into the water year that is not over"
	}
	return years
}

type lowFlowInputs struct {
	lowFlowRules
	record    gauge.Record
	years     climaticYears
	positions atsite.PlottingPosition
}

type lowFlows struct {
	series []store.DurationSeries
	fits   []store.LowFlowFit
	curves []store.FlowDurationCurve
}

var lowFlowStep = task.Step[lowFlowInputs, lowFlows]{
	Name: string(store.LowFlows), Version: 1,
	Compute: func(in lowFlowInputs) (l lowFlows, _ error) {
		years := in.years.get(in.LowFlowSettings)
		for _, d := range in.Days {
			minima := years.Minima(d)
			l.series = append(l.series, positioned(d, minima, in.positions))
			for _, law := range in.Distributions {
				l.fits = append(l.fits, in.fit(in.record, d, minima, law))
			}
		}
		warnOfCrossing(l.fits, len(in.Distributions))
		l.curves = flowDuration(years, in.Percents)
		return l, nil
	},
	Save: func(ctx context.Context, w task.Writer, l lowFlows) error {
		id := w.Record.ID
		return errors.Join(w.SaveExtremes(ctx, id, store.LowFlows, l.series), w.SaveLowFlows(ctx, w.Run, id, l.fits),
			w.SaveFlowDuration(ctx, w.Run, id, l.curves))
	},
}

func (s lowFlowRules) request() lowflow.Request {
	return lowflow.Request{ReturnPeriods: s.ReturnPeriods, Confidence: s.confidence}
}

func (s lowFlowRules) fit(r gauge.Record, d nday.Duration, minima nday.Series, law dist.Law) (fit store.LowFlowFit) {
	means := minima.Means()
	fit.Duration, fit.Method = d, string(law)
	if fit.Refusal = s.tooShort(len(means)); fit.Refusal == nil {
		fit.Estimate, fit.Refusal = lowflow.Fit(means, law, s.request(),
			sim.Stream(s.seed, r.String(), "low flows", strconv.Itoa(int(d)), string(law)))
	}
	if fit.Refusal == nil {
		fit.Estimate.Findings.Include(lowFlowTrend(minima)...)
		fit.Years, fit.Findings = float64(len(means)), fit.Estimate.Findings.Of(finding.Caution)
	}
	return fit
}

// lowFlowTrend warns of a trend, which effluent, withdrawals and reservoirs
// make far commoner in low flows than in floods (Stedinger et al. 1993, 18.9.1).
func lowFlowTrend(minima nday.Series) finding.List {
	var series []trend.Point
	for _, m := range minima {
		if m.ExcludedBecause == "" {
			series = append(series, trend.Point{Year: m.Year, Value: m.Mean})
		}
	}
	test, err := trend.MannKendall(series)
	if err != nil || test.PValue >= 0.01 {
		return nil
	}
	direction := "rise"
	if test.S < 0 {
		direction = "fall"
	}
	return finding.List{finding.LowFlowTrend.With(direction)}
}

// warnOfCrossing marks a fit that lies below the same law's for the duration
// before. Nothing is moved: a permit cites the statistic as it is defined.
func warnOfCrossing(fits []store.LowFlowFit, laws int) {
	for i := laws; i < len(fits); i++ {
		shorter := fits[i-laws]
		for _, q := range fits[i].Estimate.Quantiles {
			if slices.ContainsFunc(shorter.Estimate.Quantiles, func(s lowflow.Quantile) bool {
				return s.ReturnPeriod == q.ReturnPeriod && s.Value > q.Value
			}) {
				fits[i].Findings.Add(finding.LowFlowsCross, fits[i].Duration,
					q.ReturnPeriod, shorter.Duration, q.ReturnPeriod)
				break
			}
		}
	}
}

func flowDuration(years nday.Years, percents []lowflow.Percent) []store.FlowDurationCurve {
	var whole, median store.FlowDurationCurve
	whole.Method, median.Method = "whole record", "median year"
	points, used := lowflow.MedianYear(years, percents)
	if used == 0 {
		whole.Refusal = errors.New("the record has no complete climatic year")
		median.Refusal = whole.Refusal
	} else {
		days := years.Days()
		whole.Points, whole.Years = lowflow.FlowDuration(days, percents), float64(len(days))/gauge.DaysPerYear
		median.Points, median.Years = points, float64(used)
	}
	return []store.FlowDurationCurve{whole, median}
}
