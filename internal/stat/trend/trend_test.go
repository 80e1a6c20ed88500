package trend

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func consecutive(values ...float64) (series []Point) {
	for i, value := range values {
		series = append(series, Point{gauge.WaterYear(1951 + i), value})
	}
	return series
}

func TestMannKendallWithTies(t *testing.T) {
	test, err := MannKendall(consecutive(10, 20, 20, 30, 30, 30, 40, 50))
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Near(t, "S", test.S, 24, 0)
	sharedtest.Near(t, "variance", test.Variance, 60.66667, 5e-6)
	sharedtest.Near(t, "Z", test.Z, 2.952927, 5e-7)
	sharedtest.Near(t, "p", test.PValue, 0.003148, 5e-7)
}

func TestSensSlopeCountsYearsNotRowsAndIgnoresAnOutlier(t *testing.T) {
	test, _ := MannKendall([]Point{{1950, 100}, {1951, 102}, {1960, 9000}, {1980, 160}, {1990, 180}, {2000, 200}})
	sharedtest.Near(t, "slope", test.Slope, 2, 1e-12)
}

// The industrial batch data of Pettitt (1979), table 1: K = 232 after the 17th
// value, with p = 0.014.
func TestPettittsOwnExample(t *testing.T) {
	test, _ := Pettitt(consecutive(-1.05, 0.96, 1.22, 0.58, -0.98,
		-0.03, -1.54, -0.71, -0.35, 0.66, 0.44, 0.91, -0.02, -1.42,
		1.26, -1.02, -0.81, 1.66, 1.05, 0.97, 2.14, 1.22, -0.24,
		1.60, 0.72, -0.12, 0.44, 0.03, 0.66, 0.56, 1.37, 1.66, 0.10,
		0.80, 1.29, 0.49, -0.07, 1.18, 3.29, 1.84))
	if test.K != 232 || test.After != 1950+17 || test.Shift <= 0 {
		t.Errorf("test = %+v", test)
	}
	sharedtest.Near(t, "p", test.PValue, 0.0146, 1e-4)
}

func TestFalseAlarmsComeAtTheNominalRateAndRealFaultsAreFound(t *testing.T) {
	const runs = 3000
	rng := rand.New(rand.NewPCG(1, 2))
	rates := func(memory, slope float64) (monotone, step, serial, season float64) {
		for range runs {
			var (
				series []Point
				dates  []gauge.PartialDate
				last   float64
			)
			for year := range 45 {
				if last = memory*last + rng.NormFloat64(); year%9 != 4 {
					series = append(series, Point{gauge.WaterYear(year), math.Exp(last + slope*float64(year))})
					dates = append(dates, gauge.Day(rng.IntN(1461)).Date())
				}
			}
			alarm := func(p float64) float64 { return max(0, sign(0.05-p)) / runs }
			m, _ := MannKendall(series)
			p, _ := Pettitt(series)
			c, _ := SerialCorrelation(series)
			s, _ := SeasonOf(dates)
			monotone, step, serial, season = monotone+alarm(m.PValue),
				step+alarm(p.PValue), serial+alarm(c.PValue), season+alarm(s.PValue())
		}
		return monotone, step, serial, season
	}
	monotone, step, serial, season := rates(0, 0)
	sharedtest.Near(t, "Mann-Kendall", monotone, 0.05, 0.012)
	sharedtest.Near(t, "serial correlation", serial, 0.05, 0.012)
	sharedtest.Near(t, "Rayleigh", season, 0.05, 0.012)
	if step > 0.05 {
		t.Errorf("Pettitt raised %.3f false alarms", step)
	}
	if monotone, _, _, _ = rates(0, 0.06); monotone < 0.95 {
		t.Errorf("a trend was found %.2f of the time", monotone)
	}
	if _, _, serial, _ = rates(0.7, 0); serial < 0.9 {
		t.Errorf("memory was found %.2f of the time", serial)
	}
}

func TestSeasonWrapsRoundNewYearAndSkipsPartialDates(t *testing.T) {
	season, err := SeasonOf([]gauge.PartialDate{
		{Year: 2001, Month: time.December, Day: 28}, {Year: 2003, Month: time.January, Day: 7},
		{Year: 1911, Month: time.July}, {Year: 1902},
	})
	if err != nil || season.N != 2 || season.MeanDay() != 2 || season.Months[6] != 0 {
		t.Errorf("season = %+v, day %d, %v", season, season.MeanDay(), err)
	}
	sharedtest.Near(t, "concentration", season.Concentration(), math.Cos(2*math.Pi*5/365), 1e-12)
}

// The fifteen p-values of Benjamini and Hochberg (1995), section 4: four are findings.
func TestDiscoveryLimit(t *testing.T) {
	p := []float64{0.0298, 0.0001, 0.0004, 0.0019, 0.0095, 0.0201,
		0.0278, 0.0344, 0.0459, 0.3240, 0.4262, 0.5719, 0.6528, 0.7590, 1}
	sharedtest.Near(t, "limit", DiscoveryLimit(p, 0.05), 0.0095, 0)
	sharedtest.Near(t, "limit without findings", DiscoveryLimit(p[9:], 0.05), -1, 0)
}

func TestConstantSeriesAreRefused(t *testing.T) {
	series := consecutive(0, 0, 0, 0, 0)
	_, monotone := MannKendall(series)
	_, step := Pettitt(series)
	_, serial := SerialCorrelation(series)
	if monotone == nil || step == nil || serial == nil {
		t.Error(monotone, step, serial)
	}
}
