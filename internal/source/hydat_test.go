package source

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
)

func execute(tb testing.TB, path, statements string) string {
	tb.Helper()
	db, err := sql.Open("sqlite", path)
	must(tb, err)
	_, err = db.Exec(statements)
	must(tb, errors.Join(err, db.Close()))
	return path
}

func inventedHYDAT(t *testing.T) string {
	var days strings.Builder
	for day := 1; day <= 31; day++ {
		fmt.Fprintf(&days, ", FLOW%d DOUBLE, FLOW_SYMBOL%[1]d TEXT", day)
	}
	return execute(t, filepath.Join(t.TempDir(), "hydat.db"), `
CREATE TABLE STATIONS (STATION_NUMBER, STATION_NAME,
		PROV_TERR_STATE_LOC, LATITUDE, LONGITUDE, DRAINAGE_AREA_GROSS, RHBN);
INSERT INTO STATIONS VALUES ('09ZZ001', 'A', 'YT', 61.5, -135, 590.2999877929688, 1),
	('09ZZ002', 'B', 'NT', NULL, NULL, NULL, 0), ('09ZZ003', 'A LAKE', 'YT', 61, -135, NULL, 0);
CREATE TABLE STN_REGULATION (STATION_NUMBER, YEAR_FROM, YEAR_TO, REGULATED);
INSERT INTO STN_REGULATION VALUES ('09ZZ001', 2000, NULL, 1), ('09ZZ002', NULL, NULL, 0);
CREATE TABLE ANNUAL_INSTANT_PEAKS (STATION_NUMBER, DATA_TYPE, YEAR, PEAK_CODE, MONTH, DAY, HOUR, MINUTE, PEAK, SYMBOL);
INSERT INTO ANNUAL_INSTANT_PEAKS VALUES ('09ZZ001', 'Q', 1999, 'H', 11, 13, 5, 0, 19.299999237060547, ' '),
	('09ZZ001', 'Q', 2000, 'H', NULL, NULL, NULL, NULL, 7, 'E'), ('09ZZ001', 'Q', 2000, 'L', 1, 1, 1, 1, 1, NULL),
	('09ZZ003', 'H', 2000, 'H', 5, 1, 1, 1, 900, NULL), ('09ZZ002', 'Q', 2001, 'H', 5, 1, 1, 1, 3, NULL);
CREATE TABLE DLY_FLOWS (STATION_NUMBER, YEAR, MONTH, NO_DAYS`+days.String()+`);
INSERT INTO DLY_FLOWS (STATION_NUMBER, YEAR, MONTH, NO_DAYS, FLOW29, FLOW_SYMBOL29, FLOW30)
	VALUES ('09ZZ001', 2000, 2, 31, 0.009999999776482582, 'B', 0);`)
}

func TestHYDATIsReadWholeOrBySelection(t *testing.T) {
	const first = `ca:09ZZ001 daily_mean 2000-02-29 0.01! ICE
ca:09ZZ001 year 1999 1999-11-13 19.3
ca:09ZZ001 year 2000 2000 7 2,6
`
	const second = "ca:09ZZ002 year 2001 2001-05-01 3\n"
	path := inventedHYDAT(t)
	whole := collectFile(t, path, Hints{})
	same(t, "whole", whole.told(), first+second)
	same(t, "area", whole.sites[0].DrainageArea.Value, 590.3)
	same(t, "sites", len(whole.sites), 2)
	same(t, "by site", collectFile(t, path, Hints{Sites: []gauge.SiteID{"ca:09ZZ002", "ca:09ZZ009"}}).told(), second)
	same(t, "by province",
		collectFile(t, path, Hints{Where: intake.Filter{Column: "province", Text: "bc, yt"}}).told(), first)
	same(t, "by column", collectFile(t, path, Hints{Where: intake.Filter{Column: "rhbn", Text: "0"}}).told(), second)

	data, err := os.ReadFile(path)
	must(t, err)
	same(t, "zipped", collect(t, zipped(t, "Hydat.sqlite3", string(data)), Hints{}).told(), first+second)
	for phrase, err := range map[string]error{
		"damaged":    faultOf(tryText(string(data[:len(data)/2]), Hints{})),
		"no station": faultOf(Read(path, Hints{Site: "ca:09ZZ003"}, discard{})),
		"no column":  faultOf(Read(path, Hints{Where: intake.Filter{Column: "x", Text: "1"}}, discard{})),
		"lacks the tables": faultOf(Read(execute(t, path, `DROP TABLE DLY_FLOWS; CREATE VIEW DLY_FLOWS AS SELECT 1`),
			Hints{}, discard{})),
	} {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want a fault saying %q", err, phrase)
		}
	}
}

func faultOf[T any](_ T, err error) error { return err }
