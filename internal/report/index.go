package report

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

// indexPage is what index.html is given.
type indexPage struct {
	*frame
	conventions
	news
	// Latest is the date of the newest value in the database.
	Since, Today, Latest string
	Version              string
	AreaUnit             string
	Sites, Regions       int
	Backtest             *link
	// Networks has the gauges quantity by quantity, and Gauges has each once.
	Networks []*networkSection
	Gauges   gaugeTable
}

// networkSection is the gauges that have one quantity.
type networkSection struct {
	quantity
	plan  chart.Map
	frame *frame
	// Unplaced gauges have no position.
	Unplaced int
	Regions  []regionRow
	Rows     []networkRow
}

// mostPrinted gauges bound the time and memory of a page that is set every night.
const mostPrinted = 500

func (s networkSection) TooLongToPrint() bool { return len(s.Rows) > mostPrinted }

// Map shows the section's regions, for a template that asks for it.
func (s networkSection) Map() *figure {
	if len(s.plan.Groups) == 0 {
		return nil
	}
	return s.frame.draw(s.plan, fullWidth)
}

type regionRow struct {
	Name  link
	Sites int
	Tests []store.ReportRegionTest
}

type networkRow struct {
	gaugeRow
	Area     *float64
	Region   link
	Headline *store.ReportHeadline
	Doubt    string
	record   gauge.Record
}

func (r *reporter) today() gauge.Day { return gauge.DayOf(r.Clock()) }

func (r *reporter) since() gauge.Day {
	if r.request.Since != nil {
		return *r.request.Since
	}
	return r.today() - gauge.Day(r.settings.PeriodDays)
}

func latestConventions(ctx context.Context, db store.Reader) (conventions, error) {
	settings, err := db.ReportSettings(ctx)
	if err != nil {
		return conventions{}, err
	}
	return readConventions(settings)
}

func loadIndex(ctx context.Context, r *reporter, db store.Reader, f *frame) (content, error) {
	used, conventionsErr := latestConventions(ctx, db)
	state, stateErr := db.ReportNetwork(ctx, used.Headline(), r.since())
	problems, problemsErr := db.OpenProblems(ctx)
	stale, staleErr := db.StaleGauges(ctx, r.today(), r.request.StaleDays)
	if err := errors.Join(conventionsErr, stateErr, staleErr, problemsErr); err != nil {
		return nil, err
	}
	headlines := make(map[gauge.Record]*store.ReportHeadline, len(state.Headlines))
	for i, headline := range state.Headlines {
		headlines[headline.Record] = &state.Headlines[i]
	}
	doubts := map[gauge.Record]string{}
	for _, cautions := range groups(state.Cautions, func(f store.ReportFinding) gauge.Record { return f.Record }) {
		if record := cautions[0].Record; headlines[record] != nil {
			doubts[record] = doubtAmong(cautions)
		}
	}
	page := &indexPage{
		frame: f, conventions: used, news: r.gatherNews(f, state, doubts, stale, problems),
		Since: r.since().String(), Today: r.today().String(), Latest: state.Latest, Version: job.Version(),
		AreaUnit: unitSymbol(r.units.AreaUnit()), Sites: len(r.sites), Regions: len(r.regions),
	}
	if r.backtest != nil && r.backtest.linked {
		page.Backtest = new(f.link(r.backtest.heading, r.backtest))
	}
	for _, records := range r.byQuantity(r.records) {
		section := &networkSection{quantity: r.quantity(records[0])}
		for _, record := range records {
			row := networkRow{gaugeRow: r.gaugeRow(f, record.Site), Region: r.regionLink(f,
				record.Region), Headline: headlines[record.Record.Record], record: record.Record.Record}
			if area := r.sites[record.Site].DrainageArea; area != nil {
				row.Area = &area.Value
			}
			row.Doubt = doubts[record.Record.Record]
			section.Rows = append(section.Rows, row)
		}
		r.arrangeRegions(f, section, records, state.Regions)
		page.Networks = append(page.Networks, section)
	}
	page.Gauges = r.gaugeTable(f, used, page.Networks, state)
	return page, nil
}

// arrangeRegions lists a section's regions and maps their gauges.
func (r *reporter) arrangeRegions(
	f *frame, section *networkSection, records []store.ReportListing, tests []store.ReportRegionTest,
) {
	members := map[string][]store.ReportListing{}
	for _, record := range records {
		members[record.Region] = append(members[record.Region], record)
	}
	tested := map[string][]store.ReportRegionTest{}
	for _, t := range tests {
		if t.Variable == section.Variable && t.Basis == section.Basis {
			tested[t.Region] = append(tested[t.Region], t)
		}
	}
	plan := chart.Map{Units: r.units}
	section.Unplaced = len(records)
	for _, name := range slices.SortedFunc(maps.Keys(members), compareNames) {
		group := chart.Group{
			Name: cmp.Or(name, "In no region"), Muted: name == "", Stations: r.stations(f, members[name]),
		}
		if section.Unplaced -= len(group.Stations); len(group.Stations) > 0 {
			plan.Groups = append(plan.Groups, group)
		}
		if name != "" {
			section.Regions = append(section.Regions,
				regionRow{r.regionLink(f, name), len(members[name]), tested[name]})
		}
	}
	section.plan, section.frame = plan, f
}

// stations returns those of the records' gauges whose position is known.
func (n *network) stations(f *frame, records []store.ReportListing) []chart.Station {
	var stations []chart.Station
	for _, record := range records {
		if station, placed := n.station(f, record.Site); placed {
			stations = append(stations, station)
		}
	}
	return stations
}

func (n *network) station(f *frame, id gauge.SiteID) (station chart.Station, placed bool) {
	s := n.sites[id]
	if s == nil || s.Position == nil {
		return station, false
	}
	to := f.link(s.title(), s.page)
	return chart.Station{Position: *s.Position, Link: chart.Link{Address: to.Address, Title: to.Text}}, true
}
