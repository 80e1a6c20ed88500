package feed_test

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

const site gauge.SiteID = "01234500"

type dayCount int

func (*dayCount) Site(gauge.Site) error        { return nil }
func (*dayCount) Peaks(gauge.PeakBatch) error  { return nil }
func (*dayCount) Skip(gauge.SkippedRows) error { return nil }
func (n *dayCount) Daily(b gauge.DailyBatch) error {
	*n += dayCount(len(b.Values))
	return nil
}

// serve returns a server with three days, and settings for it.
func serve(t *testing.T) (*usgstest.Server, feed.Settings) {
	server, settings := usgstest.New(t), feed.DefaultSettings()
	server.SetDaily(site, gauge.DailyValue{Day: 1}, gauge.DailyValue{Day: 2}, gauge.DailyValue{Day: 3})
	settings.URL, settings.Backoff, settings.Key = server.URL, 0, "test-key"
	return server, settings
}

func pull(ctx context.Context, settings feed.Settings, sites ...gauge.SiteID) (days dayCount, err error) {
	client, err := feed.New(settings, slog.New(slog.DiscardHandler))
	if err != nil {
		return 0, err
	}
	defer client.Close()
	_, err = client.Pull(ctx, remote.Query{Part: remote.Daily, Sites: sites}, &days)
	return days, err
}

func answer(status int, body string, header ...string) usgstest.Fault {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		w.WriteHeader(status)
		fmt.Fprint(w, body)
		return true
	}
}

func hang(_ http.ResponseWriter, r *http.Request) bool {
	<-r.Context().Done()
	return true
}

func TestPassingFaultsAreRetriedWithoutRepeatingRows(t *testing.T) {
	for name, fault := range map[string]usgstest.Fault{
		"503":          usgstest.Fail(http.StatusServiceUnavailable),
		"429":          usgstest.Fail(http.StatusTooManyRequests),
		"empty":        answer(http.StatusOK, ""),
		"HTML":         answer(http.StatusOK, "<html>Back soon</html>"),
		"broken off":   answer(http.StatusOK, `{"features": [{}`, "Content-Length", "5000"),
		"hung up":      func(http.ResponseWriter, *http.Request) bool { panic(http.ErrAbortHandler) },
		"never answer": hang,
	} {
		server, settings := serve(t)
		if settings.PageSize = 2; name == "never answer" {
			settings.Timeout, settings.Retries = 0.3, 10
		}
		server.SetFault(fault.Times(2).When(func(r *http.Request) bool { return r.URL.Query().Has("cursor") }))
		if days, err := pull(t.Context(), settings, site); err != nil || days != 3 || len(server.TakeRequests()) < 4 {
			t.Errorf("%s: %d days, %v", name, days, err)
		}
	}
}

func TestLastingFaultsAreNamedAndNotRetriedInVain(t *testing.T) {
	bomb := func(w http.ResponseWriter, _ *http.Request) bool {
		w.Header().Set("Content-Encoding", "gzip")
		packed := gzip.NewWriter(w)
		fmt.Fprint(packed, strings.Repeat(" ", 2<<20))
		return packed.Close() == nil
	}
	tomorrow := time.Now().Add(24 * time.Hour).UTC().Format(http.TimeFormat)
	for _, c := range []struct {
		fault    usgstest.Fault
		says     string
		requests int
		stops    bool
	}{
		{answer(400, `{"code": "InvalidQuery", "description": "Bad filter"}`), "Bad filter", 1, false},
		{answer(404, `{"code": "NotFound"}`), "the address of the API", 1, true},
		{answer(403, `{"error": {"code": "API_KEY_INVALID", "message": "not test-key"}}`), "not [hidden]", 1, true},
		{answer(429, "", "Retry-After", "3600"), "max_wait_seconds", 1, true},
		{answer(503, "", "Retry-After", tomorrow), "max_wait_seconds", 1, true},
		{answer(429, "", "X-RateLimit-Remaining", "0"), "max_wait_seconds", 1, true},
		{answer(500, ""), "500 Internal Server Error", 5, false},
		{answer(200, `{"status": "fine"}`), "cannot be read", 1, false},
		{answer(200, "", "Content-Length", "9000000"), "max_reply_mb", 1, false},
		{bomb, "max_reply_mb", 1, false},
	} {
		server, settings := serve(t)
		settings.MaxReplyMB = 1
		server.SetFault(c.fault)
		_, err := pull(t.Context(), settings, site)
		if requests := len(server.TakeRequests()); !strings.Contains(fmt.Sprint(err), c.says) ||
			requests != c.requests || errors.Is(err, remote.ErrStopped) != c.stops {
			t.Errorf("after %d requests: %v; want %+v", requests, err, c)
		}
	}
}

func TestPausesGrowAndObeyRetryAfter(t *testing.T) {
	server, settings := serve(t)
	settings.Backoff = 0.02
	for least, fault := range map[time.Duration]usgstest.Fault{
		time.Second:                             answer(429, "", "Retry-After", "1").Times(1),
		(20 + 40 + 80 + 160) * time.Millisecond: usgstest.Fail(502).Times(4),
	} {
		server.SetFault(fault)
		start := time.Now()
		if _, err := pull(t.Context(), settings, site); err != nil || time.Since(start) < least {
			t.Errorf("%v after %v, want success after at least %v", err, time.Since(start), least)
		}
	}
}

func TestAPauseEndsWithTheContext(t *testing.T) {
	server, settings := serve(t)
	server.SetFault(answer(429, "", "Retry-After", "200"))
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := pull(ctx, settings, site); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}

func TestAServiceThatIsDownStopsThePull(t *testing.T) {
	_, settings := serve(t)
	closed := httptest.NewServer(http.NotFoundHandler())
	closed.Close()
	settings.URL = closed.URL
	if _, err := pull(t.Context(), settings, site); !errors.Is(err, remote.ErrStopped) {
		t.Error(err)
	}
}

func TestTheKeyGoesToTheConfiguredHostOnly(t *testing.T) {
	server, settings := serve(t)
	other, _ := serve(t)
	server.SetFault(func(w http.ResponseWriter, r *http.Request) bool {
		http.Redirect(w, r, other.URL+r.URL.RequestURI(), http.StatusTemporaryRedirect)
		return true
	})
	if days, err := pull(t.Context(), settings, site); err != nil || days != 3 {
		t.Errorf("through a redirect: %d days, %v", days, err)
	}
	if own := server.TakeRequests(); own[0].Header.Get("X-Api-Key") != "test-key" ||
		strings.Contains(own[0].URL.String(), "test-key") {
		t.Errorf("the configured host got %v %v", own[0].URL, own[0].Header)
	}

	// The other host's first page links on to itself.
	settings.PageSize = 2
	if _, err := pull(t.Context(), settings, site); !strings.Contains(fmt.Sprint(err), "another host") {
		t.Errorf("through a next link: %v", err)
	}
	requests := other.TakeRequests()
	if len(requests) != 2 {
		t.Errorf("the other host got %d requests, want the two redirected", len(requests))
	}
	for _, r := range requests {
		if strings.Contains(fmt.Sprint(r.URL, r.Header), "test-key") {
			t.Errorf("the other host got %v %v", r.URL, r.Header)
		}
	}
}

func TestTheWholeCountryCannotBeAskedFor(t *testing.T) {
	server, settings := serve(t)
	client, err := feed.New(settings, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	_, findErr := client.Find(t.Context(), feed.Area{})
	if _, pullErr := pull(t.Context(), settings); findErr == nil || pullErr == nil || len(server.TakeRequests()) > 0 {
		t.Errorf("find: %v; pull: %v", findErr, pullErr)
	}
}

func TestAddresses(t *testing.T) {
	for _, c := range []struct {
		service feed.Service
		url     string
		part    remote.Part
		site    gauge.SiteID
		want    string
	}{
		{feed.OGC, "", remote.Daily, site,
			"https://api.waterdata.usgs.gov/ogcapi/v1/collections/daily/items?f=json" +
				"&monitoring_location_id=USGS-01234500" +
				"&parameter_code=00060&skipGeometry=true&statistic_id=00003"},
		{feed.OGC, "http://mirror.test/v2/collections/", remote.Description, "MD007-123",
			"http://mirror.test/v2/collections/monitoring-locations/items?f=json&id=MD007-123"},
		{feed.Legacy, "", remote.Peaks, site,
			"https://nwis.waterdata.usgs.gov/nwis/peak?agency_cd=USGS&format=rdb&site_no=01234500"},
		{feed.Legacy, "", remote.Description, site,
			"https://waterservices.usgs.gov/nwis/site/?format=rdb&siteOutput=expanded&sites=01234500"},
	} {
		settings := feed.DefaultSettings()
		settings.Service, settings.URL = c.service, c.url
		client, err := feed.New(settings, slog.New(slog.DiscardHandler))
		if err != nil {
			t.Fatal(err)
		}
		if got := client.Address(c.part, c.site); got != c.want { // which sends nothing
			t.Errorf(" got %s\nwant %s", got, c.want)
		}
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	for key, spoil := range map[string]func(*feed.Settings){
		"sites":           func(s *feed.Settings) { s.Sites = []gauge.SiteID{"4208000"} },
		"states":          func(s *feed.Settings) { s.States = []string{""} },
		"counties":        func(s *feed.Settings) { s.Counties = []string{"6019"} },
		"hucs":            func(s *feed.Settings) { s.HUCs = []string{"411"} },
		"bbox":            func(s *feed.Settings) { s.Box = []float64{40, -84, 42} },
		"service":         func(s *feed.Settings) { s.Service = "nwis" },
		"url":             func(s *feed.Settings) { s.URL = "http://mirror.test/?api_key=secret" },
		"page_size":       func(s *feed.Settings) { s.PageSize = 50_001 },
		"reconcile_days":  func(s *feed.Settings) { s.ReconcileDays = 0 },
		"timeout_seconds": func(s *feed.Settings) { s.Timeout = 0 },
	} {
		settings := feed.DefaultSettings()
		spoil(&settings)
		if text := fmt.Sprint(settings.Validate()); !strings.HasPrefix(text, key) || strings.Contains(text, "secret") {
			t.Errorf("%s: %s", key, text)
		}
	}
}
