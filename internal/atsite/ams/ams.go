// Package ams derives annual-maximum series from annual peaks and daily values.
package ams

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Options says which years count.
type Options struct {
	Calendar gauge.Calendar `toml:"first_month"`
	// MinCompleteness is the share of a year's days that must have a value.
	MinCompleteness float64 `toml:"min_completeness"`
	// KeepRegulated keeps peaks coded as regulated or urban.
	KeepRegulated bool `toml:"keep_regulated"`
	// FirstYear and LastYear bound the period of record; zero leaves it open.
	FirstYear gauge.WaterYear `toml:"first_year"`
	LastYear  gauge.WaterYear `toml:"last_year"`
}

// DefaultOptions counts October-to-September years that are 90% complete.
func DefaultOptions() Options { return Options{Calendar: gauge.October, MinCompleteness: 0.9} }

// Validate names the first setting that is out of range.
func (o Options) Validate() error {
	switch {
	case o.Calendar < 1 || o.Calendar > 12:
		return errors.New("first_month must be from 1 to 12")
	case !(o.MinCompleteness >= 0 && o.MinCompleteness <= 1):
		return errors.New("min_completeness must be from 0 to 1")
	case o.FirstYear < 0 || o.LastYear < 0 || o.FirstYear > 9999 || o.LastYear > 9999:
		return errors.New("first_year and last_year must be from 1 to 9999")
	case o.LastYear != 0 && o.FirstYear > o.LastYear:
		return errors.New("first_year must not be after last_year")
	}
	return nil
}

// InPeriod reports whether a year lies in the period of record.
func (o Options) InPeriod(year gauge.WaterYear) bool {
	return year >= o.FirstYear && (o.LastYear == 0 || year <= o.LastYear)
}

// Maximum is the highest value of one water year.
type Maximum struct {
	// Peak is Missing in a year without a value.
	gauge.Peak
	Year gauge.WaterYear
	// Published tells an annual peak from the highest of the daily values.
	Published bool
	// Completeness is the share of days with a value, unless Published.
	Completeness float64
	// ExcludedBecause is empty for a year that is used.
	ExcludedBecause string
}

// Series is the annual maxima of one record, in order of year.
type Series []Maximum

// Used returns the years that count.
func (s Series) Used() Series {
	return slices.DeleteFunc(slices.Clone(s), func(m Maximum) bool { return m.ExcludedBecause != "" })
}

// Values returns the maxima of the years that count.
func (s Series) Values() []float64 {
	values := make([]float64, 0, len(s))
	for _, m := range s {
		if m.ExcludedBecause == "" {
			values = append(values, m.Value)
		}
	}
	return values
}

// Extract returns a record's annual maxima, and the peaks that a larger one of
// the same water year displaced. A published peak stands before the daily
// values of its year. The days must be in order and distinct.
func Extract(peaks []gauge.Peak, days []gauge.DailyValue, options Options) (series Series, displaced []gauge.Peak) {
	years := dailyMaxima(days, options)
	for _, peak := range peaks {
		year := options.Calendar.YearOfDate(peak.Date)
		rival, contested := years[year]
		switch {
		case contested && peak.Missing && !rival.Missing:
			continue
		case contested && rival.Published && !rival.Missing:
			if peak.Value <= rival.Value {
				displaced = append(displaced, peak)
				continue
			}
			displaced = append(displaced, rival.Peak)
		}
		years[year] = Maximum{Peak: peak, Year: year, Published: true}
	}
	series = slices.SortedFunc(maps.Values(years), func(a, b Maximum) int { return cmp.Compare(a.Year, b.Year) })
	for i := range series {
		series[i].ExcludedBecause = options.exclusion(series[i])
	}
	return series, displaced
}

// dailyMaxima has an entry for every year from the first value to the last.
// Of equal values it takes the earliest.
func dailyMaxima(days []gauge.DailyValue, options Options) map[gauge.WaterYear]Maximum {
	years := map[gauge.WaterYear]Maximum{}
	if len(days) == 0 {
		return years
	}
	for year := options.Calendar.Year(days[0].Day); len(days) > 0; year++ {
		var highest gauge.DailyValue
		observed := 0
		for end := options.Calendar.Start(year + 1); len(days) > 0 && days[0].Day < end; days = days[1:] {
			if days[0].Missing {
				continue
			}
			if observed++; observed == 1 || days[0].Value > highest.Value {
				highest = days[0]
			}
		}
		maximum := Maximum{Year: year, Completeness: float64(observed) / float64(options.Calendar.Days(year))}
		if maximum.Missing = observed == 0; !maximum.Missing {
			maximum.Date, maximum.Value = highest.Day.Date(), highest.Value
		}
		years[year] = maximum
	}
	return years
}

// exclusion follows PeakFQ's defaults for the codes, so that every method is
// compared on the same systematic record.
func (o Options) exclusion(m Maximum) string {
	switch {
	case !o.InPeriod(m.Year):
		return "outside the chosen period of record"
	case m.Missing && m.Published:
		return "the peak has no discharge"
	case m.Missing:
		return "no daily values"
	case !m.Published && m.Completeness < o.MinCompleteness:
		return fmt.Sprintf("incomplete: %.0f%% of days have a value, %.4g%% needed",
			math.Floor(100*m.Completeness), 100*o.MinCompleteness)
	case m.Value < 0:
		return "the maximum is negative"
	case m.Codes.Has(gauge.CodeDamFailure):
		return "dam failure (code 3)"
	case m.Codes.Has(gauge.CodeOpportunistic):
		return "opportunistic peak, outside systematic gauging (code O)"
	case m.Codes.Has(gauge.CodeHistoric):
		return "historic peak (code 7), which is outside the systematic record"
	case m.Codes.Has(gauge.CodeRegulated) && !o.KeepRegulated:
		return "regulated or diverted (code 6)"
	case m.Codes.Has(gauge.CodeUrban) && !o.KeepRegulated:
		return "urbanised or altered catchment (code C)"
	}
	return ""
}
