package pds

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

var gap = math.NaN()

// record starts on day 0 and drains one square mile: peaks must be over five days apart.
func record(values ...float64) Record {
	days := make([]gauge.DailyValue, len(values))
	for i, value := range values {
		days[i] = gauge.DailyValue{Day: gauge.Day(i), Value: value, Missing: math.IsNaN(value)}
	}
	return Record{Days: days, Area: &gauge.Area{Value: 1, Unit: gauge.SquareMiles}, Calendar: gauge.October}
}

func fixed(rule Rule, threshold float64) Options {
	return Options{Independence: rule, RiseDays: 1, RunDays: 2, RainRunDays: 3, Threshold: Fixed, Value: &threshold}
}

func extract(tb rapid.TB, r Record, o Options) Series {
	tb.Helper()
	series, err := Extract(r, o, rand.New(rand.NewPCG(1, 2)))
	if err != nil {
		tb.Fatal(err)
	}
	return series
}

func days(s Series) []gauge.Day {
	var days []gauge.Day
	for _, peak := range s.Peaks {
		days = append(days, peak.Day)
	}
	return days
}

func noted(s Series, words string) bool { return strings.Contains(fmt.Sprint(s.Findings), words) }

func TestIndependence(t *testing.T) {
	for _, c := range []struct {
		name   string
		rule   Rule
		values []float64
		want   []gauge.Day
	}{
		{"a rejected peak blocks no other", USWRC, []float64{100, 40, 40, 40, 90, 40, 40, 40, 80}, []gauge.Day{0, 8}},
		{"the time limit is strict", USWRC, []float64{100, 1, 1, 1, 1, 90}, []gauge.Day{0}},
		{"the trough limit is strict", USWRC, []float64{100, 60, 60, 60, 60, 60, 80}, []gauge.Day{0}},
		{"a flat top is dated at its start", USWRC, []float64{1, 70, 70, 70, 1}, []gauge.Day{1}},
		{"the earlier of equals wins", USWRC, []float64{70, 1, 70}, []gauge.Day{0}},
		{"a short gap is no trough", USWRC, []float64{100, 90, gap, gap, gap, gap, gap, 90, 95}, []gauge.Day{0}},
		{"a long gap may hide a trough", USWRC, []float64{100, gap, gap, gap, gap, gap, gap, 95}, []gauge.Day{0, 7}},
		{"Cunnane measures the trough from the first peak", Cunnane, []float64{150, 90, 90, 90, 95}, []gauge.Day{0, 4}},
		{"even when that is the smaller", Cunnane, []float64{95, 90, 90, 90, 150}, []gauge.Day{4}},
		{"Cunnane waits three rise times", Cunnane, []float64{150, 1, 1, 95}, []gauge.Day{0}},
		{"a run needs enough low days", Runs, []float64{60, 1, 70, 70, 50, 50, 55}, []gauge.Day{2, 6}},
		{"unobserved days lengthen a run", Runs, []float64{60, 1, gap, 70}, []gauge.Day{0, 3}},
	} {
		if got := days(extract(t, record(c.values...), fixed(c.rule, 50))); !slices.Equal(got, c.want) {
			t.Errorf("%s: peaks on days %v, want %v", c.name, got, c.want)
		}
	}
}

func TestGapsAreNotObservedTime(t *testing.T) {
	series := extract(t, record(1, 60, gap, 1, 1, 1, 1, 1, 70, 1), fixed(USWRC, 50))
	sharedtest.Close(t, "years", series.Years, 9/365.25, 1e-12)
	if !series.Peaks[0].Truncated || series.Peaks[1].Truncated {
		t.Errorf("only the peak beside the gap is truncated, got %+v", series.Peaks)
	}
}

func TestUnknownAreaMeansTenDays(t *testing.T) {
	values := make([]float64, 40)
	values[1], values[11], values[25], values[36] = 90, 80, 70, 60
	r := record(values...)
	r.Area = nil
	series := extract(t, r, fixed(USWRC, 50))
	if !slices.Equal(days(series), []gauge.Day{1, 25, 36}) || !noted(series, "drainage area is unknown") {
		t.Errorf("got %+v", series)
	}
}

func TestThresholdAboveEveryFlow(t *testing.T) {
	series := extract(t, record(5, 9, 14, 8, 6), fixed(USWRC, 20))
	if len(series.Peaks) != 0 || series.Rate() != 0 || !noted(series, "nothing exceeded the threshold") {
		t.Errorf("got %+v", series)
	}
}

func TestThresholdsFromDailyValues(t *testing.T) {
	values := make([]float64, 1000)
	for i := range values {
		values[i] = float64(i*7%1000 + 1)
	}
	options := DefaultOptions()
	options.Threshold = ByFlowDuration
	sharedtest.Near(t, "flow duration", extract(t, record(values...), options).Threshold, 980, 0)
	options.Threshold = ByDeviations
	sharedtest.Close(t, "deviations", extract(t, record(values...), options).Threshold,
		500.5+3*math.Sqrt(1000*1001/12.0), 1e-12)
}

func TestTooFewFloodsForTheRate(t *testing.T) {
	values := make([]float64, 3653)
	values[100], values[900], values[2000] = 30, 10, 20
	for _, rule := range []Rule{USWRC, Runs} {
		options := DefaultOptions()
		options.Independence = rule
		series := extract(t, record(values...), options)
		if !slices.Equal(series.Values(), []float64{30, 20}) || !noted(series, "too few independent floods") {
			t.Errorf("%s: got %+v", rule, series)
		}
	}
}

func TestYearsWithNoFloodCount(t *testing.T) {
	r := record()
	for year, count := range []int{3, 0, 2, 0, 1} {
		start := gauge.October.Start(gauge.WaterYear(2001 + year))
		for i := range gauge.October.Days(gauge.WaterYear(2001 + year)) {
			day := gauge.DailyValue{Day: start + gauge.Day(i), Value: 1}
			if i%50 == 49 && i/50 < count {
				day.Value = 99
			}
			r.Days = append(r.Days, day)
		}
	}
	series := extract(t, r, fixed(USWRC, 50))
	dispersion, err := series.Dispersion()
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Close(t, "rate", series.Rate(), 1.2, 2e-4) // 1,826 days are a quarter day short of five mean years
	sharedtest.Near(t, "index", dispersion.Index, 1.416667, 1e-6)

	r.Days = r.Days[37:]
	if counts := extract(t, r, fixed(USWRC, 50)).Counts; len(counts) != 4 || counts[0] != (AnnualCount{2002, 0}) {
		t.Errorf("a year under 90%% complete was counted: %v", counts)
	}
}

func TestDispersionTestHoldsItsLevel(t *testing.T) {
	law := distuv.Poisson{Lambda: 3, Src: rand.NewPCG(1, 2)}
	const runs = 4000
	series, rejected := Series{Counts: make([]AnnualCount, 30)}, 0.0
	for range runs {
		for i := range series.Counts {
			series.Counts[i].Peaks = int(law.Rand())
		}
		if dispersion, err := series.Dispersion(); err != nil || dispersion.PValue < 0.05 {
			rejected++
		}
	}
	sharedtest.Near(t, "share rejected", rejected/runs, 0.05, 0.01)
}

func TestGapsInTheFloodSeasonAreNoted(t *testing.T) {
	build := func(lost func(gauge.PartialDate) bool) Series {
		r := record()
		for day := gauge.NewDay(2000, 1, 1); day < gauge.NewDay(2020, 1, 1); day++ {
			value := gauge.DailyValue{Day: day, Missing: lost(day.Date())}
			if date := day.Date(); date.Month == time.April && date.Day == 10 {
				value.Value = 99
			}
			r.Days = append(r.Days, value)
		}
		return extract(t, r, fixed(USWRC, 50))
	}
	if s := build(func(d gauge.PartialDate) bool { return d.Year == 2005 }); len(s.Findings) > 0 {
		t.Errorf("a whole lost year biases nothing, got %q", s.Findings)
	}
	if s := build(func(d gauge.PartialDate) bool {
		return d.Month == time.April && d.Year < 2010
	}); !noted(s, "would be 1.00") {
		t.Errorf("got %q", s.Findings)
	}
	if s := build(func(d gauge.PartialDate) bool {
		return d.Month == time.January
	}); !noted(s, "no values in January") {
		t.Errorf("got %q", s.Findings)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	twice := record(1, 2)
	twice.Days[1].Day = 0
	with := func(change func(*Options)) Options {
		options := DefaultOptions()
		change(&options)
		return options
	}
	for want, c := range map[string]struct {
		record  Record
		options Options
	}{
		"no daily values":          {record(gap), DefaultOptions()},
		"two values on 1970-01-01": {twice, DefaultOptions()},
		"not a number":             {record(math.Inf(1)), DefaultOptions()},
		"rise_days must":           {record(1), with(func(o *Options) { o.Independence = Cunnane })},
		"choose uswrc":             {record(1), with(func(o *Options) { o.Independence = "x" })},
		"choose rate":              {record(1), with(func(o *Options) { o.Threshold = "x" })},
		"needs a number in value":  {record(1), with(func(o *Options) { o.Threshold = Fixed })},
		"value is set":             {record(1), with(func(o *Options) { o.Value = new(5.0) })},
		"events_per_year must":     {record(1), with(func(o *Options) { o.EventsPerYear = math.NaN() })},
	} {
		if _, err := Extract(c.record, c.options, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSeriesProperties(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		values := make([]float64, rapid.IntRange(2, 1500).Draw(t, "days"))
		for i := 1; i < len(values); i++ {
			if values[i] = math.Floor(30 * random.ExpFloat64()); random.IntN(20) == 0 {
				values[i] = gap
			}
		}
		options := DefaultOptions()
		options.Independence, options.RiseDays = rapid.SampledFrom([]Rule{USWRC, Cunnane, Runs}).Draw(t, "rule"), 2
		r := record(values...)
		series := extract(t, r, options)
		wanted := int(math.Round(3 * series.Years))
		if len(series.Peaks) > wanted {
			t.Fatalf("%d peaks, wanted at most %d", len(series.Peaks), wanted)
		}
		for i, peak := range series.Peaks {
			if peak.Value <= series.Threshold || i > 0 && float64(peak.Day-series.Peaks[i-1].Day) <= series.Separation {
				t.Fatalf("peak %d breaks the rules in %+v", i, series)
			}
		}
		lower := options
		lower.Threshold, lower.Value = Fixed, new(series.Threshold-0.5)
		if n := len(extract(t, r, lower).Peaks); n <= wanted && !noted(series, "too few") {
			t.Fatalf("a lower threshold still gives only %d of %d peaks", n, wanted)
		}
		random.Shuffle(len(r.Days), func(i, j int) { r.Days[i], r.Days[j] = r.Days[j], r.Days[i] })
		if !slices.Equal(extract(t, r, options).Peaks, series.Peaks) {
			t.Fatal("the order of the days changed the peaks")
		}
	})
}

// lakeErie reads water years 1971 to 2010 of a reference gauge.
func lakeErie(tb testing.TB, site sharedtest.Row) Record {
	tb.Helper()
	r := Record{Area: &gauge.Area{Value: site.Float("drainage_area"), Unit: gauge.SquareMiles}, Calendar: gauge.October}
	for line := range strings.Lines(string(sharedtest.Read(tb, "data/lake-erie/daily", site.Text("site_id")+".txt"))) {
		if cells := strings.Split(line, "\t"); cells[0] == "USGS" && cells[2] >= "1970-10-01" &&
			cells[2] <= "2010-09-30" {
			day, dayErr := gauge.ParseDay(cells[2])
			value, valueErr := strconv.ParseFloat(cells[3], 64)
			r.Days = append(r.Days, gauge.DailyValue{Day: day, Value: value, Missing: dayErr != nil || valueErr != nil})
		}
	}
	return r
}

func TestLakeEriePeaksEqualTheReference(t *testing.T) {
	want := map[string][]string{}
	for _, row := range sharedtest.Table(t, "reference/pds/lake-erie-peaks.csv") {
		want[row.Text("site_id")] = append(want[row.Text("site_id")], row.Text("date")+" "+row.Text("value"))
	}
	for _, site := range sharedtest.Table(t, "reference/pds/lake-erie-fits.csv") {
		series := extract(t, lakeErie(t, site), DefaultOptions())
		var got []string
		for _, peak := range series.Peaks {
			got = append(got, peak.Day.String()+" "+strconv.FormatFloat(peak.Value, 'f', -1, 64))
		}
		if id := site.Text("site_id"); !slices.Equal(got, want[id]) {
			t.Errorf("%s: peaks %v, want %v", id, got, want[id])
		}
		sharedtest.Near(t, "threshold", series.Threshold, site.Float("threshold"), 0)
		sharedtest.Close(t, "rate", series.Rate(), site.Float("rate"), 1e-12)
	}
}
