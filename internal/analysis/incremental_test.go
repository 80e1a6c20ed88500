package analysis_test

import (
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/region"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

const (
	lastRun      = `run_id = (SELECT MAX(run_id) FROM runs)`
	allEstimates = `SELECT site_id, basis, method, aep, value, lower, upper FROM quantiles ORDER BY 1, 2, 3, 4`
)

// twoRegions has gauges 0 to 2 in the east and 3 to 5 in the west.
func twoRegions(t *testing.T) *analysistest.Network {
	n := analysistest.New(t, 6)
	n.Settings.Estimates.Methods = []method.Name{"ams-gev-lmom", "pds-gpa-lmom", "regional-ams-gev"}
	n.Settings.Lists = []region.List{{Name: "east"}, {Name: "west"}}
	for i, g := range n.Gauges {
		n.Settings.Lists[i/3].Sites = append(n.Settings.Lists[i/3].Sites, g.ID)
	}
	n.Analyse(analysis.Request{})
	return n
}

func TestOnlyWhatDependsOnAChangeIsRedoneAndTheCauseIsGiven(t *testing.T) {
	n := twoRegions(t)
	id := func(i int) string { return string(n.Gauges[i].ID) }
	n.Expect(`SELECT * FROM changes`)
	first := n.Rows(`SELECT value FROM design_floods WHERE site_id = ?
		AND basis = 'instantaneous' AND aep = 0.01`, id(1))

	n.Today++
	n.Ingest()
	if summary := n.Analyse(analysis.Request{}); summary.Refitted != 0 {
		t.Errorf("a new day: %v", summary)
	}
	n.Expect(`SELECT COUNT(*), MIN(water_year), MAX(used) FROM annual_maxima WHERE running`, "6|2021|0")

	n.Today++
	n.Gauges[1].Peaks[3].Value *= 3
	n.Ingest()
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT site_id, basis, method, cause FROM changes WHERE `+lastRun+` ORDER BY 1, 3`,
		id(0)+"|instantaneous|regional-ams-gev|neighbour's data",
		id(1)+"|instantaneous|ams-gev-lmom|revised data",
		id(1)+"|instantaneous|regional-ams-gev|revised data",
		id(2)+"|instantaneous|regional-ams-gev|neighbour's data")
	n.Expect(`SELECT COUNT(*) FROM fits WHERE `+lastRun, "4")
	n.Expect(`SELECT cause FROM design_flood_changes WHERE aep = 0.01 ORDER BY site_id`,
		"neighbour's data", "revised data", "neighbour's data")
	n.Expect(`SELECT value FROM design_flood_history WHERE site_id = '`+id(1)+
		`' AND basis = 'instantaneous' AND aep = 0.01
		AND valid_from <= '2021-06-02' AND '2021-06-02' < valid_until`, first...)

	n.Settings.PDS.EventsPerYear = 2
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT method FROM fits WHERE `+lastRun, "pds-gpa-lmom")
	n.Expect(`SELECT DISTINCT cause FROM changes WHERE `+lastRun, "settings")

	n.Today = gauge.October.Start(2022)
	n.Ingest()
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT cause FROM changes WHERE `+lastRun, "new year")
	n.Expect(`SELECT DISTINCT cause FROM design_flood_changes WHERE `+lastRun, "new year")
	n.Expect(`SELECT COUNT(*), SUM(used) FROM annual_maxima WHERE water_year = 2021`, "12|12")

	n.Settings.Estimates.Methods = n.Settings.Estimates.Methods[:2]
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT method, new_value, cause FROM changes WHERE `+lastRun, "regional-ams-gev||settings")
	n.Expect(`SELECT DISTINCT method FROM design_floods`, "ams-gev-lmom")
	n.Expect(`SELECT * FROM growth_curves`)
}

func TestTheAnswerDependsOnNeitherWorkersNorTheOrderOfRuns(t *testing.T) {
	whole, piecemeal := analysistest.New(t, 5), analysistest.New(t, 5)
	whole.Workers, piecemeal.Workers = 4, 1
	whole.Analyse(analysis.Request{})
	piecemeal.Analyse(analysis.Request{Sites: []gauge.SiteID{piecemeal.Gauges[3].ID}})
	piecemeal.Expect(`SELECT DISTINCT site_id FROM fits WHERE method = 'b17c'`, string(piecemeal.Gauges[3].ID))
	piecemeal.Analyse(analysis.Request{})
	if want := whole.Rows(allEstimates); len(want) < 500 || !slices.Equal(piecemeal.Rows(allEstimates), want) {
		t.Errorf("the %d estimates differ", len(want))
	}
	if summary := whole.Analyse(analysis.Request{Force: true}); summary.Refitted != 10 {
		t.Errorf("forced: %v", summary)
	}
	whole.Expect(`SELECT * FROM changes`)
	whole.Expect(`SELECT * FROM design_floods a JOIN design_floods b USING (site_id, basis)
		WHERE a.aep < b.aep AND a.value <= b.value`)
	whole.Expect(`SELECT DISTINCT method FROM design_floods`, string(method.NetworkModel))

	whole.Settings.Design.Method = "b17c"
	whole.Analyse(analysis.Request{})
	whole.Expect(`SELECT DISTINCT method, cause FROM design_flood_changes`, "b17c|settings")
}

func TestTheBlendIsTheMeanOfItsParts(t *testing.T) {
	n := analysistest.New(t, 5)
	n.Settings.Estimates.Methods = []method.Name{method.Blend, "ams-gev-gml", "regional-ams-glo"}
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT COUNT(*), MAX(ABS(2 * b.value / (s.value + r.value) - 1)) < 1e-12, MIN(b.lower < b.value
		AND b.value < b.upper)
		FROM quantiles b JOIN quantiles s USING (site_id, basis, aep) JOIN quantiles r USING (site_id, basis, aep)
		WHERE b.method = 'regional-ams-blend' AND s.method = 'ams-gev-gml' AND r.method = 'regional-ams-glo'`, "80|1|1")
}

func TestARecentFloodIsPlacedOnTheCurveOfItsOwnBasis(t *testing.T) {
	n := twoRegions(t)
	g := n.Gauges[0]
	curve, err := n.Store.DesignFloods(t.Context(), g.ID)
	if err != nil {
		t.Fatal(err)
	}
	fiftyYear := curve[slices.IndexFunc(curve, func(f store.DesignFlood) bool {
		return f.Basis == gauge.DailyMean && f.AEP == 0.02
	})]
	day := n.Today - g.Days[0].Day
	g.Days[day].Value, g.Days[day+1].Value = fiftyYear.Value, 100*fiftyYear.Value
	n.Today += 2
	n.Ingest()
	if summary := n.Analyse(analysis.Request{}); summary.Refitted != 0 {
		t.Errorf("a flood of the running year: %v", summary)
	}
	n.Expect(`SELECT date, basis, ROUND(return_period), beyond_curve
		FROM flood_watch WHERE date >= '2021-06-01' AND aep < 0.1 ORDER BY date`,
		"2021-06-01|daily_mean|50|0", "2021-06-02|daily_mean|1000|1")
}

func TestRetentionKeepsWhatStoodWithinItAndQuietRunsGo(t *testing.T) {
	n := twoRegions(t)
	for range 2 {
		n.Today += 10
		n.Gauges[0].Peaks[0].Value += 500
		n.Ingest()
		n.Analyse(analysis.Request{})
		n.Analyse(analysis.Request{})
	}
	history := `SELECT substr(valid_from, 1, 10) FROM quantile_history
		WHERE site_id = '` + string(n.Gauges[0].ID) +
		`' AND basis = 'instantaneous' AND method = 'ams-gev-lmom' AND aep = 0.01 ORDER BY 1`
	prune := func(retention store.Retention) {
		t.Helper()
		if err := n.Store.Write(t.Context(), func(tx *store.Tx) error {
			return tx.Prune(t.Context(), retention, n.Clock())
		}); err != nil {
			t.Fatal(err)
		}
	}
	prune(store.DefaultRetention())
	n.Expect(history, "2021-06-01", "2021-06-11", "2021-06-21")
	n.Expect(`SELECT COUNT(*) FROM runs WHERE job = 'analyze'`, "5")
	prune(store.Retention{KeepDays: 5, QuietRunDays: 1})
	n.Expect(history, "2021-06-11", "2021-06-21")
	n.Expect(`SELECT COUNT(*) FROM runs WHERE job = 'analyze'`, "4")
}
