package supplement_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"sync/atomic"
	"testing"
	"time"

	"modernc.org/sqlite"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// analyseShared analyses a folder of real records with low flows, volumes and rainfall on.
func analyseShared(t *testing.T, smoothRainfall bool, folder ...string) job.Env {
	t.Helper()
	env, settings := jobtest.Env(t, time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)), analysis.DefaultSettings()
	settings.Estimates.Methods = []method.Name{"ams-gev-lmom"}
	settings.AtSite.IntervalSimulations, settings.AtSite.CheckSimulations, settings.IndexFlood.Simulations = 199, 0, 200
	settings.LowFlows.Enabled, settings.Volumes.Enabled, settings.Rainfall.Enabled = true, true, true
	settings.LowFlows.Distributions = settings.LowFlows.Distributions[:1]
	settings.Rainfall.Smooth = settings.Rainfall.Smooth || smoothRainfall
	request := ingest.Request{Paths: []string{sharedtest.Path(t, folder...)}}
	if _, err := job.Do(t.Context(), env, "ingest", func(ctx context.Context, env job.Env) (ingest.Summary, error) {
		return ingest.Run(ctx, env, ingest.DefaultSettings(), request)
	}); err != nil {
		t.Fatal(err)
	}
	summary, err := job.Do(t.Context(), env, "analyze",
		func(ctx context.Context, env job.Env) (analysis.Summary, error) {
			return analysis.Run(ctx, env, settings, analysis.Request{})
		})
	if err != nil || summary.Failures() > 0 {
		t.Fatal(summary, err)
	}
	return env
}

func TestLakeErieLowFlowsAndVolumes(t *testing.T) {
	db := analyseShared(t, false, "data", "lake-erie", "daily").Store
	jobtest.Expect(t, db, `
		WITH days AS (
		    SELECT site_id, value, julianday(date) AS day, CAST(substr(date,
		1, 4) AS INTEGER) + (substr(date, 6, 2) >= '04') AS climatic_year
		    FROM daily_values WHERE value IS NOT NULL),
		weeks AS (
		    SELECT site_id, climatic_year, AVG(value) OVER week AS mean, COUNT(*) OVER week AS observed
		    FROM days WINDOW week AS (PARTITION BY site_id, climatic_year ORDER BY day RANGE 6 PRECEDING)),
		lowest AS (SELECT site_id, climatic_year, MIN(mean) AS value FROM weeks WHERE observed = 7 GROUP BY 1, 2)
		SELECT COUNT(*), SUM(ABS(l.value - m.value) < 1e-8), (SELECT COUNT(value)
		FROM annual_minima WHERE duration_days = 7)
		FROM lowest l LEFT JOIN annual_minima m ON m.site_id = l.site_id
		AND m.climatic_year = l.climatic_year AND m.duration_days = 7`,
		"2082|2082|2082")
	// The 7Q10 again, in SQL, by the Wilson-Hilferty frequency factor, which is good to about 1%.
	jobtest.Expect(t, db, `
		WITH logs AS (SELECT site_id, LN(value) AS y FROM annual_minima WHERE duration_days = 7 AND used
		              AND site_id NOT IN (SELECT site_id FROM annual_minima
		WHERE duration_days = 7 AND used AND value = 0)),
		means AS (SELECT site_id, AVG(y) AS m, COUNT(*) AS n FROM logs GROUP BY 1),
		spreads AS (SELECT site_id, m, n, SQRT(SUM(POWER(y - m, 2)) / (n - 1)) AS s, SUM(POWER(y - m, 3)) AS cubes
		FROM logs JOIN means USING (site_id) GROUP BY 1),
		moments AS (SELECT site_id, m, s, n * cubes / (n - 1) / (n - 2) / POWER(s, 3) AS g FROM spreads)
		SELECT COUNT(*), SUM(ABS(EXP(m + s * 2 / g * (POWER(1 - 1.28155 * g / 6 - g * g / 36,
		3) - 1)) / value - 1) < 0.02)
		FROM moments JOIN low_flows USING (site_id) WHERE statistic = '7Q10'`, "32|32")
	jobtest.Expect(t, db,
		`SELECT COUNT(*), MIN(lower <= value AND value <= upper) FROM low_flows WHERE statistic = '7Q10'`, "34|1")
	jobtest.Expect(t, db, `SELECT curve, COUNT(*) FROM flow_duration
		WHERE percent_exceeded = 95 GROUP BY 1 ORDER BY 1`, "median year|34", "whole record|34")
	jobtest.Expect(t, db, `SELECT COUNT(*) FROM flood_volumes`, "1360") // 34 gauges, 5 durations, 8 probabilities
	jobtest.Expect(t, db, `SELECT * FROM annual_volumes v JOIN annual_maxima m USING (site_id, water_year)
		WHERE v.duration_days = 1 AND (v.mean_flow <> m.value OR v.used <> m.used OR v.first_date <> m.date)`)
	jobtest.Expect(t, db, crossings)
}

func TestSmoothedRainfallCurvesNeverTouch(t *testing.T) {
	db := analyseShared(t, true, "data", "formats", "ghcn-daily").Store
	jobtest.Expect(t, db, `SELECT COUNT(*) FROM rainfall_frequency`, "128")
	jobtest.Expect(t, db, `SELECT * FROM rainfall_frequency a JOIN rainfall_frequency b USING (site_id)
		WHERE a.aep = b.aep AND a.duration_days < b.duration_days
		AND (b.depth <= a.depth OR b.intensity >= a.intensity)`)
}

func TestRainfallAtTheGHCNStations(t *testing.T) {
	db := analyseShared(t, false, "data", "formats", "ghcn-daily").Store
	jobtest.Expect(t, db, `SELECT COUNT(*), MIN(lower < depth AND depth < upper) FROM rainfall_frequency`, "128|1")
	// Curves may touch, and then differ by rounding.
	jobtest.Expect(t, db, `SELECT * FROM rainfall_frequency a JOIN rainfall_frequency b USING (site_id)
		WHERE a.aep = b.aep AND a.duration_days < b.duration_days
		AND (b.depth / a.depth < 1 - 1e-12 OR b.intensity / a.intensity > 1 + 1e-12)
		   OR a.duration_days = b.duration_days AND a.aep > b.aep AND b.depth <= a.depth`)
	jobtest.Expect(t, db,
		`SELECT ROUND(r.depth / q.value, 9) FROM rainfall_frequency r JOIN quantiles q USING (site_id, method, aep)
		WHERE aep = 0.5 AND duration_days = 1`, "1.13", "1.13")
	jobtest.Expect(t, db, `
		WITH totals AS (SELECT site_id, date, SUM(value) OVER (PARTITION BY site_id
		ORDER BY date ROWS BETWEEN CURRENT ROW AND 2 FOLLOWING) AS depth FROM daily_values)
		SELECT COUNT(*) > 70, MAX(ABS(m.depth - t.depth)) < 1e-9 FROM annual_rainfall_maxima m
		JOIN totals t ON t.site_id = m.site_id AND t.date = m.first_date WHERE duration_days = 3`, "1|1")
	jobtest.Expect(t, db, `SELECT COUNT(*), MAX(ABS(c / (POWER(duration_hours,
		e) + f) / intensity - 1) * 100 - worst_percent_error) < 1e-9
		FROM rainfall_formulas JOIN rainfall_frequency USING (site_id, aep)`, "128|1")
}

// daysRead counts the rows that SQLite hands out of the table of daily values.
var daysRead atomic.Int64

func init() {
	sqlite.MustRegisterScalarFunction("counted", 1,
		func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
			daysRead.Add(1)
			return args[0], nil
		})
}

// passes analyses a new network, and then again with low flows and volumes on.
// It returns how many times over the daily values were read in each run.
func passes(tb testing.TB, onAtOnce bool) (first, second float64) {
	n := analysistest.New(tb, 6)
	db, err := sql.Open("sqlite", n.Store.Files()[0])
	if err != nil {
		tb.Fatal(err)
	}
	defer db.Close()
	var days float64
	if err := db.QueryRowContext(tb.Context(), `SELECT COUNT(value) FROM daily`).Scan(&days); err != nil {
		tb.Fatal(err)
	}
	if _, err := db.ExecContext(tb.Context(), `ALTER TABLE daily RENAME TO uncounted;
		CREATE VIEW daily AS SELECT record_id, day, value, approved, qualifiers
		FROM uncounted WHERE counted(day) = day`); err != nil {
		tb.Fatal(err)
	}
	run := func(on bool) float64 {
		n.Settings.LowFlows.Enabled, n.Settings.Volumes.Enabled = on, on
		daysRead.Store(0)
		n.Analyse(analysis.Request{})
		return float64(daysRead.Load()) / days
	}
	return run(onAtOnce), run(true)
}

func TestLowFlowsAndVolumesReadEachDailyRecordOnce(t *testing.T) {
	floods, switchedOn := passes(t, false)
	all, quiet := passes(t, true)
	if all != floods || switchedOn > 1 || switchedOn < 0.9 || quiet != 0 {
		t.Errorf("passes: %.2f for floods, %.2f with the rest, %.2f to switch it on, %.2f on a quiet night",
			floods, all, switchedOn, quiet)
	}
}

func BenchmarkLowFlowsAndVolumes(b *testing.B) {
	for b.Loop() {
		floods, switchedOn := passes(b, false)
		all, _ := passes(b, true)
		b.ReportMetric(floods, "passes-floods")
		b.ReportMetric(all, "passes-all")
		b.ReportMetric(switchedOn, "passes-switching-on")
	}
}
