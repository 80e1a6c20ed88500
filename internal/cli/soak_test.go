package cli_test

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
)

var soakNights = flag.Int("nights", 14, "simulated nights of the soak test")

// runUntilKilled is the program `freshet-killed TIME DELAY ARGS...`: it runs at
// a simulated time and is killed a moment after its job starts.
func runUntilKilled() {
	now, _ := time.Parse(time.RFC3339, os.Args[1])
	delay, _ := time.ParseDuration(os.Args[2])
	self, _ := os.FindProcess(os.Getpid())
	fuse := sync.OnceFunc(func() { time.AfterFunc(delay, func() { _ = self.Kill() }) })
	os.Exit(cli.RunAt(context.Background(), func() time.Time { fuse(); return now }, os.Args[3:], os.Stdout, os.Stderr))
}

// soak is a synthetic network behind a loopback USGS, and an installation that follows it.
type soak struct {
	*testing.T
	rng    *rand.Rand
	usgs   *usgstest.Server
	gauges []demo.Gauge
	// open gauges have been published through their entry's day.
	open  map[int]gauge.Day
	today gauge.Day
	dir   string
	// mend, unless nil, takes back the night before's slip.
	mend func()
}

func (s *soak) now() time.Time { return s.today.Time().Add(3 * time.Hour) }

func (s *soak) configure(dir, database, more string) {
	text := fmt.Sprintf(`db = %q
[files]
paths = [%q]
[usgs]
url = %q
states = ["26"]
retries = 1
backoff_seconds = 0.001
max_wait_seconds = 1.0
[at_site]
interval_simulations = 199
check_simulations = 0
[regional]
simulations = 200
accuracy_runs = 100
[report]
formats = ["html"]
[forming]
sites_per_region = 5
smallest_region = 3
%s`, database, s.inbox(), s.usgs.URL, more)
	if err := os.WriteFile(filepath.Join(dir, "freshet.toml"), []byte(text), 0o600); err != nil {
		s.Fatal(err)
	}
}

func (s *soak) run(dir string, mayFail bool) {
	var output bytes.Buffer
	code := cli.RunAt(s.Context(), s.now,
		[]string{"run", "--quiet", "--config", filepath.Join(dir, "freshet.toml")}, &output, &output)
	if code != 0 && (!mayFail || code != 3) || code == 0 && output.Len() > 0 {
		s.Fatalf("%s: exit code %d\n%s", s.today, code, &output)
	}
}

// publish brings each open gauge up to yesterday. Its peaks appear once their year is over.
func (s *soak) publish() {
	s.usgs.SetNow(s.now().Add(-time.Hour))
	for i, through := range s.open {
		g := s.gauges[i]
		s.usgs.SetDaily(g.ID, slices.DeleteFunc(slices.Clone(g.Days), func(d gauge.DailyValue) bool {
			return d.Day <= through || d.Day >= s.today
		})...)
		s.usgs.SetPeaks(g.ID, slices.DeleteFunc(slices.Clone(g.Peaks), func(p gauge.Peak) bool {
			released := gauge.October.Start(gauge.October.YearOfDate(p.Date)+1) + gauge.Day(i%4)
			return released <= through || released >= s.today
		})...)
		s.open[i] = s.today - 1
	}
}

func (s *soak) openGauge(i int) {
	s.usgs.SetSite(s.gauges[i].Site)
	s.open[i] = -1e6
}

func (s *soak) revise() {
	g := s.gauges[1+s.rng.IntN(7)]
	day, peak := g.Days[s.rng.IntN(len(g.Days)/2)], g.Peaks[s.rng.IntN(len(g.Peaks)/2)]
	day.Value, peak.Value = day.Value+float64(s.rng.IntN(3000)), peak.Value+float64(1+s.rng.IntN(3000))
	s.usgs.SetDaily(g.ID, day)
	s.usgs.SetPeaks(g.ID, peak)
}

func (s *soak) inbox() string { return filepath.Join(s.dir, "inbox") }

// do runs a command that must succeed, and returns the number of its run.
func (s *soak) do(args ...string) string {
	var output, log bytes.Buffer
	var result struct {
		Run json.Number `json:"run_id"`
	}
	args = append(args, "--json", "--config", filepath.Join(s.dir, "freshet.toml"))
	if cli.RunAt(s.Context(), s.now, args, &output, &log) != 0 || json.Unmarshal(output.Bytes(), &result) != nil {
		s.Fatalf("%s: %s\n%s%s", s.today, args, &output, &log)
	}
	return result.Run.String()
}

// slip makes a mistake that lasts through one night's run.
func (s *soak) slip(kind int) {
	g, other := s.gauges[1+s.rng.IntN(3)], s.gauges[4+s.rng.IntN(3)]
	undo := func(run string) { s.mend = func() { s.do("undo", run) } }
	switch path := filepath.Join(s.dir, fmt.Sprint("slip-", int(s.today), ".csv")); kind % 4 {
	case 0:
		text := fmt.Sprintf("site_id,peak_dt,peak_va\n%s,2005-03-04,9999\n%[1]s,2006-03-04,99\ntypo,2005-03-04,5\n",
			g.ID)
		s.must(os.WriteFile(path, []byte(text), 0o600))
		s.do("ingest", path)
		s.mend = func() {
			s.must(os.Remove(path))
			s.do("ingest", "--forget", path)
		}
	case 1:
		undo(s.do("site", "merge", string(g.ID), string(other.ID)))
	case 2:
		s.must(os.WriteFile(path, fmt.Appendf(nil, "site_id,rain\n%s,900\n", g.ID), 0o600))
		loaded, renamed := s.do("ingest", path), s.do("site", "rename", string(other.ID), "renamed")
		s.mend = func() {
			s.do("undo", loaded)
			s.do("undo", renamed)
		}
	default:
		undo(s.do("site", "remove", string(g.ID)))
	}
}

// moveOldPeaks gives a file that stays in force another name.
func (s *soak) moveOldPeaks() {
	s.must(os.RemoveAll(s.inbox()))
	s.must(os.Mkdir(s.inbox(), 0o700))
	s.must(os.WriteFile(filepath.Join(s.inbox(), s.today.String()+".csv"),
		fmt.Appendf(nil, "site_id,peak_dt,peak_va\n%s,2005-03-04,%g\n", s.gauges[1].ID, s.gauges[1].Peaks[0].Value),
		0o600))
}

func (s *soak) must(err error) {
	if s.Helper(); err != nil {
		s.Fatal(err)
	}
}

// kill runs a job and kills it at a random moment, until it has died at work.
func (s *soak) kill(db *store.Store, job string, more ...string) {
	for range 20 {
		delay := time.Duration(5+s.rng.IntN(150)) * time.Millisecond
		args := append([]string{s.now().Format(time.RFC3339), delay.String(),
			job, "--config", filepath.Join(s.dir, "freshet.toml")}, more...)
		if exec.CommandContext(s.Context(), "freshet-killed", args...).Run() == nil {
			continue
		}
		if runs, _ := db.LastRuns(s.Context()); runs[len(runs)-1].Status == store.Died && runs[len(runs)-1].Job == job {
			return
		}
	}
	s.Fatalf("%s could not be killed at work", job)
}

// readThroughout queries as an analyst's own client would, until stopped. It
// must meet no lock, and never a region fitted by two different runs.
func (s *soak) readThroughout(path string) (stop func()) {
	driver := "pgx"
	if !store.OnServer(path) {
		driver, path = "sqlite", "file:"+filepath.ToSlash(path)+"?mode=ro" // no busy timeout
	}
	db, err := sql.Open(driver, path)
	if err != nil {
		s.Fatal(err)
	}
	ctx, cancel := context.WithCancel(s.Context())
	var reading sync.WaitGroup
	reading.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
			var mixed int
			if err := db.QueryRowContext(context.WithoutCancel(ctx),
				`SELECT COUNT(*) FROM (SELECT 1 FROM fits WHERE region IS NOT NULL
				GROUP BY region, basis, method HAVING COUNT(DISTINCT run_id) > 1) mixed`).Scan(
				&mixed); err != nil || mixed > 0 {
				s.Errorf("reader: %d mixed regions, %v", mixed, err)
				return
			}
		}
	})
	return func() {
		cancel()
		reading.Wait()
		db.Close()
	}
}

func openForReading(tb testing.TB, path string) *store.Store {
	tb.Helper()
	db, err := store.OpenReadOnly(tb.Context(), path)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { db.Close() })
	return db
}

// TestSoak follows a changing network night by night, across the end of a water
// year, and must end where a fresh database starts. The long version is
//
//	go test ./internal/cli -run Soak -nights 400 -timeout 1h
func TestSoak(t *testing.T) { jobtest.OnBothEngines(t, testSoak) }

func testSoak(t *testing.T, newDatabase func() string) {
	nights, path := *soakNights, newDatabase()
	s := &soak{
		T: t, rng: rand.New(rand.NewPCG(1, 2)), usgs: usgstest.New(t), open: map[int]gauge.Day{},
		today: gauge.October.Start(2027) - gauge.Day(min(nights/3, 20)), dir: t.TempDir(),
	}
	network := demo.Network{
		Gauges: 10, First: gauge.October.Start(2014), Through: s.today + gauge.Day(nights), Seed: 7, Complete: true,
	}
	for i := range network.Gauges {
		g := network.Gauge(i)
		g.ID, g.State = gauge.SiteID(fmt.Sprintf("000000%02d", i)), "26"
		if s.gauges = append(s.gauges, g); i < 8 {
			s.openGauge(i)
		}
	}
	s.configure(s.dir, path, "")
	s.moveOldPeaks()
	s.publish()
	s.run(s.dir, false)
	db, stopReading := openForReading(t, path), s.readThroughout(path)
	defer stopReading()

	kills := [][]string{{"ingest", "--full"}, {"analyze", "--force"}, {"report", "--force"}}
	for night := 1; night <= nights; night++ {
		s.today++
		switch night {
		case nights / 4:
			s.openGauge(8)
		case nights / 2:
			delete(s.open, 0) // closed
		case 3 * nights / 4:
			s.openGauge(9)
		}
		s.publish()
		if s.mend != nil {
			s.mend()
			s.mend = nil
		}
		if night%3 == 1 && night < nights-1 {
			s.slip(night / 3)
			s.moveOldPeaks()
		}
		var fault usgstest.Fault
		switch phase := night % 14; {
		case night == nights:
		case phase == 2 || phase == 6 || phase == 11:
			s.revise()
			s.usgs.SetNow(s.now())
			if phase != 2 {
				s.run(s.dir, false)
			}
			s.kill(db, kills[phase/4][0], kills[phase/4][1])
		case phase == 3:
			s.revise()
			fault = usgstest.Fail(http.StatusServiceUnavailable)
		case phase == 9:
			fault = usgstest.Fail(http.StatusTooManyRequests).When(usgstest.IsDaily).Times(1 + s.rng.IntN(4))
		}
		s.usgs.SetNow(s.now())
		s.usgs.SetFault(fault)
		s.run(s.dir, fault != nil)
		s.usgs.SetFault(nil)
		s.usgs.TakeRequests()
	}

	if !store.OnServer(path) {
		jobtest.Expect(t, db, `PRAGMA integrity_check`, "ok")
	}
	jobtest.Expect(t, db, `SELECT COUNT(*) FROM sources WHERE origin = 'file'`, "1")
	jobtest.Expect(t, db, `SELECT DISTINCT job FROM runs WHERE status = 'died' ORDER BY 1`,
		"analyze", "ingest", "report")
	jobtest.Expect(t, db, `SELECT * FROM problems WHERE severity = 'error'`)
	jobtest.Expect(t, db, `SELECT COUNT(DISTINCT site_id) FROM design_floods`, "10")
	jobtest.Expect(t, db, `SELECT DISTINCT cause FROM changes WHERE cause NOT LIKE '%,%' ORDER BY 1`,
		"neighbour's data", "new year", "revised data")
	if code := cli.RunAt(t.Context(), s.now, []string{"status", "--db", path}, io.Discard, io.Discard); code != 0 {
		t.Errorf("status ends with exit code %d", code)
	}
	s.expectSameAsFresh(db, newDatabase())
}

func (s *soak) expectSameAsFresh(db *store.Store, fresh string) {
	dir, regions := s.TempDir(), ""
	for _, region := range jobtest.Rows(s, db, `SELECT DISTINCT region FROM region_sites`) {
		regions += fmt.Sprintf("[[region]]\nname = %q\nsites = ['%s']\n", region, strings.Join(
			jobtest.Rows(s, db, `SELECT DISTINCT site_id FROM region_sites WHERE region = '`+region+`'`), "', '"))
	}
	s.configure(dir, fresh, regions)
	s.run(dir, false)
	jobtest.ExpectSameViews(s, db, openForReading(s, fresh),
		// These tell how a database came to be, not what it holds.
		"runs", "problems", "closed_problems", "revisions", "sources", "record_sources", "analysis_settings",
		"changes", "quantile_history", "design_flood_changes",
		"design_flood_history", "run_id", "synced_to", "region_sites.reason")
}
