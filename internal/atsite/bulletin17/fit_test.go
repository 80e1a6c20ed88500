package bulletin17

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// evenFlows returns n synthetic flows at even probabilities of a curve.
func evenFlows(n int, skew float64) []float64 {
	flows := make([]float64, n)
	for i := range flows {
		flows[i] = math.Pow(10, curve{3, 0.04, skew}.quantile(gauge.AEP((float64(i)+0.5)/float64(n))))
	}
	return flows
}

func recordOf(flows []float64, known Knowledge, more ...Peak) Record {
	for i, flow := range flows {
		more = append(more, peak(gauge.WaterYear(1950+i), flow, ""))
	}
	return must(NewRecord(more, known))
}

func grubbsBeckLimit(flows []float64, side float64) float64 {
	mean, sd := stat.MeanStdDev(logsOf(flows), nil)
	return math.Pow(10, mean+side*grubbsBeck(float64(len(flows)))*sd)
}

func Test17BTestsForOutliersInThePrescribedOrder(t *testing.T) {
	t.Run("negative skew: low first", func(t *testing.T) {
		rest := append(evenFlows(40, 0), 4500)
		all := append(slices.Clone(rest), 20)
		fit := must(Fit17B(recordOf(all, Knowledge{}), Options{}))
		sharedtest.Close(t, "low limit", fit.LowOutlierThreshold, grubbsBeckLimit(all, -1), 1e-9)
		sharedtest.Close(t, "high limit", fit.HighOutlierThreshold, grubbsBeckLimit(rest, 1), 1e-9)
		if fit.Points[40].Outlier != HighOutlier || fit.Points[41].Outlier != LowOutlier ||
			grubbsBeckLimit(all, 1) < 4500 {
			t.Errorf("the high outlier should show only once the low one is gone: %+v", fit.Points[40:])
		}
	})
	t.Run("slight skew: both at once", func(t *testing.T) {
		all := append(evenFlows(40, 0), 100, 10000)
		fit := must(Fit17B(recordOf(all, Knowledge{}), Options{}))
		sharedtest.Close(t, "high limit", fit.HighOutlierThreshold, grubbsBeckLimit(all, 1), 1e-9)
	})
	t.Run("positive skew: history first", func(t *testing.T) {
		all := append(evenFlows(40, 0), 60, 900000)
		alone := must(Fit17B(recordOf(all, Knowledge{}), Options{}))
		known := Knowledge{Thresholds: []Threshold{{From: 1792, To: 1949, Lower: 80000}}}
		weighted := must(Fit17B(recordOf(all, known), Options{}))
		if alone.LowOutliers != 0 || weighted.LowOutliers != 1 || weighted.HistoricPeriod != 200 {
			t.Errorf("%d low outliers without history, %d with %d years",
				alone.LowOutliers, weighted.LowOutliers, weighted.HistoricPeriod)
		}
		sharedtest.Near(t, "position of the largest", float64(weighted.Points[41].AEP), 1.0/201, 1e-12)
		stated := must(Fit17B(recordOf(all, Knowledge{}),
			Options{Choices: Choices{HighOutlierThreshold: 80000, HistoricPeriod: 200}}))
		sharedtest.Near(t, "skew with the period stated", stated.Skew.Used, weighted.Skew.Used, 1e-12)
	})
}

func Test17BTreatsTheGaugeBaseAsItDoesZeros(t *testing.T) {
	flows := evenFlows(30, 0)
	zeros := must(Fit17B(recordOf(flows, Knowledge{}, peak(1940, 0, ""), peak(1941, 0, "")), Options{}))
	for name, fit := range map[string]FitB{
		"code 4": must(Fit17B(recordOf(flows, Knowledge{}, peak(1940, 200, "4"), peak(1941, 150, "")), Options{})),
		"stated base": must(Fit17B(recordOf(flows, Knowledge{}, peak(1940, 190, ""), peak(1941, 150, "")),
			Options{Choices: Choices{GaugeBase: 200}})),
		"no marks": must(Fit17B(
			recordOf(flows, Knowledge{Thresholds: []Threshold{{From: 1940, To: 1941, Lower: 200}}}), Options{})),
	} {
		if fit.Mean != zeros.Mean || fit.SD != zeros.SD || fit.Skew != zeros.Skew {
			t.Errorf("%s: %+v, with zeros %+v", name, fit.Skew, zeros.Skew)
		}
	}
}

func TestExpectedFlowIsExceededAsOftenAsStated(t *testing.T) {
	record := recordOf(evenFlows(20, 0.3), Knowledge{})
	fit := must(Fit17B(record, Options{AEPs: []gauge.AEP{0.01}}))
	nominal := 1 - standard(fit.Skew.Used).CDF((math.Log10(fit.Expected[0].Flow)-fit.Mean)/fit.SD)
	again := must(Fit17B(record, Options{AEPs: []gauge.AEP{gauge.AEP(nominal)}}))
	sharedtest.Near(t, "expected probability", float64(again.Expected[0].AEP), 0.01, 1e-8)
}

func TestLowFloodsInSpecialCases(t *testing.T) {
	flows := evenFlows(12, 0)
	smallest := slices.Min(flows)
	for name, c := range map[string]struct {
		flows   []float64
		choices Choices
		low     int
		bound   float64
	}{
		"none":                 {flows, Choices{}, 0, 0},
		"too few to test":      {append(evenFlows(8, 0), 1), Choices{}, 0, 0},
		"a zero":               {append(slices.Clone(flows), 0), Choices{}, 1, smallest},
		"mostly zeros":         {slices.Concat(flows, make([]float64, 20)), Choices{}, 20, smallest},
		"five positive peaks":  {[]float64{0, 0, 0, 0, 0, 0, 30, 90, 200, 50, 700}, Choices{}, 6, 30},
		"a tie stays":          {flows, Choices{LowOutlierThreshold: flows[10]}, 1, flows[10]},
		"no test, only a zero": {append(slices.Clone(flows), 0, 2), Choices{LowOutlierTest: FixedThreshold}, 1, 2},
	} {
		record := recordOf(c.flows, Knowledge{})
		fit, low := must(Fit17C(record, Options{Choices: c.choices})),
			findLowFloods(record.Years, c.choices, 1, orderPValue)
		if fit.LowOutliers != c.low || low.bound != c.bound {
			t.Errorf("%s: %d below %g, want %d below %g", name, fit.LowOutliers, low.bound, c.low, c.bound)
		}
	}
}

func TestRefusalsSayWhy(t *testing.T) {
	for _, c := range []struct {
		bulletin string
		record   Record
		options  Options
		want     string
	}{
		{"17C", recordOf(make([]float64, 12), Knowledge{}), Options{}, "every gauged peak is zero"},
		{"17C", recordOf(slices.Repeat([]float64{7}, 12), Knowledge{}), Options{}, "all equal"},
		{"17B", recordOf(slices.Repeat([]float64{7}, 12), Knowledge{}), Options{}, "all equal"},
		{"17C", recordOf([]float64{5}, Knowledge{}, peak(1, 9, "6")), Options{}, "1 left out, 1 of them as: regulated"},
		{"17B", recordOf(slices.Concat(evenFlows(10, 0), make([]float64, 10)), Knowledge{}),
			Options{}, "50% of the years are zero"},
		{"17C", Record{}, Options{}, "0 peaks can be used"},
		{"17B", Record{}, Options{AEPs: []gauge.AEP{1}}, "not between 0 and 1"},
	} {
		if _, err := bulletins[c.bulletin](c.record, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v, want %s", c.bulletin, err, c.want)
		}
	}
}

// The figures are PeakFQ 7.0's for Horse Creek tributary near Little Bear,
// Wyoming (06675300), which it prints to four places.
func TestPlottingPositionsWithSeveralThresholds(t *testing.T) {
	var peaks []Peak
	for i, flow := range []float64{286, 78, 75, 68, 40, 40, 34, 24, 21, 15, 10, 8, 8, 7} {
		peaks = append(peaks, peak(gauge.WaterYear(1+i), flow, ""))
	}
	for i, bound := range []float64{40, 40, 40, 40, 14, 1, 1} {
		peaks = append(peaks, peak(gauge.WaterYear(21+i), bound, "4"))
	}
	positions := PlottingPositions(must(NewRecord(peaks, Knowledge{})).Years)
	for i, want := range []float64{
		0.0407, 0.0816, 0.1224, 0.1633, 0.2042, 0.2450, 0.3375, 0.3896, 0.4416, 0.4937, 0.6059, 0.6666, 0.7273, 0.7880,
		0.2857, 0.2857, 0.2857, 0.2857, 0.5455,
	} {
		sharedtest.Near(t, fmt.Sprint("year ", i), float64(positions[i]), want, 3e-4)
	}
}
