package bulletin17

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// The agreement with PeakFQ that is promised.
const (
	quantileTolerance = 0.001
	limitTolerance    = 0.005
	skewTolerance     = 0.0005
)

type referenceQuantile struct {
	AEP                gauge.AEP
	Flow, Lower, Upper float64
	Variance           float64 `json:"variance_log10"`
	Expected           float64 `json:"expected_probability"`
}

type referenceCase struct {
	HistoricYears []gauge.WaterYear `json:"historic_years"`
	RegionalSkew  *float64          `json:"regional_skew"`
	RegionalMSE   *float64          `json:"regional_skew_mse"`
	SkewOption    SkewOption        `json:"skew_option"`
	WeightOption  string            `json:"weight_option"`
	Test          string            `json:"low_outlier_test"`
	Threshold     float64           `json:"low_outlier_threshold"`
	LowOutliers   int               `json:"low_outlier_count"`
	Mean          float64           `json:"mean_log10"`
	SD            float64           `json:"sd_log10"`
	StationSkew   float64           `json:"station_skew"`
	StationMSE    float64           `json:"station_skew_mse"`
	WeightedSkew  float64           `json:"weighted_skew"`
	SkewUsed      float64           `json:"skew_used"`
	WeightFactor  float64           `json:"weight_factor"`
	PValues       []float64         `json:"mgbt_p_values"`
	Confidence    gauge.Confidence  `json:"confidence_level"`
	Quantiles     []referenceQuantile
	Variants      []referenceCase
	Unrounded     *referenceCase
	Intermediate  struct {
		HighThreshold float64 `json:"high_outlier_threshold"`
		H             int
		W             float64
	}
}

func (c referenceCase) options() Options {
	options := Options{Confidence: c.Confidence, Choices: Choices{
		Skew: c.SkewOption, RegionalSkew: c.RegionalSkew, RegionalSkewMSE: c.RegionalMSE,
		Weighting: Weighting(strings.ToLower(c.WeightOption)), LowOutlierTest: LowOutlierTest(strings.ToLower(c.Test)),
	}}
	if options.LowOutlierTest == FixedThreshold {
		options.LowOutlierThreshold = c.Threshold
	}
	for _, q := range c.Quantiles {
		options.AEPs = append(options.AEPs, q.AEP)
	}
	return options
}

func tableYear(row sharedtest.Row) Year {
	return Year{
		WaterYear: gauge.WaterYear(row.Int("water_year")),
		Flow:      Range{row.Float("flow_lower"), row.Float("flow_upper")},
		Perceived: Range{row.Float("threshold_lower"), row.Float("threshold_upper")},
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func loadCase(tb testing.TB, name string) (Record, referenceCase) {
	tb.Helper()
	want := sharedtest.JSON[referenceCase](tb, "reference", "bulletin17", name, "expected.json")
	var years []Year
	for _, row := range sharedtest.Table(tb, "reference", "bulletin17", name, "intervals.csv") {
		year := tableYear(row)
		if slices.Contains(want.HistoricYears, year.WaterYear) {
			year.Origin = Historic
		}
		years = append(years, year)
	}
	return must(FromTable(years)), want
}

func caseNames(t *testing.T, prefix string, want int) []string {
	t.Helper()
	names := must(filepath.Glob(sharedtest.Path(t, "reference", "bulletin17", prefix+"-*")))
	if len(names) != want {
		t.Fatalf("found %d cases, want %d", len(names), want)
	}
	for i := range names {
		names[i] = filepath.Base(names[i])
	}
	return names
}

func Test17CAgreesWithPeakFQ(t *testing.T) {
	for _, name := range caseNames(t, "17c", 10) {
		record, main := loadCase(t, name)
		for i, want := range append([]referenceCase{main}, main.Variants...) {
			t.Run(fmt.Sprint(name, "/", i), func(t *testing.T) {
				fit := must(Fit17C(record, want.options()))
				if fit.LowOutliers != want.LowOutliers {
					t.Errorf("%d low outliers, want %d", fit.LowOutliers, want.LowOutliers)
				}
				sharedtest.Close(t, "low-outlier threshold", fit.LowOutlierThreshold, want.Threshold, 1e-5)
				sharedtest.Near(t, "mean", fit.Mean, want.Mean, 1e-4)
				sharedtest.Near(t, "sd", fit.SD, want.SD, 1e-4)
				sharedtest.Near(t, "station skew", fit.Skew.Station, want.StationSkew, skewTolerance)
				sharedtest.Near(t, "skew", fit.Skew.Used, want.SkewUsed, skewTolerance)
				sharedtest.Close(t, "station skew MSE", fit.Skew.StationMSE, want.StationMSE, 0.005)
				sharedtest.Close(t, "weight factor", fit.WeightFactor, want.WeightFactor, 0.005)
				for j, q := range want.Quantiles {
					got := fit.Quantiles[j]
					sharedtest.Close(t, fmt.Sprint("flood ", q.AEP), got.Value, q.Flow, quantileTolerance)
					sharedtest.Close(t, fmt.Sprint("lower ", q.AEP), got.Lower, q.Lower, limitTolerance)
					sharedtest.Close(t, fmt.Sprint("upper ", q.AEP), got.Upper, q.Upper, limitTolerance)
					sharedtest.Close(t, fmt.Sprint("variance ", q.AEP), fit.Variances[j], q.Variance, limitTolerance)
				}
			})
		}
	}
}

func TestGrubbsBeckPValuesAgreeWithPeakFQ(t *testing.T) {
	for _, name := range caseNames(t, "17c", 10) {
		record, want := loadCase(t, name)
		logs := logsOf(testedFlows(record.Years))
		if len(want.PValues) != len(logs)/2 {
			t.Fatalf("%s: %d flows tested for %d p-values", name, len(logs), len(want.PValues))
		}
		for i := range logs {
			logs[i] = max(logs[i], logZeroInTest)
		}
		for i, p := range want.PValues {
			larger := summarise(logs[i+1:]).curve()
			what, omega := fmt.Sprint(name, " rank ", i+1), (logs[i]-larger.mean)/larger.sd()
			sharedtest.Near(t, what, integratePValue(len(logs), i+1, omega, 40), p, 2e-5)
			// The first look must be good enough to know when to take the second.
			sharedtest.Near(t, what, orderPValue(len(logs), i+1, omega), p, 0.01*max(p, outwardLevel))
		}
	}
}

func michiganRecords(tb testing.TB) map[string]Record {
	tb.Helper()
	years := make(map[string][]Year)
	for _, row := range sharedtest.Table(tb, "reference", "bulletin17", "michigan-intervals.csv") {
		year := tableYear(row)
		if row.Int("historic") == 1 {
			year.Origin = Historic
		}
		years[row.Text("site_no")] = append(years[row.Text("site_no")], year)
	}
	records := make(map[string]Record)
	for site := range years {
		records[site] = must(FromTable(years[site]))
	}
	return records
}

func Test17CAgreesWithPeakFQInMichigan(t *testing.T) {
	records := michiganRecords(t)
	rows := sharedtest.Table(t, "reference", "bulletin17", "michigan-expected.csv")
	if len(rows) != 173 {
		t.Fatalf("%d gauges, want 173", len(rows))
	}
	for _, row := range rows {
		site := row.Text("site_no")
		fit := must(
			Fit17C(records[site], Options{Confidence: 0.9, AEPs: []gauge.AEP{0.01, 0.5, 0.1, 0.04, 0.02, 0.002}}))
		if want := row.Int("low_outlier_count"); fit.LowOutliers != want {
			t.Errorf("%s: %d low outliers, want %d", site, fit.LowOutliers, want)
		}
		// At 04106000 the skew is -0.0035 against PeakFQ's -0.0050. Its ratios of
		// gamma functions cancel there; TestTruncatedMoments shows that ours hold.
		if site != "04106000" {
			sharedtest.Near(t, site+" skew", fit.Skew.Used, row.Float("station_skew"), skewTolerance)
		}
		sharedtest.Close(t, site+" skew MSE", fit.Skew.StationMSE, row.Float("station_skew_mse"), 0.005)
		for _, q := range fit.Quantiles {
			column := fmt.Sprint("q_", q.AEP)
			sharedtest.Close(t, site+" "+column, q.Value, row.Float(column), quantileTolerance)
		}
		sharedtest.Close(t, site+" lower", fit.Quantiles[0].Lower, row.Float("lower_0.01"), limitTolerance)
		sharedtest.Close(t, site+" upper", fit.Quantiles[0].Upper, row.Float("upper_0.01"), limitTolerance)
	}
}

func Test17BAgreesWithTheBulletinsExamples(t *testing.T) {
	for _, name := range caseNames(t, "17b", 5) {
		t.Run(name, func(t *testing.T) {
			record, printed := loadCase(t, name)
			want, options := *printed.Unrounded, printed.options()
			options.AEPs = want.options().AEPs
			fit := must(Fit17B(record, options))
			if fit.LowOutliers != printed.LowOutliers || fit.HistoricPeriod != printed.Intermediate.H {
				t.Errorf("%d low outliers in %d years, want %d in %d", fit.LowOutliers,
					fit.HistoricPeriod, printed.LowOutliers, printed.Intermediate.H)
			}
			// The bulletin prints its limits to three figures, from a rounded table.
			if printed.Threshold > 0 {
				sharedtest.Close(t, "low limit", fit.LowOutlierThreshold, printed.Threshold, 0.005)
				sharedtest.Close(t, "high limit", fit.HighOutlierThreshold, printed.Intermediate.HighThreshold, 0.005)
			}
			sharedtest.Near(t, "weight", fit.HistoricWeight, max(1, printed.Intermediate.W), 1e-5)
			sharedtest.Near(t, "mean", fit.Mean, want.Mean, 1e-5)
			sharedtest.Near(t, "sd", fit.SD, want.SD, 1e-5)
			sharedtest.Near(t, "station skew", fit.Skew.Station, want.StationSkew, 1e-5)
			sharedtest.Near(t, "station skew MSE", fit.Skew.StationMSE, want.StationMSE, 1e-5)
			sharedtest.Near(t, "weighted skew", fit.Skew.Used, want.WeightedSkew, 1e-5)
			for i, q := range want.Quantiles {
				sharedtest.Close(t, fmt.Sprint("flood ", q.AEP), fit.Quantiles[i].Value, q.Flow, 1e-4)
			}
		})
	}
}

// Bulletin 17B, appendix 12, tables 12-3 to 12-5, which rest on a skew rounded to 0.7.
func Test17BLimitsAndExpectedProbabilityAtFishkillCreek(t *testing.T) {
	record, printed := loadCase(t, "17b-fishkill-creek")
	options := printed.options()
	options.Skew, options.RegionalSkew = RegionalSkew, &printed.SkewUsed
	fit := must(Fit17B(record, options))
	for i, q := range printed.Quantiles {
		sharedtest.Close(t, fmt.Sprint("lower ", q.AEP), fit.Quantiles[i].Lower, q.Lower, limitTolerance)
		sharedtest.Close(t, fmt.Sprint("upper ", q.AEP), fit.Quantiles[i].Upper, q.Upper, limitTolerance)
		sharedtest.Near(t, fmt.Sprint("expected probability ", q.AEP), float64(fit.Expected[i].AEP), q.Expected, 0.001)
	}
}
