package peakfq

import (
	"bytes"
	"encoding/json"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

const twoStations = `I ASCI C:\Peak flows\river.txt
O File river.prt
' The options above the first station hold for all.
WeightOpt INV
Station 01234500
     Analyze EMA
     PCPT_Thresh 1900 2010 0 1E+20 Default
     PCPT_Thresh 1890 1929 18000 1D+20 Miller's diary
     PCPT_Thresh 1960 1962 1E+20 1E+20
     Interval 1897 20000 30000
     Interval 1950 0 Inf
     Peak 1919 21000 H 'newspaper
     Peak 1970 -8888
     Peak 1971 40 L
     BegYear 1900
     HistPeriod 111
     SkewOpt Weighted
     GenSkew -0.5
     SkewSE 0.5
     LOType FIXED
     LoThresh 300
     Urb/Reg Yes
station USGS-01234600
	analyze B17B
	BegYear 1950
	EndYear 0
	HistPeriod 82.0
	HiThresh 70000
	GageBase 12
	LOType MGBT
	LoThresh 5
`

func asJSON(t *testing.T, text []byte) string {
	t.Helper()
	stations, err := Read(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	encoded, err := json.Marshal(stations)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(encoded), `"`, "")
}

func TestReadsEveryKeyword(t *testing.T) {
	want := `[{Site:01234500,Knowledge:{skew:weighted,regional_skew:-0.5,regional_skew_mse:0.25,weighting:inv,` +
		`low_outlier_test:fixed,low_outlier_threshold:300,first_year:1890,last_year:2010,keep_regulated:true,` +
		`thresholds:[{from:1900,to:2010,lower:0,comment:Default},{from:1890,to:1929,` +
		`lower:18000,comment:Miller's diary},{from:1960,to:1962,lower:0,missing:true}],` +
		`floods:[{year:1897,lower:20000,upper:30000},{year:1950},{year:1919,flow:21000,` +
		`codes:7,comment:newspaper},{year:1970},{year:1971,flow:40,codes:4}]},Notes:null},` +
		`{Site:01234600,Knowledge:{weighting:inv,low_outlier_test:mgbt,` +
		`high_outlier_threshold:70000,historic_period:82,gauge_base:12,first_year:1950},` +
		`Notes:[station 01234600: LoThresh is not used, as LOType is not FIXED]}]`
	if got := asJSON(t, []byte(twoStations)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestPeakFQsOwnReadingOfItsLines(t *testing.T) {
	for lines, want := range map[string]string{
		"Peak 1960 25000 1936 rating extended":      "floods:[{year:1960,flow:25000,comment:1936 rating extended}]",
		"Peak 1960 25000 1936":                      "floods:[{year:1960,flow:25000,comment:1936}]",
		"Interval 1960 5 9\nPeak 1960 25000":        "floods:[{year:1960,flow:25000},{year:1960,lower:5,upper:9}]",
		"Peak 1960 25000\nInterval 1960 5 9":        "floods:[{year:1960,flow:25000},{year:1960,lower:5,upper:9}]",
		"'NO Historic Period in use":                "keep_historic:false",
		"'NO Historic Period in use\nHistPeriod 80": "historic_period:80",
		"LOType FIXE\nLoThresh 30":                  "low_outlier_test:fixed,low_outlier_threshold:30",
	} {
		if got := asJSON(t, []byte("Station a\n"+lines)); got != "[{Site:a,Knowledge:{"+want+"},Notes:null}]" {
			t.Errorf("%q gave %s", lines, got)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wide := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(twoStations)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := asJSON(t, []byte(twoStations))
	for name, text := range map[string]string{
		"CRLF with a mark":   "\uFEFF" + strings.ReplaceAll(twoStations, "\n", "\r\n"),
		"CR":                 strings.ReplaceAll(twoStations, "\n", "\r"),
		"no last line end":   strings.TrimSpace(twoStations),
		"DOS end of file":    twoStations + "\x1a",
		"UTF-16":             string(wide),
		"without input line": twoStations[strings.Index(twoStations, "O File"):],
	} {
		if got := asJSON(t, []byte(text)); got != want {
			t.Errorf("%s: %s", name, got)
		}
		if name != "UTF-16" && !IsSpecification([]byte(text)) {
			t.Errorf("%s is not recognised", name)
		}
	}
	for _, other := range []string{"", "Station 1\n1950 300\n", "station,year,peak\n",
		"Station - 0665 CREEK\n  BegYear 1929\n", "I think so\n"} {
		if IsSpecification([]byte(other)) {
			t.Errorf("%q is taken for a specification", other)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"I ASCI a.txt\n":           "line 1: the PeakFQ specification names no Station",
		"Peak 1950 3\n":            "line 1: peak comes before any Station line",
		"Station\n":                "line 1: the Station line has no id",
		"Station 1\nGenSkw 0.1\n":  `line 2: "genskw" is not a PeakFQ keyword`,
		"Station 1\nGenSkew 0,1\n": `line 2: genskew: "0,1" is not a number`,
		"Station 1\nGenSkew NaN\n": `line 2: genskew: "NaN" is not a number`,
		"Station 1\nGenSkew 30\n":  "line 2: regional_skew",
		"Station 1\nSkewOpt Best\n": `line 2: skewopt: ` +
			`"Best" is not one of generalized, regional, station, weighted`,
		"Station 1\nPCPT_Thresh 1950 1960 0\n":    "line 2: pcpt_thresh: a value is missing",
		"Station 1\nPCPT_Thresh 1960 1950 0 9\n":  "line 2: pcpt_thresh: the first year, 1960, is after the last, 1950",
		"Station 1\nPCPT_Thresh 1 99999 0 9\n":    "line 2: pcpt_thresh: years must lie between",
		"Station 1\n\nInterval 1950 9 3\n":        "line 3: interval: flows must be zero or more",
		"Station 1\nStation 2\nStation 1\n":       "line 3: station 1 is already specified at line 1",
		"Station 1\nBegYear 1990\nEndYear 1980\n": "line 1: station 1: first_year",

		"Station 1\n" + strings.Repeat("Peak 1950 3\n", maxStatements+1): "line 5002: a station may have at most",
	} {
		_, err := Read(strings.NewReader(text))
		if _, atLine := errors.AsType[*gauge.LineError](err); !atLine || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.60q: %v, want %s", text, err, want)
		}
	}
}

func TestReadsRealFiles(t *testing.T) {
	paths, err := filepath.Glob(sharedtest.Path(t, "data", "*", "peakfq-spec", "*.psf"))
	if err != nil || len(paths) != 206 {
		t.Fatalf("%d files, %v", len(paths), err)
	}
	thresholds, floods := 0, 0
	for _, path := range paths {
		text := sharedtest.Read(t, "data", filepath.Base(filepath.Dir(filepath.Dir(path))),
			"peakfq-spec", filepath.Base(path))
		stations, err := Read(bytes.NewReader(text))
		if err != nil || len(stations) != 1 || !IsSpecification(text) ||
			!strings.Contains(path, string(stations[0].Site)) {
			t.Fatalf("%s: %v, %v", path, stations, err)
		}
		thresholds, floods = thresholds+len(stations[0].Knowledge.Thresholds), floods+len(stations[0].Knowledge.Floods)
	}
	if thresholds != 344 || floods != 57 { // as grep counts them
		t.Errorf("%d thresholds and %d floods, want 344 and 57", thresholds, floods)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(twoStations))
	f.Add([]byte("Station 1\nPeak -1900 1e19 7,8\nPCPT_Thresh -500 1900 5 5\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		IsSpecification(text)
		stations, err := Read(bytes.NewReader(text))
		if err != nil {
			return
		}
		if _, err := json.Marshal(stations); err != nil {
			t.Fatalf("what was read cannot be stored: %v", err)
		}
		for _, station := range stations {
			record, err := bulletin17.NewRecord(nil, station.Knowledge)
			if err != nil {
				t.Fatalf("what was read cannot be used: %v", err)
			}
			// Either may refuse, but neither may panic.
			_, _ = bulletin17.Fit17B(record,
				bulletin17.Options{Choices: station.Knowledge.Choices, AEPs: []gauge.AEP{0.01}})
			_, _ = bulletin17.Fit17C(record,
				bulletin17.Options{Choices: station.Knowledge.Choices, AEPs: []gauge.AEP{0.01}})
		}
	})
}
