package store

import (
	"context"
	"errors"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// siteRow is a site's description in the database's units.
type siteRow struct {
	Name      *string  `db:"name"`
	Latitude  *float64 `db:"latitude"`
	Longitude *float64 `db:"longitude"`
	Area      *float64 `db:"drainage_area"`
	State     *string  `db:"state"`
	County    *string  `db:"county"`
	HUC       *string  `db:"huc"`
}

const siteColumns = `name, latitude, longitude, drainage_area, state, county, huc`

func newSiteRow(site gauge.Site, units gauge.System) siteRow {
	row := siteRow{Name: orNull(site.Name), State: orNull(site.State), County: orNull(site.County),
		HUC: orNull(site.HUC)}
	if site.Position != nil {
		row.Latitude, row.Longitude = &site.Position.Latitude, &site.Position.Longitude
	}
	if site.DrainageArea != nil {
		row.Area = new(site.DrainageArea.In(units))
	}
	return row
}

func (row siteRow) site(id gauge.SiteID, units gauge.System) gauge.Site {
	site := gauge.Site{
		ID: id, Name: zeroIfNull(row.Name), State: zeroIfNull(row.State), County: zeroIfNull(row.County),
		HUC: zeroIfNull(row.HUC),
	}
	if row.Latitude != nil && row.Longitude != nil {
		site.Position = &gauge.Position{Latitude: *row.Latitude, Longitude: *row.Longitude}
	}
	if row.Area != nil {
		site.DrainageArea = &gauge.Area{Value: *row.Area, Unit: units.AreaUnit()}
	}
	return site
}

type claimRow struct {
	Source SourceID `db:"source_id"`
	siteRow
}

type descriptorRow struct {
	Name   string   `db:"name"`
	Value  float64  `db:"value"`
	Source SourceID `db:"source_id"`
}

// DescribedSite returns a site with its descriptors and its rating, whether or not it has a record.
func (r Reader) DescribedSite(ctx context.Context, id gauge.SiteID) (site gauge.Site, found bool, err error) {
	row, found, err := selectOne[siteRow](ctx, r, `SELECT `+siteColumns+` FROM site WHERE site_id = ?`, id)
	if site = row.site(id, r.units); found {
		var ratingErr error
		site.Descriptors, err = r.Descriptors(ctx, id)
		site.Rating, ratingErr = r.Rating(ctx, id)
		err = errors.Join(err, ratingErr)
	}
	return site, found, err
}

// SaveSite replaces a site, and the descriptions that it was made from, of which the first counts most. A site with
// neither a description nor a record is removed.
func (tx *Tx) SaveSite(ctx context.Context, site gauge.Site, from []Held[gauge.Site]) error {
	var (
		claims      []claimRow
		descriptors []descriptorRow
	)
	heard, named := map[SourceID]bool{}, map[string]bool{}
	for _, claim := range from {
		if !heard[claim.Source] && claim.Value.DrainageArea != nil { // only ClaimedAreas reads them
			claims = append(claims, claimRow{claim.Source, newSiteRow(claim.Value, tx.units)})
			heard[claim.Source] = true
		}
		for _, d := range claim.Value.Descriptors {
			if !named[d.Name] {
				descriptors = append(descriptors, descriptorRow{d.Name, d.Value, claim.Source})
			}
			named[d.Name] = true
		}
	}
	subject := key{{"site_id", site.ID}}
	if err := errors.Join(
		replaceRows(ctx, tx, "site_claim", subject, claims...),
		replaceRows(ctx, tx, "descriptor", subject, descriptors...),
		tx.saveRating(ctx, subject, site.Rating),
		upsertRows(ctx, tx, "site", overwrite("site_id"), subject, newSiteRow(site, tx.units)),
	); err != nil || len(from) > 0 {
		return err
	}
	return tx.exec(ctx, `DELETE FROM site WHERE site_id = ? AND NOT EXISTS (SELECT 1 FROM record WHERE site_id = ?)`,
		site.ID, site.ID)
}

// AddDescriptors does nothing, and reports false, unless the site is known and has none of them yet.
func (tx *Tx) AddDescriptors(
	ctx context.Context, site gauge.SiteID, from SourceID, descriptors []gauge.Descriptor,
) (added bool, err error) {
	if len(descriptors) == 0 || len(descriptors) > cellsPerStatement {
		return false, nil
	}
	args, rows := []any{string(site), string(site)}, make([]descriptorRow, len(descriptors))
	for i, d := range descriptors {
		args, rows[i] = append(args, d.Name), descriptorRow{d.Name, d.Value, from}
	}
	_, areNew, err := selectOne[int](ctx, tx.Reader, `SELECT 1 FROM site WHERE site_id = ? AND NOT EXISTS (
		SELECT 1 FROM descriptor WHERE site_id = ? AND name IN (?`+strings.Repeat(",?", len(rows)-1)+`))`, args...)
	if !areNew {
		return false, err
	}
	return true, insertRows(ctx, tx, "descriptor", key{{"site_id", site}}, rows...)
}

// KnownSites returns the drainage area of every site, with a record or
// without. An unknown area is zero.
func (r Reader) KnownSites(ctx context.Context) (map[gauge.SiteID]gauge.Area, error) {
	rows, err := selectAll[struct {
		Site gauge.SiteID
		Area float64
	}](ctx, r, `SELECT site_id AS site, COALESCE(drainage_area, 0) AS area FROM site`)
	areas := make(map[gauge.SiteID]gauge.Area, len(rows))
	for _, row := range rows {
		areas[row.Site] = gauge.Area{Value: row.Area, Unit: r.units.AreaUnit()}
	}
	return areas, err
}

// DrainageArea returns a site's area in the database's unit, or zero if it is unknown.
func (r Reader) DrainageArea(ctx context.Context, site gauge.SiteID) (float64, error) {
	area, _, err := selectOne[float64](ctx, r, `SELECT COALESCE(drainage_area, 0) FROM site WHERE site_id = ?`, site)
	return area, err
}

// ClaimedAreas returns the least and the greatest drainage area that sources give for a site, or zeros.
func (r Reader) ClaimedAreas(ctx context.Context, site gauge.SiteID) (least, greatest float64, err error) {
	row, _, err := selectOne[struct{ Least, Greatest float64 }](ctx,
		r, `SELECT COALESCE(MIN(drainage_area), 0) AS "least",
		COALESCE(MAX(drainage_area), 0) AS "greatest" FROM site_claim WHERE site_id = ?`, site)
	return row.Least, row.Greatest, err
}

// SiteRecords returns the records of one site.
func (r Reader) SiteRecords(ctx context.Context, site gauge.SiteID) ([]Record, error) {
	return selectAll[Record](ctx, r,
		`SELECT record_id, site_id, variable, basis FROM record WHERE site_id = ? ORDER BY variable, basis`, site)
}

// CountValues counts what a feed supplies of a site: its daily mean discharges, or its annual peaks.
func (r Reader) CountValues(ctx context.Context, site gauge.SiteID, basis gauge.Basis, kind Kind) (int, error) {
	column := "days"
	if kind == KindPeak {
		column = "peaks"
	}
	n, _, err := selectOne[int](ctx, r, `SELECT `+column+
		` FROM records WHERE site_id = ? AND variable = ? AND basis = ?`, site, gauge.Discharge, basis)
	return n, err
}

// KnownRecords returns the records that a site id has ever had, or been given by a source.
func (r Reader) KnownRecords(ctx context.Context, site gauge.SiteID) ([]Record, error) {
	return selectAll[Record](ctx, r,
		`SELECT record_id, site_id, variable, basis FROM known_record WHERE site_id = ? ORDER BY variable, basis`, site)
}

// KnowRecord numbers a record if it is new, and reports whether the database holds it.
func (tx *Tx) KnowRecord(ctx context.Context, record gauge.Record) (_ Record, held bool, err error) {
	row, known, err := selectOne[struct{ ID, Held RecordID }](ctx, tx.Reader,
		`SELECT k.record_id AS id, COALESCE(r.record_id, 0) AS held
		FROM known_record k LEFT JOIN record r ON r.record_id = k.record_id
		WHERE k.site_id = ? AND k.variable = ? AND k.basis = ?`, record.Site, record.Variable, record.Basis)
	if known || err != nil {
		return Record{record, row.ID}, row.Held != 0, err
	}
	id, _, err := selectOne[RecordID](ctx, tx.Reader, `SELECT COALESCE(MAX(record_id), 0) + 1 FROM known_record`)
	return Record{record, id}, false, errors.Join(err, tx.insertRecord(ctx, "known_record", Record{record, id}))
}

// HoldRecord adds a known record, and its site if that is new.
func (tx *Tx) HoldRecord(ctx context.Context, record Record) error {
	return errors.Join(upsertRows(ctx, tx, "site", keepOld, key{{"site_id", record.Site}}, keyOnly{}),
		tx.insertRecord(ctx, "record", record))
}

func (tx *Tx) insertRecord(ctx context.Context, table string, record Record) error {
	return upsertRows(ctx, tx, table, nil, key{{"unit", tx.units.Unit(record.Variable)}}, record)
}

// HasValues reports whether a record has any day or peak, with a value or without.
func (r Reader) HasValues(ctx context.Context, record RecordID) (bool, error) {
	_, found, err := selectOne[int](ctx, r, `SELECT 1 WHERE EXISTS (SELECT 1 FROM daily WHERE record_id = ?)
		OR EXISTS (SELECT 1 FROM peak WHERE record_id = ?)`, record, record)
	return found, err
}
