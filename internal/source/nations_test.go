package source

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// All these samples are invented.
const (
	geometPeaks = `{"type":"FeatureCollection","features":[
{"properties":{"STATION_NUMBER":"09ZZ001","IDENTIFIER":"ST. X.1999.discharge-debit.maximum-maximale",
 "DATE":"1999-11-13T23:00","DATA_TYPE_EN":"Discharge","PEAK_CODE_EN":"Maximum","PEAK":19.299999237060547}},
{"properties":{"STATION_NUMBER":"09ZZ001","IDENTIFIER":"ST. 1234. X.2000.discharge-debit.maximum-maximale",
 "DATE":null,"DATA_TYPE_EN":"Discharge","PEAK_CODE_EN":"Maximum","PEAK":7,"SYMBOL_EN":"Estimated"}},
{"properties":{"STATION_NUMBER":"09ZZ001","DATE":"2000-05-01","DATA_TYPE_EN":"Water Level",
 "PEAK_CODE_EN":"Maximum","PEAK":900}},
{"properties":{"STATION_NUMBER":"09ZZ001","DATE":"2000-01-01","DATA_TYPE_EN":"Discharge",
 "PEAK_CODE_EN":"Minimum","PEAK":1}}]}`
	waterOffice = "\ufeff ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n" +
		"09ZZ001,2023-01-01,discharge/débit,7.21,B\n09ZZ001,2023-01-01,water level/niveau d'eau,3.2,\n"
	hubeauDays = `{"count":4,"first":"https://x.invalid/hydrometrie/obs_elab?code_entite=Z9990010","data":[
{"code_site":"Z9990010","code_station":null,"date_obs_elab":"2020-01-01","resultat_obs_elab":155300.0,
 "code_statut":16,"grandeur_hydro_elab":"QmnJ"},
{"code_site":"Z9990010","code_station":"Z999001001","date_obs_elab":"2020-01-01","resultat_obs_elab":155300.0,
 "code_statut":16,"grandeur_hydro_elab":"QmnJ"},
{"code_site":"Z9990010","code_station":null,"date_obs_elab":"2020-01-01","resultat_obs_elab":160000,
 "code_statut":4,"code_qualification":12,"grandeur_hydro_elab":"QIXnJ"},
{"code_site":"Z9990010","code_station":null,"date_obs_elab":"2020-01-01","resultat_obs_elab":2100,
 "code_statut":4,"grandeur_hydro_elab":"HIXnJ"}]}`
	bureauTable = "#ts_id;1\n#station_no;999001\n#ts_name;DMQaQc.Merged.DailyMean.09HR\n#ts_unitsymbol;cumec\n" +
		"#Timestamp;Value;Quality Code\n2020-01-01T09:00:00.000+10:00;1.5;110\n" +
		"2020-01-02T09:00:00.000+10:00;0.000;210\n2020-01-03T09:00:00.000+10:00;80;210\n"
	bureauJSON = `[{"ts_id":"1","station_no":"999001","ts_name":"DMQaQc.Merged.DailyMax.24HR","rows":"2",
"columns":"Timestamp,Value,Quality Code",
"data":[["2020-01-01T00:00:00.000+10:00",2.5,10],["2020-01-02T00:00:00.000+10:00",null,-1]]}]`
	britishMaxima = "[STATION NUMBER]\n099001\n[END]\n[AM Rejected]\n1977,1977\n[END]\n[AM Values]\n" +
		"1978-10-01 08:45:00Z, 25.5, .970\n1979-10-01 09:00:00Z, 23, -9999.000\n" +
		"01 Oct 1981, 5, 1\n01 Oct 1982, 6, 1\n02 Feb 1983, 7, 1\n[End]\n"
	winfapFloods = "[STATION NUMBER]\n99001\n[END]\n[POT Details]\nRecord Period,01 Oct 2000,30 Sep 2004\n[End]\n" +
		"[POT Gaps]\n01 Jan 2002,30 Jun 2002\n01 Jun 2002,31 Aug 2002\n[End]\n" +
		"[POT Rejected]\n01 Jan 2003,10 Jan 2003\n[End]\n[POT Values]\n" +
		"05 Jan 2001, 30, 1\n05 Dec 2001, 31, 1\n05 Jan 2003, 32, 1\n05 Feb 2003, 33, 1\n[End]\n"
	winfapDescriptors = "[FILE FORMAT]\nTYPE,CD3\n[END]\n[STATION NUMBER]\n 99001\n[END]\n[CDS DETAILS]\nNAME,Made\n" +
		"LOCATION,Up\nNOMINAL AREA, 10.5\n[END]\n[DESCRIPTORS]\nIHDTM NGR,GB ,651410,313177\nDTM AREA, 11\n" +
		"RMED-1D, 28.4\nURBLOC1990,-9.999\n[END]\n[SUITABILITY]\nQMED,YES\nPOOLING,NO\n[END]\n"
	fehXML = `<FEHDescriptors><CatchmentDescriptors grid="Ireland" x="200000" y="250000"><area>5</area>
<saar>900</saar><urbloc2000>NaN</urbloc2000></CatchmentDescriptors><GaugingStation number="299001"/></FEHDescriptors>`
	nrfaJSON = `{"station":{"id":99001},"data-type":{"id":"gdf","units":"m3/s"},
"data-stream":["2022-01-01",1.5,"2022-01-02",null,"2022-01-03",[2,"E"]]}`
	nrfaTable = "file,timestamp,2025-01-01T00:00:00\nstation,id,99001\ndataType,id,gdf\ndataType,units,m3/s\n" +
		"2022-01-01,1.500\n2022-01-02,,M\n2022-01-03,2.000,E\n"
	grdcOld = "# GRDC-No.: 6999001\n# River: MADE\n# Station: UP\n# Latitude (dec. \xb0): 50.5\n" +
		"# Longitude (de. \xb0): 7.5\n# Catchment area (km\xb2): -999.0\n# Unit: m\xb3/s\n# DATA\n" +
		"YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n2000-01-01;--:--; 1.500; -999.000; -999\n" +
		"2000-01-02;--:--; 2.000; 2.500; 1\n2000-01-03;--:--; 900.000; -999.000; 99\n" +
		"2000-01-04;--:--; -999.000; -999.000; -999\n"
)

// told gives a line for each value, with ? for provisional and ! for approved.
func (c *collector) told() string {
	var lines []string
	value := func(v float64, missing bool) string {
		if missing {
			return "none"
		}
		return fmt.Sprint(v)
	}
	for _, batch := range c.daily {
		for _, v := range batch.Values {
			lines = append(lines, fmt.Sprintf("%s %s %s %s%s %s", batch.Record.Site, batch.Record.Basis, v.Day,
				value(v.Value, v.Missing), []string{"", "?", "!"}[v.Approval], v.Qualifiers))
		}
	}
	for _, batch := range c.peaks {
		for _, p := range batch.Peaks {
			lines = append(lines, fmt.Sprintf("%s year %d %s %s %s", batch.Record.Site, p.Calendar.YearOfDate(p.Date),
				p.Date, value(p.Value, p.Missing), p.Codes))
		}
	}
	return strings.ReplaceAll(strings.Join(lines, "\n")+"\n", " \n", "\n")
}

const nrfaDays = `uk:99001 daily_mean 2022-01-01 1.5!
uk:99001 daily_mean 2022-01-02 none!
uk:99001 daily_mean 2022-01-03 2! ESTIMATED
`

var nationalSamples = map[string]string{
	geometPeaks: "ca:09ZZ001 year 1999 1999-11-13 19.3\nca:09ZZ001 year 2000 2000 7 2\n",
	waterOffice: "ca:09ZZ001 daily_mean 2023-01-01 7.21! ICE\n",
	hubeauDays:  "fr:Z9990010 daily_mean 2020-01-01 155.3!\nfr:Z9990010 instantaneous 2020-01-01 160? DOUBTFUL\n",
	bureauTable: `au:999001 daily_mean 2019-12-31 1.5! ESTIMATED
au:999001 daily_mean 2020-01-01 none? DOUBTFUL
au:999001 daily_mean 2020-01-02 80? DOUBTFUL
`,
	bureauJSON: "au:999001 instantaneous 2020-01-01 2.5!\nau:999001 instantaneous 2020-01-02 none\n",
	britishMaxima: `uk:99001 year 1978 1978-09-30 25.5 REJECTED
uk:99001 year 1980 1979-10-01 23
uk:99001 year 1981 1981-09-30 5
uk:99001 year 1982 1982-09-30 6
uk:99001 year 1983 1983-02-02 7
`,
	winfapFloods: `uk:99001 year 2001 2001-01-05 30 POT
uk:99001 year 2002 2001-12-05 31 GAPS,POT,REJECTED
uk:99001 year 2003 2003-01-05 32 POT,REJECTED
uk:99001 year 2003 2003-02-05 33 POT
`,
	nrfaJSON: nrfaDays, nrfaTable: nrfaDays,
	grdcOld: `grdc:6999001 daily_mean 2000-01-01 1.5
grdc:6999001 daily_mean 2000-01-02 2.5
grdc:6999001 daily_mean 2000-01-03 none DOUBTFUL
grdc:6999001 daily_mean 2000-01-04 none
`,
}

func TestEachNationsConventionsAreKept(t *testing.T) {
	for text, want := range nationalSamples {
		same(t, text, collect(t, text, Hints{}).told(), want)
	}
	// 1,461 days, less 243 in two gaps that overlap and 10 that are rejected.
	same(t, "rate", collect(t, winfapFloods, Hints{}).Notes[0],
		"3 peaks over the threshold in 3.3 years, without gaps and rejected periods, are 0.91 a year")
	refused(t, strings.TrimSuffix(britishMaxima, "[End]\n"), Hints{}, 12, "broken download")
	refused(t, strings.Replace(nrfaJSON, "m3/s", "mm", 1), Hints{}, 2, `the unit is "mm"`)
	refused(t, strings.Replace(bureauTable, "cumec", "ML/day", 1), Hints{}, 6, `the unit "ML/day"`)
	for _, text := range []string{
		strings.Replace(nrfaJSON, "gdf", "ndf", 1), "# Data Set Content: MEAN MONTHLY DISCHARGE\n" + grdcOld,
	} {
		if _, err := tryText(text, Hints{}); !errors.Is(err, ErrNotRecord) {
			t.Errorf("got %v, reading %s", err, text)
		}
	}
}

func TestAGaugeKeepsTheBareNumberThatItsUserKnowsItBy(t *testing.T) {
	same(t, "named", collect(t, britishMaxima, Hints{Site: "99001"}).peaks[0].Record.Site, "99001")
	known := Hints{KnownSites: map[gauge.SiteID]gauge.Area{"09ZZ001": {}, "99001": {}}}
	same(t, "Canadian", collect(t, waterOffice, known).daily[0].Record.Site, "09ZZ001")
	same(t, "the Survey's table", collect(t, "ID,PARAM,Date,Value,SYM\n09ZZ001,1,2000/01/01,1,\n",
		Hints{KnownSites: map[gauge.SiteID]gauge.Area{"ca:09ZZ001": {}}}).daily[0].Record.Site, "ca:09ZZ001")
	same(t, "a number that any nation may have", collect(t, britishMaxima, known).peaks[0].Record.Site, "uk:99001")
}

// The British reference is the worked example of the Ordnance Survey's guide to coordinate systems, and
// the Irish one is its grid's origin. Either datum lies within 150 m of WGS 84.
func TestDescriptorsComeWithPositionsInDegrees(t *testing.T) {
	for text, want := range map[string]struct {
		says string
		near gauge.Position
	}{
		winfapDescriptors: {
			"uk:99001 Made at Up 10.5 [{dtm_area 11} {feh_pooling 0} {feh_qmed 1} {rmed_1d 28.4}]",
			gauge.Position{Latitude: 52.65757, Longitude: 1.71792},
		},
		fehXML: {"uk:299001  5 [{dtm_area 5} {saar 900}]", gauge.Position{Latitude: 53.5, Longitude: -8}},
	} {
		site := collect(t, text, Hints{}).sites[0]
		same(t, "site",
			fmt.Sprintf("%s %s %v %v", site.ID, site.Name, site.DrainageArea.Value, site.Descriptors), want.says)
		sharedtest.Near(t, "kilometres off", site.Position.KilometresTo(want.near), 0, 0.15)
	}
}

func TestGridReferencesAgreeWithTheArchivesOwnDegrees(t *testing.T) {
	type station struct{ Easting, Northing, Latitude, Longitude float64 }
	for _, s := range sharedtest.JSON[struct{ Data []station }](t,
		"data", "nations", "uk", "nrfa_station_info_two.json").Data {
		text := strings.Replace(winfapDescriptors, "651410,313177", fmt.Sprint(s.Easting, ",", s.Northing), 1)
		sharedtest.Near(t, "kilometres off", collect(t, text, Hints{}).sites[0].Position.KilometresTo(
			gauge.Position{Latitude: s.Latitude, Longitude: s.Longitude}), 0, 0.02)
	}
}

func TestCaravansMillimetresBecomeDischargeByItsOwnArea(t *testing.T) {
	root := t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(root, name)
		must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)))
		return path
	}
	series := write("timeseries/csv/made/made_1.csv",
		"date,total_precipitation_sum,streamflow\n2000-01-01,9,\n2000-01-02,9,1.5\n")
	if _, err := Read(series, Hints{}, discard{}); err == nil || !strings.Contains(err.Error(), "area of made_1") {
		t.Errorf("without an area: %v", err)
	}
	known := Hints{KnownSites: map[gauge.SiteID]gauge.Area{"made_1": {Value: 86.4, Unit: gauge.SquareKilometres}}}
	same(t, "by a known area", collectFile(t, series, known).told(), "made_1 daily_mean 2000-01-02 1.5\n")
	gauges := write("attributes/made/attributes_other_made.csv",
		"gauge_id,area,country,gauge_lat,gauge_lon\nmade_0,1,X,1,1\nmade_1,172.8,X,2,2\n")
	same(t, "by its own", collectFile(t, series, known).told(), "made_1 daily_mean 2000-01-02 3\n")
	same(t, "area", collectFile(t, gauges, Hints{}).sites[1].DrainageArea.In(gauge.SI), 172.8)
	same(t, "units", UnitsOf(series), gauge.SI)
}

func TestRecordedRepliesGiveTheirPublishedValues(t *testing.T) {
	for name, want := range map[string]string{
		"canada/geomet_daily_mean_02GA010.json":           "ca:02GA010 daily_mean 2020-01-02 19.3!",
		"canada/hydat_small.sqlite3":                      "ca:05AA008 year 1999 1999-11-13 ",
		"france/obs_elab_QmnJ_K447001001_first_page.json": "fr:K447001001 daily_mean 1900-01-01 155!",
		"france/obs_elab_QIXnJ_1011000101.json":           "fr:1011000101 instantaneous 2025-01-01 0.844?",
		"australia/values_daily_mean_0900_410730.json":    "au:410730 daily_mean 2019-12-31 0.014!",
		"uk/nrfa_gdf_1001.json":                           "uk:1001 daily_mean 2022-01-04 7.232!",
		"uk/Multi_reject-054906.am":                       "uk:54906 year 1986 1986-08-26 21.633 REJECTED",
	} {
		var hints Hints
		if strings.HasPrefix(name, "australia") {
			hints.Site = "au:410730"
		}
		if got := collectFile(t, sharedtest.Path(t, "data", "nations", name),
			hints).told(); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%.500s", name, want, got)
		}
	}
}

func FuzzNations(f *testing.F) {
	fuzzText(f, append(slices.Sorted(maps.Keys(nationalSamples)), winfapDescriptors, fehXML,
		`[["station_no","station_latitude"],["999001","-35"]]`,
		`{"data":[{"id":99001,"catchment-area":5,"farl":1}]}`)...)
}
