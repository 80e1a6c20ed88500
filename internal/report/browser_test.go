package report

import (
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/testkit/browsertest"
)

// browser is a tab on the output folder.
type browser struct {
	*testNetwork
	tab *browsertest.Tab
}

func (n *testNetwork) browse(program string) *browser {
	root := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(n.settings.Out), "/") + "/"}
	return &browser{n, browsertest.Start(n, program, root.String())}
}

func (b *browser) open(name string, width int64) {
	b.Helper()
	b.tab.Visit((&url.URL{Path: name}).EscapedPath(), width)
}

func evaluate[T any](b *browser, script string) T {
	b.Helper()
	return browsertest.Evaluate[T](b.tab, script)
}

// column returns the visible cells of a column of the first table of gauges.
func (b *browser) column(index int) []string {
	b.Helper()
	return evaluate[[]string](b, fmt.Sprintf(`Array.from(document.querySelector("table.gauges").tBodies[0].rows)
		.filter(row => row.offsetHeight).map(row => row.cells[%d].textContent)`, index))
}

func TestInABrowser(t *testing.T) {
	program := browsertest.Find(t)
	n := newTestNetwork(t).loadSmall()
	long := `<img src="x" onerror="console.error(1)">` + strings.Repeat("Llanfairpwllgwyngyll", 5)
	n.load(strings.ReplaceAll(siteFile(long), testID(1), testID(7)),
		peakFile(peakRow(testID(7), "2010-03-01", 0, "")))
	n.settings.Formats = []Format{HTML}
	n.report(Request{})
	b := n.browse(program)

	for name := range n.written() {
		b.open(name, 360)
		if width := evaluate[int](b, `document.documentElement.scrollWidth`); width > 360 {
			t.Errorf("%s is %d pixels wide on a phone", name, width)
		}
		if path.Dir(name) != "sites" || name == "sites/04200007.html" {
			continue
		}
		if size := evaluate[float64](b, `Math.min(...Array.from(document.querySelectorAll("svg text"), text =>
			text.getBoundingClientRect().height || 99).concat(99))`); size < 7 || size == 99 {
			t.Errorf("%s has chart labels %g pixels high on a phone", name, size)
		}
		if excess := evaluate[int](b,
			`(box => box.scrollWidth - box.clientWidth)(document.querySelector(".scroll"))`); excess > 0 {
			t.Errorf("%s: the recommended floods are %d pixels too wide for a phone", name, excess)
		}
	}

	b.open("index.html", 1200)
	const floodColumn = 2
	for _, direction := range []float64{1, -1} {
		b.tab.Do(chromedp.Click(chromedp.CSS(fmt.Sprintf("table.gauges th:nth-child(%d) button", floodColumn+1))))
		cells := b.column(floodColumn)
		var floods []float64
		for _, cell := range cells[:len(cells)-1] {
			flood, err := strconv.ParseFloat(strings.ReplaceAll(cell, ",", ""), 64)
			n.must(err)
			floods = append(floods, direction*flood)
		}
		if len(floods) != 6 || !slices.IsSorted(floods) || cells[6] != absent {
			t.Errorf("sorted in direction %g: %v", direction, cells)
		}
	}
	b.tab.Do(chromedp.SendKeys(chromedp.CSS(".search input"), "ERABLE riviere"))
	if found := b.column(0); !slices.Equal(found, []string{"04200003"}) {
		t.Errorf("the search found %v", found)
	}

	b.open("index.html", 1200)
	b.tab.Do(chromedp.SendKeys(chromedp.CSS(".search input"), "USGS-04200005"))
	x, y := b.tab.Middle(`.map a[href$="04200005.html"]`)
	_, err := chromedp.RunResponse(b.tab.Context(), chromedp.MouseClickXY(x, y))
	n.must(err)
	b.tab.Do(chromedp.WaitReady(chromedp.CSS("h1")))
	if heading := evaluate[string](b, `document.querySelector("h1").textContent`); heading != "Elm Brook" {
		t.Errorf("the map led to %q", heading)
	}
	evaluate[bool](b, `!setTimeout(() => history.back())`)
	b.tab.Do(chromedp.WaitReady(chromedp.CSS(".search input")))
	if found := b.column(0); !slices.Equal(found, []string{"04200005"}) {
		t.Errorf("after Back the table has %v", found)
	}
	b.checkLinkedChoices()
	b.checkFirstScreens()
	b.checkKeyboardAndFinger()
}

// checkFirstScreens looks for the answers where a reader first sees them.
func (b *browser) checkFirstScreens() {
	const offScreen = `selectors => selectors.filter(selector => {
		const box = document.querySelector(selector).getBoundingClientRect();
		return !box.width || box.right > innerWidth || box.bottom > innerHeight;
	})`
	look := func(selectors string) {
		b.Helper()
		if missed := evaluate[[]string](b, "("+offScreen+")("+selectors+")"); len(missed) > 0 {
			b.Errorf("%v are off the screen", missed)
		}
	}
	b.open("sites/04200002.html", 1200)
	look(`[".verdict", ".reason", ".chart.wide"]`)
	b.open("sites/04200002.html", 360)
	look(`[".verdict", ".reason"]`)
	b.tab.Visit("index.html#q=birch", 360)
	look(`[".search input", ".gauges td:nth-child(3)"]`)
}

func (b *browser) checkKeyboardAndFinger() {
	b.open("index.html", 1200)
	for presses := 0; !evaluate[bool](b, `document.activeElement.hash === "#gauges"`); presses++ {
		if b.tab.Do(chromedp.KeyEvent("\t")); presses > 3 {
			b.Fatal("the way to the search is not among the first stops of the Tab key")
		}
	}
	b.tab.Do(chromedp.KeyEvent("\r"), chromedp.KeyEvent("fir"), chromedp.Focus(chromedp.CSS(".map-view")),
		chromedp.KeyEvent("+"))
	b.tab.Await(`/q=fir.*view=/.test(location.hash)`)
	b.tab.Do(chromedp.KeyEvent("-"))
	b.tab.Await(`!location.hash.includes("view=")`)
	opens := func(heading string, step chromedp.Action[chromedp.Void]) {
		b.Helper()
		_, err := chromedp.RunResponse(b.tab.Context(), step)
		b.must(err)
		b.tab.Await(fmt.Sprintf(`document.querySelector("h1")?.textContent === %q`, heading))
	}
	opens("Fir Fork", chromedp.KeyEvent("\r"))

	b.open("index.html", 360)
	b.tab.Do(chromedp.EmulateViewport(360, 900, chromedp.EmulateTouch))
	x, y := b.tab.Middle(`.map a[href$="04200005.html"]`)
	b.tab.Do(chromedp.TapXY(x+15, y))
	b.tab.Await(`document.querySelector(".map-choice").textContent.includes("Elm Brook")`)
	opens("Elm Brook", chromedp.Tap(chromedp.CSS(".map-choice a")))
}

// checkLinkedChoices opens addresses that hold a filter, a colouring and a view of the map.
func (b *browser) checkLinkedChoices() {
	visit := func(choices string) { b.tab.Visit("index.html#"+choices, 1200) }
	visit("caution=any")
	cautioned := len(b.column(0))
	visit("caution=none&colour=years")
	want := b.query(`SELECT COUNT(DISTINCT site_id) FROM cautions WHERE level = 'caution' AND basis = 'instantaneous'`)
	if rest := len(b.column(0)); int64(cautioned) != want[0] || cautioned+rest != 7 {
		b.Errorf("%d gauges have a caution and %d none, where %v have one", cautioned, rest, want)
	}
	if name := evaluate[string](b, `document.querySelector(".map select").value`); name != "years" {
		b.Errorf("the map is coloured by %s", name)
	}
	const marks = `document.querySelectorAll(".map-view a").length`
	visit("view=41.37_-83.39_30")
	zoomed := evaluate[int](b, marks)
	b.tab.Do(chromedp.Click(chromedp.CSS(".map-tools button:last-child")), chromedp.WaitReady(
		chromedp.CSS(`.map-view a[href$="04200005.html"]`)))
	if all := evaluate[int](b, marks); zoomed != 1 || all != 7 {
		b.Errorf("the map has %d gauges close up, and %d in all", zoomed, all)
	}
}

// loadWide makes many gauges of one year each, which cost nothing to analyse.
func (n *testNetwork) loadWide(sites int) {
	n.Helper()
	names, rows := make([]string, sites), make([]string, sites)
	for i := range sites {
		names[i], rows[i] = fmt.Sprintf("Creek number %d", sites-i), peakRows(i+1, 1, 0.4)[0]
	}
	n.analysis.Estimates.Methods = []method.Name{"ams-gev-lmom"}
	n.load(siteFile(names...), peakFile(rows...))
}

func TestLongTableInABrowser(t *testing.T) {
	program := browsertest.Find(t)
	n := newTestNetwork(t)
	n.loadWide(130)
	n.settings.Formats = []Format{HTML}
	n.report(withNetworkPage("04200001"))
	b := n.browse(program)
	b.open("index.html", 1200)
	b.tab.Do(chromedp.Click(chromedp.CSS("table.gauges th:nth-child(2) button")))
	if ids := b.column(0); len(ids) != 20 || ids[0] != "04200130" || ids[1] != "04200129" {
		t.Errorf("sorting by name, beyond the rows first shown, gave %v", ids)
	}
	b.tab.Do(chromedp.Click(chromedp.CSS("button.more")))
	if shown := len(b.column(0)); shown != 100 {
		t.Errorf("%d rows are shown after asking for more", shown)
	}

	printed, err := chromedp.Run(b.tab.Context(), chromedp.PrintToPDF())
	n.must(err)
	n.must(os.WriteFile(filepath.Join(n.settings.Out, "printed.pdf"), printed, 0o666))
	rows := 0
	for i, page := range n.pdfPages("printed.pdf") {
		here := strings.Count(squeezed(page), "Creeknumber")
		if rows += here; here > 0 && !holds(page, "Gauge Name") {
			t.Errorf("printed page %d has rows and no header", i+1)
		}
	}
	if rows != 130 {
		t.Errorf("%d rows are printed", rows)
	}

	_, err = chromedp.Call(b.tab.Context(), emulation.SetScriptExecutionDisabled,
		emulation.SetScriptExecutionDisabledParams{Value: true})
	n.must(err)
	b.open("index.html", 1200)
	if shown := len(b.column(0)); shown != 130 || !evaluate[bool](b, `!!document.querySelector(".map .chart a")`) {
		t.Errorf("without scripts there are %d rows, or no map", shown)
	}
}
