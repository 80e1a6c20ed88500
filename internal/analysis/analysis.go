// Package analysis is the job that brings series and estimates up to date. It
// recomputes only the results whose data, settings or method have changed.
package analysis

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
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
	// Delegate, unless nil, has other processes analyse the sites and regions.
	Delegate Delegate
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

// analysis is the state of one run.
type analysis struct {
	job.Env
	settings Settings
	request  Request
	// options asks for whole curves, not just the reported probabilities.
	options method.Options
	methods []method.Method
	// runningYear is the first day of the water year that is not over.
	runningYear gauge.Day
	records     []*record

	mutex   sync.Mutex // guards summary, and each record's stamps and refitted
	summary Summary
}

// Run brings the database's results up to date.
func Run(ctx context.Context, env job.Env, settings Settings, request Request) (Summary, error) {
	a, err := start(ctx, env, settings, request)
	if err != nil {
		return Summary{}, err
	}
	for _, stage := range []func(context.Context) error{
		a.selectRecords,
		a.saveSettings,
		a.prepareBulletin17,
		a.analyseSites,
		a.analyseRegions,
		a.analyseNetworks,
		a.fitRegressions,
		a.analyseHandbookNetworks,
		a.controlFalseDiscoveries,
		a.recommend,
	} {
		if err := stage(ctx); err != nil {
			return a.summary, err
		}
	}
	for _, r := range a.records {
		if r.refitted {
			a.summary.Refitted++
		}
		if r.selected || r.refitted {
			a.summary.Records++
		}
	}
	a.summary.Fits, a.summary.Skipped, err = a.Store.CountFits(ctx, a.Run)
	return a.summary, err
}

func start(ctx context.Context, env job.Env, settings Settings, request Request) (*analysis, error) {
	calendar := settings.Series.Calendar
	a, err := newAnalysis(env, settings, request, calendar.Start(calendar.Year(gauge.DayOf(env.Clock()))))
	if err != nil {
		return nil, err
	}
	return a, a.loadRecords(ctx)
}

func newAnalysis(env job.Env, settings Settings, request Request, runningYear gauge.Day) (*analysis, error) {
	a := &analysis{
		Env: env, settings: settings, request: request, options: settings.MethodOptions(), runningYear: runningYear,
	}
	a.options.AEPs = settings.Estimates.curveAEPs()
	for _, name := range settings.methods() {
		m, err := method.Find(name)
		if err != nil {
			return nil, err
		}
		a.methods = append(a.methods, m)
	}
	return a, nil
}

func (a *analysis) saveSettings(ctx context.Context) error {
	text, err := toml.Marshal(a.settings)
	if err != nil {
		return err
	}
	return a.Store.Write(ctx, func(tx *store.Tx) error { return tx.SaveSettings(ctx, a.Run, string(text)) })
}

// selectRecords marks the records that were asked for by site. Those asked for
// by region are known only once the regions are.
func (a *analysis) selectRecords(context.Context) error {
	for _, r := range a.records {
		r.selected = len(a.request.Sites)+len(a.request.Regions) == 0 || slices.Contains(a.request.Sites, r.Site)
	}
	for _, site := range a.request.Sites {
		if !slices.ContainsFunc(a.records, func(r *record) bool { return r.Site == site }) {
			return &job.UnknownError{Kind: "site", Name: string(site)}
		}
	}
	return nil
}

func selected(records []*record) []*record {
	return slices.DeleteFunc(slices.Clone(records), func(r *record) bool { return !r.selected })
}
