package supplement_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/supplement"
	"github.com/freshet-hydro/freshet/internal/atsite/mixture"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/fsr"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

// supplementaryViews are all that the switches may fill.
var supplementaryViews = []string{
	"supplementary_fits", "annual_minima", "low_flows", "low_flow_parameters", "flow_duration", "partial_record_fits",
	"partial_record_low_flows", "annual_volumes", "flood_volumes",
	"extension_donors", "extended_maxima", "extended_quantiles",
	"population_floods", "population_quantiles", "mixture_quantiles",
}

// withTributary makes gauge 1 a noisy third of gauge 0, its peaks starting four years later.
func withTributary(tb testing.TB, gauges int) *analysistest.Network {
	n := analysistest.New(tb, gauges)
	n.Settings.Estimates.Methods = []method.Name{"ams-gev-lmom", "pds-gpa-lmom", "regional-ams-gev"}
	main, tributary := n.Gauges[0], n.Gauges[1]
	for i := range tributary.Days {
		tributary.Days[i].Value = main.Days[i].Value / 3 * (1 + 0.02*float64(i%5))
	}
	for i := range tributary.Peaks {
		tributary.Peaks[i].Value = main.Peaks[i].Value / 3 * (1 + 0.02*float64(i%3))
	}
	n.Gauges[1].Peaks = tributary.Peaks[4:]
	n.Store = jobtest.Env(tb, time.Time{}).Store // the first load had the peaks that are now dropped
	n.Ingest()
	return n
}

func switchAll(n *analysistest.Network, on bool) {
	s := &n.Settings.SupplementSettings
	s.LowFlows.Enabled, s.Volumes.Enabled, s.Rainfall.Enabled, s.Extension.Enabled, s.Mixture.Enabled = on,
		on, on, on, on
	s.LowFlows.PartialRecords = []supplement.PartialRecord{{Site: n.Gauges[1].ID, Index: n.Gauges[0].ID}}
}

func TestSwitchingEverythingOnChangesNoFloodViewAndOffLeavesNothing(t *testing.T) {
	n := withTributary(t, 5)
	n.Analyse(analysis.Request{})
	floodViews := func() map[string][]string {
		rows := map[string][]string{}
		for _, view := range n.Rows(`SELECT DISTINCT view_name FROM data_dictionary
			WHERE view_name NOT IN ('runs', 'analysis_settings', 'daily_values')`) {
			if !slices.Contains(supplementaryViews, view) {
				rows[view] = slices.Sorted(slices.Values(n.Rows(`SELECT * FROM ` + view)))
			}
		}
		return rows
	}
	before := floodViews()
	if len(before["design_floods"]) == 0 {
		t.Fatal("there are no floods to compare")
	}

	switchAll(n, true)
	n.Analyse(analysis.Request{})
	for view, rows := range floodViews() {
		if !slices.Equal(rows, before[view]) {
			t.Errorf("%s changed", view)
		}
	}
	for _, view := range supplementaryViews {
		n.Expect(`SELECT '` + view + `' WHERE NOT EXISTS (SELECT 1 FROM ` + view + `)`)
	}
	n.Today++
	n.Ingest()
	if summary := n.Analyse(analysis.Request{}); summary.Refitted != 0 {
		t.Errorf("a new day: %v", summary)
	}

	switchAll(n, false)
	n.Analyse(analysis.Request{})
	for _, view := range supplementaryViews {
		n.Expect(`SELECT * FROM ` + view)
	}
	if summary := n.Analyse(analysis.Request{}); summary.Refitted != 0 {
		t.Errorf("off again: %v", summary)
	}
}

const crossings = `SELECT * FROM flood_volumes a JOIN flood_volumes b USING (site_id, aep)
	WHERE a.duration_days < b.duration_days
	AND (b.mean_flow > a.mean_flow * (1 + 1e-12) OR b.volume < a.volume * (1 - 1e-12))`

func TestVolumesByEveryKindOfMethodStartFromItsDailyFloodAndDoNotCross(t *testing.T) {
	n := withTributary(t, 5)
	n.Settings.Volumes.Enabled, n.Settings.Volumes.Days = true, []nday.Duration{1, 3, 30}
	for _, name := range []method.Name{"regional-ams-gev", "ams-gev-lmom", "regional-ams-gev", "pds-gpa-lmom"} {
		n.Settings.Volumes.Method = name
		n.Analyse(analysis.Request{})
		n.Expect(`SELECT COUNT(*), MIN(method), MAX(method) FROM flood_volumes`, "120|"+string(name)+"|"+string(name))
		n.Expect(`SELECT COUNT(*), MAX(ABS(v.mean_flow / (1 + v.percent_adjusted / 100) / q.value - 1)) < 1e-9
			FROM flood_volumes v
			JOIN quantiles q USING (site_id, method, aep) WHERE q.basis = 'daily_mean' AND v.duration_days = 1`, "40|1")
		n.Expect(crossings)
	}
	n.Expect(`SELECT DISTINCT ROUND(volume / mean_flow / duration_days, 4), volume_unit
		FROM flood_volumes`, "1.9835|acre-ft")
}

func TestFilledYearsAreMarkedAndFollowTheirDonor(t *testing.T) {
	n := withTributary(t, 2)
	short := n.Gauges[1].ID
	switchAll(n, true)
	n.Analyse(analysis.Request{})
	filled := `SELECT water_year, donor_id FROM extended_maxima WHERE filled AND site_id = '` + string(short) +
		`' AND basis = 'instantaneous'`
	donor := "|" + string(n.Gauges[0].ID)
	n.Expect(filled, "2007"+donor, "2008"+donor, "2009"+donor, "2010"+donor)
	n.Expect(`SELECT * FROM extended_maxima e JOIN annual_maxima a USING (site_id, basis, water_year)
		WHERE e.filled AND a.value IS NOT NULL`)

	const firstFilled = `SELECT value FROM extended_maxima WHERE filled
		AND water_year = 2007 AND basis = 'instantaneous'`
	before := n.Rows(firstFilled)
	n.Gauges[0].Peaks[0].Value *= 2
	n.Ingest()
	n.Analyse(analysis.Request{})
	if slices.Equal(n.Rows(firstFilled), before) {
		t.Error("the donor's revision did not reach the filled year")
	}

	n.Settings.Extension.Donors = map[gauge.SiteID]gauge.SiteID{short: "099"}
	n.Analyse(analysis.Request{})
	n.Expect(filled)
	n.Expect(`SELECT message FROM problems WHERE source LIKE 'configuration of%'`,
		"[extension] the site 099 has no record")
}

func TestBaseFlowCorrelationFindsATributarysOwnLowFlow(t *testing.T) {
	n := withTributary(t, 2)
	switchAll(n, true)
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT ABS(p.value / l.value - 1) < 0.03
		FROM partial_record_low_flows p JOIN low_flows l USING (site_id, statistic)
		WHERE statistic = '7Q10' AND distribution = 'lp3' AND method = 'base-flow correlation'`, "1")
}

func TestSeasonsMultiplyOnlyWhereEverySeasonIsKnown(t *testing.T) {
	n := withTributary(t, 2)
	n.Settings.Mixture.Enabled = true
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT basis, combination FROM mixture_quantiles`, "daily_mean|product")
	n.Expect(`SELECT * FROM mixture_quantiles m
		JOIN population_quantiles p USING (site_id, basis, aep) WHERE p.value > m.value * (1 + 1e-6)`)
	n.Expect(`SELECT site_id FROM population_floods p JOIN annual_maxima a USING (site_id, basis, water_year)
		GROUP BY site_id, basis, water_year HAVING MAX(p.value) <> MAX(a.value)`)

	n.Settings.Mixture.Populations = []supplement.Population{
		{Site: n.Gauges[0].ID, Rule: mixture.Rule{Name: "ice jam", Years: []gauge.WaterYear{2010}}},
	}
	n.Analyse(analysis.Request{})
	n.Expect(`SELECT DISTINCT site_id, skipped_because FROM supplementary_fits`,
		string(n.Gauges[0].ID)+`|"ice jam" has 1 flood, and 8 are needed`)
}

func TestTheFloodStudiesPolicy(t *testing.T) {
	n := withTributary(t, 6)
	n.Settings.Estimates.Methods = []method.Name{"ams-gum-lmom", "regional-ams-gev", method.Published}
	n.Settings.Estimates.AEPs, n.Settings.Design.Method = []gauge.AEP{0.5, 0.01, 0.001}, "fsr"
	n.Analyse(analysis.Request{})
	agreeing := `SELECT aep, q.method FROM design_floods d JOIN quantiles q USING (site_id, basis, aep)
		WHERE q.method <> 'fsr' AND ABS(q.value / d.value - 1) < 1e-9 AND basis = 'daily_mean'
		AND site_id = '` + string(n.Gauges[0].ID) + `' ORDER BY 1`
	n.Expect(agreeing, "0.01|regional-ams-gev", "0.5|ams-gum-lmom")
	const shortCurves = `SELECT DISTINCT substr(message, 1, 46) FROM problems WHERE source LIKE '%design curve%'`
	n.Expect(shortCurves, "there is no design flood of 1000 years or more")

	n.Settings.Published = method.PublishedOptions{
		Curves: []method.PublishedCurve{{Source: "a made-up atlas", Curve: fsr.Curve{
			ReturnPeriods: []float64{2, 100, 500}, Factors: []float64{0.9, 4, 5},
		}}},
		Countrywide: &fsr.Curve{ReturnPeriods: []float64{500, 1000}, Factors: []float64{6, 7}},
	}
	n.Settings.Series.LastYear = 2018 // leaves the tributary eight peaks
	n.Analyse(analysis.Request{})
	n.Expect(agreeing, "0.01|regional-ams-published", "0.5|ams-gum-lmom")
	n.Expect(`SELECT DISTINCT aep, ROUND(d.value / p.value, 9) FROM design_floods d
		JOIN fit_parameters p USING (site_id, basis, method) WHERE aep < 0.5 ORDER BY 1`,
		"0.001|7", "0.01|4")
	n.Expect(shortCurves)
	n.Expect(`SELECT DISTINCT value FROM growth_curves WHERE distribution = 'published' AND aep = 0.01`, "4")
	notes := n.Rows(`SELECT notes FROM fits WHERE method = 'fsr'
		AND basis = 'instantaneous' AND site_id = ?`, n.Gauges[1].ID)
	for _, want := range []string{"of 1 to 500 years come from the region's growth curve",
		"augmented from " + string(n.Gauges[0].ID), "regression on drainage area"} {
		if len(notes) != 1 || !strings.Contains(notes[0], want) {
			t.Errorf("the short record's notes lack %q: %q", want, notes)
		}
	}
}
