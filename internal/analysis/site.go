package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/store"
)

// siteWork is one record while its own steps are done. Its days are read at
// most once, and let go afterwards.
type siteWork struct {
	*analysis
	record *record
	days   dailyValues
}

func (a *analysis) analyseSites(ctx context.Context) error {
	return a.analyseRecords(ctx, selected(a.records))
}

func (a *analysis) analyseRecords(ctx context.Context, records []*record) error {
	parts := make([]part, len(records))
	for i, r := range records {
		if err := a.withdrawDroppedMethods(ctx, r); err != nil {
			return err
		}
		parts[i] = r
	}
	return a.analyseParts(ctx, "sites", parts)
}

func (r *record) share() Share { return Share{Records: []store.RecordID{r.ID}} }

func (r *record) tasks(ctx context.Context, a *analysis) []task {
	w := siteWork{a, r, sync.OnceValues(a.days(ctx, r))}
	return slices.Concat(
		[]task{w.maximaTask(), w.pdsTask(), w.checksTask()},
		w.atSiteTasks(),
		w.thresholdTasks(),
		w.handbookTasks(),
	)
}

// task is a step that computes from the record's series.
func (w siteWork) task(s step, compute func(*method.Sample) (save, error)) task {
	return w.recordTask(w.record, s, func(ctx context.Context) (save, error) {
		sample, err := w.sampleFrom(ctx, w.record, w.days)
		if err != nil {
			return nil, err
		}
		return compute(sample)
	})
}

func (w siteWork) seriesStep(name string, series method.Series) step {
	return step{
		name: name, series: series, Dependencies: Dependencies{Settings: w.options.AtSite.PlottingPosition},
	}
}

func (w siteWork) maximaTask() task {
	return w.task(w.seriesStep("annual maxima", method.AMS), func(sample *method.Sample) (save, error) {
		var notes []store.Problem
		for _, peak := range w.record.displaced {
			notes = append(notes, store.Problem{Severity: store.Note, Message: fmt.Sprintf(
				"the peak of %s (%g %s) is not used: its water year has one at least as large",
				peak.Date, peak.Value, sample.Unit)})
		}
		values := sample.Maxima.Values()
		return func(ctx context.Context, tx *store.Tx) error {
			return errors.Join(
				tx.SaveMaxima(ctx, w.record.ID, sample.Maxima, w.options.AtSite.PlottingPosition.Of(values)),
				tx.SaveLMoments(ctx, w.record.ID, method.AMS, lmoment.Summarise(values)),
				tx.SetProblems(ctx, w.Run, problemSource("annual peaks", sample.Record), w.record.Site, notes...),
			)
		}, nil
	})
}

func (w siteWork) pdsTask() task {
	return w.task(w.seriesStep("peaks over threshold", method.PDS), func(sample *method.Sample) (save, error) {
		var (
			excesses  []float64
			positions []gauge.AEP
		)
		if series := sample.PDS; series != nil {
			for _, peak := range series.Peaks {
				excesses = append(excesses, peak.Value-series.Threshold)
			}
			positions = w.options.AtSite.PlottingPosition.Of(excesses)
			for i, p := range positions {
				positions[i] = gauge.AEP(-math.Expm1(-series.Rate() * float64(p))) // Langbein (1949)
			}
		}
		return func(ctx context.Context, tx *store.Tx) error {
			return errors.Join(
				tx.SavePDS(ctx, w.record.ID, sample.PDS.Summary(), positions),
				tx.SaveLMoments(ctx, w.record.ID, method.PDS, lmoment.Summarise(excesses)),
			)
		}, nil
	})
}

// lmoments is nil for a series too short to have any.
func lmoments(values []float64) *lmoment.Moments {
	moments, err := lmoment.Sample(values)
	if err != nil {
		return nil
	}
	return &moments
}
