package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/backup"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, backupCommand, restoreCommand) }

func backupCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "backup [FILE]",
		Short: "Make a verified copy of the database, even while a job runs",
		Long: `Copies one consistent state of the database and checks the copy. Without FILE, or
if it is a folder, the copy is named for the database and the time, and older
ones beyond --keep are then removed.`,
		Example: `  freshet backup
  freshet backup /mnt/backups/ --keep 14`,
		Args: cobra.MaximumNArgs(1),
	}
	overwrite := command.Flags().Bool("overwrite", false, "replace FILE if it exists")
	keep := command.Flags().Int("keep", 0, "`number` of dated copies to keep in the folder (default all)")
	command.RunE = func(command *cobra.Command, args []string) error {
		settings, file := a.config.Backup, strings.Join(args, "")
		if command.Flags().Changed("keep") {
			settings.Keep = *keep
		}
		if err := settings.Validate(); err != nil {
			return usagef("--%w", err)
		}
		if info, err := os.Stat(file); err == nil && info.IsDir() || strings.HasSuffix(filepath.ToSlash(file), "/") {
			settings.Folder, file = file, ""
		}
		return a.backUp(command.Context(), settings, file, *overwrite)
	}
	return command
}

// backUp writes a file or, given none, the next of the dated copies.
func (a *app) backUp(ctx context.Context, settings backup.Settings, file string, overwrite bool) (err error) {
	series, now := settings.Of(a.config.Database), a.clock()
	result := struct {
		Backup  string   `json:"backup"`
		Removed []string `json:"removed,omitempty"`
	}{Backup: cmp.Or(file, series.Path(now))}
	if _, err := os.Stat(result.Backup); err == nil && !overwrite {
		return fmt.Errorf("%s exists; --overwrite replaces it", result.Backup)
	}
	if err := store.Backup(ctx, a.config.Database, result.Backup); err != nil {
		return err
	}
	monitor.Started(a.config.Database, "backup")
	text := "wrote and verified " + result.Backup
	if file == "" {
		if result.Removed, err = series.Expire(settings.Keep, now); len(result.Removed) > 0 {
			text += "; removed " + gauge.Count(len(result.Removed), "older backup")
		}
	}
	return errors.Join(err, a.done(result, text))
}

func restoreCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "restore FILE",
		Short:   "Put a backup in the database's place",
		Long:    "Verifies a backup and makes it the database. The database that was there is kept beside it.",
		Example: "  freshet restore /mnt/backups/freshet-20270105-023000.db",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			kept, err := store.Restore(command.Context(), args[0], a.config.Database, a.clock())
			if err != nil {
				return err
			}
			monitor.Started(a.config.Database, "restore")
			text := "restored " + a.config.Database
			if kept != "" {
				text += "; the one it replaced is " + kept
			}
			return a.done(struct {
				Database string `json:"database"`
				Replaced string `json:"replaced,omitempty"`
			}{a.config.Database, kept}, text)
		},
	}
}
