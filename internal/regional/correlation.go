package regional

import (
	"maps"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Correlation returns the mean correlation between two sites in the years they
// share, from 0 to 1, or false if too few years are shared. It is equation 6.14
// on normal scores, which the simulation is defined on and one great flood cannot
// sway, with each pair weighted by its concurrent years.
func (r Region) Correlation() (float64, bool) {
	const fewestPairs = 10
	type total struct{ sites, sum, squares float64 }
	years := map[gauge.WaterYear]total{}
	for _, site := range r {
		for i, score := range normalScores(site.Values) {
			t := years[site.Years[i]]
			years[site.Years[i]] = total{t.sites + 1, t.sum + score, t.squares + score*score}
		}
	}
	// Each year's square of sums holds every pair, so the cost stays linear.
	var products, squares, pairs float64
	for _, year := range slices.Sorted(maps.Keys(years)) {
		t := years[year]
		products += t.sum*t.sum - t.squares
		squares += (t.sites - 1) * t.squares
		pairs += t.sites * (t.sites - 1) / 2
	}
	if pairs < fewestPairs || squares == 0 {
		return 0, false
	}
	return min(max(products/squares, 0), 1), true
}

// normalScores have mean 0 and variance 1. Equal values share one.
func normalScores(values []float64) []float64 {
	sorted, scores := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, value := range values {
		below := sort.SearchFloat64s(sorted, value)
		through := sort.SearchFloat64s(sorted, math.Nextafter(value, math.Inf(1)))
		scores[i] = distuv.UnitNormal.Quantile(float64(below+through) / float64(2*len(values)))
	}
	mean, sd := stat.PopMeanStdDev(scores, nil)
	for i := range scores {
		scores[i] = (scores[i] - mean) / sd
	}
	return scores
}

// yearNumbers numbers the years of each site from zero, and counts them. Sites
// without years are taken to have begun together.
func (r Region) yearNumbers() (numbers [][]int, span int) {
	seen := map[gauge.WaterYear]int{}
	numbers = make([][]int, len(r))
	for i, site := range r {
		years := slices.DeleteFunc(slices.Sorted(slices.Values(site.Years)),
			func(y gauge.WaterYear) bool { return !y.IsKnown() })
		for year := range site.N - len(years) {
			years = append(years, gauge.WaterYear(year))
		}
		for _, year := range years {
			if _, ok := seen[year]; !ok {
				seen[year] = len(seen)
			}
			numbers[i] = append(numbers[i], seen[year])
		}
	}
	return numbers, len(seen)
}
