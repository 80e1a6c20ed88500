package report

import (
	"context"
	"fmt"
	"strconv"

	"github.com/carlos7ags/folio/core"
	"github.com/carlos7ags/folio/document"
	"github.com/carlos7ags/folio/font"
	"github.com/carlos7ags/folio/reader"

	"github.com/freshet-hydro/freshet/internal/ops/job"
)

// contentsEntry starts the id of each line of a table of contents.
const contentsEntry = "entry-"

// part is a page of the report within a bound volume.
type part struct {
	*page
	Heading, Anchor string
	// First is the number of its first page in the volume.
	First  int
	sheets []*reader.PageImport
}

// contentsPage is the front of a bound volume.
type contentsPage struct {
	*frame
	Date  string
	Parts []*part
}

// bindVolumes writes one PDF for each region asked for, or else one of all
// the pages of this run.
func (r *reporter) bindVolumes(ctx context.Context) error {
	if len(r.request.Regions) == 0 {
		return r.bind(ctx, r.index, where(append([]*page{r.index}, r.pages...), func(p *page) bool { return p.chosen }))
	}
	for _, name := range r.request.Regions {
		if err := r.bind(ctx, r.regions[name].page, r.regionPages(name)); err != nil {
			return err
		}
	}
	return nil
}

// bind names the volume for its front page.
func (r *reporter) bind(ctx context.Context, front *page, pages []*page) error {
	var parts []*part
	for i, p := range pages {
		if !p.failed {
			parts = append(parts, &part{page: p, Heading: p.heading, Anchor: contentsEntry + strconv.Itoa(i)})
		}
	}
	err := job.Each(ctx, r.Env, "binding", parts, func(ctx context.Context, p *part) (err error) {
		defer recoverIntoError(&err)
		content, err := r.load(ctx, p.page)
		if err == nil {
			_, p.sheets, err = r.sheets(p.template, content)
		}
		if err != nil {
			return fmt.Errorf("binding %s: %w", p.stem, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	volume, err := r.assemble(&contentsPage{frame: r.newFrame(pages[0]), Date: r.today().String(), Parts: parts})
	if err != nil {
		return fmt.Errorf("binding %s: %w", front.volume(), err)
	}
	name := front.volume() + ".pdf"
	r.summary.Bound = append(r.summary.Bound, r.folder.path(name))
	return r.save(name, 0, volume)
}

// sheets typesets a page without numbers, ready to be set into a volume.
func (r *reporter) sheets(template string, data content) (*typeset, []*reader.PageImport, error) {
	doc, err := r.typeset(template, data)
	if err != nil {
		return nil, nil, err
	}
	written, err := doc.ToBytesWithOptions(writeOptions)
	if err != nil {
		return nil, nil, err
	}
	parsed, err := reader.Parse(written)
	if err != nil {
		return nil, nil, err
	}
	sheets := make([]*reader.PageImport, parsed.PageCount())
	for i := range sheets {
		if sheets[i], err = reader.ExtractPageImport(parsed, i); err != nil {
			return nil, nil, err
		}
	}
	shareFonts(sheets)
	return doc, sheets, nil
}

// shareFonts makes sheets that each came with a copy of the same font use one.
func shareFonts(sheets []*reader.PageImport) {
	shared := map[string]core.PdfObject{}
	for _, sheet := range sheets {
		fonts, ok := sheet.Resources.Get("Font").(*core.PdfDictionary)
		if !ok {
			continue
		}
		for resource, object := range fonts.All() {
			name := object.(*core.PdfDictionary).Get("BaseFont").(*core.PdfName).Value
			if shared[name] == nil {
				shared[name] = object
			}
			fonts.Set(resource, shared[name])
		}
	}
}

func (r *reporter) assemble(contents *contentsPage) ([]byte, error) {
	// The contents are set twice: their own length moves the numbers in them.
	var (
		front  *typeset
		sheets []*reader.PageImport
		err    error
	)
	for range 2 {
		next := len(sheets) + 1
		for _, p := range contents.Parts {
			p.First, next = next, next+len(p.sheets)
		}
		if front, sheets, err = r.sheets("contents.html", contents); err != nil {
			return nil, err
		}
	}

	volume := document.NewDocument(r.settings.Paper.size())
	volume.Info = front.Info
	var (
		pages  []*document.Page
		titles []string
	)
	add := func(heading string, sheets []*reader.PageImport) {
		volume.AddOutline(heading, document.FitDest(len(pages)))
		for _, sheet := range sheets {
			page := volume.AddPage()
			page.ImportPage(sheet.ContentStream, sheet.Resources, sheet.Width, sheet.Height)
			pages, titles = append(pages, page), append(titles,
				(&frame{Title: contents.Title, Organisation: contents.Organisation, Heading: heading}).runningTitle())
		}
	}
	add("Contents", sheets)
	for _, p := range contents.Parts {
		add(p.Heading, p.sheets)
		if at, found := front.places[p.Anchor]; found {
			pages[at.page].AddPageLink([4]float64{at.x, at.y, at.x + at.width, at.y + at.height}, p.First-1)
		}
	}
	numberPages(volume, r.settings.Paper, font.NewEmbeddedFont(front.typeface.Face()), func(page int) string {
		return titles[page]
	})
	options := writeOptions
	// DeduplicateObjects must stay off: in folio v0.11.0 it can corrupt the page tree.
	options.RecompressStreams = true // imported pages come uncompressed
	return volume.ToBytesWithOptions(options)
}
