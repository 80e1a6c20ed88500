package analysis_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/backtest"
	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/pgtest"
)

// world is a synthetic network that is edited and analysed night after night.
type world struct {
	*testing.T
	random *rand.Rand
	dir    string
	today  gauge.Day
	gauges []demo.Gauge
	// keys is the configuration, by dotted key.
	keys map[string]string
	// unanalysed is given the same files as live, and is what fresh builds start from.
	live, unanalysed job.Env
	// stood is the design floods on each past night.
	stood map[gauge.Day][]string
}

// newWorld has enough gauges for a network skew and two regions. The first six have daily means, and the first
// has nothing else.
func newWorld(t *testing.T, address string, seed uint64) *world {
	w := &world{
		T: t, random: rand.New(rand.NewPCG(seed, 0)), dir: t.TempDir(), today: gauge.NewDay(2021, time.February, 1),
		live: jobtest.EnvAt(t, address, time.Time{}), unanalysed: jobtest.Env(t, time.Time{}),
		stood: map[gauge.Day][]string{}, keys: map[string]string{
			"at_site.interval_simulations": "199", "at_site.check_simulations": "0", "regional.simulations": "100",
			"regional.accuracy_runs": "100", "forming.sites_per_region": "6", "network_skew.min_years": "10",
		},
	}
	w.live.Clock = func() time.Time { return w.today.Time() }
	w.unanalysed.Clock = w.live.Clock
	synthetic := demo.Network{
		Gauges: 13, First: gauge.October.Start(2008), Through: w.today + 2000, Seed: seed, Complete: true,
	}
	for i := range synthetic.Gauges {
		g := synthetic.Gauge(i)
		if i >= 6 {
			g.Days = nil
		}
		w.gauges = append(w.gauges, g)
	}
	w.gauges[0].Peaks = nil
	w.must(synthetic.WriteSites(w.dir))
	w.deliver(w.gauges...)
	return w
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func do[S job.Summary](w *world, env job.Env, work func(context.Context, job.Env) (S, error)) {
	w.Helper()
	if summary, err := job.Do(w.Context(), env, "test", work); err != nil || summary.Failures() > 0 {
		w.Fatal(summary, err)
	}
}

// deliver writes gauges' records as they stand today, and loads whatever is new.
func (w *world) deliver(gauges ...demo.Gauge) {
	for _, g := range gauges {
		g.Days = slices.DeleteFunc(slices.Clone(g.Days), func(d gauge.DailyValue) bool { return d.Day >= w.today })
		g.Peaks = slices.DeleteFunc(slices.Clone(g.Peaks), func(p gauge.Peak) bool {
			return gauge.NewDay(p.Date.Year, p.Date.Month, p.Date.Day) >= w.today
		})
		w.must(g.Write(w.dir))
	}
	for _, env := range []job.Env{w.live, w.unanalysed} {
		do(w, env, func(ctx context.Context, env job.Env) (ingest.Summary, error) {
			return ingest.Run(ctx, env, ingest.DefaultSettings(), ingest.Request{Paths: []string{w.dir}})
		})
	}
}

func (w *world) deliverFile(name, format string, args ...any) {
	w.must(os.WriteFile(filepath.Join(w.dir, name), fmt.Appendf(nil, format, args...), 0o600))
	w.deliver()
}

// set gives a key a value or, if it has that value, its default again.
func (w *world) set(key, value string) {
	if w.keys[key] == value {
		delete(w.keys, key)
	} else {
		w.keys[key] = value
	}
}

func (w *world) settings() analysis.Settings {
	var text strings.Builder
	for _, key := range slices.Sorted(maps.Keys(w.keys)) {
		fmt.Fprintln(&text, key, "=", w.keys[key])
	}
	c, err := config.Read(strings.NewReader(text.String()), "test")
	w.must(err)
	return c.Settings
}

func (w *world) analyse(env job.Env, request analysis.Request) {
	w.Helper()
	do(w, env, func(ctx context.Context, env job.Env) (analysis.Summary, error) {
		return analysis.Run(ctx, env, w.settings(), request)
	})
}

// freshBuild has never been analysed. It is told of the regions that have been formed, since those last by design.
func (w *world) freshBuild() job.Env {
	ctx, path := w.Context(), filepath.Join(w.TempDir(), "fresh.db")
	w.must(store.Backup(ctx, w.unanalysed.Store.Files()[0], path))
	fresh := jobtest.EnvAt(w, path, w.today.Time())
	for _, basis := range []gauge.Basis{gauge.Instantaneous, gauge.DailyMean} {
		formed, err := w.live.Store.FormedRegions(ctx, gauge.Discharge, basis)
		w.must(err)
		w.must(fresh.Store.Write(ctx, func(tx *store.Tx) error {
			return tx.SaveFormedRegions(ctx, gauge.Discharge, basis, formed)
		}))
	}
	return fresh
}

func (w *world) rows(query string, args ...any) []string {
	w.Helper()
	return slices.Sorted(slices.Values(jobtest.Rows(w, w.live.Store, query, args...)))
}

// floods returns the design floods by site, basis and probability.
func (w *world) floods() map[string]string {
	floods := map[string]string{}
	for _, row := range w.rows(`SELECT site_id, basis, aep, value FROM design_floods`) {
		i := strings.LastIndex(row, "|")
		floods[row[:i]] = row[i+1:]
	}
	return floods
}

// explained is what explain says of every record, as it stands or as it stood.
func (w *world) explained(asOf time.Time) (rows []string) {
	records, err := w.live.Store.Records(w.Context())
	w.must(err)
	for _, r := range records {
		lineage, err := w.live.Store.Lineage(w.Context(), r.Record, asOf)
		w.must(err)
		for _, f := range lineage.Floods {
			rows = append(rows, fmt.Sprint(r.Record, f.Method, f.AEP, f.Value, *or(f.Lower), *or(f.Upper)))
		}
	}
	return rows
}

func or(bound *float64) *float64 {
	if bound == nil {
		return new(float64)
	}
	return bound
}

// night makes an edit, analyses, and checks all that must hold.
func (w *world) night(e edit) {
	w.today++
	before, lastRun := w.floods(), w.rows(`SELECT MAX(run_id) FROM runs`)[0]
	known := w.rows(`SELECT DISTINCT site_id FROM annual_maxima`)
	edited := &w.gauges[1+w.random.IntN(5)]
	e.make(w, edited)
	fresh := w.freshBuild()
	switch w.random.IntN(6) {
	case 0:
		w.backtest()
	case 1:
		w.analyse(w.live, analysis.Request{Sites: []gauge.SiteID{w.gauges[w.random.IntN(12)].ID}})
	}
	w.analyse(w.live, analysis.Request{})
	w.analyse(fresh, analysis.Request{})
	jobtest.ExpectSameViews(w, w.live.Store, fresh.Store, history...)

	w.expectEveryValueAccountedFor()

	logged, since := map[string]bool{}, ` WHERE run_id > `+lastRun
	for _, key := range w.rows(`SELECT site_id, basis, aep FROM design_flood_changes` + since) {
		logged[key] = true
	}
	after := w.floods()
	for _, key := range slices.Concat(slices.Collect(maps.Keys(before)), slices.Collect(maps.Keys(after))) {
		// A gauge's first floods are no move.
		site, _, _ := strings.Cut(key, "|")
		if before[key] != after[key] && !logged[key] && slices.Contains(known, site) {
			w.Errorf("%s moved from %s to %s with no row in design_flood_changes", key, before[key], after[key])
			break
		}
	}
	for _, row := range w.rows(`SELECT site_id, cause FROM design_flood_changes` + since +
		` UNION SELECT site_id, cause FROM changes` + since) {
		site, got, _ := strings.Cut(row, "|")
		want := e.cause
		if e.local && site != string(edited.ID) {
			want = "neighbour's data"
		}
		if got != want {
			w.Errorf("the cause at %s is %q, want %q; the edit was at %s", site, got, want, edited.ID)
		}
	}

	w.stood[w.today] = w.explained(time.Time{})
	nights := slices.Sorted(maps.Keys(w.stood))
	for _, day := range []gauge.Day{w.today, nights[w.random.IntN(len(nights))]} {
		if !slices.Equal(w.explained(day.Time()), w.stood[day]) {
			w.Errorf("the history does not give the design floods of %s", day)
		}
	}
	if w.Failed() {
		w.Fatalf("after %q, with %v", e.name, w.keys)
	}
}

// expectEveryValueAccountedFor checks that each fit's used, censored and left-out values are all those of its record.
func (w *world) expectEveryValueAccountedFor() {
	accounts := w.rows(`SELECT a.site_id, a.basis, a.method, CAST(SUM(a.value_count) - MAX(r.days + r.peaks) AS INTEGER)
		FROM flood_ledger a JOIN records r USING (site_id, variable, basis)
		WHERE a.treatment = 'used' OR a.reason IS NOT NULL GROUP BY a.site_id, a.variable, a.basis, a.method`)
	if fits := w.rows(`SELECT site_id, basis, method, 0 FROM fits`); !slices.Equal(
		accounts, fits) {
		w.Errorf("values unaccounted for: %v", slices.DeleteFunc(slices.Concat(accounts, fits), func(row string) bool {
			return slices.Contains(accounts, row) && slices.Contains(fits, row)
		}))
	}
}

// history is the views and columns that tell when things were done.
var history = []string{
	"runs", "analysis_settings", "changes", "quantile_history", "design_flood_changes", "design_flood_history",
	"backtest_scores", "closed_problems", "run_id", "first_run_id",
}

func (w *world) backtest() {
	results := func() []string {
		return slices.Concat(w.rows(`SELECT * FROM regions`), w.rows(`SELECT * FROM growth_curves`),
			w.rows(`SELECT * FROM annual_maxima`), w.rows(`SELECT * FROM design_floods`))
	}
	before := results()
	do(w, w.live, func(ctx context.Context, env job.Env) (backtest.Summary, error) {
		return backtest.Run(ctx, env, w.settings(),
			backtest.Request{FittingYears: []int{8}, AEPs: []gauge.AEP{0.1}, Repeats: 1})
	})
	if !slices.Equal(before, results()) {
		w.Error("a backtest changed results")
	}
}

// edit is one change, with the cause that it must be given.
type edit struct {
	name, cause string
	// local is a change to one gauge, and so a change of neighbour for the others.
	local bool
	make  func(*world, *demo.Gauge)
}

func setting(key, value string) edit {
	return edit{key, "settings", false, func(w *world, _ *demo.Gauge) { w.set(key, value) }}
}

// siteSetting has a %s in its key for the site.
func siteSetting(key, value string) edit {
	return edit{key, "settings", true, func(w *world, g *demo.Gauge) { w.set(fmt.Sprintf(key, g.ID), value) }}
}

func revision(name string, revise func(*demo.Gauge, int)) edit {
	return edit{name, "revised data", true, func(w *world, g *demo.Gauge) {
		revise(g, w.random.IntN(11))
		w.deliver(*g)
	}}
}

var edits = []edit{
	{"a new year", "new year", false, func(w *world, _ *demo.Gauge) {
		w.today += 365
		w.deliver(w.gauges...)
	}},
	{"a new gauge", "neighbour's data", false, func(w *world, g *demo.Gauge) {
		w.deliver(demo.Gauge{Site: gauge.Site{ID: g.ID + "B"}, Peaks: g.Peaks[1:12]})
	}},
	revision("a revised peak", func(g *demo.Gauge, year int) { g.Peaks[year].Value *= 3 }),
	revision("a revised day", func(g *demo.Gauge, year int) { g.Days[365*year+100].Value = 3 * g.Peaks[year].Value }),
	revision("a recoded peak", func(g *demo.Gauge, year int) { g.Peaks[year].Codes = "7" }),
	revision("withdrawn days", func(g *demo.Gauge, year int) {
		for i := range 90 {
			g.Days[365*year+100+i].Missing = true
		}
	}),
	{"undated peaks", "revised data", true, func(w *world, g *demo.Gauge) {
		w.deliverFile(w.today.String()+".csv", "site_no,peak_dt,peak_cfs\n%[1]s,NA,%[2]g\n%[1]s,NA,%[3]g\n",
			g.ID, g.Peaks[0].Value+float64(w.today%100), 50*g.Peaks[0].Value)
	}},
	{"a gauge of calendar years", "neighbour's data", false, func(w *world, g *demo.Gauge) {
		var rows strings.Builder
		for i, p := range g.Peaks[:12] {
			fmt.Fprintf(&rows, "%sC,%d-%d-09,%g\n", g.ID, 2008+i, 11-i%2*8, p.Value)
		}
		w.deliverFile(w.today.String()+".csv", "site,date,peak_cfs\n%s", &rows)
	}},
	{"a seasonal gauge", "neighbour's data", false, func(w *world, g *demo.Gauge) {
		summers := slices.DeleteFunc(slices.Clone(g.Days), func(d gauge.DailyValue) bool {
			return d.Day.Date().Month < time.March || d.Day.Date().Month > time.October
		})
		w.deliver(demo.Gauge{Site: gauge.Site{ID: g.ID + "S"}, Days: summers})
	}},
	{"site attributes", "revised data", true, func(w *world, g *demo.Gauge) {
		w.deliverFile(w.today.String()+".csv",
			"site_id,latitude,longitude,drainage_area_mi2,rainfall_in\n%s,%g,%g,%d,%d\n",
			g.ID, g.Position.Latitude+0.5, g.Position.Longitude, 5+w.random.IntN(5000), 20+w.random.IntN(40))
	}},
	{"a rating", "revised data", false, func(w *world, g *demo.Gauge) {
		w.deliverFile(w.today.String()+".csv", "site_id,stage_ft,flow_cfs\n%s,1,0\n%[1]s,%d,9000\n", g.ID,
			10+w.random.IntN(9))
	}},
	{"a PeakFQ file", "settings", true, func(w *world, g *demo.Gauge) {
		w.deliverFile(w.today.String()+".psf",
			"I ASCI a.txt\nStation %s\n PCPT_Thresh 1990 2007 %.0f 1E+20\n SkewOpt Station\n", g.ID, 9*g.Peaks[0].Value)
	}},
	siteSetting(`sites.%q.first_year`, "2010"),
	siteSetting(`sites.%q.floods`, "[{year = 2012, flow = 90000.0}]"),
	// A method that is named for one site is run at all.
	{"a site's own method", "settings", false, func(w *world, g *demo.Gauge) {
		w.set(fmt.Sprintf("design.site_methods.%q", g.ID), `"ams-gev-lmom"`)
	}},
	siteSetting(`sites.%q.regional_skew`, "0.3"),
	siteSetting(`sites.%q.thresholds`, "[{from = 1950, to = 2000, lower = 50000.0, exceeded = 1}]"),
	siteSetting(`sites.%q.priors`, "{shape = {mean = -0.1, sd = 0.1}}"),
	{"weighting with a regression", "settings", false, func(w *world, g *demo.Gauge) {
		w.set("analysis.methods", `["b17c", "b17c-weighted", "ams-gum-bayes"]`)
		w.set(fmt.Sprintf("sites.%q.regression", g.ID), `{source = "synthetic", floods = [
			{aep = 0.5, flow = 2000.0, variance = 0.03}, {aep = 0.002, flow = 30000.0, variance = 0.05}]}`)
	}},
	siteSetting(`pds.site_thresholds.%q`, "300.0"),
	setting("analysis.methods", `["b17c", "ams-gev-hist", "regional-ams-gev", "regional-ams-influence", "fsr"]`),
	setting("analysis.aeps", "[0.1, 0.01, 0.004]"),
	setting("analysis.confidence", "0.8"),
	setting("analysis.min_years", "13"),
	setting("analysis.seed", "2"),
	setting("analysis.false_discovery_rate", "0.9"),
	setting("series.first_month", "1"),
	setting("series.seasonal_gauges", "false"),
	setting("series.last_year", "2019"),
	setting("series.min_completeness", "0.5"),
	setting("pds.events_per_year", "2.0"),
	setting("at_site.plotting_position", `"weibull"`),
	setting("regional.index", `"median"`),
	setting("regional_pds.concurrent_days", "0"),
	setting("bulletin17.skew", `"weighted"`),
	setting("network_skew.estimator", `"wls"`),
	setting("published.curves",
		`[{source = "synthetic", gev = [0.8, 0.3, -0.1]}]`),
	setting("ungauged.descriptors", `["rainfall_in"]`),
	setting("design.method", `"b17c"`),
	setting("region", `[{name = "own", sites = ["DEMO-0002", "DEMO-0003", "DEMO-0009"]}]`),
	setting("forming.exclude", `["DEMO-0004"]`),
	setting("forming.method", `"split-sample"`),
	setting("forming.automatic", "false"),
	{"the supplements", "settings", false, func(w *world, _ *demo.Gauge) {
		for _, section := range []string{"low_flows", "volumes", "extension", "mixture"} {
			w.set(section+".enabled", "true")
		}
		w.keys["low_flows.days"], w.keys["volumes.days"] = "[7]", "[1, 7]"
		w.keys["low_flows.partial_records"] = `[{site = "DEMO-0002", index = "DEMO-0001"}]`
		w.keys["volumes.method"] = []string{`"ams-gev-lmom"`, `"regional-ams-gev"`}[w.random.IntN(2)]
	}},
}

// run has a first night, and then some nights of edits in a random order. Once every edit has been made they
// are made again, which takes the settings back.
func (w *world) run(nights int) {
	w.night(edit{name: "the first night", make: func(*world, *demo.Gauge) {}})
	for nights > 0 {
		for _, i := range w.random.Perm(len(edits))[:min(nights, len(edits))] {
			w.night(edits[i])
			nights--
		}
	}
}

var searchSeeds = flag.Int("seeds", 0, "further sequences of edits to try, each making and taking back every edit")

// After any edit, every view is as a fresh build gives it, every move is logged with its true cause, and the history
// gives what stood on each night.
func TestAnyEditsEndAsAFreshBuildAndAreExplained(t *testing.T) {
	onSQLite := func(t *testing.T) string { return filepath.Join(t.TempDir(), "freshet.db") }
	t.Run("SQLite", func(t *testing.T) { newWorld(t, onSQLite(t), 1).run(len(edits) + 8) })
	t.Run("PostgreSQL", func(t *testing.T) { newWorld(t, pgtest.Start(t).NewDatabase(), 2).run(8) })
	for seed := range *searchSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { newWorld(t, onSQLite(t), uint64(3+seed)).run(2 * len(edits)) })
	}
}
