package ingest_test

import (
	"bytes"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

func namesOver(sites int) func(*http.Request) bool {
	return func(request *http.Request) bool { return len(usgstest.SitesOf(request)) > sites }
}

func TestACancelledQueryIsRepeatedThenDividedAndItsSizeRemembered(t *testing.T) {
	r := newRig(t)
	r.addSites(40)
	r.SetFault(usgstest.Cancel().Times(1).When(usgstest.IsDaily))
	if r.pull(); len(r.dailyRequests()) != 4+1 {
		t.Error("one cancelled query should cost one more request")
	}

	r.SetFault(usgstest.Cancel().When(namesOver(10)).When(usgstest.IsDaily))
	for _, night := range []struct{ after, requests int }{{1, 2 + 2 + 4}, {1, 4}, {31, 2 + 2 + 4}} {
		r.sleep(night.after)
		if r.pull(); len(r.dailyRequests()) != night.requests {
			t.Errorf("after %d days: want %d requests", night.after, night.requests)
		}
	}
}

func TestASearchThatIsCancelledIsDividedAndFindsEveryKindOfStream(t *testing.T) {
	r := newRig(t)
	for i, siteType := range []string{"ST", "ST", "ST-TS", "ST-CA", "ST-DCH", "LK"} {
		site := gauge.SiteID("0123450" + strconv.Itoa(i))
		r.SetSite(gauge.Site{ID: site, State: "39"})
		r.SetDaily(site, approved(june1, 17)...)
		r.SetSiteType(site, siteType)
	}
	r.settings.USGS.States = []string{"OH"}
	r.SetFault(usgstest.Cancel().When(func(request *http.Request) bool {
		limit, _ := strconv.Atoi(request.URL.Query().Get("limit"))
		return request.URL.Query().Has("state_code") && limit > 2000 ||
			strings.Contains(request.URL.Path, "metadata") && namesOver(2)(request)
	}))
	r.pull()
	r.expect(`SELECT COUNT(*), MAX(site_id) FROM sites`, "5|01234504")
}

func TestASecondarySeriesFillsNoGap(t *testing.T) {
	r := newRig(t)
	r.SetSeries(siteA, "main", approved(june1, 40)...)
	r.SetSeries(siteA, "trial", approved(june1, 55, 56, 57)...)
	r.SetSecondary(siteA, "trial")
	r.pull(siteA)
	r.expectProblem(siteA, store.Note, `3 rows skipped: series "trial" is not the primary one`)
	r.sleep(3)
	r.pull(siteA)
	r.sleep(3)
	r.SetSeries(siteA, "trial", approved(june1+3, 58)...)
	if r.pull(siteA); len(r.dailyRequests()) != 1 {
		t.Error("a change in a secondary series should not call for the whole record")
	}
	r.expect(`SELECT date, value FROM daily_values`, "2020-06-01|40")
}

func TestAClosedOrBlockingLegacyServiceIsNoEmptyRecord(t *testing.T) {
	r := newRig(t)
	r.settings.USGS.Service = feed.Legacy
	r.SetDaily(siteA, approved(june1, 17)...)
	var log bytes.Buffer
	r.env.Log = slog.New(slog.NewTextHandler(&log, nil))
	if r.pull(siteA); !strings.Contains(log.String(), "closes its legacy service") {
		t.Errorf("no warning in %q", log.String())
	}
	synced := r.rows(`SELECT synced_to FROM records`)

	r.sleep(1)
	r.SetFault(usgstest.Fail(http.StatusNotFound))
	r.run(ingest.Request{Sites: []gauge.SiteID{siteA}}, 1)
	r.expectProblem(siteA, store.Error, "it may have closed")
	r.expect(`SELECT synced_to FROM records`, synced...)

	r.SetFault(usgstest.Fail(http.StatusForbidden))
	r.run(ingest.Request{Sites: []gauge.SiteID{siteA, siteB, siteC}}, 3)
	if r.expectProblem("", store.Error, "blocked this address"); len(r.TakeRequests()) != 1 {
		t.Error("the pull went on after a 403")
	}
}

func TestAPullBeyondTheKeylessQuotaIsAnnounced(t *testing.T) {
	for key, announced := range map[remote.Secret]bool{"": true, "test-key": false} {
		r := newRig(t)
		var log bytes.Buffer
		r.env.Log, r.settings.USGS.Key = slog.New(slog.NewTextHandler(&log, nil)), key
		r.addSites(1000)
		r.run(ingest.Request{Describe: true}, 0)
		if strings.Contains(log.String(), "at least 114 requests") != announced {
			t.Errorf("with the key %q the log is %q", string(key), log.String())
		}
	}
}
