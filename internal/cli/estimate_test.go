package cli_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// peakNetwork is a folder with an analysed synthetic network of eight gauges.
// Flows are proportional to area, and all gauges but g0 also have instantaneous
// peaks, about 1.3 times their daily maxima.
type peakNetwork struct {
	*testing.T
	dir string
}

func newPeakNetwork(t *testing.T) peakNetwork {
	n, random := peakNetwork{t, t.TempDir()}, rand.New(rand.NewPCG(1, 2))
	var sites, daily, peaks strings.Builder
	for g := range 8 {
		area := 20 * math.Pow(1.6, float64(g))
		fmt.Fprintf(&sites, "g%d,%g,%g,%g\n", g, 40+random.Float64(), -90+random.Float64(), area)
		flow := 0.0
		for year := gauge.WaterYear(2001); year <= 2015; year++ {
			highest, when := 0.0, gauge.Day(0)
			for day := gauge.October.Start(year); day < gauge.October.Start(year+1); day++ {
				if flow *= 0.7; random.IntN(20) == 0 {
					flow += area * random.ExpFloat64()
				}
				if flow > highest {
					highest, when = flow, day
				}
				fmt.Fprintf(&daily, "g%d,%s,%.2f\n", g, day, flow)
			}
			if g > 0 {
				fmt.Fprintf(&peaks, "g%d,%s,%.2f\n", g, when, highest*(1.2+0.2*random.Float64()))
			}
		}
	}
	n.configure("")
	n.run(0, "ingest", n.write("sites.csv", "site_id,latitude,longitude,area_mi2\n"+sites.String()),
		n.write("daily.csv", "site_id,date,discharge_cfs\n"+daily.String()),
		n.write("peaks.csv", "site_no,peak_dt,peak_va\n"+peaks.String()))
	n.run(0, "analyze")
	return n
}

func (n peakNetwork) write(name, text string) string {
	path := filepath.Join(n.dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		n.Fatal(err)
	}
	return path
}

func (n peakNetwork) configure(sections string) {
	n.write("freshet.toml",
		"[analysis]\nmethods = ['regional-pds-gpa', 'bayes-pds-gpa', 'bayes-pds-gpa-parametric']\n"+sections)
}

// run returns standard output, followed by standard error if the code is not zero.
func (n peakNetwork) run(code int, args ...string) string {
	n.Helper()
	var stdout, stderr bytes.Buffer
	if got := cli.Run(n.Context(), append(args, "--config", filepath.Join(n.dir, "freshet.toml")),
		&stdout, &stderr); got != code {
		n.Fatalf("%v: exit code %d, want %d\n%s", args, got, code, &stderr)
	}
	if code != 0 {
		stdout.Write(stderr.Bytes())
	}
	return stdout.String()
}

func (n peakNetwork) says(code int, want string, args ...string) {
	n.Helper()
	if got := n.run(code, args...); !strings.Contains(got, want) {
		n.Errorf("%v: %q is not in\n%s", args, want, got)
	}
}

func (n peakNetwork) selects(want, query string) {
	n.Helper()
	_, got, _ := strings.Cut(strings.TrimSpace(n.run(0, "sql", "--format", "csv", query)), "\n")
	if got = strings.Join(strings.Fields(got), " "); got != want {
		n.Errorf("%s\ngave %q, want %q", query, got, want)
	}
}

func TestPeaksOverThresholdAndUngaugedPlaces(t *testing.T) {
	n := newPeakNetwork(t)
	n.checkViews()
	n.checkEstimates()
	n.checkSettings()
}

func (n peakNetwork) checkViews() {
	n.selects("8 8 8",
		`SELECT COUNT(*) FROM quantiles WHERE aep = 0.01 AND lower < value AND value < upper GROUP BY method`)
	n.selects("8", `SELECT COUNT(*) FROM threshold_curves c
		JOIN pds_summary s USING (site_id, threshold, events) WHERE chosen = 1`)
	n.selects("8", `SELECT COUNT(*) FROM series_advice`)
	n.selects("8,120,gpa",
		`SELECT sites, station_years, distribution FROM regions WHERE series = 'pds' AND h1 IS NOT NULL`)
	n.selects("8", `SELECT COUNT(discordancy) FROM region_sites WHERE series = 'pds'`)
	n.selects("gpa,1 ln2,0",
		`SELECT distribution, accepted FROM pds_region_fits WHERE distribution IN ('gpa', 'ln2') ORDER BY 1`)
	n.selects("8", `SELECT COUNT(*) FROM fit_statistics WHERE method = 'bayes-pds-gpa'
		AND name = 'regional_weight_in_shape' AND value BETWEEN 0 AND 1`)
	n.selects("1 1 1",
		`SELECT ABS(coefficient - 1) < 0.15 FROM regression_terms WHERE term = 'ln(drainage_area)' AND aep IS NULL`)
	n.selects("8", `SELECT COUNT(*) FROM converted_floods c JOIN quantiles q USING (site_id, method, aep)
		WHERE method = 'bayes-pds-gpa' AND aep = 0.01 AND c.basis = 'instantaneous'
		AND c.value / q.value BETWEEN 1.25 AND 1.35`)
	n.says(0, "converted from daily means by a regression of 7 gauges",
		"sql", `SELECT conversion FROM converted_floods WHERE site_id = 'g0'`)
	n.says(0, "nothing to refit", "analyze")
}

func (n peakNetwork) checkEstimates() {
	indexFlood := func(args ...string) float64 {
		var out struct {
			Places []struct {
				IndexFlood struct {
					Value float64 `json:"value"`
				} `json:"index_flood"`
			} `json:"places"`
		}
		if err := json.Unmarshal([]byte(n.run(0, append(args, "--json")...)), &out); err != nil {
			n.Fatal(err)
		}
		return out.Places[0].IndexFlood.Value
	}
	at := func(args ...string) []string {
		return append([]string{"estimate", "--latitude", "40.5", "--longitude", "-89.5"}, args...)
	}
	// The largest of 18 unit exponentials averages 3.5; recessions add a little.
	peak := indexFlood(at("--area", "100")...)
	sharedtest.Close(n, "index flood", peak, 100*3.7*1.3, 0.1)
	sharedtest.Close(n, "in square kilometres",
		indexFlood(at("--area", "258.998811", "--area-unit", "km2")...), peak, 1e-6)
	sharedtest.Close(n, "of daily means", indexFlood(at("--area", "100", "--basis", "daily_mean")...), peak/1.3, 0.05)
	places := n.write("places.csv", "site_id,latitude,longitude,area_mi2\nbridge,40.5,-89.5,100\nford,40.5,-89.5,\n")
	n.says(3, "bridge,discharge,instantaneous,ungauged-index-flood,0.01,100,", "estimate", places, "--format", "csv")
	n.says(3, "needs a drainage area", "estimate", places)
	n.says(0, "Donors of the growth curve", at("--area", "100")...)
	n.says(0, "Warning: drainage_area is 5, outside", at("--area", "5")...)
	n.says(0, "lower than the instantaneous peaks", at("--area", "100", "--basis", "daily_mean")...)
	n.says(2, "--area", at("--area", "NaN")...)
	n.says(2, "not both", "estimate", places, "--area", "5")
	n.says(2, "a name, =, and a number", at("--area", "5", "--descriptor", "rain")...)
	n.says(2, "-90 to 90", "estimate", "--latitude", "91", "--longitude", "0", "--area", "5")
	n.says(1, "too few analysed gauges", at("--variable", "precipitation")...)
}

func (n peakNetwork) checkSettings() {
	n.configure("[pds]\nthreshold = 'automatic'\nsite_thresholds = { g1 = 1e6, g2 = 100, g9 = 1 }\n")
	n.run(0, "analyze")
	n.selects("100", `SELECT threshold FROM pds_summary WHERE site_id = 'g2'`)
	n.selects("1", `SELECT MAX(rate) > 4 FROM pds_summary WHERE site_id > 'g2'`)
	n.says(0, "nothing exceeded the threshold", "sql",
		`SELECT reason FROM skipped_fits WHERE site_id = 'g1' AND basis = 'daily_mean'`)
	n.selects("0", `SELECT COUNT(*) FROM converted_floods WHERE site_id = 'g1'`)
	n.says(0, "site_thresholds lists site g9", "sql", `SELECT message FROM problems`)
	n.configure("[pds]\nindependence = 'cunnane'\n")
	n.says(2, "rise_days must be above 0", "analyze")
}
