package analysis

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
	"github.com/freshet-hydro/freshet/internal/store"
)

// networkSkewVersion rises whenever the same records would give another skew.
const networkSkewVersion = 1

// loadNetworkSkews offers the stored regional skews to the records.
func (a *analysis) loadNetworkSkews(ctx context.Context) error {
	skews, err := a.Store.SiteSkews(ctx)
	offered := make(map[gauge.Record]method.NetworkSkew, len(skews))
	for record, s := range skews {
		offered[record] = method.NetworkSkew{Skew: skew.Skew{Value: s.Skew, MSE: s.MSE}, Estimator: s.Estimator}
	}
	a.options.Bulletin17.NetworkSkews = offered
	return err
}

// updateNetworkSkew keeps a digest of its own rather than stamps, since a change
// at one gauge seldom changes anything at the others.
func (a *analysis) updateNetworkSkew(ctx context.Context, n network) error {
	inputs, wanted := digest(networkSkewVersion, seriesVersion, a.settings.NetworkSkew), false
	for _, r := range n {
		known := a.options.Bulletin17.At(r.Record.Record).Knowledge
		inputs += digest(r.Site, r.data.Before, r.attributes, a.seriesOptions(r.Site), known)
		wanted = wanted || known.LacksRegionalSkew()
	}
	// A run for a few sites reads the whole network only if it may need to.
	if wholeRun := len(selected(n)) == len(n); !wholeRun && !wanted {
		return nil
	}
	last, err := a.Store.SkewInputs(ctx, n[0].Basis)
	if err != nil || last == inputs && !a.request.Force {
		return err
	}
	stations, err := a.skewStations(ctx, n)
	if err != nil {
		return err
	}
	models := fitSkewModels(stations, a.settings.NetworkSkew.Descriptors)
	summaries := make([]store.SkewModel, len(models))
	for i, m := range models {
		summaries[i] = store.SkewModel{Summary: m.Summary(), Refusal: m.Refusal}
	}
	return a.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SaveRegionalSkew(ctx, a.Run, n[0].Basis, inputs, summaries,
			siteSkews(n, stations, models, a.settings.NetworkSkew.Estimator))
	})
}

// skewStations returns the records that are long enough and can be fitted.
func (a *analysis) skewStations(ctx context.Context, n network) ([]skew.Station, error) {
	stations, places := make([]skew.Station, len(n)), make([]int, len(n))
	for i := range places {
		places[i] = i
	}
	err := job.Each(ctx, a.Env, "station skews", places, func(ctx context.Context, i int) error {
		// A record that fails here fails again, and is reported, in its own turn.
		_, _ = a.compute(ctx, task{name: "station skew", compute: func(ctx context.Context) (_ save, err error) {
			stations[i], err = a.skewStation(ctx, n[i])
			return nil, err
		}})
		return nil
	})
	return slices.DeleteFunc(stations, func(s skew.Station) bool {
		return s.Years < a.settings.NetworkSkew.MinYears
	}), err
}

func (a *analysis) skewStation(ctx context.Context, r *record) (skew.Station, error) {
	maxima, err := a.maxima(ctx, r)
	if err != nil {
		return skew.Station{}, err
	}
	sample := &method.Sample{Record: r.Record.Record, Maxima: maxima}
	years, err := a.options.Bulletin17.Record(sample)
	if err != nil {
		return skew.Station{}, err
	}
	choices := a.options.Bulletin17.At(sample.Record).Choices
	choices.Skew = bulletin17.StationSkew
	fit, err := bulletin17.Fit17C(years, bulletin17.Options{Choices: choices, Unit: a.Store.Units().Unit(r.Variable)})
	return skew.NewStation(r.site, fit), err
}

type skewModel struct {
	skew.Model
	Refusal error
}

// fitSkewModels fits by both estimators the regression, if one is asked for,
// and then the constant skew that serves the sites it cannot.
func fitSkewModels(stations []skew.Station, descriptors []string) (models []skewModel) {
	for _, terms := range slices.CompactFunc([][]string{descriptors, nil}, slices.Equal) {
		for _, estimator := range []skew.Estimator{skew.WLS, skew.GLS} {
			model, refusal := skew.Fit(stations, estimator, terms)
			models = append(models, skewModel{Model: model, Refusal: refusal})
		}
	}
	return models
}

func siteSkews(
	n network, stations []skew.Station, models []skewModel, estimator skew.Estimator,
) (skews []store.SiteSkew) {
	own := make(map[gauge.SiteID]skew.Station, len(stations))
	for _, station := range stations {
		own[station.Site.ID] = station
	}
	for _, r := range n {
		for _, m := range models {
			if m.Refusal != nil || m.Estimator != estimator {
				continue
			}
			if skew, ok := m.At(r.site); ok {
				row := store.SiteSkew{
					Record: r.ID, Estimator: estimator, Descriptors: m.Terms(), Skew: skew.Value, MSE: skew.MSE,
				}
				if station, tookPart := own[r.Site]; tookPart {
					row.StationSkew, row.Years = &station.Skew, &station.Years
				}
				skews = append(skews, row)
				break
			}
		}
	}
	return skews
}
