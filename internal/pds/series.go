// Package pds takes partial duration series, the independent peaks over a
// threshold, from daily records.
package pds

import (
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
)

// Record is what Extract needs to know of a gauge.
type Record struct {
	// Days may come in any order. Absent and missing days are gaps.
	Days []gauge.DailyValue
	// Area is the drainage area, or nil if unknown.
	Area     *gauge.Area
	Calendar gauge.Calendar
	// Season is that of a gauge that closes each year. One whole season counts as a year.
	Season gauge.Season
}

// Peak is the highest day of one flood.
type Peak struct {
	Day       gauge.Day
	WaterYear gauge.WaterYear
	Value     float64
	// Truncated marks a peak beside a gap or an end of the record: the flood
	// may have gone higher unobserved.
	Truncated bool
}

// Series is the independent peaks of one record over one threshold.
type Series struct {
	Rule Rule
	// Separation is the rule's time limit, in days.
	Separation float64
	Threshold  float64
	// Peaks lie strictly above the threshold, in order of date.
	Peaks []Peak
	// Years is the time observed; gaps are no part of it.
	Years float64
	// Counts covers the water years that are complete enough to count.
	Counts []AnnualCount
	// Findings are what a reader of the series should be told.
	Findings finding.List
}

// Rate returns the mean number of peaks a year.
func (s Series) Rate() float64 { return float64(len(s.Peaks)) / s.Years }

// Values returns the peaks' values, in order of date.
func (s Series) Values() []float64 {
	values := make([]float64, len(s.Peaks))
	for i, peak := range s.Peaks {
		values[i] = peak.Value
	}
	return values
}

// Extract returns the record's independent peaks. A threshold above every
// value gives a series with no peaks, not an error. Only the automatic
// threshold draws from random.
func Extract(record Record, options Options, random *rand.Rand) (Series, error) {
	if err := options.Validate(); err != nil {
		return Series{}, err
	}
	flow, err := newHydrograph(record.Days)
	if err != nil {
		return Series{}, err
	}
	series := Series{Rule: options.Independence, Years: flow.years(gauge.Season{})}
	floods := series.separate(flow, record.Area, options)
	series.chooseThreshold(flow, floods, options, random)
	// The threshold is passed as often, day for day, as at a gauge that never closes.
	series.Years = flow.years(record.Season)
	series.takePeaks(flow, floods, record)
	if len(series.Peaks) == 0 {
		series.Findings.Add(finding.NoPeaks, series.Threshold)
	}
	if !record.Season.IsPartial() {
		series.noteSeasonalGaps(flow)
	}
	return series, nil
}

func (s *Series) takePeaks(flow hydrograph, floods floods, record Record) {
	s.Peaks = floods.over(s.Threshold)
	for i, peak := range s.Peaks {
		s.Peaks[i].WaterYear = record.Calendar.Year(peak.Day)
	}
	s.Counts = annualCounts(flow, s.Peaks, record)
}

// Member readies the series of a site for pooling, or says why it cannot be.
func (s Series) Member(site gauge.Site) (pareto.Member, error) {
	record := pareto.Record{Site: site, Threshold: s.Threshold, Years: s.Years}
	for _, peak := range s.Peaks {
		record.Excesses, record.Days = append(record.Excesses, peak.Value-s.Threshold), append(record.Days, peak.Day)
	}
	for _, count := range s.Counts {
		record.Counts.Add(count.Year, float64(count.Peaks))
	}
	return pareto.NewMember(record)
}
