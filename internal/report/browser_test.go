package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	cdpnetwork "github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/freshet-hydro/freshet/internal/method"
)

// browser is headless Chromium on the output folder. It fails the test if a
// page logs an error or asks for anything outside the folder.
type browser struct {
	*testNetwork
	ctx  context.Context
	root string
}

func findChromium(tb testing.TB) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if program, err := exec.LookPath(name); err == nil {
			return program
		}
	}
	if os.Getenv("CI") != "" {
		tb.Fatal("CI needs Chromium for the browser tests")
	}
	tb.Skip("skipped: Chromium is not installed")
	return ""
}

func (n *testNetwork) browse(program string) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := &browser{n, ctx, (&url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(n.settings.Out), "/") + "/",
	}).String()}

	var (
		mutex    sync.Mutex
		faults   []string
		requests int
	)
	n.Cleanup(func() {
		closeTab()
		quit()
		stop()
		mutex.Lock()
		defer mutex.Unlock()
		if len(faults) > 0 || requests == 0 {
			n.Errorf("after %d requests: %q", requests, faults)
		}
	})
	n.must(chromedp.Do(ctx))
	n.must(chromedp.Listen(ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch event := event.(type) {
		case *cdpnetwork.EventRequestWillBeSent:
			if requests++; !strings.HasPrefix(event.Request.URL, b.root) &&
				!strings.HasPrefix(event.Request.URL, "data:") {
				faults = append(faults, "a request for "+event.Request.URL)
			}
		case *runtime.EventExceptionThrown:
			faults = append(faults, event.ExceptionDetails.Text)
		case *runtime.EventConsoleAPICalled:
			faults = append(faults, fmt.Sprint("console.", event.Type))
		case *log.EventEntryAdded:
			faults = append(faults, event.Entry.Text)
		}
	}))
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	b.must(chromedp.Do(b.ctx, steps...))
}

func (b *browser) open(name string, width int64) {
	b.Helper()
	b.do(chromedp.EmulateViewport(width, 900), chromedp.Navigate(b.root+(&url.URL{Path: name}).EscapedPath()))
}

func evaluate[T any](b *browser, script string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	b.must(err)
	return value
}

// column returns the visible cells of a column of the first table of gauges.
func (b *browser) column(index int) []string {
	b.Helper()
	return evaluate[[]string](b, fmt.Sprintf(`Array.from(document.querySelector("table.gauges").tBodies[0].rows)
		.filter(row => row.offsetHeight).map(row => row.cells[%d].textContent)`, index))
}

func TestInABrowser(t *testing.T) {
	program := findChromium(t)
	n := newTestNetwork(t).loadSmall()
	long := `<img src="x" onerror="console.error(1)">` + strings.Repeat("Llanfairpwllgwyngyll", 5)
	n.load(strings.ReplaceAll(siteFile(long), testID(1), testID(7)), peakFile(peakRows(7, 1, 0.4)...))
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
		b.do(chromedp.Click(chromedp.CSS(fmt.Sprintf("table.gauges th:nth-child(%d) button", floodColumn+1))))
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
	b.do(chromedp.SendKeys(chromedp.CSS(".search input"), "ERABLE riviere"))
	if found := b.column(0); !slices.Equal(found, []string{"04200003"}) {
		t.Errorf("the search found %v", found)
	}

	b.open("index.html", 1200)
	b.do(chromedp.SendKeys(chromedp.CSS(".search input"), "USGS-04200005"))
	at := evaluate[[2]float64](b, `(() => {
		const mark = document.querySelector('.map a[href$="04200005.html"]');
		mark.scrollIntoView({block: "center"});
		const box = mark.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})()`)
	_, err := chromedp.RunResponse(b.ctx, chromedp.MouseClickXY(at[0], at[1]))
	n.must(err)
	b.do(chromedp.WaitReady(chromedp.CSS("h1")))
	if heading := evaluate[string](b, `document.querySelector("h1").textContent`); heading != "Elm Brook" {
		t.Errorf("the map led to %q", heading)
	}
	evaluate[bool](b, `!setTimeout(() => history.back())`)
	b.do(chromedp.WaitReady(chromedp.CSS(".search input")))
	if found := b.column(0); !slices.Equal(found, []string{"04200005"}) {
		t.Errorf("after Back the table has %v", found)
	}
	b.checkLinkedChoices()
}

// checkLinkedChoices opens addresses that hold a filter, a colouring and a view of the map.
func (b *browser) checkLinkedChoices() {
	visit := func(choices string) {
		b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(b.root+"index.html#"+choices))
	}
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
	b.do(chromedp.Click(chromedp.CSS(".map-tools button:last-child")), chromedp.WaitReady(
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
	program := findChromium(t)
	n := newTestNetwork(t)
	n.loadWide(130)
	n.settings.Formats = []Format{HTML}
	n.report(withNetworkPage("04200001"))
	b := n.browse(program)
	b.open("index.html", 1200)
	b.do(chromedp.Click(chromedp.CSS("table.gauges th:nth-child(2) button")))
	if ids := b.column(0); len(ids) != 20 || ids[0] != "04200130" || ids[1] != "04200129" {
		t.Errorf("sorting by name, beyond the rows first shown, gave %v", ids)
	}
	b.do(chromedp.Click(chromedp.CSS("button.more")))
	if shown := len(b.column(0)); shown != 100 {
		t.Errorf("%d rows are shown after asking for more", shown)
	}
}
