package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, demoCommand) }

func demoCommand(a *app) *cobra.Command {
	var (
		gauges int
		report = new(reportJob)
	)
	command := &cobra.Command{
		Use:   "demo [DIR]",
		Short: "Run the whole chain on a synthetic network, offline",
		Long: `Writes the records of a synthetic gauge network to DIR (default freshet-demo),
then loads, analyses and reports on them as "freshet run" would. The records end
yesterday; on a later day the same command adds the new days.`,
		Example:     "  freshet demo\n  freshet demo big --gauges 200 --format html",
		Args:        cobra.MaximumNArgs(1),
		Annotations: map[string]string{withoutConfig: ""},
		RunE: func(command *cobra.Command, args []string) error {
			dir, network := append(args, "freshet-demo")[0], demo.Showcase(gauge.DayOf(a.clock())-1)
			if network.Gauges = gauges; gauges < 1 || gauges > demo.MostGauges {
				return usagef("--gauges must be from 1 to %d", demo.MostGauges)
			}
			if err := a.prepareDemo(command, dir); err != nil {
				return err
			}
			if err := a.writeDemo(command.Context(), network, filepath.Join(dir, "records")); err != nil {
				return err
			}
			err := a.runJobs(command.Context(), scope{paths: a.config.Files.Paths},
				new(ingestJob), new(analyzeJob), report)
			if err == nil {
				err = a.runDemoStudy(command, network, filepath.Join(dir, "studies", "bridge"))
			}
			if err == nil && !a.json && !a.quiet {
				fmt.Fprintf(a.out, "\nThe data are synthetic. Try next:\n  freshet sql --db %s "+
					"\"SELECT * FROM design_floods WHERE aep = 0.01\"\n", store.Name(a.config.Database))
			}
			return err
		},
	}
	command.Flags().IntVar(&gauges, "gauges", demo.Showcase(0).Gauges, "number of gauges")
	report.bind(command.Flags())
	return command
}

const (
	demoHeading = "# The synthetic network of `freshet demo`.\n"
	demoConfig  = demoHeading + `
[files]
paths = ["records"]
`
)

// prepareDemo takes its configuration from dir, and keeps the demo away from real data.
func (a *app) prepareDemo(command *cobra.Command, dir string) (err error) {
	path := filepath.Join(dir, "freshet.toml")
	text, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		if _, statErr := os.Stat(filepath.Join(dir, "records")); statErr == nil {
			return usagef("%s has a records folder that is not the demo's; name another folder", dir)
		}
		if err := a.refuseRealData(command.Context(), filepath.Join(dir, "freshet.db")); err != nil {
			return err
		}
		text = []byte(demoConfig)
		err = errors.Join(os.MkdirAll(dir, 0o777), os.WriteFile(path, text, 0o666))
	}
	if err != nil {
		return err
	}
	if !bytes.HasPrefix(text, []byte(demoHeading)) {
		return usagef("%s is the configuration of another network; name another folder", path)
	}
	if a.config, err = config.Load(path); err != nil {
		return usageError{err}
	}
	if command.Flags().Changed("db") {
		a.config.Database = a.database
	}
	return a.refuseRealData(command.Context(), a.config.Database)
}

func (a *app) refuseRealData(ctx context.Context, database string) error {
	a.config.Database = database
	err := a.read(ctx, func(db *store.Store) error {
		records, err := db.Records(ctx)
		for _, record := range records {
			if !strings.HasPrefix(string(record.Site), demo.Prefix) {
				return usagef("%s holds real records, and the demo's are synthetic; name another database or folder",
					store.Name(database))
			}
		}
		return err
	})
	if errors.Is(err, store.ErrNoDatabase) {
		return nil
	}
	return err
}

func (a *app) writeDemo(ctx context.Context, network demo.Network, dir string) error {
	bar := a.progress().Start("synthesising", network.Gauges)
	defer bar.Done()
	for i := range network.Gauges {
		if err := errors.Join(ctx.Err(), network.Gauge(i).Write(dir)); err != nil {
			return err
		}
		bar.Advance(1)
	}
	return network.WriteSites(dir)
}
