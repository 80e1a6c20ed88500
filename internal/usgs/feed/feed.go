// Package feed asks the USGS water services for gauges and their records: the
// Water Data OGC API or, while it lasts, legacy NWIS.
package feed

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/usgs"
)

// dialect is what differs between the two services.
type dialect interface {
	find(context.Context, Area) ([]gauge.SiteID, error)
	pull(context.Context, remote.Query, gauge.Sink) error
	secondary(context.Context, []gauge.SiteID) (map[string]bool, error)
	address(remote.Query) *url.URL
	batchSize(remote.Query) int
}

// Feed speaks to one of the two services.
type Feed struct {
	*remote.Client
	dialect  dialect
	settings Settings
}

// New returns a feed. It sends nothing yet.
func New(settings Settings, log *slog.Logger) (*Feed, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	base, err := settings.baseURL()
	if err != nil {
		return nil, err
	}
	f := &Feed{settings: settings}
	manners := remote.Manners{Key: settings.Key, SaysNothingMatched: usgs.SaysNothingMatched, Bars: f.bars}
	if settings.Service == Legacy {
		manners.Key = "" // it has no use for one
	}
	f.Client = remote.NewClient(base, settings.Patience, manners, log)
	f.dialect = &ogc{f.Client, base, settings.PageSize, sitesPerListing}
	if settings.Service == Legacy {
		f.dialect = newLegacy(f.Client, base, settings.URL == "")
	}
	return f, nil
}

func (f *Feed) bars(refused *remote.Refusal) string {
	switch {
	case f.settings.Service == Legacy && refused.Status == http.StatusForbidden:
		return `, which from the legacy service means that it has blocked this address; ` +
			`ask the USGS to lift that, or set service = "ogc"`
	case refused.Status == http.StatusUnauthorized || strings.HasPrefix(refused.Code, "API_KEY"):
		return "; check the key in API_USGS_PAT"
	}
	return ""
}

// Offer describes the service and the configured network.
func (f *Feed) Offer() remote.Offer {
	offer := remote.Offer{
		Provider: remote.Provider{
			Name: "USGS", Title: "the USGS", Format: "USGS OGC API",
			Parts:   []remote.Part{remote.Description, remote.Peaks, remote.Daily},
			Changes: []remote.Part{remote.Peaks, remote.Daily},
		},
		ReconcileDays: f.settings.ReconcileDays, Sites: f.settings.Sites,
	}
	if f.settings.Service == Legacy {
		offer.Format, offer.Changes = "NWIS RDB", []remote.Part{remote.Daily}
	}
	for _, area := range f.settings.Areas() {
		offer.Searches = append(offer.Searches, remote.Search{
			Area: area.String(), Find: func(ctx context.Context) ([]gauge.SiteID, error) { return f.Find(ctx, area) },
		})
	}
	return offer
}

// Find returns the stream gauges of an area that have a record of discharge.
func (f *Feed) Find(ctx context.Context, area Area) ([]gauge.SiteID, error) {
	if area == (Area{}) {
		return nil, errors.New("no area was named, and that would be the whole country")
	}
	sites, err := f.dialect.find(ctx, area)
	return sites, f.Redact(err)
}

// Pull streams the whole answer to a query into a sink.
func (f *Feed) Pull(ctx context.Context, query remote.Query, sink gauge.Sink) (began time.Time, err error) {
	if len(query.Sites) == 0 {
		return began, errors.New("no site was named, and that would be the whole country")
	}
	return f.Dated(func() error { return f.dialect.pull(ctx, query, sink) })
}

// Secondary returns the ids of the sites' daily series that stand beside a primary one. Nobody
// reviews their values, and the USGS keeps them for only 120 days.
func (f *Feed) Secondary(ctx context.Context, sites []gauge.SiteID) (map[string]bool, error) {
	series, err := f.dialect.secondary(ctx, sites)
	return series, f.Redact(err)
}

// keylessQuota is the number of requests that the API answers in an hour without a key.
const keylessQuota = 50

// Warning says what will stand in the way of a pull of at least so many requests, if anything.
func (f *Feed) Warning(requests int) string {
	switch {
	case f.settings.Service == Legacy:
		return `the USGS closes its legacy service early in 2027; set service = "ogc"`
	case requests > keylessQuota && f.settings.Key == "":
		return fmt.Sprintf("this pull needs at least %d requests, and without a key the USGS answers %d an hour; "+
			"put a key from api.waterdata.usgs.gov/signup in API_USGS_PAT, or run again each hour until it is done",
			requests, keylessQuota)
	}
	return ""
}

// BatchSize returns how many sites a query like this one should name.
func (f *Feed) BatchSize(query remote.Query) int { return f.dialect.batchSize(query) }

// Address returns the request that gives one part of one gauge, whole.
func (f *Feed) Address(part remote.Part, site gauge.SiteID) string {
	return f.dialect.address(remote.Query{Part: part, Sites: []gauge.SiteID{site}}).String()
}
