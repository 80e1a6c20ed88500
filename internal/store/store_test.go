package store_test

import (
	"bytes"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/pgtest"
)

func mustOpen(t *testing.T, path string, units gauge.System) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), path, units)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

func execDirectly(t *testing.T, address, statement string) {
	t.Helper()
	if store.OnServer(address) {
		pgtest.Exec(t, address, statement)
		return
	}
	db, err := sql.Open("sqlite", address)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.ExecContext(t.Context(), statement); err != nil {
		t.Fatal(err)
	}
}

// TestBothEngines is the suite that SQLite and PostgreSQL share.
func TestBothEngines(t *testing.T) {
	jobtest.OnBothEngines(t, func(t *testing.T, newDatabase func() string) {
		for name, test := range map[string]func(t *testing.T, address string){
			"a newer release's database is refused":     testNewerRelease,
			"another program's database is refused":     testAnotherProgram,
			"units are fixed at creation":               testUnits,
			"one writer at a time":                      testOneWriter,
			"every view and column is described":        testDescriptions,
			"the public views have their columns":       testPublicColumns,
			"findings reach their views":                testFindings,
			"a user's query cannot write":               testQueryCannotWrite,
			"a problem is listed once and closes":       testProblems,
			"a number that is not finite is refused":    testNotFinite,
			"a failed write leaves nothing":             testFailedWrite,
			"a snapshot does not see a later write":     testSnapshot,
			"a copy has every row, and can be added to": testCopy,
		} {
			address := newDatabase()
			t.Run(name, func(t *testing.T) { test(t, address) })
		}
	})
}

func expectRefused(t *testing.T, address, want string) {
	t.Helper()
	before, _ := os.ReadFile(address)
	_, writeErr := store.Open(t.Context(), address, "")
	_, readErr := store.OpenReadOnly(t.Context(), address)
	for _, err := range []error{writeErr, readErr} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), pgtest.Password) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if after, _ := os.ReadFile(address); !bytes.Equal(before, after) {
		t.Error("the file changed")
	}
}

func testNewerRelease(t *testing.T, address string) {
	mustOpen(t, address, "").Close()
	execDirectly(t, address, `UPDATE schema_migrations SET version = 9999`)
	expectRefused(t, address, "newer release")
}

func testAnotherProgram(t *testing.T, address string) {
	execDirectly(t, address, `CREATE TABLE recipes (name TEXT)`)
	expectRefused(t, address, "not a freshet database")
}

func TestAFileThatIsNoDatabaseIsRefusedUntouched(t *testing.T) {
	path := filepath.Join(t.TempDir(), "freshet.db")
	if err := os.WriteFile(path, bytes.Repeat([]byte("year,value\n"), 500), 0o600); err != nil {
		t.Fatal(err)
	}
	expectRefused(t, path, "not a database")
}

func TestAFileMayHaveAnyNameAndIsInWALMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "odd name?#%20.db")
	db := mustOpen(t, path, "")
	if _, err := os.Stat(path); err != nil {
		t.Error(err)
	}
	jobtest.Expect(t, db, `PRAGMA journal_mode`, "wal")
	jobtest.Expect(t, db,
		`SELECT name FROM sqlite_schema WHERE type = 'view' EXCEPT SELECT view_name FROM data_dictionary`)
}

func testUnits(t *testing.T, address string) {
	mustOpen(t, address, gauge.SI).Close()
	if _, err := store.Open(t.Context(), address, gauge.US); !errors.Is(err, store.ErrOtherUnits) {
		t.Errorf("opening with other units: %v", err)
	}
	if units := mustOpen(t, address, "").Units(); units != gauge.SI {
		t.Errorf("units = %s", units)
	}
}

func testOneWriter(t *testing.T, address string) {
	writer := mustOpen(t, address, "")
	if _, err := writer.StartRun(t.Context(), "ingest", "test", time.Now()); err != nil {
		t.Fatal(err)
	}
	if _, err := store.Open(t.Context(), address, ""); !errors.Is(err, store.ErrBusy) {
		t.Errorf("second writer: %v", err)
	}
	reader, err := store.OpenReadOnly(t.Context(), address)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for _, want := range []store.RunStatus{store.Running, store.Died} {
		if runs, err := reader.LastRuns(t.Context()); err != nil || len(runs) != 1 || runs[0].Status != want {
			t.Errorf("runs = %+v, %v; want one that is %s", runs, err, want)
		}
		writer.Close()
	}
	jobtest.Expect(t, mustOpen(t, address, ""), `SELECT status FROM runs`, "died")
}

func testDescriptions(t *testing.T, address string) {
	db := mustOpen(t, address, "")
	jobtest.Expect(t, db, `SELECT view_name, column_name FROM data_dictionary WHERE description IS NULL`)
	jobtest.Expect(t, db, `SELECT view_name, column_name FROM description WHERE '' NOT IN (view_name, column_name)
		EXCEPT SELECT view_name, column_name FROM data_dictionary`)
}

type ignoredRows struct{}

func (ignoredRows) Header([]string) error { return nil }
func (ignoredRows) Row([]any) error       { return nil }

func testQueryCannotWrite(t *testing.T, address string) {
	db := mustOpen(t, address, "")
	other := filepath.Join(t.TempDir(), "other.db")
	for _, query := range []string{
		`DELETE FROM description`,
		`SELECT 1; DROP VIEW sites`,
		`PRAGMA query_only = 0; DELETE FROM description`,
		`WITH gone AS (DELETE FROM description RETURNING 1) SELECT * FROM gone`,
		`EXPLAIN ANALYZE DELETE FROM description`,
		`COMMIT; DELETE FROM description`,
		`COPY description TO '` + other + `'`,
		`ATTACH '` + other + `' AS other`,
		`PRAGMA query_only = 0; VACUUM INTO '` + other + `'`,
	} {
		if err := db.Query(t.Context(), ignoredRows{}, query); err == nil {
			t.Errorf("%s was allowed", query)
		}
	}
	if _, err := os.Stat(other); err == nil {
		t.Error("a query made a file")
	}
}

func testProblems(t *testing.T, address string) {
	db := mustOpen(t, address, "")
	set := func(run store.RunID, site gauge.SiteID, found ...store.Problem) {
		t.Helper()
		if err := db.Write(t.Context(), func(tx *store.Tx) error {
			return tx.SetProblems(t.Context(), run, "feed", site, found...)
		}); err != nil {
			t.Fatal(err)
		}
	}
	timeout := store.Problem{Severity: store.Error, Message: "timeout"}
	set(1, "A", timeout, timeout)
	set(1, "B", timeout)
	set(2, "A", timeout)
	set(2, "B")
	jobtest.Expect(t, db, `SELECT site_id, first_run_id, run_id FROM problems`, "A|1|2")
	jobtest.Expect(t, db, `SELECT site_id, run_id, closed_run_id FROM closed_problems`, "B|1|2")
	set(3, "")
	jobtest.Expect(t, db, `SELECT site_id FROM problems`)
}

func addProblem(t *testing.T, tx *store.Tx, site gauge.SiteID) error {
	return tx.SetProblems(t.Context(), 1, "feed", site, store.Problem{Severity: store.Error, Message: "timeout"})
}

func testFailedWrite(t *testing.T, address string) {
	db, failure := mustOpen(t, address, ""), errors.New("failed")
	if err := db.Write(t.Context(), func(tx *store.Tx) error {
		return errors.Join(addProblem(t, tx, "A"), failure)
	}); !errors.Is(err, failure) {
		t.Errorf("a failed write gave %v", err)
	}
	if err := db.Write(t.Context(), func(tx *store.Tx) error {
		if err := tx.Attempt(t.Context(), func() error {
			return errors.Join(addProblem(t, tx, "B"), failure)
		}); !errors.Is(err, failure) {
			t.Errorf("a failed attempt gave %v", err)
		}
		return addProblem(t, tx, "C")
	}); err != nil {
		t.Fatal(err)
	}
	jobtest.Expect(t, db, `SELECT site_id FROM problems`, "C")
}

func testSnapshot(t *testing.T, address string) {
	db := mustOpen(t, address, "")
	if err := db.Snapshot(t.Context(), func(snapshot store.Reader) error {
		before, beforeErr := snapshot.LatestRun(t.Context())
		_, writeErr := db.StartRun(t.Context(), "ingest", "test", time.Now())
		after, err := snapshot.LatestRun(t.Context())
		if now, _ := db.LatestRun(t.Context()); after != before || now == before {
			t.Errorf("the latest run is %d, and went from %d to %d in the snapshot", now, before, after)
		}
		return errors.Join(beforeErr, writeErr, err)
	}); err != nil {
		t.Fatal(err)
	}
}

// testCopy goes from a file with some history to the address, and back.
func testCopy(t *testing.T, address string) {
	first, last := filepath.Join(t.TempDir(), "first.db"), filepath.Join(t.TempDir(), "last.db")
	n := analysistest.NewAt(t, first, 5)
	n.Analyse(analysis.Request{})
	n.Gauges[0].Peaks[3].Value *= 2
	n.Ingest()
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT EXISTS (SELECT * FROM revisions), EXISTS (SELECT *
		FROM changes WHERE cause = 'revised data')`, "1|1")

	quiet := func(string, int64) {}
	for _, step := range [][2]string{{first, address}, {address, last}} {
		if copied, err := store.Copy(t.Context(), step[0], step[1], quiet); err != nil || copied.Rows < 5*14*365 {
			t.Fatal(copied, err)
		}
		db := mustOpen(t, step[1], "")
		jobtest.ExpectSameViews(t, db, n.Store)
		db.Close()
	}
	if _, err := store.Copy(t.Context(), first, address, quiet); err == nil ||
		!strings.Contains(err.Error(), "in use already") {
		t.Errorf("a second copy gave %v", err)
	}

	original, clock := n.Env, n.Clock
	copied := jobtest.EnvAt(t, address, time.Time{})
	copied.Clock = clock
	if n.Env = copied; n.Analyse(analysis.Request{}).Refitted > 0 {
		t.Error("the copy was not up to date")
	}
	n.Env = original
	n.Analyse(analysis.Request{})
	n.Today += 365
	for _, n.Env = range []job.Env{original, copied} {
		n.Ingest()
		n.Analyse(analysis.Request{})
	}
	jobtest.ExpectSameViews(t, copied.Store, original.Store)
}
