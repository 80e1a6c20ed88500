package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// merger brings what one source has of one site into the database.
type merger struct {
	tx       *store.Tx
	run      store.RunID
	calendar gauge.Calendar
	source   store.Source
	// whole is set if the source's data is to be compared with all that is held.
	whole bool
	// supplied are the site's records that the source has supplied before.
	supplied []gauge.Record
	// prune withdraws the values that came from the source and that it no longer has.
	prune bool
	// describe asks for the extent of each record.
	describe bool

	outcome
	otherSources map[store.SourceID]*otherSource
	// dropped counts the values that came from the source and that it no longer
	// has, and aged those of them that only lie before its present start.
	dropped, aged int
	// changedSince is the first day that changed, if nothing else did and the
	// record's first year is as it was. Otherwise it is firstDay.
	changedSince gauge.Day
}

// otherSource is a source of values that are held, and how the new ones differed from them.
type otherSource struct {
	store.Source
	won, lost, blank int
	example          string
	ratios           []float64
}

func (m *merger) merge(ctx context.Context, d siteData) error {
	m.otherSources, m.changedSince = map[store.SourceID]*otherSource{}, lastDay
	if len(d.descriptions) > 0 {
		m.changedSince = firstDay
		site := d.description()
		if err := m.tx.SaveSite(ctx, m.source.ID, site); err != nil {
			return err
		}
		if err := m.tx.SaveDescriptors(ctx, m.source.ID, site.ID, site.Descriptors); err != nil {
			return err
		}
	}
	if err := m.mergeSpecifications(ctx, d); err != nil {
		return err
	}
	for _, record := range d.records(m.supplied) {
		id, err := m.tx.EnsureRecord(ctx, record)
		if err != nil {
			return err
		}
		if err := m.tx.SaveSupply(ctx, m.source.ID, id); err != nil {
			return err
		}
		days, peaks := d.values(record, &m.outcome)
		if m.describe {
			m.extents = slices.Concat(m.extents, extentOf(record, store.KindDaily, days, intake.ObserveDay),
				extentOf(record, store.KindPeak, peaks, intake.ObservePeak))
		}
		if err := m.mergeDays(ctx, store.Record{Record: record, ID: id}, days); err != nil {
			return err
		}
		if err := m.mergePeaks(ctx, id, peaks); err != nil {
			return err
		}
	}
	m.reportDisagreements(d.site)
	m.reportDropped(d.site)
	if m.Stored == 0 && m.withdrawn == 0 && len(d.descriptions) == 0 {
		return nil
	}
	return screenSite(ctx, m.tx, m.run, d.site, m.changedSince)
}

// withdrawnCode marks a date whose value was pruned.
const withdrawnCode = "WITHDRAWN"

// lacks counts a held value that is not offered, and reports whether to withdraw it.
func (m *merger) lacks(held intake.Observation, from store.SourceID, anyOffered, beforeStart bool) bool {
	own := from == m.source.ID && m.whole
	switch {
	case held.Missing:
		return false
	case own && m.prune:
		m.withdrawn++
		return true
	case own:
		m.dropped++
		m.aged += oneIf(beforeStart)
	}
	m.absent += oneIf(anyOffered)
	return false
}

func (m *merger) reportDropped(site gauge.SiteID) {
	if m.withdrawn > 0 {
		m.report(site, store.Note, "withdrawn, and kept in revisions: %s that it no longer has",
			gauge.Count(m.withdrawn, "value"))
	}
	if m.dropped == 0 || m.source.Origin == store.Feed { // a short reply has its own warning
		return
	}
	severity := store.Warning
	if m.dropped == m.aged { // as with a nightly export of the latest days
		severity = store.Note
	}
	m.report(site, severity, "it no longer has %s that came from it; they are kept, unless it is loaded with --prune",
		gauge.Count(m.dropped, "value"))
}

// decision is what becomes of a held value when another is offered.
type decision int

const (
	keep    decision = iota
	confirm          // the same value, now on the word of a feed
	replace
)

// decide applies the rule to one date, and counts the row.
func (m *merger) decide(
	ctx context.Context, offered, held intake.Observation, heldFrom store.SourceID,
) (decision, error) {
	other := m.otherSources[heldFrom]
	if other == nil {
		source, err := m.tx.Source(ctx, heldFrom)
		if err != nil {
			return keep, err
		}
		other = &otherSource{Source: source}
		m.otherSources[heldFrom] = other
	}
	wins := takesPrecedence(offered, m.source, held, other.Source)
	switch {
	case offered.Identical(held) || !wins && offered.Agrees(held):
		m.Duplicate++
		if wins && m.source.Origin == store.Feed && heldFrom != m.source.ID {
			return confirm, nil
		}
		return keep, nil
	case !wins && offered.Missing:
		m.Skipped++
		other.blank++
		return keep, nil
	case !wins:
		m.Skipped++
		other.lost++
		other.differ(offered, held)
		return keep, nil
	}
	if !samePublisher(m.source, other.Source) && !held.Missing && !offered.Agrees(held) {
		other.won++
		other.differ(offered, held)
	}
	m.Stored++
	m.revised++
	return replace, nil
}

func (r *otherSource) differ(offered, held intake.Observation) {
	if r.example == "" {
		r.example = fmt.Sprintf("%s: %s here, %s there", offered.Date(), offered, held)
	}
	if offered.Value > 0 && held.Value > 0 {
		r.ratios = append(r.ratios, offered.Value/held.Value)
	}
}

func (m *merger) reportDisagreements(site gauge.SiteID) {
	for _, id := range slices.Sorted(maps.Keys(m.otherSources)) {
		r := m.otherSources[id]
		if r.blank > 0 {
			m.report(site, store.Note, "%s skipped: no value, on a date that %s gives one for",
				gauge.Count(r.blank, "row"), r.Location)
		}
		if r.won+r.lost > 0 {
			m.report(site, store.Warning, "it disagrees with %s on %s (the first is %s): %d replaced, %d skipped%s",
				r.Location, gauge.Count(r.won+r.lost, "date"), r.example, r.won, r.lost, unitHint(r.ratios))
		}
	}
}

// unitHint speaks up if two sources differ by one large factor.
func unitHint(ratios []float64) string {
	if len(ratios) < 5 {
		return ""
	}
	slices.Sort(ratios)
	low, middle, high := ratios[len(ratios)/4], ratios[len(ratios)/2], ratios[3*len(ratios)/4]
	if high > 1.1*low || max(middle, 1/middle) < 2 {
		return ""
	}
	return fmt.Sprintf("; they differ by a factor of %.3g, so one of them is probably in another unit",
		max(middle, 1/middle))
}
