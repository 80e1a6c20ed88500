package source

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
)

func utf16(text string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return encoded
}

func saved(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	must(tb, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestSpellingsGiveTheSameValues(t *testing.T) {
	const want = "a daily_mean 2021-01-12 1234.5 m3/s\na daily_mean 2021-01-13 7 m3/s"
	for _, text := range []string{
		"date,flow_m3s\n2021-01-12,1234.5\n2021-01-13,7",
		"\uFEFFDATE , Discharge (m³/s) \r\n\r\n2021/1/12, 1234.5\r\n  \r\n2021/1/13, 7.0\r\n,\r\n",
		"Datum;Abfluss [m3/s]\r12.01.2021;1.234,5\r13.01.2021;7\r",
		"sep=;\nQ (cumecs);Day\n1\u00a0234,5;12 Jan 2021\n7;January 13th, 2021\n",
		"Daily flows in m3/s\nStation,a\nExported,2024-01-31\n\nDate,Flow\n" +
			"1/12/2021,\"1,234.5\"\n1/13/2021,7\nTotal,1241.5\n",
		"Details,,,Values\nYear,Month,Day,Streamflow,\n,,,m3/s\n2021,1,12,1.2345E+03,\n2021,Jan,13,７,\n",
		"```csv\ndate|value|unit\n20210112|1234.5|cms\n20210113|7|m^3/s\n```\n",
		"# date q_cms\n2021-01-12T00:00:00Z   1234.5\n2021-01-13T00:00:00Z      7\n",
		"\"\",\"date\",\"flow_cms\",\"remark\"\n\"1\",44208,1234.5,\"two\nlines\"\n\"2\",44209,7,Caf\xe9\n",
		"date,flow_cms\n2021-01-12,1234.5\n\uFEFFdate,flow_cms\n2021-01-13,7\n",
	} {
		same(t, text, collect(t, text, Hints{Site: "a"}).lines(), want)
	}
}

func TestAnySpellingOfAnyRecordIsReadExactlyOrRefused(t *testing.T) {
	proptest.Check(t, func(rt *rapid.T) {
		separator := rapid.SampledFrom([]string{",", ";", "\t", "|"}).Draw(rt, "separator")
		layout := rapid.SampledFrom([]string{"2006-01-02", "1/2/2006", "02/01/2006",
			"2.1.2006", "2 Jan 2006", "20060102", "Jan 2, 2006"}).Draw(rt, "dates")
		marks := rapid.SampledFrom([][2]string{{"", "."}, {",", "."}, {"", ","},
			{".", ","}, {"\u202f", ","}, {"'", "."}}).Draw(rt, "marks")
		end := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(rt, "line end")
		first := gauge.Day(rapid.IntRange(-30000, 20000).Draw(rt, "first day"))
		text, want := "date"+separator+"flow (cfs)"+end, []gauge.DailyValue(nil)
		for i, cents := range rapid.SliceOfN(rapid.IntRange(0, 99_899_999), 1, 20).Draw(rt, "values") {
			whole := strconv.Itoa(cents / 100)
			if n := len(whole); n > 3 {
				whole = whole[:n-3] + marks[0] + whole[n-3:]
			}
			day := first + gauge.Day(i)
			text += fmt.Sprintf(`"%s"%s"%s%s%02d"%s`, day.Time().Format(layout),
				separator, whole, marks[1], cents%100, end)
			want = append(want, gauge.DailyValue{Day: day, Value: float64(cents) / 100})
		}
		c, err := tryText(text, Hints{Site: "a"})
		if err != nil && strings.Contains(err.Error(), "--date-order") && want[len(want)-1].Day.Date().Day <= 12 &&
			first.Date().Day <= 12 {
			return
		}
		if err != nil || fmt.Sprint(c.days("")) != fmt.Sprint(want) {
			rt.Fatalf("got %v, %v from\n%s", c.days(""), err, text)
		}
	})
}

func TestWhatAFileLeavesOpenIsRefusedUntilAFlagSettlesIt(t *testing.T) {
	type style = textio.Style
	for _, c := range []struct {
		text, flag string
		line       int
		hints      Hints
		want       string
	}{
		{"site,date,q_cfs\na,01/02/2020,5\n", "--date-order", 2,
			Hints{Style: style{DateOrder: textio.DayFirst}}, "a daily_mean 2020-02-01 5 cfs"},
		{"site;year;peak_cfs\na;1950;1.234\n", "--decimal", 2,
			Hints{Style: style{Decimal: textio.Comma}}, "a instantaneous peak 1950 1234 cfs"},
		{"site\tyear\tpeak_cfs\na\t1950\t1,234\n", "--decimal",
			2, Hints{Style: style{Decimal: textio.Comma}}, "a instantaneous peak 1950 1.234 cfs"},
		{"site,year,value\na,1950,5\n", "--unit",
			1, Hints{Unit: "l/s", Basis: gauge.DailyMean}, "a daily_mean peak 1950 5 l/s"},
		{"date,rain\n2020-01-01,5\n", "--site", 1, Hints{Site: "a", Unit: "mm"}, "a daily_total 2020-01-01 5 mm"},
		{"site,year,peak_cfs\n1234500,1950,5\n", "--site-digits", 2,
			Hints{SiteDigits: 8}, "01234500 instantaneous peak 1950 5 cfs"},
		{"site,year,peak_cfs\n1234500,1950,5\n", "--site-digits", 2,
			Hints{SiteDigits: 7}, "1234500 instantaneous peak 1950 5 cfs"},
		{"year,1234500 (cfs)\n1950,5\n", "--site-digits", 1,
			Hints{KnownSites: map[gauge.SiteID]gauge.Area{"01234500": {}}}, "01234500 instantaneous peak 1950 5 cfs"},
		{"site,year,flow_cfs,peak_cfs\na,1950,5,9\n", "--columns",
			1, Hints{Columns: intake.Columns{"value": "4"}}, "a instantaneous peak 1950 9 cfs"},
		{"site,date,q_cfs\na,2020-01-01,5\na,2020-02-01,6\n", "--rows days", 1,
			Hints{Basis: gauge.DailyMean}, "a daily_mean 2020-01-01 5 cfs\na daily_mean 2020-02-01 6 cfs"},
	} {
		refused(t, c.text, Hints{}, c.line, c.flag)
		same(t, c.text, collect(t, c.text, c.hints).lines(), c.want)
	}
}

func TestWhatNoFlagCanSettleIsRefused(t *testing.T) {
	hints := Hints{Site: "a", Unit: "cfs"}
	refused(t, "date,q\n13/01/2020,5\n01/02/2020,5\n01/14/2020,5\n", hints, 2, "one way")
	refused(t, "year;q\n1950;1.5\n1951;2,5\n", hints, 3, "one way")
	refused(t, "site_no,year,q\n3.85123E+14,1950,5\n", hints, 2, "rounded")
	refused(t, "year,Peak (1000 cfs)\n1950,5\n", hints, 1, "multiples")
	refused(t, "date,flow (mm)\n2020-01-01,5\n", hints, 1, "not a unit of discharge")
	refused(t, "1950,5\nyear,peak\n1951,6\n", hints, 2, "line 1 above it looks like data")
	refused(t, "Datum;Oben;Unten\n2020-01-01;5;6\n", hints, 1, "--columns")
	refused(t, "date,flow (ML/d)\n2020-01-01,5\n", hints, 1, "convert the values")
	refused(t, "year,stage\n1968,5\n", hints, 1, "no column is headed")
	refused(t, "date,flow\n2020-01-01,5\n2020-01-01,6\n2020-01-01,7\n", hints, 1, "several rows a day")
	refused(t, "date,peak\n1939,5\n21000,6\n", hints, 2, "year or a spreadsheet's count")
}

func TestLostZerosOfUSGSNumbers(t *testing.T) {
	c := collect(t,
		"site_no,year,peak_cfs\n6934500,1950,1\n693450011,1950,2\n10000000,1950,3\n385123090123401,1950,4\n", Hints{})
	var ids []gauge.SiteID
	for _, batch := range c.peaks {
		ids = append(ids, batch.Record.Site)
	}
	same(t, "ids", ids, []gauge.SiteID{"06934500", "0693450011", "10000000", "385123090123401"})
	refused(t, "site_no,year,peak_cfs\n1105880,1950,1\n11058837,1950,2\n", Hints{}, 3, "011058837")
}

func TestLayouts(t *testing.T) {
	for text, want := range map[string]string{
		wideTable: "01234500 daily_mean 2021-01-13 1.5 m3/s\n" +
			"01234500 daily_mean 2021-01-14 2.25 m3/s\n02ZZ001 daily_mean 2021-01-14 7 m3/s",
		"Water year,a,Wharfe,Notes\n1999/00,5,6,wet\n": "a instantaneous " +
			"peak 2000 5 cfs\nWharfe instantaneous peak 2000 6 cfs",
		"USGS01234500\t1929\t840\n" +
			"USGS01234500\t1930\tNA\n": "01234500 instantaneous peak 1929 840 cfs",
		"date,flow,stage\n1950-03-01,5,1\n1950-12-02,6,2\n": "a instantaneous " +
			"peak 1950-03-01 5 cfs\na instantaneous peak 1950-12-02 6 cfs",
		"date,flow\n-,-\n2020-01-01,\n2020-01-02,\n": "a daily_mean " +
			"2020-01-01 - cfs\na daily_mean 2020-01-02 - cfs",
		"Station: 01234500\ndate,time,flow\n2020-01-01,0,1\n2020-01-01,0630,2\n" +
			"Source: us\n": "01234500 instantaneous 2020-01-01 2 cfs PARTIAL",
		"year,month,day,hour,flow\n2020,1,1,6,3\n2020,1,1,12,3\n2020,1,1,18,3\n": "a daily_mean " +
			"2020-01-01 3 cfs FROMREADINGS\na instantaneous 2020-01-01 3 cfs",
		"wy,month,day,peak\n" +
			"1951,12,2,6\n": "a instantaneous peak 1950-12-02 6 cfs",
		"year,max daily flow\n" +
			"1951,6\n": "a daily_mean peak 1951 6 cfs",
		"date,variable,value,unit\n2020-01-01,stage,1,m\n" +
			"2020-01-02,precipitation,2,mm\n": "a daily_total 2020-01-02 2 mm",
		"date,flow\n2020-01-01,-9999\n2020-01-02,-3\n": "a daily_mean " +
			"2020-01-01 - cfs\na daily_mean 2020-01-02 -3 cfs",
	} {
		same(t, text, collect(t, text, Hints{Site: "a", Unit: "cfs"}).lines(), want)
	}
	same(t, "codes",
		collect(t, "year,peak_cfs,peak_code,historic\n1950,5,2,1\n", Hints{Site: "a"}).allPeaks()[0].Codes, "2,7")
	same(t, "sites without numbers", len(collect(t, "site,name\nouse,Ouse at York\n", Hints{}).sites), 1)
	same(t, "site in the name", collectFile(t, saved(t, "01234500.csv", "year,peak_cfs\n1950,5\n"), Hints{}).lines(),
		"01234500 instantaneous peak 1950 5 cfs")
}

func TestSiteAttributes(t *testing.T) {
	c := collect(t, siteTable, Hints{})
	same(t, "site", c.sites[0], gauge.Site{
		ID: "01234500", Name: "Mill, Old", Position: &gauge.Position{Latitude: 42.5, Longitude: -83.5},
		DrainageArea: &gauge.Area{Value: 518, Unit: gauge.SquareKilometres},
		Descriptors:  []gauge.Descriptor{{Name: "mean_rain_mm", Value: 812.5}},
	})
	same(t, "a missing descriptor", c.sites[1].Descriptors, nil)

	unstated := strings.Replace(siteTable, " (km2)", "", 1)
	refused(t, unstated, Hints{}, 1, "--area-unit")
	known := map[gauge.SiteID]gauge.Area{
		"01234500": {Value: 200, Unit: gauge.SquareMiles}, "02ZZ001": {Value: 4.6, Unit: gauge.SquareMiles},
	}
	same(t, "by known areas", collect(t, unstated, Hints{KnownSites: known}).sites, c.sites)
	same(t, "by flag", collect(t, unstated, Hints{AreaUnit: gauge.SquareKilometres}).sites, c.sites)

	shares := collect(t, "id,name,forest,county seat\n7,Mill,45%,Ely\n", Hints{})
	same(t, "notes", shares.Notes,
		[]string{`column "forest" holds "45%" and was left out; to use it, move the unit to the heading`})

	cyrillic := Hints{Style: textio.Style{Encoding: "windows-1251"}}
	same(t, "name", collect(t, "id,name,lat,lon\n7,\xc4\xee\xed,47,39\n", cyrillic).sites[0].Name, "Дон")
}

func TestSamples(t *testing.T) {
	sample := func(text string, hints Hints) Sample {
		t.Helper()
		sample, err := ReadSample(saved(t, "sample", text), hints)
		must(t, err)
		return sample
	}
	for _, text := range []string{
		"1950\n12.5\n1200\n", "Annual peaks, 1950 to 1952\n\nflow\n1950\n12,5\nNA\n1200",
		"1,950\n12.5\n1,200\n", "1950,0\n12,5\n1200,0\n",
		"rank,peak\n1,1950\n2,12.5\n3,1200\n", "1 950\n12.5\n1 200\n", "1950,\n12.5,\n1200,\n",
	} {
		same(t, text, sample(text, Hints{}).Peaks, []gauge.Peak{
			{Date: gauge.Undated(1), Value: 1950}, {Date: gauge.Undated(2), Value: 12.5},
			{Date: gauge.Undated(3), Value: 1200},
		})
	}
	for _, text := range []string{"year,value\n1950,840\n1951,120\n",
		"1950,840\n1951,120\n", "1950 840\n1951 120\n", "value;year\n840;1950\n120;1951\n"} {
		same(t, text, sample(text, Hints{}).Peaks, []gauge.Peak{{Date: gauge.PartialDate{Year: 1950}, Value: 840},
			{Date: gauge.PartialDate{Year: 1951}, Value: 120}})
	}
	same(t, "intervals", sample(intervalTable, Hints{}).Intervals, []tabular.Interval{
		{Year: 1900, FlowUpper: 5000, ThresholdLower: 5000, ThresholdUpper: math.Inf(1), Historic: true},
		{Year: 1901, FlowLower: 730, FlowUpper: 730, ThresholdUpper: math.Inf(1)},
	})
	same(t, "days", sample(dailyRDB, Hints{}).Days, wantDays)
	same(t, "area", sample(peakCards, Hints{}).Site.DrainageArea.Value, 200)
	same(t, "chosen site", sample(wideTable, Hints{Site: "02ZZ001"}).Days[0].Value, 7)
	for text, cause := range map[string]string{
		wideTable: "--site", "about 840\n120\n": "neither a number", "840\nabout 120\n": "not a number",
		"value\n": "no values", "1,50\n2,60\n3,70\n": "--columns", "inf\n5\n": "neither a number",
		intervalTable + "1901,1,1,0,inf\n": "also on line 3",
	} {
		if _, err := ReadSample(saved(t, "sample", text), Hints{}); err == nil ||
			!strings.Contains(err.Error(), cause) {
			t.Errorf("%q gave %v, want %q", text, err, cause)
		}
	}
}

func TestRegionsAndPlaces(t *testing.T) {
	region, err := ReadRegion(saved(t, "a", strings.NewReplacer(",", ";", ".", ",").Replace(momentTable)), Hints{})
	must(t, err)
	first := region.Moments[0]
	same(t, "moments", fmt.Sprintf("%s %d %g %.4f %g", first.Site, first.N, first.Moments.L1,
		first.Moments.T(), first.Moments.T5), "1234500 98 19.685 0.1209 -0.0004")

	region, err = ReadRegion(saved(t, "a", "site_id,year,value\nb,1950,1\na,1950,2\nb,1951,3\n"), Hints{})
	must(t, err)
	same(t, "records",
		fmt.Sprint(region.Records[0].Record.Site, len(region.Records[0].Peaks), len(region.Records[1].Peaks)), "b2 1")

	places, _, err := ReadPlaces(saved(t, "a", "name,area_ha,slope\nBridge 7,250,0.5\n"), Hints{})
	must(t, err)
	same(t, "places", places, []gauge.Site{{
		ID: "Bridge 7", Name: "Bridge 7", DrainageArea: &gauge.Area{Value: 2.5, Unit: gauge.SquareKilometres},
		Descriptors: []gauge.Descriptor{{Name: "slope", Value: 0.5}},
	}})
}
