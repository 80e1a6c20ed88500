package ingest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/store"
)

// fileLoader loads files and folders.
type fileLoader struct {
	env      job.Env
	settings FileSettings
	request  Request
	hints    source.Hints
	files    map[string]File // by location
	// begun is the run that started on each path that was asked for, and movedFrom where files have come from.
	begun     map[string]store.RunID
	movedFrom map[string]string
	// ignored and described count the files that the log has spoken of.
	ignored, described int
}

// ErrNoInput ends an ingest none of whose paths exists.
var ErrNoInput = errors.New("none of the files and folders to load is there")

func loadFiles(
	ctx context.Context, env job.Env, settings FileSettings, paths []string, request Request,
) ([]File, error) {
	l := &fileLoader{
		env: env, settings: settings, request: request,
		hints: request.Hints, files: map[string]File{}, movedFrom: map[string]string{},
	}
	l.hints.Today = gauge.DayOf(env.Clock())
	found := walk(paths, slices.Concat(env.Store.Files(), request.Exclude))
	finish, err := l.resume(ctx, found.roots)
	if err != nil {
		return nil, err
	}
	if err := l.followMoves(ctx, found.entries); err != nil {
		return nil, err
	}
	faulty, err := l.loadInRounds(ctx, found.entries)
	if err != nil {
		return nil, err
	}
	for _, r := range faulty {
		if err := l.refuse(ctx, r); err != nil {
			return nil, err
		}
	}
	for _, folder := range found.folders {
		if err := l.checkFolder(ctx, folder); err != nil {
			return nil, err
		}
	}
	var files []File
	for _, location := range slices.Sorted(maps.Keys(l.files)) {
		files = append(files, l.files[location])
	}
	if err = finish(); err == nil && !found.any {
		err = fmt.Errorf("%w: %s", ErrNoInput, strings.Join(paths, ", "))
	}
	return files, err
}

// loadInRounds returns the files that could not be read. The sites that are
// known can settle a doubt in a file, so those that fail are tried again if
// the others brought new sites. Within a round all files see the same sites,
// which keeps their order from mattering.
func (l *fileLoader) loadInRounds(ctx context.Context, entries []entry) (faulty []parsedFile, err error) {
	bar := l.env.Progress.Start("files", len(entries))
	defer func() {
		bar.Advance(len(faulty))
		bar.Done()
	}()
	for round := 0; len(entries) > 0; round++ {
		known, err := l.request.force.knownSites(ctx, l.env.Store.Reader)
		if err != nil {
			return nil, err
		}
		maps.Copy(known, l.request.Hints.KnownSites)
		if round > 0 && maps.Equal(known, l.hints.KnownSites) {
			break
		}
		l.hints.KnownSites, faulty = known, nil
		var again []entry
		if err := l.readAhead(ctx, entries, func(r *parsedFile) error {
			switch {
			case r.err == nil:
				defer bar.Advance(1)
				return l.store(ctx, r)
			case errors.Is(r.err, source.ErrNotRecord):
				defer bar.Advance(1)
				return l.refuse(ctx, *r)
			}
			faulty = append(faulty, parsedFile{entry: r.entry, err: r.err, source: r.source})
			again = append(again, r.entry)
			return nil
		}); err != nil {
			return nil, err
		}
		entries = again
	}
	return faulty, nil
}

// refuse records why nothing of a file was stored.
func (l *fileLoader) refuse(ctx context.Context, r parsedFile) error {
	file := File{Path: r.path, Status: Failed}
	problem := store.Problem{Source: r.location, Severity: store.Error, Message: r.err.Error()}
	// A file that once held records and now holds none has been damaged.
	if errors.Is(r.err, source.ErrNotRecord) && !r.named && (r.source.ID == 0 || r.source.Withdrawn) {
		file.Status, problem.Severity = Ignored, store.Note
	}
	file.Problems = []store.Problem{problem}
	l.finish(r.location, file)
	return l.env.Store.Write(ctx, func(tx *store.Tx) error {
		if r.source.Complete { // so that it is read again, whatever it becomes
			r.source.Complete = false
			if err := tx.SaveSource(ctx, &r.source); err != nil {
				return err
			}
		}
		return tx.SetProblems(ctx, l.env.Run, r.location, "", problem)
	})
}

func (l *fileLoader) finish(location string, file File) {
	for i := range file.Problems {
		file.Problems[i].Source = location
	}
	file.MovedFrom = l.movedFrom[location]
	l.files[location] = file
	const mostNamed = 5
	if l.ignored += oneIf(file.Status == Ignored); file.Status == Ignored && l.ignored <= mostNamed {
		l.env.Log.Info("ignored: it holds no records", "file", file.Path)
	}
	// Of a folder of an agency's files there is little to say, and much of it.
	if strings.HasPrefix(file.Format, "table of") || len(l.request.Paths) == 1 && l.request.Paths[0] == file.Path {
		if l.described += oneIf(file.Understood != ""); file.Understood != "" && l.described <= mostNamed {
			l.env.Log.Info("read "+file.Understood, "file", file.Path)
		}
	}
	l.env.Log.Debug("file "+string(file.Status), "file", file.Path, "format", file.Format, "rows", file.Rows.Read)
	logProblems(l.env.Log.With("file", file.Path), file.Problems)
}

// closeVanished closes the problems of files that are no longer there, and
// that this run did not ask for.
func closeVanished(ctx context.Context, env job.Env, asked []File) error {
	seen := map[string]bool{}
	for _, file := range asked {
		for _, problem := range file.Problems {
			seen[problem.Source] = true
		}
	}
	return env.Store.Write(ctx, func(tx *store.Tx) error {
		open, err := tx.OpenProblems(ctx)
		for _, problem := range open {
			// What was said of a site stays, as the site's values do.
			if err != nil || problem.Site != "" || seen[problem.Source] || !filepath.IsAbs(problem.Source) {
				continue
			}
			seen[problem.Source] = true
			if _, statErr := os.Lstat(problem.Source); errors.Is(statErr, os.ErrNotExist) {
				err = tx.SetProblems(ctx, env.Run, problem.Source, "",
					slices.DeleteFunc(slices.Clone(open), func(p store.Problem) bool {
						return p.Source != problem.Source || p.Site == ""
					})...)
			}
		}
		return err
	})
}

// checkFolder refuses a folder that a person has named and whose files hold no records, and closes that problem once
// they do. An empty one is an inbox.
func (l *fileLoader) checkFolder(ctx context.Context, folder entry) error {
	refused := false
	for location, file := range l.files {
		if folder.holds(location) {
			if refused = file.Status == Ignored; !refused {
				break
			}
		}
	}
	if refused && len(l.request.Paths) > 0 && !l.request.Unattended {
		return l.refuse(ctx, parsedFile{entry: folder, err: errors.New("the folder holds no records or site tables")})
	}
	return l.env.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, l.env.Run, folder.location, "")
	})
}

// A transaction takes whole sites until it has this many rows or sites.
const (
	rowsPerTransaction  = 100_000
	sitesPerTransaction = 500
)

// store writes a file's sites. The file counts as complete only with the last of them.
func (l *fileLoader) store(ctx context.Context, r *parsedFile) error {
	file := File{Path: r.path, Status: Unchanged, Format: r.source.Format}
	if r.withdrawnBy != 0 {
		l.env.Log.Info(fmt.Sprintf("left out: run %d withdrew it; name the file to load it again", r.withdrawnBy),
			"file", r.path)
		l.finish(r.location, File{Path: r.path, Status: Withdrawn})
		return nil
	}
	if counts := r.source.RowCounts; r.unchanged {
		file.Rows.add(
			Rows{RowCounts: store.RowCounts{Duplicate: counts.Stored + counts.Duplicate, Skipped: counts.Skipped}})
		l.finish(r.location, file)
		return nil
	}
	sites := r.staging.siteIDs()
	file.Status, file.Sites, file.Understood = Loaded, len(sites), r.summary.Understood
	ignoredSite := r.named && len(l.request.Paths) > 0 && l.hints.Site != "" && !slices.Contains(sites, l.hints.Site)
	if ignoredSite && len(sites) > 0 {
		r.summary.Notes = append(r.summary.Notes, fmt.Sprintf(
			"the file names its own site, %s, so its values were not stored under --site %s", sites[0], l.hints.Site))
	}
	sites = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(sites, maps.Keys(r.supplied)))))
	total := r.staging.skips.outcome(func(gauge.SiteID) bool { return true })
	total.Stored += r.summary.SiteRows
	for _, note := range r.summary.Notes {
		total.report("", store.Warning, "%s", note)
	}
	for !r.source.Complete {
		if err := l.env.Store.Write(ctx, func(tx *store.Tx) (err error) {
			if err := tx.SaveLoad(ctx, l.env.Run, &r.source); err != nil {
				return err
			}
			if sites, err = l.storeSome(ctx, tx, r, sites, &total); err != nil || len(sites) > 0 {
				return err
			}
			r.source.Complete, r.source.RowCounts = true, total.RowCounts
			return errors.Join(tx.SaveLoad(ctx, l.env.Run, &r.source),
				tx.SetProblems(ctx, l.env.Run, r.location, "", total.problems...))
		}); err != nil {
			return fmt.Errorf("storing %s: %w", r.path, err)
		}
	}
	file.Rows.add(total.rows())
	file.Problems, file.Extents = total.problems, total.extents
	for i, extent := range file.Extents {
		file.Extents[i].Unit, file.Extents[i].FileUnit = r.staging.units.Unit(extent.Variable),
			r.staging.written[extent.Record]
	}
	l.finish(r.location, file)
	return nil
}

// storeSome merges one transaction's worth of sites and returns the rest.
func (l *fileLoader) storeSome(
	ctx context.Context, tx *store.Tx, r *parsedFile, sites []gauge.SiteID, total *outcome,
) ([]gauge.SiteID, error) {
	rows := 0
	for i, site := range sites {
		if i == sitesPerTransaction || rows >= rowsPerTransaction {
			return sites[i:], nil
		}
		d, err := r.staging.siteData(site)
		if err != nil {
			return nil, err
		}
		supplied, before := r.supplied[site]
		m := merger{
			tx: tx, run: l.env.Run, request: l.request, source: r.source,
			whole: before, supplied: supplied, prune: l.request.Prune || r.prune,
		}
		if err := m.merge(ctx, d); err != nil {
			return nil, err
		}
		rows += m.Stored + m.Duplicate
		total.add(m.outcome)
	}
	return nil, nil
}
