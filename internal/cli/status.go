package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, statusCommand) }

func statusCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "status",
		Short: "Show the last runs, stale gauges and open problems",
		Long: `The exit code is fit for monitoring: 0 if all is well; 1 if a job failed, died,
could not start or is overdue; 3 if the jobs ran but some files or sites have
open errors.`,
		Example: `  freshet status
  freshet status --quiet || echo "look at freshet"
  freshet status --metrics > freshet.prom`,
		Args: cobra.NoArgs,
	}
	metrics := command.Flags().Bool("metrics", false, "print Prometheus metrics, and exit with 0 whatever they say")
	command.RunE = func(command *cobra.Command, _ []string) error {
		status, err := a.status(command.Context())
		switch {
		case err != nil:
		case *metrics:
			return status.WriteMetrics(a.out)
		case a.json:
			err = a.printJSON(status)
		case !a.quiet:
			err = a.printStatus(status)
		}
		if err != nil || status.Health == monitor.Healthy {
			return err
		}
		if a.configFault != nil {
			return usagef("the configuration is faulty")
		}
		err = errors.New(strings.Join(status.Reasons, "; "))
		if status.Health == monitor.Degraded {
			return partialError{err}
		}
		return err
	}
	return command
}

func (a *app) status(ctx context.Context) (status monitor.Status, err error) {
	err = a.read(ctx, func(db *store.Store) error {
		status, err = monitor.Check(ctx, db, a.config.Monitor, a.clock())
		return err
	})
	if a.configFault != nil {
		status.Fail("no job can start: " + a.configFault.Error())
	}
	return status, err
}

func (a *app) printStatus(status monitor.Status) error {
	fmt.Fprintf(a.out, "%s: %s, %s\n", store.Name(a.config.Database), status.Health, gauge.Count(status.Sites, "site"))
	var runs, stale, problems [][]any
	for _, run := range status.Runs {
		summary := ""
		if run.Summary != nil {
			summary = *run.Summary
		}
		runs = append(runs, []any{run.Job, run.StartedAt, run.Status, summary})
	}
	for _, silent := range status.Stale {
		stale = append(stale, []any{silent.Record, "last value " + silent.LastDate})
	}
	for _, problem := range status.Problems {
		problems = append(problems, []any{problem.Severity, problem})
	}
	return errors.Join(a.printList("Last runs", runs),
		a.printList("Stale gauges", stale), a.printList("Open problems", problems))
}

// printList shows the start of a list, and nothing of an empty one.
func (a *app) printList(title string, rows [][]any) (err error) {
	const shown = 20
	if len(rows) == 0 {
		return nil
	}
	fmt.Fprintf(a.out, "\n%s\n", title)
	table := export.NewTable(a.out)
	for _, row := range rows[:min(shown, len(rows))] {
		err = errors.Join(err, table.Row(append([]any{""}, row...)))
	}
	if err = errors.Join(err, table.Close()); len(rows) > shown {
		fmt.Fprintf(a.out, "  and %d more, which --json lists\n", len(rows)-shown)
	}
	return err
}
