package ams

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

func TestASeasonalGaugeHasOneMaximumForEachSeason(t *testing.T) {
	for first := time.January; first <= time.December; first++ {
		for _, months := range []time.Month{4, 8, 10} {
			var days []gauge.DailyValue
			for year := 2001; year <= 2006; year++ {
				season := steadyFlow(gauge.NewDay(year, first, 1), gauge.NewDay(year, first+months, 1))
				season[0].Value, season[len(season)-1].Value = float64(year), float64(year-1000)
				days = append(days, season...)
			}
			series, _ := Extract(nil, days, DefaultOptions())
			if !slices.Equal(series.Values(), []float64{2001, 2002, 2003, 2004, 2005, 2006}) {
				t.Errorf("%d months from %s: maxima %v", months, first, series.Values())
			}
			wholeYears := DefaultOptions()
			wholeYears.SeasonalGauges = false
			if series, _ = Extract(nil, days, wholeYears); len(series.Values()) > 0 {
				t.Errorf("%d months from %s: with whole years only, maxima %v", months, first, series.Values())
			}
		}
	}
}

func TestAFewLostWintersMakeNoSeason(t *testing.T) {
	days := slices.DeleteFunc(steadyFlow(gauge.October.Start(2001), gauge.October.Start(2011)),
		func(d gauge.DailyValue) bool { return d.Day.Date().Year < 2004 && d.Day.Date().Month <= time.March })
	if series, _ := Extract(nil, days, DefaultOptions()); len(series.Values()) != 7 {
		t.Errorf("%d years count, want the 7 whole ones", len(series.Values()))
	}
}

func TestOnePeakACalendarYearLosesNone(t *testing.T) {
	var peaks []gauge.Peak
	for i := range 15 {
		date := gauge.NewDay(1990+i, []time.Month{3, 11, 2}[i%3], 9).Date()
		peaks = append(peaks, gauge.Peak{Date: date, Value: float64(100 + i)})
	}
	if series, others := Extract(peaks, nil, DefaultOptions()); len(series.Values()) != 15 || len(others) > 0 {
		t.Errorf("maxima %v, and left out %v", series.Values(), others)
	}
}

func TestMonthlyMaximaGiveThoseOfWholeYears(t *testing.T) {
	var peaks []gauge.Peak
	for i := range 36 {
		date := gauge.PartialDate{Year: 2001 + i/12, Month: time.Month(1 + i%12)}
		peaks = append(peaks, gauge.Peak{Date: date, Value: float64(1 + i), Codes: gauge.PeakCodes(gauge.CodeMonthly)})
	}
	series, others := Extract(peaks, nil, DefaultOptions())
	if !slices.Equal(series.Values(), []float64{21, 33}) || len(series)+len(others) != 36 ||
		len(Displaced(others)) > 0 {
		t.Errorf("maxima %v of %d years, and %d others", series.Values(), len(series), len(others))
	}
}

func TestUndatedPeaksAreUsedUnlessTheyMayBeHistoric(t *testing.T) {
	peaks := []gauge.Peak{peak(t, "1990-05-01", 100, ""), peak(t, "1991-05-01", 300, ""), peak(t, "1992", 70, "Bm")}
	for i, p := range []gauge.Peak{{Value: 0}, {Value: 0}, {Value: 70}, {Value: 500, Codes: "Bd"}, {Value: 800},
		{Value: 900, Codes: "7"}} {
		p.Date = gauge.Undated(i + 1)
		peaks = append(peaks, p)
	}
	series, others := Extract(peaks, nil, DefaultOptions())
	if !slices.Equal(series.Values(), []float64{0, 0, 500, 100, 300, 70}) || len(series.Dated()) != 3 {
		t.Errorf("used %v, of which %d have a date", series.Values(), len(series.Dated()))
	}
	if !strings.Contains(series[3].ExcludedBecause, "may be a historic") ||
		!strings.Contains(series[4].ExcludedBecause, "code 7") {
		t.Errorf("series = %+v", series)
	}
	if len(others) != 1 || !strings.Contains(others[0].Reason, "the same as the peak of 1992") {
		t.Errorf("others = %+v", others)
	}
}
