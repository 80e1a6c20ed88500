package ingest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

func forget(paths ...string) ingest.Amendment {
	return ingest.Amendment{Amendment: store.Amendment{Action: store.Forget}, Paths: paths}
}

func undo(run store.RunID) ingest.Amendment {
	return ingest.Amendment{Amendment: store.Amendment{Action: store.Undo, Undone: run}}
}

func (r *rig) amend(a ingest.Amendment) ingest.Amended {
	r.t.Helper()
	done, err := ingest.Amend(r.t.Context(), r.env, a)
	if err != nil {
		r.t.Fatalf("%+v: %v", a, err)
	}
	return done
}

func (r *rig) decide(action store.Action, site, into gauge.SiteID) ingest.Amended {
	r.t.Helper()
	return r.amend(ingest.Amendment{Amendment: store.Amendment{Action: action, Site: site, Into: into}})
}

func TestAValueThatLostOrWasADuplicateReturnsToo(t *testing.T) {
	r := newRig(t)
	first := r.write("a", dailyRDB(siteA, "2020-06-01|17|A", "2020-06-02|18|A", "2020-06-03|19|A"))
	r.load(first)
	r.load(r.write("b", dailyRDB(siteA, "2020-06-01|17|A", "2020-06-02|30|P")))
	done := r.amend(forget(first))
	r.expect(`SELECT date, value, approved FROM daily_values`, "2020-06-01|17|1", "2020-06-02|30|0")
	r.expect(fmt.Sprintf(`SELECT date, old_value, new_value FROM revisions WHERE run_id = %d ORDER BY 1`, done.Run),
		"2020-06-02|18|30", "2020-06-03|19|")
	r.expect(`SELECT * FROM problems`)
}

func TestUndoingOneLoadOfAFileLeavesWhatTheNextSaidAgain(t *testing.T) {
	r := newRig(t)
	first := r.load(r.write("a", dailyRDB(siteA, "2020-06-01|1|A", "2020-06-02|2|A")))
	second := r.load(r.write("a", dailyRDB(siteA, "2020-06-02|2|A", "2020-06-03|3|A")))
	r.load(r.write("a", dailyRDB(siteA, "2020-06-02|20|A")))
	r.amend(undo(second.Run + 1))
	if done := r.amend(undo(first.Run)); !strings.Contains(strings.Join(done.Notes, ""), "run 2 read it again") {
		t.Error(done.Notes)
	}
	r.expect(`SELECT value FROM daily_values`, "2", "3")
	r.expect(`SELECT run_id, undone_by FROM runs WHERE undone_by > 0`, "1|5", "3|4")
}

func TestAKillDoesNotMakeADeferredTableTheNewest(t *testing.T) {
	r := newRig(t)
	r.write("a.csv", "site_id,name,drainage_area_mi2\n1234500,Deferred,10\n") // the peaks settle its lost zero
	r.write("b.csv", "site_no,name,drainage_area_mi2\n01234600,Other,5\n")
	r.write("c", "#  USGS "+string(siteA)+" Named\n"+peakRDB(siteA, "1950-04-02|12000|"))
	r.write("d.csv", "site_no,name,drainage_area_mi2\n01234500,Last,12\n")
	r.kill(3, ingest.Request{Paths: []string{r.dir}})
	r.expectFiles(r.load(r.dir), "a.csv loaded", "b.csv unchanged", "c unchanged", "d.csv unchanged")
	r.expect(`SELECT name, drainage_area FROM sites`, "Last|12")
	r.write("a.csv", "site_id,name\n1234500,Corrected\n")
	r.load(r.dir)
	r.expect(`SELECT name FROM sites`, "Corrected")
}

func TestAFolderMovesWithAFileThatWasEditedOnTheWay(t *testing.T) {
	r := newRig(t)
	r.write("old/peaks/a", peakRDB(siteA, "1950-04-02|12000|", "1951-04-02|9000|"))
	r.write("old/b", dailyRDB(siteA, "2020-06-01|17|A"))
	r.load(r.dir)
	if err := os.Rename(filepath.Join(r.dir, "old"), filepath.Join(r.dir, "new")); err != nil {
		t.Fatal(err)
	}
	r.write("new/peaks/a", peakRDB(siteA, "1950-04-02|12000|"))
	r.run(ingest.Request{Paths: []string{r.dir}, Prune: true}, 0)
	r.expect(`SELECT COUNT(*) FROM sources`, "2")
	r.expect(`SELECT value, codes FROM annual_peaks`, "12000|", "|WITHDRAWN")
}

func TestAWithdrawnFileStaysOutUntilItChangesOrIsAskedFor(t *testing.T) {
	r := newRig(t)
	r.settings.Files.Paths = []string{r.dir}
	bad := r.write("a", dailyRDB(siteA, "2020-06-01|17|A"))
	r.amend(undo(r.load().Run))
	r.expectFiles(r.load(), "a withdrawn")
	r.expectFiles(r.load(r.dir), "a loaded")
	r.amend(forget(bad))
	r.expectFiles(r.run(ingest.Request{Paths: []string{r.dir}, Full: true}, 0), "a withdrawn")
	r.expectFiles(r.load(bad), "a loaded")
	r.amend(forget(filepath.Join(r.dir, "*")))
	r.write("a", dailyRDB(siteA, "2020-06-01|18|A"))
	r.expectFiles(r.load(), "a loaded")
}

func TestAmendmentsHoldAgainstTheFeed(t *testing.T) {
	forEachService(t, func(t *testing.T, r *rig) {
		for _, site := range []gauge.SiteID{siteA, siteB, siteC} {
			r.SetSite(gauge.Site{ID: site, Name: "Gauge " + string(site)})
		}
		r.SetDaily(siteA, approved(june1, 1, 2)...)
		r.SetDaily(siteB, approved(june1+1, 20, 30)...)
		r.SetPeaks(siteC, peak(1950, 4, 3, 12000, ""))
		r.pull(siteA, siteB)
		r.amend(undo(r.pull(siteC).Run))
		if summary := r.pull(); summary.Feed.Sites != 2 {
			t.Errorf("a pull that was undone is repeated: %v", summary)
		}

		merged := r.decide(store.MergeSite, siteA, siteB)
		r.expectProblem(siteB, store.Warning, "2020-06-02: 20 of 01234600 is kept, not 2 of 01234500")
		r.decide(store.RenameSite, siteB, "both")
		r.sleep(1)
		r.SetDaily(siteA, approved(june1-1, 9)...)
		r.SetDaily(siteB, approved(june1+3, 40)...)
		night := r.run(ingest.Request{Full: r.settings.USGS.Service == feed.Legacy}, 0) // it cannot tell what changed
		const values = `SELECT site_id, group_concat(value) FROM daily_values GROUP BY 1`
		r.expect(values, "both|9.0,1.0,20.0,30.0,40.0")
		r.expect(`SELECT name FROM sites`, "Gauge "+string(siteB))
		r.amend(undo(night.Run))
		r.expect(values, "both|1.0,20.0,30.0")
		r.pull()
		r.expect(values, "both|9.0,1.0,20.0,30.0,40.0")
		if _, err := ingest.Amend(t.Context(), r.env, undo(merged.Run)); err == nil {
			t.Error("a merger was undone beneath a renaming")
		}

		removed := r.decide(store.RemoveSite, "both", "")
		r.settings.USGS.Sites = []gauge.SiteID{siteA, siteB}
		if r.run(ingest.Request{Full: true}, 0); len(r.TakeRequests()) > 0 {
			t.Error("a removed site is pulled")
		}
		r.expect(`SELECT * FROM site`)
		for _, run := range []store.RunID{removed.Run, merged.Run + 1, merged.Run} {
			r.amend(undo(run))
		}
		r.expect(values, "01234500|9.0,1.0,2.0", "01234600|20.0,30.0,40.0")
		r.expect(`SELECT * FROM problems WHERE source = 'site merge'`)
	})
}

func TestOnlyMuchOfARecordAtAnotherSizeRaisesTheAlarm(t *testing.T) {
	for _, c := range []struct {
		days   int
		factor float64
		want   string
	}{{40, 35.3, "35.3 times larger"}, {20, 0.001, "times smaller"}, {5, 35.3, ""}, {100, 1.5, ""}} {
		r := newRig(t)
		r.SetDaily(siteA, approved(june1, ramp(100)...)...)
		r.pull(siteA)
		r.sleep(1)
		values := ramp(c.days)
		for i := range values {
			values[i] *= c.factor
		}
		r.SetDaily(siteA, approved(june1, values...)...)
		if summary := r.pull(); strings.Contains(summary.String(), "`freshet undo 2`") != (c.want != "") {
			t.Errorf("%+v: %v", c, summary)
		} else if c.want != "" {
			r.expectProblem(siteA, store.Warning, c.want)
		}
	}
}
