package report

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
)

// rewritten runs a report and returns the files that it replaced or added.
func (n *testNetwork) rewritten(request Request) (Summary, []string) {
	n.Helper()
	before := n.written()
	for name, info := range before {
		// A second link keeps the file's number from being used again.
		n.must(os.Link(filepath.Join(n.settings.Out, name), filepath.Join(n.TempDir(), info.Name())))
	}
	summary := n.report(request)
	var names []string
	for name, info := range n.written() {
		if old, found := before[name]; !found || !os.SameFile(old, info) || !old.ModTime().Equal(info.ModTime()) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return summary, names
}

func TestOnlyChangedPagesAreRewritten(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	n.settings.Formats = []Format{HTML}
	first := n.report(Request{})

	n.env.Clock = (testToday + 1).Time
	n.load(dailyFile(1, testToday-1, testToday))
	if summary, names := n.rewritten(Request{}); summary.Rendered != 1 || !slices.Equal(names, []string{"index.html"}) {
		t.Errorf("a quiet night rendered %d pages and rewrote %v", summary.Rendered, names)
	}
	// Had the fingerprints missed anything, rendering everything would show it.
	if summary, names := n.rewritten(Request{Force: true}); summary.Rendered != first.Pages || len(names) > 0 {
		t.Errorf("a forced run rendered %d of %d pages and rewrote %v", summary.Rendered, first.Pages, names)
	}

	n.must(os.Remove(filepath.Join(n.settings.Out, "sites", testID(2)+".html")))
	if _, names := n.rewritten(Request{}); !slices.Equal(names, []string{"sites/04200002.html"}) {
		t.Errorf("after a file was deleted, rewrote %v", names)
	}

	for _, change := range []string{
		peakFile(peakRow(testID(3), "2020-03-10", 99000, "")),
		siteFile("Ash Creek at Mill", "Birch River below Ford"),
	} {
		n.load(change)
		if _, names := n.rewritten(Request{}); !slices.Contains(names, "sites/04200002.html") {
			t.Errorf("a change rewrote only %v", names)
		}
		if _, names := n.rewritten(Request{Force: true}); len(names) > 0 {
			t.Errorf("a change left %v out of date", names)
		}
	}
	n.settings.Title = "Another title"
	if _, names := n.rewritten(Request{}); len(names) != first.Pages {
		t.Errorf("a new title rewrote %v", names)
	}
}

func TestNoOldPDFStaysBesideNewHTML(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	n.settings.Formats = []Format{HTML, PDF}
	n.report(Request{Sites: []gauge.SiteID{gauge.SiteID(testID(3))}})

	n.settings.Formats = []Format{HTML}
	n.load(peakFile(peakRow(testID(3), "2020-03-10", 99000, "")))
	_, names := n.rewritten(Request{})
	if !slices.Contains(names, "sites/04200003.pdf") || slices.Contains(names, "sites/04200002.pdf") {
		t.Errorf("rewrote %v, want the PDF that was there and no new one", names)
	}
}

func TestFilesDoNotDependOnWorkers(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	n.settings.Bound, n.env.Workers = true, 4
	n.report(Request{Sites: []gauge.SiteID{"04200001", "04200002"}})
	n.env.Workers = 1
	if _, names := n.rewritten(Request{Sites: []gauge.SiteID{"04200001", "04200002"}, Force: true}); len(names) > 0 {
		t.Errorf("these differ: %v", names)
	}
}

func TestPagesOfRemovedSitesGo(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	n.settings.Formats, n.settings.Edition = []Format{HTML}, true
	n.report(Request{})
	signed := n.read("sites/04200002.html")
	outside := filepath.Join(n.dir, "outside.html")
	for _, path := range []string{outside, filepath.Join(n.settings.Out, "sites", "notes.html"),
		filepath.Join(n.settings.Out, "sites", wholefile.PartialPrefix+"x.html")} {
		n.must(os.WriteFile(path, []byte("not freshet's"), 0o666))
	}
	manifest := bytes.Replace(n.read(manifestName), []byte("{"), []byte(`{"../outside.html":1,`), 1)
	n.must(os.WriteFile(filepath.Join(n.settings.Out, manifestName), manifest, 0o666))

	smaller := newTestNetwork(t)
	smaller.settings, smaller.env.Clock = n.settings, (testToday + 1).Time
	smaller.load(peakFile(peakRows(2, 12, 0.3)...))
	smaller.report(Request{TakeOver: true})
	var sites []string
	for name := range n.written() {
		if strings.HasPrefix(name, "sites/") {
			sites = append(sites, name)
		}
	}
	if slices.Sort(sites); !slices.Equal(sites, []string{"sites/04200002.html", "sites/notes.html"}) {
		t.Errorf("left %v", sites)
	}
	if _, err := os.Stat(outside); err != nil {
		t.Errorf("a file outside the folder was removed: %v", err)
	}
	if bytes.Equal(n.read("sites/04200002.html"), signed) {
		t.Error("the page of the other database stands")
	}
	if !bytes.Equal(n.read("editions/2021-03-20/sites/04200002.html"), signed) {
		t.Error("the dated edition changed")
	}
	n.expect("editions/2021-03-21/index", "1 gauge")
	n.checkLinks()
}

func TestRunForOneSiteLeavesNoDeadLink(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	n.settings.Formats = []Format{HTML}
	n.report(Request{Sites: []gauge.SiteID{"04200002"}})
	if names := slices.Sorted(
		maps.Keys(n.written())); !slices.Equal(names, []string{"sites/04200002.html"}) {
		t.Errorf("wrote %v, where a client is to have that site alone", names)
	}
	n.checkLinks()
	n.report(withNetworkPage("04200002"))
	n.checkLinks()
	n.report(Request{})
	if !bytes.Contains(n.read("sites/04200002.html"), []byte(`href="../regions/`)) {
		t.Error("the site does not link to its region, now that it has a page")
	}
	var unknown *job.UnknownError
	for _, request := range []Request{{Sites: []gauge.SiteID{"9"}}, {Regions: []string{"nowhere"}}} {
		if _, err := n.try(request); !errors.As(err, &unknown) {
			t.Errorf("%v gave %v", request, err)
		}
	}
}

func TestUsersTitleLogoAndTemplates(t *testing.T) {
	n := newTestNetwork(t)
	n.load(peakFile(peakRows(1, 20, 0.4)...), peakFile(peakRows(2, 20, 0.4)...))
	var logo bytes.Buffer
	n.must(png.Encode(&logo, image.NewGray(image.Rect(0, 0, 60, 20))))
	s := &n.settings
	s.Title, s.Organisation, s.Paper, s.Logo, s.Templates = "Culvert study",
		`Lake & "River" Board`, A4, filepath.Join(n.dir, "logo"), t.TempDir()
	n.must(os.WriteFile(s.Logo, logo.Bytes(), 0o666))
	n.report(Request{})
	n.expect("sites/04200001", s.Organisation, s.Title, "Recommended")
	n.checkLinks()
	if pdf := n.read("sites/04200001.pdf"); !bytes.Contains(pdf, []byte("/Image")) ||
		!bytes.Contains(pdf, []byte("595.28")) {
		t.Error("the PDF lacks the logo, or is not on A4")
	}

	// This template fails for the second site alone.
	custom := filepath.Join(s.Templates, "site.html")
	n.must(os.WriteFile(custom, []byte(`{{template "head" .}}<p>Ours: `+
		`{{.ID}}</p>{{if eq .ID "04200002"}}{{.Nothing}}{{end}}{{template "foot" .}}`), 0o666))
	old := n.read("sites/04200002.html")
	if summary, err := n.try(Request{}); err != nil || summary.Failed != 1 ||
		!bytes.Equal(old, n.read("sites/04200002.html")) {
		t.Errorf("one bad page gave %+v, %v", summary, err)
	}
	n.expect("sites/04200001", "Ours: 04200001")
	n.expect("index", "Open problems", "04200002", "could not be written", "site.html:1")
	n.must(os.Remove(custom))
	n.report(Request{})
	if holds(n.text("index.html"), "could not be written") {
		t.Error("the problem stays open")
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	file := func(name, content string) string {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		return path
	}
	for want, change := range map[string]func(*Settings){
		`"docx" is neither`:        func(s *Settings) { s.Formats = []Format{"docx"} },
		"formats must":             func(s *Settings) { s.Formats = nil },
		"paper":                    func(s *Settings) { s.Paper = "a3" },
		"period_days":              func(s *Settings) { s.PeriodDays = 0 },
		"not a PNG":                func(s *Settings) { s.Logo = file("logo.png", "words") },
		"or is damaged":            func(s *Settings) { s.Logo = file("logo.png", "\x89PNG\r\n\x1a\n") },
		"the nearest is site.html": func(s *Settings) { s.Templates = filepath.Dir(file("sites.html", "")) },
		"site.html:2":              func(s *Settings) { s.Templates = filepath.Dir(file("site.html", "\n{{if}}")) },
		"templates in":             func(s *Settings) { s.Templates = filepath.Join(t.TempDir(), "absent") },
	} {
		s := DefaultSettings()
		change(&s)
		if err := errors.Join(s.Validate(), s.CheckFiles()); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNetworkPageOpensWithTheNews(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	const design = `SELECT value FROM design_floods WHERE site_id = ? AND basis = ? AND aep = ?`
	flood := n.query(design, testID(1), "daily_mean", 0.04)[0].(float64)
	before := n.query(design, testID(3), "instantaneous", 0.01)[0].(float64)
	n.env.Clock = (testToday + 12).Time
	n.load(
		rdb("agency_cd site_no datetime 1_00060_00003 1_00060_00003_cd",
			[]string{fmt.Sprintf("USGS\t%s\t%s\t%.2f\tP", testID(1), testToday, flood)}),
		peakFile(peakRow(testID(3), "2020-03-10", 60000, "")),
	)
	after := n.query(design, testID(3), "instantaneous", 0.01)[0].(float64)
	n.report(withNetworkPage("04200006"))
	n.expect("index", "2 Mar 2021 to 1 Apr 2021",
		"Floods", "Ash Creek at Mill 20 Mar 2021"+threeFigures(flood)+"provisional 25",
		"Design floods that moved", "Rivière à l’Érable"+threeFigures(before)+threeFigures(after), "new year",
		"Gauges gone stale", "Ash Creek at Mill daily mean discharge 20 Mar 2021 12",
		"Gauges", "1% peak discharge (cfs)", "Fir Fork", "Map", "°N", "1% flood per unit area", "Natural Earth")

	n.env.Clock = (testToday + 20).Time
	n.report(Request{Sites: []gauge.SiteID{"04200006"}, Since: new(gauge.NewDay(2021, time.April, 5))})
	n.expect("index", "5 Apr 2021 to 9 Apr 2021", "no value from the period", "No recommended 1% flood moved")
}

func TestAChangeOfMethodIsNamedAndSmallMovesAreNot(t *testing.T) {
	n := newTestNetwork(t)
	n.settings.Formats, n.analysis.Estimates.Methods = []Format{HTML}, []method.Name{"ams-gev-lmom", "ams-gum-mom"}
	n.analysis.Design.Method = "ams-gev-lmom"
	rows := peakRows(1, 100, 0.65)
	n.load(peakFile(rows...))
	n.load(peakFile(peakRow(testID(1), "2020-03-10", 1900, "")))
	n.report(Request{})
	n.expect("index", "No recommended 1% flood moved by 2% or more")
	n.analysis.Design.Method = "ams-gum-mom"
	n.load(siteFile("Ash Creek"))
	n.report(Request{})
	n.expect("index", "change of method, from "+methodTitle("ams-gev-lmom")+" to "+methodTitle("ams-gum-mom"))
}

// The templates of the first release stand for a user's copies, of all or of any one.
func TestReleasedTemplatesStillWork(t *testing.T) {
	n := newTestNetwork(t).loadSmall()
	const released = "testdata/released-templates"
	n.settings.Templates = released
	n.report(withNetworkPage("04200001"))
	n.expect("sites/04200001", "Recommended floods", "Frequency plot", "Provenance")
	n.expect("index", "This period", "Instantaneous peak discharge: 6 gauges", "°N", "Fir Fork")
	files, err := filepath.Glob(released + "/*.html")
	n.must(err)
	n.settings.Formats, n.settings.Out = []Format{HTML}, t.TempDir()
	for _, file := range files {
		n.settings.Templates = t.TempDir()
		n.must(linkOrCopy(file, filepath.Join(n.settings.Templates, filepath.Base(file))))
		n.report(Request{})
	}
}

func TestEmptyDatabase(t *testing.T) {
	n := newTestNetwork(t)
	n.settings.Bound = true
	n.report(Request{})
	n.expect("index", "0 gauges", "holds no record yet")
}
