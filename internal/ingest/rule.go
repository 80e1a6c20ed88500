package ingest

import (
	"cmp"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// samePublisher reports whether one source's word is the other's later word. The
// two USGS services count as one.
func samePublisher(a, b store.Source) bool {
	return a.ID == b.ID || a.Origin == store.Feed && b.Origin == store.Feed
}

// takesPrecedence is the rule for two sources that give one date: it reports whether
// the offered observation takes the place of the held one.
func takesPrecedence(
	offered intake.Observation, from store.Source, held intake.Observation, heldFrom store.Source,
) bool {
	if samePublisher(from, heldFrom) {
		return true
	}
	return cmp.Or(
		offered.CompareQuality(held),
		oneIf(from.Origin == store.Feed)-oneIf(heldFrom.Origin == store.Feed),
		oneIf(offered.Agrees(held))*cmp.Compare(offered.Detail, held.Detail),
		cmp.Compare(from.Run, heldFrom.Run),
		cmp.Compare(from.Location, heldFrom.Location),
	) > 0
}
