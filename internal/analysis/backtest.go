package analysis

import (
	"context"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/stat/score"
	"github.com/freshet-hydro/freshet/internal/store"
)

const (
	// Baseline is the method that skill is measured against.
	Baseline method.Name = "b17c"
	// Recommended stands for the rule of the design floods.
	Recommended method.Name = "recommended"
)

// BacktestRequest says what to score.
type BacktestRequest struct {
	// Methods replace the configured ones, if there are any.
	Methods      []method.Name
	FittingYears []int
	AEPs         []gauge.AEP
	// Repeats is the number of times that the years are dealt afresh.
	Repeats int
	// Ungauged also scores, in the first repeat, estimates made without the site.
	Ungauged bool
}

// BacktestSummary is what a backtest found.
type BacktestSummary struct {
	Scores []store.BacktestScore `json:"scores"`
}

func (s BacktestSummary) String() string { return fmt.Sprintf("%d scores", len(s.Scores)) }

// Failures is zero: a method's refusals are part of its score.
func (BacktestSummary) Failures() int { return 0 }

// Backtest fits every method to part of each record and scores it on the rest.
func Backtest(ctx context.Context, env job.Env, settings Settings, request BacktestRequest) (BacktestSummary, error) {
	var summary BacktestSummary
	trials, err := prepareTrials(ctx, env, settings, request)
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

func prepareTrials(
	ctx context.Context, env job.Env, settings Settings, request BacktestRequest,
) (trials []*trial, err error) {
	if len(request.Methods) > 0 {
		settings.Estimates.Methods = request.Methods
	}
	if !slices.Contains(settings.Estimates.Methods, Baseline) {
		settings.Estimates.Methods = append([]method.Name{Baseline}, settings.Estimates.Methods...)
	}
	settings.Estimates.MinYears = min(settings.Estimates.MinYears, slices.Min(request.FittingYears))
	a, err := start(ctx, env, settings, Request{})
	if err != nil {
		return nil, err
	}
	regions, err := a.formRegions(ctx)
	if err != nil {
		return nil, err
	}
	// A regional skew or a perception threshold would bring in withheld years.
	a.options.Bulletin17 = method.DefaultOptions().Bulletin17
	a.options.AEPs, a.options.Confidence = request.AEPs, 0

	for _, n := range a.networks() {
		t := &trial{analysis: a, request: request, network: n, tallies: map[tallyKey]*score.Tally{}}
		t.regions = slices.DeleteFunc(slices.Clone(regions), func(g *region) bool {
			return !slices.Contains(n, g.members[0])
		})
		trials = append(trials, t)
	}
	return trials, nil
}
