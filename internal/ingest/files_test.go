package ingest_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/store"
)

func (r *rig) expectFiles(summary ingest.Summary, want ...string) {
	r.t.Helper()
	var got []string
	for _, file := range summary.Files {
		got = append(got, filepath.Base(file.Path)+" "+string(file.Status))
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("files %q, want %q", got, want)
	}
}

func TestLoadingTwiceChangesNothingEvenIfFilesDisagree(t *testing.T) {
	r := newRig(t)
	r.write("a", dailyRDB(siteA, "2020-06-01|17|A", "2020-06-02|18|A"))
	r.write("b", dailyRDB(siteA, "2020-06-02|19|A", "2020-06-03|20|A"))
	r.write("c", peakRDB(siteA, "1950-04-02|12000|"))
	r.write("d", peakRDB(siteA, "1950-05-09|13000|"))
	r.expectRows(r.load(r.dir), 6, 0, 0)
	before, revisions := contents(t, r.env.Store), r.rows(`SELECT * FROM revisions`)
	again := r.load(r.dir)
	r.expectFiles(again, "a unchanged", "b unchanged", "c unchanged", "d unchanged")
	r.expectRows(again, 0, 6, 0)
	r.expectRows(r.run(ingest.Request{Paths: []string{r.dir}, Full: true}, 0), 0, 4, 2)
	expectSame(t, contents(t, r.env.Store), before)
	r.expect(`SELECT * FROM revisions`, revisions...)
}

func TestAMalformedFileLeavesNothingAndTheOthersLoad(t *testing.T) {
	r := newRig(t)
	rows := make([]string, 10_000) // enough for the reader to have sent several batches
	for i := range rows {
		rows[i] = fmt.Sprintf("%s|%d|A", june1-gauge.Day(len(rows)-i), 100+i%7)
	}
	r.write("bad", dailyRDB(siteA, append(rows, "2060-02-30|5|A")...))
	r.write("good", dailyRDB(siteB, "2020-06-01|17|A"))
	r.write("README.md", "# Records\n\nThese were sent by the district office.\n")
	r.write(".hidden", "not looked at")
	r.expectFiles(r.run(ingest.Request{Paths: []string{r.dir}}, 1), "README.md ignored", "bad failed", "good loaded")
	r.expect(`SELECT site_id FROM site`, string(siteB))
	r.expectProblem("", store.Error, "line 10004")
	r.expect(`SELECT status FROM runs`, "partial")

	r.write("bad", dailyRDB(siteA, rows...))
	if err := os.Remove(filepath.Join(r.dir, "README.md")); err != nil {
		t.Fatal(err)
	}
	r.expectFiles(r.load(r.dir), "bad loaded", "good unchanged")
	r.expect(`SELECT * FROM problems`)
}

func TestAFileThatIsDamagedAndRestoredLosesNothing(t *testing.T) {
	r := newRig(t)
	text := dailyRDB(siteA, "2020-06-01|17|A")
	r.load(r.write("a", text))
	r.write("a", "")
	r.expectFiles(r.run(ingest.Request{Paths: []string{r.dir}}, 1), "a failed")
	r.expect(`SELECT value FROM daily_values`, "17")
	r.write("a", text)
	r.expectRows(r.load(r.dir), 0, 1, 0)
	r.expect(`SELECT * FROM problems`)
}

func TestWhatWasAskedForByNameMustHoldRecords(t *testing.T) {
	r := newRig(t)
	readme := r.write("docs/README", "Nothing but words.\n")
	paths := []string{readme, filepath.Join(r.dir, "absent"), r.env.Store.Files()[0]}
	r.run(ingest.Request{Paths: paths}, 3)
	r.expectProblem("", store.Error, "no such file")
	r.expectFiles(r.run(ingest.Request{Paths: []string{filepath.Dir(readme)}}, 1), "docs failed", "README ignored")
	// a slip of typing is not held against the database for ever
	r.expect(`SELECT * FROM problems WHERE message LIKE '%no such file%'`)
}

func TestLinksAndTheDatabasesOwnFolderAreSafeToWalk(t *testing.T) {
	r := newRig(t)
	r.dir = filepath.Dir(r.env.Store.Files()[0])
	path := r.write("a", dailyRDB(siteA, "2020-06-01|17|A"))
	if os.Symlink(r.dir, filepath.Join(r.dir, "loop")) != nil || os.Symlink(path, filepath.Join(r.dir, "b")) != nil {
		t.Skip("skipped: links cannot be made here")
	}
	r.expectFiles(r.load(r.dir, path), "a loaded")
}

func TestTheOrderOfPathsAndRowsDoesNotMatter(t *testing.T) {
	var want []string
	for seed := range uint64(4) {
		r, random := newRig(t), rand.New(rand.NewPCG(seed, 1))
		shuffled := func(texts ...string) []string {
			random.Shuffle(len(texts), func(i, j int) { texts[i], texts[j] = texts[j], texts[i] })
			return texts
		}
		r.env.Workers = int(seed) + 1
		summary := r.load(shuffled(
			r.write("a", dailyRDB(siteA, shuffled("2020-06-01|17|A", "2020-06-01|30|P",
				"2020-06-01|16|A", "2020-06-01||A", "2020-06-02|18|A", "2020-06-02|18|A:e")...)),
			r.write("b", dailyRDB(siteA, shuffled("2020-06-02|19|P", "2020-06-03|20|A")...)),
			r.write("c", peakRDB(siteA, shuffled("1950-04-02|12000|2", "1950-04-02|12000|5", "1950-06-01|900|")...)),
		)...)
		r.expectRows(summary, 5, 2, 4)
		r.expect(`SELECT value, qualifiers FROM daily_values`, "17|", "18|ESTIMATED", "20|")
		r.expect(`SELECT value, codes FROM annual_peaks`, "12000|2,5", "900|")
		r.expectProblem(siteA, store.Warning, "a date is repeated with another value")
		if seed == 0 {
			want = contents(t, r.env.Store)
		}
		expectSame(t, contents(t, r.env.Store), want)
	}
}

func TestTheRuleForSourcesThatDisagree(t *testing.T) {
	type step struct {
		source string // a file's name, or "feed"
		cell   string // value|code
	}
	for name, c := range map[string]struct {
		steps []step
		want  string
	}{
		"a file corrects itself":           {[]step{{"a", "17|A"}, {"a", "16|P"}}, "16|0"},
		"a feed withdraws its own value":   {[]step{{"feed", "17|P"}, {"feed", "|P"}}, "|0"},
		"a value beats none":               {[]step{{"a", "17|P"}, {"feed", "|A"}}, "17|0"},
		"approved beats provisional":       {[]step{{"a", "17|A"}, {"feed", "16|P"}}, "17|1"},
		"a feed beats an earlier file":     {[]step{{"a", "17|A"}, {"feed", "16|A"}}, "16|1"},
		"a feed beats a later file":        {[]step{{"feed", "16|A"}, {"a", "17|A"}}, "16|1"},
		"a feed's confirmation stands":     {[]step{{"a", "17|A"}, {"feed", "17|A"}, {"a", "18|A"}}, "17|1"},
		"the newer file wins":              {[]step{{"b", "17|A"}, {"a", "16|"}}, "16|"},
		"an old file is no newer for this": {[]step{{"b", "17|A"}, {"a", "16|A"}, {"b", "17|A"}}, "16|1"},
		"published beats computed":         {[]step{{"a", "17|P"}, {"b", "16|A:FROMREADINGS"}}, "17|0"},
		"a whole day beats a part":         {[]step{{"a", "17|A"}, {"b", "16|A:PARTIAL"}}, "17|1"},
		"a bare copy keeps the codes":      {[]step{{"a", "17|A"}, {"b", "17|"}}, "17|1"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			for _, s := range c.steps {
				if s.source != "feed" {
					r.load(r.write(s.source, dailyRDB(siteA, "2020-06-01|"+s.cell)))
					continue
				}
				value := gauge.DailyValue{Day: june1, Approval: gauge.Provisional, Missing: s.cell[0] == '|'}
				_, _ = fmt.Sscan(strings.Split(s.cell, "|")[0], &value.Value) // none is Missing
				if strings.HasSuffix(s.cell, "A") {
					value.Approval = gauge.Approved
				}
				r.SetDaily(siteA, value)
				r.pull(siteA)
			}
			r.expect(`SELECT value, approved FROM daily_values`, c.want)
		})
	}
}

func TestADisagreementIsReportedWithItsFactorAndLineage(t *testing.T) {
	r := newRig(t)
	var cfs, metric []string
	for i, value := range ramp(10) {
		day := june1 + gauge.Day(i)
		cfs, metric = append(cfs, fmt.Sprintf("%s|%g|A", day, value)),
			append(metric, fmt.Sprintf("%s|%.2f|A", day, value/35.31))
	}
	a, b := r.write("a", dailyRDB(siteA, cfs...)), r.write("b", dailyRDB(siteA, metric[4:]...))
	r.load(a, b)
	r.expectProblem(siteA, store.Warning, "6 replaced, 0 skipped; they differ by a factor of 35.3")
	r.expect(`SELECT source, row_count, first_date, last_date FROM record_sources WHERE site_id = '01234500'`,
		a+"|4|2020-06-01|2020-06-04", b+"|6|2020-06-05|2020-06-10")
	r.expect(`SELECT DISTINCT old_source, new_source FROM revisions`, a+"|"+b)
}

func TestAFeedsPeakReplacesAFilesOfTheSameWaterYearAndKeepsItsStage(t *testing.T) {
	r := newRig(t)
	r.load(r.write("a", rdb(siteA, "peak_dt|peak_va|gage_ht",
		[]string{"1950-04-02|12000|0.00", "1951-03-01|500|4.5", "1881-00-00||22.9"})))
	r.SetPeaks(siteA, peak(1950, 4, 3, 12000, ""), peak(1950, 12, 1, 450, ""))
	r.pull(siteA)
	r.expect(`SELECT date, value, gage_height FROM annual_peaks`, "1881||22.9", "1950-04-03|12000|0", "1950-12-01|450|")
	before := contents(t, r.env.Store)
	r.run(ingest.Request{Full: true}, 0)
	r.run(ingest.Request{Paths: []string{r.dir}, Full: true}, 0)
	expectSame(t, contents(t, r.env.Store), before)
	r.expect(`SELECT COUNT(*) FROM revisions`, "2")
}

func TestADigestChangesWithValuesAndPeakCodesOnly(t *testing.T) {
	r := newRig(t)
	digestsAfter := func(day, peak string) string {
		r.load(r.write("a", dailyRDB(siteA, "2020-05-31|5|A", day)), r.write("b", peakRDB(siteA, peak)))
		return strings.Join(r.rows(`SELECT * FROM record_month WHERE digest <> 0`), " ")
	}
	first := digestsAfter("2020-06-01|17|P", "1950-04-02|900|")
	for _, c := range []struct {
		day, peak string
		same      bool
	}{
		{"2020-06-01|17|A:e", "1950-04-02|900|", true},
		{"2020-06-01|18|A", "1950-04-02|900|", false},
		{"2020-06-01||A", "1950-04-02|900|", false},
		{"2020-06-01|17|A", "1950-04-02|900|6", false},
		{"2020-06-01|17|A", "1950-04-03|900|", false},
		{"2020-06-01|17|A", "1950-04-02|900|", true},
	} {
		if got := digestsAfter(c.day, c.peak); (got == first) != c.same {
			t.Errorf("%+v: digests %s, at first %s", c, got, first)
		}
	}
}

func TestAnSIDatabaseConverts(t *testing.T) {
	r := newRig(t)
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "si.db"), gauge.SI)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	r.env.Store = db
	r.SetSite(gauge.Site{ID: siteA, DrainageArea: &gauge.Area{Value: 100, Unit: gauge.SquareMiles}})
	r.SetDaily(siteA, approved(june1, 1000)...)
	r.pull(siteA)
	r.load(r.write("a", rdb(siteA, "peak_dt|peak_va|gage_ht", []string{"1950-04-02|10000|10"})))
	r.expect(`SELECT round(drainage_area, 3), round(d.value, 4), d.unit, round(p.value, 3), gage_height
		FROM sites, daily_values d, annual_peaks p`,
		"258.999|28.3168|m3/s|283.168|3.048")
}

func TestScreeningFollowsTheDataAcrossSourcesAndCorrections(t *testing.T) {
	r := newRig(t)
	r.load(r.write("peaks", peakRDB(siteA, "2020-06-01|15|")))
	r.load(r.write("days", dailyRDB(siteA, "2020-05-31|16|A", "2020-06-01|17|A", "2020-06-02|1700|A")))
	r.expectProblem(siteA, store.Warning, "the annual peak is 15.0, but that day's mean is 17.0")
	r.load(r.write("more", dailyRDB(siteA, "2020-06-03|16|A", "2020-06-04|-3|A")))
	r.expect(`SELECT date, suspicion FROM screening_flags ORDER BY date`,
		"2020-06-01|peak below daily mean", "2020-06-02|spike", "2020-06-04|negative value")
	r.expect(`SELECT COUNT(*) FROM daily_values`, "5")

	r.write("days", dailyRDB(siteA, "2020-05-31|16|A", "2020-06-01|14|A", "2020-06-02|17|A"))
	r.write("more", dailyRDB(siteA, "2020-06-03|16|A", "2020-06-04|3|A"))
	r.load(r.dir)
	r.expect(`SELECT * FROM problems`)
}

func TestWhatAFileNoLongerHasIsKeptAndFlaggedUntilPruned(t *testing.T) {
	r := newRig(t)
	r.write("days", dailyRDB(siteA, "2020-06-01|17|A", "2020-06-02|9999|A", "2020-06-03|16|A"))
	r.write("other", dailyRDB(siteA, "2020-06-04|15|A"))
	r.write("peaks", peakRDB(siteB, "1950-04-02|12000|"))
	r.write("rolling", dailyRDB(siteC, "2020-06-01|1|A", "2020-06-02|2|A"))
	r.load(r.dir)
	days := r.write("days", dailyRDB(siteA, "2020-06-01|17|A", "2020-06-03|16|A"))
	peaks := r.write("peaks", peakRDB(siteA, "1950-04-02|12000|")) // it had the wrong site
	r.write("rolling", dailyRDB(siteC, "2020-06-02|2|A", "2020-06-03|3|A"))
	r.load(r.dir)
	const held = `SELECT site_id, days, peaks FROM records ORDER BY site_id, basis`
	r.expect(held, "01234500|4|0", "01234500|0|1", "01234600|0|1", "01234700|3|0")
	r.expectProblem(siteA, store.Warning, "no longer has 1 value")
	r.expectProblem(siteB, store.Warning, "no longer has 1 value")
	r.expectProblem(siteC, store.Note, "no longer has 1 value")

	if summary := r.run(ingest.Request{Paths: []string{days, peaks}, Prune: true}, 0); summary.Rows.Withdrawn != 2 {
		t.Errorf("%v", summary)
	}
	r.expect(held, "01234500|3|0", "01234500|0|1", "01234700|3|0")
	r.expect(`SELECT old_value, new_value FROM revisions ORDER BY 1`, "9999|", "12000|")
	r.expect(`SELECT * FROM problems WHERE severity <> 'note'`)
}

func TestSiteTablesRankLikeValuesAndStayOutOfSitesUntilThereIsARecord(t *testing.T) {
	r := newRig(t)
	r.load(r.write("b.csv", "site_no,name,drainage_area_mi2,rain\n01234500,Old name,100,30\n01234600,No record,5,31\n"))
	r.expect(`SELECT * FROM sites`)
	r.load(r.write("a.csv", "site_no,drainage_area_mi2,rain\n01234500,259,32\n"),
		r.write("days", dailyRDB(siteA, "2020-06-01|17|A")))
	r.run(ingest.Request{Paths: []string{r.dir}, Full: true}, 0)
	r.expect(`SELECT site_id, s.name, drainage_area, value FROM sites s JOIN descriptors USING (site_id)`,
		"01234500|Old name|259|32")
	r.expectProblem(siteA, store.Warning, "drainage areas from 100 to 259 mi2")
	r.SetSite(gauge.Site{ID: siteA, Name: "Official name"})
	r.pull(siteA)
	r.expect(`SELECT name, drainage_area FROM sites`, "Official name|259")
}

func TestAnotherFileOfTheSameRunCanSettleALostZero(t *testing.T) {
	r := newRig(t)
	table := r.write("a.csv", "station,date,flow (cfs)\n1234500,2020-06-01,17\n")
	r.run(ingest.Request{Paths: []string{table}}, 1)
	r.write("z", peakRDB(siteA, "1950-04-02|12000|"))
	r.load(r.dir)
	r.expect(`SELECT site_id, value FROM daily_values`, "01234500|17")
}
