package cli_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/pgtest"
)

// today is where an installation's clock stands.
var today = gauge.NewDay(2026, time.December, 1)

// installation is a folder with a configuration, in which commands must succeed.
type installation struct {
	testing.TB
	dir, database string
}

func install(tb testing.TB, configuration string) installation {
	dir := tb.TempDir()
	in := installation{tb, dir, filepath.Join(dir, "freshet.db")}
	in.write("freshet.toml", configuration)
	return in
}

func installOn(tb testing.TB, database, configuration string) installation {
	in := install(tb, configuration)
	in.database = database
	return in
}

func (in installation) write(name, text string) string {
	in.Helper()
	path := filepath.Join(in.dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		in.Fatal(err)
	}
	return path
}

// execute returns what a command printed, which must not hold a password.
func (in installation) execute(args ...string) (results, log string) {
	in.Helper()
	var stdout, stderr bytes.Buffer
	args = append(args, "--db", in.database, "--config", filepath.Join(in.dir, "freshet.toml"))
	code := cli.RunAt(in.Context(), today.Time, args, &stdout, &stderr)
	if results, log = stdout.String(), stderr.String(); code != 0 || strings.Contains(results+log, pgtest.Password) {
		in.Errorf("%s: exit code %d\n%s%s", args, code, results, log)
	}
	return results, log
}

func (in installation) run(args ...string) string {
	in.Helper()
	results, _ := in.execute(append(args, "--quiet")...)
	if in.Failed() {
		in.FailNow()
	}
	return results
}

func (in installation) open() *store.Store { return openForReading(in, in.database) }
