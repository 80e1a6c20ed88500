package analysis_test

import (
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

// unpooled has twelve gauges in no region, so that only the regional skew and
// the conversion to peaks join them.
func unpooled(t *testing.T) *analysistest.Network {
	n := analysistest.New(t, 12)
	n.Settings.Estimates.Methods, n.Settings.Forming.Automatic, n.Settings.NetworkSkew.MinYears = []method.Name{
		"ams-gev-lmom",
	}, false, 10
	return n
}

func dailyMeansOnly(like demo.Gauge) demo.Gauge {
	like.ID, like.Peaks = demo.Prefix+"DAILY", nil
	return like
}

func TestARevisionReachesOnlyTheGaugesThatBorrowFromIt(t *testing.T) {
	n := unpooled(t)
	n.Gauges = append(n.Gauges, dailyMeansOnly(n.Gauges[0]))
	n.Ingest()
	n.Analyse(analysis.Request{})
	const factors = `SELECT site_id, factor, lower FROM peak_factors ORDER BY site_id`
	before := n.Rows(factors)

	n.Gauges[1].Peaks[3].Value *= 3
	n.Ingest()
	if summary := n.Analyse(analysis.Request{}); summary.Refitted != 3 {
		t.Errorf("want the gauge's two records and the one that borrows its factor: %v", summary)
	}
	for i, after := range n.Rows(factors) {
		if moved := after != before[i]; moved != (i == 1 || i == 12) {
			t.Errorf("from %s to %s", before[i], after)
		}
	}
	if summary := n.Analyse(analysis.Request{}); summary.Refitted != 0 {
		t.Errorf("once more: %v", summary)
	}
}

func TestAGaugeTakesAFactorOnceThereIsOneToBorrowAndDropsItForItsOwn(t *testing.T) {
	n := analysistest.New(t, 0)
	n.Settings.Estimates.Methods = []method.Name{"ams-gev-lmom"}
	synthetic := demo.Network{Gauges: 7, First: gauge.October.Start(2007), Through: n.Today, Seed: 3, Complete: true}
	source := func(want string) {
		t.Helper()
		n.Ingest()
		n.Analyse(analysis.Request{})
		n.Expect(`SELECT substr(COALESCE(calibration, skipped_because), 1, 12)
			FROM peak_factors WHERE site_id = 'DEMO-DAILY'`, want)
	}
	n.Gauges = []demo.Gauge{dailyMeansOnly(synthetic.Gauge(0))}
	source("5 gauges wit")
	for i := 1; i < synthetic.Gauges; i++ {
		n.Gauges = append(n.Gauges, synthetic.Gauge(i))
	}
	source("the mean of ")
	n.Gauges[0].Peaks = synthetic.Gauge(0).Peaks
	source("the ratio of")
	n.Settings.Series.FirstYear = 2015
	source("5 gauges wit")
}

// A night reads the other gauges' stored maxima, where a forced run reads their records.
func TestANightGivesTheSameNetworkResultsAsAForcedRun(t *testing.T) {
	n := unpooled(t)
	n.Gauges = append(n.Gauges, dailyMeansOnly(n.Gauges[0]))
	for i, code := range []gauge.PeakCode{gauge.CodeLessThan, gauge.CodeGreaterThan,
		gauge.CodeRegulated, gauge.CodeDailyMean, gauge.CodeHistoric} {
		n.Gauges[2+i].Peaks[0].Codes = gauge.NewPeakCodes(code)
	}
	n.Gauges[8].Days[900].Missing = true
	for i := range 100 {
		n.Gauges[9].Days[400+i].Missing = true
	}
	n.Ingest()
	n.Analyse(analysis.Request{})
	n.Gauges[1].Peaks[3].Value *= 3
	n.Gauges[1].Days[500].Value *= 300
	n.Ingest()
	results := func(request analysis.Request) []string {
		n.Analyse(request)
		return slices.Concat(
			n.Rows(`SELECT site_id, basis, regional_skew, regional_skew_mse, station_skew, years
				FROM regional_skew_sites ORDER BY 1, 2`),
			n.Rows(`SELECT basis, estimator, skew, model_variance FROM regional_skews ORDER BY 1, 2`),
			n.Rows(`SELECT site_id, aep, value, lower, upper FROM converted_floods ORDER BY 1, 2`))
	}
	if night, forced := results(analysis.Request{}),
		results(analysis.Request{Force: true}); len(night) != 25+4+13*8 || !slices.Equal(night, forced) {
		t.Errorf("%d rows by night:\n%q\nforced:\n%q", len(night), night, forced)
	}
}
