package source

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// run is the values of one sensor in one unit.
type run struct {
	intake.Series
	peaks []gauge.Peak
	days  []gauge.DailyValue
}

// memorySink holds a file for an analysis without a database.
type memorySink struct {
	textio.Notebook
	only  gauge.SiteID // if set, other sites are passed over
	rows  int
	sites []gauge.Site
	runs  []*run
	index map[intake.Series]*run
}

func (m *memorySink) count(rows int) error {
	if m.rows += rows; m.rows > tabular.MaxStandaloneRows {
		return tabular.ErrTooManyRows
	}
	return nil
}

func (m *memorySink) wants(site gauge.SiteID) bool { return m.only == "" || site == m.only }

func (m *memorySink) Site(site gauge.Site) error {
	if !m.wants(site.ID) {
		return nil
	}
	m.sites = append(m.sites, site)
	if site.Rating != nil {
		return m.count(len(site.Rating.Points))
	}
	return m.count(4 + len(site.Descriptors))
}

func (m *memorySink) run(series intake.Series) *run {
	if m.index[series] == nil {
		m.index[series] = &run{Series: series}
		m.runs = append(m.runs, m.index[series])
		m.rows += 4
	}
	return m.index[series]
}

func (m *memorySink) Daily(batch gauge.DailyBatch) error {
	if !m.wants(batch.Record.Site) {
		return nil
	}
	r := m.run(intake.Series{Record: batch.Record, Unit: batch.Unit, Sensor: batch.Sensor})
	r.days = append(r.days, batch.Values...)
	return m.count(len(batch.Values))
}

func (m *memorySink) Peaks(batch gauge.PeakBatch) error {
	if !m.wants(batch.Record.Site) {
		return nil
	}
	r := m.run(intake.Series{Record: batch.Record, Unit: batch.Unit})
	r.peaks = append(r.peaks, batch.Peaks...)
	return m.count(len(batch.Peaks))
}

func (m *memorySink) Skip(rows gauge.SkippedRows) error {
	if rows.Site == "" || m.wants(rows.Site) {
		m.Notef("left out %d from line %d on: %s", rows.Count, rows.Line, rows.Reason)
	}
	return nil
}

// choose returns a series for each site, all of the variable and basis that the
// hints ask for. Otherwise discharge comes before precipitation, and published
// peaks before daily values.
func (m *memorySink) choose(hints Hints) ([]Series, error) {
	runs := slices.DeleteFunc(slices.Clone(m.runs), func(r *run) bool {
		return hints.Variable != "" && r.Record.Variable != hints.Variable ||
			hints.Basis != "" && r.Record.Basis != hints.Basis
	})
	switch {
	case len(runs) == 0 && len(m.runs) > 0:
		return nil, fmt.Errorf("the file holds %s on the basis %s, not what --variable or --basis asks for",
			m.runs[0].Record.Variable, m.runs[0].Record.Basis)
	case len(runs) == 0 && m.only != "":
		return nil, fmt.Errorf("the file holds no values of site %s", m.only)
	case len(runs) == 0:
		return nil, errors.New("the file holds no values of discharge or precipitation")
	}
	best := slices.MinFunc(runs, func(a, b *run) int {
		return cmp.Or(cmp.Compare(a.Record.Variable, b.Record.Variable),
			cmp.Compare(len(b.peaks), len(a.peaks)), cmp.Compare(b.Record.Basis, a.Record.Basis))
	}).Series
	var order []gauge.SiteID
	bySite, described := map[gauge.SiteID][]*run{}, map[gauge.SiteID][]gauge.Site{}
	for _, r := range runs {
		if r.Record.Variable != best.Record.Variable || r.Record.Basis != best.Record.Basis {
			m.Notef("%s on the basis %s was read; the file also holds others, which --variable and --basis choose",
				best.Record.Variable, best.Record.Basis)
			continue
		}
		if bySite[r.Record.Site] == nil {
			order = append(order, r.Record.Site)
		}
		bySite[r.Record.Site] = append(bySite[r.Record.Site], r)
	}
	for _, site := range m.sites {
		described[site.ID] = append(described[site.ID], site)
	}
	all := make([]Series, len(order))
	for i, id := range order {
		var err error
		if all[i], err = m.merge(bySite[id], best.Unit); err != nil {
			return nil, fmt.Errorf("site %s: %w", id, err)
		}
		all[i].Site = describe(id, described[id])
	}
	return all, nil
}

// merge joins the runs of one record, by the rules that ingest applies to one file.
func (m *memorySink) merge(runs []*run, unit gauge.Unit) (Series, error) {
	series, bySensor := Series{Record: runs[0].Record, Unit: unit}, map[string][]gauge.DailyValue{}
	for _, r := range runs {
		factor, err := r.Unit.FactorTo(unit)
		if err != nil {
			return series, errors.New("some values state their unit and some do not")
		}
		for _, peak := range r.peaks {
			peak.Value *= factor
			series.Peaks = append(series.Peaks, peak)
		}
		for _, day := range r.days {
			day.Value *= factor
			bySensor[r.Sensor] = append(bySensor[r.Sensor], day)
		}
	}
	var repeats intake.Repeats
	series.Days, series.Peaks = repeats.Days(series.Record.Variable, bySensor), repeats.Peaks(series.Peaks)
	for _, rows := range repeats.LeftOut {
		m.Notef("site %s: %s", series.Record.Site, rows.Message)
	}
	return series, nil
}
