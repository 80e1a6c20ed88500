package feed

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/usgs"
)

const (
	discharge = "00060"
	dailyMean = "00003"
	// sitesPerListing keeps an address under 8000 bytes.
	sitesPerListing = 250
)

// ogc is the Water Data OGC API.
type ogc struct {
	http     *requester
	base     *url.URL
	pageSize int
	// listingSize is how many sites' series are asked for at once. It shrinks when that proves too many.
	listingSize int
}

func (*ogc) batchSize(q Query) int {
	switch {
	case q.Part == Description:
		return sitesPerListing
	case q.Part == Daily && q.Since.IsZero():
		return 10
	}
	return 100
}

// locationIDs writes ids with their agency, without which they match nothing.
func locationIDs(sites []gauge.SiteID) string {
	ids := make([]string, len(sites))
	for i, site := range sites {
		if ids[i] = string(site); !strings.Contains(ids[i], "-") {
			ids[i] = "USGS-" + ids[i]
		}
	}
	return strings.Join(ids, ",")
}

func (o *ogc) items(collection string, query url.Values) *url.URL {
	query.Set("f", "json")
	return withQuery(o.base.JoinPath("collections", collection, "items"), query)
}

func (o *ogc) address(q Query) *url.URL {
	if q.Part == Description {
		return o.items("monitoring-locations", url.Values{"id": {locationIDs(q.Sites)}})
	}
	query := url.Values{
		"monitoring_location_id": {locationIDs(q.Sites)}, "parameter_code": {discharge}, "skipGeometry": {"true"},
	}
	if !q.Since.IsZero() {
		query.Set("last_modified", q.Since.UTC().Format(time.RFC3339)+"/..")
	}
	if q.Part == Peaks {
		return o.items("peaks", query)
	}
	query.Set("statistic_id", dailyMean)
	return o.items("daily", query)
}

func (o *ogc) pull(ctx context.Context, q Query, sink gauge.Sink) error {
	return o.eachPage(ctx, request{address: o.address(q), divisible: len(q.Sites) > 1},
		func(body []byte) (int, string, error) {
			page, err := usgs.ReadPage(bytes.NewReader(body), sink)
			return page.Rows, page.Next, err
		})
}

// eachPage follows a collection's next links to its end.
func (o *ogc) eachPage(
	ctx context.Context, r request, read func(body []byte) (rows int, next string, err error),
) error {
	query := r.address.Query()
	if !query.Has("limit") {
		query.Set("limit", strconv.Itoa(o.pageSize))
	}
	r.address, r.wantsJSON = withQuery(r.address, query), true
	visited, byCursor := map[string]bool{}, false
	for {
		visited[r.address.Query().Encode()] = true
		body, err := o.http.fetch(ctx, r)
		if hasStatus(err, http.StatusNotFound) && len(visited) == 1 {
			return fmt.Errorf("%w: %w; is %s the address of the API?", ErrStopped, err, o.base)
		}
		if err != nil {
			return err
		}
		rows, link, err := read(body)
		if err != nil {
			return fmt.Errorf("the reply cannot be read: %w", err)
		}
		if link == "" {
			return nil
		}
		next, err := r.address.Parse(link)
		if err != nil {
			return errors.New("the link to the next page is not an address")
		}
		// A last page that is exactly full links on by offset, and back into
		// the pages before it.
		if query = next.Query(); !query.Has("cursor") && (rows == 0 || byCursor && query.Has("offset")) {
			return nil
		}
		switch {
		case !sameOrigin(next, o.base):
			return fmt.Errorf("the link to the next page leads to another host, %s, and was not followed", next.Host)
		case visited[query.Encode()] || rows == 0:
			return errors.New("the links from page to page go round in a circle")
		}
		r.address, byCursor = next, query.Has("cursor")
	}
}

// listed is what finding gauges needs of a location or of a time series.
type listed struct {
	ID         string
	Properties struct {
		Site      string `json:"monitoring_location_id"`
		Statistic string `json:"statistic_id"`
		Period    string `json:"computation_period_identifier"`
		Primary   string `json:"primary"`
	}
}

func (o *ogc) list(ctx context.Context, r request) (all []listed, err error) {
	const most = 1_000_000 // several times the nation's stream sites
	err = o.eachPage(ctx, r, func(body []byte) (int, string, error) {
		var page struct {
			Features *[]listed
			Links    []struct{ Rel, Href string }
		}
		if err := json.Unmarshal(body, &page); err != nil {
			return 0, "", err
		}
		if page.Features == nil || len(all) > most {
			return 0, "", errNotSites
		}
		all = append(all, *page.Features...)
		for _, link := range page.Links {
			if link.Rel == "next" {
				return len(*page.Features), link.Href, nil
			}
		}
		return len(*page.Features), "", nil
	})
	return all, err
}

// streamTypes are a stream and its kinds, all of which the legacy service meant by ST: tidal, canal and ditch.
var streamTypes = []string{"ST", "ST-TS", "ST-CA", "ST-DCH"}

// find lists an area's stream sites and then their time series, since most
// of those sites only ever had samples taken.
func (o *ogc) find(ctx context.Context, area Area) ([]gauge.SiteID, error) {
	var streams, gauges []gauge.SiteID
	pageSize := o.pageSize
	for _, siteType := range streamTypes {
		locations, err := o.locations(ctx, area, siteType, &pageSize)
		if err != nil {
			return nil, err
		}
		for _, location := range locations {
			if id, err := gauge.ParseSiteID(location.ID); err == nil && CheckSite(id) == nil {
				streams = append(streams, id)
			}
		}
	}
	streams = slices.Compact(slices.Sorted(slices.Values(streams)))
	series, err := o.series(ctx, streams)
	for _, s := range series {
		id, _ := gauge.ParseSiteID(s.Properties.Site)
		if _, asked := slices.BinarySearch(streams, id); asked &&
			(s.Properties.Statistic == dailyMean || s.Properties.Period == "Water Year") {
			gauges = append(gauges, id)
		}
	}
	slices.Sort(gauges)
	return slices.Compact(gauges), err
}

// locations lists an area's sites of one type, in shorter pages each time that the service gives up.
func (o *ogc) locations(ctx context.Context, area Area, siteType string, pageSize *int) ([]listed, error) {
	const shortestPage = 100
	query := url.Values{
		"site_type_code": {siteType}, "skipGeometry": {"true"}, "properties": {"monitoring_location_number"},
		"limit": {strconv.Itoa(*pageSize)},
	}
	r := request{divisible: *pageSize > shortestPage}
	switch {
	case area.state != "":
		query.Set("state_code", area.state)
	case area.county != "":
		query.Set("state_code", area.county[:2])
		query.Set("county_code", area.county[2:])
	case area.huc != "": // sites have codes of 8, 10 or 12 digits, so equality would miss some
		r.filter = fmt.Appendf(nil, `{"op":"like","args":[{"property":"hydrologic_unit_code"},"%s%%"]}`, area.huc)
	default:
		query.Set("bbox", area.box)
	}
	r.address = o.items("monitoring-locations", query)
	locations, err := o.list(ctx, r)
	if errors.Is(err, ErrTooMuch) {
		*pageSize = max(*pageSize/5, shortestPage)
		return o.locations(ctx, area, siteType, pageSize)
	}
	return locations, err
}

// series lists the series of discharge at some sites, fewer at a time each time that the service gives up.
func (o *ogc) series(ctx context.Context, sites []gauge.SiteID) (all []listed, err error) {
	for len(sites) > 0 {
		batch := sites[:min(len(sites), o.listingSize)]
		found, err := o.list(ctx,
			request{divisible: len(batch) > 1, address: o.items("time-series-metadata", url.Values{
				"monitoring_location_id": {locationIDs(batch)}, "parameter_code": {discharge}, "skipGeometry": {"true"},
			})})
		switch {
		case errors.Is(err, ErrTooMuch):
			o.listingSize = (len(batch) + 1) / 2
		case err != nil:
			return nil, err
		default:
			all, sites = append(all, found...), sites[len(batch):]
		}
	}
	return all, nil
}

func (o *ogc) secondary(ctx context.Context, sites []gauge.SiteID) (map[string]bool, error) {
	series, err := o.series(ctx, sites)
	series = slices.DeleteFunc(series, func(s listed) bool { return s.Properties.Statistic != dailyMean })
	hasPrimary, secondary := map[string]bool{}, map[string]bool{}
	isPrimary := func(s listed) bool { return strings.EqualFold(s.Properties.Primary, "primary") }
	for _, s := range series {
		hasPrimary[s.Properties.Site] = hasPrimary[s.Properties.Site] || isPrimary(s)
	}
	for _, s := range series {
		secondary[s.ID] = hasPrimary[s.Properties.Site] && !isPrimary(s)
	}
	return secondary, err
}
