package config

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// asTOML makes configurations comparable: an empty list equals none.
func asTOML(t *testing.T, c Config) string {
	t.Helper()
	text, err := toml.Marshal(c)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func mustRead(t *testing.T, text []byte) Config {
	t.Helper()
	c, err := Read(bytes.NewReader(text), "freshet.toml")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestTheStarterShowsTheTrueDefaultsAndWorkingExamples(t *testing.T) {
	text, err := Starter{}.Text()
	if err != nil {
		t.Fatal(err)
	}
	shown := regexp.MustCompile(`(?m)^#(\w)`).ReplaceAll(text, []byte("$1"))
	if got, want := asTOML(t, mustRead(t, shown)), asTOML(t, Default()); got != want {
		t.Errorf("the starter's defaults give\n%s\nwant\n%s", got, want)
	}
	examples := mustRead(t, regexp.MustCompile(`(?m)^# (\[|\w+ = )`).ReplaceAll(text, []byte("$1")))
	if len(examples.Lists) != 1 || len(examples.Sites) != 1 || examples.Bulletin17.RegionalSkew == nil {
		t.Errorf("the examples were not all read:\n%s", asTOML(t, examples))
	}
}

func TestTheStarterKeepsLeadingZeros(t *testing.T) {
	text, err := Starter{Units: gauge.SI, Sites: []gauge.SiteID{"04208000",
		"04213000"}, States: []string{"06"}, HUCs: []string{"0411"}}.Text()
	if err != nil {
		t.Fatal(err)
	}
	if c := mustRead(t, text); c.Units != gauge.SI || c.USGS.Sites[1] != "04213000" || c.USGS.States[0] != "06" ||
		c.USGS.HUCs[0] != "0411" {
		t.Errorf("read back:\n%s", asTOML(t, c))
	}
}

func TestAFileAsWindowsSavesItMeansTheSame(t *testing.T) {
	const clean = "[report]\ntitle = \"Rivière\"\n[pds]\nevents_per_year = 2\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "UTF-16": wide,
		"Windows-1252": strings.Replace(clean, "è", "\xe8", 1),
	} {
		if c := mustRead(t, []byte(text)); c.Report.Title != "Rivière" || c.PDS.EventsPerYear != 2 {
			t.Errorf("%s: title %q, %v events", name, c.Report.Title, c.PDS.EventsPerYear)
		}
	}
}

func TestTheCaseOfAChoiceDoesNotMatterButThatOfANameDoes(t *testing.T) {
	const text = "units = 'SI'\n[analysis]\nmethods = ['B17C']\n[report]\npaper = 'A4'\ntitle = 'Big\u00a0River'\n" +
		"[forming]\nexclude = ['02GA010']\n[sites.02GA010]\nlow_outlier_test = 'MGBT'\n"
	clean := strings.NewReplacer("SI", "si", "B17C", "b17c", "A4", "a4", "MGBT", "mgbt").Replace(text)
	got := mustRead(t, []byte(strings.ReplaceAll(text, " = ", "\u00a0=\u00a0")))
	if asTOML(t, got) != asTOML(t, mustRead(t, []byte(clean))) || got.Report.Title != "Big\u00a0River" ||
		got.Forming.Exclude[0] != "02GA010" {
		t.Errorf("read as\n%s", asTOML(t, got))
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"\n[reprot]\ntitle = 'x'": `line 2: unknown key "reprot": the nearest is "report"`,
		"[sites.'0421']\n\nregional_scew = 1.0": `line 3: unknown key "sites.0421.regional_scew": ` +
			`the nearest is "regional_skew"`,
		"[[region]]\nname = 'a'\nsite = ['1']": `line 3: unknown key "region.site": the nearest is "sites"`,
		"[pds]\nunits = 'si'":                  "units belongs before the first section",
		"\nunits = 'metric'":                   `line 2: units must be "us" or "si"`,
		"[analysis]\nmethods = ['ams-gev-lmon']": `line 2: [analysis] methods: ` +
			`there is no method "ams-gev-lmon": the nearest is ams-gev-lmom`,
		"[analysis]\n\naeps = [100.0]": "line 3: [analysis] aeps: " +
			"100 is not an annual exceedance probability",
		"[usgs]\nsites = [4208000]":                   "line 2: [usgs] sites: \"4208000\" is not a USGS site number",
		"[usgs]\nsites = [04208000]":                  "line 2: ",
		"[schedule]\nreport = '0 25 * * *'":           "line 2: [schedule] report = ",
		"[analysis]\nconfidence = nan":                "line 2: [analysis] confidence",
		"[monitor]\nwebhook_url = 'ftp://h/a-secret'": "line 2: [monitor] webhook_url must be an http",
	} {
		_, err := Read(strings.NewReader(text), "freshet.toml")
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "freshet.toml: ") ||
			strings.Contains(err.Error(), "secret") {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "freshet.toml"),
		[]byte("[files]\npaths = ['inbox']"), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := Load(filepath.Join(dir, "freshet.toml"))
	got := []string{c.Database, c.Files.Paths[0], c.Report.Out, c.Report.Logo}
	if want := []string{filepath.Join(dir, "freshet.db"), filepath.Join(dir, "inbox"),
		filepath.Join(dir, "reports"), ""}; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("paths = %q, %v", got, err)
	}
}

func FuzzRead(f *testing.F) {
	starter, _ := Starter{}.Text()
	f.Add(regexp.MustCompile(`(?m)^#(\w)|^# (\[|\w+ = )`).ReplaceAll(starter, []byte("$1$2")))
	f.Add([]byte("analysis = {seed = 2, sed = 3}\n[sites.a]\nfloods = [{year = 1, x = 2}]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := Read(bytes.NewReader(text), "freshet.toml"); err != nil &&
			!strings.HasPrefix(err.Error(), "freshet.toml: ") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
