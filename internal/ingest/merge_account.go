package ingest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// comparison is how what a source offers of a site differs from what was held.
type comparison struct {
	otherSources map[store.SourceID]*otherSource
	// dropped counts the values that came from the source and that it no longer
	// has, and aged those of them that only lie before its present start.
	dropped, aged int
	// replaced has the ratio of new to old for each value of the present record that was replaced.
	replaced []float64
}

// otherSource is a source of values that are held, and how the new ones differed from them.
type otherSource struct {
	store.Source
	won, lost, blank int
	example          string
	ratios           []float64
}

func (m *merger) other(ctx context.Context, id store.SourceID) (_ *otherSource, err error) {
	if m.otherSources == nil {
		m.otherSources = map[store.SourceID]*otherSource{}
	}
	if m.otherSources[id] == nil {
		m.otherSources[id] = new(otherSource)
		m.otherSources[id].Source, err = m.tx.Source(ctx, id)
	}
	return m.otherSources[id], err
}

func (m *merger) countDays(
	ctx context.Context, record gauge.Record, held []heldDay, offered []gauge.DailyValue, after []heldDay,
) (err error) {
	pairDays(held, offered, dayOfValue, func(h *heldDay, v *gauge.DailyValue) {
		switch {
		case h == nil:
			m.Stored++
		case v != nil && h.Value == *v:
			m.Duplicate++
		case v != nil:
			i, _ := findDay(after, v.Day)
			err = cmp.Or(err, count(ctx, m, intake.ObserveDay, *v, *h, after[i]))
		case !h.Value.Missing:
			i, stays := 0, true
			if m.prune {
				i, stays = findDay(after, h.Value.Day)
				stays = stays && after[i] == *h
			}
			m.lacks(h.Source, stays, len(offered) > 0, len(offered) > 0 && h.Value.Day < offered[0].Day)
		}
	})
	m.reportRescaling(record, "daily values", len(held))
	return err
}

func (m *merger) countPeaks(
	ctx context.Context, record gauge.Record, held []heldPeak, offered []gauge.Peak, after []heldPeak,
) error {
	calendar, now := m.request.Calendar, peaksByDate(after)
	pairs, added, unmatched := pairPeaks(calendar, held, numberUndated(held, slices.Clone(offered), m.source.ID))
	m.Stored += len(added)
	for _, pair := range pairs {
		outcome := cmp.Or(now[pair.New.Date], now[pair.Old.Value.Date], &pair.Old)
		if err := count(ctx, m, intake.ObservePeak, pair.New, pair.Old, *outcome); err != nil {
			return err
		}
	}
	for _, h := range unmatched {
		if next := now[h.Value.Date]; !h.Value.Missing {
			m.lacks(h.Source, next != nil && next.Source == h.Source && !next.Value.Missing, len(offered) > 0, false)
		}
	}
	m.reportRescaling(record, "annual peaks", len(held))
	return nil
}

// count accounts for a row that met a held value.
func count[T any](
	ctx context.Context, m *merger, see func(T) intake.Observation, row T, before, after store.Held[T],
) error {
	offered, was, is := see(row), see(before.Value), see(after.Value)
	won := after.Source == m.source.ID && offered.Agrees(is)
	if offered.Agrees(is) && (offered.Identical(was) || !won || was.Identical(is)) {
		m.Duplicate++
		return nil
	}
	if !won {
		m.Skipped++
		other, err := m.other(ctx, after.Source)
		if offered.Missing {
			other.blank++
		} else {
			other.lost++
			other.differ(offered, is)
		}
		return err
	}
	m.Stored++
	m.revised++
	if offered.Value > 0 && was.Value > 0 {
		m.replaced = append(m.replaced, offered.Value/was.Value)
	}
	other, err := m.other(ctx, before.Source)
	samePublisher := other.ID == m.source.ID || other.Origin == store.Feed && m.source.Origin == store.Feed
	if !samePublisher && !was.Missing && !offered.Agrees(was) {
		other.won++
		other.differ(offered, was)
	}
	return err
}

// lacks counts a held value that is not offered.
func (m *merger) lacks(from store.SourceID, stays, anyOffered, beforeStart bool) {
	switch own := from == m.source.ID && m.whole; {
	case own && !stays:
		m.withdrawn++
		return
	case m.settler.isShared() && (!own || m.source.Origin == store.File): // it may be of the site's other id
		return
	case own:
		m.dropped++
		m.aged += oneIf(beforeStart)
	}
	m.absent += oneIf(anyOffered)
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

// reportPlace says what has become of an id that is no longer used.
func (m *merger) reportPlace(d siteData, p place) {
	severity := store.Note
	if len(m.request.Paths) > 0 && !m.request.Unattended {
		severity = store.Warning
	}
	switch {
	case p.site == d.site || len(d.descriptions)+len(d.days)+len(d.peaks)+len(d.specifications) == 0:
	case p.site == "":
		m.report("", severity, "site %s is left out, as it was removed; %s brings it back", d.site, undoCommand(p.by))
	default:
		m.report(p.site, severity, "what it says of %s is kept under this id, since run %d", d.site, p.by)
	}
}

func undoCommand(run store.RunID) string { return fmt.Sprintf("`freshet undo %d`", run) }

// reportRescaling speaks up if much of a record has been replaced by values of another size.
func (m *merger) reportRescaling(record gauge.Record, noun string, held int) {
	const (
		manyTimes = 3
		// Much is a fifth of the values at hand or a month of days, and at least three.
		share, enough, fewest = 5, 30, 3
	)
	ratios := m.replaced
	m.replaced = nil
	for word, turn := range map[string]func(float64) float64{
		"larger": func(ratio float64) float64 { return ratio }, "smaller": func(ratio float64) float64 {
			return 1 / ratio
		},
	} {
		var far []float64
		for _, ratio := range ratios {
			if turn(ratio) >= manyTimes {
				far = append(far, turn(ratio))
			}
		}
		if n := len(far); n >= fewest && 2*n > len(ratios) && (n >= enough || share*n >= held) {
			slices.Sort(far)
			m.rescaled++
			m.report(m.settler.site, store.Warning,
				"it replaced %d %s (%s %s) by values about %s times %s; if that is a slip, %s takes it back",
				n, noun, record.Basis, record.Variable, gauge.ThreeFigures(far[n/2]), word, undoCommand(m.run))
		}
	}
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
