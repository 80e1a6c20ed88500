package ingest_test

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

// These are situations that have tripped other users of the USGS services.

func (r *rig) dailyRequests() []*http.Request {
	return slices.DeleteFunc(r.TakeRequests(), func(request *http.Request) bool { return !usgstest.IsDaily(request) })
}

func (r *rig) waterYears() (years []gauge.WaterYear) {
	r.t.Helper()
	for _, text := range r.rows(`SELECT date FROM annual_peaks ORDER BY date`) {
		date, err := gauge.ParsePartialDate(text)
		if err != nil {
			r.t.Fatal(err)
		}
		years = append(years, gauge.October.YearOfDate(date))
	}
	return years
}

func TestOldFloodsKeepTheirPartialDates(t *testing.T) {
	forEachService(t, func(t *testing.T, r *rig) {
		r.SetPeaks(siteA, peak(1861, 12, 0, 91000, "7,Bd"), peak(1950, 4, 2, 12000, ""))
		r.pull(siteA)
		r.expect(`SELECT date, value, codes FROM annual_peaks`, "1861-12|91000|7,Bd", "1950-04-02|12000|")
		if years := r.waterYears(); !slices.Equal(years, []gauge.WaterYear{1862, 1950}) {
			t.Errorf("water years %v", years)
		}
	})
}

func TestAYearAloneInTheFirstRowIsTheWaterYear(t *testing.T) {
	forEachService(t, func(t *testing.T, r *rig) {
		r.SetPeaks(siteA, peak(1957, 0, 0, 430, "Bm"), peak(1958, 5, 11, 610, ""))
		r.pull(siteA)
		r.expectRows(r.load(r.write("peaks", peakRDB(siteA, "1957-00-00|430|Bm", "1958-05-11|610|"))), 0, 2, 0)
		if years := r.waterYears(); !slices.Equal(years, []gauge.WaterYear{1957, 1958}) {
			t.Errorf("water years %v", years)
		}
	})
}

func TestASiteWithoutPeaksHasPlainlyNoData(t *testing.T) {
	forEachService(t, func(_ *testing.T, r *rig) {
		r.SetDaily(siteA, approved(june1, 17)...)
		r.SetPeaks(siteB, peak(1950, 4, 2, 12000, ""))
		r.pull(siteA, siteB)
		r.expect(`SELECT site_id FROM annual_peaks`, string(siteB))
		r.expectProblem(siteA, store.Note, "no data: the USGS has no annual peaks")
	})
}

func TestADayKeepsBothReasonsForHavingNoValue(t *testing.T) {
	r := newRig(t)
	r.expectRows(r.load(r.write("legacy.json", `{"value": {"timeSeries": [{
		"sourceInfo": {"siteName": "INVENTED", "siteCode": [{"value": "01234500", "agencyCode": "USGS"}]},
		"variable": {"variableCode": [{"value": "00060"}], "unit": {"unitCode": "ft3/s"}, "noDataValue": -999999.0,
			"options": {"option": [{"name": "Statistic", "optionCode": "00003"}]}},
		"values": [{"method": [{"methodID": 1}], "value": [
			{"value": "88", "qualifiers": ["P"], "dateTime": "2021-01-04T00:00:00.000"},
			{"value": "-999999", "qualifiers": ["P", "Ice"], "dateTime": "2021-01-05T00:00:00.000"},
			{"value": "-999999", "qualifiers": ["P", "Bkw"], "dateTime": "2021-01-05T00:00:00.000"}]}]}]}}`)), 2, 0, 1)
	const query = `SELECT date, value, approved, qualifiers FROM daily_values WHERE site_id = `
	want := []string{"2021-01-04|88|0|", "2021-01-05||0|BACKWATER,ICE"}
	r.expect(query+`'01234500'`, want...)

	r.settings.USGS.Service = feed.Legacy
	r.SetFault(reply(dailyRDB(siteB, "2021-01-04|88|P", "2021-01-05|Ice|P", "2021-01-05|Bkw|P")).When(usgstest.IsDaily))
	r.pull(siteB)
	r.expect(query+`'01234600'`, want...)
}

func reply(body string) usgstest.Fault {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		io.WriteString(w, body) //nolint:errcheck // a client that has gone fails the test by itself
		return true
	}
}

func TestOfTwoSeriesTheLongerIsUsedAndTheUserTold(t *testing.T) {
	forEachService(t, func(_ *testing.T, r *rig) {
		r.SetSeries(siteA, "11", approved(june1, 40, 41)...)
		r.SetSeries(siteA, "22", approved(june1-2, 53, 54, 55)...)
		r.pull(siteA)
		r.expect(`SELECT value FROM daily_values`, "53", "54", "55", "41")
		r.expectProblem(siteA, store.Warning, `"22" has most values and is used`)

		// A later change to the lesser series must not take over by coming last.
		r.sleep(5)
		r.pull(siteA)
		r.sleep(5)
		r.SetSeries(siteA, "11", approved(june1, 44)...)
		r.pull(siteA)
		r.expect(`SELECT value FROM daily_values`, "53", "54", "55", "41")
		r.expectProblem(siteA, store.Warning, "more than one time series")
	})
}

func TestAStubOfTheRecordDeletesNothingAndIsFlagged(t *testing.T) {
	forEachService(t, func(_ *testing.T, r *rig) {
		r.SetDaily(siteA, approved(june1-20000, ramp(20000)...)...)
		r.pull(siteA)
		r.Withdraw(siteA, june1-30)
		r.SetDaily(siteA, approved(june1-1, 77)...)
		r.expectRows(r.run(ingest.Request{Full: true}, 0), 1, 29, 0)
		r.expect(`SELECT days FROM records`, "20000")
		r.expectProblem(siteA, store.Warning, "lacks 19970 of the daily values")

		// So does an empty reply. Such a record is asked for again within a week.
		r.Withdraw(siteA, june1)
		r.sleep(7)
		r.pull()
		r.expect(`SELECT COUNT(*) FROM daily_values`, "20000")
		r.expectProblem(siteA, store.Warning, "lacks 20000 of the daily values")
	})
}

func TestTheFalseLinkOfAFullLastPageEndsThePull(t *testing.T) {
	for rows, requests := range map[int]int{6: 3, 2: 2} {
		r := newRig(t)
		r.settings.USGS.PageSize = 2
		r.SetDaily(siteA, approved(june1, ramp(rows)...)...)
		r.expectRows(r.pull(siteA), rows, 0, 0)
		if got := len(r.dailyRequests()); got != requests {
			t.Errorf("%d rows took %d requests, want %d", rows, got, requests)
		}
	}
}

// pageLinking is a page of one day whose next link is made from the request.
func pageLinking(next func(*http.Request) string) usgstest.Fault {
	return func(w http.ResponseWriter, request *http.Request) bool {
		return reply(fmt.Sprintf(
			`{"type": "FeatureCollection", "links": [{"rel": "next", "href": %q}], "features": [{"properties": {
			"monitoring_location_id": "USGS-01234500", "parameter_code": "00060", "statistic_id": "00003",
			"unit_of_measure": "ft^3/s", "time": "2020-06-01", "value": "17"}}]}`, next(request)))(w, request)
	}
}

func TestACursorThatPointsAtItselfFailsPromptly(t *testing.T) {
	r := newRig(t)
	r.SetFault(pageLinking(func(request *http.Request) string {
		return r.URL + request.URL.Path + "?cursor=abc"
	}).When(usgstest.IsDaily))
	r.run(ingest.Request{Sites: []gauge.SiteID{siteA}}, 1)
	if got := len(r.dailyRequests()); got != 2 {
		t.Errorf("%d requests", got)
	}
	r.expectProblem(siteA, store.Error, "circle")
	r.expect(`SELECT * FROM daily_values`)
}

func TestAFailureBetweenPagesLeavesTheMarkWhereItWas(t *testing.T) {
	r := newRig(t)
	r.settings.USGS.PageSize = 3
	r.SetDaily(siteA, approved(june1, 1)...)
	r.pull(siteA)
	r.sleep(3)
	r.SetDaily(siteA, approved(june1+1, 2, 3, 4, 5)...)
	r.sleep(3)
	r.SetFault(usgstest.Fail(http.StatusTooManyRequests).When(func(request *http.Request) bool {
		return request.URL.Query().Has("cursor")
	}))
	r.run(ingest.Request{}, 1)
	r.expectProblem(siteA, store.Error, "429")
	r.expect(`SELECT days, synced_to FROM records`, "1|2026-03-01T02:00:00Z")

	r.SetFault(nil)
	r.sleep(3)
	r.pull()
	r.expect(`SELECT days, synced_to FROM records`, "5|2026-03-10T02:00:00Z")
	r.expect(`SELECT * FROM problems WHERE severity = 'error'`)
}

func TestThePageSizeIsNoTotalAndNoSelectionIsNoRequest(t *testing.T) {
	r := newRig(t)
	r.settings.USGS.PageSize = 2
	r.SetDaily(siteA, approved(june1, ramp(5)...)...)
	if summary := r.pull(); summary.Feed != nil || len(r.TakeRequests()) > 0 {
		t.Errorf("with no site or area: %v", summary)
	}
	r.expectRows(r.pull(siteA), 5, 0, 0)
	if got := len(r.dailyRequests()); got != 3 {
		t.Errorf("%d requests", got)
	}
}

func TestCodesKeepTheirLeadingZeros(t *testing.T) {
	forEachService(t, func(t *testing.T, r *rig) {
		r.SetSite(gauge.Site{ID: siteA, State: "06", County: "06019", HUC: "01020304"})
		r.SetSite(gauge.Site{ID: siteB, State: "06", County: "06190"})
		r.SetDaily(siteA, approved(june1, 17)...)
		r.SetDaily(siteB, approved(june1, 18)...)
		r.settings.USGS.Counties = []string{"06019"}
		r.pull()
		r.expect(`SELECT site_id, state, county, huc FROM sites`, "01234500|06|06019|01020304")
		if query := r.TakeRequests()[0].URL.RawQuery; !strings.Contains(query, "county_code=019") &&
			!strings.Contains(query, "countyCd=06019") {
			t.Errorf("asked %s", query)
		}
	})
}

func TestOneSiteOfSeveralHasNothing(t *testing.T) {
	r := newRig(t)
	r.settings.USGS.Service = feed.Legacy
	r.SetDaily(siteA, approved(june1, 17)...)
	r.SetDaily(siteC, approved(june1, 19)...)
	r.SetFault(usgstest.Fail(http.StatusNotFound).When(func(request *http.Request) bool {
		return strings.Contains(request.URL.Path, "/site/") && slices.Contains(usgstest.SitesOf(request), siteB)
	}))
	r.pull(siteA, siteB, siteC)
	r.expect(`SELECT name FROM sites`, "SYNTHETIC RIVER 01234500", "SYNTHETIC RIVER 01234700")
	r.expectProblem(siteB, store.Warning, "no data")
	asked := map[string]bool{}
	for _, request := range r.TakeRequests() {
		if asked[request.URL.String()] {
			t.Errorf("%s was tried again", request.URL)
		}
		asked[request.URL.String()] = true
	}
}

// addSites gives the server and the configuration n sites with a few days and a peak each.
func (r *rig) addSites(n int) {
	for i := range n {
		site := gauge.SiteID(fmt.Sprintf("%08d", 1000000+i))
		r.SetDaily(site, approved(june1, 1, 2, 3)...)
		r.SetPeaks(site, peak(2019, 4, 2, 900, ""))
		r.settings.USGS.Sites = append(r.settings.USGS.Sites, site)
	}
}

func TestTooMuchInOneRequestIsAskedForInSmallerOnes(t *testing.T) {
	forEachService(t, func(t *testing.T, r *rig) {
		r.addSites(30)
		r.SetFault(usgstest.Fail(http.StatusGatewayTimeout).When(func(request *http.Request) bool {
			return usgstest.IsDaily(request) && len(usgstest.SitesOf(request)) > 1
		}))
		r.expectRows(r.pull(), 30*4, 0, 0)
		r.expect(`SELECT * FROM problems`)
		if got := len(r.dailyRequests()); got > 35 {
			t.Errorf("%d requests: the smaller size was not remembered", got)
		}

		r.SetFault(usgstest.Fail(http.StatusGatewayTimeout).When(usgstest.IsDaily))
		r.run(ingest.Request{Sites: []gauge.SiteID{siteA}}, 1)
		r.expect(`SELECT * FROM problems WHERE message LIKE '%has no daily%'`)
	})
}

func TestASiteReachedTwiceIsOneSite(t *testing.T) {
	forEachService(t, func(t *testing.T, r *rig) {
		r.SetSite(gauge.Site{
			ID: siteA, State: "06", HUC: "18030009", Position: &gauge.Position{Latitude: 36.5, Longitude: -119.5},
		})
		r.SetDaily(siteA, approved(june1, 17)...)
		r.settings.USGS.Network = feed.Network{Sites: []gauge.SiteID{siteA},
			States: []string{"ca"}, HUCs: []string{"1803"}, Box: []float64{-120, 36, -119, 37}}
		r.expectRows(r.pull(), 1, 0, 0)
		r.expect(`SELECT site_id, date, value FROM daily_values`, "01234500|2020-06-01|17")
		before := contents(t, r.env.Store)
		if summary := r.pull(); summary.Rows.Stored > 0 {
			t.Errorf("the second run: %v", summary)
		}
		expectSame(t, contents(t, r.env.Store), before)
		r.expect(`SELECT * FROM revisions`)
	})
}

func TestApprovalAndEstimationAreStoredApart(t *testing.T) {
	forEachService(t, func(_ *testing.T, r *rig) {
		days := approved(june1, 1, 2, 3)
		days[1].Qualifiers, days[2].Qualifiers, days[2].Approval = "ESTIMATED", "ESTIMATED", gauge.Provisional
		r.SetDaily(siteA, days...)
		r.pull(siteA)
		r.expect(`SELECT approved, qualifiers FROM daily_values`, "1|", "1|ESTIMATED", "0|ESTIMATED")
	})
}
