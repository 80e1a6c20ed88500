package network

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	model "github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Estimator applies the network model, as it was last analysed, to places with no gauge.
type Estimator struct {
	model   *model.Model
	unit    gauge.Unit
	located bool
	samples map[gauge.SiteID]*method.Sample
}

// NewEstimator pools the summaries of one variable and basis. It returns nil if no record has any to lend.
func NewEstimator(
	ctx context.Context, db store.Reader, options method.SiteOptions, variable gauge.Variable, basis gauge.Basis,
) (*Estimator, error) {
	var engine task.Engine
	records, err := site.Load(ctx, db, options, 0)
	if err = errors.Join(err, engine.Load(ctx, db)); err != nil {
		return nil, err
	}
	e := &Estimator{unit: db.Units().Unit(variable), samples: map[gauge.SiteID]*method.Sample{}}
	var gauges []model.Gauge
	for _, r := range records {
		if r.Variable != variable || r.Basis != basis || !engine.Done(summaryStep.Name, r.ID) {
			continue
		}
		summary, summaryErr := kept[model.Summary](ctx, db, r.ID, summaryStep.Name)
		maxima, err := kept[site.Maxima](ctx, db, r.ID, site.MaximaStep.Name)
		if err = errors.Join(summaryErr, err); err != nil {
			return nil, err
		}
		gauges = append(gauges, model.Gauge{Site: r.Gauge, Summary: summary})
		e.located = e.located || r.Gauge.Position != nil
		e.samples[r.Site] = &method.Sample{
			Record: maxima.Record, Unit: maxima.Unit, Maxima: maxima.Series, Stated: r.Settings.Stated,
		}
	}
	if !slices.ContainsFunc(gauges, func(g model.Gauge) bool { return g.Summary.Laws != nil }) {
		return nil, nil
	}
	e.model, err = model.Pool(gauges, variable)
	return e, err
}

func kept[T any](ctx context.Context, db store.Reader, id store.RecordID, step string) (value T, err error) {
	text, err := db.Result(ctx, id, step)
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	return value, err
}

// KeptPrior returns a record's prior as it was last analysed, or nil if it has none.
func KeptPrior(ctx context.Context, db store.Reader, id store.RecordID) (*model.Prior, error) {
	stamps, err := db.Stamps(ctx, id)
	done := func(s *store.Stamp) bool { return s.Step == priorsStep.Name && s.State == store.Done }
	if err != nil || !slices.ContainsFunc(stamps, done) {
		return nil, err
	}
	return kept[*model.Prior](ctx, db, id, priorsStep.Name)
}

// Estimate returns a place's floods, from the commonest to the rarest.
func (e *Estimator) Estimate(place gauge.Site, aeps []gauge.AEP, confidence gauge.Confidence) (model.Ungauged, error) {
	options := model.Options{AEPs: site.Descending(aeps), Confidence: confidence}
	return e.model.Estimate(place, e.unit, options, func(id gauge.SiteID) []model.Flood {
		record, _, err := e.samples[id].WholeRecord()
		if err != nil {
			return nil
		}
		fit, _ := model.Fit(record, e.model.Prior(id), options) // with no fit, the gauge lends only its summary
		return fit.Floods
	})
}

// Years is the length of a gauge's annual series.
func (e *Estimator) Years(id gauge.SiteID) int { return len(e.samples[id].Maxima.Values()) }

// HasLocatedGauge reports whether any gauge has a position, and so could be near a place.
func (e *Estimator) HasLocatedGauge() bool { return e.located }
