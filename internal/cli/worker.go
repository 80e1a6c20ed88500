package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/queue"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, workerCommand) }

func workerCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "worker",
		Short: "Analyse the sites and regions that a distributed run queues",
		Long: `Takes tasks from a PostgreSQL database until it is stopped, and then finishes those
it has. The settings come from the run that queued them, so a worker needs only
the database's address and the same release of freshet.`,
		Example: `  export FRESHET_DB=postgres://freshet@db.example.org/floods
  freshet worker                  on each machine
  freshet analyze --distributed   on one`,
		Args: cobra.NoArgs,
	}
	workers := command.Flags().Int("workers", 0, "tasks to work on at once (default one a core)")
	timeout := command.Flags().Duration("task-timeout", 5*time.Minute,
		"after this long a task, or one whose worker died, is queued again")
	command.RunE = func(command *cobra.Command, _ []string) error {
		switch {
		case *workers < 0:
			return usagef("--workers must not be negative")
		case *timeout < time.Second:
			return usagef("--task-timeout must be at least 1s")
		case !store.OnServer(a.config.Database):
			return usageError{store.ErrNoQueue}
		}
		return a.read(command.Context(), func(db *store.Store) error {
			done, err := queue.Work(command.Context(), a.env(db, *workers), *timeout)
			if err != nil {
				return err
			}
			return a.done(struct {
				Tasks int `json:"tasks"`
			}{done}, "stopped after "+gauge.Count(done, "task"))
		})
	}
	return command
}
