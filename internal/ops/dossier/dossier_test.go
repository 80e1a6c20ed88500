package dossier_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/dossier"
	"github.com/freshet-hydro/freshet/internal/report"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

var now = time.Date(2026, 1, 15, 0, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func write(tb testing.TB, dir, name string, content []byte) {
	tb.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
		tb.Fatal(err)
	}
}

func load(tb testing.TB, text string) (*dossier.Study, error) {
	dir := tb.TempDir()
	write(tb, dir, dossier.SettingsFile, []byte(text))
	return config.LoadStudy(dir)
}

func compute(tb testing.TB, text string, peaks ...study.Peaks) (*study.Result, error) {
	s, err := load(tb, text)
	if err != nil {
		return nil, err
	}
	return s.Compute(study.Data{Peaks: peaks})
}

// synthetic has 40 years from 1971, scaled by a factor.
func synthetic(factor float64) study.Peaks {
	random, peaks := sim.Stream(3, "study"), study.Peaks{Unit: gauge.CubicFeetPerSecond}
	for year := 1971; year <= 2010; year++ {
		flow := factor * dist.LogNormal{LogMean: 7, LogSD: 0.5}.Quantile(random.Float64())
		peaks.Rows = append(peaks.Rows, study.Peak{Peak: gauge.Peak{Date: gauge.PartialDate{Year: year}, Value: flow}})
	}
	return peaks
}

// head has five lines.
const head = "[gauge]\nsite = 'a'\narea = 100\n[analysis]\nunits = 'us'\n"

func design(floods []study.Flood) float64 { return study.FloodAt(floods, 0.01).Value }

// Each case goes from its table of intervals through a new study.toml, and out again to PeakFQ's files.
func TestStudiesOfTheBulletinsExamplesAgreeWithPeakFQ(t *testing.T) {
	for _, name := range []string{
		"moose-river", "orestimba-creek", "back-creek", "arkansas-river", "bear-creek", "santa-cruz-river",
		"american-river", "big-sandy-river",
	} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join("reference", "bulletin17", "17c-"+name)
			want := sharedtest.JSON[struct {
				Historic  []gauge.WaterYear `json:"historic_years"`
				Skew      *float64          `json:"regional_skew"`
				MSE       *float64          `json:"regional_skew_mse"`
				Quantiles []struct {
					AEP         gauge.AEP
					Flow, Upper float64
					Variance    float64 `json:"variance_log10"`
				}
			}](t, dir, "expected.json")
			var table strings.Builder
			table.WriteString("water_year,flow_lower,flow_upper,threshold_lower,threshold_upper,historic\n")
			for _, row := range strings.Fields(string(sharedtest.Read(t, dir, "intervals.csv")))[1:] {
				historic := 0
				for _, year := range want.Historic {
					if strings.HasPrefix(row, fmt.Sprint(year, ",")) {
						historic = 1
					}
				}
				fmt.Fprintf(&table, "%s,%d\n", row, historic)
			}
			folder := t.TempDir()
			write(t, folder, "intervals.csv", []byte(table.String()))
			file := must(study.ReadFile(filepath.Join(folder, "intervals.csv"),
				source.Hints{Unit: gauge.CubicFeetPerSecond}, gauge.October, now))
			file.Known.RegionalSkew, file.Known.RegionalSkewMSE = want.Skew, want.MSE
			text := must(study.Starter{
				Site: gauge.Site{ID: "a"}, Peaks: file.Peaks, Units: gauge.US, Calendar: gauge.October,
				Stated: method.Statements{Knowledge: file.Known}, Origin: "the bulletin",
			}.Text())
			got := must(compute(t, string(text), file.Peaks))
			if got.Findings.Has(finding.PeakFQDiffers) {
				t.Error(got.Findings.Messages(finding.Caution))
			}
			compared := 0
			for _, q := range want.Quantiles {
				for i, f := range got.Floods {
					if f.AEP == q.AEP {
						compared++
						sharedtest.Close(t, "flood", f.Value, q.Flow, 0.001)
						sharedtest.Close(t, "upper limit", *f.Upper, q.Upper, 0.005)
						sharedtest.Close(t, "variance", got.Adopted.Variances[i].Log10, q.Variance, 0.005)
					}
				}
			}
			if compared < 6 {
				t.Errorf("only %d floods were compared", compared)
			}
		})
	}
}

func TestAStudyGivesTheFloodsOfTheNightlyRunInEitherSystemOfUnits(t *testing.T) {
	n := analysistest.New(t, 4)
	n.Settings.Estimates.Methods = []method.Name{"b17c", "b17b", "ams-gev-lmom", "ams-gum-bayes", method.NetworkModel}
	n.Settings.AtSite = method.DefaultOptions().AtSite
	n.Analyse(analysis.Request{})
	id := n.Gauges[0].ID
	peaks := must(study.PeaksOf(t.Context(), n.Store.Reader, id, gauge.October, n.Clock()))
	for _, units := range []gauge.System{gauge.US, gauge.SI} {
		var text strings.Builder
		fmt.Fprintf(&text, "gauge.site = %q\nanalysis.units = %q\n", id, units)
		for _, name := range n.Settings.Estimates.Methods {
			fmt.Fprintf(&text, "[[scenario]]\nname = %q\nmethod = %[1]q\n", name)
		}
		result := must(compute(t, text.String(), peaks))
		for _, o := range result.Scenarios {
			var value, upper float64
			must(fmt.Sscanf(n.Rows(`SELECT value, upper FROM quantiles
				WHERE site_id = ? AND basis = 'instantaneous' AND method = ? AND aep = 0.01`, id, o.Method)[0],
				"%g|%g", &value, &upper))
			factor, got := must(result.Unit.FactorTo(peaks.Unit)), study.FloodAt(o.Floods, 0.01)
			sharedtest.Close(t, fmt.Sprint(units, " ", o.Name), factor*got.Value, value, 1e-4)
			sharedtest.Close(t, fmt.Sprint(units, " upper ", o.Name), factor**got.Upper, upper, 1e-4)
		}
	}
}

func TestTheCausesOfADifferenceMultiplyToTheWholeOfIt(t *testing.T) {
	result := must(compute(t, head+`[[scenario]]
name = "All at once"
method = "b17b"
first_year = 1975
floods = [{ year = 1980, flow = 9000, comment = "Revised" }]
low_outlier_threshold = 600
regional_skew = 0.5
skew_source = "Synthetic"
`, synthetic(1)))
	product, choices := 1.0, ""
	for _, cause := range result.Scenarios[1].Causes {
		product, choices = product*(1+cause.Change), choices+cause.Choice+";"
	}
	sharedtest.Close(t, "product", product, design(result.Scenarios[1].Floods)/design(result.Floods), 1e-9)
	if choices != "method;period;peaks;low outliers;skew;" {
		t.Errorf("the causes are %s", choices)
	}
}

func TestAFloodThatLeftOnlyAStageIsSuggestedAndCautioned(t *testing.T) {
	peaks := synthetic(1)
	peaks.Rows[0].Value, peaks.Rows[0].GageHeight = 9000, new(12.0)
	peaks.Rows = append([]study.Peak{{Peak: gauge.Peak{
		Date: gauge.PartialDate{Year: 1913}, Missing: true, Codes: "7", GageHeight: new(14.5),
	}}}, peaks.Rows...)
	peaks, _, _ = study.ParsePeaks(peaks.Text())
	text := string(must(study.Starter{
		Site: gauge.Site{ID: "a"}, Peaks: peaks, Units: gauge.US, Calendar: gauge.October,
	}.Text()))
	const suggested = "{ year = 1913, lower = 9000, historic = true"
	taken := strings.Replace(text, "# "+suggested, suggested, 1)
	if !must(compute(t, text, peaks)).Findings.Has(finding.StageUnused) ||
		must(compute(t, taken, peaks)).Findings.Has(finding.StageUnused) {
		t.Errorf("the stage of 1913 is passed over in\n%s", text)
	}
}

func TestAPlaceBetweenTwoGauges(t *testing.T) {
	alone := must(compute(t, head, synthetic(1)))
	between := must(compute(t, head+"[place]\nname = 'b'\narea = 144\nsecond_gauge = { site = 'c', area = 400 }\n",
		synthetic(1), synthetic(2)))
	sharedtest.Close(t, "flood", design(between.Floods), 1.2*design(alone.Floods), 1e-6)
	if err := dossier.Write(t.TempDir(), between, report.DefaultSettings()); err != nil {
		t.Error(err)
	}
}

func TestAMistakeNamesItsLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"adopted = 'bsae'":                                       `6.*the nearest is "base"`,
		"confidence = [0.9, 90]":                                 `6.*from 0.5 to 0.99`,
		"design_aep = 0.03":                                      `6.*one of aeps`,
		"[base]\nregional_skwe = 1":                              `7.*regional_skew`,
		"[base]\nregional_skew = 0.1":                            `7.*needs a skew_source`,
		"[base]\nmethod = 'regional-ams-gev'":                    `7.*more than one gauge`,
		"[base]\nmethod = 'network-ams-bayes'":                   `7.*has been analysed`,
		"[base]\nmethod = 'b17c-weighted'":                       `7.*no regression estimate`,
		"[base]\nregression.file = 'none.toml'":                  `7.*none.toml`,
		"[base]\nfloods = [\n{ year = 1980 },\n]":                `8.*needs its reason`,
		"[base]\nthresholds = [\n{ from = 1950, to = 1940 },\n]": `8.*is after the last`,
		"[base]\n\npriors.shape = { mean = 1 }":                  `8.*an sd above zero`,
		"[[scenario]]\nname = 'x'\n[[scenario]]\nname = 'x'":     `9.*is taken`,
		"[place]\nname = 'x'\narea = 90\nexponent = 8":           `9.*at most 1.5`,
		"[place]\nname = 'x'\narea = 'large'":                    `8.*number`,
	} {
		_, err := compute(t, head+text, synthetic(1))
		if err == nil || !regexp.MustCompile(`study\.toml\D{1,8}`+want).MatchString(err.Error()) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestVerifyFailsOnAnyTampering(t *testing.T) {
	s, peaks := must(load(t, head)), study.Data{Peaks: []study.Peaks{synthetic(1)}}
	original := must(dossier.FrozenPath(t.TempDir(), "a"))
	seal := must(s.Freeze(original, peaks, must(s.Compute(peaks)), report.DefaultSettings(), now))
	if v := must(dossier.Verify(original, config.LoadFrozenStudy)); v.Seal != seal || !v.ReportRemade {
		t.Fatalf("got %+v", v)
	}
	// alter takes a file's name, a text and its replacement, any number of times.
	alter := func(resum bool, edits ...string) (dossier.Verdict, error) {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(original)); err != nil {
			t.Fatal(err)
		}
		for ; len(edits) > 0; edits = edits[3:] {
			before, _ := os.ReadFile(filepath.Join(dir, edits[0]))
			after := bytes.Replace(before, []byte(edits[1]), []byte(edits[2]), 1)
			if write(t, dir, edits[0], after); resum {
				write(t, dir, "SHA256SUMS", bytes.Replace(must(os.ReadFile(filepath.Join(dir, "SHA256SUMS"))),
					fmt.Appendf(nil, "%x", sha256.Sum256(before)), fmt.Appendf(nil, "%x", sha256.Sum256(after)), 1))
			}
		}
		return dossier.Verify(dir, config.LoadFrozenStudy)
	}
	for _, entry := range must(os.ReadDir(original)) {
		if _, err := alter(false, entry.Name(), "", "0"); err == nil {
			t.Errorf("a change to %s passes", entry.Name())
		}
	}
	if _, err := alter(false, "added.txt", "", "0"); err == nil {
		t.Error("an added file passes")
	}
	for _, edit := range [][]string{
		{"peaks.csv", "1980,", "1980,1"}, {"study.toml", "100", "200"}, {"results.json", `"value": `, `"value": 1`},
		{"study.html", "Seal", "Void"},
	} {
		if _, err := alter(true, edit...); err == nil {
			t.Errorf("a change to %s and to its checksum passes", edit[0])
		}
	}
	v, err := alter(true, "edition.json", `"version": "`, `"version": "old`, "results.json", `"value": `, `"value": 1`)
	if err != nil || len(v.Differences) != 1 || v.Differences[0].AEP != 0.5 || v.Seal == seal {
		t.Errorf("the floods of another release give %+v, %v", v, err)
	}
}

func FuzzPeaks(f *testing.F) {
	f.Add(synthetic(1).Text())
	f.Fuzz(func(t *testing.T, text []byte) {
		if peaks, _, err := study.ParsePeaks(text); err == nil {
			if again, _, err := study.ParsePeaks(peaks.Text()); err != nil || len(again.Rows) != len(peaks.Rows) {
				t.Errorf("the peaks do not read back: %v", err)
			}
		}
	})
}
