// Package network holds the steps of the analysis that span all records of a kind. Each gives every record a small
// result of its own, so that a change at one gauge goes no further than the results that it moves.
package network

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
	"github.com/freshet-hydro/freshet/internal/store"
)

// StationSkewTask finds what a record of discharge brings to the regional skew.
func StationSkewTask(p *site.Plan, r *site.Record) task.Task {
	if r.Variable != gauge.Discharge {
		return task.Task{}
	}
	return stationStep.For(r.Record, stationInputs{p.Sample(r, method.Traits{ReadsHistory: true}), bulletinVersion})
}

// bulletinVersion makes the station skews follow the fit that they are taken from.
var bulletinVersion = site.NewFitter("b17c", method.Options{}).Version

type stationInputs struct {
	site.Sample
	version task.Version
}

// stationStep gives no years for a record that cannot be fitted. Its own fit by the bulletin says why.
var stationStep = task.Step[stationInputs, skew.Evidence]{
	Name: "station skew", Version: 1, Kept: true, Quiet: true,
	Compute: func(in stationInputs) (skew.Evidence, error) { return stationEvidence(in.Get()), nil },
}

func stationEvidence(sample *method.Sample) (evidence skew.Evidence) {
	options := bulletin17.Options{Choices: sample.Stated.Choices, Unit: sample.Unit}
	options.Skew = bulletin17.StationSkew
	if years, refusal := sample.Years(); refusal == nil {
		if fit, refusal := bulletin17.Fit17C(years, options); refusal == nil {
			evidence = skew.NewStation(sample.Site, fit).Evidence
		}
	}
	return evidence
}

// Station is what a sample brings to the regional skew, outside the engine.
func Station(sample *method.Sample) skew.Station {
	return skew.Station{Site: sample.Site, Evidence: stationEvidence(sample)}
}

// SkewTask estimates the regional skew of a network of discharge.
func SkewTask(p *site.Plan, network []*site.Record, options skew.Options) task.Task {
	if network[0].Variable != gauge.Discharge {
		return task.Task{}
	}
	return skewStep.For(site.Stored(network), skewInputs{options, site.Each(network, func(r *site.Record) station {
		s := station{attributes: r.Attributes, maxima: p.Sample(r, method.Traits{})}
		if p.Engine.Done(stationStep.Name, r.ID) {
			s.evidence = stationStep.Result(r.ID)
		}
		return s
	})})
}

// Skew is the network's regional skew at a record, or nil if it has none.
func Skew(r *site.Record) task.Input[*method.NetworkSkew] { return skewStep.Result(r.ID) }

type station struct {
	attributes task.Input[gauge.Site]
	evidence   task.Input[skew.Evidence]
	maxima     site.Sample
}

func (s station) Get() skew.Station {
	return skew.Station{Site: s.attributes.Get(), Evidence: s.evidence.Get()}
}

type skewInputs struct {
	options  skew.Options
	stations []station
}

type skewRows struct {
	models []store.SkewModel
	// sites has nil for a record that no model serves.
	sites []*store.SiteSkew
}

var skewStep = task.Pool[skewInputs, skewRows, *method.NetworkSkew]{
	Name: "regional skew", Version: 2, Kept: true, Quiet: true,
	Compute: fitSkew,
	SaveWhole: func(ctx context.Context, w task.Writer, rows skewRows) error {
		var sites []store.SiteSkew
		for i, row := range rows.sites {
			if row != nil {
				row.Record = w.Pool[i]
				sites = append(sites, *row)
			}
		}
		return w.SaveRegionalSkew(ctx, w.Run, w.Record.Basis, rows.models, sites)
	},
}

// fitSkew fits by both estimators the regression, if one is asked for, and then the constant skew that serves the
// sites it cannot.
func fitSkew(in skewInputs) (rows skewRows, each []*method.NetworkSkew, _ error) {
	all, chosen := task.All(in.stations), in.options.Estimator
	for i := range method.Duplicates(site.Each(in.stations, func(s station) *method.Sample { return s.maxima.Get() })) {
		all[i].Evidence = skew.Evidence{}
	}
	short := func(s skew.Station) bool { return s.Years < in.options.MinYears }
	long := slices.DeleteFunc(slices.Clone(all), short)
	rows.sites, each = make([]*store.SiteSkew, len(all)), make([]*method.NetworkSkew, len(all))
	for _, terms := range slices.CompactFunc([][]string{in.options.Descriptors, nil}, slices.Equal) {
		for _, estimator := range []skew.Estimator{skew.WLS, skew.GLS} {
			model, refusal := skew.Fit(long, estimator, terms)
			rows.models = append(rows.models, store.SkewModel{Summary: model.Summary(), Refusal: refusal})
			for i := 0; i < len(all) && refusal == nil && estimator == chosen; i++ {
				at, ok := model.At(all[i].Site)
				if !ok || each[i] != nil {
					continue
				}
				each[i] = &method.NetworkSkew{Skew: at, Estimator: chosen}
				rows.sites[i] = &store.SiteSkew{
					Estimator: chosen, Descriptors: model.Terms(), Skew: at.Value, MSE: at.MSE,
				}
				if !short(all[i]) {
					rows.sites[i].StationSkew, rows.sites[i].Years = &all[i].Skew, &all[i].Years
				}
			}
		}
	}
	return rows, each, nil
}
