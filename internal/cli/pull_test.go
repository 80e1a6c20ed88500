package cli_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
)

func TestFromALoopbackUSGSToAReport(t *testing.T) {
	server := usgstest.New(t)
	g := demo.Network{
		Gauges: 1, First: gauge.October.Start(2005), Through: gauge.October.Start(2020), Complete: true,
	}.Gauge(0)
	g.ID = "01234500"
	server.SetSite(g.Site)
	server.SetDaily(g.ID, g.Days...)
	server.SetPeaks(g.ID, g.Peaks...)
	server.RequireKey("key-of-this-test")
	t.Setenv("API_USGS_PAT", "key-of-this-test")
	t.Setenv("FRESHET_USGS_API_KEY", "")
	t.Chdir(t.TempDir())
	freshet := func(want string, args ...string) {
		t.Helper()
		var out, log bytes.Buffer
		if code := cli.Run(t.Context(), args, &out, &log); code != 0 || !strings.Contains(out.String(), want) {
			t.Fatalf("%v: exit code %d, want %q in\n%s%s", args, code, want, &out, &log)
		}
	}

	freshet("would pull 01234500", "ingest", "--dry-run", "--site", "USGS-01234500", "--usgs-url", server.URL)
	freshet("1 USGS site (1 new, 0 failed)", "run", "--site", "USGS-01234500", "--usgs-url", server.URL)
	freshet("\ndaily_mean\ninstantaneous\n", "sql", "--format", "csv",
		"SELECT basis FROM design_floods WHERE aep = 0.01 ORDER BY 1")
	if page, err := os.ReadFile(filepath.Join("reports", "sites", "01234500.html")); err != nil ||
		!bytes.Contains(page, []byte(g.Name)) {
		t.Errorf("the site's page does not name it: %v", err)
	}
	if _, err := os.Stat(filepath.Join("reports", "sites", "01234500.pdf")); err != nil {
		t.Error(err)
	}
	// With no configuration, the gauges pulled before are the network.
	freshet(" 0 stored", "ingest", "--usgs-url", server.URL)
}
