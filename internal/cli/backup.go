package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, backupCommand, restoreCommand) }

func backupCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "backup [FILE]",
		Short: "Make a verified copy of the database, even while a job runs",
		Long: `Copies one consistent state of the database and checks the copy. Without FILE, or
if it is a folder, the copy is named for the database and the time.`,
		Example: `  freshet backup
  freshet backup /mnt/backups/`,
		Args: cobra.MaximumNArgs(1),
	}
	overwrite := command.Flags().Bool("overwrite", false, "replace FILE if it exists")
	command.RunE = func(command *cobra.Command, args []string) error {
		folder, name := filepath.Split(a.config.Database)
		name = strings.TrimSuffix(name, ".db") + a.clock().UTC().Format("-20060102-150405") + ".db"
		target := filepath.Join(folder, name)
		if len(args) == 1 {
			target = args[0]
			if info, err := os.Stat(target); err == nil && info.IsDir() ||
				strings.HasSuffix(filepath.ToSlash(target), "/") {
				target = filepath.Join(target, name)
			}
		}
		if _, err := os.Stat(target); err == nil && !*overwrite {
			return fmt.Errorf("%s exists; --overwrite replaces it", target)
		}
		if err := store.Backup(command.Context(), a.config.Database, target); err != nil {
			return err
		}
		return a.done(struct {
			Backup string `json:"backup"`
		}{target}, "wrote and verified "+target)
	}
	return command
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
