//go:build unix

package ingest_test

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

// child is an ingest in a process of its own: this test program, run again.
type child struct {
	database string
	// source is a path, or the address of a feed of state 06.
	source string
	// fileSize is the most bytes that any of its files may have, or zero.
	fileSize int64
}

const childVariable = "INGEST_TEST_CHILD"

func TestMain(m *testing.M) {
	var c child
	if _, err := fmt.Sscanf(os.Getenv(childVariable), "%q %q %d", &c.database, &c.source, &c.fileSize); err != nil {
		os.Exit(m.Run())
	}
	if err := c.run(); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

func (c child) command(tb testing.TB) *exec.Cmd {
	command := exec.CommandContext(tb.Context(), os.Args[0])
	command.Env = append(os.Environ(), fmt.Sprintf("%s=%q %q %d", childVariable, c.database, c.source, c.fileSize))
	return command
}

func (c child) run() error {
	if c.fileSize > 0 {
		var limit syscall.Rlimit
		// their type differs by system
		if _, err := fmt.Sscan(fmt.Sprint(c.fileSize, c.fileSize), &limit.Cur, &limit.Max); err != nil {
			return err
		}
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
			return err
		}
	}
	db, err := store.Open(context.Background(), c.database, "")
	if err != nil {
		return err
	}
	defer db.Close()
	settings := ingest.DefaultSettings()
	if strings.HasPrefix(c.source, "http://") {
		settings.USGS.URL, settings.USGS.States = c.source, []string{"06"}
	} else {
		settings.Files.Paths = []string{c.source}
	}
	env := job.Env{Store: db, Log: slog.New(slog.DiscardHandler), Progress: job.Silent{}, Workers: 2, Clock: time.Now}
	summary, err := job.Do(context.Background(), env, "ingest",
		func(ctx context.Context, env job.Env) (ingest.Summary, error) {
			return ingest.Run(ctx, env, settings, ingest.Request{})
		})
	if err == nil && summary.Failures() > 0 {
		return fmt.Errorf("%v", summary)
	}
	return err
}

func (c child) finish(tb testing.TB) *os.ProcessState {
	tb.Helper()
	command := c.command(tb)
	if output, err := command.CombinedOutput(); err != nil {
		tb.Fatalf("%v: %s", err, output)
	}
	return command.ProcessState
}

// wholeRecords checks the database and returns a line for each record.
func (c child) wholeRecords(t *testing.T) []string {
	t.Helper()
	db, err := store.Open(t.Context(), c.database, "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	jobtest.Expect(t, db, `PRAGMA integrity_check`, "ok")
	return jobtest.Rows(t, db, `SELECT site_id, basis, days,
		(SELECT COUNT(*) || ' ' || TOTAL(value) FROM daily d WHERE d.record_id = r.record_id),
		(SELECT COUNT(*) || ' ' || TOTAL(value) FROM peak p WHERE p.record_id = r.record_id),
		(SELECT SUM(digest) FROM record_month m WHERE m.record_id = r.record_id),
		(SELECT COUNT(*) FROM revision v WHERE v.record_id = r.record_id)
		FROM record r ORDER BY site_id, basis`)
}

// expectRecovery checks that an ingest that was cut short left whole records
// only, and that the next completes it. It reports whether it had got half-way.
func (c child) expectRecovery(t *testing.T, want []string) (halfWay bool) {
	t.Helper()
	left := c.wholeRecords(t)
	for _, record := range left {
		if !slices.Contains(want, record) {
			t.Fatalf("a part of a record was left: %s", record)
		}
	}
	c.fileSize = 0
	c.finish(t)
	expectSame(t, c.wholeRecords(t), want)
	return len(left) > 0 && len(left) < len(want)
}

// crashSources gives a synthetic network as a folder and as a feed.
func crashSources(t *testing.T) map[string]string {
	r := newRig(t)
	network := demo.Network{
		Gauges: 12, First: gauge.October.Start(2019), Through: gauge.October.Start(2021) - 1, Complete: true,
	}
	for i := range network.Gauges {
		g := network.Gauge(i)
		if err := g.Write(r.dir); err != nil {
			t.Fatal(err)
		}
		g.ID, g.State = siteA[:6]+g.ID[len(g.ID)-2:], "06"
		r.SetSite(g.Site)
		r.SetDaily(g.ID, g.Days[:150]...)
		r.SetPeaks(g.ID, g.Peaks...)
	}
	return map[string]string{"files": r.dir, "feed": r.URL}
}

func TestAKilledIngestLeavesWholeSitesAndTheNextCompletesIt(t *testing.T) {
	for name, source := range crashSources(t) {
		t.Run(name, func(t *testing.T) {
			fresh := func() child { return child{database: filepath.Join(t.TempDir(), "freshet.db"), source: source} }
			whole, start := fresh(), time.Now()
			whole.finish(t)
			took, want := time.Since(start), whole.wholeRecords(t)

			random, halfWay := rand.New(rand.NewPCG(1, 2)), 0
			for trial := 0; trial < 4 || halfWay < 2; trial++ {
				if trial == 100 {
					t.Fatal("no kill came in the middle of an ingest")
				}
				c := fresh()
				command := c.command(t)
				if err := command.Start(); err != nil {
					t.Fatal(err)
				}
				time.Sleep(time.Duration(random.Float64() * float64(took)))
				_, _ = command.Process.Kill(), command.Wait() // it may have finished
				if c.expectRecovery(t, want) {
					halfWay++
				}
			}
		})
	}
}

func TestAFullDiskLeavesWholeSitesAndTheNextRunCompletesIt(t *testing.T) {
	for name, source := range crashSources(t) {
		t.Run(name, func(t *testing.T) {
			whole := child{database: filepath.Join(t.TempDir(), "freshet.db"), source: source}
			whole.finish(t)
			want, halfWay := whole.wholeRecords(t), false
			// The first failure comes while the database is made. Then the limit grows until the ingest fits.
			const smallest = 70_000
			for size := int64(smallest); ; size += size * 2 / 3 {
				c := child{filepath.Join(t.TempDir(), "freshet.db"), source, size}
				if size > smallest {
					c.wholeRecords(t)
				}
				output, err := c.command(t).CombinedOutput()
				if err == nil {
					expectSame(t, c.wholeRecords(t), want)
					break
				}
				if !strings.Contains(string(output), "disk") {
					t.Fatalf("with %d bytes: %v: %s", size, err, output)
				}
				halfWay = c.expectRecovery(t, want) || halfWay
			}
			if !halfWay {
				t.Error("no write failed in the middle of an ingest")
			}
		})
	}
}

func TestASecondIngestAtTheSameTimeIsRefused(t *testing.T) {
	r := newRig(t)
	output, err := child{database: r.env.Store.Files()[0], source: r.write("a",
		dailyRDB(siteA, "2020-06-01|17|A"))}.command(t).CombinedOutput()
	if err == nil || !strings.Contains(string(output), store.ErrBusy.Error()) {
		t.Errorf("%v: %s", err, output)
	}
	r.expect(`SELECT * FROM daily_values`)
}
