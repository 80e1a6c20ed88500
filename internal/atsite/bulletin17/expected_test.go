package bulletin17

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func drawnPeaks(law dist.LogPearson3, years, run int) []Peak {
	random, peaks := sim.Stream(uint64(run), "expected"), make([]Peak, years)
	for i := range peaks {
		peaks[i].Year, peaks[i].Value = gauge.WaterYear(1950+i), law.Quantile(random.Float64())
	}
	return peaks
}

func TestTheExpectedFloodIsExceededAsOftenAsItSays(t *testing.T) {
	const runs, aep = 600, 0.01
	for _, skew := range []float64{-0.3, 0.3} {
		law := dist.LogPearson3{LogMean: 3, LogSD: 0.3, LogSkew: skew}
		var computed, expected float64
		for run := range runs {
			fit := must(Fit17C(must(NewRecord(drawnPeaks(law, 30, run), Knowledge{})),
				Options{AEPs: []gauge.AEP{aep}, Confidence: 0.9}))
			computed += (1 - law.CDF(fit.Quantiles[0].Value)) / runs
			expected += (1 - law.CDF(fit.Expected[0].Flow)) / runs
		}
		t.Logf("skew %g: computed %.4f, expected %.4f", skew, computed, expected)
		if computed < 1.5*aep || math.Abs(expected/aep-1) > 0.25 {
			t.Errorf("skew %g: the 1%% floods are exceeded with probabilities %.4f and %.4f", skew, computed, expected)
		}
	}
}

// With a known skew of zero the logarithms are normal, for which Bulletin 17B's appendix 11 is exact.
func TestTheExpectedFloodOfANormalLawIsStudents(t *testing.T) {
	record := must(NewRecord(drawnPeaks(dist.LogPearson3{LogMean: 3, LogSD: 0.3}, 50, 1), Knowledge{}))
	options := Options{AEPs: gauge.DefaultAEPs(), Confidence: 0.9, Choices: Choices{
		Skew: RegionalSkew, RegionalSkew: new(0.0), LowOutlierTest: FixedThreshold,
	}}
	fit := must(Fit17C(record, options))
	for i, p := range options.AEPs {
		want := expected(curve{fit.Mean, fit.SD * fit.SD, 0}, p, 50)
		sharedtest.Close(t, fmt.Sprint("flood ", p), fit.Expected[i].Flow, want.Flow, 0.01)
		sharedtest.Close(t, fmt.Sprint("probability ", p), float64(fit.Expected[i].AEP), float64(want.AEP), 0.05)
	}
}

func TestAPlainRecordIsWorthItsYearsAndHistoryAddsToThem(t *testing.T) {
	peaks := drawnPeaks(dist.LogPearson3{LogMean: 3, LogSD: 0.3, LogSkew: 0.3}, 40, 2)
	worth := func(known Knowledge) float64 {
		known.LowOutlierTest = FixedThreshold
		options := Options{AEPs: []gauge.AEP{0.01}, Confidence: 0.9, Choices: known.Choices}
		return must(Fit17C(must(NewRecord(peaks, known)), options)).EquivalentYears[0]
	}
	sharedtest.Close(t, "plain", worth(Knowledge{}), 40, 1e-9)
	measured := worth(Knowledge{Thresholds: []Threshold{{From: 1850, To: 1949, Lower: 5000}},
		Floods: []Flood{{Year: 1900, Flow: new(6000.0), Historic: true}}})
	counted := worth(Knowledge{Thresholds: []Threshold{{From: 1850, To: 1949, Lower: 5000, Exceeded: 1}}})
	if !(50 < counted && counted < measured && measured < 140) {
		t.Errorf("a century of history makes %.0f years, and %.0f if its flood is only counted", measured, counted)
	}
}

func TestARestatedRecordGivesTheSameYears(t *testing.T) {
	for _, name := range caseNames(t, "17c", 10) {
		record, _ := loadCase(t, name)
		restated, known := record.Restate()
		var peaks []Peak
		for _, peak := range restated {
			peaks = append(peaks, Peak{Peak: peak, Year: gauge.WaterYear(peak.Date.Year)})
		}
		if again := must(NewRecord(peaks, known)); !reflect.DeepEqual(again.Years, record.Years) {
			t.Errorf("%s comes back as other years", name)
		}
	}
}
