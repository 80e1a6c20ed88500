package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/atsite/censored"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, censoredCommand) }

type censoredRequest struct {
	censored.Request
	style        textio.Style
	column, name string
	site         gauge.SiteID
	remove       bool
}

func censoredCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "censored FILE",
		Short: "Summarise samples with values under detection limits",
		Long: `Fits the lognormal law to laboratory results by probability-plot regression and
by maximum likelihood. FILE is a table with headings; a result under a limit is
written <0.5, or marked in a column named remark or censored.

It needs no database. With --save-as and --site, the results also go to the
views censored_samples and censored_statistics, and to the site's report.`,
		Example: `  freshet censored arsenic.csv
  freshet censored lab.csv --column lead --standard 15 --events-per-year 40
  freshet censored arsenic.csv --site 04208000 --save-as arsenic
  freshet censored --remove --site 04208000 --save-as arsenic`,
		Args: cobra.MaximumNArgs(1),
	}
	var r censoredRequest
	flags := command.Flags()
	flags.StringVar(&r.column, "column", "", "`heading` of the results")
	flags.Float64Var(&r.Standard, "standard", 0, "also give the chance of exceeding this `concentration`")
	flags.Float64Var(&r.EventsPerYear, "events-per-year",
		0, "`rate` of runoff events, to give the standard's return period")
	flags.Func("decimal", "decimal `mark` of numbers like 1,234: point or comma", textFlag(&r.style.Decimal))
	flags.Func("encoding", "`encoding` of a file that is not Unicode, such as windows-1251",
		textFlag(&r.style.Encoding))
	flags.Func("site", "`id` of the gauge to save the results for", textFlag(&r.site))
	flags.StringVar(&r.name, "save-as", "", "save the results under this `name`, in place of any before")
	flags.BoolVar(&r.remove, "remove", false, "remove the saved results, and read no file")
	command.RunE = func(command *cobra.Command, paths []string) error {
		r.name, r.Confidence = strings.TrimSpace(r.name), a.config.Estimates.Confidence
		outOfRange := func(flag string, value float64) bool {
			return flags.Changed(flag) && (!(value > 0) || math.IsInf(value, 1))
		}
		switch {
		case outOfRange("standard", r.Standard) || outOfRange("events-per-year", r.EventsPerYear):
			return usagef("--standard and --events-per-year must be above 0")
		case r.EventsPerYear > 0 && r.Standard == 0:
			return usagef("--events-per-year needs --standard")
		case (r.name == "") != (r.site == "") || r.remove && r.name == "":
			return usagef("saving and removing need both --site and --save-as")
		case r.remove == (len(paths) == 1):
			return usagef("give one FILE, or --remove")
		case r.remove:
			return r.save(command.Context(), a, nil)
		}
		sample, err := r.analyse(paths[0])
		if err != nil {
			return fmt.Errorf("%s: %w", paths[0], err)
		}
		if r.name != "" {
			if err := r.save(command.Context(), a, sample); err != nil {
				return err
			}
		}
		if a.json {
			return a.printJSON(struct {
				censored.Analysis
				Warnings []string `json:"warnings"`
			}{sample.Analysis, sample.Analysis.Findings.Messages(finding.Caution)})
		}
		return printCensored(a, sample)
	}
	return command
}

func (r censoredRequest) analyse(path string) (*store.CensoredSample, error) {
	file, err := textio.FromPath(path, r.style)
	if err != nil {
		return nil, err
	}
	read, err := tabular.ReadConcentrations(file, r.column)
	if err != nil {
		return nil, err
	}
	observations := make([]censored.Observation, len(read.Results))
	for i, result := range read.Results {
		if observations[i].Upper = result.Value; !result.Below {
			observations[i].Lower = result.Value
		}
	}
	absolute, _ := filepath.Abs(path)
	sample := &store.CensoredSample{Unit: read.Unit, Source: cmp.Or(absolute, path), Request: r.Request}
	sample.Analysis, err = censored.Analyse(observations, r.Request)
	for _, note := range file.Notes {
		sample.Analysis.Findings.Add(finding.FileAssumption, note)
	}
	return sample, err
}

// savedSample is the summary of the run that saves or removes a sample.
type savedSample string

func (s savedSample) String() string { return string(s) }

func (savedSample) Failures() int { return 0 }

func (r censoredRequest) save(ctx context.Context, a *app, sample *store.CensoredSample) error {
	return a.write(ctx, false, 1, func(env job.Env) error {
		_, err := job.Do(ctx, env, "censored", func(ctx context.Context, env job.Env) (savedSample, error) {
			return savedSample(fmt.Sprintf("%s at %s", r.name, r.site)), env.Store.Write(ctx, func(tx *store.Tx) error {
				reported, err := tx.SaveCensored(ctx, env.Run, r.site, r.name, sample)
				if err == nil && !reported && sample != nil {
					a.log.Warn(
						"the site has no record, so the results are in the views but in no report", "site", r.site)
				}
				return err
			})
		})
		return err
	})
}

func printCensored(a *app, sample *store.CensoredSample) error {
	analysis := sample.Analysis
	fmt.Fprintf(a.out, "%d values, %d of them under a detection limit; lognormal law\n\n",
		analysis.Samples, analysis.Censored)
	figure := func(value *float64) any {
		if value == nil {
			return nil
		}
		return gauge.ThreeFigures(*value)
	}
	out, regression := export.NewTable(a.out), analysis.Summaries[0].Statistics
	err := out.Header([]string{"statistic", "regression", "likelihood", "lower", "upper"})
	for _, s := range analysis.Summaries[1].Statistics {
		var plotted *float64
		if i := slices.IndexFunc(regression, func(r censored.Statistic) bool { return r.Name == s.Name }); i >= 0 {
			plotted = &regression[i].Value
		}
		err = cmp.Or(err, out.Row([]any{s.Name, figure(plotted), figure(&s.Value), figure(s.Lower), figure(s.Upper)}))
	}
	err = cmp.Or(err, out.Close())
	for _, warning := range analysis.Findings.Messages(finding.Caution) {
		fmt.Fprintf(a.out, "warning: %s\n", warning)
	}
	return err
}
