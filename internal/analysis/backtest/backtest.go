// Package backtest fits every method to part of each record, and scores it on the rest. It saves its scores, and
// changes no other result.
package backtest

import (
	"context"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

const (
	// Baseline is the method that skill is measured against.
	Baseline = method.Guideline
	// Rival is the fairer rival: Baseline with a regional skew that is fitted to the same years.
	Rival method.Name = "b17c-regional-skew"
	// Expected is the network model's expected-probability flood.
	Expected = method.NetworkModel + "-expected"
	// UngaugedModel is its prior alone.
	UngaugedModel = "ungauged-" + method.NetworkModel
	// Recommended stands for the rule of the design floods.
	Recommended method.Name = "recommended"
)

// Request says what to score.
type Request struct {
	// Methods replace the configured ones, if there are any.
	Methods      []method.Name
	FittingYears []int
	AEPs         []gauge.AEP
	// Repeats is the number of times that the years are dealt afresh.
	Repeats int
	// Ungauged also scores, in the first repeat, estimates made without the site.
	Ungauged bool
}

// Summary is what a backtest found.
type Summary struct {
	Scores []store.BacktestScore `json:"scores"`
}

func (s Summary) String() string { return fmt.Sprintf("%d scores", len(s.Scores)) }

// Failures is zero: a method's refusals are part of its score.
func (Summary) Failures() int { return 0 }

// Run scores the methods on every network.
func Run(ctx context.Context, env job.Env, settings analysis.Settings, request Request) (Summary, error) {
	var summary Summary
	trials, err := prepare(ctx, env, settings, request)
	if err != nil {
		return summary, err
	}
	for _, t := range trials {
		if err := t.run(ctx); err != nil {
			return summary, err
		}
		summary.Scores = append(summary.Scores, t.scores()...)
	}
	if len(summary.Scores) == 0 {
		return summary, fmt.Errorf("no record has more than %d usable years, so nothing is left to score",
			slices.Min(request.FittingYears))
	}
	return summary, env.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SaveBacktest(ctx, env.Run, summary.Scores)
	})
}

func prepare(
	ctx context.Context, env job.Env, settings analysis.Settings, request Request,
) (trials []*trial, err error) {
	if len(request.Methods) > 0 {
		settings.Estimates.Methods = request.Methods
	}
	if !slices.Contains(settings.Estimates.Methods, Baseline) {
		settings.Estimates.Methods = append([]method.Name{Baseline}, settings.Estimates.Methods...)
	}
	var methods []method.Method
	for _, name := range settings.Methods() {
		m, err := method.Find(name)
		if err != nil {
			return nil, err
		}
		methods = append(methods, m)
	}
	options := settings.MethodOptions()
	options.AEPs, options.Confidence = request.AEPs, 0
	options.MinYears = min(options.MinYears, slices.Min(request.FittingYears))

	records, err := site.Load(ctx, env.Store.Reader, settings.SiteOptions(), settings.RunningYear(env.Clock()))
	for _, network := range site.Networks(records) {
		trials = append(trials, &trial{
			Env: env, settings: settings, request: request, methods: methods, options: options,
			records: site.Each(network, func(r *site.Record) *record { return &record{Record: r} }),
			tallies: map[tallyKey]*tallies{},
		})
	}
	return trials, err
}
