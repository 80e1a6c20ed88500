package pds

import (
	"errors"
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// completeShare is how much of a water year must be observed for its number of
// peaks to count.
const completeShare = 0.9

// AnnualCount is the number of peaks in one water year, which may be none.
type AnnualCount struct {
	Year  gauge.WaterYear
	Peaks int
}

func annualCounts(flow hydrograph, peaks []Peak, record Record) []AnnualCount {
	calendar, perYear := record.Calendar, map[gauge.WaterYear]int{}
	for _, peak := range peaks {
		perYear[peak.WaterYear]++
	}
	var counts []AnnualCount
	for year, last := calendar.Year(flow[0].day), calendar.Year(flow[len(flow)-1].day); year <= last; year++ {
		if record.Season.Share(calendar.Start(year), calendar.Start(year+1), flow.observed) >= completeShare {
			counts = append(counts, AnnualCount{year, perYear[year]})
		}
	}
	return counts
}

// Dispersion is Cunnane's (1979) test that annual counts are Poisson.
type Dispersion struct {
	// Index is the variance of the counts over their mean: 1 for a Poisson
	// process, more where floods cluster in wet years.
	Index float64 `json:"index"`
	// PValue is two-sided.
	PValue float64 `json:"p_value"`
}

// Dispersion tests the series' annual counts.
func (s Series) Dispersion() (Dispersion, error) {
	if len(s.Counts) < 2 {
		return Dispersion{}, errors.New("the dispersion test needs two complete years")
	}
	counts := make([]float64, len(s.Counts))
	for i, count := range s.Counts {
		counts[i] = float64(count.Peaks)
	}
	mean, variance := stat.MeanVariance(counts, nil)
	if mean == 0 {
		return Dispersion{}, errors.New("no complete year has a peak")
	}
	index, freedom := variance/mean, float64(len(counts)-1)
	law := distuv.ChiSquared{K: freedom}
	return Dispersion{index, 2 * min(law.CDF(freedom*index), law.Survival(freedom*index))}, nil
}

// seasonalBias is the error in the rate, caused by gaps, that earns a note.
const seasonalBias = 0.05

// noteSeasonalGaps compares the rate with what the same monthly rates would
// give if every month had been observed equally.
func (s *Series) noteSeasonalGaps(flow hydrograph) {
	if len(s.Peaks) == 0 {
		return
	}
	var peaks [time.December + 1]float64
	for _, peak := range s.Peaks {
		peaks[peak.Day.Date().Month]++
	}
	first, last := flow[0].day.Date().Year, flow[len(flow)-1].day.Date().Year
	var evenRate float64
	var unseen []string
	for month := time.January; month <= time.December; month++ {
		var times float64 // how often the month was observed
		for year := first; year <= last; year++ {
			start, end := gauge.NewDay(year, month, 1), gauge.NewDay(year, month+1, 1)
			times += float64(flow.observed(start, end)) / float64(end-start)
		}
		if times == 0 {
			unseen = append(unseen, month.String())
			continue
		}
		evenRate += peaks[month] / times
	}
	switch {
	case len(unseen) > 0:
		s.Findings.Add(finding.UnseenMonths, strings.Join(unseen, ", "), s.Rate())
	case math.Abs(s.Rate()/evenRate-1) > seasonalBias:
		s.Findings.Add(finding.SeasonalGaps, s.Rate(), evenRate)
	}
}
