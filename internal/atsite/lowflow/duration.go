package lowflow

import (
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Percent is the share of days on which a flow is equalled or exceeded.
type Percent float64

// DurationPoint is one point of a flow-duration curve.
type DurationPoint struct {
	Percent Percent
	Flow    float64
}

// FlowDuration returns the flow-duration curve of some days, by Weibull
// plotting positions. It leaves out the percentages that lie beyond the
// positions of the highest and lowest day.
func FlowDuration(days []gauge.DailyValue, percents []Percent) (curve []DurationPoint) {
	flows := make([]float64, len(days))
	for i, day := range days {
		flows[i] = day.Value
	}
	slices.Sort(flows)
	for _, percent := range percents {
		rank := (100 - float64(percent)) * float64(len(flows)+1) / 100
		if rank >= 1 && rank <= float64(len(flows)) {
			curve = append(curve, DurationPoint{percent, atRank(flows, rank)})
		}
	}
	return curve
}

// atRank interpolates in ascending values at a rank from 1 to their number.
func atRank(sorted []float64, rank float64) float64 {
	below := int(rank)
	low, high := sorted[below-1], sorted[min(below, len(sorted)-1)]
	return low + (rank-float64(below))*(high-low)
}

// MedianYear returns the median, at each percentage, of the curves of the years
// that count (Vogel and Fennessey 1994), and the number of those years.
func MedianYear(years nday.Years, percents []Percent) (curve []DurationPoint, used int) {
	flows := map[Percent][]float64{}
	for _, year := range years {
		if year.ExcludedBecause == "" {
			used++
			for _, point := range FlowDuration(year.Days, percents) {
				flows[point.Percent] = append(flows[point.Percent], point.Flow)
			}
		}
	}
	for _, percent := range percents {
		if all := flows[percent]; used > 0 && len(all) == used {
			slices.Sort(all)
			curve = append(curve, DurationPoint{percent, atRank(all, float64(used+1)/2)})
		}
	}
	return curve, used
}
