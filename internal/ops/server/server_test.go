package server_test

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/ops/server"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

type client struct {
	*testing.T
	address string
}

func (c client) ask(verb, host, path string) (int, string) {
	c.Helper()
	request, _ := http.NewRequestWithContext(c.Context(), verb, "http://"+c.address+path, nil)
	request.Host = host
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		c.Fatal(err)
	}
	defer reply.Body.Close()
	body, _ := io.ReadAll(reply.Body)
	return reply.StatusCode, string(body)
}

func get[T any](c client, path string) (value T) {
	c.Helper()
	if code, body := c.ask("GET", "", path); code != http.StatusOK || json.Unmarshal([]byte(body), &value) != nil {
		c.Fatalf("%s: %d %s", path, code, body)
	}
	return value
}

type page struct {
	Rows []struct {
		Site       string `json:"site_id"`
		AEP, Value float64
	}
	Next *string
}

// start serves three synthetic gauges on loopback.
func start(t *testing.T, database string, limit time.Duration) (client, *analysistest.Network) {
	n, dir := analysistest.NewAt(t, database, 3), t.TempDir()
	n.Settings.Estimates.Methods = []method.Name{"ams-gev-lmom"}
	n.Analyse(analysis.Request{})
	reports := filepath.Join(dir, "reports")
	if err := os.CopyFS(dir, fstest.MapFS{
		"reports/index.html":   {Data: []byte(`the network <template id="api"></template>`)},
		"reports/freshet.toml": {}, "outside.html": {},
	}); err != nil {
		t.Fatal(err)
	}
	handler, err := server.Site{Store: n.Store, Reports: reports, Log: n.Log, TimeLimit: limit,
		Status: func(ctx context.Context) (monitor.Status, error) {
			return monitor.Check(ctx, n.Store, monitor.DefaultSettings(), n.Clock())
		}}.Handler(t.Context())
	listener, listenErr := net.Listen("tcp", "127.0.0.1:0")
	if err != nil || listenErr != nil {
		t.Fatal(err, listenErr)
	}
	stopped := make(chan error)
	go func() { stopped <- server.Serve(t.Context(), listener, handler) }()
	t.Cleanup(func() {
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	return client{t, listener.Addr().String()}, n
}

func TestARequestEndsAtItsTimeLimit(t *testing.T) {
	c, _ := start(t, filepath.Join(t.TempDir(), "freshet.db"), time.Nanosecond)
	for range 6 { // more than work at once, so a turn that is not given back would show
		if code, body := c.ask("GET", "", "/api/v1/quantiles"); code != 503 || !strings.Contains(body, "fewer rows") {
			t.Errorf("%d %s", code, body)
		}
	}
}

func TestServer(t *testing.T) { jobtest.OnBothEngines(t, testServer) }

func testServer(t *testing.T, newDatabase func() string) {
	c, n := start(t, newDatabase(), 0)
	site := string(n.Gauges[1].ID)

	for _, want := range []struct {
		verb, host, path string
		code             int
		text             string
	}{
		{"GET", "", "/", 200, `the network <a href="/api/v1/">`},
		{"GET", "localhost:1", "/healthz", 200, "ok"},
		{"GET", "", "/freshet.toml", 404, ""},
		{"GET", "", "/%2e%2e/outside.html", 404, ""},
		{"GET", "elsewhere.example", "/", 421, ""},
		{"POST", "", "/api/v1/sites", 405, ""},
		{"GET", "", "/api/v1/design_flood", 404, "no such route; the nearest is design_floods"},
		{"GET", "", "/api/v1/", 200, `href="skipped_fits"`},
		{"GET", "", "/api/v1/sites?site=1", 400, "the nearest is s"},
		{"GET", "", "/api/v1/sites?format=xml", 400, "json or csv"},
		{"GET", "", "/api/v1/sites?format=csv&site_id=" + site, 200, "huc\n" + site + ","},
		{"GET", "", "/api/v1/sites?site_id=%00", 400, "must be text"},
		{"GET", "", "/api/v1/sites?site_id=00" + site, 200, `but there is \"` + site},
		{"GET", "", "/api/v1/sites?site_id=nowhere", 200, "there is no site"},
		{"GET", "", "/api/v1/sites?offset=3", 200, "past the last row"},
		{"GET", "", "/api/v1/low_flows", 200, "low_flows is empty"},
		{"GET", "", "/api/v1/quantiles?method=B17C", 400, "the nearest is b17c"},
		{"GET", "", "/api/v1/quantiles?method=ams-gev-lmom&method=gev", 400, "there is no method"},
		{"GET", "", "/api/v1/quantiles?method=b17c&site_id=" + site, 200,
			"no row with site_id " + site + " and method b17c"},
		{"GET", "", "/api/v1/quantiles?return_period=100", 200, `"aep":0.01`},
		{"GET", "", "/api/v1/annual_maxima?used=1", 200, `"used":1`},
		{"GET", "", "/api/v1/annual_maxima?date=01/05/2019", 400, "YYYY-MM-DD"},
		{"GET", "", "/api/v1/daily_values?date=2010-1-5&site_id=" + site, 200, `"date":"2010-01-05"`},
		{"GET", "", "/api/v1/sites?sql=SELECT+1", 400, "takes no parameter"},
		{"GET", "", "/api/v1/sites?limit=10001", 400, "limit"},
		{"GET", "", "/api/v1/quantiles?aep=rare", 400, "aep must be a number"},
		{"GET", "", "/api/v1/annual_maxima?water_year=2010.5", 400, "water_year must be a year"},
		{"GET", "", "/api/v1/annual_maxima?water_year=2010", 200, `"water_year":2010`},
		{"GET", "", "/api/v1/quantiles?basis=daily", 400, "basis must be one of"},
		{"GET", "", "/api/v1/daily_values", 400, "needs one site_id"},
		{"GET", "", "/api/v1/sites?site_id='+OR+1=1--", 200, `"rows":[]`},
	} {
		if code, body := c.ask(want.verb, want.host, want.path); code != want.code ||
			!strings.Contains(body, want.text) {
			t.Errorf("%s %s: %d %s", want.verb, want.path, code, body)
		}
	}

	if p := get[page](c, "/api/v1/design_floods?aep=0.01&basis=daily_mean&site_id="+
		site); len(p.Rows) != 1 || p.Rows[0].Site != site || p.Rows[0].AEP != 0.01 {
		t.Errorf("one design flood: %+v", p)
	}
	rows, pages := 0, 0
	for next := new("/api/v1/quantiles?limit=16"); next != nil; pages++ {
		p := get[page](c, *next)
		rows, next = rows+len(p.Rows), p.Next
	}
	if rows != 3*2*8 || pages != 3 {
		t.Errorf("%d rows in %d pages", rows, pages)
	}
	c.checkEveryView(n.Store, site)
}
