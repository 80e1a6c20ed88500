package bulletin17

import (
	"cmp"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Period is a run of years with one perception range.
type Period struct {
	From, To  gauge.WaterYear
	Perceived Range
}

func periods(years []Year) []Period {
	var runs []Period
	for _, year := range years {
		last := len(runs) - 1
		switch {
		case year.Perceived == atLeast(0):
		case last >= 0 && runs[last].Perceived == year.Perceived && runs[last].To == year.WaterYear-1:
			runs[last].To++
		default:
			runs = append(runs, Period{year.WaterYear, year.WaterYear, year.Perceived})
		}
	}
	return runs
}

// Listing is the part of a fit that needs no curve: the years and their thresholds, with those below a flow censored.
func (r Record) Listing(below float64) FitC {
	fit := FitC{Fit: Fit{Omitted: r.Omitted}, Thresholds: periods(r.Years)}
	fit.plot(r.Years, lowFloods{critical: below, bound: below})
	return fit
}

// plot lists the gauged and historic years, and counts the low floods.
func (f *FitC) plot(years []Year, low lowFloods) {
	f.LowOutlierThreshold = low.critical
	for i, position := range PlottingPositions(years) {
		point := newPoint(years[i])
		point.AEP = position
		if low.holds(years[i]) {
			f.LowOutliers++
			point.Outlier, point.Note = LowOutlier, "low outlier, censored as below "+gauge.ThreeFigures(low.bound)
		}
		if years[i].Origin != Ungauged {
			f.Points = append(f.Points, point)
		}
	}
}

// PlottingPositions returns each year's plotting position by the threshold-
// exceedance formula (Hirsch and Stedinger, 1987; Bulletin 17C, appendix 5).
// A year that stayed below its threshold is placed at that threshold.
func PlottingPositions(years []Year) []gauge.AEP {
	// A peak that is known although below its threshold is placed by its size.
	thresholdOf := func(year Year) float64 {
		switch {
		case year.Flow.lessThan():
			return year.Flow.Upper
		case below(year.Flow.typical(), year.Perceived.Lower):
			return year.Flow.typical()
		}
		return year.Perceived.Lower
	}
	var observed []int
	thresholds := make([]float64, len(years))
	for i, year := range years {
		thresholds[i] = thresholdOf(year)
		if !year.Flow.lessThan() {
			observed = append(observed, i)
		}
	}
	slices.SortStableFunc(observed, func(a, b int) int {
		return cmp.Compare(years[b].Flow.typical(), years[a].Flow.typical())
	})
	levels := slices.Compact(slices.Sorted(slices.Values(thresholds)))

	positions := make([]gauge.AEP, len(years))
	exceedance := 0.0
	for _, level := range slices.Backward(levels) {
		above := 0
		for above < len(observed) && !below(years[observed[above]].Flow.typical(), level) {
			above++
		}
		var unseen []int
		under := len(observed) - above
		for i, year := range years {
			if year.Flow.lessThan() && thresholds[i] <= level {
				under++
				if thresholds[i] == level {
					unseen = append(unseen, i)
				}
			}
		}
		share := (1 - exceedance) * float64(above) / math.Max(1, float64(above+under))
		for rank, i := range observed[:above] {
			positions[i] = gauge.AEP(exceedance + share*float64(rank+1)/float64(above+1))
		}
		observed, exceedance = observed[above:], exceedance+share
		for _, i := range unseen {
			positions[i] = gauge.AEP(max(exceedance, 1/float64(len(years)+1)))
		}
	}
	return positions
}
