package analysis_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/network"
	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/regional/network/synthetic"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// agency is a database that runs the network model and two other methods.
type agency struct {
	*testing.T
	job.Env
	settings analysis.Settings
}

func newAgency(t *testing.T) *agency {
	t.Parallel()
	return &agency{T: t, Env: jobtest.Env(t, time.Date(2024, time.June, 1, 0, 0, 0, 0, time.UTC))}
}

func (a *agency) must(summary job.Summary, err error) {
	a.Helper()
	if err != nil || summary.Failures() > 0 {
		a.Fatal(summary, err)
	}
}

func (a *agency) load(paths ...string) {
	a.Helper()
	a.must(job.Do(a.Context(), a.Env, "ingest", func(ctx context.Context, env job.Env) (ingest.Summary, error) {
		return ingest.Run(ctx, env, ingest.DefaultSettings(), ingest.Request{Paths: paths})
	}))
}

func (a *agency) write(name, text string) {
	a.Helper()
	path := filepath.Join(a.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		a.Fatal(err)
	}
	a.load(path)
}

// analyse takes the rest of the configuration.
func (a *agency) analyse(configuration string) analysis.Summary {
	a.Helper()
	c, err := config.Read(strings.NewReader(`
		analysis.methods = ["network-ams-bayes", "ams-gum-mom"]
		at_site = {interval_simulations = 199, check_simulations = 0}
		regional.simulations = 50
		`+configuration), "test")
	if err != nil {
		a.Fatal(err)
	}
	a.settings = c.Settings
	summary, err := job.Do(a.Context(), a.Env, "analyze",
		func(ctx context.Context, env job.Env) (analysis.Summary, error) {
			return analysis.Run(ctx, env, c.Settings, analysis.Request{})
		})
	a.must(summary, err)
	return summary
}

func (a *agency) expect(query string, want ...string) {
	a.Helper()
	jobtest.Expect(a.T, a.Store, query, want...)
}

func (a *agency) number(query string, args ...any) float64 {
	a.Helper()
	value, err := strconv.ParseFloat(strings.Join(jobtest.Rows(a.T, a.Store, query, args...), " "), 64)
	if err != nil {
		a.Fatal(query, err)
	}
	return value
}

func (a *agency) flood(site string) float64 {
	a.Helper()
	return a.number(`SELECT value FROM design_floods WHERE site_id = ?
		AND aep = 0.01 AND basis = 'instantaneous'`, site)
}

func (a *agency) finds(site, code, words string) {
	a.Helper()
	said := jobtest.Rows(a.T, a.Store, `SELECT message FROM cautions WHERE site_id = ? AND code = ?`, site, code)
	if len(said) != 1 || !strings.Contains(said[0], words) {
		a.Errorf("%s at %s is %q, want %q in it", code, site, said, words)
	}
}

const cautionedShare = `SELECT 1.0 * COUNT(warnings) / COUNT(*) FROM design_floods WHERE aep = 0.01`

func TestTwoUnrelatedRivers(t *testing.T) {
	const guadalupe, wabash = "08167000", "03335500"
	folder := sharedtest.Path(t, "data", "formats", "nwis-peak-rdb")
	a := newAgency(t)
	a.load(filepath.Join(folder, "sta08167000.txt"))
	a.analyse("")
	// The second largest of its 69 floods is 148,000 cfs.
	a.expect(`SELECT lower < 0.8 * value AND upper > 1.2 * value AND value BETWEEN 170000 AND 330000
		FROM design_floods WHERE aep = 0.01`, "1")
	a.finds(guadalupe, "history_unused", "floods = [{ year = 1869, lower = 240000.0, historic = true }]")
	alone := a.flood(guadalupe)

	other := &agency{T: t, Env: jobtest.Env(t, a.Clock())}
	for _, each := range []*agency{a, other} {
		each.load(filepath.Join(folder, "Data_03335500_raw.txt"))
		each.analyse("")
	}
	sharedtest.Close(t, "the Guadalupe beside the Wabash", a.flood(guadalupe), alone, 0.02)
	sharedtest.Close(t, "the Wabash beside the Guadalupe", a.flood(wabash), other.flood(wabash), 0.02)
	a.finds(wabash, "highest_since", "the peak of 1913 is the highest since 1828")

	a.analyse(`sites.08167000.floods = [{ year = 1869, lower = 240000.0, historic = true }]`)
	a.expect(`SELECT * FROM cautions WHERE code = 'history_unused'`)
	a.expect(`SELECT kind FROM fit_observations WHERE method = 'network-ams-bayes' AND water_year = 1869`, "interval")
}

func TestMichigan(t *testing.T) {
	peaks, descriptors := sharedtest.Path(t, "data", "michigan", "peaks"), sharedtest.Path(t, "data", "gages2")
	a := newAgency(t)
	a.load(peaks, descriptors)
	a.analyse("")
	if share := a.number(cautionedShare); share > 1.0/3 {
		t.Errorf("%.0f%% of the sites bear a caution", 100*share)
	}
	a.expect(`SELECT COUNT(*) FROM cautions WHERE code = 'duplicate_record'`, "7")
	a.finds("04096400", "duplicate_record", "04096405 in 29 years")
	for _, view := range []string{
		`(SELECT neighbour_id AS site_id FROM network_neighbours)`, `(SELECT * FROM region_sites WHERE weight > 0)`,
		`(SELECT * FROM regional_skew_sites WHERE station_skew IS NOT NULL)`,
	} {
		a.expect(`SELECT COUNT(*) > 100, SUM(site_id IN (SELECT site_id FROM cautions WHERE code = 'duplicate_record'))
			FROM `+view, "1|0")
	}
	a.finds("04059000", "before_regulation", "63 peaks from 1951 on")
	a.expect(`SELECT DISTINCT reason LIKE '%before the river was regulated%' FROM design_floods
		WHERE site_id = '04059000'`, "1")
	a.finds("04161000", "unsteady_record", "18 of the last 20")

	estimator, err := network.NewEstimator(
		t.Context(), a.Store.Reader, a.settings.SiteOptions(), gauge.Discharge, gauge.Instantaneous)
	if err != nil {
		t.Fatal(err)
	}
	below, err := estimator.Estimate(gauge.Site{
		Position:     &gauge.Position{Latitude: 42.7272, Longitude: -84.4781},
		DrainageArea: &gauge.Area{Value: 1.2 * 355, Unit: gauge.SquareMiles},
	}, []gauge.AEP{0.01}, 0.9)
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Close(t, "a fifth more area than the gauge's", below.Floods[0].Value, 1.14*a.flood("04112500"), 0.06)

	idle, corrected := a.flood("04126000"), a.flood("04108600")
	a.analyse(`sites.04126000.thresholds = [{from = 1950, to = 1951, lower = 20000}]
		sites.04108600.floods = [{year = 1997, flow = 7500}]`)
	sharedtest.Close(t, "after a threshold that says nothing", a.flood("04126000"), idle, 0.005)
	if after := a.flood("04108600"); after < 1.08*corrected {
		t.Errorf("a doubled flood of record takes the 1%% flood from %g to %g", corrected, after)
	}
}

// loadSynthetic loads a clean network, after an edit to its peaks. They are in m3/s.
func (a *agency) loadSynthetic(count int, edit func(gauge, year int, flow float64) (float64, string)) {
	sites, peaks := "site_id,latitude,longitude,area_km2\n", "site_id,water_year,peak_m3s,codes\n"
	for i, g := range synthetic.New(synthetic.Design{
		Gauges: count, Law: synthetic.LogPearson3, LCV: 0.25, Heterogeneity: 1, Correlation: 0.5,
		Shortest: 40, Longest: 60,
	}, sim.Stream(1)) {
		sites += fmt.Sprintf("S%d,%f,%f,%f\n", i, g.Site.Position.Latitude, g.Site.Position.Longitude,
			g.Site.DrainageArea.Value)
		for j, y := range g.Record.Years {
			flow, code := edit(i, j, y.Flow.Lower)
			peaks += fmt.Sprintf("S%d,%d,%.4g,%s\n", i, y.WaterYear, flow, code)
		}
	}
	a.write("synthetic-sites.csv", sites)
	a.write("synthetic-peaks.csv", peaks)
}

func TestCautionsSingleOutTheDoubtfulSites(t *testing.T) {
	a := newAgency(t)
	a.loadSynthetic(100, func(site, year int, flow float64) (float64, string) {
		switch {
		case site == 0:
			return 100 * flow, ""
		case site == 1 && year == 20:
			return 30 * flow, ""
		case site == 2 && year >= 25:
			return 2.5 * flow, ""
		case site == 3 && year >= 25:
			return flow / 2, "6"
		}
		return flow, ""
	})
	a.analyse("forming.automatic = false")
	a.finds("S0", "neighbours_conflict", "check the site's area")
	a.finds("S1", "flood_beyond_curve", "implausible under the curve")
	a.finds("S2", "unsteady_record", "of the last 20 maxima exceed")
	a.finds("S3", "before_regulation", "keep_regulated = true")
	if share := a.number(cautionedShare + ` AND site_id NOT IN ('S0', 'S1', 'S2', 'S3')`); share >= 0.1 {
		t.Errorf("%.0f%% of the clean sites bear a caution", 100*share)
	}
	a.expect(`SELECT COUNT(*), MIN(expected > value), MIN(lower < value AND value < upper),
		MIN(record_value > 0 AND neighbours_value > 0) FROM network_evidence WHERE aep = 0.01`, "100|1|1|1")
	a.expect(`SELECT COUNT(*), MIN(ABS(total - 1) < 1e-9)
		FROM (SELECT SUM(weight) AS total FROM network_laws GROUP BY site_id)`, "100|1")
}

func TestCorrectionsReachEveryMethodAndOneSiteMayHaveItsOwn(t *testing.T) {
	a := newAgency(t)
	a.loadSynthetic(8, func(_, _ int, flow float64) (float64, string) { return flow, "" })
	a.analyse("")
	a.expect(`SELECT COUNT(*) FROM fits WHERE method = 'b17c'`, "8")
	a.analyse(fmt.Sprintf(`design.site_methods.S1 = "b17c"
		sites.S0.floods = [{year = 1995, flow = %f}]`, 2*a.flood("S0")))
	a.expect(`SELECT method, cause FROM changes WHERE site_id = 'S0' AND aep = 0.01 AND new_value > 1.05 * old_value
		ORDER BY method`, "ams-gum-mom|settings", "b17c|settings", "network-ams-bayes|settings")
	a.expect(`SELECT DISTINCT site_id, method FROM design_floods WHERE method <> 'network-ams-bayes'`, "S1|b17c")
}

func TestAShortRecordLeansOnItsNeighboursButIsNotFittedAlone(t *testing.T) {
	a := newAgency(t)
	a.write("synthetic-short.csv", "site_id,water_year,peak_m3s\nNEW,2018,40\nNEW,2019,55\nNEW,2020,31\n")
	a.write("synthetic-site.csv", "site_id,latitude,longitude,area_km2\nNEW,0,0.5,300\n")
	a.analyse("")
	a.expect(`SELECT * FROM design_floods`)
	a.loadSynthetic(15, func(_, _ int, flow float64) (float64, string) { return flow, "" })
	a.analyse("")
	a.finds("NEW", "short_record", "3 gauged years")
	a.expect(`SELECT upper / lower < record_upper / record_lower FROM network_evidence
		WHERE site_id = 'NEW' AND aep = 0.01`, "1")
}
