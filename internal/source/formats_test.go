package source

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
	"github.com/freshet-hydro/freshet/internal/usgs"
)

func same[T any](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if !reflect.DeepEqual(got, want) {
		tb.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// lines spells out the daily values and peaks, one a line.
func (c *collector) lines() string {
	var lines []string
	for _, b := range c.daily {
		for _, day := range b.Values {
			value := fmt.Sprint(day.Value)
			if day.Missing {
				value = "-"
			}
			lines = append(lines, strings.TrimSpace(fmt.Sprint(b.Record.Site, " ",
				b.Record.Basis, " ", day.Day, " ", value, " ", b.Unit, " ", day.Qualifiers)))
		}
	}
	for _, b := range c.peaks {
		for _, peak := range b.Peaks {
			lines = append(lines,
				fmt.Sprint(b.Record.Site, " ", b.Record.Basis, " peak ", peak.Date, " ", peak.Value, " ", b.Unit))
		}
	}
	return strings.Join(lines, "\n")
}

var january13 = gauge.NewDay(2021, time.January, 13)

var wantDays = []gauge.DailyValue{
	{Day: january13, Value: 1234.5, Approval: gauge.Approved},
	{Day: january13 + 1, Value: 88, Approval: gauge.Approved, Qualifiers: "ESTIMATED"},
	{Day: january13 + 2, Missing: true, Approval: gauge.Provisional, Qualifiers: "ICE"},
}

func TestOneDailyRecordInEveryFormat(t *testing.T) {
	for format, text := range map[string]string{
		"NWIS values": dailyRDB, "USGS API JSON": dailyJSON,
		"USGS API table": dailyAPITable, "WaterML JSON": dailyWaterMLJSON,
		"WaterML 1.1": dailyWaterML1, "WaterML 2.0": dailyWaterML2, "table of daily values": dailyPlain,
	} {
		for _, packed := range []string{text, utf16(text), gzipped(t, text),
			zipped(t, "README.md", "Some words.", "in/a.gz", gzipped(t, text))} {
			c := collect(t, packed, Hints{})
			same(t, "format", c.Format, format)
			same(t, format, c.days(gauge.DailyMean), wantDays)
			same(t, format, c.daily[0].Record.String()+string(c.daily[0].Unit), "01234500 discharge daily_meancfs")
		}
	}
}

func TestAHeadingsUnitReplacesTheFormatsOwn(t *testing.T) {
	same(t, "NWIS peaks", collect(t, strings.Replace(peakRDB, "peak_va", "peak_va (m3/s)", 1), Hints{}).peaks[0].Unit,
		gauge.CubicMetresPerSecond)
	for text, want := range map[string]gauge.Unit{
		strings.Replace(wscTable, "Value", "Value (cfs)",
			1): gauge.CubicFeetPerSecond,
		"monitoring_location_id,parameter_code,statistic_id,time,value (m3/s)\n" +
			"USGS-01234500,00060,00003,2021-01-13,5\n": gauge.CubicMetresPerSecond,
		"agency_cd\tsite_no\tdatetime\t1_00060_00003 (m3/s)\n" +
			"USGS\t01234500\t2021-01-13\t5\n": gauge.CubicMetresPerSecond,
	} {
		same(t, text, collect(t, text, Hints{}).daily[0].Unit, want)
	}
}

func TestOnePeakRecordInEveryFormat(t *testing.T) {
	want := []gauge.Peak{
		{Date: gauge.PartialDate{Year: 1861, Month: time.December}, Value: 91000, Codes: "7,Bd", HighestSince: 1838},
		{Date: gauge.PartialDate{Year: 1957}, Value: 430, Codes: "Bm"},
		{Date: gauge.PartialDate{Year: 1958, Month: time.September, Day: 30}, Value: 610.5, Codes: "2,6"},
	}
	for _, text := range []string{peakRDB, peakCards, peakJSON} {
		c := collect(t, text, Hints{})
		same(t, c.Format, c.allPeaks(), want)
	}
}

func TestOneSiteInEveryFormat(t *testing.T) {
	want := gauge.Site{
		ID: "01234500", Name: `"OLD" MILL CREEK`, Position: &gauge.Position{Latitude: 42.5, Longitude: -83.5},
		DrainageArea: &gauge.Area{Value: 200, Unit: gauge.SquareMiles}, State: "06", County: "06019", HUC: "04020101",
	}
	same(t, "RDB", collect(t, siteRDB, Hints{}).sites, []gauge.Site{want})
	same(t, "API", collect(t, locationJSON, Hints{}).sites, []gauge.Site{want})
	want.Name, want.State, want.County = "EXAMPLE RIVER AT TOWN", "26", "26053"
	same(t, "WATSTORE", collect(t, peakCards, Hints{}).sites, []gauge.Site{want})
}

func TestRecordedIceDaysAgreeBetweenServices(t *testing.T) {
	byDay := func(name string) map[gauge.Day]gauge.DailyValue {
		days := map[gauge.Day]gauge.DailyValue{}
		for _, day := range collectFile(t, sharedtest.Path(t, "data", "usgs-replies", name), Hints{}).days("") {
			days[day.Day] = day
		}
		return days
	}
	legacy := byDay("legacy_dv_06214500_ice.rdb")
	same(t, "days", len(legacy), 16)
	same(t, "API", byDay("v1_daily_06214500_ice.json"), legacy)
}

func TestEachSiteOfAnRDBHasItsOwnColumns(t *testing.T) {
	c := collect(t, dailyRDB+tabbed(`#
agency_cd|site_no|datetime|1_00010_00003|2_00060_00003|3_00060_00003|4_00045_00006
5s|15s|20d|14n|14n|14n|14n
USGS|01234600|2021-01-13|4.5|40|55|0.3
agency_cd|site_no|datetime|1_00010_00003
5s|15s|20d|14n
USGS|01234700|2021-01-13|4.5
`), Hints{})
	same(t, "values", strings.Split(c.lines(), "\n")[3:], []string{
		"01234600 daily_mean 2021-01-13 40 cfs",
		"01234600 daily_mean 2021-01-13 55 cfs", "01234600 daily_total 2021-01-13 0.3 in",
	})
	same(t, "sensors", c.daily[1].Sensor+c.daily[2].Sensor, "23")
	same(t, "skipped", c.skippedRows(), 1)
}

func TestAColumnAddedToAnRDBChangesNothing(t *testing.T) {
	_, table, _ := strings.Cut(dailyRDB, "Town\n")
	same(t, "days", collect(t, strings.ReplaceAll(table, "\n", "\tchecked\n"), Hints{}).days(""), wantDays)
}

func TestADayWithTwoReasonsForNoValue(t *testing.T) {
	c := collect(t, strings.Replace(dailyWaterMLJSON, `"-999999"}`,
		`"-999999"},{"dateTime":"2021-01-15T00:00:00.000","qualifiers":["P","Bkw"],"value":"-999999"}`, 1), Hints{})
	same(t, "days", len(c.days("")), 3)
	same(t, "reasons", c.days("")[2].Qualifiers, "BACKWATER,ICE")
}

func TestReadingsGiveAMeanOverTimeAndAMaximum(t *testing.T) {
	same(t, "days", collect(t, readingsRDB(), Hints{}).lines(), `01234500 daily_mean 2020-11-01 11 cfs FROMREADINGS
01234500 instantaneous 2020-11-01 35 cfs
01234500 instantaneous 2020-11-02 12 cfs PARTIAL`)

	// A triangle of 2 hours by 240 adds 10 to the mean, however closely it is read.
	var text strings.Builder
	text.WriteString("time,flow (l/s)\n")
	for _, reading := range []string{"18:00,0", "00:00,0", "06:00,0", "12:00,0",
		"12:30,120", "13:00,240", "13:15,180", "14:00,0", "23:00,0"} {
		text.WriteString("2020-05-01 " + reading + "\n")
	}
	same(t, "mean", collect(t, text.String(), Hints{Site: "a"}).days(gauge.DailyMean)[0].Value, 10)
}

func TestOtherAgencies(t *testing.T) {
	for text, want := range map[string]string{
		wscTable:      "02ZZ001 daily_mean 1984-01-01 5.3 m3/s ICE\n02ZZ001 daily_mean 1984-01-02 - m3/s",
		ghcnTable:     "USC00000001 daily_total 2000-01-01 0.25 in\nUSC00000001 daily_total 2000-01-02 0 in TRACE",
		camelsFlow:    "01234500 daily_mean 2000-01-01 255 cfs ESTIMATED\n01234500 daily_mean 2000-01-02 - cfs",
		camelsForcing: "s daily_total 2000-01-01 4.5 mm\ns daily_total 2000-01-02 0 mm",
	} {
		same(t, text, collect(t, text, Hints{Site: "s"}).lines(), want)
	}
	month := strings.Split(collect(t, ghcnMonth, Hints{}).lines(), "\n")
	same(t, "days of February", len(month), 28)
	same(t, "GHCN", month[:3], []string{
		"USC00000001 daily_total 2001-02-01 12.5 mm", "USC00000001 daily_total 2001-02-02 0 mm TRACE",
		"USC00000001 daily_total 2001-02-03 - mm FAILEDCHECK_G",
	})
}

func TestTheUnitOfAGHCNExportIsSettledByItsDecimals(t *testing.T) {
	export := func(value string, days int) string {
		var text strings.Builder
		text.WriteString("STATION,DATE,PRCP\n")
		for day := range gauge.Day(days) {
			fmt.Fprintf(&text, "USC00000001,%s,%s\n", january13+day, value)
		}
		return text.String()
	}
	for value, want := range map[string]string{"1.25": "1.25 in", "12.5": "12.5 mm", "125": "12.5 mm"} {
		c := collect(t, export(value, 10), Hints{})
		same(t, value, fmt.Sprint(c.days("")[0].Value, " ", c.daily[0].Unit), want)
	}
	refused(t, export("0.5", 2), Hints{}, 1, "--unit")
	same(t, "a written decimal", collect(t, export("7.0", 10), Hints{}).days("")[0].Value, 7)
	same(t, "a flag", collect(t, export("125", 10), Hints{Unit: "mm"}).days("")[0].Value, 125)
}

func TestNOAAsFilesByStation(t *testing.T) {
	const rows = "USC00000001,20010201,TMAX,100,,,X,\nUSC00000001,20010201,PRCP,125,,,X,\n" +
		"USC00000001,20010202,PRCP,0,T,,X,0700\n"
	for _, header := range []string{"", "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n"} {
		same(t, header, collect(t, header+rows, Hints{}).lines(),
			"USC00000001 daily_total 2001-02-01 12.5 mm\nUSC00000001 daily_total 2001-02-02 0 mm TRACE")
	}
}

func TestTheLayoutsOfTheWaterSurvey(t *testing.T) {
	for text, want := range map[string]string{
		"ID,PARAM,TYPE,YEAR,DD,Value,SYM\n02ZZ001,1,1,1984,60,5.3,B\n02ZZ001,1,1,1984,61,6,\n" +
			"02ZZ001,2,1,1984,60,612,\n": "02ZZ001 daily_mean 1984-02-29 5.3 m3/s ICE\n" +
			"02ZZ001 daily_mean 1984-03-01 6 m3/s",
		"ID,PARAM,Year,MM--DD,MAX,SYM,MM--DD,MIN,SYM\n02ZZ001,1,1991,06--11,88.5,A,01--03,2,B\n" +
			"02ZZ001,2,1991,06--11,612,,01--03,610,\n": "02ZZ001 daily_mean peak 1991-06-11 88.5 m3/s",
		"ID,PARAM,Year,TIMEZONE,HH:MM,MM--DD,MAX,SYM\n" +
			"02ZZ001,1,1991,EST,04:30,11--02,97,\n": "02ZZ001 instantaneous peak 1991-11-02 97 m3/s",
	} {
		c := collect(t, text, Hints{})
		same(t, text, c.lines(), want)
		for _, peak := range c.allPeaks() {
			same(t, "kind of year", peak.Calendar, gauge.January)
		}
	}
}

func TestBritishAnnualMaxima(t *testing.T) {
	var got []string
	for _, peak := range collect(t, winfapMaxima, Hints{}).allPeaks() {
		got = append(got, fmt.Sprint(gauge.October.YearOfDate(peak.Date), " ", peak.Value, " ", peak.Codes))
	}
	same(t, "maxima", got, []string{"1991 88.5 ", "1992 142 REJECTED", "1993 61.2 ", "1994 203 ", "1995 117 "})
	refused(t, strings.TrimSuffix(winfapMaxima, "[END]\n"), Hints{}, 15, "broken download")
}

func TestWorkbook(t *testing.T) {
	for _, epoch1904 := range []bool{false, true} {
		book := workbook(t, func(book *excelize.File) {
			must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &epoch1904}))
			must(t, book.SetCellValue("Sheet1", "A1", "Flows, as\nmeasured"))
			for cells, format := range map[string]string{"B": "00000000", "D": "#,##0"} {
				style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
				must(t, err)
				must(t, book.SetColStyle("Sheet1", cells, style))
			}
			_, err := book.NewSheet("Notes")
			must(t, err)
			must(t, book.SetCellValue("Notes", "A1", "Some words."))
		},
			[]any{"Site", "Date", "Flow (cfs)", "Codes"},
			[]any{1234500, january13.Time(), 1234.5, "A"},
			[]any{1234500, (january13 + 1).Time(), 88, "A:e"},
			[]any{"01234500", "2021-01-15", nil, "P:Ice"})
		c := collect(t, book, Hints{})
		same(t, "days", c.days(""), wantDays)
		same(t, "site", c.daily[0].Record.Site, "01234500")
	}
	wide := workbook(t, func(book *excelize.File) {
		style, err := book.NewStyle(&excelize.Style{NumFmt: 2})
		must(t, errors.Join(err, book.SetCellStyle("Sheet1", "XFD4", "XFD4", style)))
	}, []any{"year", "peak_cfs"}, []any{1950, 5})
	must(t, unpack(textio.FromBytes("a", []byte(wide), textio.Style{}), func(sheet *textio.File) error {
		text, err := headOf(sheet)
		same(t, "a far cell that only has a style", strings.TrimSpace(text), `,"year","peak_cfs"`+"\n,1950,5")
		return err
	}))
	refused(t, workbook(t, func(*excelize.File) {}, []any{"year", "peak_cfs"}, []any{1950, 5}, []any{1951, "many"}),
		Hints{Site: "a"}, 5, `sheet "Sheet1"`)
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	for _, c := range []struct {
		text, old, broken string
		line              int
		cause             string
	}{
		{dailyRDB, "88", "8o", 6, `"8o" is not a number`},
		{dailyRDB, "88", "Inf", 6, "not a number"},
		{dailyRDB, "88", "1e999", 6, "not a number"},
		{dailyRDB, "01-14", "02-30", 6, "no date 2021-02-30"},
		{dailyRDB, "01-14", "01-00", 6, "has no day"},
		{peakRDB, "430", "4 30", 4, "not a number"},
		{peakRDB, "peak_va", "peak_va (m)", 1, `"m" is not a known unit of discharge`},
		{peakRDB, "peak_va", "peak_va (mgd)", 1, `"mgd" is not a known unit of discharge`},
		{wscTable, "Value", "Value (mm)", 2, `mm is not a unit of discharge`},
		{peakCards, "  430", " 4x30", 5, "columns 25-31"},
		{peakCards, "19580930", "19581330", 6, "no date"},
		{peakCards, "N0123", "Q0123", 3, "not a WATSTORE card"},
		{dailyJSON, `"value":88,`, `"value":88,,`, 5, "not valid JSON"},
		{dailyJSON, `"value":88,"unit_of_measure":"ft^3/s"`,
			`"value":88,"unit_of_measure":"gal/min"`, 5, "not a known unit"},
		{dailyJSON, `],"numberReturned":3,"links":[{"rel":"next","href":"page2"}]}`, "", 8, "ends in the middle"},
		{dailyJSON, "{", "// saved today\n{", 1, "line 1: not valid JSON: invalid"},
		{dailyWaterML1, ">88<", ">x<", 6, "not a number"},
		{dailyWaterML1, "</n:timeSeriesResponse>", "", 8, "ends in the middle"},
		{dailyPlain, "1234.5", "1,234.5", 2, "5 cells"},
		{dailyPlain, "88", `"88`, 3, "quotation mark"},
		{dailyPlain, "01234500,2021-01-14", ",2021-01-14", 3, "site id is empty"},
		{ghcnMonth, "  125", "  1x5", 1, "not a whole number"},
		{siteTable, "42.5", "425", 2, "not a position"},
	} {
		refused(t, strings.Replace(c.text, c.old, c.broken, 1), Hints{}, c.line, c.cause)
	}
	packed := gzipped(t, dailyRDB)
	if _, err := tryText(packed[:len(packed)-6], Hints{}); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("a cut-off gzip file gave %v", err)
	}
}

func TestOtherFilesAreNoRecords(t *testing.T) {
	for _, text := range []string{
		"# Records\n\nEach site has a date and a flow.\nThey cover 1950 to 2020.\n",
		"[series]\nyear = 10\nsite = \"a\"\n", `{"a": 1}`,
		"<html><body>Hello</body></html>", "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x00\x01",
		zipped(t, "README", "Some words."),
		"| site | date |\n|---|---|\n| where | when |\n",
	} {
		if _, err := tryText(text, Hints{}); !errors.Is(err, ErrNotRecord) {
			t.Errorf("%.40q gave %v", text, err)
		}
	}
	if _, err := tryText("\n", Hints{}); err == nil || errors.Is(err, ErrNotRecord) {
		t.Errorf("an empty file is a failed export, but gave %v", err)
	}
}

func TestReplies(t *testing.T) {
	c := new(collector)
	page, err := usgs.ReadPage(strings.NewReader(dailyJSON), c)
	must(t, err)
	same(t, "page", fmt.Sprint(page.Rows, " ", page.Next, " ", page.LastModified.Format(time.DateOnly)),
		"3 page2 2025-03-11")
	same(t, "days", c.days(""), wantDays)
	for _, reply := range []string{"No sites/data found using the selection criteria specified\n",
		"# nothing\n# here\n"} {
		if _, err := usgs.ReadRDB(strings.NewReader(reply), c); !errors.Is(err, usgs.ErrNoData) {
			t.Errorf("%q gave %v", reply, err)
		}
	}
	for _, reply := range []string{"", "<html>Down for maintenance</html>"} {
		if _, err := usgs.ReadRDB(strings.NewReader(reply), c); err == nil || errors.Is(err, usgs.ErrNoData) {
			t.Errorf("%q gave %v", reply, err)
		}
	}
}

type fullSink struct{ discard }

var errFull = errors.New("full")

func (fullSink) Daily(gauge.DailyBatch) error { return errFull }

func TestASinkErrorIsNotBlamedOnTheFile(t *testing.T) {
	_, err := Read(saved(t, "a", dailyRDB), Hints{}, fullSink{})
	same(t, "error", err, errFull)
}
