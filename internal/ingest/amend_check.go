package ingest

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// RefusalError is an amendment that makes no sense as the database stands.
type RefusalError struct{ reason string }

func (e RefusalError) Error() string { return e.reason }

func refusef(format string, args ...any) error { return RefusalError{fmt.Sprintf(format, args...)} }

// check refuses what cannot be done, says in words what will be, and returns any sources to forget.
func (a *amender) check(ctx context.Context) ([]store.Forgotten, error) {
	switch a.result.Subject = strings.TrimSpace(string(a.Site + " " + a.Into)); a.Action {
	case store.Forget:
		a.result.Subject = strings.Join(a.Paths, " ")
		return a.findSources(ctx)
	case store.Undo:
		a.result.Subject = fmt.Sprint(a.Undone)
		return nil, a.checkUndo(ctx)
	}
	if err := a.mustExist(ctx, a.Site); err != nil || a.Action == store.RemoveSite {
		return nil, err
	}
	if a.Site == a.Into {
		return nil, refusef("the two ids are the same")
	}
	if a.Action == store.MergeSite {
		return nil, a.mustExist(ctx, a.Into)
	}
	taken, err := a.exists(ctx, a.before, a.Into)
	if taken {
		return nil, refusef("there is a site %s already; `freshet site merge` joins two", a.Into)
	}
	return nil, err
}

// exists reports whether any statement in force goes to a site.
func (a *amender) exists(ctx context.Context, f *force, site gauge.SiteID) (bool, error) {
	for _, id := range f.idsOf(site) {
		mentions, err := a.tx.MentionsOf(ctx, id)
		if err != nil || slices.ContainsFunc(mentions, func(m store.Mention) bool {
			return f.counts(m.Source, m.Run)
		}) {
			return err == nil, err
		}
	}
	return false, nil
}

func (a *amender) mustExist(ctx context.Context, site gauge.SiteID) error {
	if exists, err := a.exists(ctx, a.before, site); exists || err != nil {
		return err
	}
	return &job.UnknownError{Kind: "site", Name: string(site)}
}

func (a *amender) checkUndo(ctx context.Context) error {
	run, found, err := a.tx.RunNumbered(ctx, a.Undone)
	_, amends := a.before.amendments[a.Undone]
	switch {
	case err != nil:
		return err
	case !found:
		return &job.UnknownError{Kind: "run", Name: fmt.Sprint(a.Undone)}
	case run.Job != "ingest" && !amends:
		return refusef("run %d is one of %s, which changes no record; `freshet undo` lists those that do", run.ID,
			run.Job)
	case a.before.undone[run.ID] != 0:
		return refusef("run %d is undone already; %s restores it", run.ID, undoCommand(a.before.undone[run.ID]))
	}
	// Out of order, the records of two gauges could end under one id.
	origin := a.before.origin(a.Amendment.Amendment)
	for _, later := range slices.Backward(a.before.decisions) {
		if ids := []gauge.SiteID{origin.Site, origin.Into}; later.Run > origin.Run &&
			(slices.Contains(ids, later.Site) || later.Into != "" && slices.Contains(ids, later.Into)) {
			return refusef("run %d has changed the same site since: undo that first", later.Run)
		}
	}
	return nil
}

// findSources returns those in force that the paths name. The files need not exist.
func (a *amender) findSources(ctx context.Context) ([]store.Forgotten, error) {
	sources, err := a.tx.Sources(ctx)
	if err != nil {
		return nil, err
	}
	var forgotten []store.Forgotten
	taken := map[store.SourceID]bool{}
	for _, path := range a.Paths {
		location, err := filepath.Abs(path)
		if err != nil {
			return nil, err
		}
		found, withdrawn := false, false
		for _, spell := range []func(string) string{filepath.Clean, withoutLinks} {
			wanted := spell(location)
			for _, source := range sources {
				depth, named := 0, source.Location == path
				if source.Origin == store.File {
					depth, named = depthBelow(wanted, spell(source.Location))
				}
				if named && !source.Withdrawn && !taken[source.ID] {
					forgotten = append(forgotten, store.Forgotten{Source: source.ID, Depth: depth})
					taken[source.ID] = true
				}
				found, withdrawn = found || named && !source.Withdrawn, withdrawn || named
			}
			if found {
				break
			}
		}
		if !found && withdrawn {
			return nil, refusef("%s is withdrawn already", path)
		} else if !found {
			return nil, refusef("nothing was loaded from %s; the view sources lists what was", location)
		}
	}
	return forgotten, nil
}

// withoutLinks resolves as much of a location as exists.
func withoutLinks(location string) string {
	if target, err := filepath.EvalSymlinks(location); err == nil {
		return target
	} else if folder := filepath.Dir(location); folder != location {
		return filepath.Join(withoutLinks(folder), filepath.Base(location))
	}
	return location
}
