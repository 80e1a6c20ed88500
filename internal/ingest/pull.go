package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/store"
)

// part is one of the things pulled for each gauge.
type part struct {
	remote.Part
	// mark is the kind of its feed mark, and kind that of its values.
	mark, kind store.Kind
	basis      gauge.Basis
	noun       string
}

// allParts are in the order of a first pull: the cheap ones first.
var allParts = []part{
	{remote.Description, store.KindSite, store.KindSite, "", "site description"},
	{remote.Peaks, store.KindPeak, store.KindPeak, gauge.Instantaneous, "annual peaks"},
	{remote.DailyMaxima, store.KindPeak, store.KindDaily, gauge.Instantaneous, "daily maxima"},
	{remote.Daily, store.KindDaily, store.KindDaily, gauge.DailyMean, "daily values"},
}

// A feed's name is the source of problems with the pull as a whole. Each part has two
// more: one for its latest request, and one for its latest whole record.
func (p *puller) requestProblems(part part) string { return p.offer.Name + " request for " + part.noun }
func (p *puller) recordProblems(part part) string  { return p.offer.Name + " " + part.noun }

// puller brings one nation's share of a network up to date with its feed.
type puller struct {
	env     job.Env
	request Request
	feed    Feed
	offer   remote.Offer
	parts   []part
	marks   map[remote.Part]map[gauge.SiteID]store.FeedMark
	batches map[string]store.FeedBatch

	rows   Rows
	failed map[gauge.SiteID]bool
	// stopped is why no more can be asked in this run; unreached are the sites left behind.
	stopped   error
	unreached map[gauge.SiteID]bool
	overall   outcome
}

// pull adds what one feed gives to a summary, which gets no account of a feed without a network.
func pull(ctx context.Context, env job.Env, feed Feed, request Request, summary *Summary) (err error) {
	p := &puller{
		env: env, request: request, feed: feed, offer: feed.Offer(),
		marks:  map[remote.Part]map[gauge.SiteID]store.FeedMark{},
		failed: map[gauge.SiteID]bool{}, unreached: map[gauge.SiteID]bool{},
	}
	if p.request.Sites = slices.DeleteFunc(slices.Clone(request.Sites), p.isForeign); len(request.Sites) > 0 &&
		len(p.request.Sites) == 0 {
		return nil
	}
	if err := p.recall(ctx); err != nil {
		return err
	}
	described, err := request.force.knownSites(ctx, env.Store.Reader)
	if err != nil {
		return err
	}
	sites, failedSearches := p.network(ctx, described)
	if len(sites) == 0 && p.offer.IsEmpty() {
		return p.conclude(ctx, nil)
	}
	summary.Feed = cmp.Or(summary.Feed, &Pull{})
	account := summary.Feed
	account.Sites, account.FailedAreas = account.Sites+len(sites), account.FailedAreas+failedSearches
	for _, site := range sites {
		_, known := p.marks[remote.Description][site]
		account.NewSites += oneIf(!known)
	}
	p.warnOfLimits(sites)
	if request.Describe {
		account.SiteIDs = append(account.SiteIDs, sites...)
	} else if err := p.update(ctx, sites); err != nil {
		return err
	}
	account.Failed, account.Requests = account.Failed+len(p.failed), account.Requests+feed.Requests()
	summary.Rows.add(p.rows)
	return p.conclude(ctx, sites)
}

func (p *puller) isForeign(site gauge.SiteID) bool { return site.Nation() != p.offer.Nation }

// recall reads what earlier pulls from the feed left behind.
func (p *puller) recall(ctx context.Context) (err error) {
	for _, part := range allParts {
		if !slices.Contains(p.offer.Parts, part.Part) {
			continue
		}
		marks, err := p.env.Store.FeedMarks(ctx, part.mark)
		if err != nil {
			return err
		}
		maps.DeleteFunc(marks, func(site gauge.SiteID, _ store.FeedMark) bool { return p.isForeign(site) })
		p.parts, p.marks[part.Part] = append(p.parts, part), marks
	}
	p.batches, err = p.env.Store.FeedBatches(ctx)
	return err
}

// warnOfLimits says before a pull what will stand in its way.
func (p *puller) warnOfLimits(sites []gauge.SiteID) {
	requests := p.feed.Requests()
	for _, part := range p.parts {
		plan := p.plan(part, sites)
		for whole, due := range map[bool][]gauge.SiteID{true: plan.whole, false: plan.changes} {
			if len(due) > 0 {
				requests += (len(due)-1)/(&task{puller: p, part: part, whole: whole}).startingSize(due) + 1
			}
		}
	}
	if warning := p.feed.Warning(requests); warning != "" {
		p.env.Log.Warn(warning)
	}
}

// network returns the sites to pull: those asked for, or else those
// configured, or else those that were pulled before.
func (p *puller) network(
	ctx context.Context, described map[gauge.SiteID]gauge.Area,
) (sites []gauge.SiteID, failedSearches int) {
	if sites = slices.Clone(p.request.Sites); len(sites) == 0 {
		sites = slices.Clone(p.offer.Sites)
		for _, search := range p.offer.Searches {
			found, err := []gauge.SiteID(nil), p.stopped
			if err == nil {
				found, err = search.Find(ctx)
			}
			if errors.Is(err, remote.ErrStopped) {
				p.stopped = err
			}
			if err != nil {
				failedSearches++
				p.overall.report("", store.Error, "the gauges of %s could not be listed: %v", search.Area, err)
			} else if len(found) == 0 {
				p.overall.report("", store.Warning, "%s lists no stream gauges in %s", p.offer.Title, search.Area)
			}
			sites = append(sites, found...)
		}
		// A search that failed or came back empty is no reason to neglect the known gauges.
		if p.offer.IsEmpty() && !p.request.configured || len(p.overall.problems) > 0 {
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
	plans := make([]plan, len(p.parts))
	for i, part := range p.parts {
		plans[i] = p.plan(part, sites)
		t := &task{puller: p, part: part}
		if err := t.run(ctx, "new "+part.noun, plans[i].changes); err != nil {
			return err
		}
		plans[i].whole = append(plans[i].whole, t.needWhole...)
	}
	for i, part := range p.parts {
		if err := (&task{puller: p, part: part, whole: true}).run(ctx, part.noun, plans[i].whole); err != nil {
			return err
		}
	}
	for i, part := range p.parts {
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
	logProblems(p.env.Log.With("feed", p.offer.Name), p.overall.problems)
	return p.env.Store.Write(ctx, func(tx *store.Tx) error {
		open, err := tx.OpenProblems(ctx)
		for _, problem := range open {
			_, member := slices.BinarySearch(sites, problem.Site)
			if err == nil && len(p.request.Sites) == 0 && !member &&
				strings.HasPrefix(problem.Source, p.offer.Name+" ") {
				err = tx.SetProblems(ctx, p.env.Run, problem.Source, problem.Site)
			}
		}
		return errors.Join(err, tx.SetProblems(ctx, p.env.Run, p.offer.Name, "", p.overall.problems...))
	})
}
