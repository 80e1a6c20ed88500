package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Amendment asks for sources to be forgotten, a run undone, or a site removed, renamed or merged.
type Amendment struct {
	store.Amendment
	// Paths are the files, folders, patterns or feed requests to forget.
	Paths    []string
	Calendar gauge.Calendar
	DryRun   bool
}

// amender makes one amendment.
type amender struct {
	Amendment
	tx            *store.Tx
	before, after *force
	// ids are those whose statements may count otherwise than they did.
	ids    map[gauge.SiteID]bool
	result Amended
}

var errRehearsed = errors.New("a dry run")

// Amend makes an amendment and its run in one transaction. A dry run makes it too, and then rolls it back.
func Amend(ctx context.Context, env job.Env, request Amendment) (Amended, error) {
	if err := inherit(ctx, env); err != nil {
		return Amended{}, err
	}
	a := &amender{Amendment: request, ids: map[gauge.SiteID]bool{}}
	a.Calendar = cmp.Or(a.Calendar, gauge.October)
	err := env.Store.Write(ctx, func(tx *store.Tx) (err error) {
		a.tx = tx
		if a.before, err = loadForce(ctx, tx.Reader); err != nil {
			return err
		}
		forgotten, err := a.check(ctx)
		if err != nil {
			return err
		}
		if a.Run, err = tx.LatestRun(ctx); err == nil && a.DryRun { // a server's numbers are not rolled back
			a.Run++
		} else if err == nil {
			a.Run, err = tx.AddRun(ctx, a.Action, job.Version(), env.Clock())
		}
		if err != nil {
			return err
		}
		for i := range forgotten {
			forgotten[i].Run = a.Run
		}
		if err := tx.AddAmendment(ctx, a.Amendment.Amendment, forgotten); err != nil {
			return err
		}
		if a.after, err = loadForce(ctx, tx.Reader); err != nil {
			return err
		}
		if err := a.apply(ctx, env.Progress); err != nil || a.DryRun {
			return cmp.Or(err, errRehearsed)
		}
		a.result.Run = a.Run
		return tx.SummariseRun(ctx, a.Run, a.result.String(), env.Clock(), a.after.undone)
	})
	if a.result.Action, a.result.DryRun = a.Action, a.DryRun; errors.Is(err, errRehearsed) {
		return a.result, nil
	}
	return a.result, err
}

// origin follows an undo back to the run whose work comes or goes.
func (f *force) origin(a store.Amendment) store.Amendment {
	for a.Action == store.Undo {
		a = cmp.Or(f.amendments[a.Undone], store.Amendment{Run: a.Undone})
	}
	return a
}

func (a *amender) apply(ctx context.Context, progress job.Progress) (err error) {
	origin := a.after.origin(a.Amendment.Amendment)
	switch origin.Action {
	case "":
		err = a.reviseIngest(ctx, origin.Run)
	case store.Forget:
		err = a.reviseSources(ctx, a.after.forgot[origin.Run], nil)
	default:
		for _, f := range []*force{a.before, a.after} {
			for id := range f.places {
				if a.before.place(id) != a.after.place(id) {
					a.ids[id] = true
				}
			}
		}
	}
	if err != nil {
		return err
	}
	revised := store.All
	if origin.Action == store.RenameSite {
		if revised, err = a.carryHistory(ctx, origin); err != nil {
			return err
		}
	}
	if a.Action == store.Undo {
		if err := a.tx.UndoProblems(ctx, a.Run, a.Undone); err != nil {
			return err
		}
	}
	var sites []gauge.SiteID
	for id := range a.ids {
		sites = append(sites, a.before.place(id).site, a.after.place(id).site)
	}
	slices.Sort(sites)
	sites = slices.DeleteFunc(slices.Compact(sites), func(site gauge.SiteID) bool { return site == "" })
	bar := progress.Start("sites", len(sites))
	defer bar.Done()
	var dropped []store.RecordID
	a.result.Sites = []SiteChange{}
	for _, site := range sites {
		s := newSettler(a.tx, a.Run, a.Calendar, a.after, site)
		s.revised = revised
		if err := a.settle(ctx, s); err != nil {
			return fmt.Errorf("site %s: %w", site, err)
		}
		dropped = append(dropped, s.dropped...)
		bar.Advance(1)
	}
	return a.tx.DropResults(ctx, dropped)
}

// carryHistory is for a renaming or its undoing. Unless sources have since used the new id too, the site moves
// whole, and one revision says so.
func (a *amender) carryHistory(ctx context.Context, rename store.Amendment) (store.Revised, error) {
	from, to := rename.Site, rename.Into
	if a.after.undone[rename.Run] != 0 {
		from, to = to, from
	}
	stays, staysErr := a.exists(ctx, a.after, from)
	taken, err := a.exists(ctx, a.before, to)
	if err = errors.Join(staysErr, err); err != nil || stays || taken {
		return store.All, err
	}
	return store.None, errors.Join(a.tx.CarryHistory(ctx, from, to), a.tx.SaveSiteRevisions(ctx, a.Run, to,
		store.SiteRevision{Attribute: "site_id", OldText: new(string(from)), NewText: new(string(to))}))
}

// merging is the source of the problem that says where merged sites disagree.
const merging = "site merge"

func (a *amender) settle(ctx context.Context, s *settler) error {
	if err := s.settleAll(ctx); err != nil {
		return err
	}
	change := s.change
	if len(change.Records)+len(change.Attributes)+len(change.Disagreements) > 0 {
		a.result.Sites = append(a.result.Sites, change)
	}
	var found outcome
	if n := len(change.Disagreements); n > 0 {
		found.report(s.site, store.Warning, "the merged sites disagree on %s (the first is %s)",
			gauge.Count(n, "value"), change.Disagreements[0])
	}
	if err := a.tx.SetProblems(ctx, a.Run, merging, s.site, found.problems...); err != nil || s.revised == store.None {
		return err
	}
	return a.tx.SaveSiteRevisions(ctx, a.Run, s.site, slices.Concat(change.wholeRecords, change.Attributes)...)
}

// reviseIngest is for an ingest that has been undone, or stands again.
func (a *amender) reviseIngest(ctx context.Context, run store.RunID) error {
	mentions, mentionsErr := a.tx.MentionsInRun(ctx, run)
	sources, sourcesErr := a.tx.LoadedIn(ctx, run)
	inherited, err := a.tx.LastInheritedRun(ctx)
	if err = errors.Join(mentionsErr, sourcesErr, err); err != nil {
		return err
	}
	for _, m := range mentions {
		sources = append(sources, m.Source)
	}
	if run <= inherited && a.after.undone[run] != 0 {
		a.result.note("run %d is of an earlier release. The values that it replaced return, but no names, areas or "+
			"descriptors, and what it added goes only if its file was loaded just once; "+
			"--forget withdraws any file whole", run)
	}
	slices.Sort(sources)
	return a.reviseSources(ctx, slices.Compact(sources), func(m store.Mention) bool { return m.Run == run })
}

// reviseSources brings the rows of some sources up to date, and finds the ids that they spoke of: in any run, or in
// those that pass a filter.
func (a *amender) reviseSources(ctx context.Context, ids []store.SourceID, only func(store.Mention) bool) error {
	var withdrawn []string
	pulled := map[gauge.SiteID]bool{}
	for _, id := range ids {
		source, sourceErr := a.tx.Source(ctx, id)
		mentions, mentionsErr := a.tx.MentionsBy(ctx, id)
		loads, err := a.tx.Loads(ctx, id)
		if err = errors.Join(sourceErr, mentionsErr, err); err != nil {
			return err
		}
		was := source
		source.Withdrawn = true
		for _, m := range mentions {
			if only == nil || only(m) {
				if a.ids[m.Site] = true; source.Origin == store.Feed {
					pulled[m.Site] = true
				}
			}
			source.Withdrawn = source.Withdrawn && !a.after.counts(id, m.Run)
		}
		if i := slices.IndexFunc(loads, func(l store.Load) bool { return a.after.counts(id, l.By) }); i >= 0 {
			source.Withdrawn, source.Content = false, loads[i].Content
			if a.after.undone[a.Undone] != 0 && loads[i].By > a.Undone && a.after.amendments[a.Undone].Action == "" {
				a.result.note("%s stays as run %d read it again; --forget withdraws it", source.Location, loads[i].By)
			}
		}
		if source.Withdrawn && !was.Withdrawn {
			withdrawn = append(withdrawn, source.Location)
		}
		if err := a.tx.SaveSource(ctx, &source); err != nil {
			return err
		}
	}
	a.result.Withdrawn = withdrawn
	return cmp.Or(a.resetFeeds(ctx, pulled), a.closeProblems(ctx, withdrawn), a.noteInherited(ctx, withdrawn))
}

// resetFeeds has the next pull ask for all that these sites may now lack.
func (a *amender) resetFeeds(ctx context.Context, sites map[gauge.SiteID]bool) error {
	for site := range sites {
		mentions, err := a.tx.MentionsOf(ctx, site)
		fed, asked := false, map[store.SourceID]bool{}
		for _, m := range mentions {
			if err == nil && !asked[m.Source] && a.after.counts(m.Source, m.Run) {
				var source store.Source
				source, err = a.tx.Source(ctx, m.Source)
				fed, asked[m.Source] = fed || source.Origin == store.Feed, true
			}
		}
		if err = cmp.Or(err, a.tx.ResetFeedMarks(ctx, site, !fed)); err != nil {
			return err
		}
	}
	if len(sites) > 0 {
		a.result.note("a feed's sites that are still in the network are pulled whole the next time")
	}
	return nil
}

// closeProblems closes those of withdrawn sources, and those that name one.
func (a *amender) closeProblems(ctx context.Context, withdrawn []string) error {
	open, err := a.tx.OpenProblems(ctx)
	gone := map[string]bool{}
	for _, location := range withdrawn {
		gone[location] = true
	}
	for _, p := range open {
		if err == nil && (gone[p.Source] || a.ids[p.Site] && p.Source != screening &&
			slices.ContainsFunc(withdrawn, func(location string) bool {
				return strings.Contains(p.Message+" ", location+" ")
			})) {
			err = a.tx.CloseProblem(ctx, a.Run, p)
		}
	}
	return err
}

// noteInherited says what a database of an earlier release cannot give back.
func (a *amender) noteInherited(ctx context.Context, withdrawn []string) error {
	inherited, err := a.tx.LastInheritedRun(ctx)
	if inherited == 0 || len(withdrawn) == 0 {
		return err
	}
	var files []string
	old := false
	for _, id := range slices.Sorted(maps.Keys(a.ids)) {
		mentions, mentionsErr := a.tx.MentionsOf(ctx, id)
		outranked, err := a.tx.OutrankedFiles(ctx, id)
		if err = errors.Join(mentionsErr, err); err != nil {
			return err
		}
		if slices.ContainsFunc(mentions, func(m store.Mention) bool {
			return m.Run <= inherited && a.before.counts(m.Source, m.Run) && !a.after.counts(m.Source, m.Run)
		}) {
			old, files = true, append(files, outranked...)
		}
	}
	if slices.Sort(files); old {
		a.result.note("an earlier release loaded this. It kept the values that were replaced, but no replaced " +
			"descriptor, specification or stage, and no value that was skipped or a duplicate: " +
			"load the sites' other files again")
	}
	for _, file := range slices.Compact(files) {
		a.result.note("%s had such values", file)
	}
	return nil
}
