package cli_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/cli"
)

// exits runs a command that need not succeed, and returns all that it printed.
func (in installation) exits(code int, args ...string) string {
	in.Helper()
	var output bytes.Buffer
	args = append(args, "--db", in.database, "--config", filepath.Join(in.dir, "freshet.toml"))
	if got := cli.RunAt(in.Context(), today.Time, args, &output, &output); got != code {
		in.Fatalf("%s: exit code %d, want %d\n%s", args, got, code, &output)
	}
	return output.String()
}

func TestAFaultyConfigurationIsToldOnceAndStopsNoBackup(t *testing.T) {
	posts := make(chan string, 9)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		posts <- string(body)
	}))
	defer hook.Close()
	in := install(t, "")
	peaks := in.write("synthetic.csv", "site_id,peak_dt,peak_va\nA,2001-03-04,120\n")
	in.run("ingest", peaks)
	for _, fault := range []string{"stale_dais = 3", "stale_days = = 3"} {
		in.write("freshet.toml", "[monitor]\n"+fault+"\nwebhook_url = '"+hook.URL+"'\n")
		in.exits(2, "run", peaks)
		in.exits(2, "run", peaks)
		if len(posts) != 1 || !strings.Contains(<-posts, "run could not start") {
			t.Errorf("%s: not told exactly once", fault)
		}
		text := in.exits(0, "backup", "--overwrite") + in.exits(0, "status", "--metrics") + in.exits(2, "status")
		for _, want := range []string{
			"line 2", `freshet_health{state="failing"} 1`, `freshet_last_success_timestamp_seconds{stage="ingest"}`,
		} {
			if !strings.Contains(text, want) {
				t.Errorf("%s: no %q in\n%s", fault, want, text)
			}
		}
	}
	in.write("freshet.toml", "")
	in.exits(1, "status")
	for line := range strings.Lines(in.exits(3, "ingest", peaks, "gone.csv", "-q", "--log-format", "json")) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
	in.exits(3, "status")
}

func TestADamagedDatabaseFailsAndNamesRestore(t *testing.T) {
	in := install(t, "")
	in.run("ingest", syntheticRecords(t, 1, 2008))
	data, err := os.ReadFile(in.database)
	if err != nil {
		t.Fatal(err)
	}
	clear(data[len(data)-60_000:]) // daily values, which only the analysis reads
	in.write("freshet.db", string(data))
	if text := in.exits(1, "analyze"); !strings.Contains(text, "freshet restore") {
		t.Error(text)
	}
}

func TestBackupsAreKeptByCountAndKilledOnesCleared(t *testing.T) {
	in := install(t, "[backup]\nkeep = 2\n[schedule]\nbackup = '0 4 * * 7'\ntime_zone = 'UTC'")
	in.run("ingest", in.write("synthetic.csv", "site_id,peak_dt,peak_va\nA,2001-03-04,120\n"))
	stay := map[string]bool{
		"freshet-20260101-000000.db": false, "freshet-20260201-000000.db": true, "freshet-monday.db": true,
		"other-20250101-000000.db": true, "film.1.partial": true,
		"freshet.db.restoring.77.partial": false, "monday.78.partial": false, "monday.78.partial.lock": false,
	}
	for name := range stay {
		in.write(name, "")
	}
	if text := in.exits(0, "schedule", "--next"); !strings.Contains(text, "backup   Tue 2026-12-01") { // it was missed
		t.Error(text)
	}
	in.run("backup")
	for name, want := range stay {
		if _, err := os.Stat(filepath.Join(in.dir, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}

	in.write("freshet.toml", "[backup]\nfolder = 'copies'\n[schedule]\nbackup = '@every 1s'\n"+
		"ingest = ''\nanalyze = ''\nreport = ''")
	var scheduler sync.WaitGroup
	t.Cleanup(scheduler.Wait)
	scheduler.Go(func() {
		cli.Run(t.Context(), []string{"schedule", "--config", filepath.Join(in.dir, "freshet.toml")},
			io.Discard, io.Discard)
	})
	for range 600 {
		if made, _ := filepath.Glob(filepath.Join(in.dir, "copies", "freshet-*.db")); len(made) > 0 {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Error("the scheduler made no backup")
}
