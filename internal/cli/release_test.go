package cli_test

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
	"github.com/freshet-hydro/freshet/internal/testkit/pgtest"
	schema "github.com/freshet-hydro/freshet/sql"
)

var keepRelease = flag.Bool("keep-release", false,
	"add a synthetic database of the current format to testdata/releases")

// releases holds a digest of the migrations of each released format. Add to it,
// and change nothing.
var releases = map[int]string{
	11: "e75362b48778e45bccea72dbaac73690940e1e7aa0978835afadccd92e31a872",
}

func releasedFile(format int) string {
	return filepath.Join("testdata", "releases", fmt.Sprintf("synthetic-format-%d.db.gz", format))
}

func migrations(t *testing.T) []string {
	names, err := fs.Glob(schema.Migrations, "*.sql")
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func TestReleasedMigrationsAreUnchanged(t *testing.T) {
	for format, want := range releases {
		hash := sha256.New()
		for _, name := range migrations(t)[:format] {
			text, _ := schema.Migrations.ReadFile(name)
			hash.Write(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")))
		}
		if got := fmt.Sprintf("%x", hash.Sum(nil)); got != want {
			t.Errorf("the migrations of format %d have the digest %s: add a migration, and edit none", format, got)
		}
	}
}

func TestEveryReleasedDatabaseOpensWhole(t *testing.T) {
	t.Parallel()
	for format := range releases {
		t.Run(fmt.Sprint("format ", format), func(t *testing.T) {
			in := install(t, everyPart)
			unpack(t, releasedFile(format), in.database)
			released, db := viewsAsReleased(t, in.database), in.open()
			for query, want := range released {
				if got := jobtest.Rows(t, db, query); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
					t.Errorf("%s gives %d rows, which are not the %d that it gave", query, len(got), len(want))
				}
			}
			jobtest.Expect(t,
				db, `SELECT COUNT(DISTINCT site_id), EXISTS (SELECT * FROM changes) FROM design_floods`, "5|1")
			const moves = `SELECT (SELECT COUNT(*) FROM changes),
				(SELECT COUNT(*) FROM design_flood_changes WHERE cause <> 'change of method')`
			before := jobtest.Rows(t, db, moves)
			in.run("analyze")
			jobtest.Expect(t, db, moves, before...)
			jobtest.Expect(t, db, `SELECT DISTINCT method FROM design_floods`, "network-ams-bayes")
			jobtest.Expect(t, db, `SELECT (SELECT COUNT(*) FROM design_floods) = COUNT(*)
				FROM design_flood_changes WHERE cause = 'change of method' AND old_value > 0`, "1")
			in.run("report")
			in.run("explain", "DEMO-0001")

			t.Run("on PostgreSQL", func(t *testing.T) {
				server := pgtest.Start(t).NewDatabase()
				in.run("copy", "--to", server)
				jobtest.ExpectSameViews(t, openForReading(t, server), db)
			})
		})
	}
}

// The first night may be asked for one site, and may bring edits of its own.
func TestTheFirstNightAfterAnUpgradeGivesTrueCauses(t *testing.T) {
	t.Parallel()
	in := install(t, everyPart)
	unpack(t, releasedFile(11), in.database)
	in.run("ingest", in.write("synthetic.psf", "I ASCI a.txt\nStation DEMO-0002\n SkewOpt Generalized\n GenSkew 0.4\n"),
		in.write("synthetic-sites.csv", "site_id,drainage_area_mi2\nDEMO-0003,90000\n"))
	in.run("analyze", "--site", "DEMO-0001")
	jobtest.Expect(t, in.open(), `SELECT DISTINCT site_id, method, cause FROM changes
		WHERE run_id > 5 AND (method IN ('b17c', 'pds-gpa-lmom') OR site_id = 'DEMO-0001'
		AND method = 'regional-pds-gpa')
		ORDER BY 1`,
		"DEMO-0001|regional-pds-gpa|neighbour's data", "DEMO-0002|b17c|settings", "DEMO-0003|pds-gpa-lmom|revised data")
}

// The released database was loaded from five gauges' files, and then from a file that revised one day.
func TestAReleasedDatabaseUndoesWhatItsHistoryAllows(t *testing.T) {
	t.Parallel()
	in := install(t, everyPart)
	unpack(t, releasedFile(11), in.database)
	db := in.open()
	state := func() (rows []string) {
		for _, view := range []string{"sites", "descriptors", "annual_peaks", "daily_values", "sources"} {
			rows = append(rows, slices.Sorted(slices.Values(jobtest.Rows(t, db, "SELECT * FROM "+view)))...)
		}
		return rows
	}
	released, was := state(), jobtest.Rows(t, db, `SELECT old_value FROM revisions`)
	const revised = `SELECT value FROM daily_values WHERE site_id = 'DEMO-0001' AND date = '2015-04-01'`
	if text, _ := in.execute("undo", "3"); !strings.Contains(text, "of an earlier release") {
		t.Error(text)
	}
	jobtest.Expect(t, db, revised, was...)
	in.run("undo", "1")
	jobtest.Expect(t, db, `SELECT * FROM records`)
	in.run("undo", "7")
	in.run("undo", "6")
	if !slices.Equal(state(), released) {
		t.Error("the records did not come back as they were released")
	}
	in.run("ingest", "--forget", jobtest.Rows(t, db, `SELECT source FROM sources WHERE run_id = 3`)[0])
	jobtest.Expect(t, db, revised, was...)
}

func unpack(t *testing.T, packed, path string) {
	data, err := os.ReadFile(packed)
	if err != nil {
		t.Fatal(err)
	}
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	if data, err = io.ReadAll(reader); errors.Join(err, os.WriteFile(path, data, 0o600)) != nil {
		t.Fatalf("%s could not be unpacked: %v", packed, err)
	}
}

// viewsAsReleased reads a file without migrating it. It returns the sorted rows
// of a query for each view's columns of that time.
func viewsAsReleased(t *testing.T, path string) map[string][]string {
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	column := func(query string) (texts []string) {
		rows, err := db.QueryContext(t.Context(), query)
		if err != nil {
			t.Fatal(err)
		}
		defer rows.Close()
		for rows.Next() {
			texts = append(texts, "")
			err = errors.Join(err, rows.Scan(&texts[len(texts)-1]))
		}
		if err = errors.Join(err, rows.Err()); err != nil {
			t.Fatal(err)
		}
		return slices.Sorted(slices.Values(texts))
	}
	views := map[string][]string{}
	for _, query := range column(
		`SELECT printf('SELECT json_array(%s) FROM %s', group_concat('"' || column_name || '"'), view_name)
		FROM data_dictionary WHERE view_name <> 'data_dictionary' GROUP BY view_name`) {
		views[query] = column(query)
	}
	return views
}

// TestKeepRelease is a step of a release that has a new migration:
//
//	go test ./internal/cli -run 'KeepRelease|Released' -keep-release
func TestKeepRelease(t *testing.T) {
	format := len(migrations(t))
	if !*keepRelease {
		kept, err := filepath.Glob(filepath.Join(filepath.Dir(releasedFile(format)), "*"))
		if err != nil || len(kept) != len(releases) {
			t.Errorf("%d formats are listed as released, but these databases are kept: %v (%v)",
				len(releases), kept, err)
		}
		return
	}
	in := install(t, everyPart)
	in.run("ingest", syntheticRecords(t, 5, 2008))
	in.run("analyze")
	in.run("ingest", in.write("synthetic-revision.csv", "site_id,date,flow_cfs\nDEMO-0001,2015-04-01,9000\n"))
	in.run("analyze")
	in.run("backtest", "--years", "10", "--repeats", "1")
	compact := filepath.Join(in.dir, "compact.db")
	in.run("backup", compact)

	var packed bytes.Buffer
	data, readErr := os.ReadFile(compact)
	writer, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_, writeErr := writer.Write(data)
	if err := errors.Join(readErr, writeErr, writer.Close(),
		os.WriteFile(releasedFile(format), packed.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
}
