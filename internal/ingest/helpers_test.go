package ingest_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

// The sites of the tests. All their data are invented.
const (
	siteA gauge.SiteID = "01234500"
	siteB gauge.SiteID = "01234600"
	siteC gauge.SiteID = "01234700"
)

// rig is a database, a folder and a loopback USGS that share a clock.
type rig struct {
	*usgstest.Server
	t        testing.TB
	env      job.Env
	dir      string
	settings ingest.Settings
}

func newRig(t testing.TB) *rig {
	r := &rig{Server: usgstest.New(t), t: t, env: jobtest.Env(t,
		time.Time{}), dir: t.TempDir(), settings: ingest.DefaultSettings()}
	r.SetNow(time.Date(2026, 3, 1, 2, 0, 0, 0, time.UTC))
	r.env.Clock = r.Now
	usgs := &r.settings.USGS
	usgs.URL, usgs.Backoff, usgs.ReconcileDays = r.URL, 0, 1_000_000
	return r
}

func forEachService(t *testing.T, test func(*testing.T, *rig)) {
	for _, service := range []feed.Service{feed.OGC, feed.Legacy} {
		t.Run(string(service), func(t *testing.T) {
			r := newRig(t)
			r.settings.USGS.Service = service
			test(t, r)
		})
	}
}

func run(tb testing.TB, env job.Env, settings ingest.Settings, request ingest.Request) (ingest.Summary, error) {
	return job.Do(tb.Context(), env, "ingest", func(ctx context.Context, env job.Env) (ingest.Summary, error) {
		return ingest.Run(ctx, env, settings, request)
	})
}

// run checks the number of failures, and forgets earlier requests.
func (r *rig) run(request ingest.Request, failures int) ingest.Summary {
	r.t.Helper()
	if r.Server != nil {
		r.TakeRequests()
	}
	summary, err := run(r.t, r.env, r.settings, request)
	if err != nil || summary.Failures() != failures {
		r.t.Fatalf("%v, error %v; want %d failures\n%s", summary, err,
			failures, strings.Join(r.rows(`SELECT * FROM problems`), "\n"))
	}
	return summary
}

func (r *rig) load(paths ...string) ingest.Summary {
	r.t.Helper()
	return r.run(ingest.Request{Paths: paths}, 0)
}

func (r *rig) pull(sites ...gauge.SiteID) ingest.Summary {
	r.t.Helper()
	return r.run(ingest.Request{Sites: sites}, 0)
}

func (r *rig) sleep(days int) { r.SetNow(r.Now().AddDate(0, 0, days)) }

func (r *rig) rows(query string) []string {
	r.t.Helper()
	return jobtest.Rows(r.t, r.env.Store, query)
}

func (r *rig) expect(query string, want ...string) {
	r.t.Helper()
	jobtest.Expect(r.t, r.env.Store, query, want...)
}

// expectProblem checks for one open problem of a site that holds a phrase.
func (r *rig) expectProblem(site gauge.SiteID, severity store.Severity, phrase string) {
	r.t.Helper()
	all := r.rows(`SELECT site_id, severity, message FROM problems`)
	matching := slices.DeleteFunc(slices.Clone(all), func(row string) bool {
		return !strings.HasPrefix(row, fmt.Sprintf("%s|%s|", site, severity)) || !strings.Contains(row, phrase)
	})
	if len(matching) != 1 {
		r.t.Errorf("want one %s for %q saying %q, among\n%s", severity, site, phrase, strings.Join(all, "\n"))
	}
}

func (r *rig) expectRows(summary ingest.Summary, stored, duplicate, skipped int) {
	r.t.Helper()
	if want := (store.RowCounts{
		Stored: stored, Duplicate: duplicate, Skipped: skipped,
	}); summary.Rows.RowCounts != want {
		r.t.Errorf("got %v, want %+v", summary.Rows, want)
	}
}

func (r *rig) write(name, text string) string {
	r.t.Helper()
	path := filepath.Join(r.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		r.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		r.t.Fatal(err)
	}
	return path
}

// rdb writes a table of one site, with | for a tab.
func rdb(site gauge.SiteID, columns string, rows []string) string {
	lines := append([]string{"# invented\nagency_cd|site_no|" + columns + "\n5s|15s|20d|14n|10s"}, rows...)
	return strings.ReplaceAll(strings.Join(lines, "\nUSGS|"+string(site)+"|")+"\n", "|", "\t")
}

func dailyRDB(site gauge.SiteID, rows ...string) string {
	return rdb(site, "datetime|1_00060_00003|1_00060_00003_cd", rows)
}

func peakRDB(site gauge.SiteID, rows ...string) string {
	return rdb(site, "peak_dt|peak_va|peak_cd", rows)
}

var june1 = gauge.NewDay(2020, 6, 1)

// approved returns approved values on the days from first.
func approved(first gauge.Day, values ...float64) []gauge.DailyValue {
	days := make([]gauge.DailyValue, len(values))
	for i, value := range values {
		days[i] = gauge.DailyValue{Day: first + gauge.Day(i), Value: value, Approval: gauge.Approved}
	}
	return days
}

func ramp(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(100 + i%50)
	}
	return values
}

func peak(year int, month time.Month, day int, value float64, codes gauge.PeakCodes) gauge.Peak {
	return gauge.Peak{Date: gauge.PartialDate{Year: year, Month: month, Day: day}, Value: value, Codes: codes}
}

// contents is all that the analysis and its users can see of the records.
func contents(tb testing.TB, db *store.Store) (rows []string) {
	tb.Helper()
	for _, query := range []string{
		`SELECT * FROM sites ORDER BY 1`,
		`SELECT * FROM descriptors ORDER BY 1, 2`,
		`SELECT site_id, variable, basis, days, first_date, last_date, peaks FROM records ORDER BY 1, 2, 3`,
		`SELECT * FROM daily_values ORDER BY 1, 2, 3, 4`,
		`SELECT * FROM annual_peaks ORDER BY 1, 2, 3, 4`,
		`SELECT * FROM screening_flags ORDER BY 1, 2, 3, 4, 5, 6`,
		`SELECT site_id, basis, month, digest FROM record
			JOIN record_month USING (record_id) WHERE digest <> 0 ORDER BY 1, 2, 3`,
	} {
		rows = append(rows, jobtest.Rows(tb, db, query)...)
	}
	return rows
}

func expectSame(tb testing.TB, got, want []string) {
	tb.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			tb.Fatalf("row %d is %s, want %s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(got) == 0 {
		tb.Fatalf("%d rows, want %d and some", len(got), len(want))
	}
}
