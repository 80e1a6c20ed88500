package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, copyCommand) }

func copyCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "copy --to DATABASE",
		Short: "Copy the database to PostgreSQL, or back to a file, and verify it",
		Long: `Copies one consistent state of the database, history included, into an empty one.
Every table is read back and compared before anything is committed. The source is
not changed, and a job may be running on it.`,
		Example: `  freshet copy --to postgres://freshet@db.example.org/floods
  freshet copy --db postgres://freshet@db.example.org/floods --to laptop.db`,
		Args: cobra.NoArgs,
	}
	target := command.Flags().String("to", "", "the new `database`: a postgres:// URL, or a SQLite file")
	command.RunE = func(command *cobra.Command, _ []string) error {
		if err := store.CheckAddress(*target); err != nil {
			return usagef("--to %w", err)
		}
		copied, err := store.Copy(command.Context(), a.config.Database, *target, func(table string, rows int64) {
			if rows > 0 {
				a.log.Info("verified", "table", table, "rows", rows)
			}
		})
		if err != nil {
			return err
		}
		return a.done(copied, fmt.Sprintf("copied %d rows in %d tables to %s, and verified them",
			copied.Rows, copied.Tables, store.Name(*target)))
	}
	return command
}
