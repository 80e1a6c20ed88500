package ingest

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest/screen"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// merger keeps what one source says of one site, has the site settled, and accounts for the rows.
type merger struct {
	tx      *store.Tx
	run     store.RunID
	request Request
	source  store.Source
	// whole is set if the source's data is to be compared with all that is held.
	whole bool
	// supplied are the site's records that the source has supplied before.
	supplied []gauge.Record
	// prune withdraws what came from the source and that it no longer has.
	prune bool

	outcome
	comparison
	by store.Speaker
	// settler is nil for a site that has been removed.
	settler *settler
}

func (m *merger) merge(ctx context.Context, d siteData) error {
	m.by = store.Speaker{
		Site: d.site, Source: m.source.ID, Run: m.run, Age: m.source.Run,
		Origin: m.source.Origin, Location: m.source.Location,
	}
	if m.prune = m.prune && m.whole; m.source.Origin == store.Feed {
		m.by.Age = m.run
	}
	place := m.request.force.place(d.site)
	if m.reportPlace(d, place); place.site != "" {
		m.settler = newSettler(m.tx, m.run, m.request.Calendar, m.request.force, place.site)
	}
	facts, err := d.facts(m.tx.Units())
	if err != nil {
		return err
	}
	facts.Pruned = m.prune && m.source.Origin == store.File
	described := facts.Description != nil || facts.Specification != nil
	if described {
		if err := m.tx.SaveSupply(ctx, m.source.ID, d.site, 0); err != nil {
			return err
		}
	}
	if added, err := m.addDescriptors(ctx, d, facts); added || err != nil {
		return err
	}
	for _, record := range d.records(m.supplied) {
		days, peaks := d.values(record, &m.outcome)
		if m.request.Describe {
			m.extents = slices.Concat(m.extents, extentOf(record, store.KindDaily, days, intake.ObserveDay),
				extentOf(record, store.KindPeak, peaks, intake.ObservePeak))
		}
		if err := m.mergeDays(ctx, record, days); err != nil {
			return err
		}
		if len(peaks) > 0 || m.whole {
			facts.Peaks = append(facts.Peaks,
				store.PeakList{Variable: record.Variable, Basis: record.Basis, Pruned: m.prune, Peaks: peaks})
		}
	}
	if err := m.mergeFacts(ctx, facts, d.hasRivalSpecifications()); err != nil || m.settler == nil {
		return err
	}
	m.reportDisagreements(place.site)
	m.reportDropped(place.site)
	if err := m.settler.finish(ctx, facts.Description != nil || facts.Pruned); err != nil {
		return err
	}
	return m.tx.DropResults(ctx, m.settler.dropped)
}

// addDescriptors spares the settling of a site of which the source gives only descriptors that no other has given.
func (m *merger) addDescriptors(ctx context.Context, d siteData, facts *store.Facts) (added bool, err error) {
	if facts.Description == nil || m.settler == nil || m.settler.isShared() || m.settler.site != d.site ||
		len(d.records(m.supplied)) > 0 {
		return false, nil
	}
	descriptors := facts.Description.Descriptors
	if !reflect.DeepEqual(facts, &store.Facts{Description: &gauge.Site{ID: d.site, Descriptors: descriptors}}) {
		return false, nil
	}
	if added, err = m.tx.AddDescriptors(ctx, d.site, m.source.ID, descriptors); !added || err != nil {
		return false, err
	}
	return true, m.tx.StateFacts(ctx, m.by, facts)
}

// stated returns a record under the id that the source uses, and notes that it supplies it.
func (m *merger) stated(ctx context.Context, record gauge.Record) (stated store.Record, err error) {
	if m.settler != nil && m.settler.site == record.Site {
		var r *settledRecord
		r, err = m.settler.record(ctx, record)
		stated = r.Record
	} else {
		stated, _, err = m.tx.KnowRecord(ctx, record)
	}
	if err != nil || slices.Contains(m.supplied, record) {
		return stated, err
	}
	return stated, m.tx.SaveSupply(ctx, m.source.ID, record.Site, stated.ID)
}

func (m *merger) mergeDays(ctx context.Context, record gauge.Record, offered []gauge.DailyValue) error {
	stated, err := m.stated(ctx, record)
	if err != nil || len(offered) == 0 && !m.whole {
		return err
	}
	said := store.Days{Stated: gauge.SpansOf(offered), Values: offered, Pruned: m.prune}
	if m.settler == nil {
		m.Skipped += len(offered)
		return m.tx.StateDays(ctx, m.by, stated.ID, said)
	}
	// A change can alter flags within the screen's reach, which depend on days within theirs.
	read, screened := allDays, allDays
	if !m.whole {
		first, last := offered[0].Day, offered[len(offered)-1].Day
		read = gauge.Span{From: first - 2*screen.Reach, Until: last + 2*screen.Reach + 1}
		screened = gauge.Span{From: max(read.From+screen.Reach, firstDay), Until: read.Until - screen.Reach}
	}
	r, err := m.settler.record(ctx, record)
	var held []heldDay
	if err == nil && r.held {
		held, err = m.tx.HeldDays(ctx, r.ID, read.From, read.Until)
	}
	if err != nil {
		return err
	}
	if len(held) == 0 && r.ID == stated.ID {
		if m.Stored, said.Values = m.Stored+len(offered), nil; len(offered) > 0 {
			err = m.settler.addDays(ctx, r, m.source.ID, offered, screened)
		}
		return cmp.Or(err, m.tx.StateDays(ctx, m.by, stated.ID, said))
	}

	days, contested, err := m.unite(ctx, held, offered)
	if err != nil {
		return err
	}
	if contested.From < contested.Until {
		inForce, err := m.settler.daysInForce(ctx, r, held, contested, &dayStatement{Speaker: m.by, Said: said})
		if err != nil {
			return err
		}
		from, _ := findDay(days, contested.From)
		until, _ := findDay(days, contested.Until)
		days = slices.Replace(days, from, until, inForce...)
	}
	if err := m.countDays(ctx, record, held, offered, days); err != nil {
		return err
	}
	if contested.From >= contested.Until && len(days) == len(held) && m.source.Origin == store.Feed {
		return nil // as on most nights, it only repeats itself
	}
	if r.ID == stated.ID {
		said.Values = daysStatement(offered, days).Values
	}
	if err := m.settler.saveDays(ctx, r, held, days, screened); err != nil {
		return err
	}
	return m.tx.StateDays(ctx, m.by, stated.ID, said)
}

// unite adds the offered days that are new. The rule must decide the span that it returns, and would leave the
// others as they are.
func (m *merger) unite(ctx context.Context, held []heldDay, offered []gauge.DailyValue) (
	days []heldDay, contested gauge.Span, err error,
) {
	days, contested = make([]heldDay, 0, len(held)+1), gauge.Span{From: allDays.Until, Until: allDays.From}
	pairDays(held, offered, dayOfValue, func(h *heldDay, v *gauge.DailyValue) {
		if h == nil {
			days = append(days, heldDay{Value: *v, Source: m.source.ID})
			return
		}
		if days = append(days, *h); v == nil || err != nil {
			return
		}
		settled := h.Value == *v && !m.settler.isShared()
		if settled && h.Source != m.source.ID { // only a new file's copy, which does not take the credit
			var other *otherSource
			other, err = m.other(ctx, h.Source)
			settled = m.source.Origin == store.File && !m.whole &&
				(other.Origin == store.Feed || other.Location < m.source.Location)
		}
		if !settled {
			contested = gauge.Span{From: min(contested.From, v.Day), Until: v.Day + 1}
		}
	})
	if m.prune {
		contested = allDays
	}
	return days, contested, err
}

// mergeFacts is for all but daily values. several is set if the source has differing specifications of the site.
func (m *merger) mergeFacts(ctx context.Context, facts *store.Facts, several bool) error {
	lists := facts.Peaks
	facts.Peaks = slices.DeleteFunc(slices.Clone(lists), func(l store.PeakList) bool {
		return len(l.Peaks) == 0 && !l.Pruned
	})
	if err := m.stateFacts(ctx, facts); err != nil {
		return err
	}
	for _, list := range lists {
		if err := m.mergePeaks(ctx, list); err != nil {
			return err
		}
	}
	if m.settler == nil || facts.Specification == nil && !facts.Pruned {
		return nil
	}
	replaced, err := m.settler.settleSpecification(ctx)
	if err != nil || facts.Specification == nil || !several && (replaced == 0 || replaced == m.source.ID) {
		return err
	}
	other, err := m.other(ctx, cmp.Or(replaced, m.source.ID))
	m.report(m.settler.site, store.Warning, "this specification replaces a different one from %s", other.Location)
	return err
}

// stateFacts keeps a statement unless it is empty, and has the settler hear it.
func (m *merger) stateFacts(ctx context.Context, facts *store.Facts) error {
	if facts.Description == nil && facts.Specification == nil && !facts.Pruned && len(facts.Peaks) == 0 {
		return nil
	}
	earlier, err := m.tx.FactStatements(ctx, m.by.Site)
	if err != nil {
		return err
	}
	kept := facts
	for _, last := range slices.Backward(earlier) {
		if last.Source == m.source.ID {
			if facts.Same(last.Said) {
				kept = nil
			}
			break
		}
	}
	if err := m.tx.StateFacts(ctx, m.by, kept); err != nil || m.settler == nil {
		return err
	}
	if m.settler.isShared() {
		return m.settler.readFacts(ctx)
	}
	m.settler.hear(append(earlier, store.Statement[*store.Facts]{Speaker: m.by, Said: facts})...)
	return nil
}

func (m *merger) mergePeaks(ctx context.Context, list store.PeakList) error {
	if m.settler == nil {
		m.Skipped += len(list.Peaks)
		return nil
	}
	record := gauge.Record{Site: m.by.Site, Variable: list.Variable, Basis: list.Basis}
	r, err := m.settler.record(ctx, record)
	if err != nil {
		return err
	}
	var held, peaks []heldPeak
	if len(list.Peaks) > 0 || list.Pruned {
		held, peaks, err = m.settler.settlePeaks(ctx, r)
	} else {
		held, err = m.tx.HeldPeaks(ctx, r.ID)
		peaks = held
	}
	if err != nil {
		return err
	}
	return m.countPeaks(ctx, record, held, list.Peaks, peaks)
}
