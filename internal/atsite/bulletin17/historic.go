package bulletin17

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// role is the part that a peak plays under Bulletin 17B.
type role uint8

const (
	ordinary role = iota
	// extraordinary peaks are the largest of the historic period.
	extraordinary
	// dropped peaks are zero, below the gauge base, or low outliers.
	dropped
)

type weightedPeak struct {
	Point
	role role
}

// weightedPeaks is a record as appendix 6 of Bulletin 17B sees it: a few
// extraordinary peaks stand for themselves, the others for all remaining years.
type weightedPeaks struct {
	peaks          []weightedPeak
	historicPeriod int
}

// sortPeaks gives each year its role, or the reason why Bulletin 17B has none for it.
func (f *FitB) sortPeaks(years []Year, choices Choices) *weightedPeaks {
	years = withUnrecordedLowYears(years)
	base, threshold := gaugeBase(years, choices), historicThreshold(years, choices)
	w := &weightedPeaks{}
	quiet, unused := 0, 0
	for _, year := range years {
		peak := weightedPeak{Point: newPoint(year)}
		switch {
		case year.Origin == Ungauged && below(threshold, year.Flow.Upper):
			unused++
			continue
		case year.Origin == Ungauged:
			quiet++
			continue
		case !year.Flow.Bounded():
			f.Omitted = append(f.Omitted, Omission{year.WaterYear, year.Flow,
				"Bulletin 17B cannot use a peak known only to exceed a flow (code 8)"})
			continue
		case year.Origin == Historic && (below(peak.Value, threshold) || year.Flow.Lower == 0):
			f.Omitted = append(f.Omitted, Omission{year.WaterYear, year.Flow,
				"historic peak below the one historic threshold that Bulletin 17B allows"})
			quiet++
			continue
		case year.Origin == Gauged && peak.Value == 0:
			peak.role, peak.Outlier, peak.Note = dropped, LowOutlier,
				"zero flow, allowed for by conditional probability"
		case year.Origin == Gauged && !below(base, peak.Value):
			peak.role, peak.Outlier, peak.Note = dropped, LowOutlier,
				"not above the gauge base of "+gauge.ThreeFigures(base)+", allowed for by conditional probability"
		case !below(peak.Value, threshold):
			peak.role = extraordinary
		}
		w.peaks = append(w.peaks, peak)
	}
	period := cmp.Or(choices.HistoricPeriod, len(w.peaks)+quiet)
	switch {
	case w.number(extraordinary) == 0 || w.number(ordinary) == 0:
		unused += quiet
	case period < len(w.peaks):
		f.Findings.Add(finding.ShortHistoricPeriod, period)
	default:
		w.historicPeriod = period
	}
	if unused > 0 {
		f.Findings.Add(finding.CensoredYearsUnused, unused)
	}
	w.noteWeighting()
	return w
}

// withUnrecordedLowYears counts as gauged the years known to be below every
// gauged peak: at a crest-stage gauge they are years below the base, not history.
func withUnrecordedLowYears(years []Year) []Year {
	peaks := gaugedPeaks(years)
	years = slices.Clone(years)
	for i, year := range years {
		if year.Origin == Ungauged && len(peaks) > 0 && !below(peaks[0], year.Flow.Upper) {
			years[i].Origin = Gauged
		}
	}
	return years
}

func (w *weightedPeaks) noteWeighting() {
	for i := range w.peaks {
		switch peak := &w.peaks[i]; {
		case peak.role != extraordinary:
		case w.historicPeriod == 0:
			peak.role = ordinary
		default:
			peak.Note = fmt.Sprintf("weighted as among the largest in %d years", w.historicPeriod)
		}
	}
}

func (w *weightedPeaks) logs(keep func(weightedPeak) bool) []float64 {
	var logs []float64
	for _, peak := range w.peaks {
		if keep(peak) {
			logs = append(logs, math.Log10(peak.Value))
		}
	}
	return logs
}

func (w *weightedPeaks) withRole(r role) []float64 {
	return w.logs(func(peak weightedPeak) bool { return peak.role == r })
}

func (w *weightedPeaks) number(r role) int { return len(w.withRole(r)) }

func (w *weightedPeaks) gaugedYears() int {
	return len(w.logs(func(peak weightedPeak) bool { return peak.Origin == Gauged }))
}

func (w *weightedPeaks) gaugedSample() sample {
	return summarise(w.logs(func(peak weightedPeak) bool { return peak.Origin == Gauged && peak.role != dropped }))
}

// period returns the number of years that the peaks stand for.
func (w *weightedPeaks) period() float64 { return float64(max(w.historicPeriod, len(w.peaks))) }

// weight returns the number of years that each lesser peak stands for.
func (w *weightedPeaks) weight() float64 {
	z := w.number(extraordinary)
	return (w.period() - float64(z)) / float64(len(w.peaks)-z)
}

// curve returns the moments of the peaks not dropped (equations 6-2a to 6-4a).
func (w *weightedPeaks) curve() curve {
	lesser, largest, weight := summarise(w.withRole(ordinary)), summarise(w.withRole(extraordinary)), w.weight()
	pooled := sample{n: weight*lesser.n + largest.n}
	pooled.mean = (weight*lesser.n*lesser.mean + largest.n*largest.mean) / pooled.n
	pooled.squares, pooled.cubes = largest.sumsAbout(pooled.mean)
	squares, cubes := lesser.sumsAbout(pooled.mean)
	pooled.squares += weight * squares
	pooled.cubes += weight * cubes
	return pooled.curve()
}

// dropBelow drops the low outliers and returns their number.
func (w *weightedPeaks) dropBelow(threshold float64) (n int) {
	for i := range w.peaks {
		if peak := &w.peaks[i]; peak.role == ordinary && below(peak.Value, threshold) {
			peak.role, peak.Outlier, peak.Note = dropped, LowOutlier,
				"low outlier below "+gauge.ThreeFigures(threshold)+", allowed for by conditional probability"
			n++
		}
	}
	return n
}

// markAbove marks the high outliers and returns how many keep ordinary weight.
func (w *weightedPeaks) markAbove(threshold float64) (unweighted int) {
	for i := range w.peaks {
		if peak := &w.peaks[i]; peak.Origin == Gauged && peak.role != dropped && peak.Value > threshold {
			peak.Outlier = HighOutlier
			if peak.role == ordinary {
				peak.Note = "high outlier, kept at ordinary weight"
				unweighted++
			}
		}
	}
	return unweighted
}

// plot gives the peaks their weighted Weibull positions (equations 6-6 to 6-8).
func (w *weightedPeaks) plot() []Point {
	points := make([]Point, len(w.peaks))
	for i, peak := range w.peaks {
		points[i] = peak.Point
	}
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(b.Value, a.Value) })
	z, weight := float64(w.number(extraordinary)), w.weight()
	for i := range points {
		rank := float64(i + 1)
		if rank > z {
			rank = weight*rank - (weight-1)*(z+0.5)
		}
		points[i].AEP = gauge.AEP(rank / (w.period() + 1))
	}
	slices.SortFunc(points, func(a, b Point) int { return cmp.Compare(a.WaterYear, b.WaterYear) })
	return points
}
