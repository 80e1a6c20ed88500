package backtest_test

import (
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis/backtest"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

// A year in which every gauge has a vast flood must come as a surprise to every
// method: had any fit seen it, at the site or at a neighbour, its 10,000-year
// flood would lie above it.
func TestAScoredYearReachesNoFit(t *testing.T) {
	n := analysistest.New(t, 6)
	for _, g := range n.Gauges {
		g.Peaks[5].Value = 1e6
		g.Days[5*365+200].Value = 1e6
	}
	n.Ingest()
	if _, err := backtest.Run(t.Context(), n.Env, n.Settings, backtest.Request{
		Methods:      []method.Name{"ams-gum-mom", "regional-ams-gev", "pds-exp-lmom"},
		FittingYears: []int{10, 40}, AEPs: []gauge.AEP{1e-4}, Repeats: 2,
	}); err != nil {
		t.Fatal(err)
	}
	n.Expect(`SELECT basis, method, fitting_years, sites, scored_years, exceedances >= 6 FROM backtest_scores
		WHERE method NOT IN ('b17c', 'recommended') ORDER BY 1, 2`,
		"daily_mean|ams-gum-mom|10|6|84|1", "daily_mean|pds-exp-lmom|10|6|84|1",
		"daily_mean|regional-ams-gev|10|6|84|1",
		"instantaneous|ams-gum-mom|10|6|84|1", "instantaneous|regional-ams-gev|10|6|84|1")
	n.Expect(`SELECT DISTINCT skill FROM backtest_scores WHERE method = 'b17c'`, "0")
}
