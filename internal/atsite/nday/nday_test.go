package nday

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

var april = ams.Options{Calendar: gauge.Calendar(time.April), MinCompleteness: 0.9}

// flat is two synthetic climatic years, 2001 and 2002, at a steady flow.
func flat(flow float64) (days []gauge.DailyValue) {
	for day := april.Calendar.Start(2001); day < april.Calendar.Start(2003); day++ {
		days = append(days, gauge.DailyValue{Day: day, Value: flow})
	}
	return days
}

func TestADryWeekIsExactlyZero(t *testing.T) {
	days := flat(0.1)
	days[3].Value = 12345.678
	for i := 100; i < 108; i++ {
		days[i].Value = 0
	}
	got := Split(days, april).Minima(7)
	if want := (Extreme{Year: 2001, First: days[100].Day}); got[0] != want {
		t.Errorf("got %+v, want %+v", got[0], want)
	}
	if got[1].First != april.Calendar.Start(2002) {
		t.Errorf("of equal runs, that of %s was taken", got[1].First)
	}
}

func TestRunsStayInsideTheirYear(t *testing.T) {
	days := flat(1)
	days[364].Value, days[365].Value = 10, 7
	if got := Split(days, april).Maxima(3).Means(); !slices.Equal(got, []float64{4, 3}) {
		t.Errorf("means = %v", got)
	}
}

func TestAGapInsideTheFloodLeavesOutOnlyTheDurationsItHides(t *testing.T) {
	days := flat(1)
	days[50].Value, days[52].Value = 100, 80
	years := Split(slices.Delete(days, 51, 52), april)
	if got := years.Maxima(1)[0]; got.Mean != 100 || got.ExcludedBecause != "" {
		t.Errorf("one day: %+v", got)
	}
	if got := years.Maxima(3)[0]; !strings.Contains(got.ExcludedBecause, "a day without a value") {
		t.Errorf("three days: %+v", got)
	}
}

func TestEveryYearLeftOutHasItsReason(t *testing.T) {
	days := append(flat(1)[:400], gauge.DailyValue{Day: april.Calendar.Start(2004), Value: 1})
	options := april
	options.FirstYear = 2002
	var reasons []string
	for _, e := range Split(days, options).Minima(7) {
		reasons = append(reasons, e.ExcludedBecause)
	}
	want := []string{"outside the chosen period of record", "incomplete: 35 of 365 days have a value, 90% needed",
		"no daily values", "incomplete: 1 of 366 days have a value, 90% needed"}
	if !slices.Equal(reasons, want) {
		t.Errorf("reasons = %q", reasons)
	}
}

func TestMovingMeansSkipGaps(t *testing.T) {
	got := Moving([]gauge.DailyValue{{Day: 1, Value: 1}, {Day: 2, Value: 3}, {Day: 4, Value: 5}, {Day: 5, Value: 9}}, 2)
	if want := []gauge.DailyValue{{Day: 1, Value: 2}, {Day: 4, Value: 7}}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestConsistentCurvesNeitherCrossNorFall(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		var curves []Curve
		for _, d := range []Duration{1, 3, 7, 15, 30} {
			curve, value := Curve{Duration: d}, 0.0
			for _, aep := range gauge.DefaultAEPs() {
				value += rapid.Float64Range(0.01, 100).Draw(t, "step")
				curve.Quantiles = append(curve.Quantiles, gauge.Quantile{AEP: aep, Value: value})
			}
			curves = append(curves, curve)
		}
		once := Consistent(curves)
		twice := Consistent(once)
		for i, curve := range once {
			for j, q := range curve.Quantiles {
				if j > 0 && exceeds(curve.Quantiles[j-1].Value, q.Value) {
					t.Fatalf("the %d-day curve falls", curve.Duration)
				}
				if math.Abs(twice[i].Quantiles[j].Value/q.Value-1) > 1e-12 {
					t.Fatal("curves that do not cross were moved")
				}
				if i == 0 {
					continue
				}
				shorter := once[i-1].Quantiles[j].Value
				if exceeds(q.Value, shorter) ||
					exceeds(shorter*float64(once[i-1].Duration), q.Value*float64(curve.Duration)) {
					t.Fatalf("the %d-day curve crosses the one before", curve.Duration)
				}
			}
		}
	})
}

func TestCrossingCurvesMeetHalfway(t *testing.T) {
	got := Consistent([]Curve{
		{1, []gauge.Quantile{{AEP: 0.99, Value: 5}, {AEP: 0.01, Value: 100, Lower: 80, Upper: 150}}},
		{3, []gauge.Quantile{{AEP: 0.99, Value: -1}, {AEP: 0.01, Value: 120}}},
	})
	if len(got[0].Quantiles) != 1 || got[0].Quantiles[0].Value != 110 || got[1].Quantiles[0].Value != 110 {
		t.Fatalf("got %+v", got)
	}
	sharedtest.Close(t, "upper", got[0].Quantiles[0].Upper, 165, 1e-12)
}

// Eight durations share one growth curve, and each has 25 years of its own.
func TestSmoothingLowersTheErrorAndKeepsTheMedian(t *testing.T) {
	rng, truth := sim.Stream(1), dist.GEV{Location: 1, Scale: 0.3, Shape: -0.1}
	table := sim.Tabulate(truth.Quantile)
	var before, after float64
	for range 200 {
		var curves []Curve
		for _, d := range []Duration{1, 2, 3, 4, 7, 10, 20, 30} {
			fitted, err := dist.FitGEV(table.Moments(rng, 25))
			if err != nil {
				t.Fatal(err)
			}
			curves = append(curves, Curve{d,
				[]gauge.Quantile{{AEP: 0.5, Value: fitted.Quantile(0.5)}, {AEP: 0.01, Value: fitted.Quantile(0.99)}}})
		}
		for i, curve := range Smoothed(curves) {
			if curve.Quantiles[0] != curves[i].Quantiles[0] {
				t.Fatal("the 2-year value moved")
			}
			before += math.Pow(math.Log(curves[i].Quantiles[1].Value/truth.Quantile(0.99)), 2)
			after += math.Pow(math.Log(curve.Quantiles[1].Value/truth.Quantile(0.99)), 2)
		}
	}
	if after > before/2 {
		t.Errorf("squared errors sum to %.1f before and %.1f after", before, after)
	}
}

// The 10-year constants under equation 18.8.1, for inches an hour and minutes.
func TestFormulaRecoversTheHandbooksCities(t *testing.T) {
	for city, want := range map[string]Formula{
		"Los Angeles": {C: 20.3, E: 0.63, F: 2.06}, "St. Louis": {C: 104.7, E: 0.89, F: 9.44},
	} {
		minutes, intensities := []float64{5, 60, 1440}, []float64{}
		for _, t := range minutes {
			intensities = append(intensities, want.C/(math.Pow(t, want.E)+want.F))
		}
		got, err := FitFormula(minutes, intensities)
		if err != nil {
			t.Fatal(err)
		}
		sharedtest.Close(t, city+" c", got.C, want.C, 1e-5)
		sharedtest.Close(t, city+" e", got.E, want.E, 1e-5)
		sharedtest.Close(t, city+" f", got.F, want.F, 1e-5)
	}
}

func TestBadDurationsAreRefused(t *testing.T) {
	for _, durations := range [][]Duration{nil, {0}, {7, 7}, {7, 1}, {184}} {
		if ValidateDurations(durations) == nil {
			t.Errorf("%v was accepted", durations)
		}
	}
}
