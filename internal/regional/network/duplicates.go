package network

import (
	"cmp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Maxima are one site's floods, in order of year.
type Maxima struct {
	Site   gauge.SiteID
	Years  []gauge.WaterYear
	Floods []float64
}

// Duplicate says that a site's record repeats a longer one.
type Duplicate struct {
	Site, Of gauge.SiteID
	// Identical is the number of years in which the two have the same flood.
	Identical int
}

// FindDuplicates returns the records that are, for half their length or more,
// another's under a second name. Of each group the longest is the original.
func FindDuplicates(records []Maxima) (found []Duplicate) {
	const run, fewest = 3, 6
	type stretch struct {
		year   gauge.WaterYear
		floods [run]float64
	}
	records = slices.SortedFunc(slices.Values(records), func(a, b Maxima) int {
		return cmp.Or(cmp.Compare(len(b.Years), len(a.Years)), cmp.Compare(a.Site, b.Site))
	})
	// Only records that share a run of floods are compared, which keeps the search linear.
	holder := map[stretch]int{}
	for i, r := range records {
		var stretches []stretch
		best := Duplicate{Site: r.Site}
		compared := map[int]bool{}
		for at := 0; at+run <= len(r.Years); at++ {
			s := stretch{r.Years[at], [run]float64(r.Floods[at:])}
			j, held := holder[s]
			if !held && s.floods != [run]float64{} {
				stretches = append(stretches, s)
			}
			if held && !compared[j] {
				compared[j] = true
				if n := identical(r, records[j]); n > best.Identical {
					best.Of, best.Identical = records[j].Site, n
				}
			}
		}
		if best.Identical >= fewest && 2*best.Identical >= len(r.Years) {
			found = append(found, best)
			continue
		}
		for _, s := range stretches {
			holder[s] = i
		}
	}
	slices.SortFunc(found, func(a, b Duplicate) int { return cmp.Compare(a.Site, b.Site) })
	return found
}

func identical(a, b Maxima) (n int) {
	for i, year := range a.Years {
		if j, both := slices.BinarySearch(b.Years, year); both && a.Floods[i] > 0 && a.Floods[i] == b.Floods[j] {
			n++
		}
	}
	return n
}
