package analysis

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/regional/peaking"
	"github.com/freshet-hydro/freshet/internal/store"
)

// pairedRecords are one gauge's discharge records on both bases.
type pairedRecords struct{ daily, instantaneous *record }

// pairDigest covers what a gauge brings to a calibration.
func (a *analysis) pairDigest(both pairedRecords) store.Digest {
	r := both.daily
	return digest(r.Site, r.attributes, r.data.Before, both.instantaneous.data.Before, a.seriesOptions(r.Site))
}

// convertDailyMeans turns every daily-mean flood into an instantaneous peak.
func (a *analysis) convertDailyMeans(ctx context.Context) error {
	instantaneous := map[gauge.SiteID]*record{}
	for _, r := range a.records {
		if r.Variable == gauge.Discharge && r.Basis == gauge.Instantaneous {
			instantaneous[r.Site] = r
		}
	}
	var (
		daily   []*record
		pairs   []pairedRecords
		sources store.Digest
	)
	for _, r := range a.records {
		if r.Variable != gauge.Discharge || r.Basis != gauge.DailyMean {
			continue
		}
		if r.selected || r.refitted {
			daily = append(daily, r)
		}
		if both := (pairedRecords{r, instantaneous[r.Site]}); both.instantaneous != nil {
			pairs, sources = append(pairs, both), digest(sources, a.pairDigest(both))
		}
	}
	calibration := sync.OnceValues(func() (peaking.Calibration, error) { return a.calibrate(ctx, pairs...) })
	var stale []task
	for _, r := range daily {
		if t := a.conversionTask(pairedRecords{r, instantaneous[r.Site]}, sources, calibration); a.outOfDate(t) {
			stale = append(stale, t)
		}
	}
	const tasksPerTransaction = 50
	return job.Each(ctx, a.Env, "conversions", slices.Collect(slices.Chunk(stale, tasksPerTransaction)),
		func(ctx context.Context, tasks []task) error { return a.update(ctx, tasks...) })
}

func (a *analysis) calibrate(ctx context.Context, records ...pairedRecords) (peaking.Calibration, error) {
	var pairs []peaking.Pair
	for _, both := range records {
		if both.instantaneous == nil {
			continue
		}
		daily, dailyErr := a.maxima(ctx, both.daily)
		peaks, err := a.maxima(ctx, both.instantaneous)
		if err = errors.Join(dailyErr, err); err != nil {
			return peaking.Calibration{}, err
		}
		peaks = slices.DeleteFunc(peaks.Used(), func(m ams.Maximum) bool { return m.Codes.Has(gauge.CodeDailyMean) })
		pairs = append(pairs,
			peaking.Pair{Site: both.daily.site, Daily: usedYears(daily), Instantaneous: usedYears(peaks)})
	}
	return peaking.Calibrate(pairs, a.settings.Ungauged.Descriptors), nil
}

const conversionStep = "conversion to peaks"

// conversionStamp is that of a conversion whose factor comes from some sources.
func (a *analysis) conversionStamp(r *record, sources store.Digest) store.Stamp {
	for _, m := range a.methods {
		fitted, _ := a.lastStamp(r, methodStepPrefix+string(m.Name()))
		sources = digest(sources, m.Name(), fitted)
	}
	return a.stamp(r, step{name: conversionStep, version: 1, Dependencies: Dependencies{
		Settings:   digest(a.settings.Ungauged.Descriptors, a.settings.Estimates.Confidence),
		Neighbours: digest(sources, r.attributes),
	}})
}

// conversionTask stamps a gauge that has a factor of its own with its own
// records alone, so that a revision elsewhere leaves it and its page as they are.
func (a *analysis) conversionTask(
	both pairedRecords, network store.Digest, calibration func() (peaking.Calibration, error),
) task {
	r, sources := both.daily, network
	if both.instantaneous != nil {
		sources = a.pairDigest(both)
	}
	own := a.conversionStamp(r, sources)
	marks := []mark{{r, own}}
	if last, _ := a.lastStamp(r, conversionStep); last != own {
		marks[0].stamp = a.conversionStamp(r, network)
	}
	return task{conversionStep, marks, func(ctx context.Context) (save, error) {
		calibrated, err := a.calibrate(ctx, both)
		if calibrated.Covers(r.Site) {
			marks[0].stamp = own
		} else if err == nil {
			calibrated, err = calibration()
		}
		if err != nil {
			return nil, err
		}
		return a.convert(ctx, r, calibrated)
	}}
}

func (a *analysis) convert(ctx context.Context, r *record, calibrated peaking.Calibration) (save, error) {
	estimates := a.settings.Estimates
	c := store.Conversion{Curves: map[method.Name][]gauge.Quantile{}}
	c.Factor, c.Refusal = calibrated.For(r.site, estimates.Confidence)
	for i := 0; i < len(a.methods) && c.Refusal == nil; i++ {
		name := a.methods[i].Name()
		curve, err := a.Store.Curve(ctx, r.ID, name)
		if err != nil {
			return nil, err
		}
		for _, q := range curve {
			if slices.Contains(estimates.AEPs, q.AEP) {
				c.Curves[name] = append(c.Curves[name], c.Factor.Convert(q))
			}
		}
	}
	return func(ctx context.Context, tx *store.Tx) error { return tx.SaveConversion(ctx, r.ID, c, estimates.AEPs) }, nil
}
