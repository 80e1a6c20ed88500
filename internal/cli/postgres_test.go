package cli_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/pgtest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

const (
	fewSimulations = `
[at_site]
interval_simulations = 199
check_simulations = 99
plotting_position = "gringorten"
[regional]
simulations = 200
accuracy_runs = 100
[report]
formats = ["html"]
`
	everyPart = fewSimulations + `
[forming]
sites_per_region = 6
smallest_region = 3
[low_flows]
enabled = true
[volumes]
enabled = true
[extension]
enabled = true
[mixture]
enabled = true
[[mixture.populations]]
name = "snowmelt"
months = [2, 3, 4]
`
)

// startWorker returns when the worker is ready for tasks.
func (in installation) startWorker(args ...string) *exec.Cmd {
	in.Helper()
	log, err := os.CreateTemp(in.TempDir(), "worker")
	if err != nil {
		in.Fatal(err)
	}
	worker := exec.Command("freshet", append([]string{"worker", "--db", in.database, "--workers", "1"}, args...)...)
	worker.Dir, worker.Stdout, worker.Stderr = in.TempDir(), log, log
	if err := worker.Start(); err != nil {
		in.Fatal(err)
	}
	logged := func() string { text, _ := os.ReadFile(log.Name()); return string(text) }
	in.Cleanup(func() {
		if worker.ProcessState == nil {
			if err := errors.Join(worker.Process.Signal(syscall.SIGTERM), worker.Wait()); err != nil {
				in.Errorf("stopping a worker: %v", err)
			}
		}
		if log.Close(); strings.Contains(logged(), pgtest.Password) || in.Failed() {
			in.Errorf("a worker's log:\n%s", logged())
		}
	})
	in.await("a worker to start", func() bool { return strings.Contains(logged(), "waiting for tasks") })
	return worker
}

func (in installation) await(what string, done func() bool) {
	in.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			in.Fatalf("gave up waiting for %s", what)
		}
	}
}

func syntheticRecords(t *testing.T, gauges int, first gauge.WaterYear) string {
	t.Helper()
	dir, network := t.TempDir(), demo.Showcase(today-1)
	network.Gauges, network.First = gauges, gauge.October.Start(first)
	err := network.WriteSites(dir)
	for i := range gauges {
		err = errors.Join(err, network.Gauge(i).Write(dir))
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestSQLitePostgreSQLAndWorkersAgree(t *testing.T) {
	t.Parallel()
	server := pgtest.Start(t)
	t.Run("synthetic", func(t *testing.T) { expectEnginesAgree(t, server, everyPart, syntheticRecords(t, 14, 1990)) })
	t.Run("Lake Erie and Michigan", func(t *testing.T) {
		expectEnginesAgree(t, server, fewSimulations, sharedtest.Path(t, "data", "lake-erie", "daily"),
			sharedtest.Path(t, "data", "michigan", "peaks"))
	})
}

func expectEnginesAgree(t *testing.T, server *pgtest.Server, configuration string, records ...string) {
	file := install(t, configuration)
	alone, shared := installOn(t, server.NewDatabase(), configuration),
		installOn(t, server.NewDatabase(), "distributed = true\n"+configuration)
	for _, in := range []installation{file, alone, shared} {
		in.run(append([]string{"ingest"}, records...)...)
	}
	for range 3 {
		shared.startWorker()
	}
	for _, in := range []installation{file, alone, shared} {
		if _, output := in.execute("analyze"); strings.Contains(output, "undone") {
			t.Errorf("the workers did not do it all:\n%s", output)
		}
	}
	jobtest.Expect(t, shared.open(),
		`SELECT COUNT(DISTINCT attempted_by), COUNT(*) FILTER (WHERE state = 'discarded') FROM river_job`, "3|0")
	jobtest.ExpectSameViews(t, alone.open(), file.open())
	jobtest.ExpectSameViews(t, shared.open(), file.open())

	file.run("report")
	shared.run("report")
	pages := os.DirFS(filepath.Join(file.dir, "reports"))
	names, _ := fs.Glob(pages, "*/*.html")
	for _, name := range append(names, "index.html") {
		want, _ := fs.ReadFile(pages, name)
		if got, err := os.ReadFile(filepath.Join(shared.dir, "reports", name)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s differs between the engines (%v)", name, err)
		}
	}
}

// holdWrites stops every task at its last statement, until released.
func (in installation) holdWrites() (awaitTask, release func()) {
	conn, err := pgx.Connect(in.Context(), in.database)
	if err == nil {
		_, err = conn.Exec(in.Context(), `BEGIN; LOCK TABLE stamp IN SHARE MODE`)
	}
	if err != nil {
		in.Fatal(err)
	}
	db := in.open()
	return func() {
		in.await("a task to be half written", func() bool {
			return len(jobtest.Rows(in, db, `SELECT 1 FROM pg_locks
				WHERE NOT granted AND relation = CAST('stamp' AS regclass)`)) > 0
		})
	}, func() { conn.Close(in.Context()) }
}

func TestAKilledWorkerOrServerLosesAndDoublesNothing(t *testing.T) {
	t.Parallel()
	for name, mishap := range map[string]func(*pgtest.Server, installation, *exec.Cmd){
		"worker": func(_ *pgtest.Server, in installation, worker *exec.Cmd) {
			if err := worker.Process.Kill(); err != nil || worker.Wait() == nil {
				in.Errorf("the worker was not killed: %v", err)
			}
			in.startWorker("--task-timeout", "10s")
		},
		"server": func(server *pgtest.Server, _ installation, _ *exec.Cmd) { server.Crash() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, records := pgtest.Start(t), syntheticRecords(t, 5, 1990)
			file, shared := install(t, fewSimulations), installOn(t, server.NewDatabase(), fewSimulations)
			file.run("ingest", records)
			file.run("analyze")
			shared.run("ingest", records)

			awaitTask, release := shared.holdWrites()
			worker, output := shared.startWorker("--task-timeout", "10s"), make(chan string, 1)
			go func() {
				_, log := shared.execute("analyze", "--distributed")
				output <- log
			}()
			awaitTask()
			mishap(server, shared, worker)
			release()
			if text := <-output; strings.Contains(text, "undone") {
				t.Errorf("the workers did not do it all:\n%s", text)
			}
			jobtest.Expect(t, shared.open(), `SELECT MAX(attempt) > 1 FROM river_job`, "1")
			jobtest.ExpectSameViews(t, shared.open(), file.open())
		})
	}
}
