package feed

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/usgs"
)

// legacy is the NWIS web services.
type legacy struct {
	http           *remote.Client
	base, peakBase *url.URL
}

// newLegacy allows for the USGS serving peaks from a host of their own.
func newLegacy(http *remote.Client, base *url.URL, atUSGS bool) legacy {
	peakBase := *base
	if atUSGS {
		peakBase.Host = "nwis.waterdata.usgs.gov"
	}
	return legacy{http, base, &peakBase}
}

func (legacy) batchSize(q remote.Query) int {
	switch {
	case q.Part == remote.Peaks:
		return 1
	case q.Part == remote.Daily && q.Since.IsZero():
		return 10
	}
	return 100
}

func (l legacy) address(q remote.Query) *url.URL {
	if q.Part == remote.Peaks {
		agency, number, named := strings.Cut(string(q.Sites[0]), "-")
		if !named {
			agency, number = "USGS", agency
		}
		return remote.WithQuery(l.peakBase.JoinPath("peak"),
			url.Values{"site_no": {number}, "agency_cd": {agency}, "format": {"rdb"}})
	}
	numbers := make([]string, len(q.Sites))
	for i, site := range q.Sites {
		numbers[i] = strings.Replace(string(site), "-", ":", 1)
	}
	query := url.Values{"format": {"rdb"}, "sites": {strings.Join(numbers, ",")}}
	if q.Part == remote.Description {
		query.Set("siteOutput", "expanded")
		return remote.WithQuery(l.base.JoinPath("site/"), query)
	}
	start := cmp.Or(q.WindowStart(), "1800-01-01")
	query["parameterCd"], query["statCd"], query["startDT"] = []string{discharge}, []string{dailyMean}, []string{start}
	return remote.WithQuery(l.base.JoinPath("dv/"), query)
}

func (l legacy) pull(ctx context.Context, q remote.Query, sink gauge.Sink) error {
	err := l.read(ctx, remote.Request{Address: l.address(q), Divisible: len(q.Sites) > 1}, sink)
	// NWIS says 404 for "no data". Of several whole records, only asking for
	// fewer shows which it meant.
	unknownSite := q.Part == remote.Description && remote.HasStatus(err, http.StatusNotFound) && l.http.Answered()
	if (remote.IsNoData(err) || unknownSite) && (len(q.Sites) == 1 || !q.Since.IsZero()) {
		return nil
	}
	return err
}

func (l legacy) read(ctx context.Context, r remote.Request, sink gauge.Sink) error {
	body, err := l.http.Fetch(ctx, r)
	if remote.HasStatus(err, http.StatusNotFound) && !remote.IsNoData(err) {
		return fmt.Errorf(
			`%w, with a page that does not say "no data"; it may have closed, so set service = "ogc"`, err)
	}
	if err != nil {
		return err
	}
	if _, err = usgs.ReadRDB(bytes.NewReader(body), sink); err != nil && !errors.Is(err, usgs.ErrNoData) {
		return remote.Unreadable(err)
	}
	return nil
}

// secondary returns none, as the legacy service gives only the series that the USGS publishes.
func (legacy) secondary(context.Context, []gauge.SiteID) (map[string]bool, error) { return nil, nil }

func (l legacy) find(ctx context.Context, area Area) ([]gauge.SiteID, error) {
	query := url.Values{"format": {"rdb"}, "siteType": {"ST"}, "hasDataTypeCd": {"dv,pk"}}
	switch {
	case area.state != "":
		query.Set("stateCd", area.state)
	case area.county != "":
		query.Set("countyCd", area.county)
	case len(area.huc) == 8:
		query.Set("huc", area.huc)
	case area.huc != "": // it takes two digits or eight
		query.Set("huc", area.huc[:2])
	default:
		query.Set("bBox", area.box)
	}
	found := siteList{huc: area.huc}
	if err := l.read(ctx, remote.Request{Address: remote.WithQuery(l.base.JoinPath("site/"), query)},
		&found); err != nil &&
		!remote.IsNoData(err) {
		return nil, err
	}
	return found.sites, nil
}

// siteList is a sink for the ids of the sites within a hydrologic unit.
type siteList struct {
	huc   string
	sites []gauge.SiteID
}

func (l *siteList) Site(site gauge.Site) error {
	if strings.HasPrefix(site.HUC, l.huc) && CheckSite(site.ID) == nil {
		l.sites = append(l.sites, site.ID)
	}
	return nil
}

var errNotSites = errors.New("it is not a list of sites")

func (*siteList) Daily(gauge.DailyBatch) error { return errNotSites }
func (*siteList) Peaks(gauge.PeakBatch) error  { return errNotSites }
func (*siteList) Skip(gauge.SkippedRows) error { return nil }
