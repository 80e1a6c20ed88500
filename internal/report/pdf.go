package report

import (
	"compress/zlib"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/carlos7ags/folio/document"
	"github.com/carlos7ags/folio/font"
	foliohtml "github.com/carlos7ags/folio/html"
	"github.com/carlos7ags/folio/layout"
)

var writeOptions = document.WriteOptions{Deterministic: true, CompressionLevel: zlib.BestSpeed}

const (
	topMargin    = 46
	bottomMargin = 54
	footerSize   = 7.5
)

func (p Paper) size() document.PageSize {
	if p == A4 {
		return document.PageSizeA4
	}
	return document.PageSizeLetter
}

// sideMargin leaves the same width for text and charts on every paper.
func (p Paper) sideMargin() float64 { return (p.size().Width - fullWidth) / 2 }

// place is where an element with an id came to lie in a PDF.
type place struct {
	page                int
	x, y, width, height float64
}

// typeset is a page laid out for print.
type typeset struct {
	*document.Document
	paper    Paper
	typeface *font.EmbeddedFont
	figures  map[string]*figure
	// places are known once the document has been written.
	places map[string]place
}

// typeset converts a page's HTML. Nothing is loaded but the theme's own files.
func (t *theme) typeset(html []byte, page *frame, paper Paper) (*typeset, error) {
	size := paper.size()
	html, files := t.withSpareLetters(html)
	converted, err := foliohtml.ConvertFull(string(html), &foliohtml.Options{
		BaseFS: files, StrictAssets: true, PageWidth: fullWidth, PageHeight: size.Height,
	})
	if err != nil {
		return nil, err
	}
	// The empty margin box of pdf.css is how folio gives out the body's font.
	doc := &typeset{Document: document.NewDocument(
		size), paper: paper, typeface: converted.MarginBoxes["bottom-left"].Embedded,
		figures: page.figures, places: map[string]place{}}
	if doc.typeface == nil {
		return nil, errors.New("pdf.css must keep its @page rule and give the body an embedded font")
	}
	doc.Info.Title, doc.Info.Author, doc.Info.Creator = page.Heading, page.Organisation, "freshet"
	doc.SetMargins(
		layout.Margins{Top: topMargin, Bottom: bottomMargin, Left: paper.sideMargin(), Right: paper.sideMargin()})
	doc.SetAutoBookmarks(true)
	var next *pdfBlock
	elements := make([]layout.Element, len(converted.Elements))
	for i, element := range slices.Backward(converted.Elements) {
		if _, isBreak := element.(*layout.AreaBreak); isBreak {
			elements[i], next = element, nil
			continue
		}
		next = &pdfBlock{Element: element, doc: doc, next: next}
		elements[i] = next
	}
	for _, element := range elements {
		doc.Add(element)
	}
	return doc, nil
}

// numberPages puts a running title and the page number at the foot of each page.
func numberPages(doc *document.Document, paper Paper, typeface *font.EmbeddedFont, title func(page int) string) {
	doc.SetFooter(func(at document.PageContext, page *document.Page) {
		const baseline, roomForNumber = 30, 80
		left := paper.sideMargin()
		text, number := title(at.PageIndex), fmt.Sprintf("Page %d of %d", at.PageIndex+1, at.TotalPages)
		text = strings.Map(func(r rune) rune {
			if typeface.Face().GlyphIndex(r) == 0 {
				return -1
			}
			return r
		}, text)
		if fits, _, _ := typeface.PrefixFit(text, footerSize, fullWidth-roomForNumber); fits < len(text) {
			text = text[:fits] + "…"
		}
		page.AddLine(left, baseline+11, left+fullWidth, baseline+11, 0.4, [3]float64{0.8, 0.82, 0.85})
		page.ContentStream().SetFillColorRGB(0.32, 0.38, 0.43)
		page.AddTextEmbedded(text, typeface, footerSize, left, baseline)
		page.AddTextEmbedded(number, typeface, footerSize,
			left+fullWidth-typeface.MeasureString(number, footerSize), baseline)
	})
}

// pdfBlock wraps a top-level element to do what folio does not: keep a heading
// with what follows it, paint the charts, and note where ids fall.
type pdfBlock struct {
	layout.Element
	doc  *typeset
	next *pdfBlock

	// A heading lays out its follower, which need not then be laid out again.
	lastArea layout.LayoutArea
	lastPlan *layout.LayoutPlan
}

// PlanLayout implements layout.Element.
func (f *pdfBlock) PlanLayout(area layout.LayoutArea) layout.LayoutPlan {
	if f.lastPlan != nil && f.lastArea == area {
		return *f.lastPlan
	}
	const leastFragment = 75 // points: a table's header and a few rows
	plan := f.Element.PlanLayout(area)
	if !area.AtFragmentTop {
		whole, _ := f.Element.(interface{ KeepTogether() bool })
		switch {
		// folio lets a box of fixed height overrun
		case plan.Status == layout.LayoutFull && plan.Consumed > area.Height+0.5:
			plan = layout.LayoutPlan{Status: layout.LayoutNothing}
		case plan.Status == layout.LayoutPartial &&
			(plan.Consumed < leastFragment || plan.Consumed > area.Height+0.5 || whole != nil && whole.KeepTogether()):
			plan = layout.LayoutPlan{Status: layout.LayoutNothing}
		case plan.Status == layout.LayoutFull && f.next != nil && holdsHeading(plan.Blocks) &&
			plan.Consumed < leastFragment:
			rest := layout.LayoutArea{Width: area.Width, Height: area.Height - plan.Consumed}
			if rest.Height <= 0 || f.next.PlanLayout(rest).Status == layout.LayoutNothing {
				plan = layout.LayoutPlan{Status: layout.LayoutNothing}
			}
		}
	}
	if plan.Overflow != nil {
		plan.Overflow = &pdfBlock{Element: plan.Overflow, doc: f.doc}
	}
	f.doc.attach(plan.Blocks)
	f.lastArea, f.lastPlan = area, &plan
	return plan
}

func holdsHeading(blocks []layout.PlacedBlock) bool {
	for _, block := range blocks {
		if block.HeadingText != "" || holdsHeading(block.Children) {
			return true
		}
	}
	return false
}

func (doc *typeset) attach(blocks []layout.PlacedBlock) {
	for i := range blocks {
		block := &blocks[i]
		doc.attach(block.Children)
		id, width, height := block.AnchorName, block.Width, block.Height
		if f, found := doc.figures[id]; found {
			block.AnchorName = ""
			block.Draw = func(ctx layout.DrawContext, x, top float64) {
				paintFigure(ctx.Page, f.drawing, x, top-f.drawing.Height, doc.typeface)
			}
		} else if strings.HasPrefix(id, contentsEntry) {
			block.PostDraw = func(ctx layout.DrawContext, x, top float64) {
				doc.places[id] = place{ctx.PageIdx, x, top - height, width, height}
			}
		}
	}
}
