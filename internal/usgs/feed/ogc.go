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
	"github.com/freshet-hydro/freshet/internal/source/remote"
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
	http     *remote.Client
	base     *url.URL
	pageSize int
	// listingSize is how many sites' series are asked for at once. It shrinks when that proves too many.
	listingSize int
}

func (*ogc) batchSize(q remote.Query) int {
	switch {
	case q.Part == remote.Description:
		return sitesPerListing
	case q.Part == remote.Daily && q.Since.IsZero():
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
	return remote.WithQuery(o.base.JoinPath("collections", collection, "items"), query)
}

func (o *ogc) address(q remote.Query) *url.URL {
	if q.Part == remote.Description {
		return o.items("monitoring-locations", url.Values{"id": {locationIDs(q.Sites)}})
	}
	query := url.Values{
		"monitoring_location_id": {locationIDs(q.Sites)}, "parameter_code": {discharge}, "skipGeometry": {"true"},
	}
	if !q.Since.IsZero() {
		query.Set("last_modified", q.Since.UTC().Format(time.RFC3339)+"/..")
	}
	if q.Part == remote.Peaks {
		return o.items("peaks", query)
	}
	query.Set("statistic_id", dailyMean)
	return o.items("daily", query)
}

func (o *ogc) pull(ctx context.Context, q remote.Query, sink gauge.Sink) error {
	return o.eachPage(ctx, remote.Request{Address: o.address(q), Divisible: len(q.Sites) > 1},
		func(body []byte) (int, string, error) {
			page, err := usgs.ReadPage(bytes.NewReader(body), sink)
			return page.Rows, page.Next, err
		})
}

// eachPage follows a collection's next links to its end.
func (o *ogc) eachPage(
	ctx context.Context, r remote.Request, read func(body []byte) (rows int, next string, err error),
) error {
	query := r.Address.Query()
	if !query.Has("limit") {
		query.Set("limit", strconv.Itoa(o.pageSize))
	}
	r.Address, r.WantsJSON = remote.WithQuery(r.Address, query), true
	answered, byCursor := false, false
	err := o.http.EachPage(ctx, r, func(body []byte) (page remote.Page, err error) {
		answered = true
		if page.Rows, page.Next, err = read(body); err != nil {
			return page, err
		}
		// A last page that is exactly full links on by offset, and back into the pages before it.
		if next, err := url.Parse(page.Next); err == nil {
			query := next.Query()
			if !query.Has("cursor") && (page.Rows == 0 || byCursor && query.Has("offset")) {
				page.Next = ""
			}
			byCursor = query.Has("cursor")
		}
		return page, nil
	})
	if remote.HasStatus(err, http.StatusNotFound) && !answered {
		return fmt.Errorf("%w: %w; is %s the address of the API?", remote.ErrStopped, err, o.base)
	}
	return err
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

func (o *ogc) list(ctx context.Context, r remote.Request) (all []listed, err error) {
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
	r := remote.Request{Divisible: *pageSize > shortestPage}
	switch {
	case area.state != "":
		query.Set("state_code", area.state)
	case area.county != "":
		query.Set("state_code", area.county[:2])
		query.Set("county_code", area.county[2:])
	case area.huc != "": // sites have codes of 8, 10 or 12 digits, so equality would miss some
		r.Filter = fmt.Appendf(nil, `{"op":"like","args":[{"property":"hydrologic_unit_code"},"%s%%"]}`, area.huc)
	default:
		query.Set("bbox", area.box)
	}
	r.Address = o.items("monitoring-locations", query)
	locations, err := o.list(ctx, r)
	if errors.Is(err, remote.ErrTooMuch) {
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
			remote.Request{Divisible: len(batch) > 1, Address: o.items("time-series-metadata", url.Values{
				"monitoring_location_id": {locationIDs(batch)}, "parameter_code": {discharge}, "skipGeometry": {"true"},
			})})
		switch {
		case errors.Is(err, remote.ErrTooMuch):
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
