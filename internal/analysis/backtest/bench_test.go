package backtest

import (
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/stat/score"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// BenchmarkBacktest compares a whole backtest of the 1,126 great-plains gauges
// with the same fits alone, on records already in memory.
func BenchmarkBacktest(b *testing.B) {
	ctx, env, settings := b.Context(), jobtest.Env(b, time.Now()), analysis.DefaultSettings()
	request := Request{FittingYears: []int{10, 20, 40}, AEPs: []gauge.AEP{0.1, 0.02, 0.01}, Repeats: 1}
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	_, err := ingest.Run(ctx, env, ingest.DefaultSettings(), ingest.Request{Paths: []string{
		sharedtest.Path(b, "data/great-plains/data_pk_unreg_gt_20.csv"),
		sharedtest.Path(b, "data/great-plains/sites_pk_unreg_gt_20.csv"),
	}})
	check(err)
	var whole, fits time.Duration
	for b.Loop() {
		trials, err := prepare(ctx, env, settings, request)
		check(err)
		t := trials[0]
		years, err := t.load(ctx)
		check(err)
		started := time.Now()
		for _, split := range score.Deal(years, sim.Stream(settings.Estimates.Seed, "backtest")) {
			for _, length := range request.FittingYears {
				check(t.fit(ctx, newRound(split, length)))
			}
		}
		fits += time.Since(started)

		started = time.Now()
		_, err = Run(ctx, env, settings, request)
		check(err)
		whole += time.Since(started)
	}
	b.ReportMetric(whole.Seconds()/float64(b.N), "s/backtest")
	b.ReportMetric(whole.Seconds()/fits.Seconds(), "times-its-fits")
}
