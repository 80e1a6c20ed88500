package analysis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// pdsOptions returns the options for one record's peaks over threshold.
func (a *analysis) pdsOptions(record gauge.Record) pds.Options { return a.settings.PDS.For(record) }

// thresholdTasks check a record's threshold.
func (w siteWork) thresholdTasks() []task {
	if w.record.Basis == gauge.Instantaneous {
		return nil
	}
	confidence := w.settings.Estimates.Confidence
	s := step{name: "threshold checks", version: 1, series: method.PDS, Dependencies: Dependencies{
		Settings: confidence,
	}}
	return []task{w.task(s, func(sample *method.Sample) (save, error) {
		var (
			levels []pds.Level
			advice *pds.Advice
		)
		if sample.PDS != nil {
			days, err := w.days()
			if err != nil {
				return nil, err
			}
			record := pds.Record{
				Days: w.inPeriod(w.record, days), Area: sample.Site.DrainageArea, Calendar: sample.Calendar,
			}
			if levels, err = pds.Diagnose(record, w.pdsOptions(sample.Record),
				sample.PDS.Threshold, confidence); err != nil {
				return nil, err
			}
			if chosen, err := sample.PDS.Advise(); err == nil {
				advice = &chosen
			}
		}
		return func(ctx context.Context, tx *store.Tx) error {
			return tx.SaveThresholdChecks(ctx, w.record.ID, levels, advice)
		}, nil
	})}
}

// regionalPDSTasks test a region's peaks over threshold, and regress its floods.
func (a *analysis) regionalPDSTasks(g *region) []task {
	tasks := []task{a.floodRegressionTask(g)}
	if g.members[0].Basis == gauge.Instantaneous {
		return tasks
	}
	s := step{name: store.RegionStepPrefix + "peaks", version: 1, series: method.PDS}
	s.Settings = digest(a.options.RegionalPDS, a.options.IndexFlood, g.name)
	return append(tasks, a.poolTask(g.members, s, func(ctx context.Context) (save, error) {
		pool, err := a.pool(ctx, g)
		if err != nil {
			return nil, err
		}
		return a.testPeaks(g, pool), nil
	}))
}

func (a *analysis) testPeaks(g *region, pool method.Pool) save {
	var (
		screening   = store.RegionTests{Regulated: make([]bool, len(g.members))}
		model       *pareto.Summary
		regressions []store.Regression
	)
	peaks, err := pool.PeakRegion(a.options)
	if err == nil { // otherwise each regional method gives the reason
		screening.Summary = peaks.Screen(a.options).Summary(regional.DefaultWeighting(), regional.Mean)
		for _, r := range g.members {
			screening.Records = append(screening.Records, r.ID)
		}
		model = new(peaks.Summary(a.options.IndexFlood.Simulations, sim.Stream(pool.Seed, g.name, "laws of peaks")))
		screening.StationYears = model.StationYears
		regressions = a.priorRegressions(peaks.Region)
	}
	return func(ctx context.Context, tx *store.Tx) error {
		return errors.Join(
			tx.SaveRegionTests(ctx, g.id, method.PDS, screening),
			tx.SavePeakRegion(ctx, g.id, model),
			tx.SaveRegressions(ctx, g.id, method.PDS, regressions),
		)
	}
}

func (a *analysis) priorRegressions(peaks *pareto.Region) []store.Regression {
	bayes, err := peaks.Bayes(a.options.RegionalPDS.Descriptors)
	if err != nil {
		return []store.Regression{{Response: "ln(mean excess)", Refusal: err}}
	}
	rate := store.Regression{Response: "rate",
		Refusal: errors.New("the thresholds give every site the same rate, so there is nothing to regress")}
	if bayes.Rate != nil {
		rate = regression("rate", 0, bayes.Rate)
	}
	return []store.Regression{regression("ln(mean excess)", 0, bayes.LogMean),
		regression("shape", 0, bayes.Shape), rate}
}

// reportUnknownNames warns of sites and descriptors that only the settings of
// thresholds and regressions have: a slip there would otherwise change nothing.
func (a *analysis) reportUnknownNames(ctx context.Context) error {
	known := map[string]bool{catchment.Area: true, catchment.Latitude: true, catchment.Longitude: true}
	sites := map[gauge.SiteID]bool{}
	for _, r := range a.records {
		sites[r.Site], sites["USGS-"+r.Site] = true, true
		for _, d := range r.site.Descriptors {
			known[strings.ToLower(d.Name)] = true
		}
	}
	var problems []store.Problem
	warn := func(format, name string) {
		problems = append(problems, store.Problem{Severity: store.Warning, Message: fmt.Sprintf(format, name)})
		a.Log.Warn(problems[len(problems)-1].Message)
	}
	for _, site := range slices.Sorted(maps.Keys(a.settings.PDS.SiteThresholds)) {
		if !sites[site] {
			warn("[pds] site_thresholds lists site %s, which has no record", string(site))
		}
	}
	for _, name := range slices.Concat(a.options.RegionalPDS.Descriptors, a.settings.Ungauged.Descriptors) {
		if !known[strings.ToLower(name)] {
			warn("descriptors lists %q, which no site has", name)
		}
	}
	return a.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, a.Run, "regressions", "", problems...)
	})
}
