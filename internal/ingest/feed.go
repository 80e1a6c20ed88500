package ingest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

// Feed is an agency's service. It knows how to ask and how to read. What to ask for tonight, how to
// divide a request that fails, and what to do with a record that comes back short are the puller's.
type Feed interface {
	Offer() remote.Offer
	// Pull streams the whole answer to a query into a sink, and returns when it began
	// by the service's clock. After an error the sink has seen only a part.
	Pull(context.Context, remote.Query, gauge.Sink) (began time.Time, err error)
	// BatchSize returns how many sites a query like this one should name.
	BatchSize(remote.Query) int
	// Address returns the request that gives one part of one gauge, whole.
	Address(remote.Part, gauge.SiteID) string
	// Secondary returns the ids of the sites' series that are not their record.
	Secondary(context.Context, []gauge.SiteID) (map[string]bool, error)
	// Warning says what will stand in the way of a pull of at least so many requests, if anything.
	Warning(requests int) string

	Requests() int
	QuotaIsLow() bool
	Close()
}

// Nations returns the sections of the feeds other than the USGS's.
func (s *Settings) Nations() []remote.Section {
	return []remote.Section{s.Canada.Section(), s.UK.Section(), s.France.Section(), s.Australia.Section()}
}

// HasNetwork reports whether any feed is asked for a site or an area.
func (s Settings) HasNetwork() bool { return !s.USGS.IsEmpty() || s.reachesAbroad() }

func (s Settings) reachesAbroad() bool {
	return slices.ContainsFunc(s.Nations(), func(section remote.Section) bool { return !section.IsEmpty() })
}

// CheckSite refuses an id that no feed can know.
func (s Settings) CheckSite(site gauge.SiteID) error {
	for _, section := range s.Nations() {
		switch nation := section.Service.Nation; {
		case site.Nation() == nation:
			return nil
		case strings.HasPrefix(strings.ToLower(string(site)), string(nation)+":"):
			return section.Service.NotItsSite(site)
		}
	}
	if err := feed.CheckSite(site); err != nil {
		return fmt.Errorf("%w; other nations' are like ca:05AA008 or uk:39001", err)
	}
	return nil
}

// StartingUnits returns the units for a new database: SI if what is loaded first
// comes from other nations' archives and not from the USGS, and otherwise none.
func (s Settings) StartingUnits(paths []string, sites []gauge.SiteID) gauge.System {
	var abroad, home bool
	if len(paths)+len(sites) == 0 {
		abroad, home, paths = s.reachesAbroad(), !s.USGS.IsEmpty(), s.Files.All()
	}
	for _, site := range sites {
		abroad, home = abroad || site.Nation() != "", home || site.Nation() == "" && len(paths) == 0
	}
	const mostOpened = 20
	entries := walk(paths, nil).entries
	for i := 0; i < len(entries); i += len(entries)/mostOpened + 1 {
		units := source.UnitsOf(entries[i].path)
		abroad, home = abroad || units == gauge.SI, home || units == gauge.US
	}
	if abroad && !home {
		return gauge.SI
	}
	return ""
}

// pullAll pulls from each feed in turn. One that is out of reach does not stop the others.
func pullAll(ctx context.Context, env job.Env, settings Settings, request Request, summary *Summary) error {
	usgs, err := feed.New(settings.USGS, env.Log)
	if err != nil {
		return err
	}
	feeds := []Feed{usgs}
	for _, section := range settings.Nations() {
		national, err := section.Open(env.Log)
		if err != nil {
			return err
		}
		feeds = append(feeds, national)
	}
	request.configured = settings.HasNetwork()
	for _, feed := range feeds {
		err := pull(ctx, env, feed, request, summary)
		if feed.Close(); err != nil {
			return err
		}
	}
	return nil
}
