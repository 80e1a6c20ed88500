// Package nday takes the highest and lowest means over runs of consecutive days
// from daily records, and keeps the frequency curves of several durations
// consistent (Stedinger et al. 1993, 18.8 and 18.9).
package nday

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Duration is a number of consecutive days.
type Duration int

// Longest is half a year: the runs of a year all lie inside it, so longer ones
// would say more about its boundary than about the river.
const Longest Duration = 183

// ValidateDurations refuses a list that is empty, out of range or out of order.
func ValidateDurations(durations []Duration) error {
	if len(durations) == 0 || len(durations) > 20 {
		return errors.New("days must list from 1 to 20 durations")
	}
	for i, d := range durations {
		if d < 1 || d > Longest || i > 0 && d <= durations[i-1] {
			return fmt.Errorf("days must rise, without repeats, from at least 1 to at most %d", Longest)
		}
	}
	return nil
}

// Extreme is a year's highest or lowest run.
type Extreme struct {
	Year gauge.WaterYear
	// First is the run's first day. Of equal runs the earliest is taken.
	First gauge.Day
	Mean  float64
	// Missing marks a year without one unbroken run.
	Missing bool
	// ExcludedBecause is empty for a year that is used.
	ExcludedBecause string
}

// Series has one Extreme for each year from a record's first day to its last.
type Series []Extreme

// Means returns the means of the years that count.
func (s Series) Means() (means []float64) {
	for _, e := range s {
		if e.ExcludedBecause == "" {
			means = append(means, e.Mean)
		}
	}
	return means
}

// Year is the observed days of one year.
type Year struct {
	Year     gauge.WaterYear
	Days     []gauge.DailyValue
	InPeriod bool
	// ExcludedBecause is empty for a year that counts.
	ExcludedBecause string
}

// Years is a daily record cut into years.
type Years []Year

// Split cuts days, which must be observed, distinct and in order, into years.
func Split(days []gauge.DailyValue, options ams.Options) (years Years) {
	if len(days) == 0 {
		return nil
	}
	for name := options.Calendar.Year(days[0].Day); len(days) > 0; name++ {
		count, _ := slices.BinarySearchFunc(days, options.Calendar.Start(name+1),
			func(d gauge.DailyValue, end gauge.Day) int {
				return int(d.Day - end)
			})
		year, length := Year{Year: name, Days: days[:count], InPeriod: options.InPeriod(name)},
			options.Calendar.Days(name)
		switch {
		case !year.InPeriod:
			year.ExcludedBecause = "outside the chosen period of record"
		case count == 0:
			year.ExcludedBecause = "no daily values"
		case float64(count)/float64(length) < options.MinCompleteness:
			year.ExcludedBecause = fmt.Sprintf("incomplete: %d of %d days have a value, %.4g%% needed",
				count, length, 100*options.MinCompleteness)
		}
		years, days = append(years, year), days[count:]
	}
	return years
}

// Days returns the days of the years in the period of record, complete or not.
func (years Years) Days() (days []gauge.DailyValue) {
	for _, year := range years {
		if year.InPeriod {
			days = append(days, year.Days...)
		}
	}
	return days
}

// Minima returns each year's lowest mean over d days.
func (years Years) Minima(d Duration) Series {
	series := make(Series, len(years))
	for i, year := range years {
		series[i] = year.extreme(d, -1)
	}
	return series
}

// Maxima returns each year's highest mean over d days. A year is left out if
// the days observed around a gap already hold more than any unbroken run.
func (years Years) Maxima(d Duration) Series {
	series := make(Series, len(years))
	for i, year := range years {
		highest := year.extreme(d, +1)
		if highest.ExcludedBecause == "" && exceeds(year.mostObserved(d), highest.Mean*float64(d)) {
			highest.ExcludedBecause = "the highest run has a day without a value"
		}
		series[i] = highest
	}
	return series
}

// exceeds ignores what rounding leaves between equal sums.
func exceeds(a, b float64) bool { return a-b > 1e-9*math.Abs(b) }

// extreme finds the unbroken run whose total, times sign, is greatest.
func (y Year) extreme(d Duration, sign float64) Extreme {
	found := Extreme{Year: y.Year, Missing: true, ExcludedBecause: y.ExcludedBecause}
	var best float64
	for first, total := range runs(y.Days, d) {
		if found.Missing || exceeds(sign*total, best) {
			best, found.First, found.Mean, found.Missing = sign*total, first, total/float64(d), false
		}
	}
	if found.Missing && found.ExcludedBecause == "" {
		found.ExcludedBecause = fmt.Sprintf("no %d days in a row have a value", d)
	}
	return found
}

// mostObserved returns the greatest total observed within any d days that hold a gap.
func (y Year) mostObserved(d Duration) float64 {
	most, total, from := math.Inf(-1), 0.0, 0
	for i, day := range y.Days {
		for total += day.Value; y.Days[from].Day <= day.Day-gauge.Day(d); from++ {
			total -= y.Days[from].Value
		}
		if i-from+1 < int(d) {
			most = max(most, total)
		}
	}
	return most
}

// runs yields the first day and the total of each unbroken run of d days. Each
// is summed afresh: a running sum would leave a dry week a little off zero,
// which its logarithm would magnify.
func runs(days []gauge.DailyValue, d Duration) iter.Seq2[gauge.Day, float64] {
	return func(yield func(gauge.Day, float64) bool) {
		for i := 0; i+int(d) <= len(days); i++ {
			run := days[i : i+int(d)]
			if run[d-1].Day-run[0].Day != gauge.Day(d-1) {
				continue
			}
			total := 0.0
			for j := range run {
				total += run[j].Value
			}
			if !yield(run[0].Day, total) {
				return
			}
		}
	}
}

// Moving returns the mean of each unbroken run of d days, on its first day.
func Moving(days []gauge.DailyValue, d Duration) []gauge.DailyValue {
	means := make([]gauge.DailyValue, 0, len(days))
	for first, total := range runs(days, d) {
		means = append(means, gauge.DailyValue{Day: first, Value: total / float64(d)})
	}
	return means
}
