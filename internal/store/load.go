package store

import (
	"context"
	"database/sql"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// RecordID is the database's number for a gauge.Record.
type RecordID int64

// Record is a record that the database holds.
type Record struct {
	gauge.Record
	ID RecordID `db:"record_id" json:"-"`
}

func (id RecordID) key() key { return key{{"record_id", id}} }

// Records returns every record, ordered by site, variable and basis.
func (r Reader) Records(ctx context.Context) ([]Record, error) {
	return selectAll[Record](ctx,
		r, `SELECT record_id, site_id, variable, basis FROM record ORDER BY site_id, variable, basis`)
}

// Record returns one of Records.
func (r Reader) Record(ctx context.Context, id RecordID) (Record, error) {
	record, found, err := selectOne[Record](ctx,
		r, `SELECT record_id, site_id, variable, basis FROM record WHERE record_id = ?`, id)
	if err == nil && !found {
		err = sql.ErrNoRows
	}
	return record, err
}

// Sites returns the sites that have a record, without their descriptors.
func (r Reader) Sites(ctx context.Context) (map[gauge.SiteID]gauge.Site, error) {
	return r.sitesWhere(ctx, `true`)
}

// Site returns one of Sites.
func (r Reader) Site(ctx context.Context, id gauge.SiteID) (gauge.Site, error) {
	sites, err := r.sitesWhere(ctx, `site_id = ?`, id)
	return sites[id], err
}

func (r Reader) sitesWhere(ctx context.Context, condition string, args ...any) (map[gauge.SiteID]gauge.Site, error) {
	rows, err := selectAll[struct {
		ID gauge.SiteID `db:"site_id"`
		siteRow
	}](ctx, r, `SELECT site_id, `+siteColumns+` FROM sites WHERE `+condition, args...)
	sites := make(map[gauge.SiteID]gauge.Site, len(rows))
	for _, row := range rows {
		sites[row.ID] = row.site(row.ID, r.units)
	}
	return sites, err
}

// Descriptors returns a site's catchment descriptors, ordered by name.
func (r Reader) Descriptors(ctx context.Context, site gauge.SiteID) (descriptors []gauge.Descriptor, err error) {
	var d gauge.Descriptor
	err = r.scanEach(ctx, []any{&d.Name, &d.Value}, func() { descriptors = append(descriptors, d) },
		`SELECT name, value FROM descriptor WHERE site_id = ? ORDER BY name`, site)
	return descriptors, err
}

// Days returns a record's observed days from one day up to, but without,
// another, in order. It leaves out their approval and qualifiers.
func (r Reader) Days(ctx context.Context, record RecordID, from, until gauge.Day) (days []gauge.DailyValue, err error) {
	var (
		day   int64
		value float64
	)
	keep := func() { days = append(days, gauge.DailyValue{Day: gauge.Day(day), Value: value}) }
	err = r.scanEach(ctx, []any{&day, &value}, keep,
		`SELECT day, value FROM daily WHERE record_id = ? AND day >= ? AND day < ? AND value IS NOT NULL ORDER BY day`,
		record, from, until)
	return days, err
}
