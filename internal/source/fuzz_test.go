package source

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
)

var fuzzHints = Hints{Site: "s", Unit: gauge.CubicFeetPerSecond}

// checkSound checks what must hold of anything that a reader accepts.
func checkSound(t *testing.T, c *collector) {
	c.checkAccount(t)
	finite := func(value float64) {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			t.Errorf("a value is %v", value)
		}
	}
	usable := func(record gauge.Record, unit gauge.Unit) {
		if record.Site == "" || !utf8.ValidString(string(record.Site)) || !intake.Measures(unit, record.Variable) {
			t.Errorf("values of %q in %q", record, unit)
		}
	}
	for _, batch := range c.daily {
		usable(batch.Record, batch.Unit)
		for _, day := range batch.Values {
			finite(day.Value)
			must(t, day.Day.Date().Validate())
		}
	}
	for _, batch := range c.peaks {
		usable(batch.Record, batch.Unit)
		for _, peak := range batch.Peaks {
			finite(peak.Value)
			if !peak.Date.IsUndated() {
				must(t, peak.Date.Validate())
			}
		}
	}
	for _, site := range c.sites {
		if site.ID == "" || !utf8.ValidString(site.Name) {
			t.Errorf("site %+v", site)
		}
	}
}

// fuzzText checks that a text is read soundly, or refused at a line, or found to be no record.
func fuzzText(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(checkText)
}

func checkText(t *testing.T, text string) {
	c, err := tryText(text, fuzzHints)
	if _, placed := errors.AsType[*gauge.LineError](err); err == nil {
		checkSound(t, c)
	} else if !placed && c.Format != "" && c.Format != "PeakFQ specification" {
		t.Errorf("the fault %q has no line", err)
	}
}

func TestDamagedFilesAreReadSoundlyOrRefused(t *testing.T) {
	samples := []string{
		dailyRDB, readingsRDB(), peakRDB, siteRDB, peakCards, dailyJSON,
		peakJSON, locationJSON, dailyAPITable, dailyWaterMLJSON,
		dailyWaterML1, dailyWaterML2, wscTable, ghcnMonth, ghcnTable,
		camelsFlow, camelsForcing, dailyPlain, wideTable, siteTable, winfapMaxima,
	}
	scraps := []string{"", "", "\n", "\"", ",", ";", "\t", " ", "#", "0",
		"-", ".", ":", "e308", "\xff", "é", "null", "date", "NA", "9999", "(", "[]"}
	proptest.Check(t, func(rt *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 0))
		for _, text := range samples {
			for range 1 + random.IntN(3) {
				from := random.IntN(len(text) + 1)
				text = text[:from] + scraps[random.IntN(len(scraps))] +
					text[min(from+random.IntN(1<<random.IntN(9)), len(text)):]
			}
			if checkText(t, text); t.Failed() {
				rt.Fatalf("reading %q", text)
			}
		}
	})
}

func FuzzRDB(f *testing.F)         { fuzzText(f, dailyRDB, dailyRDB+readingsRDB(), peakRDB, siteRDB) }
func FuzzWATSTORE(f *testing.F)    { fuzzText(f, peakCards) }
func FuzzAPIJSON(f *testing.F)     { fuzzText(f, dailyJSON, peakJSON, locationJSON) }
func FuzzAPITable(f *testing.F)    { fuzzText(f, dailyAPITable) }
func FuzzWaterMLJSON(f *testing.F) { fuzzText(f, dailyWaterMLJSON) }
func FuzzWaterMLXML(f *testing.F)  { fuzzText(f, dailyWaterML1, dailyWaterML2) }
func FuzzWSC(f *testing.F)         { fuzzText(f, wscTable) }
func FuzzGHCN(f *testing.F)        { fuzzText(f, ghcnMonth, ghcnTable, `DATE,PRCP,"`) }
func FuzzCAMELS(f *testing.F)      { fuzzText(f, camelsFlow, camelsForcing) }

func FuzzWINFAP(f *testing.F) { fuzzText(f, winfapMaxima) }

func FuzzLayouts(f *testing.F) {
	record := syntheticDays(gauge.NewDay(1999, 12, 25), 75, 1)
	for _, layout := range slices.Concat(dailyLayouts, peakLayouts) {
		f.Add(spelling{languages[1], ";", ",", "2/1/06", "\n"}.text(layout.write(languages[1], "2/1/06", record)))
	}
	f.Fuzz(checkText)
}

func FuzzPlainTable(f *testing.F) {
	fuzzText(f, dailyPlain, wideTable, siteTable, "1950 840\n1951 12,5\n",
		"Title\n\nYear,Month,Day,Rain\n,,,mm\n2000,Jan,1,5\n2000,1,2,0\nTotal,,,5\n",
		"time\tQ\n2020-01-01 00:00\t1\n2020-01-01T06:00Z\t\"1,200.5\"\n")
}

const locationJSON = `{"type":"Feature","id":"USGS-01234500","geometry":{"coordinates":[-83.5,42.5]},
"properties":{"monitoring_location_name":"\"OLD\" MILL CREEK","state_code":"06",
"county_code":"019","hydrologic_unit_code":"04020101","drainage_area":200}}`

func FuzzStandaloneTable(f *testing.F) {
	for _, seed := range []string{intervalTable, momentTable, "flow\n1,234\n12\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, hints := textio.FromBytes("sample", []byte(text), textio.Style{}), Hints{Standalone: true}
		_, _ = read(file, hints, discard{}, func(table *tabular.Plain, out *intake.Output) (format string, err error) {
			switch {
			case table.IsIntervals():
				_, intervals, err := table.ReadIntervals()
				for _, year := range intervals {
					if ordered := 0 <= year.FlowLower && year.FlowLower <= year.FlowUpper; err == nil && !ordered {
						t.Errorf("accepted %+v", year)
					}
				}
			case table.IsMoments():
				_, err = table.ReadMoments()
			default:
				_, err = readPlain(table, out)
			}
			return "", err
		})
	})
}

func FuzzArchive(f *testing.F) {
	f.Add(gzipped(f, dailyRDB))
	f.Add(zipped(f, "a.txt", peakRDB, "b.gz", gzipped(f, dailyPlain), "README", "Words."))
	f.Fuzz(func(t *testing.T, packed string) {
		if c, err := tryText(packed, fuzzHints); err == nil {
			checkSound(t, c)
		}
	})
}

// FuzzWorkbook varies the parts and packs them itself, as a changed byte of a
// zip file would only ever fail its checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>flow</t></is></c></row>
<row r="3"><c r="A3" s="1"><v>44209</v></c><c r="B3"><f>1</f><v>12.5</v></c></row></sheetData></worksheet>`,
		`<sst><si><r><t>da</t></r><r><t>te</t></r></si></sst>`,
		`<styleSheet><numFmt numFmtId="164" formatCode="d/m/yy"/><cellXfs><xf `+
			`numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`)
	f.Fuzz(func(t *testing.T, sheet, texts, styles string) {
		c, err := tryText(zipped(t, "xl/workbook.xml", `<workbook><sheet name="a" id="r"/></workbook>`,
			"xl/_rels/workbook.xml.rels", `<Relationship Id="r" Type="/worksheet" Target="a.xml"/>`,
			"xl/a.xml", sheet, "xl/sharedStrings.xml", texts, "xl/styles.xml", styles), fuzzHints)
		if err == nil {
			checkSound(t, c)
		}
	})
}
