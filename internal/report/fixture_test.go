package report

import (
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/carlos7ags/folio/reader"
	"github.com/pelletier/go-toml/v2"
	"golang.org/x/net/html"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// testNetwork is a database of synthetic gauges, filled by the real jobs.
type testNetwork struct {
	testing.TB
	env      job.Env
	analysis analysis.Settings
	settings Settings
	dir      string
	files    int
	readBack map[string][][]reader.TextSpan
}

var testToday = gauge.NewDay(2021, time.March, 20)

func newTestNetwork(tb testing.TB) *testNetwork {
	n := &testNetwork{TB: tb, dir: tb.TempDir(), analysis: analysis.DefaultSettings(),
		settings: DefaultSettings(), readBack: map[string][][]reader.TextSpan{}}
	db, err := store.Open(tb.Context(), filepath.Join(n.dir, "test.db"), "")
	n.must(err)
	tb.Cleanup(func() { db.Close() })
	n.env = job.Env{
		Store: db, Log: slog.New(slog.DiscardHandler), Progress: job.Silent{}, Workers: 2, Clock: testToday.Time,
	}
	n.analysis.AtSite.IntervalSimulations, n.analysis.AtSite.CheckSimulations = 199, 99
	n.analysis.IndexFlood.Simulations, n.analysis.IndexFlood.AccuracyRuns = 200, 100
	n.settings.Out = filepath.Join(n.dir, "out")
	return n
}

func (n *testNetwork) must(err error) {
	n.Helper()
	if err != nil {
		n.Fatal(err)
	}
}

// load ingests the texts as files and analyses the network.
func (n *testNetwork) load(texts ...string) {
	n.Helper()
	var paths []string
	for _, text := range texts {
		n.files++
		paths = append(paths, filepath.Join(n.dir, fmt.Sprintf("synthetic-%d.rdb", n.files)))
		n.must(os.WriteFile(paths[len(paths)-1], []byte(text), 0o666))
	}
	n.loadPaths(paths...)
}

func (n *testNetwork) loadPaths(paths ...string) {
	n.Helper()
	loaded, err := job.Do(n.Context(), n.env, "ingest", func(ctx context.Context, env job.Env) (ingest.Summary, error) {
		return ingest.Run(ctx, env, ingest.DefaultSettings(), ingest.Request{Paths: paths})
	})
	n.must(err)
	analysed, err := job.Do(n.Context(), n.env, "analyze",
		func(ctx context.Context, env job.Env) (analysis.Summary, error) {
			return analysis.Run(ctx, env, n.analysis, analysis.Request{})
		})
	n.must(err)
	if loaded.Failures()+analysed.Failures() > 0 {
		problems, _ := n.env.Store.OpenProblems(n.Context())
		n.Fatal(problems)
	}
}

func (n *testNetwork) try(request Request) (Summary, error) {
	defaults, err := toml.Marshal(analysis.DefaultSettings())
	n.must(err)
	request.StaleDays, request.Defaults = 7, string(defaults)
	return job.Do(n.Context(), n.env, "report", func(ctx context.Context, env job.Env) (Summary, error) {
		return Run(ctx, env, n.settings, request)
	})
}

func (n *testNetwork) report(request Request) Summary {
	n.Helper()
	summary, err := n.try(request)
	n.must(err)
	if summary.Failed > 0 {
		problems, _ := n.env.Store.OpenProblems(n.Context())
		n.Fatal(problems)
	}
	return summary
}

// withNetworkPage asks for one site's page and, by naming its period, for the network's.
func withNetworkPage(site gauge.SiteID) Request {
	return Request{Sites: []gauge.SiteID{site}, Since: new(testToday + 12 - 30)}
}

func (n *testNetwork) read(name string) []byte {
	n.Helper()
	content, err := os.ReadFile(filepath.Join(n.settings.Out, filepath.FromSlash(name)))
	n.must(err)
	return content
}

// written returns every file of the output folder.
func (n *testNetwork) written() map[string]fs.FileInfo {
	files := map[string]fs.FileInfo{}
	n.must(fs.WalkDir(os.DirFS(n.settings.Out), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name != manifestName && name != ownerName {
			files[name], err = entry.Info()
		}
		return err
	}))
	return files
}

func (n *testNetwork) parse(name string) *html.Node {
	n.Helper()
	root, err := html.Parse(strings.NewReader(string(n.read(name))))
	n.must(err)
	return root
}

// pdfSpans reads a PDF's text back, page by page.
func (n *testNetwork) pdfSpans(name string) [][]reader.TextSpan {
	n.Helper()
	content := n.read(name)
	if pages, found := n.readBack[string(content)]; found {
		return pages
	}
	doc, err := reader.Parse(content)
	n.must(err)
	pages := make([][]reader.TextSpan, doc.PageCount())
	for i := range pages {
		page, err := doc.Page(i)
		n.must(err)
		pages[i], err = page.TextSpans()
		n.must(err)
	}
	n.readBack[string(content)] = pages
	return pages
}

func (n *testNetwork) pdfPages(name string) (pages []string) {
	n.Helper()
	for _, spans := range n.pdfSpans(name) {
		var text strings.Builder
		for _, span := range spans {
			text.WriteString(span.Text)
		}
		pages = append(pages, text.String())
	}
	return pages
}

// text returns what a reader sees of a page, in either format.
func (n *testNetwork) text(name string) string {
	n.Helper()
	if strings.HasSuffix(name, ".pdf") {
		return strings.Join(n.pdfPages(name), " ")
	}
	var text strings.Builder
	for node := range n.parse(name).Descendants() {
		if node.Type == html.TextNode && node.Parent.Data != "style" && node.Parent.Data != "script" {
			text.WriteString(node.Data + " ")
		}
	}
	return text.String()
}

// squeezed drops the spaces, which a PDF does not keep.
func squeezed(text string) string { return strings.Join(strings.Fields(text), "") }

func holds(text, phrase string) bool {
	return strings.Contains(squeezed(text), squeezed(phrase))
}

// expect checks that a page says each phrase, in this order, in every format.
func (n *testNetwork) expect(stem string, phrases ...string) {
	n.Helper()
	for _, format := range n.settings.Formats {
		rest := squeezed(n.text(stem + "." + string(format)))
		for _, phrase := range phrases {
			_, after, found := strings.Cut(rest, squeezed(phrase))
			if !found {
				n.Errorf("%s.%s lacks %q, or has it too early", stem, format, phrase)
				continue
			}
			rest = after
		}
	}
}

// cells collects the result of a query.
type cells []any

func (*cells) Header([]string) error { return nil }

func (c *cells) Row(row []any) error {
	*c = append(*c, row...)
	return nil
}

func (n *testNetwork) query(query string, args ...any) cells {
	n.Helper()
	var result cells
	n.must(n.env.Store.Query(n.Context(), &result, query, args...))
	if len(result) == 0 {
		n.Fatalf("no rows from %s", query)
	}
	return result
}

func rdb(columns string, rows []string) string {
	header := strings.ReplaceAll(columns, " ", "\t")
	widths := strings.TrimSuffix(strings.Repeat("10s\t", strings.Count(columns, " ")+1), "\t")
	return "# Synthetic data\n" + header + "\n" + widths + "\n" + strings.Join(rows, "\n") + "\n"
}

func testID(i int) string { return fmt.Sprintf("0420%04d", i) }

// siteFile describes gauges 1, 2, ... by the given names.
func siteFile(names ...string) string {
	rows := make([]string, len(names))
	for i, name := range names {
		rows[i] = fmt.Sprintf("USGS\t%s\t%s\tST\t%.3f\t%.3f\t%d", testID(i+1), name,
			41+math.Mod(0.37*float64(i), 3), -84+math.Mod(0.61*float64(i), 4), 90+130*i)
	}
	return rdb("agency_cd site_no station_nm site_tp_cd dec_lat_va dec_long_va drain_area_va", rows)
}

func peakRow(id, date string, value float64, codes string) string {
	return fmt.Sprintf("USGS\t%s\t%s\t%.0f\t%s", id, date, value, codes)
}

func peakFile(rows ...string) string { return rdb("agency_cd site_no peak_dt peak_va peak_cd", rows) }

// peakRows are log-normal peaks of the years up to 2019.
func peakRows(i, years int, spread float64) []string {
	random := rand.New(rand.NewPCG(uint64(i), 1))
	rows := make([]string, years)
	for j := range rows {
		date := gauge.NewDay(2020-years+j, time.March, 1+random.IntN(50))
		rows[j] = peakRow(testID(i), date.String(), 1500*float64(i)*math.Exp(spread*random.NormFloat64()), "")
	}
	return rows
}

// dailyFile is storms that recede, from one day to another.
func dailyFile(i int, first, last gauge.Day) string {
	random := rand.New(rand.NewPCG(uint64(i), uint64(first)))
	var rows []string
	for day, flow := first, 0.0; day <= last; day++ {
		if flow *= 0.6; random.IntN(25) == 0 {
			flow += 400 * random.ExpFloat64()
		}
		rows = append(rows, fmt.Sprintf("USGS\t%s\t%s\t%.1f\tA", testID(i), day, 20+flow+random.Float64()))
	}
	return rdb("agency_cd site_no datetime 1_00060_00003 1_00060_00003_cd", rows)
}

// loadSmall makes six gauges with annual peaks. The first also has a daily
// record, which runs to the day before yesterday.
func (n *testNetwork) loadSmall(spreads ...float64) *testNetwork {
	n.Helper()
	texts := []string{
		siteFile("Ash Creek at Mill", "Birch River near Ford",
			"Rivière à l’Érable", "Dogwood Run", "Elm Brook", "Fir Fork"),
		dailyFile(1, gauge.NewDay(2004, time.October, 1), testToday-2),
	}
	for i := range 6 {
		spread := 0.45
		if i < len(spreads) {
			spread = spreads[i]
		}
		texts = append(texts, peakFile(peakRows(i+1, 30+3*i, spread)...))
	}
	n.load(texts...)
	return n
}
