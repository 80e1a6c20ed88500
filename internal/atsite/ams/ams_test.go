package ams

import (
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
)

func steadyFlow(from, until gauge.Day) (days []gauge.DailyValue) {
	for day := from; day < until; day++ {
		days = append(days, gauge.DailyValue{Day: day, Value: 10})
	}
	return days
}

func peak(t *testing.T, date string, value float64, codes gauge.PeakCodes) gauge.Peak {
	t.Helper()
	parsed, err := gauge.ParsePartialDate(date)
	if err != nil {
		t.Fatal(err)
	}
	return gauge.Peak{Date: parsed, Value: value, Codes: codes}
}

func TestYearBoundaryAfterALeapDay(t *testing.T) {
	days := steadyFlow(gauge.NewDay(2019, time.October, 1), gauge.NewDay(2021, time.October, 1))
	days[365].Value, days[366].Value = 500, 400
	series, _ := Extract(nil, days, DefaultOptions())
	if len(series) != 2 || series[0].Year != 2020 || series[0].Date.String() != "2020-09-30" ||
		!slices.Equal(series.Values(), []float64{500, 400}) || series[0].Completeness != 1 ||
		series[1].Completeness != 1 {
		t.Errorf("series = %+v", series)
	}
}

func TestPartlyKnownDatesAreKept(t *testing.T) {
	series, _ := Extract([]gauge.Peak{
		peak(t, "1902-00-00", 9000, ""), peak(t, "1911-03-00", 7000, ""),
		peak(t, "1911-11-00", 6500, ""), peak(t, "1950-04-12", 3000, ""),
	}, nil, DefaultOptions())
	for i, year := range []gauge.WaterYear{1902, 1911, 1912, 1950} {
		if m := series.Used()[i]; m.Year != year ||
			m.Date.String() != []string{"1902", "1911-03", "1911-11", "1950-04-12"}[i] {
			t.Errorf("maximum %d = %+v", i, m)
		}
	}
}

func TestAGapIsNeitherZeroNorComplete(t *testing.T) {
	start := gauge.October.Start
	days := slices.Concat(steadyFlow(start(2001), start(2001)+329), steadyFlow(start(2003), start(2003)+328))
	series, _ := Extract(nil, days, DefaultOptions())
	for i, want := range []string{"", "no daily values", "incomplete: 89% of days have a value, 90% needed"} {
		if series[i].ExcludedBecause != want {
			t.Errorf("%d: %q, want %q", series[i].Year, series[i].ExcludedBecause, want)
		}
	}
}

func TestCodes(t *testing.T) {
	for _, c := range []struct {
		codes gauge.PeakCodes
		keep  bool
		want  string
	}{
		{"1,2,5,9,Bd", false, ""}, {"HISTORICAL", false, ""}, {"3", true, "dam failure"}, {"O", true, "opportunistic"},
		{"7,Bd", true, "historic"}, {"6", false, "regulated"}, {"C", false, "urbanised"}, {"6,C", true, ""},
	} {
		options := DefaultOptions()
		options.KeepRegulated = c.keep
		series, _ := Extract([]gauge.Peak{peak(t, "1950-04-12", 10, c.codes)}, nil, options)
		if got := series[0].ExcludedBecause; !strings.HasPrefix(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("codes %s: %q, want %q", c.codes, got, c.want)
		}
	}
}

func TestAPublishedPeakStandsBeforeDailyValuesAndTheLargerOfTwoIsKept(t *testing.T) {
	stageOnly := peak(t, "2002-05-01", 0, "")
	stageOnly.Missing = true
	series, displaced := Extract(
		[]gauge.Peak{peak(t, "2000-11-02", 7, ""), peak(t, "2001-03-04", 8, ""), stageOnly},
		steadyFlow(gauge.October.Start(2001), gauge.October.Start(2003)), DefaultOptions())
	if !slices.Equal(series.Values(), []float64{8, 10}) || len(displaced) != 1 || displaced[0].Value != 7 {
		t.Errorf("series = %+v, displaced = %+v", series, displaced)
	}
}

func TestEveryDayIsAtMostItsYearsMaximumUnderAnyCalendar(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		options := Options{Calendar: gauge.Calendar(rapid.IntRange(1, 12).Draw(t, "month"))}
		day := gauge.Day(rapid.IntRange(-30000, 20000).Draw(t, "start"))
		var days []gauge.DailyValue
		want := map[gauge.WaterYear]float64{}
		for _, step := range rapid.SliceOfN(rapid.IntRange(1, 500), 1, 40).Draw(t, "steps") {
			day += gauge.Day(step)
			value := rapid.Float64Range(0, 1e6).Draw(t, "value")
			days = append(days, gauge.DailyValue{Day: day, Value: value})
			want[options.Calendar.Year(day)] = max(want[options.Calendar.Year(day)], value)
		}
		series, _ := Extract(nil, days, options)
		if len(series.Used()) != len(want) {
			t.Fatalf("%d years, want %d", len(series.Used()), len(want))
		}
		for _, m := range series.Used() {
			if m.Value != want[m.Year] || options.Calendar.YearOfDate(m.Date) != m.Year {
				t.Fatalf("%+v, want %v", m, want[m.Year])
			}
		}
	})
}
