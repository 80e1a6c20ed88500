package cli_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// bulletinDatabase is a folder with a database and its configuration.
type bulletinDatabase string

func (d bulletinDatabase) run(t *testing.T, args ...string) string {
	t.Helper()
	var out, messages bytes.Buffer
	args = append(args, "--db", filepath.Join(string(d), "freshet.db"),
		"--config", filepath.Join(string(d), "freshet.toml"))
	if code := cli.Run(t.Context(), args, &out, &messages); code != 0 {
		t.Fatalf("freshet %v: exit code %d: %s", args, code, &messages)
	}
	return out.String()
}

func (d bulletinDatabase) write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(string(d), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// numbers returns the rows of a query by their first column.
func (d bulletinDatabase) numbers(t *testing.T, query string) map[string][]float64 {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(d.run(t, "sql", "--format", "csv", query))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	numbers := map[string][]float64{}
	for _, row := range rows[1:] {
		for _, cell := range row[1:] {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatalf("%v: %v", row, err)
			}
			numbers[row[0]] = append(numbers[row[0]], value)
		}
	}
	return numbers
}

// A database in SI units also shows that nothing depends on the unit.
func TestMichiganFromRawFilesAgreesWithPeakFQ(t *testing.T) {
	const cubicFoot = 0.028316846592
	d := bulletinDatabase(t.TempDir())
	d.write(t, "freshet.toml", "units = 'si'\n[analysis]\nmethods = ['b17c']\n")
	d.run(t, "ingest", sharedtest.Path(t, "data", "michigan", "peakfq-spec"),
		sharedtest.Path(t, "data", "michigan", "peaks"))
	d.run(t, "analyze")
	got := d.numbers(t, `SELECT q.site_id, q.value, q.lower, q.upper, s.value FROM quantiles q
		JOIN fit_statistics s ON s.site_id = q.site_id AND s.name = 'low_outliers' WHERE q.aep = 0.01`)
	for _, row := range sharedtest.Table(t, "reference", "bulletin17", "michigan-expected.csv") {
		site := row.Text("site_no")
		if len(got[site]) != 4 {
			t.Fatalf("%s: %v", site, got[site])
		}
		sharedtest.Close(t, site+" flood", got[site][0]/cubicFoot, row.Float("q_0.01"), 0.001)
		sharedtest.Close(t, site+" lower", got[site][1]/cubicFoot, row.Float("lower_0.01"), 0.005)
		sharedtest.Close(t, site+" upper", got[site][2]/cubicFoot, row.Float("upper_0.01"), 0.005)
		sharedtest.Near(t, site+" low outliers", got[site][3], row.Float("low_outlier_count"), 0)
	}
}

// syntheticPeaks writes 40 years at each of 12 sites, the last peak as given.
func syntheticPeaks(last int) string {
	var table strings.Builder
	table.WriteString("site_no,peak_dt,peak_va\n")
	for site := range 12 {
		for year := range 40 {
			flow := 300 + (year*year*(site+3)+7*year)%41*((year+site)%5+2)*10
			if site == 11 && year == 39 {
				flow = last
			}
			fmt.Fprintf(&table, "090000%02d,%d-05-01,%d\n", site, 1970+year, flow)
		}
	}
	return table.String()
}

func TestNetworkSkewServesOnlyThoseWithoutTheirOwn(t *testing.T) {
	d := bulletinDatabase(t.TempDir())
	d.write(t, "freshet.toml", `
		[analysis]
		methods = ["b17c"]
		[bulletin17]
		skew = "weighted"
		[sites."09000000"]
		regional_skew = 0.77
		regional_skew_mse = 0.1
		[sites."USGS-09000001"]
		skew = "station"`)
	d.run(t, "ingest", d.write(t, "peaks.csv", syntheticPeaks(900)))
	d.run(t, "analyze")
	const skews = `SELECT site_id, value FROM fit_statistics WHERE name = 'regional_skew'`
	used, network := d.numbers(t, skews), d.numbers(t, `SELECT estimator, skew, sites FROM regional_skews`)
	if len(used) != 11 || used["09000000"][0] != 0.77 || network["gls"][1] != 12 || network["wls"][1] != 12 {
		t.Fatalf("the fits use %v, and the network gives %v", used, network)
	}
	sharedtest.Near(t, "network skew", used["09000002"][0], network["gls"][0], 0.005)
	if notes := d.run(t, "sql",
		`SELECT notes FROM fits WHERE site_id = '09000002'`); !strings.Contains(notes, "from this network by GLS") {
		t.Errorf("the fit does not say which skew it used: %s", notes)
	}

	refits := func(last int) int {
		d.run(t, "ingest", d.write(t, "peaks.csv", syntheticPeaks(last)))
		d.run(t, "analyze")
		return len(d.numbers(t, `SELECT site_id, 1 FROM fits WHERE run_id = (SELECT MAX(run_id) FROM runs)`))
	}
	for _, c := range []struct{ last, want int }{{900, 0}, {901, 1}, {900000, 10}} {
		if got := refits(c.last); got != c.want {
			t.Errorf("with the last peak at %d, %d sites are refitted, want %d", c.last, got, c.want)
		}
	}
	if causes := d.run(t, "sql", `SELECT DISTINCT cause FROM changes
		WHERE site_id = '09000002'`); !strings.Contains(causes, "neighbour's data") {
		t.Errorf("causes: %s", causes)
	}
}
