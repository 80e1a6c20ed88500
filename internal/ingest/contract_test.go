package ingest_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/nationtest"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

// world is a rig with every nation's service on loopback, and pages of seven rows.
type world struct {
	*rig
	abroad *nationtest.Server
	// a and b are two invented gauges of the feed under test.
	a, b gauge.SiteID
}

func newWorld(t *testing.T) *world {
	w := &world{rig: newRig(t)}
	w.abroad, w.settings.USGS.PageSize = nationtest.New(t, w.Now), 7
	w.abroad.SetPageSize(7)
	for _, section := range w.settings.Nations() {
		section.URL, section.Pause, section.Backoff = w.abroad.URL, 0, 0
	}
	return w
}

func forEachFeed(t *testing.T, test func(*testing.T, *world)) {
	for name, ids := range map[string][2]gauge.SiteID{
		"ogc": {siteA, siteB}, "legacy": {siteA, siteB}, "canada": {"ca:09ZZ001", "ca:09ZZ002"},
		"uk": {"uk:99001", "uk:99002"}, "france": {"fr:Z999001001", "fr:Z999002001"},
		"australia": {"au:999001", "au:999002"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			if w.a, w.b = ids[0], ids[1]; name == "legacy" {
				w.settings.USGS.Service = feed.Legacy
			}
			w.publish(w.a, 21)
			w.publish(w.b, 20)
			w.sleep(1)
			test(t, w)
		})
	}
}

var (
	february = gauge.NewDay(2026, time.February, 1)
	places   = map[gauge.Nation]gauge.Position{
		gauge.Canada: {Latitude: 50, Longitude: -114}, gauge.Britain: {Latitude: 52, Longitude: -1},
		gauge.France: {Latitude: 47, Longitude: 1}, gauge.Australia: {Latitude: -35, Longitude: 148},
	}
)

// publish gives a gauge so many days from the first of February, and their maxima or a peak.
func (w *world) publish(id gauge.SiteID, days int) {
	means, peaks := approved(february, ramp(days)...), []gauge.Peak{peak(2020, 4, 2, 900, "")}
	site := gauge.Site{ID: id, Name: "Invented River", Position: new(places[id.Nation()])}
	if id.Nation() != "" {
		w.abroad.Set(nationtest.Station{Site: site, Means: means, Maxima: means, Peaks: peaks})
		return
	}
	w.SetSite(site)
	w.SetDaily(id, means...)
	w.SetPeaks(id, peaks...)
}

func (w *world) setFault(fault usgstest.Fault) {
	w.SetFault(fault)
	w.abroad.SetFault(fault)
}

func (w *world) expectDays(id gauge.SiteID, days int) {
	w.t.Helper()
	w.expect(fmt.Sprintf(`SELECT days FROM records WHERE site_id = '%s'
		AND basis = 'daily_mean'`, id), fmt.Sprint(days))
}

func (w *world) again(failures int) ingest.Summary {
	w.t.Helper()
	return w.run(ingest.Request{Sites: []gauge.SiteID{w.a, w.b}, Full: true}, failures)
}

func answer(body string) usgstest.Fault {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		fmt.Fprint(w, body)
		return true
	}
}

func TestEveryFeedGivesWholeRecordsOnceAndThenWhatIsNew(t *testing.T) {
	forEachFeed(t, func(t *testing.T, w *world) {
		w.pull(w.a, w.b)
		w.expectDays(w.a, 21)
		w.expectDays(w.b, 20)
		w.expect(`SELECT COUNT(*), MIN(name) FROM sites WHERE latitude IS NOT NULL`, "2|Invented River")
		w.expect(`SELECT COUNT(*) FROM records WHERE synced_to IS NOT NULL`, "4")
		if summary := w.again(0); summary.Rows.Stored != 0 {
			t.Errorf("pulled again: %v", summary)
		}
		w.publish(w.a, 25)
		for range 7 {
			w.sleep(1)
			w.pull()
		}
		w.expectDays(w.a, 25)
		w.expect(`SELECT * FROM problems WHERE severity <> 'note'`)
	})
}

func TestEveryFeedWaitsOutThrottlingAndPassingErrors(t *testing.T) {
	forEachFeed(t, func(_ *testing.T, w *world) {
		for _, fault := range []usgstest.Fault{
			usgstest.Fail(http.StatusTooManyRequests), usgstest.Fail(http.StatusInternalServerError), answer(""),
		} {
			w.setFault(fault.Times(3))
			w.again(0)
			w.expectDays(w.a, 21)
		}
	})
}

func TestEveryFeedStopsWhenToldToWaitTooLongAndGoesOnNextTime(t *testing.T) {
	forEachFeed(t, func(t *testing.T, w *world) {
		w.setFault(func(w http.ResponseWriter, _ *http.Request) bool {
			w.Header().Set("Retry-After", "3600")
			w.WriteHeader(http.StatusTooManyRequests)
			return true
		})
		if summary := w.again(2); summary.Feed.Requests != 1 {
			t.Errorf("it went on asking: %v", summary)
		}
		w.expectProblem("", store.Error, "2 sites not brought up to date")
		w.setFault(nil)
		w.pull(w.a, w.b)
		w.expect(`SELECT * FROM problems WHERE severity <> 'note'`)
	})
}

func TestInEveryFeedABadReplyFailsItsSiteAloneAndLosesNothing(t *testing.T) {
	forEachFeed(t, func(t *testing.T, w *world) {
		w.pull(w.a, w.b)
		before := contents(t, w.env.Store)
		for _, fault := range []usgstest.Fault{
			usgstest.Fail(http.StatusBadRequest), answer("<html><body>Down for maintenance</body></html>"),
			answer(`{"message": "moved"}`), answer(`{"data": [{"a": 1}], "features": [{"properties": {}}]}`),
			answer(`[["a"], ["b"]]`), answer(`{"data": [`),
		} {
			w.setFault(fault.When(func(r *http.Request) bool { return strings.Contains(r.URL.RawQuery, w.a.Number()) }))
			w.again(1)
			w.expect(`SELECT DISTINCT site_id FROM problems WHERE severity = 'error'`, string(w.a))
			expectSame(t, before, contents(t, w.env.Store))
		}
	})
}

func TestEveryFeedKeepsARecordThatComesBackShortOrEmpty(t *testing.T) {
	forEachFeed(t, func(_ *testing.T, w *world) {
		w.pull(w.a, w.b)
		for _, left := range []int{5, 0} {
			w.Withdraw(siteA, february+21-gauge.Day(left))
			if w.a.Nation() != "" {
				w.publish(w.a, left)
			}
			w.again(0)
			w.expectDays(w.a, 21)
			w.expectProblem(w.a, store.Warning, fmt.Sprintf("it lacks %d of the daily values", 21-left))
		}
	})
}

func TestRowsThatAreAnnouncedAndNotSentFailTheSite(t *testing.T) {
	w := newWorld(t)
	w.abroad.Lose(2)
	for _, id := range []gauge.SiteID{"ca:09ZZ001", "fr:Z999001001", "au:999001"} {
		w.publish(id, 20)
		w.run(ingest.Request{Sites: []gauge.SiteID{id}}, 1)
		w.expectProblem(id, store.Error, "the daily values could not be pulled")
	}
	w.expect(`SELECT COUNT(*) FROM problems WHERE message LIKE '%daily values%18 rows, of the 20%'`, "3")
	w.expect(`SELECT COUNT(*) FROM daily`, "0")
}

func TestAServiceThatIgnoresTheStationIsAnError(t *testing.T) {
	w := newWorld(t)
	w.publish("ca:09ZZ001", 3)
	w.abroad.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
		r.URL.RawQuery = ""
		return false
	})
	w.run(ingest.Request{Sites: []gauge.SiteID{"ca:09ZZ002"}}, 1)
	w.expect(`SELECT COUNT(*) FROM problems WHERE message LIKE '%rows of ca:09ZZ001, which was not asked for'`, "3")
}

func TestANetworkCrossesBordersAndOneBlockedServiceStopsNoOther(t *testing.T) {
	w := newWorld(t)
	for _, id := range []gauge.SiteID{siteA, "ca:09ZZ001", "uk:99001",
		"uk:98001", "fr:Z999001001", "au:99001", "au:410001"} {
		w.publish(id, 3)
	}
	w.abroad.Set(nationtest.Station{Site: gauge.Site{ID: "ca:09ZZ002", Name: "Made Creek"}, District: "YT"})
	s := &w.settings
	s.USGS.Sites, s.Canada.Provinces, s.UK.HydrometricAreas = []gauge.SiteID{siteA}, []string{"yt"}, []string{"99"}
	s.France.Box, s.Australia.Basins, s.Canada.Sites = remote.Box{0, 46, 2, 48},
		[]string{"9"}, []gauge.SiteID{"09zz001"}
	w.pull()
	w.expect(`SELECT site_id FROM site ORDER BY 1`,
		string(siteA), "au:99001", "ca:09ZZ001", "ca:09ZZ002", "fr:Z999001001", "uk:99001")

	w.abroad.TakeRequests()
	isBureau := func(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/waterdata") }
	w.abroad.SetFault(usgstest.Fail(http.StatusForbidden).When(isBureau))
	w.publish("fr:Z999001001", 4)
	w.run(ingest.Request{}, 2)
	w.expectDays("fr:Z999001001", 4)
	w.expectProblem("", store.Error, "could not be listed")
	requests := w.abroad.TakeRequests()
	windows := slices.DeleteFunc(slices.Clone(requests), func(r *http.Request) bool {
		return r.URL.Query().Get("date_debut_obs_elab") != "2025-01-24"
	})
	if asked := len(slices.DeleteFunc(requests, func(r *http.Request) bool { return !isBureau(r) })); asked != 1 ||
		len(windows) != 2 {
		t.Errorf("%d requests after a 403, and %d for a window", asked, len(windows))
	}
}

func TestAFrenchSiteHasItsOwnValuesOnce(t *testing.T) {
	w := newWorld(t)
	w.publish("fr:Z999001001", 10)
	w.pull("fr:Z9990010")
	w.expect(`SELECT site_id, days FROM records`, "fr:Z9990010|10", "fr:Z9990010|10")
}

func TestRequestsKeepTheirDistance(t *testing.T) {
	w := newWorld(t)
	w.publish("ca:09ZZ001", 3)
	w.settings.Canada.Pause = 0.03
	start := time.Now()
	if pauses := w.pull("ca:09ZZ001").Feed.Requests - 1; pauses < 2 ||
		time.Since(start) < time.Duration(pauses)*30*time.Millisecond {
		t.Errorf("%d pauses in %v", pauses, time.Since(start))
	}
	if w.settings.Canada.URL = ""; w.settings.Validate() == nil {
		t.Error("the provider's own address may be asked faster than it allows")
	}
}

func TestAFloodThatItsPublisherDoubtsIsKeptAndFlagged(t *testing.T) {
	r := newRig(t)
	r.load(r.write("a.csv", "#ts_id;1\n#station_no;999001\n#ts_name;DMQaQc.Merged.DailyMax.24HR\n"+
		"#Timestamp;Value;Quality Code\n2020-01-01;2;210\n2020-01-02;8;210\n2020-01-03;5;10\n"))
	r.expect(`SELECT date, suspicion FROM screening_flags`, "2020-01-02|doubtful flood")
}

func TestRegulationKnownFromAFileOutlastsAFeedThatIsSilentOnIt(t *testing.T) {
	for _, fileFirst := range []bool{true, false} {
		w := newWorld(t)
		w.publish("ca:09ZZ001", 3)
		if !fileFirst {
			w.pull("ca:09ZZ001")
		}
		w.load(w.write("peaks.csv", "site_no,peak_dt,peak_va,peak_cd\nca:09ZZ001,2020-04-02,31783,6\n"))
		for range 2 {
			w.expect(`SELECT codes FROM annual_peaks`, "6")
			w.run(ingest.Request{Sites: []gauge.SiteID{"ca:09ZZ001"}, Full: true}, 0)
		}
	}
}

func TestAnAnnualMaximumOutranksTheSameFloodInAList(t *testing.T) {
	const head = "[STATION NUMBER]\n99001\n[END]\n"
	r := newRig(t)
	r.load(r.write("a.am", head+"[AM Rejected]\n2000,2000\n[END]\n[AM Values]\n05 Jan 2001,30,1\n[END]\n"))
	r.load(r.write("b.pt", head+"[POT Values]\n05 Jan 2001,30,1\n05 Feb 2001,20,1\n[END]\n"))
	r.expect(`SELECT date, codes FROM annual_peaks ORDER BY 1`, "2001-01-05|REJECTED", "2001-02-05|POT")
}
