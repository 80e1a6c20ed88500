package ingest

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// resume notes the paths that this run starts on, and returns what strikes them off. A path that an earlier run left
// unfinished is loaded as a part of that one, so that a kill does not change which file is the newest.
func (l *fileLoader) resume(ctx context.Context, roots []string) (finish func() error, _ error) {
	unfinished, err := l.env.Store.UnfinishedPaths(ctx)
	if err != nil {
		return nil, err
	}
	l.begun = map[string]store.RunID{}
	for _, root := range roots {
		l.begun[root] = l.env.Run
	}
	others := slices.DeleteFunc(unfinished, func(p store.UnfinishedPath) bool {
		_, asked := l.begun[p.Location]
		if asked && l.request.force.undone[p.Run] == 0 {
			l.begun[p.Location] = p.Run
		}
		return asked
	})
	all := slices.Clone(others)
	for location, run := range l.begun {
		all = append(all, store.UnfinishedPath{Location: location, Run: run})
	}
	save := func(paths []store.UnfinishedPath) error {
		return l.env.Store.Write(ctx, func(tx *store.Tx) error { return tx.SaveUnfinishedPaths(ctx, paths) })
	}
	return func() error { return save(others) }, save(all)
}

// ageOf returns the run in which a file's new content counts as first read.
func (l *fileLoader) ageOf(r *parsedFile) store.RunID {
	begun, last := l.begun[r.root], r.source.Run
	if r.source.ID != 0 {
		last = max(last, l.request.force.forgotten[r.source.ID].Run)
	}
	if begun < last {
		return l.env.Run
	}
	return cmp.Or(begun, l.env.Run)
}

// withdrawnBy returns the run that withdrew a file as it is now, unless the file has been asked for since. Only a
// person can ask, and by a path that comes as close to it as the one that was forgotten.
func (l *fileLoader) withdrawnBy(ctx context.Context, r *parsedFile, digest string) (store.RunID, error) {
	f := l.request.force
	if len(f.amendments) == 0 {
		return 0, nil
	}
	loads, err := l.env.Store.Loads(ctx, r.source.ID)
	if len(loads) == 0 || f.counts(r.source.ID, loads[0].By) || loads[0].Digest != digest ||
		!sameFlags(loads[0].Reading, r.fingerprint()) {
		return 0, err
	}
	asked := len(l.request.Paths) > 0 && !l.request.Unattended
	forgotten := f.forgotten[r.source.ID]
	if forgotten.Run < loads[0].By || forgotten.Run == 0 {
		forgotten = store.Forgotten{Run: f.undone[loads[0].By], Depth: len(r.location)}
	}
	if depth, _ := depthBelow(r.root, r.location); asked && depth <= forgotten.Depth {
		return 0, nil
	}
	return forgotten.Run, nil
}

// followMoves gives new locations to the sources that have moved there.
func (l *fileLoader) followMoves(ctx context.Context, entries []entry) error {
	sources, err := l.env.Store.Sources(ctx)
	if err != nil {
		return err
	}
	moves := l.findMoves(sources, entries)
	if len(moves) == 0 {
		return nil
	}
	return l.env.Store.Write(ctx, func(tx *store.Tx) error {
		var sites []gauge.SiteID
		for location, source := range moves {
			l.movedFrom[location] = source.Location
			supplied, err := tx.Supplied(ctx, source.ID)
			if err = cmp.Or(err, tx.MoveSource(ctx, source, location)); err != nil {
				return err
			}
			for id := range supplied {
				sites = append(sites, l.request.force.place(id).site)
			}
		}
		if keepsOrder(sources, moves) {
			return nil
		}
		slices.Sort(sites) // paths break ties
		for _, site := range slices.Compact(sites) {
			if site == "" {
				continue
			}
			if err := newSettler(tx, l.env.Run, l.request.Calendar, l.request.force, site).settleAll(ctx); err != nil {
				return err
			}
		}
		return nil
	})
}

// keepsOrder reports whether sources that are in order of location still are after some moves.
func keepsOrder(sources []store.Source, moves map[string]store.Source) bool {
	moved := map[store.SourceID]string{}
	for location, source := range moves {
		moved[source.ID] = location
	}
	return slices.IsSortedFunc(sources, func(a, b store.Source) int {
		return cmp.Compare(cmp.Or(moved[a.ID], a.Location), cmp.Or(moved[b.ID], b.Location))
	})
}

// findMoves pairs files that are new with sources whose files have gone. They are one if they have the same bytes, and
// the same name or flags; or if they have the same name in a folder that others have moved with.
func (l *fileLoader) findMoves(sources []store.Source, entries []entry) map[string]store.Source {
	known := map[string]bool{}
	for _, source := range sources {
		known[source.Location] = true
	}
	entries = slices.DeleteFunc(slices.Clone(entries), func(e entry) bool {
		return known[e.location] || e.fault != nil
	})
	if len(entries) == 0 {
		return nil
	}
	gone, byDigest, sizes := map[string]store.Source{}, map[string][]store.Source{}, map[int64]bool{}
	for _, s := range sources {
		if s.Origin != store.File || s.Digest == "" {
			continue
		}
		if _, err := os.Stat(s.Location); errors.Is(err, os.ErrNotExist) {
			gone[s.Location], byDigest[s.Digest], sizes[s.Size] = s, append(byDigest[s.Digest], s), true
		}
	}
	moves, folders := map[string]store.Source{}, map[string]string{}
	for _, e := range entries {
		if info, err := os.Stat(e.path); err != nil || !info.Mode().IsRegular() || !sizes[0] && !sizes[info.Size()] {
			continue
		}
		digest, _ := digestOf(e.path) // reading it will tell the fault
		like := slices.DeleteFunc(slices.Clone(byDigest[digest]), func(s store.Source) bool {
			return gone[s.Location].ID == 0 || filepath.Base(s.Location) != filepath.Base(e.location) &&
				!sameFlags(s.Reading, l.settings.readingOf(e.location, l.hints).fingerprint())
		})
		if len(like) == 0 {
			continue
		}
		source := slices.MaxFunc(like, func(a, b store.Source) int {
			return cmp.Or(sharedEnd(a.Location, e.location)-sharedEnd(b.Location, e.location),
				oneIf(b.Withdrawn)-oneIf(a.Withdrawn))
		})
		moves[e.location] = source
		delete(gone, source.Location)
		if n := sharedEnd(source.Location, e.location); n > 0 {
			folders[e.location[:len(e.location)-n]] = source.Location[:len(source.Location)-n]
		}
	}
	for _, e := range entries {
		for folder := filepath.Dir(e.location); moves[e.location].ID == 0 && folder != filepath.Dir(folder); {
			if was, moved := folders[folder]; moved && gone[was+e.location[len(folder):]].ID != 0 {
				moves[e.location] = gone[was+e.location[len(folder):]]
				delete(gone, moves[e.location].Location)
			}
			folder = filepath.Dir(folder)
		}
	}
	return moves
}

// sharedEnd returns the length of the whole names that two locations end with, and of the separator before each.
func sharedEnd(a, b string) (n int) {
	for {
		end := string(filepath.Separator) + filepath.Base(a)
		if !strings.HasSuffix(a, end) || !strings.HasSuffix(b, end) {
			return n
		}
		a, b, n = a[:len(a)-len(end)], b[:len(b)-len(end)], n+len(end)
	}
}
