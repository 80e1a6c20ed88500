package report

import (
	"context"
	"fmt"
	"hash/fnv"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

const (
	sitesFolder   = "sites"
	regionsFolder = "regions"
	boundFolder   = "bound"
)

// page is one report. Its content is loaded only if it has to be rendered.
type page struct {
	stem     string // the path of its files, without an extension
	template string
	heading  string
	site     gauge.SiteID
	// inputs stands for the data behind the page. Without any, it is always rendered.
	inputs uint64
	load   func(context.Context, *reporter, store.Reader, *frame) (content, error)

	chosen, linked, failed bool
}

func (p *page) file(format Format) string { return p.stem + "." + string(format) }

// volume is the stem of the bound PDF that starts with this page.
func (p *page) volume() string {
	if dir, name := path.Split(p.stem); dir != "" {
		return path.Join(boundFolder, strings.TrimSuffix(dir, "s/")+"-"+name)
	}
	return path.Join(boundFolder, "network")
}

// digest hashes values that print the same whenever they are the same, so no pointers.
func digest(values ...any) uint64 {
	hash := fnv.New64a()
	for _, value := range values {
		fmt.Fprintf(hash, "%v\x00", value)
	}
	return hash.Sum64()
}

// findLinkablePages decides which pages may be linked to: a run for a few sites must
// not point at pages that no run has written.
func (r *reporter) findLinkablePages() {
	var unlinked []string
	for _, p := range r.pages {
		if p.linked = p.chosen || r.folder.present[p.file(HTML)]; !p.linked {
			unlinked = append(unlinked, p.stem)
		}
	}
	s := r.settings
	r.credits = credits(maps.Keys(r.sites)) // on every page, since every estimate draws on other gauges
	r.common = digest(job.Version(), r.credits, r.theme.digest, s.Title,
		s.Organisation, s.Paper, s.wants(PDF), r.identity, unlinked, r.index.chosen)
}

func (r *reporter) fingerprint(p *page) fingerprint {
	if p.inputs == 0 {
		return 0
	}
	return fingerprint(digest(r.common, p.inputs))
}

// content is what a template is given: a frame, and the page's own fields.
type content interface{ base() *frame }

// frame is what every page has.
type frame struct {
	Title, Organisation, Heading string
	// Root leads from the page to the output folder. Logo is relative to that.
	Root, Logo string
	// Network and PDF are the addresses of the network page, if this is
	// another, and of this page's PDF, if one is written.
	Network, PDF string
	// Credits acknowledge the providers of the data.
	Credits []string

	figures map[string]*figure
}

func (f *frame) base() *frame { return f }

func (r *reporter) newFrame(p *page) *frame {
	f := &frame{
		Title: r.settings.Title, Organisation: r.settings.Organisation, Heading: p.heading, Logo: r.theme.logo,
		Root: strings.Repeat("../", strings.Count(p.stem, "/")), figures: map[string]*figure{}, Credits: r.credits,
	}
	if p != r.index && r.index.chosen {
		f.Network = f.address(r.index.file(HTML))
	}
	if r.settings.wants(PDF) {
		f.PDF = f.address(p.file(PDF))
	}
	return f
}

func (f *frame) address(file string) string { return f.Root + (&url.URL{Path: file}).EscapedPath() }

// link is a name, and the address of its page if it has one.
type link struct{ Text, Address string }

func (f *frame) link(text string, to *page) link {
	if to == nil || !to.linked {
		return link{Text: text}
	}
	return link{text, f.address(to.file(HTML))}
}

// draw lays a chart out once, for both formats.
func (f *frame) draw(c chart.Chart, width float64) *figure {
	drawn := &figure{id: fmt.Sprintf("figure-%d", len(f.figures)+1), chart: c, drawing: c.Draw(width)}
	f.figures[drawn.id] = drawn
	return drawn
}

func (f *frame) runningTitle() string {
	parts := slices.Compact([]string{f.Organisation, f.Title, f.Heading})
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}
