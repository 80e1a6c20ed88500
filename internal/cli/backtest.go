package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/backtest"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, backtestCommand) }

func backtestCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "backtest",
		Short: "Score each method on years that it was not fitted to",
		Long: `Fits every method to part of each record and scores it on the rest. The scored
years are withheld from every site. Skill is how much lower a method's quantile
score is than that of b17c with station skew; "over rival" is the same against
b17c with a regional skew, fitted to the same years. The results go to the view
backtest_scores, and to a page of the next report.`,
		Example: `  freshet backtest
  freshet backtest --years 20 --method ams-glo-lmom --method regional-ams-glo`,
		Args: cobra.NoArgs,
	}
	flags := command.Flags()
	var (
		names = flags.StringSlice("method", nil, "a `method` to score (repeatable; default the configured ones)")
		years = flags.IntSlice("years", []int{10, 20, 40}, "`years` of record to fit on")
		aeps  = flags.Float64Slice("aep", nil,
			"annual exceedance `probability` to score (repeatable; default 0.1, 0.02, 0.01)")
		repeats = flags.Int("repeats", 3, "times that the years are dealt afresh")
		loso    = flags.Bool("ungauged", true, "also score estimates made without the site itself")
		seed    = flags.Uint64("seed", analysis.DefaultSettings().Estimates.Seed, "seed of the deal")
		workers = flags.Uint("workers", 0, "sites to work on at once (default one a core)")
	)
	command.RunE = func(command *cobra.Command, _ []string) error {
		request, err := backtestRequest(*names, *years, *aeps, *repeats)
		if err != nil {
			return usageError{err}
		}
		settings := a.config.Settings
		request.Ungauged = *loso
		if flags.Changed("seed") {
			settings.Estimates.Seed = *seed
		}
		return a.write(command.Context(), false, int(*workers), func(env job.Env) error {
			summary, err := job.Do(command.Context(), env, "backtest",
				func(ctx context.Context, env job.Env) (backtest.Summary, error) {
					return backtest.Run(ctx, env, settings, request)
				})
			switch {
			case err != nil:
				return err
			case a.json:
				return a.printJSON(summary)
			}
			return a.printScores(summary.Scores)
		})
	}
	return command
}

func backtestRequest(names []string, years []int, aeps []float64, repeats int) (backtest.Request, error) {
	request := backtest.Request{
		FittingYears: slices.Compact(slices.Sorted(slices.Values(years))), Repeats: repeats,
	}
	if len(years) == 0 || request.FittingYears[0] < 5 || repeats < 1 {
		return request, errors.New("--years must be at least 5, and --repeats at least 1")
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		m, err := method.Find(method.Name(name))
		if err != nil {
			return request, fmt.Errorf("--method: %w", err)
		}
		request.Methods = append(request.Methods, m.Name())
	}
	if len(aeps) == 0 {
		aeps = []float64{0.1, 0.02, 0.01}
	}
	for _, aep := range slices.Backward(slices.Compact(slices.Sorted(slices.Values(aeps)))) {
		if err := gauge.AEP(aep).Validate(); err != nil {
			return request, fmt.Errorf("--aep: %w", err)
		}
		request.AEPs = append(request.AEPs, gauge.AEP(aep))
	}
	return request, nil
}

func (a *app) printScores(scores []store.BacktestScore) error {
	slices.SortStableFunc(scores, func(x, y store.BacktestScore) int {
		return cmp.Or(cmp.Compare(x.Variable, y.Variable), cmp.Compare(x.Basis, y.Basis),
			cmp.Compare(x.FittingYears, y.FittingYears), cmp.Compare(y.AEP, x.AEP))
	})
	table := export.NewTable(a.out)
	err := table.Header([]string{"basis", "years", "aep", "method", "sites",
		"score", "skill (90% interval)", "exceeded (90% interval)", "expected", "over rival"})
	for _, s := range scores {
		skill, overRival := "", ""
		if s.OverRival != nil {
			overRival = fmt.Sprintf("%+.1f%%", 100*s.OverRival.Value)
		}
		if s.Skill != nil {
			skill = fmt.Sprintf("%+.1f%% (%+.1f to %+.1f)", 100*s.Skill.Value, 100*s.Skill.Lower, 100*s.Skill.Upper)
		}
		err = errors.Join(err, table.Row([]any{
			s.Basis, s.FittingYears, s.AEP, s.Method, s.Sites, gauge.ThreeFigures(s.Score.Value), skill,
			fmt.Sprintf("%.0f (%.0f to %.0f)", s.Exceedances.Value, s.Exceedances.Lower, s.Exceedances.Upper),
			strconv.FormatFloat(s.Expected, 'f', 0, 64), overRival,
		}))
	}
	return errors.Join(err, table.Close())
}
