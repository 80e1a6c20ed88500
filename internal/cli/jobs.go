package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/store"
)

// stage is one of the three jobs, with its flags.
type stage interface {
	name() string
	// bind adds the flags that no other job has.
	bind(*pflag.FlagSet)
	// check refuses wrong usage before the database is touched.
	check(*app, scope) error
	run(context.Context, *app, job.Env, scope) (job.Summary, error)
}

// scope is what the command line says to all the jobs.
type scope struct {
	paths   []string
	sites   []gauge.SiteID
	regions []string
	workers int
	// unattended is set by the scheduler.
	unattended bool
}

// jobCommand makes a command run jobs in order on one open database.
func (a *app) jobCommand(command *cobra.Command, stages ...stage) *cobra.Command {
	var (
		s     scope
		sites []string
	)
	flags := command.Flags()
	flags.StringSliceVar(&sites, "site", nil, "only this gauge `id` (repeatable)")
	flags.IntVar(&s.workers, "workers", 0, "sites to work on at once (default one a core)")
	if stages[len(stages)-1].name() != "ingest" {
		flags.StringArrayVar(&s.regions, "region", nil, "only this region's `name` (repeatable)")
	}
	for _, stage := range stages {
		stage.bind(flags)
	}
	command.RunE = func(command *cobra.Command, paths []string) (err error) {
		if s.sites, err = parseSites(sites); err != nil {
			return err
		}
		s.paths = paths
		return a.runJobs(command.Context(), s, stages...)
	}
	return command
}

func parseSites(texts []string) (sites []gauge.SiteID, err error) {
	sites = make([]gauge.SiteID, len(texts))
	for i, text := range texts {
		if sites[i], err = gauge.ParseSiteID(text); err != nil {
			return nil, usagef("--site: %w", err)
		}
	}
	return sites, nil
}

// runJobs runs jobs in order and prints what they did.
func (a *app) runJobs(ctx context.Context, s scope, stages ...stage) error {
	if s.workers < 0 {
		return usagef("--workers must not be negative")
	}
	for _, stage := range stages {
		if err := stage.check(a, s); err != nil {
			return usageError{err}
		}
	}
	if loading, ok := stages[0].(*ingestJob); ok && a.config.Units == "" &&
		store.MustExist(ctx, a.config.Database) != nil {
		a.config.Units = loading.settings(a).StartingUnits(s.paths, s.sites)
	}
	summaries, failures, opened := map[string]job.Summary{}, 0, false
	err := a.write(ctx, stages[0].name() == "ingest", s.workers, func(env job.Env) (err error) {
		opened = true
		monitor.Started(a.config.Database, stages[0].name())
		defer func() { err = errors.Join(err, a.afterJobs(ctx, env)) }()
		for _, stage := range stages {
			summary, err := job.Do(ctx, env, stage.name(), func(ctx context.Context, env job.Env) (job.Summary, error) {
				return stage.run(ctx, a, env, s)
			})
			if err != nil {
				return fmt.Errorf("%s: %w", stage.name(), err)
			}
			summaries[stage.name()], failures = summary, failures+summary.Failures()
			if !a.json && !a.quiet {
				fmt.Fprintf(a.out, "%s: %s\n", stage.name(), summary)
			}
		}
		return nil
	})
	switch {
	case !opened && ctx.Err() == nil && !errors.Is(err, store.ErrBusy) && !errors.Is(err, store.ErrNoDatabase):
		a.couldNotStart(ctx, stages[0].name(), err)
	case err == nil && a.json && len(stages) == 1:
		err = a.printJSON(summaries[stages[0].name()])
	case err == nil && a.json:
		err = a.printJSON(summaries)
	}
	if err == nil && failures > 0 {
		return partialError{fmt.Errorf("done, but with %s; see `freshet status`", gauge.Count(failures, "failure"))}
	}
	return err
}

// couldNotStart tells the operator of a job that left no row in runs.
func (a *app) couldNotStart(ctx context.Context, job string, cause error) {
	monitor.FalseStart{Job: job, At: a.clock(), Cause: cause.Error()}.
		Tell(context.WithoutCancel(ctx), a.log, a.config.Database, a.config.Monitor)
}

// afterJobs sends alerts and prunes, even when a job failed or ran out of time.
func (a *app) afterJobs(ctx context.Context, env job.Env) error {
	if errors.Is(ctx.Err(), context.Canceled) {
		return nil // asked to stop
	}
	ctx = context.WithoutCancel(ctx)
	return errors.Join(monitor.Notify(ctx, env, a.config.Monitor), env.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.Prune(ctx, a.config.History, a.clock())
	}))
}

// write runs work as the database's one writer.
func (a *app) write(ctx context.Context, create bool, workers int, work func(job.Env) error) error {
	if !create {
		if err := store.MustExist(ctx, a.config.Database); err != nil {
			return err
		}
	}
	db, err := store.Open(ctx, a.config.Database, a.config.Units)
	if err != nil {
		return err
	}
	return errors.Join(work(a.env(db, workers)), db.Close())
}

func (a *app) env(db *store.Store, workers int) job.Env {
	return job.Env{
		Store: db, Log: a.log, Progress: a.progress(), Clock: a.clock,
		Workers: cmp.Or(workers, a.config.Workers, runtime.GOMAXPROCS(0)),
	}
}
