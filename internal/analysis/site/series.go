package site

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// SeriesTasks derive a record's series, which all other steps start from.
func (p *Plan) SeriesTasks(r *Record, values task.Input[Values]) []task.Task {
	positions := p.Options.AtSite.PlottingPosition
	return []task.Task{
		MaximaStep.For(r.Record, maximaInputs{r.Record.Record, r.Unit, values, r.SeriesOptions, positions}),
		PeaksStep.For(r.Record, peaksInputs{p.Hydrograph(r, values), positions}),
	}
}

// HasSeries reports whether other steps can read a record's series. One that has none takes no part in any pool.
func (p *Plan) HasSeries(r *Record) bool {
	return p.Engine.Done(MaximaStep.Name, r.ID) && p.Engine.Done(PeaksStep.Name, r.ID)
}

type maximaInputs struct {
	record    gauge.Record
	unit      gauge.Unit
	values    task.Input[Values]
	options   task.Input[ams.Options]
	positions atsite.PlottingPosition
}

// Maxima is a record's annual maxima.
type Maxima struct {
	Record   gauge.Record
	Unit     gauge.Unit
	Calendar gauge.Calendar
	Season   gauge.Season
	Series   ams.Series
	// Displaced are the annual peaks that lost their year to a larger one.
	Displaced []ams.Other

	others    []store.OtherValues
	positions []gauge.AEP
	moments   *lmoment.Summary
	notes     []store.Problem
}

// MaximaStep takes the annual maxima.
var MaximaStep = task.Step[maximaInputs, Maxima]{
	Name: "annual maxima", Version: 2, Kept: true,
	Compute: func(in maximaInputs) (Maxima, error) {
		values := in.values.Get()
		options := in.options.Get().For(values.Peaks, values.Days)
		series, others := ams.Extract(values.Peaks, values.Days, options)
		m := Maxima{
			Record: in.record, Unit: in.unit, Calendar: options.Calendar, Season: options.Season,
			Series: series, Displaced: ams.Displaced(others),
			positions: in.positions.Of(series.Values()), moments: lmoment.Summarise(series.Values()),
		}
		for _, peak := range m.Displaced {
			m.notes = append(m.notes, store.Problem{
				Severity: store.Note, Message: displacedNote(peak.Peak, fmt.Sprintf("%g %s", peak.Value, in.unit)),
			})
		}
		days := len(values.Days)
		for _, maximum := range series {
			if !maximum.Missing && !maximum.Published && !maximum.Codes.Has(gauge.CodeMonthly) {
				days--
			}
		}
		m.others = append(Each(others, store.OtherPeak),
			store.OtherValues{Count: days, Reason: "days that are not the maximum of their water year"})
		return m, nil
	},
	Save: func(ctx context.Context, w task.Writer, m Maxima) error {
		return errors.Join(
			w.SaveMaxima(ctx, w.Record.ID, m.Series, m.positions),
			w.SaveKindOfYear(ctx, w.Record.ID, m.Calendar, m.Season),
			w.SaveOtherValues(ctx, w.Record.ID, method.AMS, m.others),
			w.SaveLMoments(ctx, w.Record.ID, method.AMS, m.moments),
			w.SetProblems(ctx, w.Run, task.ProblemSource("annual peaks", w.Record), w.Record.Site, m.notes...),
		)
	},
}

func displacedNote(peak gauge.Peak, size string) string {
	return fmt.Sprintf("the peak of %s (%s) is not used: its water year has one at least as large", peak.Date, size)
}

// Hydrograph is the inputs from which peaks over a threshold are taken.
type Hydrograph struct {
	record  gauge.Record
	seed    uint64
	values  task.Input[Values]
	area    task.Input[*gauge.Area]
	series  task.Input[ams.Options]
	Options task.Input[pds.Options]
}

// Hydrograph declares a record's days and what decides their peaks.
func (p *Plan) Hydrograph(r *Record, values task.Input[Values]) Hydrograph {
	if r.Basis == gauge.Instantaneous {
		return Hydrograph{record: r.Record.Record}
	}
	area := task.Attribute(r.ID, r.Gauge.DrainageArea)
	return Hydrograph{r.Record.Record, p.Options.Seed, values, area, r.SeriesOptions, r.PDSOptions}
}

// Get returns the days of the chosen period.
func (h Hydrograph) Get() pds.Record {
	values := h.values.Get()
	return inPeriod(values.Days, h.area.Get(), h.series.Get().For(values.Peaks, values.Days))
}

// Extract takes peaks from the hydrograph, or from one made of it.
func (h Hydrograph) Extract(days pds.Record, options pds.Options) (*pds.Series, error) {
	return extractPeaks(h.record, days, options, h.seed)
}

// OverThreshold takes a sample's peaks from some days, outside the engine. The settings of the series must
// be the record's own.
func OverThreshold(s *method.Sample, days []gauge.DailyValue, settings method.SiteSettings, seed uint64) {
	s.PDS, s.NoPDS = extractPeaks(s.Record, inPeriod(days, s.Site.DrainageArea, settings.Series), settings.PDS, seed)
}

func inPeriod(days []gauge.DailyValue, area *gauge.Area, options ams.Options) pds.Record {
	if options.LastYear != 0 {
		days = before(days, options.Calendar.Start(options.LastYear+1))
	}
	days = days[len(before(days, options.Calendar.Start(options.FirstYear))):]
	return pds.Record{Days: days, Area: area, Calendar: options.Calendar, Season: options.Season}
}

func before(days []gauge.DailyValue, day gauge.Day) []gauge.DailyValue {
	return days[:sort.Search(len(days), func(i int) bool { return days[i].Day >= day })]
}

func extractPeaks(record gauge.Record, days pds.Record, options pds.Options, seed uint64) (*pds.Series, error) {
	if len(days.Days) == 0 || record.Basis == gauge.Instantaneous {
		return nil, errors.New("peaks over a threshold need a record of daily means or totals")
	}
	series, err := pds.Extract(days, options, sim.Stream(seed, record.String(), "threshold"))
	if err != nil {
		return nil, err
	}
	return &series, nil
}

type peaksInputs struct {
	days      Hydrograph
	positions atsite.PlottingPosition
}

// Peaks is a record's peaks over a threshold, or the reason why it has none.
type Peaks struct {
	Series  *pds.Series
	Refusal string

	others    []store.OtherValues
	positions []gauge.AEP
	moments   *lmoment.Summary
}

// PeaksStep takes the peaks over a threshold.
var PeaksStep = task.Step[peaksInputs, Peaks]{
	Name: "peaks over threshold", Version: 2, Kept: true,
	Compute: func(in peaksInputs) (Peaks, error) {
		days := in.days.Get()
		series, refusal := in.days.Extract(days, in.days.Options.Get())
		if refusal != nil {
			return Peaks{Refusal: refusal.Error()}, nil
		}
		excesses := series.Values()
		floats.AddConst(-series.Threshold, excesses)
		positions := in.positions.Of(excesses)
		for i, p := range positions {
			positions[i] = gauge.AEP(-math.Expm1(-series.Rate() * float64(p))) // Langbein (1949)
		}
		values := in.days.values.Get()
		others := []store.OtherValues{
			{Count: len(days.Days) - len(series.Peaks), Reason: "days that are no independent peak over the threshold"},
			{Count: len(values.Days) - len(days.Days), Reason: "days outside the chosen period of record"},
			{Count: values.countPeaks(), Reason: "published peaks, as those over a threshold come from days alone"},
		}
		return Peaks{Series: series, others: others, positions: positions, moments: lmoment.Summarise(excesses)}, nil
	},
	Save: func(ctx context.Context, w task.Writer, p Peaks) error {
		return errors.Join(
			w.SavePDS(ctx, w.Record.ID, p.Series.Summary(), p.positions),
			w.SaveOtherValues(ctx, w.Record.ID, method.PDS, p.others),
			w.SaveLMoments(ctx, w.Record.ID, method.PDS, p.moments),
		)
	},
}

// UsedYears returns the maxima that count, as regressions take them.
func UsedYears(maxima ams.Series) (years gls.Annual) {
	for _, m := range maxima.Used() {
		years.Add(m.Year, m.Value)
	}
	return years
}
