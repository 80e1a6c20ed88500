package backtest

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/network"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	model "github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
)

// ofEach takes something of every record, on all cores.
func ofEach[T any](ctx context.Context, t *trial, of func(*record) T) ([]T, error) {
	each, places := make([]T, len(t.records)), make([]int, len(t.records))
	for i := range places {
		places[i] = i
	}
	return each, job.Each(ctx, t.Silently(), "", places, func(_ context.Context, i int) error {
		each[i] = of(t.records[i])
		return nil
	})
}

func (t *trial) eachScored(ctx context.Context, round *round, do func(*record, method.Sample)) error {
	return job.Each(ctx, t.Silently(), "", t.records, func(_ context.Context, r *record) error {
		if round.scored(r) {
			do(r, *r.sample)
		}
		return nil
	})
}

func (t *trial) atSite(name method.Name) (method.AtSite, bool) {
	i := slices.IndexFunc(t.methods, func(m method.Method) bool { return m.Name() == name })
	if i < 0 {
		return nil, false
	}
	m, ok := t.methods[i].(method.AtSite)
	return m, ok
}

// fitRival fits the regional skew as the nightly run does, but to the round's years alone.
func (t *trial) fitRival(ctx context.Context, round *round) error {
	if t.records[0].Variable != gauge.Discharge {
		return nil
	}
	options := t.settings.NetworkSkew
	stations, err := ofEach(ctx, t, func(r *record) skew.Station { return network.Station(r.sample) })
	if err != nil {
		return err
	}
	for i := range method.Duplicates(samples(t.records)) {
		stations[i] = skew.Station{}
	}
	regional, refusal := skew.Fit(slices.DeleteFunc(stations, func(s skew.Station) bool {
		return s.Years < min(options.MinYears, round.years)
	}), options.Estimator, options.Descriptors)
	if refusal != nil {
		return nil
	}
	baseline, _ := t.atSite(Baseline)
	return t.eachScored(ctx, round, func(r *record, sample method.Sample) {
		if at, ok := regional.At(r.Gauge); ok {
			sample.Stated.Skew = bulletin17.WeightedSkew
			sample.NetworkSkew = &method.NetworkSkew{Skew: at, Estimator: options.Estimator}
			round.keep(r, Rival, method.FitAlone(baseline, &sample, t.options))
		}
	})
}

// fitNetworkModel runs all three stages on the round's years.
func (t *trial) fitNetworkModel(ctx context.Context, round *round) error {
	m, wanted := t.atSite(method.NetworkModel)
	if !wanted {
		return nil
	}
	gauges, err := ofEach(ctx, t, func(r *record) model.Gauge {
		return model.Gauge{Site: r.Gauge, Summary: r.sample.Summary()}
	})
	if err != nil {
		return err
	}
	pooled, err := model.Pool(gauges, t.records[0].Variable)
	if err != nil {
		return err
	}
	return t.eachScored(ctx, round, func(r *record, sample method.Sample) {
		sample.Prior = new(pooled.Prior(r.Site))
		round.keep(r, m.Name(), method.FitAlone(m, &sample, t.options))
		if !round.ungauged {
			return
		}
		var outcome method.Outcome
		floods, refusal := model.Predict(*sample.Prior, r.Variable, r.Unit,
			model.Options{AEPs: t.request.AEPs, Explained: []gauge.AEP{}, Rough: true})
		for _, flood := range floods {
			outcome.Fit.Quantiles = append(outcome.Fit.Quantiles, flood.Quantile)
		}
		outcome.Refusal = refusal
		round.keep(r, UngaugedModel, outcome)
	})
}
