package store_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/manualtest"
)

func TestTheManualsPageOfViewsIsTheDataDictionary(t *testing.T) {
	views, err := jobtest.Env(t, time.Now()).Store.Views(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var page manualtest.Page
	page.Printf("# Views\n\nEvery view and column, as `data_dictionary` describes them. " +
		"The guide shows [how to query them](../guide/querying.md).\n")
	page.Table("View", "Holds")
	uses := map[store.Column]int{}
	var common []store.Column
	for _, view := range views {
		page.Row("["+view.Name+"](#"+view.Name+")", manualtest.Plain(view.Description))
		for _, column := range view.Columns {
			if uses[column]++; uses[column] == 10 {
				common = append(common, column)
			}
		}
	}
	page.Printf("\n## Common columns\n")
	page.Table("Column", "Meaning")
	for _, column := range common {
		page.Row(manualtest.Code(column.Name), manualtest.Plain(column.Description))
	}
	for _, view := range views {
		page.Printf("\n## %s\n", view.Name)
		page.Table("Column", "Meaning")
		var shared []string
		for _, column := range view.Columns {
			if slices.Contains(common, column) {
				shared = append(shared, manualtest.Code(column.Name))
			} else {
				page.Row(manualtest.Code(column.Name), manualtest.Plain(column.Description))
			}
		}
		if shared != nil {
			page.Row(strings.Join(shared, ", "), "[Common](#common-columns)")
		}
	}
	page.Check(t, "views.md")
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
		"cautions":        "site_id, variable, basis, code, level, message",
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
