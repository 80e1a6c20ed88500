// Package ams derives annual-maximum series from annual peaks and daily values.
package ams

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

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
	// SeasonalGauges lets the years of a gauge that closes each year count by its own season.
	SeasonalGauges bool `toml:"seasonal_gauges"`
	// Season is the record's own, once For has found it.
	Season gauge.Season `toml:"-"`
}

// DefaultOptions counts October-to-September years that are 90% complete.
func DefaultOptions() Options {
	return Options{Calendar: gauge.October, MinCompleteness: 0.9, SeasonalGauges: true}
}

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
	// Year is not known for an undated peak.
	Year gauge.WaterYear
	// Published tells an annual peak from the highest of the daily or monthly values.
	Published bool
	// Completeness is the share of the season's days that are observed, unless Published.
	Completeness float64
	// ExcludedBecause is empty for a year that is used.
	ExcludedBecause string
	// Corrected tells that the site's settings replaced the recorded flood, or left it out.
	Corrected bool `json:",omitempty"`
}

// Series is the annual maxima of one record, in order of year. Undated ones come first.
type Series []Maximum

// Dated returns the maxima whose year is known.
func (s Series) Dated() Series {
	return s[sort.Search(len(s), func(i int) bool { return s[i].Year.IsKnown() }):]
}

// Other is a peak that is not an annual maximum. Its Year is zero if it has no date.
type Other struct {
	gauge.Peak
	Year   gauge.WaterYear
	Reason string
}

// The reasons for leaving a year out that other packages act on.
const (
	NotOver   = "the water year is not over"
	Regulated = "regulated or diverted (code 6)"
	Urbanised = "urbanised or altered catchment (code C)"
)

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

// Extract returns a record's annual maxima by its own kind of year and season, and its other peaks. A
// published peak stands before the daily values of its year. The days must be in order and distinct.
func Extract(peaks []gauge.Peak, days []gauge.DailyValue, options Options) (series Series, others []Other) {
	options = options.For(peaks, days)
	years := options.observedMaxima(newCoverage(peaks, days))
	for _, peak := range peaks {
		year := options.Calendar.YearOfDate(peak.Date)
		held, taken := years[year]
		if peak.Date.IsUndated() || isMonthly(peak) ||
			taken && !held.Missing && (peak.Missing || held.Published && peak.Value <= held.Value) {
			continue
		}
		years[year] = Maximum{Peak: peak, Year: year, Published: true}
	}
	series = slices.SortedFunc(maps.Values(years), func(a, b Maximum) int { return cmp.Compare(a.Year, b.Year) })
	for i := range series {
		series[i].ExcludedBecause = options.exclusion(series[i])
	}
	for _, peak := range peaks {
		year := options.Calendar.YearOfDate(peak.Date)
		if m, unclaimed := years[year]; unclaimed && m.Peak == peak {
			delete(years, year)
		} else if !peak.Missing && !peak.Date.IsUndated() {
			others = append(others, Other{peak, year, "not the maximum of its water year"})
		}
	}
	undated, repeated := options.undatedMaxima(peaks, series)
	return append(undated, series...), append(others, repeated...)
}

// Displaced returns those of some other peaks that were given as the peak of their year.
func Displaced(others []Other) []Other {
	return slices.DeleteFunc(slices.Clone(others), func(o Other) bool { return !o.IsOfItsYear() })
}

// observedMaxima has an entry for every year from the first value to the last.
func (o Options) observedMaxima(c coverage) map[gauge.WaterYear]Maximum {
	years := map[gauge.WaterYear]Maximum{}
	first, last, found := c.span()
	for year := o.Calendar.Year(first); found && year <= o.Calendar.Year(last); year++ {
		from, until := o.Calendar.Start(year), o.Calendar.Start(year+1)
		share := o.Season.Share(from, until, c.inMonth)
		years[year] = Maximum{Peak: c.highest(from, until), Year: year, Completeness: share}
	}
	return years
}

// exclusion follows PeakFQ's defaults for the codes, so that every method is
// compared on the same systematic record.
func (o Options) exclusion(m Maximum) string {
	switch {
	case m.Year.IsKnown() && !o.InPeriod(m.Year):
		return "outside the chosen period of record"
	case m.Missing && m.Published:
		return "the peak has no discharge"
	case m.Missing:
		return "no daily values"
	case !m.Published && m.Completeness < o.MinCompleteness:
		days := "days"
		if o.Season.IsPartial() {
			days += " from " + o.Season.String()
		}
		return fmt.Sprintf("incomplete: %.0f%% of %s have a value, %.4g%% needed",
			math.Floor(100*m.Completeness), days, 100*o.MinCompleteness)
	case m.Value < 0:
		return "the maximum is negative"
	case m.Codes.Has(gauge.CodeRejected):
		return "rejected by the archive that it comes from"
	case m.Codes.Has(gauge.CodeDamFailure):
		return "dam failure (code 3)"
	case m.Codes.Has(gauge.CodeOpportunistic):
		return "opportunistic peak, outside systematic gauging (code O)"
	case m.Codes.Has(gauge.CodeHistoric):
		return "historic peak (code 7), which is outside the systematic record"
	case m.Codes.Has(gauge.CodeRegulated) && !o.KeepRegulated:
		return Regulated
	case m.Codes.Has(gauge.CodeUrban) && !o.KeepRegulated:
		return Urbanised
	}
	return ""
}
