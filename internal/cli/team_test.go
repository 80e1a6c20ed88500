package cli_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// need skips a test that lacks a program, or fails it in CI.
func need(tb testing.TB, programs ...string) {
	tb.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") != "" {
			tb.Fatal("CI needs " + program)
		} else if err != nil {
			tb.Skip("skipped: " + program + " is not installed")
		}
	}
}

// The users of a shared machine, who need no accounts.
const root, operator, analyst = 0, 61001, 61002

// machine is a folder of the operator's, in which real Unix users run shell commands.
type machine struct {
	*testing.T
	dir string
}

func newMachine(t *testing.T) machine {
	if os.Geteuid() != 0 {
		t.Skip("skipped: only root can become other users")
	}
	need(t, "setpriv", "sqlite3")
	dir, err := os.MkdirTemp("", "freshet-team-") //nolint:usetesting // other users must be able to enter it
	self, selfErr := os.Executable()
	if err = errors.Join(err, selfErr); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	m := machine{t, dir}
	m.run(root, 0, fmt.Sprintf(`cd %s; chmod 755 .; install -m 755 %q freshet; mkdir -m 777 out; install -d -o %d data`,
		dir, self, operator))
	m.run(operator, 0, `cd data; printf 'site_id,peak_dt,peak_va\nsynthetic,2001-03-04,120\n' > a.csv`)
	m.run(operator, 0, `cd data; freshet ingest a.csv`)
	return m
}

func (m machine) run(user, code int, script string, phrases ...string) {
	m.Helper()
	command := exec.CommandContext(m.Context(), "setpriv", fmt.Sprint("--reuid=", user), fmt.Sprint("--regid=", user),
		"--clear-groups", "sh", "-ec", "umask 022; "+script)
	command.Dir, command.Env = m.dir, []string{"PATH=" + m.dir + string(filepath.ListSeparator) + os.Getenv("PATH")}
	output, _ := command.CombinedOutput()
	if got := command.ProcessState.ExitCode(); got != code {
		m.Fatalf("user %d: %s: exit code %d, want %d\n%s", user, script, got, code, output)
	}
	for _, phrase := range phrases {
		if !strings.Contains(string(output), phrase) {
			m.Errorf("user %d: %s: no %q in\n%s", user, script, phrase, output)
		}
	}
}

const (
	freshetReads = `cd data; freshet sql 'SELECT value FROM annual_peaks'; freshet status; freshet export sites
		freshet backup --overwrite ../out/copy.db`
	otherReads = `sqlite3 -readonly data/freshet.db 'SELECT value FROM annual_peaks'`
	night      = `cd data; freshet ingest --full a.csv; freshet status`
)

func TestASecondUserReadsAndLeavesNothingThatStopsTheJobs(t *testing.T) {
	m := newMachine(t)
	for _, mode := range []string{"755", "777"} {
		m.run(root, 0, "chmod "+mode+" data")
		m.run(analyst, 0, otherReads, "120")
		m.run(analyst, 0, freshetReads, "120")
		m.run(operator, 0, night)
		m.run(analyst, 1, night, "may not write", "freshet.db, which belongs to user 61001")
		m.run(operator, 0, `rm data/freshet.db-wal data/freshet.db-shm data/freshet.db.lock`) // as when it is copied
		m.run(analyst, 0, freshetReads, "120")
		m.run(operator, 0, night)
	}

	m.run(operator, 0, `rm data/freshet.db-wal data/freshet.db-shm`)
	m.run(analyst, 0, otherReads)
	m.run(operator, 1, `cd data; freshet status`, "freshet.db-shm belongs to user 61002")
	m.run(operator, 1, night, "freshet.db-wal, which belongs to user 61002")
	m.run(root, 0, `chown 61001 data/freshet.db-*`)
	m.run(operator, 1, `cd data; freshet status`, "ingest could not start")
	m.run(operator, 0, night)
}

func TestRootRestoresAndRunsJobsWithoutTakingTheFiles(t *testing.T) {
	m := newMachine(t)
	m.run(operator, 0, `cd data; chmod 640 freshet.db; freshet backup ../out/b.db; stat -c %a ../out/b.db`, "640")
	m.run(root, 0, `cd data; rm *.lock; freshet restore ../out/b.db; stat -c '%u %a %n' freshet.db*`,
		"61001 640 freshet.db\n", "61001 640 freshet.db-wal\n", "61001 640 freshet.db.lock\n")
	m.run(operator, 0, `sqlite3 -readonly data/freshet.db 'PRAGMA journal_mode'`, "wal")
	m.run(root, 0, night)
	m.run(operator, 0, night)
	m.run(root, 0, `cd data; rm freshet.db*; freshet restore ../out/b.db`)
	m.run(operator, 0, night)
}
