package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, undoCommand, siteCommand) }

const dryRunUsage = "show what would change, and leave the database as it is"

func undoCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "undo [RUN]",
		Short: "Take back an ingest, or any amendment",
		Long: `Makes the records what they would be had one run never happened. Later runs stand.
The run may be an ingest, or an ingest --forget, a site command or another undo.
Without RUN, lists the latest that can be undone.`,
		Example: `  freshet undo
  freshet undo 41 --dry-run`,
		Args: cobra.MaximumNArgs(1),
	}
	dryRun := command.Flags().Bool("dry-run", false, dryRunUsage)
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return a.listUndoable(command.Context())
		}
		run, err := strconv.ParseInt(args[0], 10, 32)
		if err != nil {
			return usagef("%q is not the number of a run; `freshet undo` lists them", args[0])
		}
		return a.amend(command.Context(), ingest.Amendment{
			Amendment: store.Amendment{Action: store.Undo, Undone: store.RunID(run)}, DryRun: *dryRun,
		})
	}
	return command
}

func (a *app) listUndoable(ctx context.Context) error {
	return a.read(ctx, func(db *store.Store) error {
		out := export.NewTable(a.out)
		if a.json {
			out = export.NewJSON(a.out)
		}
		return errors.Join(db.UndoableRuns(ctx, out), out.Close())
	})
}

func siteCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "site",
		Short: "Remove, rename or merge sites",
		Long: `Each of these also holds for all that files and feeds say of the site later, until
freshet undo takes it back.`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say which: site remove, site rename or site merge")
		},
	}
	add := func(action store.Action, ids int, sub *cobra.Command) {
		dryRun := sub.Flags().Bool("dry-run", false, dryRunUsage)
		sub.Args = cobra.ExactArgs(ids)
		sub.RunE = func(sub *cobra.Command, args []string) error {
			var sites [2]gauge.SiteID
			for i, text := range args {
				if err := sites[i].UnmarshalText([]byte(text)); err != nil {
					return usageError{err}
				}
			}
			return a.amend(sub.Context(), ingest.Amendment{
				Amendment: store.Amendment{Action: action, Site: sites[0], Into: sites[1]}, DryRun: *dryRun,
			})
		}
		command.AddCommand(sub)
	}
	add(store.RemoveSite, 1, &cobra.Command{
		Use: "remove ID", Short: "Take a site out, with its records and results",
		Example: `  freshet site remove 0420800`,
	})
	add(store.RenameSite, 2, &cobra.Command{
		Use: "rename OLD NEW", Short: "Give a site another id, with its history",
		Example: `  freshet site rename 4208000 04208000`,
	})
	add(store.MergeSite, 2, &cobra.Command{
		Use: "merge FROM INTO", Short: "Join a gauge's old and new numbers",
		Long: `Keeps the records of both under INTO, and lists where they disagree. There the
value of INTO is kept, unless that of FROM is approved and its own provisional.`,
		Example: `  freshet site merge 04207500 04208000 --dry-run`,
	})
	return command
}

func (a *app) forget(ctx context.Context, paths []string, dryRun bool) error {
	if len(paths) == 0 || slices.Contains(paths, "") {
		return usagef("--forget needs the files or folders to withdraw")
	}
	return a.amend(ctx,
		ingest.Amendment{Amendment: store.Amendment{Action: store.Forget}, Paths: paths, DryRun: dryRun})
}

func (a *app) amend(ctx context.Context, request ingest.Amendment) error {
	request.Calendar = a.config.Series.Calendar
	var result ingest.Amended
	if err := a.write(ctx, false, 0, func(env job.Env) (err error) {
		result, err = ingest.Amend(ctx, env, request)
		return err
	}); err != nil {
		return err
	}
	if slices.Contains(setting.Sites(a.config.Settings), request.Site) && request.Site != "" {
		result.Notes = append(result.Notes,
			fmt.Sprintf("the configuration has settings for %s, which do not follow it", request.Site))
	}
	if most := 12; !a.json && !a.quiet {
		if a.verbose {
			most = math.MaxInt
		}
		result.Describe(a.out, most)
	}
	if request.DryRun {
		return a.done(result, fmt.Sprintf("dry run, nothing was changed; %s %s", result.Action, result))
	}
	return a.done(result, fmt.Sprintf("%s %s\n`freshet analyze` brings the estimates up to date, "+
		"and `freshet undo %d` takes this back", result.Action, result, result.Run))
}
