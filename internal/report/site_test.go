package report

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
)

// flows returns the result of a query as pages write it.
func (n *testNetwork) flows(query string, args ...any) (texts []string) {
	n.Helper()
	for _, cell := range n.query(query, args...) {
		texts = append(texts, threeFigures(cell.(float64)))
	}
	return texts
}

// expectFirst checks that phrases come before the evidence, and on the first page of the PDF.
func (n *testNetwork) expectFirst(stem string, phrases ...string) {
	n.Helper()
	n.expect(stem, append(slices.Clone(phrases), "The evidence")...)
	for _, phrase := range phrases {
		if !holds(n.pdfPages(stem + ".pdf")[0], phrase) {
			n.Errorf("the first page of %s.pdf lacks %q", stem, phrase)
		}
	}
}

func TestSitePageGivesTheAnswerFirst(t *testing.T) {
	n := newTestNetwork(t)
	n.analysis.Estimates.Methods = append(n.analysis.Estimates.Methods, "ams-gum-mom")
	n.loadSmall()
	n.report(Request{})
	n.checkPages()

	const page, peaks = "sites/04200001", ` WHERE site_id = '04200001' AND basis = 'instantaneous' `
	design := n.flows(`SELECT value, lower, upper FROM design_floods` + peaks + `AND aep = 0.01`)
	guideline := n.flows(`SELECT value FROM quantiles` + peaks + `AND aep = 0.01 AND method = 'b17c'`)
	largest := n.flows(`SELECT MAX(value) FROM annual_maxima` + peaks)
	reason := n.query(`SELECT reason FROM design_floods` + peaks)[0].(string)
	n.expectFirst(page, "Ash Creek at Mill", "Drainage area 90.0 mi²",
		fmt.Sprintf("The 1%% (100-year) peak discharge %s cfs 90%% interval %s to %s", design[0], design[1], design[2]),
		"Bulletin 17C", guideline[0], "The largest flood known"+largest[0], sentence(reason),
		"Recommended", "The other gauges alone", "Annual maximum", "30 usable water years")
	nearest := n.query(`SELECT neighbour_id FROM network_neighbours` + peaks + `ORDER BY weight DESC`)[0].(string)
	daily := n.flows(`SELECT value FROM design_floods WHERE basis = 'daily_mean' AND aep = 0.01`)
	n.expect(page, "The evidence", "The site’s record alone", "This gauge", nearest, "Annual maxima over time",
		"Trend (Mann-Kendall)", "Data left out", "Daily mean discharge", daily[0], "Other methods",
		"Provenance", "Water years 1990 to 2019", "synthetic-", "by freshet", "Water years start in October")

	// Every method's row is there, that of one which no template knows included.
	for _, name := range n.query(`SELECT method FROM fits` + peaks) {
		var row strings.Builder
		rows := n.query(`SELECT value, percent_difference, disagrees FROM method_comparison`+peaks+
			`AND method = ? ORDER BY aep DESC`, name)
		for cell := range slices.Chunk(rows, 3) {
			if row.WriteString(threeFigures(cell[0].(float64))); name != "b17c" {
				row.WriteString(signedPercent(cell[1].(float64)) + strings.Repeat("‡", int(cell[2].(int64))))
			}
		}
		n.expect(page, "Other methods", row.String())
	}
	html, colour := n.read(page+".html"), chart.MethodColour("ams-gum-mom").String()
	if !bytes.Contains(html, []byte(`stroke="`+colour)) || !bytes.Contains(html, []byte("color:"+colour)) {
		t.Error("the method's colour is not in both its plots and its rows")
	}
	for i := range 6 {
		if pages := len(n.pdfPages("sites/" + testID(i+1) + ".pdf")); pages > 4 {
			t.Errorf("the PDF of %s has %d pages", testID(i+1), pages)
		}
	}
	region := n.query(`SELECT region FROM regions WHERE basis = 'instantaneous'`)[0].(string)
	n.expect("regions/"+region, "The design floods of 6 gauges", "from no curve on this page", "is for comparison")

	n.settings.Formats = []Format{HTML}
	n.expect(page, "Daily mean discharge: the evidence", "Daily record and peaks over threshold", "Independent peak",
		"Threshold diagnostics", "Mean excess (cfs)", "Seasonality", "Anderson-Darling", "Other methods")
}

func TestAGaugeOfDailyMeansLeadsWithThePeak(t *testing.T) {
	n := newTestNetwork(t)
	n.analysis.Estimates.Methods = []method.Name{method.NetworkModel, "b17c"}
	texts := []string{siteFile("Ash Creek", "Birch", "Cedar", "Dogwood", "Elm", "Fir")}
	for i := 1; i <= 6; i++ {
		texts = append(texts, dailyFile(i, gauge.NewDay(2008, 10, 1), gauge.NewDay(2019, 9, 30)))
		if i > 1 {
			texts = append(texts, peakFile(peakRows(i, 12, 0.3)...))
		}
	}
	n.load(texts...)
	n.report(withNetworkPage("04200001"))
	n.checkPages()
	peak := n.flows(`SELECT c.value, d.value FROM converted_floods c
		JOIN design_floods d USING (site_id, method, aep) WHERE aep = 0.01 AND site_id = '04200001'`)
	n.expectFirst("sites/04200001", "peak discharge"+peak[0], "Converted from daily means", peak[1],
		"The largest daily mean known")
	n.expect("index", "1% peak discharge", "Ash Creek"+peak[0]+"converted from daily means")
}

func TestTheSummaryKnowsTheLargestFloodOfAnyKind(t *testing.T) {
	n := newTestNetwork(t)
	n.must(toml.Unmarshal([]byte(`[sites."04200002"]
		thresholds = [{from = 1900, to = 1989, lower = 20000}]
		[sites."04200003"]
		thresholds = [{from = 900, to = 1989, lower = 50000}]
		floods = [{year = 1150, lower = 60000, historic = true}]
		[sites."04200005"]
		floods = [{year = 1989, flow = 66000}]`), &n.analysis))
	rows := []string{peakRow(testID(1), "1982-06-01", 33000, "3"), peakRow(testID(2), "1921-06-03", 44000, "7"),
		peakRow(testID(5), "1989-06-01", 660000, "")}
	for i := range 5 {
		rows = append(rows, peakRows(i+1, 30, 0.4)...)
	}
	n.load(peakFile(rows...))
	n.report(Request{})
	n.load(peakFile(peakRow(testID(4), "2021-03-01", 55000, "")))
	n.report(Request{})
	for i, want := range []string{
		"33,000 cfs 1 Jun 1982; left out: ", "44,000 cfs 3 Jun 1921; a historic flood, which the estimate uses",
		"≥ 60,000 cfs Water year 1150; the estimate uses it",
		"55,000 cfs 1 Mar 2021; left out: its water year is not over",
		"66,000 cfs 1 Jun 1989",
	} {
		n.expectFirst("sites/"+testID(i+1), "The largest flood known"+want)
	}
	n.expect("sites/04200001", "33,000 [3]", "Codes: 3, a dam failed")
}

func TestTheWorstCautionIsFirst(t *testing.T) {
	n := newTestNetwork(t)
	rows := peakRows(1, 6, 0.4)
	for year := 2020; year < 2023; year++ {
		rows = append(rows, peakRow(testID(1), fmt.Sprintf("%d-03-01", year), 900, "6"))
	}
	for i := range 4 {
		rows = append(rows, peakRows(i+2, 30, 0.4)...)
	}
	n.env.Clock = gauge.NewDay(2023, 1, 1).Time
	n.load(siteFile("Ash", "Birch", "Cedar", "Dogwood", "Elm"), peakFile(rows...))
	n.report(withNetworkPage("04200001"))
	n.expectFirst("sites/04200001", "before it was regulated", "Short record")
	n.expect("index", "before regulation", "short record")
}

func TestASiteWithNoFloodSaysWhy(t *testing.T) {
	n := newTestNetwork(t)
	n.load(peakFile(peakRow(testID(1), "2001-03-01", 900, "6"), peakRow(testID(1), "2002-03-01", 700, "6")))
	n.report(Request{})
	n.expectFirst("sites/04200001", "No flood can be recommended", "900 cfs", "2 years, regulated", "keep_regulated")
}

func TestSettingsAreThoseChosenInWords(t *testing.T) {
	const defaults = `analysis = {min_years = 10, seed = 1}
		low_flows = {enabled = false, days = [7]}
		network_skew = {enabled = true}`
	sections, err := describeSettings(`analysis = {min_years = 15, seed = 1}
		low_flows = {enabled = false, days = [1, 7]}
		network_skew = {enabled = false}
		design = {site_methods = {a = "b17c", b = "b17b"}}
		sites = {a = {first_year = 1985}, b = {first_year = 1950}}`, defaults,
		gauge.Record{Site: "a"}, method.Specification{})
	want := "[{this site first year 1985} {analysis least years 15} " +
		"{design floods method at this site Bulletin 17C} {network skew off}]"
	if got := fmt.Sprint(sections); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestNamesInOtherScriptsArePrinted(t *testing.T) {
	n := newTestNetwork(t)
	n.settings.Formats = []Format{PDF}
	n.load(siteFile("利根川 くりはし Kurihashi"), peakFile(peakRows(1, 20, 0.4)...))
	installed := systemFonts
	defer func() { systemFonts = installed }()
	systemFonts = nil
	n.report(Request{})
	n.expect("sites/04200001", "□□□ □□□□ Kurihashi", "□ stands for a letter that no font at hand has")

	systemFonts = installed
	if !slices.ContainsFunc(newFonts(assets{}).spares(), func(f typeface) bool { return !f.lacks('川') }) {
		if os.Getenv("CI") != "" {
			t.Fatal("CI needs a font with Japanese")
		}
		t.Skip("skipped: no font with Japanese is installed")
	}
	n.report(Request{Force: true})
	n.expect("sites/04200001", "利根川 くりはし Kurihashi")
	n.expect("index", "利根川 くりはし Kurihashi")
}
