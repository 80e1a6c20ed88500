package screen_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest/screen"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// seasons is four synthetic years of smooth flow from 2001-01-01.
func seasons() []gauge.DailyValue {
	days := make([]gauge.DailyValue, 4*365)
	for i := range days {
		days[i] = gauge.DailyValue{
			Day: gauge.NewDay(2001, 1, 1+i), Value: math.Round(100 + 60*math.Sin(float64(i)/58) + float64(i%3)),
		}
	}
	return days
}

func summarise(flags []screen.Flag) (texts []string) {
	for _, f := range flags {
		texts = append(texts, f.Date.String()+" "+string(f.Suspicion))
	}
	return texts
}

func scale(days []gauge.DailyValue, factor float64) {
	for i := range days {
		days[i].Value *= factor
	}
}

func TestDays(t *testing.T) {
	hold := func(days []gauge.DailyValue, value float64, qualifiers string) {
		for i := range days {
			days[i].Value, days[i].Qualifiers = value, qualifiers
		}
	}
	for name, c := range map[string]struct {
		spoil func([]gauge.DailyValue)
		want  []string
	}{
		"clean":       {func([]gauge.DailyValue) {}, nil},
		"cfs as m3/s": {func(d []gauge.DailyValue) { scale(d[730:], 35.3) }, []string{"2003-01-01 unit slip"}},
		"a wet spell": {func(d []gauge.DailyValue) {
			for i := range 90 {
				d[730+i].Value *= 1 + 7*float64(90-i)/90
			}
		}, nil},
		"a decimal point": {func(d []gauge.DailyValue) {
			scale(d[365:424], 0.1)
		}, []string{"2002-01-01 unit slip", "2002-03-01 unit slip"}},
		"litres": {func(d []gauge.DailyValue) {
			scale(d[365:730], 1000)
		}, []string{"2002-01-01 unit slip", "2003-01-01 unit slip"}},
		"spike": {func(d []gauge.DailyValue) { d[365].Value *= 100 }, []string{"2002-01-01 spike"}},
		"flood": {func(d []gauge.DailyValue) {
			d[365].Value, d[366].Value, d[367].Value = 9000, 2000, 400
		}, nil},
		"stuck recorder": {func(d []gauge.DailyValue) {
			hold(d[365:465], 99.5, "")
		}, []string{"2002-01-01 flat stretch"}},
		"estimate for ice": {func(d []gauge.DailyValue) { hold(d[365:465], 99.5, "ESTIMATED") }, nil},
		"uncoded estimates": {func(d []gauge.DailyValue) {
			scale(d[365:400], 9)
			hold(d[360:365], 100, "")
			hold(d[365:370], 900, "")
			d[400].Value *= 3
		}, nil},
		"a drought ends": {func(d []gauge.DailyValue) {
			scale(d[730:], 15)
			d[731].Value *= 3
			d[732].Value *= 2
		}, nil},
		"dry": {func(d []gauge.DailyValue) { hold(d[365:465], 0, "") }, nil},
		"negative": {func(d []gauge.DailyValue) {
			hold(d[365:370], -4, "")
		}, []string{"2002-01-01 negative value"}},
	} {
		days := seasons()
		c.spoil(days)
		if got := summarise(screen.Days(gauge.Discharge, days)); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
	storm := seasons()
	storm[365].Value *= 100
	if flags := screen.Days(gauge.Precipitation, storm); flags != nil {
		t.Errorf("a day of rain has no recession, yet got %v", flags)
	}
}

func TestADaysFlagsDependOnlyOnItsReach(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		days := seasons()
		at := rapid.IntRange(screen.Reach, len(days)-screen.Reach-1).Draw(t, "at")
		scale(days[at:min(len(days), at+rapid.IntRange(1, 500).Draw(t, "length"))],
			rapid.SampledFrom([]float64{-1, 0.03, 10, 35}).Draw(t, "factor"))
		ofThatDay := func(days []gauge.DailyValue, day gauge.Day) []screen.Flag {
			return slices.DeleteFunc(screen.Days(gauge.Discharge, days), func(f screen.Flag) bool {
				return f.Date != day.Date()
			})
		}
		if whole, near := ofThatDay(days, days[at].Day),
			ofThatDay(days[at-screen.Reach:at+screen.Reach+1], days[at].Day); !slices.Equal(whole, near) {
			t.Fatalf("whole record %v, reach alone %v", whole, near)
		}
	})
}

func TestPeaks(t *testing.T) {
	means := map[gauge.Day]float64{gauge.NewDay(1953, 4, 1): 1300}
	for name, c := range map[string]struct {
		spoil func([]gauge.Peak)
		want  []string
	}{
		"equal to the mean": {func([]gauge.Peak) {}, nil},
		"rounding":          {func(p []gauge.Peak) { p[3].Value = 1296 }, nil},
		"below the mean":    {func(p []gauge.Peak) { p[3].Value = 1200 }, []string{"1953-04-01 peak below daily mean"}},
		"a lower bound":     {func(p []gauge.Peak) { p[3].Value, p[3].Codes = 1200, "8" }, nil},
		"negative":          {func(p []gauge.Peak) { p[5].Value = -999 }, []string{"1955-04-01 negative value"}},
		"one far above":     {func(p []gauge.Peak) { p[5].Value *= 35 }, []string{"1955-04-01 spike"}},
		"a dam failure":     {func(p []gauge.Peak) { p[5].Value, p[5].Codes = 60000, "3" }, nil},
		"metric from 1962": {func(p []gauge.Peak) {
			for i := 12; i < len(p); i++ {
				p[i].Value /= 35.3
			}
		}, []string{"1962-04-01 unit slip"}},
	} {
		peaks := make([]gauge.Peak, 20)
		for i := range peaks {
			peaks[i] = gauge.Peak{
				Date: gauge.PartialDate{Year: 1950 + i, Month: 4, Day: 1}, Value: 1000 + 100*float64(i%7),
			}
		}
		c.spoil(peaks)
		if got := summarise(screen.Peaks(peaks, means)); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestRunoff(t *testing.T) {
	// 10 m3/s from 1000 km2 is 316 mm a year.
	if flags := screen.Runoff(0, 10, 1000); flags != nil {
		t.Errorf("ordinary runoff: %v", flags)
	}
	if got := summarise(screen.Runoff(0, 353, 1000)); !slices.Equal(got, []string{"1970-01-01 unit slip"}) {
		t.Errorf("cfs taken for m3/s: %q", got)
	}
}

type dayList []gauge.DailyValue

func (*dayList) Site(gauge.Site) error        { return nil }
func (*dayList) Peaks(gauge.PeakBatch) error  { return nil }
func (*dayList) Skip(gauge.SkippedRows) error { return nil }
func (l *dayList) Daily(b gauge.DailyBatch) error {
	*l = append(*l, b.Values...)
	return nil
}

// The bounds are what makes screening worth an operator's attention: no false
// alarm in 2,000 years of record, and most slips found.
func TestRealRecordsRaiseFewAlarmsAndPlantedSlipsAreFound(t *testing.T) {
	paths, _ := filepath.Glob(sharedtest.Path(t, "data", "lake-erie", "daily", "*"))
	alarms, planted, found := 0, 0, map[float64]int{10: 0, 35.3: 0, 1000: 0}
	for _, path := range paths {
		var days dayList
		if _, err := source.Read(path, source.Hints{}, &days); err != nil {
			t.Fatal(err)
		}
		days = slices.DeleteFunc(days, func(v gauge.DailyValue) bool { return v.Missing })
		for _, f := range screen.Days(gauge.Discharge, days) {
			if f.Suspicion != screen.FlatStretch {
				alarms++
				t.Log(filepath.Base(path), f)
			}
		}
		for start := 500; start+900 < len(days); start += 2000 {
			planted++
			for factor := range found {
				spoilt := slices.Clone(days[start-500 : start+900])
				scale(spoilt[500:900], factor)
				if slices.ContainsFunc(screen.Days(gauge.Discharge, spoilt), func(f screen.Flag) bool {
					return f.Suspicion == screen.UnitSlip
				}) {
					found[factor]++
				}
			}
		}
	}
	t.Logf("%d alarms on the clean records; of %d slips of 400 days, found by factor: %v", alarms, planted, found)
	if alarms > 0 || found[10] < planted/2 || found[35.3] < planted*9/10 || found[1000] < planted*98/100 {
		t.Error("screening is too jumpy or too dull")
	}
}
