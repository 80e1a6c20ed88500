package analysis_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

// twoCoasts is a synthetic network whose sites w.. lie far west of its sites e..
type twoCoasts struct {
	*testing.T
	env job.Env
}

func newTwoCoasts(t *testing.T) twoCoasts {
	t.Helper()
	c := twoCoasts{t, jobtest.Env(t, time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC))}
	c.add(20, "", "e1", "e2", "e3", "e4", "e5", "e6", "w1", "w2", "w3", "w4", "w5", "w6")
	return c
}

func (c twoCoasts) add(years int, code string, ids ...string) {
	c.Helper()
	sites, peaks := "site_id,latitude,longitude\n", "site_no,peak_dt,peak_va,peak_cd\n"
	for _, id := range ids {
		rng := sim.Stream(1, id)
		if longitude, placed := map[byte]float64{'e': -75, 'w': -120}[id[0]]; placed {
			sites += fmt.Sprintf("%s,%.3f,%.3f\n", id, 40+rng.Float64(), longitude+rng.Float64())
		}
		for year := range years {
			peaks += fmt.Sprintf("%s,%d-04-01,%.1f,%s\n", id, 1990+year,
				dist.GEV{Location: 100, Scale: 30, Shape: -0.1}.Quantile(rng.Float64()), code)
		}
	}
	request := ingest.Request{}
	for name, text := range map[string]string{"sites.csv": sites, "peaks.csv": peaks} {
		if path := filepath.Join(c.TempDir(), name); strings.Count(text, "\n") > 1 {
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				c.Fatal(err)
			}
			request.Paths = append(request.Paths, path)
		}
	}
	if summary, err := ingest.Run(c.Context(), c.env, ingest.DefaultSettings(), request); err != nil ||
		summary.Failures() > 0 {
		c.Fatal(summary, err)
	}
}

func (c twoCoasts) analyse(request analysis.Request, toml string) analysis.Summary {
	c.Helper()
	if !strings.Contains(toml, "[analysis]") {
		toml += "\n[analysis]\nmethods = ['regional-ams-gev']"
	}
	settings, err := config.Read(strings.NewReader(
		"[regional]\nsimulations = 100\naccuracy_runs = 100\n[forming]\nsites_per_region = 6\n"+toml), "test")
	if err != nil {
		c.Fatal(err)
	}
	summary, err := job.Do(c.Context(), c.env, "analyze",
		func(ctx context.Context, env job.Env) (analysis.Summary, error) {
			return analysis.Run(ctx, env, settings.Settings, request)
		})
	if err != nil || summary.Failed > 0 {
		c.Fatal(summary, err)
	}
	return summary
}

func (c twoCoasts) expect(query string, want ...string) {
	c.Helper()
	jobtest.Expect(c.T, c.env.Store, query, want...)
}

func (c twoCoasts) expectRegions(want ...string) {
	c.Helper()
	c.expect(`SELECT region, group_concat(site_id, ' ' ORDER BY site_id)
		FROM region_sites WHERE series = 'ams' GROUP BY region ORDER BY region`, want...)
}

const east, west = "peak-01|e1 e2 e3 e4 e5 e6", "peak-02|w1 w2 w3 w4 w5 w6"

func TestRegionsLastUntilTheyAreFormedAgain(t *testing.T) {
	c := newTwoCoasts(t)
	c.analyse(analysis.Request{}, "")
	c.expectRegions(east, west)
	for _, weight := range []string{"area_weight = 3", ""} {
		if summary := c.analyse(analysis.Request{}, weight); summary.Refitted != 0 {
			t.Errorf("a quiet night: %v", summary)
		}
	}

	c.add(20, "", "w7", "x1", "x2", "x3", "x4", "x5")
	c.analyse(analysis.Request{}, "")
	c.expectRegions(east+" x1 x2 x3 x4 x5", west+" w7")
	c.expect(`SELECT DISTINCT cause FROM changes WHERE site_id = 'w1'`, "neighbour's data")

	c.analyse(analysis.Request{FormRegions: true}, "")
	c.expectRegions(east, west+" w7", "peak-03|x1 x2 x3 x4 x5")
	c.expect(`SELECT COUNT(*) FROM quantiles WHERE aep = 0.01 AND lower < value AND value < upper`, "18")
}

func TestSitesCanBeMovedListedAndExcludedAndThenReturn(t *testing.T) {
	c := newTwoCoasts(t)
	c.analyse(analysis.Request{}, "")
	const floods = `SELECT site_id, region, value, lower FROM quantiles ORDER BY site_id, aep`
	before := jobtest.Rows(t, c.env.Store, floods)

	c.analyse(analysis.Request{}, `exclude = ["e6"]
[[region]]
name = "peak-02"
sites = ["e1"]
[[region]]
name = "Mine"
sites = ["w1", "w2", "typo"]`)
	c.expectRegions("Mine|w1 w2", "peak-01|e2 e3 e4 e5", "peak-02|e1 w3 w4 w5 w6")
	c.expect(`SELECT site_id, reason FROM skipped_fits`, "e6|the site is in no region: the configuration excludes it")
	c.expect(`SELECT message FROM problems WHERE source = 'regions'`,
		`region "Mine" lists site typo, which has no record`)

	c.analyse(analysis.Request{}, "automatic = false")
	c.expect(`SELECT (SELECT COUNT(*) FROM regions), (SELECT COUNT(*)
		FROM growth_curves), COUNT(*) FROM quantiles`, "0|0|0")

	c.analyse(analysis.Request{}, "")
	c.expectRegions(east, west)
	c.expect(floods, before...)
}

func TestRegionsDoNotDependOnWhichSitesWereAskedFor(t *testing.T) {
	const floods = `SELECT region, value, lower, upper FROM quantiles WHERE site_id = 'w3' ORDER BY aep`
	whole, part := newTwoCoasts(t), newTwoCoasts(t)
	whole.analyse(analysis.Request{}, "")
	part.analyse(analysis.Request{Sites: []gauge.SiteID{"w3"}}, "")
	part.expectRegions(west)
	part.expect(floods, jobtest.Rows(t, whole.env.Store, floods)...)
}

func TestShortAndRegulatedRecordsTakeTheCurveButAreNotPooled(t *testing.T) {
	c := newTwoCoasts(t)
	c.add(6, "", "e7")
	c.add(20, "6", "e8")
	c.add(3, "", "e9")
	c.analyse(analysis.Request{}, "[series]\nkeep_regulated = true")
	c.expect(`SELECT site_id, weight, regulated, withheld_because
		FROM region_sites WHERE withheld_because IS NOT NULL ORDER BY site_id`,
		"e7|0|0|it has 6 years above zero, and 10 are needed", "e8|0|1|its series holds regulated or urban peaks")
	c.expect(`SELECT site_id FROM fits WHERE warnings LIKE '%not pooled%' ORDER BY site_id`, "e7", "e8")
	c.expect(`SELECT site_id FROM skipped_fits`, "e9")
	c.expect(`SELECT sites, station_years FROM regions WHERE region = 'peak-01'`, "6|120")
}

func TestEveryVariantGivesEverySiteAnInterval(t *testing.T) {
	c := newTwoCoasts(t)
	c.add(20, "", "x1")
	variants := []string{"best", "fractional", "hierarchy",
		"influence", "mapping", "shape", "wei-ml", "wei-mom", "wei-pwm"}
	c.analyse(analysis.Request{}, "method = 'split-sample'\n[analysis]\nmethods = ['regional-ams-"+
		strings.Join(variants, "', 'regional-ams-")+"']")
	// The true 10-year flood is 175.7.
	c.expect(`SELECT COUNT(*), AVG(value) BETWEEN 160 AND 190 FROM quantiles
		WHERE aep = 0.1 AND lower < value AND value < upper GROUP BY method`,
		slices.Repeat([]string{"13|1"}, len(variants))...)
}

func TestContradictoryRegionsAreRefused(t *testing.T) {
	const list = "[[region]]\nname = '%s'\nsites = ['a']\n"
	for want, toml := range map[string]string{
		"in both":              fmt.Sprintf(list+list, "one", "peak-01"),
		"given to two regions": fmt.Sprintf(list+list, "one", "ONE"),
		"exclude lists it too": fmt.Sprintf(list, "one") + "[forming]\nexclude = ['a']",
		"must be text":         fmt.Sprintf(list, " "),
	} {
		if _, err := config.Read(strings.NewReader(toml), "test"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
