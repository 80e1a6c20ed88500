package ingest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

// part is one of the things pulled for each gauge.
type part struct {
	feed.Part
	kind store.Kind
	noun string
}

// parts are in the order of a first pull: the cheap ones first.
var parts = []part{
	{feed.Description, store.KindSite, "site description"},
	{feed.Peaks, store.KindPeak, "annual peaks"},
	{feed.Daily, store.KindDaily, "daily values"},
}

// usgs is the source of problems with the pull as a whole. Each part has two
// more: one for its latest request, and one for its latest whole record.
const usgs = "USGS"

func (p part) requestProblems() string { return usgs + " request for " + p.noun }
func (p part) recordProblems() string  { return usgs + " " + p.noun }

// puller brings a network up to date with the feed.
type puller struct {
	env      job.Env
	settings feed.Settings
	request  Request
	client   *feed.Client
	writer   *store.BulkWriter
	marks    map[feed.Part]map[gauge.SiteID]store.FeedMark
	batches  map[string]store.FeedBatch

	rows   Rows
	failed map[gauge.SiteID]bool
	// stopped is why no more can be asked in this run; unreached are the sites left behind.
	stopped   error
	unreached map[gauge.SiteID]bool
	overall   outcome
}

// pull returns no account if there is no network.
func pull(ctx context.Context, env job.Env, settings feed.Settings, request Request) (*Pull, Rows, error) {
	client, err := feed.New(settings, env.Log)
	if err != nil {
		return nil, Rows{}, err
	}
	defer client.Close()
	p := &puller{
		env: env, settings: settings, request: request, client: client,
		marks:  map[feed.Part]map[gauge.SiteID]store.FeedMark{},
		writer: env.Store.BulkWriter(), failed: map[gauge.SiteID]bool{}, unreached: map[gauge.SiteID]bool{},
	}
	defer p.writer.Close()
	for _, part := range parts {
		if p.marks[part.Part], err = env.Store.FeedMarks(ctx, part.kind); err != nil {
			return nil, Rows{}, err
		}
	}
	if p.batches, err = env.Store.FeedBatches(ctx); err != nil {
		return nil, Rows{}, err
	}
	described, err := request.force.knownSites(ctx, env.Store.Reader)
	if err != nil {
		return nil, Rows{}, err
	}
	sites, failedSearches := p.network(ctx, described)
	if len(sites) == 0 && settings.IsEmpty() {
		return nil, Rows{}, p.conclude(ctx, nil)
	}
	account := &Pull{Sites: len(sites), FailedAreas: failedSearches}
	for _, site := range sites {
		_, known := p.marks[feed.Description][site]
		account.NewSites += oneIf(!known)
	}
	p.warnOfLimits(sites)
	if request.Describe {
		account.SiteIDs = sites
	} else if err := p.update(ctx, sites); err != nil {
		return nil, Rows{}, err
	}
	err = p.conclude(ctx, sites)
	account.Failed, account.Requests = len(p.failed), client.Requests()
	return account, p.rows, err
}

// warnOfLimits says before a pull what will stand in its way.
func (p *puller) warnOfLimits(sites []gauge.SiteID) {
	if p.settings.Service == feed.Legacy {
		p.env.Log.Warn(`the USGS closes its legacy service early in 2027; set service = "ogc"`)
		return
	}
	requests := p.client.Requests()
	for _, part := range parts {
		plan := p.plan(part, sites)
		for whole, due := range map[bool][]gauge.SiteID{true: plan.whole, false: plan.changes} {
			if len(due) > 0 {
				requests += (len(due)-1)/(&task{puller: p, part: part, whole: whole}).startingSize(due) + 1
			}
		}
	}
	if requests > feed.KeylessQuota && p.settings.Key == "" {
		p.env.Log.Warn(
			fmt.Sprintf("this pull needs at least %d requests, and without a key the USGS answers %d an hour; "+
				"put a key from api.waterdata.usgs.gov/signup in API_USGS_PAT, or run again each hour until it is done",
				requests, feed.KeylessQuota))
	}
}

// network returns the sites to pull: those asked for, or else those
// configured, or else those that were pulled before.
func (p *puller) network(
	ctx context.Context, described map[gauge.SiteID]gauge.Area,
) (sites []gauge.SiteID, failedSearches int) {
	if sites = slices.Clone(p.request.Sites); len(sites) == 0 {
		sites = slices.Clone(p.settings.Sites)
		for _, area := range p.settings.Areas() {
			found, err := []gauge.SiteID(nil), p.stopped
			if err == nil {
				found, err = p.client.Find(ctx, area)
			}
			if errors.Is(err, feed.ErrStopped) {
				p.stopped = err
			}
			if err != nil {
				failedSearches++
				p.overall.report("", store.Error, "the gauges of %s could not be listed: %v", area, err)
			} else if len(found) == 0 {
				p.overall.report("", store.Warning, "the USGS lists no stream gauges in %s", area)
			}
			sites = append(sites, found...)
		}
		// A search that failed or came back empty is no reason to neglect the known gauges.
		if p.settings.IsEmpty() || len(p.overall.problems) > 0 {
			for _, marks := range p.marks {
				for site := range marks {
					if _, exists := described[site]; exists { // not a number that was mistyped once
						sites = append(sites, site)
					}
				}
			}
		}
	}
	slices.Sort(sites)
	return p.request.force.unremoved(slices.Compact(sites), p.request.Sites, p.env.Log), failedSearches
}

// update asks for changes first, so that a long first pull cannot use up the
// quota that the rest of the network needs.
func (p *puller) update(ctx context.Context, sites []gauge.SiteID) error {
	plans := make([]plan, len(parts))
	for i, part := range parts {
		plans[i] = p.plan(part, sites)
		t := &task{puller: p, part: part}
		if err := t.run(ctx, "new "+part.noun, plans[i].changes); err != nil {
			return err
		}
		plans[i].whole = append(plans[i].whole, t.needWhole...)
	}
	for i, part := range parts {
		if err := (&task{puller: p, part: part, whole: true}).run(ctx, part.noun, plans[i].whole); err != nil {
			return err
		}
	}
	for i, part := range parts {
		due := slices.DeleteFunc(plans[i].reconcile, func(site gauge.SiteID) bool {
			return p.failed[site] || slices.Contains(plans[i].whole, site)
		})
		if err := (&task{puller: p, part: part, whole: true, canWait: true}).run(ctx, "reconciling", due); err != nil {
			return err
		}
	}
	return nil
}

// conclude records what concerns the pull as a whole, and closes the problems
// of sites that have left the network.
func (p *puller) conclude(ctx context.Context, sites []gauge.SiteID) error {
	if left := slices.Sorted(maps.Keys(p.unreached)); len(left) > 0 {
		const mostNamed = 5
		names := strings.Trim(fmt.Sprint(left[:min(len(left), mostNamed)]), "[]") +
			strings.Repeat(" ...", oneIf(len(left) > mostNamed))
		p.overall.report("", store.Error, "%s not brought up to date (%s), and the next run will go on from there: %v",
			gauge.Count(len(left), "site"), names, p.stopped)
	}
	logProblems(p.env.Log.With("feed", usgs), p.overall.problems)
	return p.env.Store.Write(ctx, func(tx *store.Tx) error {
		open, err := tx.OpenProblems(ctx)
		for _, problem := range open {
			_, member := slices.BinarySearch(sites, problem.Site)
			if err == nil && len(p.request.Sites) == 0 && !member && strings.HasPrefix(problem.Source, usgs+" ") {
				err = tx.SetProblems(ctx, p.env.Run, problem.Source, problem.Site)
			}
		}
		return errors.Join(err, tx.SetProblems(ctx, p.env.Run, usgs, "", p.overall.problems...))
	})
}
