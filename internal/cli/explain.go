package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, explainCommand) }

type explanation struct {
	Site    gauge.SiteID    `json:"site_id"`
	Name    string          `json:"name"`
	Records []store.Lineage `json:"records"`
}

func explainCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "explain SITE",
		Short: "Trace a site's design floods back to their sources",
		Long: `Shows the design floods of each of a site's records, the method and why it was
chosen, the settings, the years used and left out, and the files or requests that
the values came from.`,
		Example: `  freshet explain 04208000
  freshet explain 04208000 --as-of 2027-03-01`,
		Args: cobra.ExactArgs(1),
	}
	date := command.Flags().String("as-of", "", "the floods as they stood at the end of this `date` (UTC)")
	command.RunE = func(command *cobra.Command, args []string) error {
		id, err := gauge.ParseSiteID(args[0])
		if err != nil {
			return usageError{err}
		}
		var asOf time.Time
		if *date != "" {
			day, err := gauge.ParseDay(*date)
			if err != nil {
				return usagef("--as-of: %w", err)
			}
			asOf = (day + 1).Time().Add(-time.Second)
		}
		ctx, e := command.Context(), explanation{Site: id}
		if err := a.read(ctx, func(db *store.Store) error {
			return db.Snapshot(ctx, func(db store.Reader) error {
				sites, sitesErr := db.Sites(ctx)
				records, err := db.Records(ctx)
				e.Name = sites[id].Name
				for _, record := range records {
					if record.Site == id && err == nil {
						e.Records = append(e.Records, store.Lineage{})
						e.Records[len(e.Records)-1], err = db.Lineage(ctx, record.Record, asOf)
					}
				}
				return cmp.Or(sitesErr, err)
			})
		}); err != nil {
			return err
		}
		switch {
		case len(e.Records) == 0:
			return &job.UnknownError{Kind: "site", Name: string(id)}
		case a.json:
			return a.printJSON(e)
		}
		e.print(outline{a.out}, *date)
		return nil
	}
	return command
}

// outline prints headings with indented lines under them.
type outline struct{ out io.Writer }

func (o outline) heading(format string, args ...any) { o.print("\n", format, args...) }

func (o outline) line(format string, args ...any) { o.print("  ", format, args...) }

func (o outline) print(prefix, format string, args ...any) {
	for _, line := range strings.FieldsFunc(fmt.Sprintf(format, args...), unicode.IsControl) {
		fmt.Fprintln(o.out, prefix+line)
	}
}

func (e explanation) print(o outline, asOf string) {
	o.print("", "%s %s", e.Site, e.Name)
	var settings []string
	for _, l := range e.Records {
		o.heading("== %s, %s ==", l.Variable, strings.ReplaceAll(string(l.Basis), "_", " "))
		printFloods(o, l, asOf)
		printSeries(o, l)
		printHistory(o, l)
		if l.Run != nil && !slices.Contains(settings, l.Settings) {
			settings = append(settings, l.Settings)
			o.heading("Settings of run %d", l.Run.ID)
			o.line("%s", l.Settings)
		}
	}
}

func figure(value *float64) string {
	if value == nil {
		return "none"
	}
	return gauge.ThreeFigures(*value)
}

func printFloods(o outline, l store.Lineage, asOf string) {
	if asOf != "" {
		asOf = " as of " + asOf
	}
	o.heading("Design floods%s", asOf)
	for _, flood := range l.Floods {
		expected := ""
		if flood.Expected != nil {
			expected = "  expected " + figure(flood.Expected)
		}
		o.line("%6.5g-year  %8s %s  (%s to %s)%s", flood.ReturnPeriod,
			figure(&flood.Value), flood.Unit, figure(flood.Lower), figure(flood.Upper), expected)
	}
	if l.Run == nil {
		o.line("none")
	} else {
		o.line("by %s, in run %d of %s, freshet %s", l.Floods[0].Method, l.Run.ID, l.Run.StartedAt, l.Run.Version)
	}
	printStages(o, l.Stages, l.StageUnit)
	if fit := l.Fit; fit != nil {
		o.heading("Method: %s", fit.Title)
		o.line("%s", fit.Reason)
		for _, c := range l.Cautions {
			if c.Method == nil && c.Level == finding.Note { // the rest follow
				o.line("%s", c.Message)
			}
		}
		o.line("%s\n%s", *l.Floods[0].Warnings, fit.Notes)
		for _, parameter := range fit.Parameters {
			o.line("%s = %.6g", parameter.Name, parameter.Value)
		}
		for _, year := range fit.Observations {
			o.line("%s, %s: %s", yearOrUndated(year.Year), strings.ReplaceAll(string(year.Kind), "_", " "),
				*cmp.Or(year.Note, new(figure(year.Value))))
		}
		o.line("of the record's values it uses %d, censors %d and leaves out %d",
			fit.Ledger.Used, fit.Ledger.Censored, fit.Ledger.LeftOut)
		if fit.Region != nil {
			o.line("region %s: %s", *fit.Region, strings.Trim(fmt.Sprint(fit.Pooled), "[]"))
		}
	}
	printAccount(o, l)
	if len(l.Skipped) > 0 {
		o.heading("Methods with no estimate")
	}
	for _, skipped := range l.Skipped {
		o.line("%s: %s", skipped.Method, skipped.Reason)
	}
}

func printStages(o outline, levels []gauge.Level, unit gauge.Unit) {
	if len(levels) > 0 {
		o.heading("Stages of the peaks, by the rating")
	}
	for _, l := range levels {
		o.line("%6.5g-year  %8.2f %s  (%s to %s)%s", l.AEP.ReturnPeriod(), l.Stage, unit, decimals(l.Lower, 2),
			decimals(l.Upper, 2), map[bool]string{true: "  beyond the rating"}[l.Beyond])
	}
}

func printAccount(o outline, l store.Lineage) {
	if l.Network == nil {
		return
	}
	ranged := func(value, lower, upper *float64) string {
		if value == nil {
			return "none"
		}
		return fmt.Sprintf("%s (%s to %s)", figure(value), figure(lower), figure(upper))
	}
	const columns = "%11s  %-30s  %-30s  %s"
	o.heading("The evidence")
	o.line(columns, "", "the record alone", "the other gauges alone", "Bulletin 17C, the US federal guideline")
	for _, f := range l.Network.Floods {
		guideline := "none"
		if i := slices.IndexFunc(l.Guideline, func(g store.DesignFlood) bool { return g.AEP == f.AEP }); i >= 0 {
			guideline = ranged(&l.Guideline[i].Value, l.Guideline[i].Lower, l.Guideline[i].Upper)
		}
		o.line(columns, fmt.Sprintf("%.5g-year", f.AEP.ReturnPeriod()), ranged(f.Record, f.RecordLower, f.RecordUpper),
			ranged(f.Neighbours, f.NeighboursLower, f.NeighboursUpper), guideline)
	}
	for _, lender := range l.Network.Lenders {
		o.line("gauge %s, %s km away: %.0f%% of the prior", lender.Site, figure(&lender.Kilometres), 100*lender.Weight)
	}
	for _, law := range l.Network.Laws {
		o.line("%s: weight %.0f%%, shape %.2f", law.Title, 100*law.Weight, law.Shape)
	}
}

func yearOrUndated(year gauge.WaterYear) string {
	if year == 0 {
		return "an undated peak"
	}
	return fmt.Sprint(year)
}

func printSeries(o outline, l store.Lineage) {
	o.heading("Systematic series")
	used := slices.DeleteFunc(slices.Clone(l.Years), func(y store.LineageYear) bool { return y.ExcludedBecause != nil })
	dated := slices.DeleteFunc(slices.Clone(used), func(y store.LineageYear) bool { return y.Year == 0 })
	if len(dated) > 0 {
		o.line("%d annual maxima, water years %d to %d", len(dated), dated[0].Year, dated[len(dated)-1].Year)
	}
	if undated := len(used) - len(dated); undated > 0 {
		o.line("%d annual maxima with no date", undated)
	}
	if p := l.PDS; p != nil {
		o.line("%d peaks over %s %s in %.1f years, by the %s rule",
			p.Events, figure(&p.Threshold), p.Unit, p.Years, p.Rule)
	}
	years := l.Years
	if l.Fit != nil { // The method has said what it made of these.
		years = slices.DeleteFunc(slices.Clone(years), func(y store.LineageYear) bool {
			return slices.ContainsFunc(l.Fit.Observations, func(read store.LineageObservation) bool {
				return read.Year == y.Year
			})
		})
	}
	for len(years) > 0 {
		reason, n := years[0].ExcludedBecause, 1
		for reason != nil && n < len(years) && years[n].ExcludedBecause != nil &&
			*years[n].ExcludedBecause == *reason &&
			years[n].Year == years[n-1].Year+1 {
			n++
		}
		switch {
		case n > 1:
			o.line("left out %d to %d: %s", years[0].Year, years[n-1].Year, *reason)
		case reason != nil:
			o.line("left out %s: %s", yearOrUndated(years[0].Year), *reason)
		}
		years = years[n:]
	}
	o.heading("Sources")
	for _, source := range l.Sources {
		o.line("%s: %d rows, %s to %s", source.Source, source.Rows, source.First, source.Last)
		if source.SHA256 != nil {
			o.line("  SHA-256 %s", *source.SHA256)
		}
	}
}

func printHistory(o outline, l store.Lineage) {
	const shown = 10
	if len(l.Revisions) > 0 {
		o.heading("Revised values (%d; the latest last)", len(l.Revisions))
	}
	for _, revision := range l.Revisions[max(0, len(l.Revisions)-shown):] {
		o.line("%s: %s to %s, on %.10s", revision.Date, figure(revision.Old),
			figure(revision.New), *cmp.Or(revision.RevisedAt, new("")))
	}
	changes := slices.DeleteFunc(slices.Clone(l.Changes), func(c store.LineageChange) bool { return c.AEP != 0.01 })
	if len(changes) > 0 {
		o.heading("Movements of the 100-year flood")
	}
	for _, change := range changes {
		o.line("%.10s: %s to %s (%s)", change.ChangedAt, figure(change.Old), figure(change.New), change.Cause)
	}
}
