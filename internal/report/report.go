// Package report is the job that writes the network's pages, as HTML and PDF.
// It computes no statistics: whatever a page shows, an analyst can select.
package report

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Summary is what a run did.
type Summary struct {
	// Index is the file to open first.
	Index string `json:"index"`
	// Pages were asked for; Rendered of them could have changed and were made afresh.
	Pages    int `json:"pages"`
	Rendered int `json:"pages_rendered"`
	Failed   int `json:"pages_failed"`
	Written  int `json:"files_written"`
	Removed  int `json:"files_removed"`
	// Bound and Edition are the paths of any bound PDFs and of the dated copy.
	Bound   []string `json:"bound,omitempty"`
	Edition string   `json:"edition,omitempty"`
	// Behind is set if records have changed since they were analysed.
	Behind bool `json:"estimates_behind_data,omitempty"`
}

func (s Summary) String() string {
	text := fmt.Sprintf("%s: %s written", gauge.Count(s.Pages, "page"), gauge.Count(s.Written, "file"))
	if s.Removed > 0 {
		text += fmt.Sprintf(", %d removed", s.Removed)
	}
	if s.Failed > 0 {
		text += fmt.Sprintf(", %s failed", gauge.Count(s.Failed, "page"))
	}
	if s.Edition != "" {
		text += "; kept as " + s.Edition
	}
	if s.Behind {
		text += "; the estimates are behind the data"
	}
	return text + "; open " + strings.Join(append([]string{s.Index}, s.Bound...), " or ")
}

// Failures counts the pages that could not be rendered.
func (s Summary) Failures() int { return s.Failed }

// reporter is the state of one run.
type reporter struct {
	job.Env
	settings Settings
	request  Request
	theme    *theme
	folder   *folder
	*network

	mutex   sync.Mutex // guards summary
	summary Summary
}

// Run brings the reports in the output folder up to date.
func Run(ctx context.Context, env job.Env, settings Settings, request Request) (Summary, error) {
	r := &reporter{Env: env, settings: settings, request: request}
	var err error
	if r.theme, err = loadTheme(settings); err != nil {
		return r.summary, err
	}
	if r.network, err = loadNetwork(ctx, env.Store.Reader); err != nil {
		return r.summary, err
	}
	if err = r.choose(request); err != nil {
		return r.summary, err
	}
	if r.folder, err = openFolder(settings.Out); err != nil {
		return r.summary, err
	}
	if err = r.claimFolder(ctx); err != nil {
		return r.summary, err
	}
	if err = r.warnIfBehind(ctx); err != nil {
		return r.summary, err
	}
	// The manifest is saved even after a failure, so that the next run resumes.
	if err = errors.Join(r.writePages(ctx), r.folder.saveManifest()); err == nil && settings.Edition {
		r.summary.Edition, err = r.folder.keepEdition(r.today().String())
	}
	return r.summary, err
}

func (r *reporter) writePages(ctx context.Context) (err error) {
	if r.theme.logo != "" && r.settings.wants(HTML) {
		if err := r.save(r.theme.logo, 0, r.theme.files[r.theme.logo]); err != nil {
			return err
		}
	}
	r.index.chosen = r.wantsNetworkPage()
	r.findLinkablePages()
	chosen := slices.DeleteFunc(slices.Clone(r.pages), func(p *page) bool { return !p.chosen })
	r.summary.Pages = len(chosen)
	if err := job.Each(ctx, r.Env, "reports", slices.DeleteFunc(slices.Clone(chosen), r.upToDate),
		r.writePage); err != nil {
		return err
	}
	// The network page goes last, since it lists the problems of the others.
	if err := r.closeProblems(ctx); err != nil {
		return err
	}
	first := r.index
	if !r.index.chosen {
		first = chosen[0]
	} else {
		r.summary.Pages++
		if err := r.writePage(ctx, r.index); err != nil {
			return err
		}
	}
	r.summary.Index = r.folder.path(first.file(PDF))
	if r.settings.wants(HTML) {
		r.summary.Index = r.folder.path(first.file(HTML))
	}
	if r.settings.Bound {
		if err := r.bindVolumes(ctx); err != nil {
			return err
		}
	}
	r.summary.Removed, err = r.folder.prune(r.wanted())
	return err
}

// wantsNetworkPage is false for a folder of some sites alone, as for a client, who is not to be given the others.
func (r *reporter) wantsNetworkPage() bool {
	leftOut := slices.ContainsFunc(r.pages, func(p *page) bool { return p.site != "" && !p.chosen })
	return !leftOut || r.request.Since != nil || r.folder.lists(r.index.file(HTML)) || r.folder.lists(r.index.file(PDF))
}

// wanted tells the files of the present network from those of sites and
// regions that have gone.
func (r *reporter) wanted() func(name string) bool {
	stems := map[string]bool{r.index.stem: true, r.index.volume(): true}
	for _, p := range r.pages {
		stems[p.stem], stems[p.volume()] = true, true
	}
	return func(name string) bool { return name == r.theme.logo || stems[strings.TrimSuffix(name, path.Ext(name))] }
}

func (r *reporter) upToDate(p *page) bool {
	made := r.fingerprint(p)
	return !r.request.Force &&
		!slices.ContainsFunc(r.formatsOf(p), func(f Format) bool { return !r.folder.current(p.file(f), made) })
}

// formatsOf adds to the formats asked for those that a page already has, so that
// no PDF with old floods stays beside new HTML.
func (r *reporter) formatsOf(p *page) []Format {
	return slices.DeleteFunc([]Format{HTML, PDF}, func(f Format) bool {
		return !r.settings.wants(f) && !r.folder.lists(p.file(f))
	})
}

// writePage records a page that cannot be rendered as a problem, and returns
// only the errors that would stop every other page too.
func (r *reporter) writePage(ctx context.Context, p *page) error {
	files, err := r.render(ctx, p)
	if ctx.Err() != nil || store.IsDamaged(err) {
		return cmp.Or(ctx.Err(), err)
	}
	if err != nil {
		return r.fail(ctx, p, err)
	}
	r.count(func(s *Summary) { s.Rendered++ })
	for format, content := range files {
		if err := r.save(p.file(format), r.fingerprint(p), content); err != nil {
			return err
		}
	}
	return nil
}

func (r *reporter) render(ctx context.Context, p *page) (files map[Format][]byte, err error) {
	defer recoverIntoError(&err)
	content, err := r.load(ctx, p)
	if err != nil {
		return nil, err
	}
	files, formats := map[Format][]byte{}, r.formatsOf(p)
	if slices.Contains(formats, HTML) {
		if files[HTML], err = r.execute(HTML, p.template, content); err != nil {
			return nil, err
		}
	}
	if slices.Contains(formats, PDF) {
		doc, err := r.typeset(p.template, content)
		if err != nil {
			return nil, err
		}
		numberPages(doc.Document, r.settings.Paper, doc.typeface, func(int) string {
			return content.base().runningTitle()
		})
		if files[PDF], err = doc.ToBytesWithOptions(writeOptions); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// recoverIntoError keeps a panic in the libraries that draw and typeset from costing
// more than one page.
func recoverIntoError(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error: %v", cause)
	}
}

// load reads a page's content from one state of the database.
func (r *reporter) load(ctx context.Context, p *page) (loaded content, err error) {
	err = r.Store.Snapshot(ctx, func(db store.Reader) (err error) {
		loaded, err = p.load(ctx, r, db, r.newFrame(p))
		return err
	})
	return loaded, err
}

func (r *reporter) execute(format Format, template string, data content) ([]byte, error) {
	var html bytes.Buffer
	err := r.theme.templates[format].ExecuteTemplate(&html, template, data)
	return html.Bytes(), err
}

func (r *reporter) typeset(template string, data content) (*typeset, error) {
	html, err := r.execute(PDF, template, data)
	if err != nil {
		return nil, err
	}
	return r.theme.typeset(html, data.base(), r.settings.Paper)
}

func (r *reporter) save(name string, made fingerprint, content []byte) error {
	changed, err := r.folder.write(name, made, content)
	if changed {
		r.count(func(s *Summary) { s.Written++ })
	}
	return err
}

func (r *reporter) count(change func(*Summary)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	change(&r.summary)
}

const problemPrefix = "report: "

func (r *reporter) fail(ctx context.Context, p *page, cause error) error {
	r.count(func(s *Summary) { s.Failed++ })
	p.failed = true
	r.Log.Error("a page could not be written", "file", r.folder.path(p.stem), "cause", cause)
	return r.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, r.Run, problemPrefix+p.stem, "",
			store.Problem{
				Site: p.site, Severity: store.Error, Message: "the page could not be written: " + cause.Error(),
			})
	})
}

// closeProblems closes the problems of pages that have now been written, or have gone.
func (r *reporter) closeProblems(ctx context.Context) error {
	problems, err := r.Store.OpenProblems(ctx)
	for _, problem := range problems {
		stem, ours := strings.CutPrefix(problem.Source, problemPrefix)
		if ours && !slices.ContainsFunc(r.pages, func(p *page) bool {
			return p.stem == stem && (p.failed || !p.chosen)
		}) {
			err = errors.Join(err, r.Store.Write(ctx, func(tx *store.Tx) error {
				return tx.SetProblems(ctx, r.Run, problem.Source, "")
			}))
		}
	}
	return err
}
