// Package analysistest gives tests a small synthetic network, loaded and analysed.
package analysistest

import (
	"context"
	"errors"
	"path/filepath"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

// Network is a database that a test can change and analyse again.
type Network struct {
	job.Env
	Settings analysis.Settings
	// Gauges run some years past Today, so that a test can move on.
	Gauges []demo.Gauge
	Today  gauge.Day

	tb  testing.TB
	dir string
}

// New loads some gauges with 14 whole years each, to be analysed with few simulations.
func New(tb testing.TB, gauges int) *Network {
	tb.Helper()
	return NewAt(tb, filepath.Join(tb.TempDir(), "freshet.db"), gauges)
}

// NewAt is New in the database at an address.
func NewAt(tb testing.TB, address string, gauges int) *Network {
	tb.Helper()
	n := &Network{
		Settings: analysis.DefaultSettings(), Today: gauge.NewDay(2021, time.June, 1), tb: tb, dir: tb.TempDir(),
	}
	n.Env = jobtest.EnvAt(tb, address, time.Time{})
	n.Clock = func() time.Time { return n.Today.Time() }
	n.Settings.AtSite.IntervalSimulations, n.Settings.AtSite.CheckSimulations = 199, 0
	n.Settings.IndexFlood.Simulations, n.Settings.IndexFlood.AccuracyRuns = 200, 100
	synthetic := demo.Network{
		Gauges: gauges, First: gauge.October.Start(2007), Through: n.Today + 1000, Seed: 3, Complete: true,
	}
	for i := range gauges {
		n.Gauges = append(n.Gauges, synthetic.Gauge(i))
	}
	if err := synthetic.WriteSites(n.dir); err != nil {
		tb.Fatal(err)
	}
	n.Ingest()
	return n
}

// Ingest loads the gauges' records up to Today, as they now stand.
func (n *Network) Ingest() {
	n.tb.Helper()
	var err error
	for _, g := range n.Gauges {
		g.Days = g.Days[:n.Today-g.Days[0].Day]
		for len(g.Peaks) > 0 && gauge.October.YearOfDate(g.Peaks[len(g.Peaks)-1].Date) >= gauge.October.Year(n.Today) {
			g.Peaks = g.Peaks[:len(g.Peaks)-1]
		}
		err = errors.Join(err, g.Write(n.dir))
	}
	summary, ingestErr := job.Do(n.tb.Context(), n.Env, "ingest",
		func(ctx context.Context, env job.Env) (ingest.Summary, error) {
			return ingest.Run(ctx, env, ingest.DefaultSettings(), ingest.Request{Paths: []string{n.dir}})
		})
	if err = errors.Join(err, ingestErr); err != nil || summary.Failures() > 0 {
		n.tb.Fatal(summary, err)
	}
}

// Analyse brings the results up to date.
func (n *Network) Analyse(request analysis.Request) analysis.Summary {
	n.tb.Helper()
	summary, err := job.Do(n.tb.Context(), n.Env, "analyze",
		func(ctx context.Context, env job.Env) (analysis.Summary, error) {
			return analysis.Run(ctx, env, n.Settings, request)
		})
	if err != nil || summary.Failures() > 0 {
		n.tb.Fatal(summary, err)
	}
	return summary
}

// Rows returns a query's rows as jobtest.Rows does.
func (n *Network) Rows(query string, args ...any) []string {
	n.tb.Helper()
	return jobtest.Rows(n.tb, n.Store, query, args...)
}

// Expect fails the test unless a query gives these rows.
func (n *Network) Expect(query string, want ...string) {
	n.tb.Helper()
	jobtest.Expect(n.tb, n.Store, query, want...)
}
