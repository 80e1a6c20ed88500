// Package bulletin17 fits the log-Pearson type III distribution to annual peak
// flows by the United States federal guidelines: Bulletin 17B (IACWD, 1982) and
// Bulletin 17C (England and others, 2019). Where the guidelines leave a choice
// it makes the one that the USGS program PeakFQ 7.5.1 makes.
//
// NewRecord turns peaks and what is known of a site into years; Fit17B and
// Fit17C fit them. Logarithms are to base 10.
package bulletin17

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Range is a closed range of flows. Upper may be infinite.
type Range struct{ Lower, Upper float64 }

// Unknown is the range of a flow of which nothing is known.
var Unknown = atLeast(0)

func exactly(flow float64) Range { return Range{flow, flow} }

func atLeast(flow float64) Range { return Range{flow, math.Inf(1)} }

// Exact reports whether the range is a single flow.
func (r Range) Exact() bool { return r.Lower == r.Upper }

// Bounded reports whether the range has an upper end.
func (r Range) Bounded() bool { return !math.IsInf(r.Upper, 1) }

func (r Range) valid() bool { return r.Lower >= 0 && r.Lower <= r.Upper }

// lessThan reports whether all that the range says is "below Upper".
func (r Range) lessThan() bool { return r.Lower == 0 && r.Upper > 0 }

// typical returns the flow that stands for the range where one number is needed.
func (r Range) typical() float64 {
	if r.Exact() || !r.Bounded() {
		return r.Lower
	}
	return math.Sqrt(r.Lower * r.Upper)
}

// below compares flows, ignoring the rounding that a change of unit leaves, so
// that a peak equal to a threshold in one unit equals it in all.
func below(a, b float64) bool { return a < b*(1-1e-10) }

// Origin says how a year's flow came to be known.
type Origin uint8

// The origins.
const (
	// Gauged years belong to the systematic record.
	Gauged Origin = iota
	// Historic years are known because their flood was large.
	Historic
	// Ungauged years are known only to have stayed below a threshold.
	Ungauged
)

// Year is one year's evidence (Bulletin 17C, "Data Representation").
type Year struct {
	WaterYear gauge.WaterYear
	// Flow is what is known of the year's peak.
	Flow Range
	// Perceived holds the peaks that would have been measured that year.
	Perceived Range
	Origin    Origin
}

func (y Year) informative() bool {
	return !math.IsInf(y.Perceived.Lower, 1) && (y.Flow.Lower > 0 || y.Flow.Bounded())
}

// Omission is a peak that the analysis leaves out.
type Omission struct {
	WaterYear gauge.WaterYear
	Flow      Range
	Reason    string
}

// Record is the input of both bulletins.
type Record struct {
	// Years holds, in order, the years of which something is known.
	Years    []Year
	Omitted  []Omission
	Findings finding.List
}

// GaugedYears returns the length of the systematic record.
func (r Record) GaugedYears() (n int) {
	for _, year := range r.Years {
		if year.Origin == Gauged {
			n++
		}
	}
	return n
}

// FromTable makes a record of years whose ranges are already stated, dropping
// those that hold no information. A table does not tell a gauged less-than year
// from one with no gauge, so a bound above the median peak is taken as ungauged.
func FromTable(years []Year) (Record, error) {
	var record Record
	for _, year := range years {
		if !year.Flow.valid() || !year.Perceived.valid() || math.IsInf(year.Flow.Lower, 1) {
			return Record{}, fmt.Errorf(
				"water year %d: a range must run upward from a flow of zero or more", year.WaterYear)
		}
		if year.informative() {
			record.Years = append(record.Years, year)
		}
	}
	slices.SortFunc(record.Years, func(a, b Year) int { return cmp.Compare(a.WaterYear, b.WaterYear) })
	peaks := gaugedPeaks(record.Years)
	for i, year := range record.Years {
		if i > 0 && record.Years[i-1].WaterYear == year.WaterYear {
			return Record{}, fmt.Errorf("water year %d is given twice", year.WaterYear)
		}
		if year.Origin == Gauged && year.Flow.lessThan() && len(peaks) > 0 && year.Flow.Upper > peaks[len(peaks)/2] {
			record.Years[i].Origin = Ungauged
		}
	}
	return record, nil
}

// gaugedPeaks returns the exactly known systematic peaks, smallest first.
func gaugedPeaks(years []Year) []float64 {
	peaks := make([]float64, 0, len(years))
	for _, year := range years {
		if year.Origin == Gauged && year.Flow.Exact() {
			peaks = append(peaks, year.Flow.Lower)
		}
	}
	slices.Sort(peaks)
	return peaks
}
