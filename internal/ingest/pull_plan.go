package ingest

import (
	"cmp"
	"hash/crc32"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/store"
)

// plan is what to ask of one part of each site tonight.
type plan struct {
	// whole must be pulled whole, and changes asked for their changes.
	whole, changes []gauge.SiteID
	// reconcile are due to be pulled whole again, the longest overdue first.
	reconcile []gauge.SiteID
}

// soonDays is the period of reconciliation where changes cannot be asked for,
// or the last whole reply was short.
const soonDays = 7

func (p *puller) plan(part part, sites []gauge.SiteID) (plan plan) {
	marks, today := p.marks[part.Part], gauge.DayOf(p.env.Clock().UTC())
	for _, site := range sites {
		mark, known := marks[site]
		if !known || mark.ReconciledAt == "" || p.request.Full {
			plan.whole = append(plan.whole, site)
			continue
		}
		period := p.offer.ReconcileDays
		if slices.Contains(p.offer.Changes, part.Part) {
			plan.changes = append(plan.changes, site)
		} else if part.Part != remote.Description {
			period = min(period, soonDays)
		}
		if mark.Short {
			period = min(period, soonDays)
		}
		if isDue(site, gauge.DayOf(timeOf(mark.ReconciledAt)), today, period) {
			plan.reconcile = append(plan.reconcile, site)
		}
	}
	by := func(field func(store.FeedMark) string) func(a, b gauge.SiteID) int {
		return func(a, b gauge.SiteID) int { return cmp.Compare(field(marks[a]), field(marks[b])) }
	}
	// A batch asks from its oldest mark, so like marks go together.
	slices.SortStableFunc(plan.changes, by(func(m store.FeedMark) string { return m.SyncedTo }))
	slices.SortStableFunc(plan.reconcile, by(func(m store.FeedMark) string { return m.ReconciledAt }))
	return plan
}

// isDue gives each site its own night in every period, which spreads the load
// evenly even if all were first pulled together. A night that is missed is made up.
func isDue(site gauge.SiteID, last, today gauge.Day, period int) bool {
	night := int(crc32.ChecksumIEEE([]byte(site)) >> 8)
	return (int(today)+night)/period != (int(last)+night)/period
}

// overlap is how far before its mark a site is asked for changes. A row can be
// published some time after it was stamped.
const overlap = 24 * time.Hour

func (p *puller) since(part part, sites []gauge.SiteID) time.Time {
	marks := p.marks[part.Part]
	oldest := slices.MinFunc(sites, func(a, b gauge.SiteID) int {
		return cmp.Compare(marks[a].SyncedTo, marks[b].SyncedTo)
	})
	return timeOf(marks[oldest].SyncedTo).Add(-overlap)
}

func stampOf(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// timeOf reads a stamp. One that was tampered with lies in the distant past.
func timeOf(stamp string) time.Time {
	t, err := time.Parse(time.RFC3339, stamp)
	if err != nil {
		return time.Unix(0, 0).UTC()
	}
	return t
}
