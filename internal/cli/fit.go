package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
	"github.com/freshet-hydro/freshet/internal/source"
)

func init() { commands = append(commands, fitCommand) }

// fitRequest is the command line of `freshet fit`.
type fitRequest struct {
	flags   *pflag.FlagSet
	hints   source.Hints
	methods []string

	draws                                 string
	aeps, flows, levels                   []float64
	threshold, years, area, skew, skewMSE float64
	designLife                            int
	seed                                  uint64
}

func fitCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "fit FILE",
		Short: "Estimate floods from one series, with no database",
		Long: `Reads one site from any file that ingest reads, a year,value table, a bare column
of annual maxima, or a table of Bulletin 17C intervals. With --threshold and
--years the numbers are independent peaks over that threshold.

It runs the at-site methods of the nightly set unless others are named. A method
that cannot fit says why; the exit code is 1 only if none can.`,
		Example: `  freshet fit peaks.csv
  freshet fit peaks.csv --method ams-gev-ml --method b17c --aep 0.01,0.002 --json
  freshet fit peaks.csv --flow 25000 --design-life 50
  freshet fit floods.txt --threshold 2370 --years 40 --method pds-gpa-gml`,
		Args: cobra.ExactArgs(1),
	}
	flags, defaults := command.Flags(), analysis.DefaultSettings().Estimates
	r := &fitRequest{flags: flags}
	flags.StringSliceVar(&r.methods, "method", nil, "a `method` that freshet methods lists, or all; repeatable")
	flags.Float64SliceVar(&r.aeps, "aep", nil, "annual exceedance `probability` to estimate; repeatable")
	flags.Float64SliceVar(&r.levels, "confidence", []float64{float64(defaults.Confidence)},
		"`level` of the intervals; repeatable")
	flags.StringVar(&r.draws, "draws", "", "write the posterior draws of the one Bayesian method to this CSV `file`")
	flags.Float64SliceVar(&r.flows, "flow", nil, "also give the return period of this `flow`; repeatable")
	flags.IntVar(&r.designLife, "design-life", 0, "also give each flood's risk of exceedance within these `years`")
	flags.Float64Var(&r.threshold, "threshold", 0, "the `flow` that peaks exceed")
	flags.Float64Var(&r.years, "years", 0, "the `time` observed, if the numbers are peaks over --threshold")
	flags.Float64Var(&r.area, "area",
		0, "drainage `area` in --area-unit, which sets the days between independent peaks")
	flags.Float64Var(&r.skew, "regional-skew", 0, "regional `skew` for b17b and b17c")
	flags.Float64Var(&r.skewMSE, "regional-skew-mse", 0, "mean square `error` of the regional skew")
	flags.Uint64Var(&r.seed, "seed", defaults.Seed, "seed of the simulations")
	flags.Func("site", "the `id` of the site to take from a file of several", func(text string) (err error) {
		r.hints.Site, err = gauge.ParseSiteID(text)
		return err
	})
	bindHints(flags, &r.hints)
	command.RunE = func(command *cobra.Command, args []string) error { return r.run(command.Context(), a, args[0]) }
	return command
}

func (r *fitRequest) run(ctx context.Context, a *app, path string) error {
	if err := r.check(); err != nil {
		return usageError{err}
	}
	methods, err := r.chosenMethods(a.config.Estimates.Methods)
	if err != nil {
		return usageError{err}
	}
	r.hints.Today = gauge.DayOf(a.clock())
	r.hints.Floods = r.flags.Changed("years")
	read, err := source.ReadSample(path, r.hints)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	settings, err := r.settings(a.config.Settings, read.Record.Site)
	if err != nil {
		return usageError{err}
	}
	input, err := r.input(read, settings, a.clock())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	result := describeRecord(input, settings)
	result.DesignLife = r.designLife
	for _, m := range methods {
		if err := ctx.Err(); err != nil {
			return err
		}
		result.add(input, m, settings.Estimates.AEPs, r.flows)
	}
	if err := r.writeDraws(result.Fits); err != nil {
		return err
	}
	if a.json {
		err = a.printJSON(result)
	} else {
		err = result.print(a.out)
	}
	if err == nil && len(result.Fits) == 0 {
		return fmt.Errorf("%s: nothing could be fitted; %s: %s",
			path, result.Skipped[0].Method, result.Skipped[0].Reason)
	}
	return err
}

func (r *fitRequest) writeDraws(fits []methodFit) error {
	if r.draws == "" || len(fits) == 0 {
		return nil
	}
	fits = slices.DeleteFunc(slices.Clone(fits), func(f methodFit) bool { return f.Posterior == nil })
	if len(fits) != 1 {
		return usagef("--draws needs one Bayesian fit, such as --method ams-gev-bayes, and there are %d", len(fits))
	}
	return wholefile.Write(r.draws, func(out io.Writer) error { return export.Draws(out, fits[0].Posterior) })
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

func (r *fitRequest) check() error {
	given := r.flags.Changed
	for _, aep := range r.aeps {
		if err := gauge.AEP(aep).Validate(); err != nil {
			return fmt.Errorf("--aep: %w", err)
		}
	}
	switch {
	case len(r.aeps) > 100:
		return errors.New("--aep takes at most 100 probabilities")
	case given("years") && !given("threshold"):
		return errors.New("--years goes with --threshold")
	case given("years") && !(r.years >= 0.01 && r.years <= 1e6):
		return errors.New("--years must be from 0.01 to 1000000")
	case r.threshold != 0 && !positive(r.threshold):
		return errors.New("--threshold must be a number of zero or more")
	case len(r.levels) == 0 || len(r.levels) > 5 ||
		slices.ContainsFunc(r.levels, func(level float64) bool { return !(level >= 0.5 && level <= 0.99) }):
		return errors.New("--confidence must be from 0.5 to 0.99, and takes at most 5 levels")
	case slices.ContainsFunc(r.flows, func(flow float64) bool { return !positive(flow) }):
		return errors.New("--flow must be a number above zero")
	case given("design-life") && r.designLife < 1:
		return errors.New("--design-life must be at least 1 year")
	case given("area") && !positive(r.area):
		return errors.New("--area must be a number above zero")
	case given("area") && r.hints.AreaUnit == "":
		return errors.New("--area needs --area-unit")
	}
	return nil
}

// chosenMethods returns those named, or else the configured ones that fit one site.
func (r *fitRequest) chosenMethods(configured []method.Name) ([]method.AtSite, error) {
	var chosen []method.AtSite
	offer := func(m method.Method) (isAtSite bool) {
		atSite, isAtSite := m.(method.AtSite)
		if isAtSite && !slices.ContainsFunc(chosen, func(c method.AtSite) bool { return c.Name() == m.Name() }) {
			chosen = append(chosen, atSite)
		}
		return isAtSite
	}
	for _, name := range r.methods {
		if name == "all" {
			for _, m := range method.All() {
				offer(m)
			}
			continue
		}
		m, err := method.Find(method.Name(name))
		if err != nil {
			return nil, fmt.Errorf("--method: %w", err)
		}
		if !offer(m) {
			return nil, fmt.Errorf("--method: %s pools several sites; use `freshet region` or `freshet analyze`", name)
		}
	}
	for _, names := range [][]method.Name{configured, method.Nightly()} {
		if len(chosen) > 0 {
			break
		}
		for _, name := range names {
			if m, err := method.Find(name); err == nil &&
				(!r.flags.Changed("years") || m.Traits().Series == method.PDS) {
				offer(m)
			}
		}
	}
	return chosen, nil
}

// settings lays the flags over the configuration, its sections for this site too.
func (r *fitRequest) settings(s analysis.Settings, site gauge.SiteID) (analysis.Settings, error) {
	given := r.flags.Changed
	if len(r.aeps) > 0 {
		s.Estimates.AEPs = nil
		for _, aep := range r.aeps {
			if !slices.Contains(s.Estimates.AEPs, gauge.AEP(aep)) {
				s.Estimates.AEPs = append(s.Estimates.AEPs, gauge.AEP(aep))
			}
		}
	}
	if given("confidence") {
		s.Estimates.Confidence = gauge.Confidence(r.levels[0])
	}
	if given("seed") {
		s.Estimates.Seed = r.seed
	}
	if given("threshold") {
		s.PDS.Threshold, s.PDS.Value, s.PDS.SiteThresholds = pds.Fixed, &r.threshold, nil
	}
	var flagged bulletin17.Knowledge
	if given("regional-skew") {
		flagged.RegionalSkew = &r.skew
	}
	if given("regional-skew-mse") {
		flagged.RegionalSkewMSE = &r.skewMSE
	}
	s.Sites = method.Sites{site: method.Statements{Knowledge: flagged}.Over(s.Sites[site])}
	if given("regional-skew-mse") && cmp.Or(s.Sites[site].RegionalSkew, s.Bulletin17.RegionalSkew) == nil {
		return s, errors.New("--regional-skew-mse goes with --regional-skew")
	}
	return s, flagged.Choices.Validate()
}
