package cli_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

// The exports are read by the programs that they are for.
func TestDuckDBAndGDALReadEveryView(t *testing.T) {
	t.Parallel()
	need(t, "duckdb", "ogrinfo")
	in := install(t, everyPart)
	unpack(t, releasedFile(11), in.database)
	in.run("ingest", in.write("old.csv", "site_id,peak_dt,peak_va\nDEMO-0002,1913-00-00,9000\n"))
	expect := func(want string, line ...string) {
		t.Helper()
		command := exec.CommandContext(t.Context(), line[0], line[1:]...)
		command.Dir = in.dir
		output, err := command.CombinedOutput()
		if text := string(output); err != nil || !strings.Contains(text, want) || strings.Contains(text, "Warning") {
			wanted, got := strings.Split(want, "\n"), strings.Split(text, "\n")
			for min(len(wanted), len(got)) > 1 && wanted[0] == got[0] {
				wanted, got = wanted[1:], got[1:]
			}
			t.Errorf("%.80q: %v; want %.300q in\n%.900s", line, err, strings.Join(wanted, "\n"),
				strings.Join(got, "\n"))
		}
	}
	duckdb := func(want, query string) { expect(want, "duckdb", "-list", "-noheader", "-c", query) }
	for folder, more := range map[string][]string{"all": nil, "one": {"--site", "DEMO-0001"}} {
		in.run(append([]string{"export", "--all", "--format", "parquet", "-o", filepath.Join(in.dir, folder)},
			more...)...)
	}
	in.run("export", "--all", "--out", filepath.Join(in.dir, "all.gpkg"))

	db := in.open()
	views, err := db.Views(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	types := map[store.DataType]string{
		store.Text: "VARCHAR", store.Integer: "BIGINT", store.Number: "DOUBLE", store.Date: "DATE",
		store.PartialDate: "DATE", store.Timestamp: "TIMESTAMP WITH TIME ZONE",
	}
	var queries, want, counts, wantCounts strings.Builder
	for _, view := range views {
		rows := jobtest.Rows(t, db, "SELECT COUNT(*) FROM "+view.Name)[0]
		fmt.Fprintf(&counts, " || ',' || (SELECT COUNT(*) FROM %s)", view.Name)
		fmt.Fprint(&wantCounts, ",", rows)
		fmt.Fprintf(&queries, "SELECT COUNT(*) FROM 'all/%s.parquet';", view.Name)
		fmt.Fprintln(&want, rows)
		for _, folder := range []string{"all", "one"} {
			fmt.Fprintf(&queries, "SELECT column_name, column_type FROM (DESCRIBE '%s/%s.parquet') LIMIT %d;",
				folder, view.Name, len(view.Columns))
			for _, column := range view.Columns {
				fmt.Fprintf(&want, "%s|%s\n", column.Name, types[column.Type])
			}
		}
	}
	duckdb(want.String(), queries.String())
	duckdb("NULL|1913\n", `SELECT date, date_text FROM 'all/annual_peaks.parquet' WHERE value = 9000`)
	const days = `SELECT MIN(date), MAX(date), MAX(value) > 0 OR NULL, COUNT(value) FROM `
	duckdb(strings.Replace(jobtest.Rows(t, db, days+"daily_values")[0], "|1|", "|true|", 1),
		days+"'all/daily_values.parquet'")

	expect(wantCounts.String(), "ogrinfo", "-ro", "all.gpkg", "-sql", "SELECT ''"+counts.String()+" AS counts")
	expect(`ID["EPSG",4326]`, "ogrinfo", "-ro", "-so", "all.gpkg", "gauges")
	expect("instantaneous_100yr: Real", "ogrinfo", "-ro", "-so", "all.gpkg", "gauges")
	expect("started_at (DateTime) = 20", "ogrinfo", "-ro", "all.gpkg", "runs")
	expect(jobtest.Rows(t, db, `SELECT printf('POINT (%.10g %.10g)', longitude, latitude) FROM sites LIMIT 1`)[0],
		"ogrinfo", "-ro", "all.gpkg", "gauges")

	var dbt struct {
		Sources []struct {
			Tables []struct {
				Columns []struct{ Name, Description string }
			}
		}
	}
	if err := yaml.Unmarshal([]byte(in.run("export", "--format", "dbt")), &dbt); err != nil {
		t.Fatal(err)
	}
	for i, view := range views {
		for j, column := range view.Columns {
			if got := dbt.Sources[0].Tables[i].Columns[j]; got.Name != column.Name ||
				!strings.Contains(got.Description, column.Description) {
				t.Errorf("sources.yml has %v for %v", got, column)
			}
		}
	}
}
