package bulletin17

import (
	"math"
	"sort"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Dated returns the years that are known by name.
func (r Record) Dated() []Year {
	return r.Years[sort.Search(len(r.Years), func(i int) bool { return r.Years[i].WaterYear.IsKnown() }):]
}

// Restate returns the peaks, thresholds and intervals from which NewRecord makes these years again, with nothing left
// to assume. Peaks are dated by their water year alone, and undated ones are not restated.
func (r Record) Restate() (peaks []gauge.Peak, known Knowledge) {
	const firstDated = 1000 // files of peaks have years of four digits
	r.Years = r.Dated()
	for i, year := range r.Years {
		if i > 0 && r.Years[i-1].WaterYear+1 < year.WaterYear {
			known.Thresholds = append(known.Thresholds,
				Threshold{From: r.Years[i-1].WaterYear + 1, To: year.WaterYear - 1, Missing: true})
		}
		if i > 0 && r.Years[i-1].WaterYear+1 == year.WaterYear && r.Years[i-1].Perceived == year.Perceived {
			known.Thresholds[len(known.Thresholds)-1].To++
		} else {
			known.Thresholds = append(known.Thresholds, Threshold{
				From: year.WaterYear, To: year.WaterYear, Lower: year.Perceived.Lower, Upper: year.Perceived.End(),
			})
		}
		if year.Origin == Ungauged && year.Flow == (Range{0, year.Perceived.Lower}) {
			continue
		}
		peak, coded := year.asPeak()
		if year.WaterYear >= firstDated {
			peaks = append(peaks, peak)
		}
		if !coded || year.WaterYear < firstDated {
			flood := Flood{Year: year.WaterYear, Historic: year.Origin != Gauged}
			if year.Flow.Exact() {
				flood.Flow = &peak.Value
			} else {
				flood.Lower, flood.Upper = year.Flow.Lower, year.Flow.End()
			}
			known.Floods = append(known.Floods, flood)
		}
	}
	return peaks, known
}

// asPeak reports whether a peak's value and codes say all that is known of the year.
func (y Year) asPeak() (peak gauge.Peak, whole bool) {
	var codes []gauge.PeakCode
	if y.Origin != Gauged {
		codes = append(codes, gauge.CodeHistoric)
	}
	peak = gauge.Peak{Date: gauge.PartialDate{Year: int(y.WaterYear)}, Value: newPoint(y).Value}
	switch {
	case y.Flow.lessThan():
		codes, whole = append(codes, gauge.CodeLessThan), true
	case !y.Flow.Bounded():
		codes, whole = append(codes, gauge.CodeGreaterThan), true
	}
	peak.Codes = gauge.NewPeakCodes(codes...)
	return peak, whole || y.Flow.Exact()
}

// End returns the upper end of a range, or nil if it has none.
func (r Range) End() *float64 {
	if math.IsInf(r.Upper, 1) {
		return nil
	}
	return &r.Upper
}
