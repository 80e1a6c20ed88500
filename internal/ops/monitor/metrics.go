package monitor

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/prometheus/common/expfmt"

	"github.com/freshet-hydro/freshet/internal/store"
)

// metrics returns the status as Prometheus gauges.
func (s Status) metrics() *prometheus.Registry {
	registry := prometheus.NewRegistry()
	gauges := func(name, help string, labels ...string) *prometheus.GaugeVec {
		vector := prometheus.NewGaugeVec(prometheus.GaugeOpts{Namespace: "freshet", Name: name, Help: help}, labels)
		registry.MustRegister(vector)
		return vector
	}
	health := gauges("health", "1 for the current state of health, 0 for the others.", "state")
	for _, state := range []Health{Healthy, Degraded, Failing} {
		health.WithLabelValues(string(state)).Set(0)
	}
	health.WithLabelValues(string(s.Health)).Set(1)
	gauges("sites", "Gauges that have a record.").WithLabelValues().Set(float64(s.Sites))
	gauges("stale_gauges", "Records whose daily values have stopped coming.").WithLabelValues().Set(
		float64(len(s.Stale)))
	problems := gauges("open_problems", "Open problems.", "severity")
	for _, severity := range []store.Severity{store.Error, store.Warning, store.Note} {
		problems.WithLabelValues(string(severity)).Set(float64(s.Count(severity)))
	}
	// Prometheus keeps the label "job" for itself.
	started := gauges("last_run_start_timestamp_seconds", "When the job last started.", "stage")
	took := gauges("last_run_duration_seconds", "How long the job's last run took, if it has finished.", "stage")
	ended := gauges("last_run_status", "1 for the status of the job's last run.", "stage", "status")
	for _, run := range s.Runs {
		started.WithLabelValues(run.Job).Set(float64(run.Started().Unix()))
		ended.WithLabelValues(run.Job, string(run.Status)).Set(1)
		if run.FinishedAt != nil {
			finished, _ := time.Parse(time.RFC3339, *run.FinishedAt) // written by the store
			took.WithLabelValues(run.Job).Set(finished.Sub(run.Started()).Seconds())
		}
	}
	succeeded := gauges("last_success_timestamp_seconds", "When the job last ran to its end.", "stage")
	for job, at := range s.Succeeded {
		succeeded.WithLabelValues(job).Set(float64(at.Unix()))
	}
	return registry
}

// WriteMetrics writes the status in Prometheus's text format.
func (s Status) WriteMetrics(out io.Writer) error {
	families, err := s.metrics().Gather()
	for _, family := range families {
		if err == nil {
			_, err = expfmt.MetricFamilyToText(out, family)
		}
	}
	return err
}

// Routes adds /metrics and /healthz, which ask check on every request.
func Routes(mux *http.ServeMux, check func(context.Context) (Status, error)) {
	route := func(pattern string, answer func(Status, http.ResponseWriter, *http.Request)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			status, err := check(r.Context())
			if err != nil {
				http.Error(w, "failing: the database cannot be read", http.StatusServiceUnavailable)
				return
			}
			answer(status, w, r)
		})
	}
	route("GET /metrics", func(status Status, w http.ResponseWriter, r *http.Request) {
		promhttp.HandlerFor(status.metrics(), promhttp.HandlerOpts{}).ServeHTTP(w, r)
	})
	route("GET /healthz", func(status Status, w http.ResponseWriter, _ *http.Request) {
		if status.Health == Failing {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		fmt.Fprintln(w, status.Health)
	})
}
