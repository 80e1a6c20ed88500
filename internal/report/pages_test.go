package report

import (
	"bytes"
	"fmt"
	"net/url"
	"path"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/net/html"

	regions "github.com/freshet-hydro/freshet/internal/analysis/region"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/stat/score"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// checkLinks fails for any address in any page that is not a file of the folder.
func (n *testNetwork) checkLinks() {
	n.Helper()
	files := n.written()
	for name := range files {
		if path.Ext(name) != ".html" {
			continue
		}
		for node := range n.parse(name).Descendants() {
			for _, attribute := range node.Attr {
				if attribute.Key != "href" && attribute.Key != "src" || attribute.Val == "data:," ||
					strings.HasPrefix(attribute.Val, "#") &&
						bytes.Contains(n.read(name), []byte(`id="`+attribute.Val[1:])) {
					continue
				}
				address, err := url.Parse(attribute.Val)
				if err != nil || address.IsAbs() || files[path.Join(path.Dir(name), address.Path)] == nil {
					n.Errorf("%s has the dead link %q", name, attribute.Val)
				}
			}
		}
	}
}

var slips = []string{"NaN", "+Inf", "-Inf", "−Inf", "<nil>", "%!", "0xc0", "ZgotmplZ", "<no value>"}

// checkPages looks at every page for what no reader should meet.
func (n *testNetwork) checkPages() {
	n.Helper()
	n.checkLinks()
	for name, info := range n.written() {
		text := string(n.read(name))
		if path.Ext(name) == ".pdf" {
			n.checkPDF(name)
			text = n.text(name)
		}
		text = html.UnescapeString(text)
		for _, slip := range slips {
			if strings.Contains(text, slip) {
				n.Errorf("%s shows %q", name, slip)
			}
		}
		if strings.HasPrefix(name, "sites/") && info.Size() >= 300_000 {
			n.Errorf("%s is %d bytes", name, info.Size())
		}
	}
}

func TestHeterogeneousRegionIsLabelledEverywhere(t *testing.T) {
	n := newTestNetwork(t)
	n.analysis.Estimates.Methods = []method.Name{"regional-ams-gev"}
	n.loadSmall(0.1, 0.1, 0.1, 0.9, 0.9, 0.9)
	n.report(Request{})
	row := n.query(`SELECT region, h1 FROM regions WHERE basis = 'instantaneous'`)
	z := n.query(`SELECT z FROM region_fits WHERE basis = 'instantaneous' AND distribution = 'gpa'`)[0].(float64)
	growth := n.query(`SELECT value FROM growth_curves WHERE basis = 'instantaneous' AND aep = 0.01`)[0].(float64)
	const label = "heterogeneous region"
	n.expect("sites/04200004", "Caution", "heterogeneous", "Methods compared", label, "How it was fitted", label)
	n.expect("index", "Dogwood Run", "heterogeneous", "definitely heterogeneous")
	n.expect("regions/"+row[0].(string),
		"definitely heterogeneous (H1 "+chart.Grouped(row[1].(float64), 2), threeFigures(growth), label,
		"°N", "D measures", "H compares", "Z is the gap", "Generalised Pareto"+chart.Grouped(z, 2), "90% ellipse",
		"Growth curve", "Gauges’ scaled values", label, "Growth factor"+label, "Members", "Fir Fork")
}

func TestAwkwardRecords(t *testing.T) {
	n := newTestNetwork(t)
	var dry, constant []string
	for year := 1990; year < 2020; year++ {
		dry = append(dry, peakRow(testID(3), fmt.Sprintf("%d-05-01", year), 0, ""))
		constant = append(constant, peakRow(testID(4), fmt.Sprintf("%d-00-00", year), 70, ""))
	}
	zeros := append(peakRows(1, 25, 0.5), peakRow(testID(1), "1980-06-01", 0, ""),
		peakRow(testID(1), "1981-06-01", 0, ""),
		peakRow(testID(1), "1982-06-01", 77700, "3"), peakRow(testID(1),
			"1983-06-01", 900, "4"), peakRow(testID(1), "1913-03-00", 12340, "7"))
	n.must(toml.Unmarshal([]byte(`[sites."04200001"]
		thresholds = [{from = 900, to = 1912, lower = 20000}]
		floods = [{year = 1150, lower = 25000, upper = 40000, historic = true}]`), &n.analysis))
	n.load(siteFile("Zeros", strings.Repeat("Llanfairpwllgwyngyll", 8)+" Łódź Αξιός Волга", "Dry", "Constant"),
		peakFile(zeros...), peakFile(peakRows(2, 8, 0.4)...), peakFile(dry...),
		peakFile(constant...), dailyFile(5, testToday-9, testToday))
	n.report(Request{})
	n.checkPages()
	n.expect("sites/04200001", "Perception threshold", "Historic peak", "cannot show 2 years of zero",
		"20,000 cfs in 900 to 1912", "The gauged years alone", "Data left out or censored", "1150", "25000",
		"40000", "1913: 12,300 [7]", "1980: 0", "1982: 77,700 [3]", "dam failure", "1983: 900 [4]")
	n.expect("sites/04200002", "Łódź Αξιός Волга", "8 usable water years")
	n.expect("sites/04200003", "No flood can be recommended")
	n.expect("sites/04200005", "No flood can be recommended", "no usable water year")
}

func TestNamesStayText(t *testing.T) {
	names := []string{`<script>alert(1)</script>`, `"quoted" & 'single' <b>`,
		`=HYPERLINK(1)`, `../../up) Tj (x`, `</title></style>{{.}}`, `counter(page) url(x)`}
	ids := []string{`<img src=x>`, `../../escape`, `=1+1`, `a#b?c%41 "d"`, `NUL`, `javascript:x`}
	const region = `../<i>"upper"</i>`
	n := newTestNetwork(t)
	n.settings.Title, n.settings.Organisation = names[4], names[0]
	n.analysis.Lists = []regions.List{{Name: region}}
	sites := siteFile(names...)
	var texts []string
	for i, id := range ids {
		sites = strings.ReplaceAll(sites, testID(i+1), id)
		texts = append(texts, strings.ReplaceAll(peakFile(peakRows(i+1, 20, 0.4)...), testID(i+1), id))
		n.analysis.Lists[0].Sites = append(n.analysis.Lists[0].Sites, gauge.SiteID(id))
	}
	n.load(append(texts, sites)...)
	n.report(Request{})
	n.checkPages()

	files := fileNames(append(ids, region))
	for i, id := range ids {
		n.expect("sites/"+files[id], names[i], "Gauge "+id, "pool the region "+region)
		n.expect("index", id+names[i])
		n.expect("regions/"+files[region], region, id+names[i])
	}
	written := n.written()
	if len(written) != 2*(len(ids)+2) {
		t.Errorf("%d files are in the folder", len(written))
	}
	for name := range written {
		if path.Ext(name) != ".html" {
			continue
		}
		for node := range n.parse(name).Descendants() {
			injected := node.Data == "img" || node.Data == "i" ||
				node.Data == "script" && strings.Contains(node.FirstChild.Data, "alert")
			if node.Type == html.ElementNode && injected {
				t.Errorf("%s has a name as the element %s", name, node.Data)
			}
		}
	}
}

func TestBoundVolumeHasTrueContents(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	n.settings.Formats, n.settings.Bound = []Format{HTML}, true
	region := n.query(`SELECT region FROM regions WHERE basis = 'instantaneous'`)[0].(string)
	n.report(Request{Regions: []string{region}})
	name := "bound/region-" + region + ".pdf"
	n.checkPDF(name)
	pages := n.pdfPages(name)
	for id, title := range map[string]string{
		"Region": region, "04200001": "Ash Creek at Mill", "04200006": "Fir Fork",
	} {
		entry := regexp.MustCompile(`Contents.*` + id + strings.ReplaceAll(title, " ", "") +
			`([1-9]\d?)(0420|Flood)`).FindStringSubmatch(squeezed(pages[0]))
		if entry == nil {
			t.Fatalf("the contents lack %s: %s", title, pages[0])
		}
		if first, _ := strconv.Atoi(entry[1]); !holds(pages[first-1], id+title) ||
			holds(pages[first-2], "·"+id+title) && first > 2 {
			t.Errorf("%s does not start on page %d", title, first)
		}
	}
}

func TestBacktestPage(t *testing.T) {
	n := newTestNetwork(t)
	n.must(n.env.Store.Write(t.Context(), func(tx *store.Tx) error {
		return tx.SaveBacktest(t.Context(), 1, []store.BacktestScore{{
			Variable: gauge.Discharge, Basis: gauge.Instantaneous, Method: "recommended", FittingYears: 20, AEP: 0.02,
			Result: score.Result{Sites: 40, ScoredYears: 1500, Score: score.Figure{Value: 0.1234},
				Skill: &score.Figure{
					Value: 0.08, Lower: -0.02, Upper: 0.15,
				}, Exceedances: score.Figure{Value: 36, Lower: 25, Upper: 48}},
		}})
	}))
	n.report(Request{})
	n.checkPages()
	n.expect("backtest", "exceeded 36 times where 30 were expected, which chance allows", "+8% (−2% to +15%)",
		"the 2% flood", "From 20 years", "Exceedances, over those expected", "Gain over Bulletin 17C",
		"recommended 40 0.123 +8% −2% to +15% 36 25–48 30")
	if !bytes.Contains(n.read("index.html"), []byte(`href="backtest.html"`)) {
		t.Error("the network page does not lead to it")
	}
}

func TestRealNetworks(t *testing.T) {
	n := newTestNetwork(t)
	paths := []string{sharedtest.Path(t, "data", "lake-erie", "daily", "04174500.txt"),
		sharedtest.Path(t, "data", "michigan", "peaks", "pk04174500.txt")}
	for _, id := range []string{"06687000", "06707000", "06838550", "07107500"} {
		paths = append(paths, sharedtest.Path(t, "data", "wreg", "peaks", id+".txt"),
			sharedtest.Path(t, "data", "wreg", "peakfq-spec", id+".psf"))
	}
	n.loadPaths(paths...)
	n.report(Request{})
	n.checkPages()
}
