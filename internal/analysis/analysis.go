// Package analysis is the job that brings series and estimates up to date. Its steps are in the packages below it, the
// order of their stages is in stages.go, and package task decides which need doing.
package analysis

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/analysis/network"
	"github.com/freshet-hydro/freshet/internal/analysis/region"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/supplement"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Request narrows or forces one run.
type Request struct {
	// Sites and Regions, if there are any, are all that is analysed.
	Sites   []gauge.SiteID
	Regions []string
	// Force recomputes results that are up to date.
	Force bool
	// FormRegions forms the automatic regions afresh.
	FormRegions bool
	// Delegate, unless nil, has other processes do the stages.
	Delegate Delegate `json:"-"`
}

// Summary is what a run did.
type Summary struct {
	// Records were looked at; Refitted of them had results rewritten.
	Records  int `json:"records"`
	Refitted int `json:"records_refitted"`
	Regions  int `json:"regions"`
	// Fits and Skipped count the methods that gave estimates, and that gave a reason.
	Fits    int `json:"fits"`
	Skipped int `json:"fits_skipped"`
	Failed  int `json:"failed"`
}

func (s Summary) String() string {
	text := gauge.Count(s.Records, "record") + " in " + gauge.Count(s.Regions, "region")
	if s.Refitted == 0 {
		text += ": nothing to refit"
	} else {
		text += fmt.Sprintf(": %d refitted, with %s and %d skipped", s.Refitted, gauge.Count(s.Fits, "fit"), s.Skipped)
	}
	if s.Failed > 0 {
		text += "; " + gauge.Count(s.Failed, "step") + " failed"
	}
	return text
}

// Failures counts the steps that failed.
func (s Summary) Failures() int { return s.Failed }

// run is one analysis, as its leader or a worker sees it.
type run struct {
	job.Env
	brief
	plan    supplement.Plan
	records []*site.Record
}

// Run brings the database's results up to date.
func Run(ctx context.Context, env job.Env, settings Settings, request Request) (summary Summary, err error) {
	r, err := start(ctx, env, brief{
		Version: job.Version(), Run: env.Run, RunningYear: settings.RunningYear(env.Clock()),
		Settings: settings, Request: request,
	})
	if err != nil {
		return summary, err
	}
	for _, id := range request.Sites {
		if !slices.ContainsFunc(r.records, func(record *site.Record) bool { return record.Site == id }) {
			return summary, &job.UnknownError{Kind: "site", Name: string(id)}
		}
	}
	if err := r.saveSettings(ctx); err != nil {
		return summary, err
	}
	if err := r.selectRegions(ctx); err != nil {
		return summary, err
	}
	if err := r.do(ctx, stages); err != nil {
		return summary, err
	}
	regions, err := r.regions(ctx)
	if err != nil {
		return summary, err
	}
	if err := r.checkConfiguration(ctx, regions); err != nil {
		return summary, err
	}
	return r.summarise(ctx, regions)
}

// start reads what is needed to tell which tasks are out of date.
func start(ctx context.Context, env job.Env, b brief) (*run, error) {
	r, s := &run{Env: env, brief: b}, b.Settings
	engine := &task.Engine{Run: b.Run, Log: env.Log, Upgrade: b.Upgrade}
	r.plan = supplement.Plan{Settings: s.SupplementSettings, Plan: region.Plan{
		Rules: s.RegionRules(), Ungauged: s.Ungauged, Cores: env.Workers,
		Plan: &site.Plan{
			Engine: engine, Options: s.MethodOptions(), Design: s.Design, Skew: network.Skew, Prior: network.Prior,
			Factor: network.Factor,
		},
	}}
	err := env.Store.Snapshot(ctx, func(db store.Reader) (err error) {
		r.records, err = site.Load(ctx, db, s.SiteOptions(), b.RunningYear)
		return errors.Join(err, engine.Load(ctx, db))
	})
	r.force()
	return r, errors.Join(err, r.plan.Choose(s.Methods()))
}

// selected reports whether a record was asked for, or must be upgraded.
func (r *run) selected(record *site.Record) bool {
	_, upgraded := r.Upgrade[record.ID]
	return len(r.Request.Sites)+len(r.Request.Regions) == 0 || slices.Contains(r.Request.Sites, record.Site) ||
		r.InRegions[record.ID] || upgraded
}

func (r *run) force() {
	r.plan.Engine.Forced = map[store.RecordID]bool{}
	for _, record := range r.records {
		if r.Request.Force && r.selected(record) {
			r.plan.Engine.Forced[record.ID] = true
		}
	}
}

// selectRegions settles the regions, to find the records of those that were asked for by name.
func (r *run) selectRegions(ctx context.Context) error {
	if len(r.Request.Regions) == 0 {
		return nil
	}
	if err := r.do(ctx, stages[:regionsSettled]); err != nil {
		return err
	}
	regions, err := r.regions(ctx)
	if err != nil {
		return err
	}
	r.InRegions = map[store.RecordID]bool{}
	for _, name := range r.Request.Regions {
		found := false
		for _, g := range regions {
			for i := 0; g.name == name && name != "" && i < len(g.records); i++ {
				r.InRegions[g.records[i].ID], found = true, true
			}
		}
		if !found {
			return &job.UnknownError{Kind: "region", Name: name}
		}
	}
	r.force()
	return nil
}

// saveSettings keeps the run's settings if they differ from the last kept.
func (r *run) saveSettings(ctx context.Context) error {
	text, err := toml.Marshal(r.Settings)
	if err != nil {
		return err
	}
	last, err := r.Store.ReportSettings(ctx)
	if err == nil {
		err = r.upgrade(ctx, last)
	}
	if err != nil || last == string(text) {
		return err
	}
	return r.Store.Write(ctx, func(tx *store.Tx) error { return tx.SaveSettings(ctx, r.Env.Run, string(text)) })
}

func (r *run) summarise(ctx context.Context, regions []namedRegion) (s Summary, err error) {
	for _, record := range r.records {
		refitted := r.plan.Engine.Refitted(record.ID)
		if refitted {
			s.Refitted++
		}
		if refitted || r.selected(record) {
			s.Records++
		}
	}
	for _, g := range regions {
		if g.name != "" && slices.ContainsFunc(g.records, r.selected) {
			s.Regions++
		}
	}
	s.Failed = r.plan.Engine.Failed()
	s.Fits, s.Skipped, err = r.Store.CountFits(ctx, r.Env.Run)
	return s, err
}
