package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

func init() { commands = append(commands, regionCommand) }

// bestLaw stands, in --distribution, for the law that the tests choose.
const bestLaw = "best"

// regionRequest is the command line of region, laid over the configuration.
type regionRequest struct {
	options     method.IndexFloodOptions
	laws        []string
	aeps        []gauge.AEP
	confidence  gauge.Confidence
	correlation *float64
	seed        uint64
	workers     int
	hints       source.Hints
}

func regionCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "region FILE",
		Short: "Test one region and fit its growth curves, without a database",
		Long: `Reads a table of site L-moments (site_id,n,mean,t,t3,t4,t5), a table of annual
maxima (site_id,year,value), or any file of records that ingest reads. Prints the
discordancy D, the heterogeneity H, the goodness of fit, and growth curves with
error bounds. Flags that are not given take the configuration's [regional] settings.`,
		Example: `  freshet region sites.csv
  freshet region sites.csv --distribution gno --correlation 0.64 --json`,
		Args: cobra.ExactArgs(1),
	}
	var r regionRequest
	defaults, flags := method.DefaultOptions().IndexFlood, command.Flags()
	flags.IntVar(&r.options.Simulations, "simulations", defaults.Simulations, "simulated regions for H and Z")
	flags.IntVar(&r.options.AccuracyRuns, "accuracy-runs",
		defaults.AccuracyRuns, "simulated regions for error bounds; 0 for none")
	flags.StringSliceVar(&r.laws, "distribution", nil,
		"`law` to fit, or best (repeatable; default glo, gev, gno, pe3, gpa, wak and the best)")
	r.correlation = flags.Float64("correlation", 0,
		"correlation between any two sites (default from their concurrent years, or else 0)")
	flags.StringVar((*string)(&r.options.Index), "index", string(defaults.Index), "index flood: mean or median")
	flags.StringVar((*string)(&r.options.Rule), "weights", string(defaults.Rule),
		"weights of the sites: record_length, equal or capped")
	flags.Float64Slice("aep", nil, "annual exceedance `probability` (repeatable; default the configured ones)")
	flags.Uint64Var(&r.seed, "seed", 1, "seed of the simulations")
	flags.IntVar(&r.workers, "workers", 0, "cores to use (default all)")
	bindHints(flags, &r.hints)
	command.RunE = func(_ *cobra.Command, args []string) error {
		if err := r.settle(a, flags); err != nil {
			return usageError{err}
		}
		result, err := r.analyse(a, args[0])
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", args[0], err)
		case a.json:
			return a.printJSON(result)
		}
		return result.print(a.out)
	}
	return command
}

func flagOr[T any](flags *pflag.FlagSet, name string, given, configured T) T {
	if flags.Changed(name) {
		return given
	}
	return configured
}

func (r *regionRequest) settle(a *app, flags *pflag.FlagSet) error {
	given, o := r.options, a.config.IndexFlood
	o.Simulations = flagOr(flags, "simulations", given.Simulations, o.Simulations)
	o.AccuracyRuns = flagOr(flags, "accuracy-runs", given.AccuracyRuns, o.AccuracyRuns)
	o.Index, o.Rule = flagOr(flags, "index", given.Index, o.Index), flagOr(flags, "weights", given.Rule, o.Rule)
	o.MinYears = regional.MinValues // The user has chosen these sites.
	r.options, r.confidence, r.workers = o, a.config.Estimates.Confidence, cmp.Or(r.workers, a.config.Workers)
	r.seed, r.correlation = flagOr(flags, "seed", r.seed, a.config.Estimates.Seed),
		flagOr(flags, "correlation", r.correlation, nil)

	aeps, err := flags.GetFloat64Slice("aep")
	for _, aep := range aeps {
		r.aeps, err = append(r.aeps, gauge.AEP(aep)), cmp.Or(err, gauge.AEP(aep).Validate())
	}
	r.aeps = flagOr(flags, "aep", r.aeps, a.config.Estimates.AEPs)
	for _, law := range r.laws {
		if _, lawErr := dist.ParseLaw(law); law != bestLaw {
			err = cmp.Or(err, lawErr)
		}
	}
	switch {
	case r.correlation != nil && !(*r.correlation >= 0 && *r.correlation <= 1):
		return errors.New("--correlation must be from 0 to 1")
	case r.workers < 0:
		return errors.New("--workers must not be negative")
	case o.AccuracyRuns != 0:
		err = cmp.Or(err, regional.CheckRuns("--accuracy-runs", o.AccuracyRuns))
	}
	return cmp.Or(err, regional.CheckRuns("--simulations", o.Simulations), o.Index.Validate(), o.Weighting.Validate())
}

func (r *regionRequest) analyse(a *app, path string) (regionResult, error) {
	r.hints.Today = gauge.DayOf(a.clock())
	file, err := source.ReadRegion(path, r.hints)
	if err != nil {
		return regionResult{}, err
	}
	members, setAside, err := r.members(file, a.config.SiteOptions(), a.clock())
	if err != nil {
		return regionResult{}, err
	}
	var order []gauge.SiteID
	for _, m := range members {
		order = append(order, m.ID)
	}
	slices.SortFunc(members, func(a, b regional.Member) int { return cmp.Compare(a.ID, b.ID) })
	s := regional.Screen(sim.Stream(r.seed, "tests"), members, r.options.Policy(r.workers))
	if len(s.Pooled) == 0 {
		return regionResult{}, fmt.Errorf("no site can be pooled; of site %s: %s", members[0].ID, members[0].Withheld)
	}
	result := newRegionResult(s, order, r.options.GoodnessOfFit)
	result.Notes = slices.Concat([]string{"read " + file.Understood}, file.Notes, setAside, result.Notes)
	if result.Correlation = cmp.Or(r.correlation, s.Correlation); result.Correlation == nil {
		result.Correlation = new(0.0)
		result.Notes = append(result.Notes, "the sites are taken as independent; "+
			"if they flood together, give --correlation, or the bounds are too narrow")
	}
	r.fitCurves(&result, s)
	return result, nil
}

// members are in the order of the file. The notes tell of values that are not used.
func (r *regionRequest) members(
	file source.Region, options method.SiteOptions, now time.Time,
) (members []regional.Member, notes []string, err error) {
	const mostSiteRuns = 200_000_000
	for _, row := range file.Moments {
		m, err := r.tabulated(row)
		if err != nil {
			return nil, nil, err
		}
		members = append(members, m)
	}
	for _, record := range file.Records {
		series := options.For(record.Record, method.Specification{}).Series
		maxima := site.Values{Peaks: record.Peaks, Days: record.Days}.Maxima(series, now)
		members = append(members, r.options.Member(record.Record.Site, maxima.Series))
		if unused := unusedMaxima(maxima.Series, maxima.Displaced); len(unused) > 0 {
			notes = append(notes, fmt.Sprintf("site %s leaves out %s", record.Record.Site, strings.Join(unused, "; ")))
		}
	}
	switch {
	case len(members) == 0:
		return nil, nil, errors.New("the file lists no sites")
	case len(members)*r.options.AccuracyRuns > mostSiteRuns:
		return nil, nil, fmt.Errorf("%d sites allow at most %d --accuracy-runs",
			len(members), mostSiteRuns/len(members))
	}
	return members, notes, nil
}

// unusedMaxima counts the values that were set aside, by reason.
func unusedMaxima(maxima ams.Series, displaced []ams.Other) (unused []string) {
	years := map[string]int{}
	for _, m := range maxima {
		if m.ExcludedBecause != "" && !m.Missing {
			years[m.ExcludedBecause]++
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(years)) {
		unused = append(unused, gauge.Count(years[reason], "year")+": "+reason)
	}
	if len(displaced) > 0 {
		unused = append(unused, gauge.Count(len(displaced), "peak")+" in a water year that has one at least as large")
	}
	return unused
}

func (r *regionRequest) tabulated(row tabular.SiteMoments) (regional.Member, error) {
	const longestRecord = 10_000
	site := regional.Site{ID: row.Site, N: row.N, Moments: row.Moments}
	switch {
	case r.options.Index == regional.Median:
		return regional.Member{}, errors.New(
			"a table of L-moments has no medians: give the annual maxima, or --index mean")
	case row.N < 1 || row.N > longestRecord:
		return regional.Member{}, fmt.Errorf("site %s: n is %d, and must be from 1 to %d",
			row.Site, row.N, longestRecord)
	case row.Moments.L1 <= 0 || row.Moments.L2 <= 0:
		return regional.Member{}, fmt.Errorf("site %s: the mean and t must be above zero", row.Site)
	case row.N < regional.MinValues:
		return regional.Member{
			Site: regional.Site{ID: row.Site}, Withheld: fmt.Sprintf("%d values have no L-kurtosis", row.N),
		}, nil
	}
	return regional.Member{Site: site}, nil
}

func (r *regionRequest) fitCurves(result *regionResult, s regional.Screening) {
	names := r.laws
	if len(names) == 0 {
		for _, law := range append(regional.CandidateLaws(), dist.LawWakeby) {
			names = append(names, string(law))
		}
		names = append(names, bestLaw)
	}
	sites, _, weights := s.Weighted(r.options.Weighting)
	for _, name := range names {
		analysis := regional.Analysis{
			Estimator:  regional.Estimator{Law: dist.Law(name), Index: r.options.Index, AEPs: r.aeps},
			Confidence: r.confidence, Correlation: *result.Correlation,
			Effort: regional.Effort{Runs: r.options.AccuracyRuns, Workers: r.workers},
		}
		if name == bestLaw && s.Tests == nil {
			result.Skipped = append(result.Skipped, skippedLaw{bestLaw, "the region was not tested"})
			continue
		} else if name == bestLaw {
			analysis.Estimator, result.DistributionReason = s.Best(analysis.Estimator)
			result.Distribution = analysis.Law
		}
		if slices.ContainsFunc(result.GrowthCurves, func(c regionCurve) bool {
			return c.Distribution == analysis.Law && c.FromZero == analysis.FromZero
		}) {
			continue
		}
		if analysis.Law == dist.LawWakeby && !analysis.FromZero && result.Average.T5 == 0 {
			if skipped := (skippedLaw{analysis.Law,
				"it needs the sites' t5"}); !slices.Contains(result.Skipped, skipped) {
				result.Skipped = append(result.Skipped, skipped)
			}
			continue
		}
		estimate := func(homogeneous bool) regional.Curve {
			analysis.Homogeneous = homogeneous
			return analysis.Estimate(sim.Stream(r.seed, string(analysis.Law)), sites, regional.IndexFlood(weights))[0]
		}
		result.addCurve(analysis.Estimator, sites, estimate(true), estimate(false))
	}
}
