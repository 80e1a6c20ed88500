package cli_test

import (
	"bytes"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/testkit/nationtest"
)

// abroad starts the nations' services with synthetic gauges, in an empty folder. It returns
// the flags that point every feed at them.
func abroad(t *testing.T, ids ...gauge.SiteID) (flags []string) {
	server := nationtest.New(t, time.Now)
	network := demo.Network{
		Gauges: len(ids), First: gauge.October.Start(2005), Through: gauge.October.Start(2020), Complete: true,
	}
	for i, id := range ids {
		g := network.Gauge(i)
		g.ID, g.Position = id, &gauge.Position{Latitude: 52 + float64(i)/10, Longitude: -1}
		g.Descriptors = []gauge.Descriptor{
			{Name: "saar-1961-1990", Value: 900 + 50*float64(i)}, {Name: "farl", Value: 1},
			{Name: "bfihost", Value: 0.5}, {Name: "urbext-2000"}, {Name: "ihdtm-catchment-area", Value: 100},
		}
		server.Set(nationtest.Station{Site: g.Site, Means: g.Days, Maxima: g.Days, Peaks: g.Peaks})
	}
	t.Chdir(t.TempDir())
	for _, name := range []string{"usgs", "canada", "uk", "france", "australia"} {
		flags = append(flags, "--"+name+"-url", server.URL)
	}
	return flags
}

func says(t *testing.T, want string, args ...string) {
	t.Helper()
	var out bytes.Buffer
	if code := cli.Run(t.Context(), args, &out, &out); code != 0 || !strings.Contains(out.String(), want) {
		t.Fatalf("freshet %v: exit %d, and no %q in\n%s", args, code, want, &out)
	}
}

func put(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestFromEachNationsServiceToAReport(t *testing.T) {
	terms := map[string]string{"canada": "1% (100-year)", "uk": "(QMED)", "france": "1% (100-year)",
		"australia": "1 in 100 AEP"}
	for id, section := range map[gauge.SiteID]string{
		"ca:09ZZ001": "canada", "uk:99001": "uk", "fr:Z999001001": "france", "au:999001": "australia",
	} {
		t.Run(section, func(t *testing.T) {
			flags := abroad(t, id)
			put(t, "freshet.toml", fmt.Sprintf("[%s]\nurl = %q\npause_seconds = 0\n[report]\nformats = [\"html\"]\n",
				section, flags[1]))
			says(t, "", append([]string{"run", "--site", strings.ToUpper(string(id))}, flags...)...)
			says(t, "2 m3/s", "sql", `SELECT COUNT(*) || ' ' || MIN(unit) FROM design_floods WHERE aep = 0.01`)
			pages, _ := filepath.Glob("reports/sites/*.html")
			if len(pages) != 1 {
				t.Fatalf("pages %v", pages)
			}
			page, _ := os.ReadFile(pages[0])
			for _, want := range []string{terms[section], id.Nation().Credit()} {
				if !strings.Contains(html.UnescapeString(string(page)), want) {
					t.Errorf("the page lacks %q", want)
				}
			}
		})
	}
}

func TestABritishNetworkIsPooledOnDescriptorsAndGivesDonors(t *testing.T) {
	flags := abroad(t, "uk:99001", "uk:99002", "uk:99003", "uk:99004", "uk:99005", "uk:98001")
	says(t, "wrote", "init", "--country", "britain", "--province", "99")
	text, err := os.ReadFile("freshet.toml")
	if err != nil {
		t.Fatal(err)
	}
	put(t, "freshet.toml",
		strings.Replace(string(text), `#url = ""`, fmt.Sprintf("url = %q\npause_seconds = 0", flags[1]), 1))
	says(t, "", append([]string{"ingest"}, flags...)...)
	says(t, "", "analyze")
	says(t, "5 pooled", "sql", `SELECT COUNT(*) || ' pooled' FROM quantiles
		WHERE method = 'regional-ams-influence' AND basis = 'instantaneous' AND aep = 0.01`)

	put(t, "place.csv",
		"site_id,latitude,longitude,area,saar,farl,bfihost,urbext2000\nFord,52.21,-1,100,1000,1,0.5,0\n")
	says(t, "29.7 as rural", "qmed", "place.csv")
	says(t, "the donor uk:99003", "qmed", "place.csv")
	says(t, "the donor uk:99001", "qmed", "place.csv", "--donor", "99001")
}
