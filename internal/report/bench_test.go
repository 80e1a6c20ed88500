//go:build unix

package report

import (
	"runtime"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/testkit/browsertest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// cost returns the processor time of a run, which other work on the machine
// disturbs far less than it does the clock.
func (n *testNetwork) cost(request Request, formats ...Format) (time.Duration, Summary) {
	used := func() time.Duration {
		var usage syscall.Rusage
		n.must(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	n.settings.Formats = formats
	start := used()
	summary := n.report(request)
	return used() - start, summary
}

// BenchmarkRealNetwork gives the cost of a page and of a quiet night, on the
// Michigan and Lake Erie gauges.
func BenchmarkRealNetwork(b *testing.B) {
	n := newTestNetwork(b)
	n.loadPaths(sharedtest.Path(b, "data", "lake-erie", "daily"), sharedtest.Path(b, "data", "michigan", "peaks"))
	var html, both, quiet time.Duration
	pages := 0
	add := func(total *time.Duration, request Request, formats ...Format) int {
		took, summary := n.cost(request, formats...)
		*total += took
		return summary.Pages
	}
	for b.Loop() {
		pages += add(&html, Request{Force: true}, HTML)
		add(&both, Request{Force: true}, HTML, PDF)
		add(&quiet, Request{}, HTML, PDF)
	}
	largest := int64(0)
	for _, info := range n.written() {
		if name := info.Name(); name[0] == '0' && name[len(name)-1] == 'l' {
			largest = max(largest, info.Size())
		}
	}
	b.ReportMetric(1000*html.Seconds()/float64(pages), "html-ms/page")
	b.ReportMetric(1000*(both-html).Seconds()/float64(pages), "pdf-ms/page")
	b.ReportMetric(100*quiet.Seconds()/both.Seconds(), "quiet-%")
	b.ReportMetric(float64(largest)/1000, "largest-site-kB")
}

// BenchmarkCores alternates one core and all of them.
func BenchmarkCores(b *testing.B) {
	n := newTestNetwork(b)
	n.loadLong(60)
	cores := runtime.GOMAXPROCS(0)
	var took [2]time.Duration
	for b.Loop() {
		for i, workers := range []int{1, cores} {
			runtime.GOMAXPROCS(workers) // so that the collector has no spare core either
			n.env.Workers = workers
			start := time.Now()
			n.report(Request{Force: true})
			took[i] += time.Since(start)
		}
	}
	b.ReportMetric(took[0].Seconds()/took[1].Seconds(), "speedup")
	b.ReportMetric(float64(cores), "cores")
}

// loadLong makes gauges of 40 years each, fitted by one method.
func (n *testNetwork) loadLong(sites int) {
	n.analysis.Estimates.Methods = []method.Name{"ams-gev-lmom"}
	var rows []string
	for i := range sites {
		rows = append(rows, peakRows(i+1, 40, 0.4)...)
	}
	n.load(siteFile(slices.Repeat([]string{"Synthetic Creek"}, sites)...), peakFile(rows...))
}

// heapWatch is a progress bar that notes the live heap as pages are finished.
type heapWatch struct {
	job.Silent
	mutex   sync.Mutex
	pages   int
	highest uint64
}

func (w *heapWatch) Start(string, int) job.Bar { return w }

func (w *heapWatch) Advance(int) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.pages++; w.pages%10 == 0 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		w.highest = max(w.highest, stats.HeapAlloc)
	}
}

// BenchmarkMemory compares the live heap while 50 and 500 sites are rendered.
func BenchmarkMemory(b *testing.B) {
	peak := func(sites int) float64 {
		n := newTestNetwork(b)
		n.loadLong(sites)
		watch := &heapWatch{}
		n.env.Progress, n.env.Workers = watch, 1 // a second worker would add a page at a chance stage
		n.report(Request{})
		return float64(watch.highest) / 1e6
	}
	for b.Loop() {
		small, large := peak(50), peak(500)
		b.ReportMetric(small, "MB-at-50")
		b.ReportMetric(large, "MB-at-500")
		b.ReportMetric(large/small, "heap-ratio")
	}
}

// BenchmarkTenThousandGauges times the network page, and its table in a browser.
func BenchmarkTenThousandGauges(b *testing.B) {
	program := browsertest.Find(b)
	n := newTestNetwork(b)
	n.loadWide(9999)
	request := withNetworkPage("04200001")
	for b.Loop() {
		html, _ := n.cost(request, HTML)
		pdf, _ := n.cost(request, PDF)
		b.ReportMetric(html.Seconds(), "html-s")
		b.ReportMetric(pdf.Seconds(), "pdf-s")
	}
	tab := n.browse(program)
	tab.open("index.html", 1200)
	b.ReportMetric(evaluate[float64](tab, `performance.getEntriesByType("navigation")[0].loadEventStart`), "open-ms")
	for name, action := range map[string]string{
		"sort-ms": `document.querySelectorAll("th button")[1].click()`,
		"search-ms": `(box => { box.value = "creek 77"; ` +
			`box.dispatchEvent(new Event("input")); })(document.querySelector(".search input"))`,
	} {
		b.ReportMetric(evaluate[float64](tab, `(start => { `+action+
			`; document.body.offsetHeight; return performance.now() - start; })(performance.now())`), name)
	}
}
