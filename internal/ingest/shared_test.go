package ingest_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/peakfq"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func TestRealRecordsEqualTheirExpectedCountsDatesAndMaxima(t *testing.T) {
	r := newRig(t)
	r.load(sharedtest.Path(t, "data", "lake-erie", "daily"), sharedtest.Path(t, "data", "michigan", "peaks"))
	expected := func(folder string, columns ...string) (rows []string) {
		for _, row := range sharedtest.Table(t, "data", folder, "expected.csv") {
			cells := make([]string, len(columns))
			for i, column := range columns {
				cells[i] = row.Text(column)
			}
			rows = append(rows, strings.Join(cells, "|"))
		}
		return rows
	}
	const highest = `(SELECT CAST(value AS INTEGER) || '|' || date FROM %s v
		WHERE v.site_id = r.site_id ORDER BY value DESC, date LIMIT 1)`
	r.expect(`SELECT site_id, days, first_date, last_date, (SELECT COUNT(*)
		FROM daily_values v WHERE v.site_id = r.site_id), `+
		fmt.Sprintf(highest, "daily_values")+` FROM records r WHERE days > 0 ORDER BY site_id`,
		expected("lake-erie", "site_no", "n_values", "first_date", "last_date", "n_rows", "max_cfs", "max_date")...)
	r.expect(`SELECT site_id, peaks, (SELECT COUNT(value) FROM annual_peaks v
		WHERE v.site_id = r.site_id AND codes LIKE '%7%'), `+
		fmt.Sprintf(highest, "annual_peaks")+` FROM records r WHERE peaks > 0 ORDER BY site_id`,
		expected("michigan", "site_no", "n_values", "n_historic", "max_cfs", "max_date")...)
}

type nowhere struct{}

func (nowhere) Site(gauge.Site) error              { return nil }
func (nowhere) Daily(gauge.DailyBatch) error       { return nil }
func (nowhere) Peaks(gauge.PeakBatch) error        { return nil }
func (nowhere) Skip(gauge.SkippedRows) error       { return nil }
func (nowhere) Specification(peakfq.Station) error { return nil }

// The files overlap and disagree, so this also meets the rules on real data.
// Those that are left out are the largest, and like others that are not.
func TestEveryRowOfRealFilesIsAccountedFor(t *testing.T) {
	r, data := newRig(t), sharedtest.Path(t, "data")
	request := ingest.Request{
		Paths: sharedtest.RecordFolders(t), Exclude: []string{filepath.Join(data, "lake-erie", "daily")},
	}
	for _, name := range []string{"climate", "hydro", "topo"} {
		request.Exclude = append(request.Exclude, filepath.Join(data, "gages2", "conterm_"+name+".txt"))
	}
	summary, err := run(t, r.env, r.settings, request)
	if err != nil {
		t.Fatal(err)
	}
	known, err := r.env.Store.KnownSites(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	values := 0
	for _, file := range summary.Files {
		if file.Status == ingest.Failed && !strings.Contains(file.Problems[0].Message, "; give --") {
			t.Errorf("%s: %s", file.Path, file.Problems[0].Message)
		}
		if file.Status != ingest.Loaded {
			continue
		}
		tally, err := source.Read(file.Path, source.Hints{KnownSites: known}, nowhere{})
		explained := 0
		for _, problem := range file.Problems {
			explained += strings.Count(problem.Message, "skipped")
		}
		if err != nil || tally.Rows != file.Rows.Read || file.Rows.Skipped > 0 && explained == 0 {
			t.Errorf("%s: %v with %d reasons, but its reader met %d rows (%v)",
				file.Path, file.Rows, explained, tally.Rows, err)
		}
		values += file.Rows.Stored - file.Rows.Revised - tally.SiteRows
	}
	r.expect(`SELECT (SELECT COUNT(*) FROM daily) + (SELECT COUNT(*) FROM peak)`, fmt.Sprint(values))
}
