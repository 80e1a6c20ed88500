// Package mixture splits floods into populations, by season or by a user's
// label, fits each apart and combines them (Stedinger et al. 1993, 18.6.2).
package mixture

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Rule says which floods belong to a population: those of some months, of some
// water years, or with some qualification codes.
type Rule struct {
	Name   string            `toml:"name"`
	Months []time.Month      `toml:"months"`
	Years  []gauge.WaterYear `toml:"years"`
	Codes  []gauge.PeakCode  `toml:"codes"`
}

// Rules divide floods. Each goes to the first rule that it meets, or to Other.
type Rules []Rule

// Other names the population of the floods that meet no rule.
const Other = "other"

// Validate refuses rules that cannot be meant.
func (rules Rules) Validate() error {
	if len(rules) > 12 {
		return errors.New("there may be at most 12")
	}
	for i, rule := range rules {
		switch {
		case strings.TrimSpace(rule.Name) == "" || rule.Name == Other:
			return fmt.Errorf("each needs a name, and not %q, which is kept for the floods that are left", Other)
		case slices.ContainsFunc(rules[:i], func(r Rule) bool { return r.Name == rule.Name }):
			return fmt.Errorf("two are named %q", rule.Name)
		case len(rule.Months)+len(rule.Years)+len(rule.Codes) == 0:
			return fmt.Errorf("%q needs months, years or codes", rule.Name)
		case slices.ContainsFunc(rule.Months, func(m time.Month) bool { return m < 1 || m > 12 }):
			return fmt.Errorf("the months of %q must be from 1 to 12", rule.Name)
		}
	}
	return nil
}

// Seasonal reports whether the date alone decides a flood's population.
func (rules Rules) Seasonal() bool {
	return !slices.ContainsFunc(rules, func(r Rule) bool { return len(r.Years)+len(r.Codes) > 0 })
}

// Combination says how populations make up the annual maximum.
type Combination string

// The combinations.
const (
	// Product is for populations whose maxima are all known in every year, and
	// independent: their distribution functions multiply (equation 18.6.9).
	Product Combination = "product"
	// Weighted is for annual maxima alone, each of one population. Their
	// distribution functions are weighted by their shares of the years. A
	// product would be wrong, as only the winner of each year is seen.
	Weighted Combination = "weighted"
)

// Flood is a population's maximum in one year.
type Flood struct {
	Year  gauge.WaterYear
	Date  gauge.PartialDate
	Value float64
}

// Population is the floods of one kind, in order of year.
type Population struct {
	Name   string
	Floods []Flood
}

// Split is a record divided into populations.
type Split struct {
	Combination Combination
	Years       int
	Populations []Population
	// Findings say which years could not be used.
	Findings finding.List
}

func (rules Rules) emptySplit(combination Combination) Split {
	split := Split{Combination: combination}
	for _, rule := range rules {
		split.Populations = append(split.Populations, Population{Name: rule.Name})
	}
	split.Populations = append(split.Populations, Population{Name: Other})
	return split
}

// dropEmptyOther drops Other if the rules leave nothing for it, and notes the years lost.
func (s Split) dropEmptyOther(lost []gauge.WaterYear, because string) Split {
	if last := len(s.Populations) - 1; len(s.Populations[last].Floods) == 0 {
		s.Populations = s.Populations[:last]
	}
	if len(lost) > 0 {
		s.Findings.Add(finding.YearsNotSplit, because, strings.Trim(fmt.Sprint(lost), "[]"))
	}
	return s
}

// ByLabel divides the annual maxima that count.
func (rules Rules) ByLabel(maxima ams.Series) Split {
	split := rules.emptySplit(Weighted)
	var undated []gauge.WaterYear
	for _, m := range maxima.Dated().Used() {
		i, known := rules.place(m)
		if !known {
			undated = append(undated, m.Year)
			continue
		}
		split.Years++
		split.Populations[i].Floods = append(split.Populations[i].Floods, Flood{m.Year, m.Date, m.Value})
	}
	return split.dropEmptyOther(undated, "the month of the peak is unknown")
}

func (rules Rules) place(m ams.Maximum) (population int, known bool) {
	for i, rule := range rules {
		if slices.Contains(rule.Years, m.Year) || m.Codes.Has(rule.Codes...) ||
			slices.Contains(rule.Months, m.Date.Month) {
			return i, true
		}
		if len(rule.Months) > 0 && m.Date.Month == 0 {
			return 0, false
		}
	}
	return len(rules), true
}

// BySeason takes every season's maximum from each year of a daily record. A
// year counts only if each season has the given share of its days.
func (rules Rules) BySeason(years nday.Years, calendar gauge.Calendar, completeness float64) Split {
	split := rules.emptySplit(Product)
	var seasonOf [13]int
	for month := time.January; month <= time.December; month++ {
		seasonOf[month], _ = rules.place(ams.Maximum{Peak: gauge.Peak{Date: gauge.PartialDate{Month: month}}})
	}
	var incomplete []gauge.WaterYear
	for _, year := range years {
		if year.ExcludedBecause != "" {
			continue
		}
		seasons := make([]season, len(split.Populations))
		for day := calendar.Start(year.Year); day < calendar.Start(year.Year+1); day++ {
			seasons[seasonOf[day.Date().Month]].length++
		}
		for _, day := range year.Days {
			seasons[seasonOf[day.Day.Date().Month]].observe(day)
		}
		if slices.ContainsFunc(seasons, func(s season) bool {
			return s.observed < max(completeness*s.length, min(1, s.length))
		}) {
			incomplete = append(incomplete, year.Year)
			continue
		}
		split.Years++
		for i, s := range seasons {
			if s.length > 0 {
				split.Populations[i].Floods = append(split.Populations[i].Floods,
					Flood{year.Year, s.highest.Day.Date(), s.highest.Value})
			}
		}
	}
	return split.dropEmptyOther(incomplete, "a season is incomplete")
}

type season struct {
	length, observed float64
	highest          gauge.DailyValue
}

func (s *season) observe(day gauge.DailyValue) {
	if s.observed++; s.observed == 1 || day.Value > s.highest.Value {
		s.highest = day
	}
}
