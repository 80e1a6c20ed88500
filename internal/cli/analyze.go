package cli

import (
	"context"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/ops/dossier"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/ops/queue"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, analyzeCommand) }

func analyzeCommand(a *app) *cobra.Command {
	return a.jobCommand(&cobra.Command{
		Use:     "analyze",
		Aliases: []string{"analyse"},
		Short:   "Bring series and estimates up to date",
		Long: `Derives the flood series and runs the configured methods, at each site and by
region. Only results whose data, settings or method have changed are redone.`,
		Example: `  freshet analyze
  freshet analyze --site 04208000 --force
  freshet analyze --form-regions
  freshet analyze --db postgres://freshet@db.example.org/floods --distributed`,
		Args: cobra.NoArgs,
	}, new(analyzeJob))
}

type analyzeJob struct {
	request     analysis.Request
	seed        uint64
	distributed bool
	flags       *pflag.FlagSet
}

func (*analyzeJob) name() string { return "analyze" }

func (j *analyzeJob) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&j.request.Force, "force", false, "recompute results that are up to date")
	flags.BoolVar(&j.request.FormRegions, "form-regions", false, "form the automatic regions afresh")
	flags.Uint64Var(&j.seed, "seed", analysis.DefaultSettings().Estimates.Seed, "seed of the simulations")
	flags.BoolVar(&j.distributed, "distributed", false,
		"queue the sites and regions for freshet worker processes (PostgreSQL)")
	j.flags = flags
}

func (j *analyzeJob) given(flag string) bool { return j.flags != nil && j.flags.Changed(flag) }

func (j *analyzeJob) check(a *app, _ scope) error {
	if !j.given("distributed") {
		j.distributed = a.config.Distributed
	}
	if j.distributed && !store.OnServer(a.config.Database) {
		return store.ErrNoQueue
	}
	return nil
}

func (j *analyzeJob) run(ctx context.Context, a *app, env job.Env, s scope) (job.Summary, error) {
	settings, request := a.config.Settings, j.request
	if j.given("seed") {
		settings.Estimates.Seed = j.seed
	}
	request.Sites, request.Regions = s.sites, s.regions
	if j.distributed {
		request.Delegate = queue.Delegate
	}
	summary, err := analysis.Run(ctx, env, settings, request)
	if err != nil {
		return summary, err
	}
	return summary, dossier.Watch(ctx, env, a.config.Studies, config.LoadFrozenStudy)
}
