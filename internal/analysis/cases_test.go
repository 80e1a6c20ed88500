package analysis_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

func TestANeighboursSettingIsRecordedAsTheCauseOfAMove(t *testing.T) {
	n := analysistest.New(t, 4)
	n.Analyse(analysis.Request{})
	const converted = `SELECT value FROM converted_floods WHERE site_id = 'DEMO-0002' AND method = 'regional-ams-gev'`
	before := n.Rows(converted)
	since := bulletin17.Knowledge{FirstYear: new(gauge.WaterYear(2010))}
	n.Settings.Sites = method.Sites{n.Gauges[0].ID: {Knowledge: since}}
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT site_id, cause FROM design_flood_changes ORDER BY 1`, "DEMO-0001|settings",
		"DEMO-0002|neighbour's data", "DEMO-0003|neighbour's data", "DEMO-0004|neighbour's data")
	if slices.Equal(n.Rows(converted), before) {
		t.Error("the neighbour's converted floods did not follow")
	}
}

func TestADesignFloodHasTheCauseOfItsOwnMethod(t *testing.T) {
	n := analysistest.New(t, 4)
	n.Analyse(analysis.Request{})
	n.Settings.PDS.EventsPerYear, n.Settings.Bulletin17.RegionalSkew = 2, new(0.5)
	n.Today = gauge.October.Start(2022)
	n.Ingest()
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT cause FROM changes WHERE method = 'b17c'`, "new year, settings")
	n.Expect(`SELECT DISTINCT cause FROM design_flood_changes`, "new year")
}

func TestNoMethodFitsARecordByItselfThatIsShorterThanMinYears(t *testing.T) {
	n := analysistest.New(t, 4)
	n.Settings.Estimates.Methods = []method.Name{method.Blend, "fsr", "regional-ams-glo", "regional-ams-gev", "b17c"}
	n.Settings.Estimates.MinYears = 15
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT * FROM fits WHERE method = 'b17c'`)
	for _, pair := range [][2]method.Name{{method.Blend, "regional-ams-glo"}, {"fsr", "regional-ams-gev"}} {
		n.Expect(fmt.Sprintf(`SELECT COUNT(*), MIN(a.value = b.value) FROM quantiles a JOIN quantiles b
			USING (site_id, basis, aep) WHERE a.method = '%s'
			AND b.method = '%s' AND aep >= 0.01`, pair[0], pair[1]), "48|1")
	}
}

func TestARevisionThatMovesNoSeriesRefitsNothing(t *testing.T) {
	n := analysistest.New(t, 4)
	n.Analyse(analysis.Request{})
	days := n.Gauges[0].Days[:365]
	lowest := slices.MinFunc(days, func(a, b gauge.DailyValue) int { return cmp.Compare(a.Value, b.Value) })
	days[lowest.Day-days[0].Day].Value /= 2
	n.Ingest()
	if summary := n.Analyse(analysis.Request{}); summary.Refitted != 1 || summary.Fits+summary.Skipped != 0 {
		t.Errorf("want only the series of one record taken again: %v", summary)
	}
}

func TestAResultThatChangedTwiceUnreadGivesBothCauses(t *testing.T) {
	n := analysistest.New(t, 2)
	n.Settings.Estimates.Methods = []method.Name{"ams-gev-lmom"}
	n.Analyse(analysis.Request{})
	n.Gauges[0].Peaks[3].Value *= 3
	n.Ingest()
	n.Analyse(analysis.Request{Sites: []gauge.SiteID{n.Gauges[1].ID}})
	n.Today = gauge.October.Start(2022)
	n.Ingest()
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT cause FROM changes WHERE site_id = 'DEMO-0001' AND basis = 'instantaneous'`,
		"new year, revised data")
}
