package bulletin17

// The worked examples of Bulletin 17B (1982) and Bulletin 17C (England et al. 2019). The figures are taken from
// others' transcriptions of the bulletins, not from their pages.

import (
	"fmt"
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func (p peaks) record(known Knowledge) Record {
	for first, flows := range p {
		for i, flow := range flows {
			known.Floods = append(known.Floods, Flood{Year: first + gauge.WaterYear(i), Flow: &flow})
		}
	}
	return must(NewRecord(nil, known))
}

func noticedAbove(from, to gauge.WaterYear, flow float64) Threshold {
	return Threshold{From: from, To: to, Lower: flow}
}

func historicFlood(year gauge.WaterYear, lower, upper float64) Flood {
	return Flood{Year: year, Lower: lower, Upper: &upper, Historic: true}
}

// toFigures allows half a unit in the last of so many significant figures.
func toFigures(t *testing.T, what string, got, printed float64, figures int) {
	t.Helper()
	sharedtest.Near(t, what, got, printed, math.Pow(10, math.Floor(math.Log10(printed))+1-float64(figures))/2)
}

func santaCruzRecord() Record {
	return santaCruzRiver.record(Knowledge{Thresholds: []Threshold{noticedAbove(1927, 1948, 12000)}})
}

// All seven examples of appendix 10, as the Corps of Engineers records them to verify RMC-BestFit. Its moments of
// the logarithms have more figures than the bulletin prints, so they are a program's output; they are rounded here.
func TestPublishedMomentsOf17C(t *testing.T) {
	below := func(year gauge.WaterYear, base float64) Flood { return Flood{Year: year, Upper: &base} }
	for i, example := range []struct {
		record         Record
		mean, sd, skew float64
	}{
		{mooseRiver.record(Knowledge{}), 3.3286, 0.1403, 0.397},
		{orestimbaCreek.record(Knowledge{}), 3.0227, 0.6821, -0.929},
		{backCreek.record(Knowledge{
			Thresholds: []Threshold{
				noticedAbove(1932, 1938, 21000), noticedAbove(1976, 1992, 21000), noticedAbove(1999, 2003, 21000),
			},
			Floods: []Flood{historicFlood(1936, 22000, 22000)},
		}), 3.7598, 0.2434, 0.144},
		{arkansasRiver.record(Knowledge{
			Thresholds: []Threshold{
				noticedAbove(1165, 1858, 150000), noticedAbove(1859, 1892, 40000),
				noticedAbove(1893, 1894, 19900), noticedAbove(1977, 2004, 20000),
			},
			Floods: []Flood{
				historicFlood(1864, 41000, 60000), historicFlood(1893, 20000, 25000),
				historicFlood(1894, 35000, 40000), historicFlood(1921, 80000, 103000),
			},
		}), 3.8858, 0.2459, 0.818},
		{bearCreek.record(Knowledge{
			Thresholds: []Threshold{
				noticedAbove(1965, 1972, 1180), noticedAbove(1973, 1991, 705), noticedAbove(1992, 2001, 714),
				noticedAbove(2002, 2002, 743), noticedAbove(2003, 2003, 560), noticedAbove(2004, 2005, 700),
				noticedAbove(2006, 2009, 710), noticedAbove(2010, 2012, 661), noticedAbove(2013, 2014, 700),
			},
			Floods: []Flood{
				below(1966, 1180), below(1971, 1180), below(1975, 705),
				below(1997, 714), below(2003, 560), below(2006, 710),
			},
		}), 3.2787, 0.2331, -0.925},
		{santaCruzRecord(), 3.0691, 0.4898, -0.462},
		{americanRiver.record(Knowledge{
			Thresholds: []Threshold{
				noticedAbove(1, 1301, 599000), noticedAbove(1302, 1847, 399000), noticedAbove(1848, 1904, 261000),
				noticedAbove(1910, 1910, 150000), noticedAbove(1912, 1913, 150000), noticedAbove(1918, 1918, 150000),
				noticedAbove(1929, 1929, 150000), noticedAbove(1977, 1977, 150000), noticedAbove(1987, 1996, 150000),
				noticedAbove(1998, 2000, 150000),
			},
			Floods: []Flood{
				historicFlood(650, 600000, 850000), historicFlood(1437, 400000, 550000),
				historicFlood(1574, 400000, 550000), historicFlood(1711, 400000, 550000),
				historicFlood(1862, 262000, 300000),
			},
		}), 4.6535, 0.3767, -0.101},
	} {
		fit, name := must(Fit17C(example.record, Options{})), fmt.Sprint("example ", i+1)
		sharedtest.Near(t, name+" mean", fit.Mean, example.mean, 5e-5)
		sharedtest.Near(t, name+" sd", fit.SD, example.sd, 5e-5)
		sharedtest.Near(t, name+" skew", fit.Skew.Used, example.skew, 5e-4)
	}
}

// Tables 10-5 and 10-9, as transcribed in the tests of Google's return_periods package. Table 10-5 follows from the
// station skew, though the text beside it weights the skew.
func TestPublishedFloodsOf17C(t *testing.T) {
	aeps := []gauge.AEP{0.002, 0.005, 0.01, 0.02, 0.04, 0.1, 0.2, 0.5}
	for _, table := range []struct {
		name        string
		peaks       peaks
		lowOutliers int
		threshold   float64
		floods      []float64
	}{
		{"table 10-5", mooseRiver, 0, 0, []float64{6313, 5519, 4957, 4422, 3911, 3261}},
		{"table 10-9", orestimbaCreek, 30, 782, []float64{18150, 15800, 13820, 11690, 9426, 6328, 4026, 1339}},
	} {
		fit := must(Fit17C(table.peaks.record(Knowledge{}), Options{AEPs: aeps}))
		if fit.LowOutliers != table.lowOutliers || math.Round(fit.LowOutlierThreshold) != table.threshold {
			t.Errorf("%s: %d low floods below %g", table.name, fit.LowOutliers, fit.LowOutlierThreshold)
		}
		for i, flood := range table.floods {
			toFigures(t, fmt.Sprint(table.name, " at ", aeps[i]), fit.Quantiles[i].Value, flood, 4)
		}
	}
}

// Figures 10-2 and 10-3, from the same transcription.
func TestPublishedSkewWeightingOf17C(t *testing.T) {
	skew := must(Fit17C(mooseRiver.record(Knowledge{}), Options{Choices: Choices{
		Skew: WeightedSkew, RegionalSkew: new(0.44), RegionalSkewMSE: new(0.078),
	}})).Skew
	sharedtest.Near(t, "station skew", skew.Station, 0.397, 5e-4)
	sharedtest.Near(t, "its mean square error", skew.StationMSE, 0.101, 5e-4)
	sharedtest.Near(t, "weighted skew", skew.Used, 0.421, 5e-4)
}

// The 95% limits of examples 2 (table 10-9) and 6, as transcribed in the validation notes of OpenFFA. All agree
// to the four figures printed but the last, which is 42,548 here.
func TestPublishedLimitsOf17C(t *testing.T) {
	for _, example := range []struct {
		name   string
		record Record
		limits [][2]float64
	}{
		{"example 2", orestimbaCreek.record(Knowledge{}), [][2]float64{{4686, 9394}, {9813, 27730}, {12040, 41610}}},
		{"example 6", santaCruzRecord(), [][2]float64{{3481, 6394}, {7474, 20570}, {9719, 42560}}},
	} {
		fit := must(Fit17C(example.record, Options{Confidence: 0.95, AEPs: []gauge.AEP{0.1, 0.01, 0.002}}))
		for i, q := range fit.Quantiles {
			toFigures(t, fmt.Sprint(example.name, " lower at ", q.AEP), q.Lower, example.limits[i][0], 4)
			sharedtest.Close(t, fmt.Sprint(example.name, " upper at ", q.AEP), q.Upper, example.limits[i][1], 5e-4)
		}
	}
}

// weightedWith gives a skew from the map of Bulletin 17B, whose mean square error is 0.302.
func weightedWith(regional float64, aeps ...gauge.AEP) Options {
	return Options{AEPs: aeps, Choices: Choices{
		Skew: WeightedSkew, RegionalSkew: &regional, RegionalSkewMSE: new(0.302),
	}}
}

// Appendix 12, example 1: tables 12-2 to 12-5, whose curve rests on the skew rounded to 0.7.
func TestPublishedCurveOf17B(t *testing.T) {
	record := fishkillCreek.record(Knowledge{})
	fit := must(Fit17B(record, weightedWith(0.6)))
	sharedtest.Near(t, "mean", fit.Mean, 3.3684, 5e-5)
	sharedtest.Near(t, "sd", fit.SD, 0.2456, 5e-5)
	sharedtest.Near(t, "station skew", fit.Skew.Station, 0.73, 5e-3)
	sharedtest.Near(t, "its mean square error", fit.Skew.StationMSE, 0.277, 5e-4)
	sharedtest.Near(t, "weighted skew", fit.Skew.Used, 0.668, 5e-4)
	for _, row := range []struct {
		aep                 gauge.AEP
		flood, lower, upper float64
		expected            float64
	}{
		{0.99, 841, 568, 1100, 0.9839}, {0.9, 1200, 884, 1490, 0.889}, {0.5, 2190, 1790, 2650, 0.5},
		{0.1, 4960, 3950, 6850, 0.111}, {0.05, 6530, 5010, 9680, 0.06}, {0.02, 9110, 6640, 14800, 0.028},
		{0.01, 11500, 8080, 20100, 0.0161}, {0.005, 14500, 9740, 26900, 0.0095}, {0.002, 19200, 12300, 39100, 0.0049},
	} {
		fit := must(Fit17B(record, Options{
			Confidence: 0.9, AEPs: []gauge.AEP{row.aep}, Choices: Choices{Skew: RegionalSkew, RegionalSkew: new(0.7)},
		}))
		q := fit.Quantiles[0]
		toFigures(t, fmt.Sprint("flood at ", q.AEP), q.Value, row.flood, 3)
		toFigures(t, fmt.Sprint("lower at ", q.AEP), q.Lower, row.lower, 3)
		toFigures(t, fmt.Sprint("upper at ", q.AEP), q.Upper, row.upper, 3)
		sharedtest.Near(t, fmt.Sprint("expected at ", q.AEP), float64(fit.Expected[0].AEP), row.expected, 5e-4)
	}
}

// Appendix 6, figures 6-1 and 6-2. The skews printed there are 0.0001 below those of unrounded arithmetic.
func TestPublishedHistoricWeightingOf17B(t *testing.T) {
	aeps := []gauge.AEP{0.99, 0.95, 0.9, 0.8, 0.5, 0.2, 0.1, 0.04, 0.02, 0.01, 0.001, 0.0001}
	fit := must(Fit17B(bigSandyRiver.record(Knowledge{
		Thresholds: []Threshold{noticedAbove(1897, 1929, 18500)},
		Floods: []Flood{
			historicFlood(1897, 25000, 25000), historicFlood(1919, 21000, 21000), historicFlood(1927, 18500, 18500),
		},
	}), weightedWith(-0.2, aeps...)))
	sharedtest.Near(t, "weight", fit.HistoricWeight, 1.68182, 5e-6)
	sharedtest.Near(t, "mean", fit.Mean, 3.71581, 5e-6)
	sharedtest.Near(t, "sd", fit.SD, 0.28898, 5e-6)
	sharedtest.Near(t, "station skew", fit.Skew.Station, 0.0418, 2e-4)
	sharedtest.Near(t, "weighted skew", fit.Skew.Used, -0.00409, 2e-4)
	for i, flood := range []float64{1103, 1738, 2215, 2969, 5200, 9100, 12190, 16646, 20355, 24391, 40475, 61387} {
		sharedtest.Close(t, fmt.Sprint("flood at ", aeps[i]), fit.Quantiles[i].Value, flood, 5e-4)
	}
}

// Appendix 12, examples 2 to 4. The bulletin rounds each skew to a tenth before it uses it, so its 1% flood may
// differ by as much as 0.05 in the skew makes.
func TestPublishedOutliersOf17B(t *testing.T) {
	until1973 := Knowledge{LastYear: new(gauge.WaterYear(1973))}
	for _, example := range []struct {
		name                       string
		record                     Record
		regional, low, high, flood float64
		lowOutliers                int
	}{
		{"table 12-7", floydRiver.record(Knowledge{Thresholds: []Threshold{noticedAbove(1892, 1934, 71500)}}),
			-0.3, 207, 62400, 38700, 0},
		{"tables 12-8 and 12-9", backCreek.record(until1973), 0.5, 946, 22760, 23900, 1},
		{"tables 12-10 and 12-11", orestimbaCreek.record(until1973), -0.3, 23.9, 41770, 20100, 1},
	} {
		fit := must(Fit17B(example.record, weightedWith(example.regional, 0.01)))
		if fit.LowOutliers != example.lowOutliers {
			t.Errorf("%s: %d low outliers, want %d", example.name, fit.LowOutliers, example.lowOutliers)
		}
		// Half a percent is the most that three figures can hide.
		sharedtest.Close(t, example.name+" low limit", fit.LowOutlierThreshold, example.low, 0.005)
		sharedtest.Close(t, example.name+" high limit", fit.HighOutlierThreshold, example.high, 0.005)
		rounding := dist.FrequencyFactor(fit.Skew.Used+0.05, 0.99) - dist.FrequencyFactor(fit.Skew.Used, 0.99)
		sharedtest.Near(t, example.name+" log flood",
			math.Log10(fit.Quantiles[0].Value), math.Log10(example.flood), fit.SD*rounding)
	}
}
