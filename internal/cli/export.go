package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, exportCommand) }

// rowFormats can hold any view or query.
var rowFormats = []string{"csv", "json", "parquet", "xlsx"}

const exportFormats = "csv, json, parquet, xlsx, gpkg, geojson, watstore, lmomrfa or dbt"

// rows returns the writer of a row format. columns are those whose types are known.
func (e *exporter) rows(out io.Writer, columns []store.Column) export.Writer {
	switch e.format {
	case "json":
		return export.NewJSON(out)
	case "parquet":
		return export.NewParquet(out, columns...)
	case "xlsx":
		return export.NewXLSX(out)
	}
	return export.NewCSV(out)
}

// exporter is one use of the export command.
type exporter struct {
	what, format, file, region string
	basis                      gauge.Basis
	siteTexts                  []string
	all                        bool

	db    *store.Store
	sites []gauge.SiteID // empty for all
	// leftOut are the sites that the format could not hold.
	leftOut []error
}

func exportCommand(a *app) *cobra.Command {
	var e exporter
	command := &cobra.Command{
		Use:   "export [VIEW | QUERY]",
		Short: "Write results as files for other tools",
		Long: `Writes any view or query as csv, json, parquet or xlsx. Other formats need neither:
gpkg and geojson (sites with their design floods), watstore (annual peaks for
PeakFQ), lmomrfa (site L-moments, as R's lmomRFA and freshet region read them)
and dbt (the data dictionary as a sources.yml).`,
		Example: `  freshet export design_floods --out floods.xlsx
  freshet export daily_values --site 04208000 --out daily.parquet
  freshet export "SELECT * FROM quantiles WHERE aep = 0.01" > q100.csv
  freshet export --all --format parquet --out lake/
  freshet export --out sites.gpkg
  freshet export --format watstore --site 04208000 --out peaks.txt`,
		Args: cobra.MaximumNArgs(1),
	}
	flags := command.Flags()
	flags.StringVar(&e.format, "format", "", exportFormats+" (default from --out, else csv)")
	flags.BoolVar(&e.all, "all", false, "every view, from one state of the database, into a folder or one gpkg")
	flags.StringVarP(&e.file, "out", "o", "", "the `file` to write (default standard output)")
	flags.StringSliceVar(&e.siteTexts, "site", nil, "only this gauge `id` (repeatable)")
	flags.StringVar(&e.region, "region", "", "only the sites of this region")
	flags.Func("basis", "only this `basis`: instantaneous, daily_mean or daily_total",
		choiceFlag(&e.basis, gauge.Bases()...))
	command.RunE = func(command *cobra.Command, args []string) error {
		e.what = strings.Join(args, "")
		if err := e.check(a); err != nil {
			return usageError{err}
		}
		err := a.read(command.Context(), func(db *store.Store) error {
			e.db = db
			if e.all && e.format != "gpkg" {
				return e.writeFolder(command.Context())
			}
			if e.file == "" {
				return e.write(command.Context(), a.out)
			}
			return wholefile.Write(e.file, func(out io.Writer) error { return e.write(command.Context(), out) })
		})
		if err == nil && a.json && e.file != "" {
			err = a.printJSON(struct {
				File string `json:"file"`
			}{e.file})
		}
		if err == nil && len(e.leftOut) > 0 {
			return partialError{fmt.Errorf("left out of the file:\n%w", errors.Join(e.leftOut...))}
		}
		return err
	}
	return command
}

func (e *exporter) check(a *app) (err error) {
	if e.format == "" && a.json && e.file == "" {
		e.format = "json"
	}
	e.format = strings.ToLower(cmp.Or(e.format, strings.TrimPrefix(filepath.Ext(e.file), "."), "csv"))
	if e.format == "yml" || e.format == "yaml" {
		e.format = "dbt"
	}
	ofRows := slices.Contains(rowFormats, e.format)
	target, _ := os.Stat(e.file)
	database, _ := os.Stat(a.config.Database)
	switch {
	case !ofRows && !slices.Contains([]string{"gpkg", "geojson", "watstore", "lmomrfa", "dbt"}, e.format):
		return fmt.Errorf("--format must be %s, not %q", exportFormats, e.format)
	case e.all && (e.what != "" || e.file == "" || !ofRows && e.format != "gpkg"):
		return errors.New("--all takes no view, and needs --out: a folder for csv, json, parquet or xlsx, or a gpkg")
	case ofRows && e.what == "" && !e.all:
		return errors.New("name a view, give a query, or use --all")
	case !ofRows && e.isQuery():
		return fmt.Errorf("%s takes no query; choose with --site or --region", e.format)
	case e.isQuery() && len(e.siteTexts)+len(e.region)+len(e.basis) > 0:
		return errors.New("--site, --region and --basis go with a view; put the condition in the query")
	case os.SameFile(target, database):
		return errors.New("--out names the database itself")
	}
	e.sites, err = parseSites(e.siteTexts)
	return err
}

func (e *exporter) isQuery() bool { return len(strings.Fields(e.what)) > 1 }

func (e *exporter) write(ctx context.Context, out io.Writer) error {
	sites, err := e.chooseSites(ctx)
	if err != nil {
		return err
	}
	views, err := e.db.Views(ctx)
	if err != nil {
		return err
	}
	switch e.format {
	case "dbt":
		schema, err := e.db.Schema(ctx)
		return cmp.Or(err, export.DBTSources(views, schema, out))
	case "gpkg":
		e.what = cmp.Or(e.what, "design_floods")
		selections, err := e.selections(views)
		if err != nil {
			return err
		}
		return e.db.Snapshot(ctx, func(db store.Reader) error {
			return export.GeoPackage(ctx, db, sites, selections, out)
		})
	case "geojson":
		return e.db.Snapshot(ctx, func(db store.Reader) error { return export.GeoJSON(ctx, db, sites, out) })
	case "watstore":
		return e.db.Snapshot(ctx, func(db store.Reader) (err error) {
			e.leftOut, err = export.WATSTORE(ctx, db, sites, out)
			return err
		})
	case "lmomrfa":
		return e.writeLMoments(ctx, export.NewCSV(out))
	}
	if e.isQuery() {
		rows := e.rows(out, export.ColumnsByName(views))
		return errors.Join(e.db.Query(ctx, rows, e.what), rows.Close())
	}
	selections, err := e.selections(views)
	if err != nil {
		return err
	}
	return e.writeView(ctx, e.db.Reader, selections[0], out)
}

func (e *exporter) writeView(ctx context.Context, db store.Reader, selection store.Selection, out io.Writer) error {
	rows := e.rows(out, selection.View.Columns)
	return errors.Join(db.Stream(ctx, rows, selection), rows.Close())
}

// writeFolder writes a file for each view.
func (e *exporter) writeFolder(ctx context.Context) error {
	_, sitesErr := e.chooseSites(ctx)
	views, viewsErr := e.db.Views(ctx)
	selections, err := e.selections(views)
	if err = cmp.Or(sitesErr, viewsErr, err); err == nil {
		err = os.MkdirAll(e.file, 0o777)
	}
	if err != nil {
		return err
	}
	return e.db.Snapshot(ctx, func(db store.Reader) error {
		for _, selection := range selections {
			if err := wholefile.Write(filepath.Join(e.file, selection.View.Name+"."+e.format),
				func(out io.Writer) error { return e.writeView(ctx, db, selection, out) }); err != nil {
				return err
			}
		}
		return nil
	})
}

// chooseSites returns the sites asked for, or all, in order.
func (e *exporter) chooseSites(ctx context.Context) (chosen []gauge.Site, err error) {
	if e.region != "" {
		members, err := e.db.SitesOfRegion(ctx, e.region, e.basis)
		if err != nil || len(members) == 0 {
			return nil, cmp.Or(err, error(&job.UnknownError{Kind: "region", Name: e.region}))
		}
		e.sites = append(e.sites, members...)
	}
	known, err := e.db.Sites(ctx)
	if err != nil {
		return nil, err
	}
	ids := slices.Compact(slices.Sorted(slices.Values(e.sites)))
	if len(ids) == 0 {
		ids = slices.Sorted(maps.Keys(known))
	}
	for _, id := range ids {
		if _, ok := known[id]; !ok {
			return nil, &job.UnknownError{Kind: "site", Name: string(id)}
		}
		chosen = append(chosen, known[id])
	}
	return chosen, nil
}

// selections returns the view that was named, or all.
func (e *exporter) selections(views []store.View) (chosen []store.Selection, err error) {
	var names []string
	for _, view := range views {
		if names = append(names, view.Name); e.all || strings.EqualFold(view.Name, e.what) {
			chosen = append(chosen, e.selection(view))
		}
	}
	if len(chosen) == 0 {
		return nil, usagef("there is no view %q: the nearest is %s", e.what, setting.Nearest(e.what, names))
	}
	return chosen, nil
}

func (e *exporter) selection(view store.View) store.Selection {
	selection := store.Selection{View: view}
	ofSites := store.Filter{Column: "site_id"}
	for _, site := range e.sites {
		ofSites.Values = append(ofSites.Values, string(site))
	}
	if e.region != "" && !selection.View.Has("site_id") {
		ofSites = store.Filter{Column: "region", Values: []string{e.region}}
	}
	for _, filter := range []store.Filter{ofSites, {Column: "basis", Values: strings.Fields(string(e.basis))}} {
		if len(filter.Values) > 0 && (!e.all || view.Has(filter.Column)) {
			selection.Filters = append(selection.Filters, filter)
		}
	}
	return selection
}

func (e *exporter) writeLMoments(ctx context.Context, table export.Writer) error {
	rows, err := e.db.AnnualLMoments(ctx)
	if err != nil {
		return err
	}
	rows = slices.DeleteFunc(rows, func(row store.SiteLMoments) bool {
		return e.basis != "" && row.Basis != e.basis || len(e.sites) > 0 && !slices.Contains(e.sites, row.Site)
	})
	if i := slices.IndexFunc(rows, func(row store.SiteLMoments) bool { return row.Basis != rows[0].Basis }); i >= 0 {
		return usagef("%s and %s records must not be pooled: choose with --basis", rows[0].Basis, rows[i].Basis)
	}
	err = table.Header([]string{"site_id", "n", "mean", "t", "t3", "t4", "t5"})
	for _, row := range rows {
		err = errors.Join(err, table.Row([]any{string(row.Site), row.N, row.Mean, row.T, row.T3, row.T4, row.T5}))
	}
	return errors.Join(err, table.Close())
}
