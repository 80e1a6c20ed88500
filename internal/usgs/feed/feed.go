// Package feed asks the USGS water services for gauges and their records: the
// Water Data OGC API or, while it lasts, legacy NWIS.
package feed

import (
	"context"
	"errors"
	"log/slog"
	"net/url"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Part is one of the things that can be asked of a gauge.
type Part int

// The parts.
const (
	Description Part = iota
	Daily
	Peaks
)

// Query asks for one part of some gauges.
type Query struct {
	Part  Part
	Sites []gauge.SiteID
	// Since is zero for whole records. Otherwise the reply holds at least the
	// rows modified since then, as far as the service can tell.
	Since time.Time
}

// Errors that a caller can act on. Any other is the fault of one query.
var (
	// ErrTooMuch means that fewer sites at a time may succeed.
	ErrTooMuch = errors.New("too much was asked at once")
	// ErrStopped means that no further query can succeed for now.
	ErrStopped = errors.New("the pull was stopped")
)

// dialect is what differs between the two services.
type dialect interface {
	find(context.Context, Area) ([]gauge.SiteID, error)
	pull(context.Context, Query, gauge.Sink) error
	secondary(context.Context, []gauge.SiteID) (map[string]bool, error)
	address(Query) *url.URL
	batchSize(Query) int
}

// Client speaks to one service, one request at a time.
type Client struct {
	dialect dialect
	http    *requester
	service Service
}

// New returns a client. It sends nothing yet.
func New(settings Settings, log *slog.Logger) (*Client, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	base, err := settings.baseURL()
	if err != nil {
		return nil, err
	}
	c := &Client{service: settings.Service, http: newRequester(settings, base, log)}
	c.dialect = &ogc{c.http, base, settings.PageSize, sitesPerListing}
	if settings.Service == Legacy {
		c.http.settings.Key = "" // it has no use for one
		c.dialect = newLegacy(c.http, base, settings.URL == "")
	}
	return c, nil
}

// Close drops the client's connections.
func (c *Client) Close() { c.http.close() }

// Find returns the stream gauges of an area that have a record of discharge.
func (c *Client) Find(ctx context.Context, area Area) ([]gauge.SiteID, error) {
	if area == (Area{}) {
		return nil, errors.New("no area was named, and that would be the whole country")
	}
	sites, err := c.dialect.find(ctx, area)
	return sites, c.http.redact(err)
}

// Pull streams the whole answer to a query into a sink, and returns when it
// began by the service's clock. After an error the sink has seen only a part.
func (c *Client) Pull(ctx context.Context, query Query, sink gauge.Sink) (began time.Time, err error) {
	if len(query.Sites) == 0 {
		return began, errors.New("no site was named, and that would be the whole country")
	}
	c.http.firstDate = time.Time{}
	err = c.dialect.pull(ctx, query, sink)
	return c.http.firstDate, c.http.redact(err)
}

// Secondary returns the ids of the sites' daily series that stand beside a primary one. Nobody
// reviews their values, and the USGS keeps them for only 120 days.
func (c *Client) Secondary(ctx context.Context, sites []gauge.SiteID) (map[string]bool, error) {
	series, err := c.dialect.secondary(ctx, sites)
	return series, c.http.redact(err)
}

// KeylessQuota is the number of requests that the API answers in an hour without a key.
const KeylessQuota = 50

// BatchSize returns how many sites a query like this one should name.
func (c *Client) BatchSize(query Query) int { return c.dialect.batchSize(query) }

// ListsChanges reports whether a part can be asked for with Since.
func (c *Client) ListsChanges(part Part) bool {
	return part == Daily || part == Peaks && c.service == OGC
}

// Address returns the request that gives one part of one gauge, whole.
func (c *Client) Address(part Part, site gauge.SiteID) string {
	return c.dialect.address(Query{Part: part, Sites: []gauge.SiteID{site}}).String()
}

// Format names the format of the replies.
func (c *Client) Format() string {
	if c.service == Legacy {
		return "NWIS RDB"
	}
	return "USGS OGC API"
}

// Requests counts the requests sent, retries included.
func (c *Client) Requests() int { return c.http.sent }

// QuotaIsLow reports whether the service says that under a tenth of the hour's quota is left.
func (c *Client) QuotaIsLow() bool { return c.http.quotaIsLow }

func withQuery(address *url.URL, query url.Values) *url.URL {
	address.RawQuery = query.Encode()
	return address
}
