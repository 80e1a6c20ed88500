package ingest

import (
	"context"
	"log/slog"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// force is what the amendments come to: which statements count, and for which site.
type force struct {
	amendments map[store.RunID]store.Amendment
	// undone gives the run that has taken back each run that does not stand.
	undone map[store.RunID]store.RunID
	// forgotten has each source's last forgetting that stands, and forgot all that each run forgot.
	forgotten map[store.SourceID]store.Forgotten
	forgot    map[store.RunID][]store.SourceID
	// decisions are the amendments of sites that stand, in order. places has every id that they lead elsewhere.
	decisions []store.Amendment
	places    map[gauge.SiteID]place
	aliases   map[gauge.SiteID][]gauge.SiteID
}

// place is where the statements about an id go.
type place struct {
	// site is empty if it has been removed.
	site gauge.SiteID
	// by is the last run that led the id elsewhere, and merged the last that did so by a merger.
	by, merged store.RunID
}

func loadForce(ctx context.Context, db store.Reader) (*force, error) {
	amendments, forgotten, err := db.Amendments(ctx)
	f := &force{
		amendments: map[store.RunID]store.Amendment{}, undone: map[store.RunID]store.RunID{},
		forgotten: map[store.SourceID]store.Forgotten{}, forgot: map[store.RunID][]store.SourceID{},
		places: map[gauge.SiteID]place{}, aliases: map[gauge.SiteID][]gauge.SiteID{},
	}
	// Only a later run can undo one, so going backwards each is known to stand or not when it is met.
	for _, a := range slices.Backward(amendments) {
		switch f.amendments[a.Run] = a; {
		case f.undone[a.Run] != 0:
		case a.Action == store.Undo:
			f.undone[a.Undone] = a.Run
		case a.Site != "":
			f.decisions = append(f.decisions, a)
		}
	}
	slices.Reverse(f.decisions)
	for _, row := range forgotten {
		if f.forgot[row.Run] = append(f.forgot[row.Run], row.Source); f.undone[row.Run] == 0 {
			f.forgotten[row.Source] = row
		}
	}
	for _, first := range f.decisions {
		if _, followed := f.places[first.Site]; followed {
			continue
		}
		p := place{site: first.Site}
		for _, a := range f.decisions {
			if a.Site == p.site {
				if p.site, p.by = a.Into, a.Run; a.Action == store.MergeSite {
					p.merged = a.Run
				}
			}
		}
		f.places[first.Site], f.aliases[p.site] = p, append(f.aliases[p.site], first.Site)
	}
	return f, err
}

// counts reports whether what a source said in a run is in force.
func (f *force) counts(source store.SourceID, run store.RunID) bool {
	return f.undone[run] == 0 && f.forgotten[source].Run <= run
}

func (f *force) place(id gauge.SiteID) place {
	if p, led := f.places[id]; led {
		return p
	}
	return place{site: id}
}

// idsOf returns the ids whose statements go to a site.
func (f *force) idsOf(site gauge.SiteID) []gauge.SiteID {
	if _, led := f.places[site]; led {
		return f.aliases[site]
	}
	return append([]gauge.SiteID{site}, f.aliases[site]...)
}

// knownSites is store.KnownSites with the ids that sources may still use.
func (f *force) knownSites(ctx context.Context, db store.Reader) (map[gauge.SiteID]gauge.Area, error) {
	known, err := db.KnownSites(ctx)
	for id, p := range f.places {
		if _, has := known[id]; !has && err == nil {
			known[id] = known[p.site]
		}
	}
	return known, err
}

// unremoved leaves out the sites that have been removed, and says so of any that were asked for.
func (f *force) unremoved(sites, asked []gauge.SiteID, log *slog.Logger) []gauge.SiteID {
	return slices.DeleteFunc(sites, func(id gauge.SiteID) bool {
		p := f.place(id)
		if p.site == "" && slices.Contains(asked, id) {
			log.Warn("not pulled: the site was removed, and "+undoCommand(p.by)+" brings it back", "site", id)
		}
		return p.site == ""
	})
}
