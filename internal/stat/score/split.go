// Package score scores flood estimates on years that they were not fitted to.
package score

import (
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Folds is the number of parts that a network's years are dealt into. Each is
// scored in turn, which leaves three quarters of a record to fit on.
const Folds = 4

// Split is one division of a whole network's water years. A year that is scored
// is withheld from every site, since neighbours flood together.
type Split struct {
	scored []gauge.WaterYear
	// fitting is in random order; every site takes its years from the front,
	// so that sites share as many as they can.
	fitting []gauge.WaterYear
}

// Deal returns Folds splits, among which each year is scored exactly once.
func Deal(years []gauge.WaterYear, rng *rand.Rand) []Split {
	years = slices.Compact(slices.Sorted(slices.Values(years)))
	splits := make([]Split, Folds)
	// Dealing run by run spreads each fold over every site's period of record.
	for run := range slices.Chunk(years, Folds) {
		for i, fold := range rng.Perm(Folds)[:len(run)] {
			splits[fold].scored = append(splits[fold].scored, run[i])
		}
	}
	for i := range splits {
		s := &splits[i]
		s.fitting = slices.DeleteFunc(slices.Clone(years), s.Scores)
		rng.Shuffle(len(s.fitting), func(a, b int) { s.fitting[a], s.fitting[b] = s.fitting[b], s.fitting[a] })
	}
	return splits
}

// Scores reports whether a year is withheld for scoring.
func (s Split) Scores(year gauge.WaterYear) bool {
	_, found := slices.BinarySearch(s.scored, year)
	return found
}

// FittingYears picks up to n of a site's years. Both lists are ascending.
func (s Split) FittingYears(siteYears []gauge.WaterYear, n int) []gauge.WaterYear {
	var picked []gauge.WaterYear
	for _, year := range s.fitting {
		if _, has := slices.BinarySearch(siteYears, year); has && len(picked) < n {
			picked = append(picked, year)
		}
	}
	slices.Sort(picked)
	return picked
}
