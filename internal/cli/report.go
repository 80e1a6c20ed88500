package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report"
)

func init() { commands = append(commands, reportCommand) }

func reportCommand(a *app) *cobra.Command {
	return a.jobCommand(&cobra.Command{
		Use:   "report",
		Short: "Write the reports as HTML and PDF",
		Long: `Writes index.html, sites/ID.html, regions/NAME.html and a PDF beside each. Only
pages whose content changed are rewritten, and pages of removed sites go.`,
		Example: `  freshet report
  freshet report --site 04208000 --format pdf --out client
  freshet report --since 2025-10-01 --bound --edition`,
		Args: cobra.NoArgs,
	}, new(reportJob))
}

type reportJob struct {
	out, since string
	formats    []string
	flags      *pflag.FlagSet
}

func (*reportJob) name() string { return "report" }

func (j *reportJob) bind(flags *pflag.FlagSet) {
	flags.StringVar(&j.out, "out", "", "`folder` to write the reports to (default reports)")
	flags.StringSliceVar(&j.formats, "format", nil, "`formats` of the reports (default html,pdf)")
	flags.StringVar(&j.since, "since", "",
		"first `date` of the period that the network page covers (default 30 days ago)")
	flags.Bool("bound", false, "also write one PDF, with contents, of the network or of each --region")
	flags.Bool("edition", false, "keep a copy of the reports under today's date")
	flags.Bool("take-over", false, "replace the pages of another database in the folder")
	if flags.Lookup("force") == nil { // `freshet run` has one for all its jobs
		flags.Bool("force", false, "render pages that are up to date")
	}
	j.flags = flags
}

// resolve lays the flags over the configuration.
func (j *reportJob) resolve(a *app, s scope) (report.Settings, report.Request, error) {
	settings, request := a.config.Report,
		report.Request{Sites: s.sites, Regions: s.regions, StaleDays: a.config.Monitor.StaleDays}
	settings.Out = cmp.Or(j.out, settings.Out)
	if j.formats != nil {
		settings.Formats = nil
	}
	for _, format := range j.formats {
		settings.Formats = append(settings.Formats, report.Format(strings.ToLower(strings.TrimSpace(format))))
	}
	for name, value := range map[string]*bool{
		"bound": &settings.Bound, "edition": &settings.Edition, "force": &request.Force, "take-over": &request.TakeOver,
	} {
		if j.flags != nil && j.flags.Changed(name) {
			*value = j.flags.Lookup(name).Value.String() == "true"
		}
	}
	if j.since != "" {
		since, err := gauge.ParseDay(j.since)
		if err == nil && since > gauge.DayOf(a.clock()) {
			err = fmt.Errorf("%s is in the future", since)
		}
		if err != nil {
			return settings, request, fmt.Errorf("--since: %w", err)
		}
		request.Since = &since
	}
	return settings, request, settings.Validate()
}

func (j *reportJob) check(a *app, s scope) error {
	settings, _, err := j.resolve(a, s)
	return errors.Join(err, setting.InSection("report", settings.CheckFiles()))
}

func (j *reportJob) run(ctx context.Context, a *app, env job.Env, s scope) (job.Summary, error) {
	settings, request, err := j.resolve(a, s)
	if err != nil {
		return report.Summary{}, err
	}
	defaults, err := toml.Marshal(analysis.DefaultSettings())
	if err != nil {
		return report.Summary{}, err
	}
	request.Defaults = string(defaults)
	return report.Run(ctx, env, settings, request)
}
