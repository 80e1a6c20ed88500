package report

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/carlos7ags/folio/reader"
)

// checkPDF holds a PDF to what print needs: embedded fonts, vector plots, page
// numbers, no text off the page or in its margins, and no heading left behind.
func (n *testNetwork) checkPDF(name string) {
	n.Helper()
	content := n.read(name)
	if !bytes.Contains(content, []byte("/FontFile2")) || bytes.Contains(content, []byte("/Type1")) ||
		bytes.Contains(content, []byte("/Subtype /Image")) {
		n.Errorf("%s has a font that is not embedded, or a bitmap", name)
	}
	pages, page := n.pdfPages(name), n.settings.Paper.size()
	for i, spans := range n.pdfSpans(name) {
		if !holds(pages[i], fmt.Sprintf("Page %d of %d", i+1, len(pages))) {
			n.Errorf("%s: page %d of %d has no number", name, i+1, len(pages))
		}
		lowest := reader.TextSpan{Y: page.Height}
		margin := n.settings.Paper.sideMargin()
		for _, span := range spans {
			const footer = 30
			if strings.TrimSpace(span.Text) == "" || span.Y == footer {
				continue
			}
			if span.X < margin-1 || span.X > page.Width-margin || span.Y < bottomMargin-1 ||
				span.Y > page.Height-topMargin {
				n.Errorf("%s: page %d has %q in its margin, at %.0f, %.0f", name, i+1, span.Text, span.X, span.Y)
				break
			}
			if span.Y < lowest.Y {
				lowest = span
			}
		}
		if lowest.Text == "" || lowest.Height > 10 && lowest.Height < 20 {
			n.Errorf("%s: page %d is blank, or ends with the heading %q", name, i+1, lowest.Text)
		}
	}
}

func TestLongTableRepeatsItsHeader(t *testing.T) {
	n := newTestNetwork(t)
	n.loadWide(150)
	n.settings.Formats = []Format{PDF}
	n.report(withNetworkPage("04200001"))
	n.checkPDF("index.pdf")
	pages := n.pdfPages("index.pdf")
	for i, page := range pages {
		if holds(page, "04200") && !holds(page, "Gauge Name") {
			t.Errorf("page %d has rows and no header", i+1)
		}
	}
	for i := range 150 {
		if times := strings.Count(strings.Join(pages, ""), testID(i+1)); times != 1 || len(pages) < 3 {
			t.Errorf("%s is listed %d times in %d pages", testID(i+1), times, len(pages))
		}
	}
}

func TestAListTooLongToPrintSaysWhereItIs(t *testing.T) {
	n := newTestNetwork(t)
	n.loadWide(501)
	n.report(withNetworkPage("04200001"))
	if pages := strings.Join(n.pdfPages("index.pdf"), ""); !holds(pages, "It is on the HTML page") ||
		holds(pages, testID(400)) {
		t.Error("the PDF lists the gauges, or does not say where they are")
	}
	if !bytes.Contains(n.read("index.html"), []byte(testID(400))) {
		t.Error("the HTML page lacks a gauge")
	}
}
