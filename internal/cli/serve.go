package cli

import (
	"context"
	"net"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/ops/server"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, serveCommand) }

func serveCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "serve",
		Short: "Show the reports and a read-only API",
		Long: `Serves the reports at /, every view as JSON or CSV under /api/v1/, /metrics and
/healthz. A click on the map estimates the floods of a place with no gauge. It takes
no SQL and asks no password: any address but loopback shows the whole database to
everyone who can reach it.`,
		Example: `  freshet serve
  curl 'localhost:8080/api/v1/design_floods?site_id=04208000&aep=0.01'`,
		Args: cobra.NoArgs,
	}
	address := command.Flags().String("listen", "127.0.0.1:8080", "the `address` to listen at")
	reports := command.Flags().String("out", "", "the `folder` that the reports were written to")
	command.RunE = func(command *cobra.Command, _ []string) error {
		ctx := command.Context()
		if _, _, err := net.SplitHostPort(*address); err != nil {
			return usagef("--listen: %w", err)
		}
		if *reports == "" {
			*reports = a.reportsFolder(command.Flags())
		}
		return a.read(ctx, func(db *store.Store) error {
			handler, err := server.Site{
				Store: db, Reports: *reports, Log: a.log, Estimate: a.servedEstimates(ctx, db),
				Status: func(ctx context.Context) (monitor.Status, error) {
					return monitor.Check(ctx, db, a.config.Monitor, a.clock())
				},
			}.Handler(ctx)
			if err != nil {
				return err
			}
			listener, err := new(net.ListenConfig).Listen(ctx, "tcp", *address)
			if err != nil {
				return err
			}
			defer listener.Close()
			url := "http://" + listener.Addr().String() + "/"
			if err := a.done(struct {
				URL string `json:"url"`
			}{url}, "serving at "+url); err != nil {
				return err
			}
			return server.Serve(ctx, listener, handler)
		})
	}
	return command
}

// reportsFolder finds the reports of the database. One named by --db alone is likely to have its own
// configuration, or its reports, beside it.
func (a *app) reportsFolder(flags *pflag.FlagSet) string {
	database, err := os.Stat(a.config.Database)
	if err != nil || !flags.Changed("db") || flags.Changed("config") {
		return a.config.Report.Out
	}
	dir := filepath.Dir(a.config.Database)
	for _, path := range []string{a.configPath, filepath.Join(dir, filepath.Base(a.configPath))} {
		if own, err := config.Load(path); err == nil {
			if named, err := os.Stat(own.Database); err == nil && os.SameFile(named, database) {
				return own.Report.Out
			}
		}
	}
	if _, err := os.Stat(a.config.Report.Out); err != nil {
		return filepath.Join(dir, config.Default().Report.Out)
	}
	return a.config.Report.Out
}
