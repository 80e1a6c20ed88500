package monitor_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

func analysed(t *testing.T) *analysistest.Network {
	n := analysistest.New(t, 1)
	n.Settings.Estimates.Methods = []method.Name{"ams-gev-lmom"}
	n.Analyse(analysis.Request{})
	return n
}

func failJob(t *testing.T, n *analysistest.Network) {
	t.Helper()
	if _, err := job.Do(t.Context(), n.Env, "analyze", func(context.Context, job.Env) (analysis.Summary, error) {
		return analysis.Summary{}, errors.New("the disk is full")
	}); err == nil {
		t.Fatal("the job did not fail")
	}
}

func TestHealthAndMetrics(t *testing.T) {
	n, settings, mux := analysed(t), monitor.DefaultSettings(), http.NewServeMux()
	monitor.Routes(mux, func(ctx context.Context) (monitor.Status, error) {
		return monitor.Check(ctx, n.Store, settings, n.Clock())
	})
	expect := func(path string, code int, text string) {
		t.Helper()
		reply := httptest.NewRecorder()
		if mux.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil)); reply.Code != code ||
			!strings.Contains(reply.Body.String(), text) {
			t.Errorf("%s: %d %s\nwant %d with %s", path, reply.Code, reply.Body, code, text)
		}
	}
	expect("/healthz", 200, "ok")
	expect("/metrics", 200, "freshet_stale_gauges 0")
	if err := n.Store.Write(t.Context(), func(tx *store.Tx) error {
		return tx.SetProblems(t.Context(), 1, "a.csv", "", store.Problem{Severity: store.Error, Message: "line 3"})
	}); err != nil {
		t.Fatal(err)
	}
	expect("/healthz", 200, "degraded")
	n.Today += 8
	expect("/metrics", 200, "freshet_stale_gauges 1")
	settings.OverdueHours = 48
	expect("/healthz", 503, "failing")
	settings.OverdueHours = 0
	failJob(t, n)
	expect("/healthz", 503, "failing")
	expect("/metrics", 200, `freshet_last_run_status{stage="analyze",status="failed"} 1`)
}

func TestAnAlertIsRetriedToldOnceAndNeverShowsTheAddress(t *testing.T) {
	monitor.RetryAtOnce(t)
	var (
		log      bytes.Buffer
		failures int
		kinds    = make(chan string, 100)
	)
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body struct{ Alerts []monitor.Alert }
		if failures--; failures >= 0 || json.NewDecoder(r.Body).Decode(&body) != nil {
			w.WriteHeader(http.StatusBadGateway)
		}
		for _, alert := range body.Alerts {
			kinds <- alert.Kind
		}
	}))
	defer hook.Close()
	n, settings := analysed(t), monitor.DefaultSettings()
	n.Log, settings.WebhookURL, settings.RareAEP = slog.New(slog.NewTextHandler(&log, nil)), hook.URL+"/s3cret", 0.002
	expect := func(when, want string) {
		t.Helper()
		if err := monitor.Notify(t.Context(), n.Env, settings); err != nil {
			t.Fatal(err)
		}
		var got []string
		for len(kinds) > 0 {
			got = append(got, <-kinds)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: told %q, want %q", when, got, want)
		}
	}
	night := func(flow float64) {
		n.Gauges[0].Days[n.Today-n.Gauges[0].Days[0].Day].Value = flow
		n.Today++
		n.Ingest()
		n.Analyse(analysis.Request{})
	}
	expect("a quiet night", "")

	n.Gauges[0].Peaks[2].Value *= 20
	night(1e6)
	failures = 99
	expect("the webhook is down", "")
	n.Expect(`SELECT severity, message FROM problems WHERE source = 'webhook'`,
		"warning|alerts are waiting to be sent: the webhook answered with status 502")
	failures = 2
	expect("it recovers on the third try", "change flood")
	n.Expect(`SELECT * FROM problems WHERE source = 'webhook'`)
	night(2e6)
	expect("the same flood goes on", "")

	failJob(t, n)
	expect("a job fails", "failure")
	failJob(t, n)
	expect("it fails again", "")
	night(1)
	expect("it is mended", "")
	failJob(t, n)
	hook.Close()
	expect("nothing listens", "")
	if told := log.String() + strings.Join(n.Rows(`SELECT message FROM problem`),
		""); !strings.Contains(told, "refused") || strings.Contains(told, "s3cret") {
		t.Errorf("log and problems: %s", told)
	}
}
