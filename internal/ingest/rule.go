package ingest

import (
	"cmp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// speaker is the maker of a statement that is in force.
type speaker struct {
	store.Speaker
	// merged is the run that merged its site into another, or 0.
	merged store.RunID
}

// voice is shared by the statements of which the later replace the earlier. A site's feeds count as one.
type voice struct {
	source store.SourceID
	site   gauge.SiteID
}

func (s *speaker) voice() voice {
	if s.Origin == store.Feed {
		return voice{site: s.Site}
	}
	return voice{s.Source, s.Site}
}

// compareStanding puts a site's own sources above those merged into it, and then feeds above files.
func (s *speaker) compareStanding(other *speaker) int {
	return cmp.Or(cmp.Compare(other.merged, s.merged), oneIf(s.Origin == store.Feed)-oneIf(other.Origin == store.Feed))
}

// compare is positive if s prevails over another whose word is as good.
func (s *speaker) compare(other *speaker) int {
	return cmp.Or(s.compareStanding(other),
		cmp.Compare(s.Age, other.Age), cmp.Compare(s.Location, other.Location), cmp.Compare(s.Site, other.Site))
}

// claim is a voice's last word on a date.
type claim[T any] struct {
	value T
	by    *speaker
	// pruned is set if that word is that it no longer has a value.
	pruned bool
}

func (c claim[T]) held() store.Held[T] { return store.Held[T]{Value: c.value, Source: c.by.Source} }

// choose is the rule for sources that give one date. The order of the claims makes no difference.
func choose[T any](claims []claim[T], see func(T) intake.Observation) claim[T] {
	if len(claims) == 1 {
		return claims[0]
	}
	type seen struct {
		claim[T]
		intake.Observation
	}
	left := make([]seen, len(claims))
	for i, c := range claims {
		left[i] = seen{c, see(c.value)}
	}
	quality := func(a, b seen) int { return cmp.Or(oneIf(b.pruned)-oneIf(a.pruned), a.CompareQuality(b.Observation)) }
	best := slices.MaxFunc(left, func(a, b seen) int { return cmp.Or(quality(a, b), a.Detail-b.Detail) })
	left = slices.DeleteFunc(left, func(c seen) bool { return quality(best, c) > 0 })

	newest := slices.MaxFunc(left, func(a, b seen) int { return a.by.compare(b.by) })
	left = slices.DeleteFunc(left, func(c seen) bool {
		return c.by.compareStanding(newest.by) != 0 || !c.Agrees(newest.Observation)
	})

	fullest := slices.MaxFunc(left, func(a, b seen) int { return cmp.Or(a.Detail-b.Detail, a.by.compare(b.by)) })
	left = slices.DeleteFunc(left, func(c seen) bool { return !c.Identical(fullest.Observation) })
	// Of copies the first by path has the credit, so that it stays where it is as files are read again.
	return slices.MinFunc(left, func(a, b seen) int {
		return cmp.Or(cmp.Compare(a.by.Location, b.by.Location), cmp.Compare(a.by.Site, b.by.Site))
	}).claim
}
