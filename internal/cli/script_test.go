package cli_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/pgtest"
)

type testKey struct{}

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"freshet":        func() { os.Exit(cli.Main(os.Args[1:])) },
		"freshet-killed": runUntilKilled,
	})
}

// TestScripts runs the program as a user would. Beside testscript's own
// commands there are `exits CODE freshet ...`, `postgres VARIABLE` for the URL of a
// new database, and `analyst VARIABLE OTHER` for that of the manual's role in it. `running FILE`
// writes two sites' peaks for 18 water years, of which the last is not over.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Values[testKey{}] = env.T()
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"postgres": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Setenv(args[0], pgtest.Start(ts.Value(testKey{}).(testing.TB)).NewDatabase())
				ts.Setenv("PASSWORD", pgtest.Password)
			},
			"analyst": func(ts *testscript.TestScript, _ bool, args []string) {
				page, err := os.ReadFile("../../docs/reference/topics/postgresql.md")
				ts.Check(err)
				grants := regexp.MustCompile("(?s)```sql\n(CREATE ROLE analyst.*?)```").FindSubmatch(page)[1]
				pgtest.Exec(ts.Value(testKey{}).(testing.TB), ts.Getenv(args[0]),
					string(grants)+"ALTER ROLE analyst PASSWORD '"+pgtest.Password+"'")
				ts.Setenv(args[1], strings.Replace(ts.Getenv(args[0]), "//freshet:", "//analyst:", 1))
			},
			"running": func(ts *testscript.TestScript, _ bool, args []string) {
				text := []byte("site_id,peak_dt,peak_va\n")
				for i := range 18 {
					day := gauge.October.Start(gauge.October.Year(gauge.DayOf(time.Now())) - gauge.WaterYear(i))
					text = fmt.Appendf(text, "a,%s,%d\nb,%[1]s,%[3]d\n", day, 100+i*i, 300+i*i*i)
				}
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), text, 0o600))
			},
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				code, err := 0, ts.Exec(args[1], args[2:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); ok {
					code, err = exit.ExitCode(), nil
				}
				if err != nil || strconv.Itoa(code) != args[0] {
					ts.Fatalf("exit code %d, want %s (%v)", code, args[0], err)
				}
			},
		},
	})
}
