package source

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func only(tb testing.TB, parts ...string) string {
	tb.Helper()
	paths, err := filepath.Glob(sharedtest.Path(tb, parts...))
	if err != nil || len(paths) != 1 {
		tb.Fatalf("%v matches %v, %v", parts, paths, err)
	}
	return paths[0]
}

func checkRow(t *testing.T, want sharedtest.Row, got map[string]any) {
	t.Helper()
	for column, value := range got {
		if fmt.Sprint(value) != want.Text(column) {
			t.Errorf("%s: %s = %v, want %s", want.Text("site_no"), column, value, want.Text(column))
		}
	}
}

func TestLakeErieMatchesExpected(t *testing.T) {
	for _, want := range sharedtest.Table(t, "data", "lake-erie", "expected.csv") {
		c := collectFile(t, only(t, "data", "lake-erie", "daily", "*"+want.Text("site_no")+"*"), Hints{})
		days := slices.DeleteFunc(c.days(gauge.DailyMean), func(d gauge.DailyValue) bool { return d.Missing })
		highest := days[0]
		for _, day := range days {
			if day.Value > highest.Value {
				highest = day
			}
		}
		checkRow(t, want, map[string]any{
			"site_no": c.daily[0].Record.Site, "n_rows": c.Rows, "n_values": len(days), "first_date": days[0].Day,
			"last_date": days[len(days)-1].Day, "max_cfs": highest.Value, "max_date": highest.Day,
		})
		if len(c.sites) != 1 || c.sites[0].Name == "" {
			t.Errorf("sites = %+v, want the one named in the comments", c.sites)
		}
	}
}

func TestMichiganMatchesExpected(t *testing.T) {
	for _, want := range sharedtest.Table(t, "data", "michigan", "expected.csv") {
		c := collectFile(t, only(t, "data", "michigan", "peaks", "*"+want.Text("site_no")+"*"), Hints{})
		peaks := slices.DeleteFunc(c.allPeaks(), func(p gauge.Peak) bool { return p.Missing })
		highest, historic := peaks[0], 0
		for _, peak := range peaks {
			if peak.Value > highest.Value {
				highest = peak
			}
			if peak.Codes.Has(gauge.CodeHistoric) {
				historic++
			}
		}
		checkRow(t, want, map[string]any{
			"site_no": c.sites[0].ID, "n_rows": c.Rows, "n_values": len(peaks), "n_historic": historic,
			"first_water_year": gauge.October.YearOfDate(peaks[0].Date), "max_cfs": highest.Value,
			"last_water_year": gauge.October.YearOfDate(peaks[len(peaks)-1].Date), "max_date": highest.Date,
		})
	}
}

// The counts are those of ../shared/data/SOURCES.md, or of the files' lines.
func TestEveryRealFileIsAccountedFor(t *testing.T) {
	needs := map[string]Hints{
		"v0_daily.csv": {Site: "a"}, "v1_continuous_loop_echo.json": {Site: "a", Unit: "cfs"},
		"v1_continuous_loop_last_page.json":     {Site: "a", Unit: "cfs"},
		"gauge_info_objective1_calibration.csv": {AreaUnit: "km2"},
		"gauge_info_objective2_calibration.csv": {AreaUnit: "km2"},
		"USGSAnnualTimeSeries.txt":              {Unit: "cfs"},
		"pfqSiteInfo.txt":                       {SiteDigits: 8}, "SiteInfo.txt": {SiteDigits: 8},
		"values_daily_max_410730.json":       {Site: "a", Basis: gauge.Instantaneous},
		"values_daily_mean_410730.json":      {Site: "a", Basis: gauge.DailyMean},
		"values_daily_mean_0900_410730.json": {Site: "a"},
		"camelslx_054_excerpt.csv": {
			Site: "a", KnownSites: map[gauge.SiteID]gauge.Area{"a": {Value: 1, Unit: "km2"}},
		},
	}
	noRecord := regexp.MustCompile(`\.md$|peakfq-results|_error_|queryables|var_desc|code_description`)
	root, rows := sharedtest.Path(t, "data"), map[string]int{}
	visit := func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if noRecord.MatchString(path) {
			if _, err := Read(path, Hints{}, discard{}); !errors.Is(err, ErrNotRecord) {
				t.Errorf("%s is no record, but gave %v", path, err)
			}
			return nil
		}
		c := collectFile(t, path, needs[entry.Name()])
		rows[entry.Name()] = c.Rows
		rows[strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), filepath.ToSlash(root)+"/")] += c.Rows
		return nil
	}
	for _, folder := range sharedtest.RecordFolders(t) {
		must(t, filepath.WalkDir(folder, visit))
	}
	for name, want := range map[string]int{
		"michigan/peaks": 10070, "wreg/peaks": 674, "data_pk_unreg_gt_20.csv": 54699,
		"data_peak.csv": 24480, "gages2": 4 * 9067,
		"formats/nwis-peak-rdb": 116 + 72 + 20, "formats/nwis-iv-rdb": 759 + 6871, "formats/nwis-site-rdb": 206 + 2,
		"formats/excel-peaks-csv": 24961, "formats/wsc": 71314,
		"cdo_data_ghcn_23293.csv": 8874, "formats/camels-us": 2*1096 + 1461,
		"v0_locations_alaska.csv": 2694, "sites_pk_unreg_gt_20.csv": 1163,
	} {
		same(t, name, rows[name], want)
	}
}
