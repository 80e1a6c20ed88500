package ingest_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

func TestChangesOfAnyAgeArriveAndAreKeptAsRevisions(t *testing.T) {
	r := newRig(t)
	days := approved(june1, ramp(100)...)
	days[99].Approval = gauge.Provisional
	r.SetDaily(siteA, days...)
	r.SetPeaks(siteA, peak(2018, 4, 2, 800, ""), peak(2019, 4, 2, 900, ""))
	r.sleep(2)
	r.pull(siteA)
	r.sleep(1)
	r.expectRows(r.pull(), 0, 0, 0)

	r.sleep(1)
	r.SetDaily(siteA, slices.Concat(approved(june1, 95, 101), approved(june1+99, 149, 150))...)
	r.SetPeaks(siteA, peak(2018, 11, 20, 850, "R"))
	r.expectRows(r.pull(), 4, 2, 0)
	r.expect(`SELECT run_id, kind, old_date, date, old_value, new_value, old_approved, new_approved, new_codes
		FROM revisions ORDER BY kind, date`,
		"3|daily|2020-06-01|2020-06-01|100|95|1|1|",
		"3|daily|2020-09-08|2020-09-08|149|149|0|1|",
		"3|peak|2019-04-02|2018-11-20|900|850|||R")

	fresh := newRig(t)
	fresh.settings = r.settings
	fresh.pull(siteA)
	expectSame(t, contents(t, r.env.Store), contents(t, fresh.env.Store))
}

func TestTheMarkFollowsTheServicesClockNotOurs(t *testing.T) {
	r := newRig(t)
	r.env.Clock = func() time.Time { return r.Now().AddDate(0, 1, 0) }
	r.SetDaily(siteA, approved(june1, 1)...)
	r.pull(siteA)
	r.sleep(1)
	r.SetDaily(siteA, approved(june1+1, 2)...)
	r.pull()
	r.expect(`SELECT days FROM records`, "2")
}

func TestAQuietNightForAThousandGaugesTakesFewRequests(t *testing.T) {
	r := newRig(t)
	r.settings.USGS.ReconcileDays = feed.DefaultSettings().ReconcileDays
	r.addSites(1000)
	r.SetQuota(1000)
	r.sleep(2)
	first := r.pull()
	r.sleep(1)
	for _, site := range r.settings.USGS.Sites {
		r.SetDaily(site, approved(june1+3, 4)...)
	}
	night := r.pull()
	t.Logf("first pull %d requests, a quiet night %d", first.Feed.Requests, night.Feed.Requests)
	requests := r.TakeRequests()
	if night.Rows.Stored != 1000 || len(requests) > 30 || len(requests) != night.Feed.Requests {
		t.Errorf("%v; the server saw %d requests", night, len(requests))
	}
}

func TestReconciliationIsSpreadOverItsPeriodAndFindsUnannouncedChanges(t *testing.T) {
	r := newRig(t)
	r.settings.USGS.ReconcileDays = 10
	r.addSites(50)
	start := r.Now()
	r.sleep(2)
	r.pull()
	now := r.Now()
	r.SetNow(start) // so that the changes bear an old stamp
	for _, site := range r.settings.USGS.Sites {
		r.SetDaily(site, approved(june1, 9)...)
	}
	r.SetNow(now)
	for range 10 {
		r.sleep(1)
		if summary := r.pull(); summary.Rows.Revised > 15 {
			t.Errorf("one night: %v", summary)
		}
	}
	r.expect(`SELECT COUNT(*) FROM revisions`, "50")
}

func TestLegacyBringsRecentDaysNightlyAndPeaksWeekly(t *testing.T) {
	r := newRig(t)
	r.settings.USGS.Service = feed.Legacy
	today := gauge.DayOf(r.Now())
	r.SetDaily(siteA, approved(today-1000, ramp(1000)...)...)
	r.pull(siteA)
	r.SetPeaks(siteA, peak(2025, 4, 2, 900, ""))
	for night := range gauge.Day(7) {
		r.sleep(1)
		r.SetDaily(siteA, approved(today+night, 120)...)
		if summary := r.pull(); summary.Rows.Read > 410 || summary.Rows.Stored == 0 {
			t.Errorf("night %d: %v", night, summary)
		}
	}
	r.expect(`SELECT days, peaks FROM records ORDER BY basis`, "1007|0", "0|1")
}

func TestAFirstPullThatRunsOutOfQuotaResumes(t *testing.T) {
	r := newRig(t)
	r.addSites(60)
	r.SetQuota(6)
	r.sleep(2)
	r.run(ingest.Request{}, 20)
	if got := len(r.TakeRequests()); got != 7 {
		t.Errorf("%d requests against a quota of 6", got)
	}
	r.expectProblem("", store.Error, "20 sites not brought up to date")
	r.sleep(1)
	r.expectRows(r.pull(), 20*3, 0, 0)
	r.expect(`SELECT SUM(days), SUM(peaks) FROM records`, "180|60")
	r.expect(`SELECT * FROM problems`)
}

func TestNewGaugesAreFoundAndAFailedSearchKeepsTheOldOnes(t *testing.T) {
	forEachService(t, func(t *testing.T, r *rig) {
		today := gauge.DayOf(r.Now())
		r.settings.USGS.HUCs = []string{"0411"}
		for site, huc := range map[gauge.SiteID]string{siteA: "041100020603", siteB: "04110001", siteC: "04120101"} {
			r.SetSite(gauge.Site{ID: site, HUC: huc})
		}
		r.SetDaily(siteA, approved(today, 1)...)
		r.SetDaily(siteC, approved(today, 3)...)
		r.pull()
		r.expect(`SELECT site_id FROM sites`, string(siteA))
		r.SetDaily(siteB, approved(today, 2)...)
		if summary := r.pull(); summary.Feed.NewSites != 1 || summary.Feed.Sites != 2 {
			t.Errorf("%v", summary)
		}

		r.SetDaily(siteA, approved(today+1, 1)...)
		r.SetFault(usgstest.Fail(http.StatusInternalServerError).When(func(request *http.Request) bool {
			return usgstest.SitesOf(request) == nil
		}))
		r.run(ingest.Request{}, 1)
		r.expect(`SELECT site_id, days FROM records`, "01234500|2", "01234600|1")
		r.expectProblem("", store.Error, "hydrologic unit 0411")
	})
}

func TestOneBadSiteDoesNotStopTheOthers(t *testing.T) {
	forEachService(t, func(_ *testing.T, r *rig) {
		r.addSites(12)
		bad := r.settings.USGS.Sites[3]
		r.SetFault(
			reply("<html>\n<h1>Maintenance</h1>\n<p>Back soon</p></html>").When(func(request *http.Request) bool {
				return usgstest.IsDaily(request) && slices.Contains(usgstest.SitesOf(request), bad)
			}))
		r.run(ingest.Request{}, 1)
		r.expect(`SELECT COUNT(DISTINCT site_id) FROM daily_values`, "11")
		r.expect(`SELECT site_id, severity FROM problems`, string(bad)+"|error")

		r.settings.USGS.Sites = slices.Delete(r.settings.USGS.Sites, 3, 4)
		r.pull()
		r.expect(`SELECT * FROM problems`)
	})
}

func TestAnOutageEndsThePullSoon(t *testing.T) {
	r := newRig(t)
	r.addSites(300)
	r.SetFault(usgstest.Fail(http.StatusServiceUnavailable))
	r.run(ingest.Request{}, 300)
	if got := len(r.TakeRequests()); got > 60 {
		t.Errorf("%d requests", got)
	}
	r.expectProblem("", store.Error, "out of reach")
}

func TestTheKeyReachesNoLogAndNoDatabase(t *testing.T) {
	const key = "not-a-real-key-123"
	var log bytes.Buffer
	r := newRig(t)
	r.env.Log = slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	r.settings.USGS.Key = key
	r.SetDaily(siteA, approved(june1, 1)...)
	r.RequireKey(key)
	r.pull(siteA)
	r.RequireKey("another") // the refusal quotes the key
	r.run(ingest.Request{}, 1)
	r.expectProblem("", store.Error, "check the key")
	if got := len(r.TakeRequests()); got != 1 {
		t.Errorf("%d requests with a refused key", got)
	}
	var written strings.Builder
	written.WriteString(log.String() + fmt.Sprintf("%v %+v %#v", r.settings, r.settings, r.settings))
	for _, path := range r.env.Store.Files()[:2] {
		data, _ := os.ReadFile(path)
		written.WriteString(string(data))
	}
	if strings.Contains(written.String(), key) || !strings.Contains(written.String(), "[hidden]") {
		t.Error("the key was written down")
	}
}

func TestRecordedRepliesLoad(t *testing.T) {
	r := newRig(t)
	pages := map[string][]string{
		"daily": {"v1_daily_03606500_page1.json",
			"v1_daily_03606500_page2.json", "v1_daily_03606500_page3.json"},
		"peaks":                {"v1_peaks_03606500_page1.json", "v1_peaks_03606500_page2.json"},
		"monitoring-locations": {"v1_location_03606500.json"},
	}
	recorded := map[string][]string{}
	for collection, names := range pages {
		for _, name := range names {
			text := string(sharedtest.Read(t, "data", "usgs-replies", name))
			recorded[collection] = append(recorded[collection],
				strings.ReplaceAll(text, "https://api.waterdata.usgs.gov", r.URL))
		}
	}
	r.SetFault(func(w http.ResponseWriter, request *http.Request) bool {
		collection := strings.Split(request.URL.Path, "/")[4]
		page := recorded[collection][0]
		recorded[collection] = recorded[collection][1:]
		return reply(page)(w, request)
	})
	r.expectRows(r.pull("03606500"), 12+7, 0, 0)
	r.expect(`SELECT name, drainage_area FROM sites`, "BIG SANDY RIVER AT BRUCETON, TN|205")
	r.expect(`SELECT first_date, last_date FROM records WHERE days > 0`, "2024-03-20|2024-03-31")
	r.expect(`SELECT value, codes FROM annual_peaks WHERE date = '1926-12'`, "18500|7,Bd")
}

func TestOneRecordIsTheSameByRDBWATSTOREAndAPI(t *testing.T) {
	const query = `SELECT date, value, codes FROM annual_peaks`
	const digests = `SELECT month, digest FROM record_month`
	cards := newRig(t)
	cards.load(sharedtest.Path(t, "data", "michigan", "peaks", "pk04031500.txt"),
		sharedtest.Path(t, "data", "michigan", "peaks", "pk04174500.txt"))
	records, err := cards.env.Store.Records(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	forEachService(t, func(t *testing.T, r *rig) {
		for _, record := range records {
			peaks, err := cards.env.Store.Peaks(t.Context(), record.ID)
			if err != nil {
				t.Fatal(err)
			}
			r.SetPeaks(record.Site, peaks...)
			r.pull(record.Site)
		}
		expectSame(t, r.rows(query), cards.rows(query))
		expectSame(t, r.rows(digests), cards.rows(digests))
	})

	// These two were recorded from the USGS itself.
	api, legacy := newRig(t), newRig(t)
	api.load(sharedtest.Path(t, "data", "usgs-replies", "v1_daily_06214500_ice.json"))
	legacy.load(sharedtest.Path(t, "data", "usgs-replies", "legacy_dv_06214500_ice.rdb"))
	expectSame(t, api.rows(`SELECT * FROM daily_values`), legacy.rows(`SELECT * FROM daily_values`))
}

func TestAMistypedSiteDoesNotJoinTheNetwork(t *testing.T) {
	r := newRig(t)
	r.SetDaily(siteA, approved(june1, 1)...)
	r.pull(siteA, siteB)
	r.expectProblem(siteB, store.Warning, "no site of this number")
	if summary := r.pull(); summary.Feed.Sites != 1 {
		t.Errorf("%v", summary)
	}
	r.expect(`SELECT DISTINCT site_id FROM problems`, string(siteA))
}
