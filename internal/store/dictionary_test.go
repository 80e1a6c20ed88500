package store_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

var update = flag.Bool("update", false, "rewrite docs/reference/views.md from the data dictionary")

func TestTheManualsPageOfViewsIsTheDataDictionary(t *testing.T) {
	const path = "../../docs/reference/views.md"
	const command = "go test ./internal/store -run Dictionary -update"
	views, err := jobtest.Env(t, time.Now()).Store.Views(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var page strings.Builder
	fmt.Fprintf(&page, "# Views\n\nEvery view and column, "+
		"as `data_dictionary` describes them. [database.md](topics/database.md) shows how to\n"+
		"query them. This page is written by `%s`.\n\n| View | Holds |\n|---|---|\n", command)
	cell := strings.NewReplacer("|", `\|`, "*", `\*`).Replace
	for _, view := range views {
		fmt.Fprintf(&page, "| [%[1]s](#%[1]s) | %s |\n", view.Name, cell(view.Description))
	}
	for _, view := range views {
		fmt.Fprintf(&page, "\n## %s\n\n| Column | Meaning |\n|---|---|\n", view.Name)
		for _, column := range view.Columns {
			fmt.Fprintf(&page, "| `%s` | %s |\n", column.Name, cell(column.Description))
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if text, _ := os.ReadFile(path); strings.ReplaceAll(string(text), "\r\n", "\n") != page.String() {
		t.Errorf("docs/reference/views.md is out of date: run %s", command)
	}
}

// The columns that programs may rely on in every release.
func testPublicColumns(t *testing.T, address string) {
	db := mustOpen(t, address, "")
	const quantiles = "site_id, variable, basis, method, region, aep, return_period, value, lower, upper, unit, run_id"
	for view, columns := range map[string]string{
		"sites":           "site_id, name, latitude, longitude, drainage_area",
		"daily_values":    "site_id, variable, date, value, unit, approved, qualifiers",
		"annual_maxima":   "site_id, variable, basis, water_year, date, value, unit, codes, used, excluded_because",
		"pds_peaks":       "site_id, variable, date, water_year, value, unit",
		"pds_summary":     "site_id, variable, rule, threshold, years, events, rate, dispersion_index",
		"site_lmoments":   "site_id, variable, basis, series, n, l1, l2, t, t3, t4, t5",
		"regions":         "region, variable, basis, series, sites, station_years, t, t3, t4, h1, h2, h3, distribution",
		"region_sites":    "region, variable, basis, series, site_id, discordancy, discordant",
		"growth_curves":   "region, variable, basis, series, distribution, aep, value, lower, upper",
		"quantiles":       quantiles,
		"design_floods":   quantiles + ", reason",
		"changes":         "run_id, site_id, basis, method, aep, old_value, new_value, cause",
		"revisions":       "run_id, site_id, variable, basis, date, old_value, new_value",
		"flood_watch":     "site_id, date, value, unit, aep, return_period",
		"runs":            "run_id, job, started_at, finished_at, status, version",
		"problems":        "run_id, site_id, source, severity, message",
		"data_dictionary": "view_name, column_name, description",
	} {
		jobtest.Expect(t, db, "SELECT "+columns+" FROM "+view+" LIMIT 0")
	}
}
