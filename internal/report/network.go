package report

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// network is the list of pages. It takes a few small queries, and is all that
// a quiet night reads of the sites.
type network struct {
	units    gauge.System
	identity string
	// common stands for what every page depends on, such as the templates.
	common   uint64
	credits  []string
	index    *page
	backtest *page   // nil until there has been one
	pages    []*page // all but the index: the backtest, the regions, the sites
	records  []store.ReportListing
	sites    map[gauge.SiteID]*site
	regions  map[string]*region
}

type site struct {
	gauge.Site
	page    *page
	records []store.ReportListing
	// recordFloods are all that its page shows of the running water year.
	recordFloods []store.ReportRecordFlood
}

// region is all the regions of one name: one for each quantity.
type region struct {
	name    string
	page    *page
	members []store.ReportListing
}

func loadNetwork(ctx context.Context, db store.Reader) (*network, error) {
	records, recordsErr := db.ReportListings(ctx)
	described, sitesErr := db.Sites(ctx)
	results, resultsErr := db.ResultDigests(ctx)
	identity, identityErr := db.Identity(ctx)
	scores, scoresErr := db.ReportScores(ctx)
	neighbours, neighboursErr := db.ReportNeighbours(ctx)
	floods, floodsErr := db.ReportRecordFloods(ctx)
	err := errors.Join(recordsErr, sitesErr, resultsErr, identityErr, scoresErr, neighboursErr, floodsErr)
	if err != nil {
		return nil, err
	}
	n := &network{
		units: db.Units(), identity: identity, records: records,
		sites: map[gauge.SiteID]*site{}, regions: map[string]*region{},
		index: &page{stem: "index", template: "index.html", heading: "Network summary", load: loadIndex, linked: true},
	}
	slices.SortStableFunc(records, func(a, b store.ReportListing) int {
		return n.quantity(a).order() - n.quantity(b).order()
	})
	for _, record := range records {
		if n.sites[record.Site] == nil {
			n.sites[record.Site] = &site{Site: described[record.Site]}
			n.sites[record.Site].ID = record.Site
		}
		n.sites[record.Site].records = append(n.sites[record.Site].records, record)
		if record.Region == "" {
			continue
		}
		if n.regions[record.Region] == nil {
			n.regions[record.Region] = &region{name: record.Region}
		}
		n.regions[record.Region].members = append(n.regions[record.Region].members, record)
	}
	for _, flood := range floods {
		if s := n.sites[flood.Site]; s != nil {
			s.recordFloods = append(s.recordFloods, flood)
		}
	}
	if len(scores) > 0 {
		n.backtest = &page{stem: "backtest", template: "backtest.html", heading: "Backtest of the methods",
			inputs: digest(scores[0].Run, len(scores)), load: loadBacktest}
		n.pages = append(n.pages, n.backtest)
	}
	n.listPages(results)
	n.noteNeighbours(neighbours)
	return n, nil
}

func (n *network) listPages(results map[gauge.SiteID]store.Digest) {
	names, ids := slices.SortedFunc(maps.Keys(n.regions), compareNames), slices.Sorted(maps.Keys(n.sites))
	regionFiles, siteFiles := fileNames(names), fileNames(ids)
	for _, name := range names {
		g := n.regions[name]
		g.page = &page{stem: path.Join(regionsFolder,
			regionFiles[name]), template: "region.html", heading: "Region " + name, load: g.load}
		n.pages = append(n.pages, g.page)
	}
	for _, id := range ids {
		s := n.sites[id]
		s.page = &page{stem: path.Join(sitesFolder,
			siteFiles[id]), template: "site.html", heading: s.title(), site: id, load: s.load}
		s.page.inputs = digest(s.page.stem, results[id], s.Name,
			valueOf(s.Position), valueOf(s.DrainageArea), s.HUC, s.records, s.recordFloods)
		for _, record := range s.records {
			s.page.inputs = digest(s.page.inputs, regionFiles[record.Region])
		}
		n.pages = append(n.pages, s.page)
	}
	for _, g := range n.regions {
		for _, member := range g.members {
			g.page.inputs = digest(g.page.inputs, n.sites[member.Site].page.inputs)
		}
	}
}

// noteNeighbours makes a site's page depend on how the gauges that it shows are named and placed.
func (n *network) noteNeighbours(pairs []store.ReportNeighbour) {
	described := make(map[gauge.SiteID]uint64, len(n.sites))
	for id, s := range n.sites {
		described[id] = digest(s.page.stem, s.Name, valueOf(s.Position))
	}
	for _, pair := range pairs {
		if s := n.sites[pair.Site]; s != nil {
			s.page.inputs += described[pair.Neighbour] // a sum, which no order of the rows changes
		}
	}
}

// compareNames orders names so that "Region 2" comes before "Region 10".
func compareNames(a, b string) int {
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	return cmp.Or(cmp.Compare(stem(a), stem(b)), len(a)-len(b), cmp.Compare(a, b))
}

func valueOf[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}

func (s *site) title() string {
	if s.Name == "" {
		return string(s.ID)
	}
	return string(s.ID) + " " + s.Name
}

func (n *network) quantity(record store.ReportListing) quantity {
	return newQuantity(record.Record.Record, n.units)
}

// byQuantity splits records that are already in the order of their quantities.
func (n *network) byQuantity(records []store.ReportListing) [][]store.ReportListing {
	return groups(records, n.quantity)
}

// groups gathers items by a key, in the order in which the keys first appear.
func groups[T any, K comparable](items []T, key func(T) K) [][]T {
	var gathered [][]T
	places := map[K]int{}
	for _, item := range items {
		place, seen := places[key(item)]
		if !seen {
			place, places[key(item)], gathered = len(gathered), len(gathered), append(gathered, nil)
		}
		gathered[place] = append(gathered[place], item)
	}
	return gathered
}

func where[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// choose marks the pages that a request asks for.
func (n *network) choose(request Request) error {
	for _, p := range n.pages {
		p.chosen = len(request.Sites)+len(request.Regions) == 0
	}
	for _, id := range request.Sites {
		if n.sites[id] == nil {
			return &job.UnknownError{Kind: "site", Name: string(id)}
		}
		n.sites[id].page.chosen = true
	}
	for _, name := range request.Regions {
		if n.regions[name] == nil {
			return &job.UnknownError{Kind: "region", Name: name}
		}
		for _, p := range n.regionPages(name) {
			p.chosen = true
		}
	}
	return nil
}

// regionPages returns a region's page and those of its sites.
func (n *network) regionPages(name string) []*page {
	var pages []*page
	for _, member := range n.regions[name].members {
		pages = append(pages, n.sites[member.Site].page)
	}
	slices.SortFunc(pages, func(a, b *page) int { return cmp.Compare(a.site, b.site) })
	return append([]*page{n.regions[name].page}, slices.Compact(pages)...)
}

// gaugeRow is a site as a table names it.
type gaugeRow struct {
	ID   link
	Name string
}

func (n *network) gaugeRow(f *frame, id gauge.SiteID) gaugeRow {
	if s := n.sites[id]; s != nil {
		return gaugeRow{f.link(string(id), s.page), s.Name}
	}
	return gaugeRow{ID: link{Text: string(id)}}
}

func (n *network) regionLink(f *frame, name string) link {
	if g := n.regions[name]; g != nil {
		return f.link(name, g.page)
	}
	return link{Text: name}
}
