package cli_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func number(tb testing.TB, db *store.Store, query string, args ...any) float64 {
	tb.Helper()
	value, err := strconv.ParseFloat(strings.Join(jobtest.Rows(tb, db, query, args...), " "), 64)
	if err != nil {
		tb.Fatalf("%s %v: %v", query, args, err)
	}
	return value
}

func TestLakeErieFromFilesToViewsEqualsTheReference(t *testing.T) {
	t.Parallel()
	fits := sharedtest.Table(t, "reference/pds/lake-erie-fits.csv")
	in := install(t, "[series]\nfirst_year = 1971\nlast_year = 2010\n"+
		"[analysis]\nmethods = ['pds-gpa-lmom']\n[forming]\nautomatic = false")
	var areas strings.Builder
	for _, fit := range fits {
		fmt.Fprintf(&areas, "%s,%s\n", fit.Text("site_id"), fit.Text("drainage_area"))
	}
	in.run("ingest", sharedtest.Path(t, "data/lake-erie/daily"),
		in.write("areas.csv", "site_id,drainage area (mi2)\n"+areas.String()))
	in.run("analyze")
	db := in.open()
	for _, want := range sharedtest.Table(t, "data/lake-erie/expected.csv") {
		site := "site_id = '" + want.Text("site_no") + "'"
		jobtest.Expect(t,
			db, `SELECT COUNT(*), MIN(date), MAX(date) FROM daily_values WHERE value IS NOT NULL AND `+site,
			want.Text("n_values")+"|"+want.Text("first_date")+"|"+want.Text("last_date"))
		jobtest.Expect(t, db, `SELECT value, date FROM annual_maxima WHERE `+site+` ORDER BY value DESC, date LIMIT 1`,
			want.Text("max_cfs")+"|"+want.Text("max_date"))
	}
	peaks := sharedtest.Table(t, "reference/pds/lake-erie-peaks.csv")
	for _, fit := range fits {
		id := fit.Text("site_id")
		var want []string
		for _, peak := range peaks {
			if peak.Text("site_id") == id {
				want = append(want, peak.Text("date")+"|"+peak.Text("value"))
			}
		}
		jobtest.Expect(t, db, `SELECT date, value FROM pds_peaks WHERE site_id = '`+id+`' ORDER BY date`, want...)
		sharedtest.Close(t, id+" threshold",
			number(t, db, `SELECT threshold FROM pds_summary WHERE site_id = ?`, id), fit.Float("threshold"), 0)
		sharedtest.Close(t, id+" 1% flood", number(t, db, `SELECT value FROM quantiles
			WHERE site_id = ? AND aep = 0.01`, id), fit.Float("lmom_q_0.01"), 1e-6)
	}
}

func TestMichiganFromFilesToViewsEqualsTheReference(t *testing.T) {
	t.Parallel()
	moments := sharedtest.Table(t, "reference/at-site/michigan-lmoments.csv")
	var members []string
	for _, site := range moments {
		members = append(members, strconv.Quote(site.Text("site_id")))
	}
	in := install(t, `[analysis]
methods = ["ams-gev-lmom", "regional-ams-gev"]
[at_site]
interval_simulations = 199
check_simulations = 0
[regional]
simulations = 20000
[forming]
automatic = false
[[region]]
name = "Michigan"
sites = [`+strings.Join(members, ",")+"]")
	in.run("ingest", sharedtest.Path(t, "data/michigan/peaks"))
	in.run("analyze")
	db := in.open()
	for _, want := range sharedtest.Table(t, "data/michigan/expected.csv") {
		site := "site_id = '" + want.Text("site_no") + "'"
		jobtest.Expect(t, db,
			`SELECT (SELECT COUNT(value) FROM annual_peaks WHERE `+site+`), MIN(water_year), MAX(water_year)
			FROM annual_maxima WHERE value IS NOT NULL AND `+site,
			want.Text("n_values")+"|"+want.Text("first_water_year")+"|"+want.Text("last_water_year"))
		jobtest.Expect(t, db, `SELECT value, date FROM annual_maxima WHERE `+site+` ORDER BY value DESC, date LIMIT 1`,
			want.Text("max_cfs")+"|"+want.Text("max_date"))
	}
	for _, want := range moments {
		for column, name := range map[string]string{
			"n": "n", "l1": "mean", "t": "t", "t3": "t3", "t4": "t4", "t5": "t5",
		} {
			id := want.Text("site_id")
			sharedtest.Close(t, id+" "+name,
				number(t, db, `SELECT `+column+` FROM site_lmoments WHERE site_id = ?`, id), want.Float(name), 1e-10)
		}
	}
	for _, want := range sharedtest.Table(t, "reference/at-site/michigan-lmom-fits.csv") {
		if id := want.Text("site_id"); want.Text("method") == "ams-gev-lmom" {
			sharedtest.Close(t, id+" 1% flood", number(t, db, `SELECT value FROM quantiles
				WHERE site_id = ? AND method = 'ams-gev-lmom' AND aep = 0.01`, id), want.Float("q_0.01"), 1e-4)
		}
	}
	expectMichiganRegion(t, db)

	// Exported as cards and read again, the peaks are the same.
	again := install(t, "")
	again.run("ingest", again.write("cards.txt", in.run("export", "--format", "watstore")))
	const everything = `SELECT p.site_id, date, value, codes, gage_height,
		highest_since, name, latitude, longitude, drainage_area
		FROM annual_peaks p JOIN sites s ON s.site_id = p.site_id ORDER BY 1, 2`
	if want := jobtest.Rows(t, db, everything); len(want) < 10000 ||
		!slices.Equal(jobtest.Rows(t, again.open(), everything), want) {
		t.Errorf("the %d peaks changed on their way through cards", len(want))
	}
}

func expectMichiganRegion(t *testing.T, db *store.Store) {
	want := sharedtest.JSON[struct {
		Sites []struct {
			ID          string `json:"site_id"`
			Discordancy float64
		}
		Heterogeneity struct{ H1 float64 }
		Curves        []struct {
			Distribution string
			Quantiles    []struct{ AEP, Value float64 }
		} `json:"growth_curves"`
	}](t, "reference/regional/michigan.json")
	for _, site := range want.Sites {
		sharedtest.Near(t, site.ID+" D",
			number(t, db, `SELECT discordancy FROM region_sites WHERE site_id = ?`, site.ID), site.Discordancy, 1e-4)
	}
	sharedtest.Near(t, "H1", number(t, db, `SELECT h1 FROM regions`),
		want.Heterogeneity.H1, 0.05+0.02*want.Heterogeneity.H1)
	for _, q := range want.Curves[1].Quantiles {
		sharedtest.Close(t, "growth factor",
			number(t, db, `SELECT value FROM growth_curves WHERE distribution = ? AND aep = ?`,
				want.Curves[1].Distribution, q.AEP), q.Value, 1e-4)
	}
	jobtest.Expect(t, db, `SELECT COUNT(*), SUM(warnings LIKE '%heterogeneous%')
		FROM quantiles WHERE region = 'Michigan' AND aep = 0.01`, "43|43")
}
