package store

import (
	"context"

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

// sourceRank orders sources from the one that counts most, as ingest ranks
// them for values: feeds, then the newest file, then the last by path.
const sourceRank = `s.kind = 'feed' DESC, s.run_id DESC, s.location DESC`

// SaveSite records what a source says of a site, descriptors apart. Each of
// the site's attributes is then that of the highest-ranking source to give it.
func (tx *Tx) SaveSite(ctx context.Context, source SourceID, site gauge.Site) error {
	claim := siteRow{
		Name: orNull(site.Name), State: orNull(site.State), County: orNull(site.County), HUC: orNull(site.HUC),
	}
	if site.Position != nil {
		claim.Latitude, claim.Longitude = &site.Position.Latitude, &site.Position.Longitude
	}
	if site.DrainageArea != nil {
		claim.Area = new(site.DrainageArea.In(tx.units))
	}
	subject := key{{"site_id", site.ID}}
	if err := replaceRows(ctx, tx, "site_claim", subject.with("source_id", source), claim); err != nil {
		return err
	}
	claims, err := selectAll[siteRow](ctx, tx.Reader,
		`SELECT name, latitude, longitude, drainage_area, state, county, huc
		FROM site_claim JOIN source s USING (source_id) WHERE site_id = ? ORDER BY `+sourceRank, site.ID)
	if err != nil {
		return err
	}
	var best siteRow
	for _, c := range claims {
		fill(&best.Name, c.Name)
		fill(&best.Latitude, c.Latitude)
		fill(&best.Longitude, c.Longitude)
		fill(&best.Area, c.Area)
		fill(&best.State, c.State)
		fill(&best.County, c.County)
		fill(&best.HUC, c.HUC)
	}
	return replaceRows(ctx, tx, "site", subject, best)
}

func fill[T any](field **T, value *T) {
	if *field == nil {
		*field = value
	}
}

// SaveDescriptors stores a source's descriptors of a site, each name once,
// except those that a higher-ranking source has given.
func (tx *Tx) SaveDescriptors(
	ctx context.Context, source SourceID, site gauge.SiteID, descriptors []gauge.Descriptor,
) error {
	if len(descriptors) == 0 {
		return nil
	}
	outranking, err := selectAll[string](ctx, tx.Reader,
		`SELECT d.name FROM descriptor d JOIN source s USING (source_id), source own
		WHERE d.site_id = ? AND own.source_id = ?
		AND (s.run_id, s.location) > (own.run_id, own.location)`, site, source)
	if err != nil {
		return err
	}
	settled := make(map[string]bool, len(outranking))
	for _, name := range outranking {
		settled[name] = true
	}
	type descriptorRow struct {
		Name  string  `db:"name"`
		Value float64 `db:"value"`
	}
	var rows []descriptorRow
	for _, d := range descriptors {
		if !settled[d.Name] {
			rows = append(rows, descriptorRow{d.Name, d.Value})
		}
	}
	return upsertRows(ctx, tx, "descriptor", overwrite("site_id", "name"),
		key{{"site_id", site}, {"source_id", source}}, rows...)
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
func (r Reader) CountValues(ctx context.Context, site gauge.SiteID, kind Kind) (int, error) {
	column, basis := "days", gauge.DailyMean
	switch kind {
	case KindSite:
		return 0, nil
	case KindPeak:
		column, basis = "peaks", gauge.Instantaneous
	}
	n, _, err := selectOne[int](ctx, r, `SELECT `+column+
		` FROM records WHERE site_id = ? AND variable = ? AND basis = ?`, site, gauge.Discharge, basis)
	return n, err
}

// EnsureRecord returns the id of a record, adding it and its site if they are new.
func (tx *Tx) EnsureRecord(ctx context.Context, record gauge.Record) (RecordID, error) {
	id, found, err := selectOne[RecordID](ctx, tx.Reader,
		`SELECT record_id FROM record WHERE site_id = ? AND variable = ? AND basis = ?`,
		record.Site, record.Variable, record.Basis)
	if found || err != nil {
		return id, err
	}
	if err := upsertRows(ctx, tx, "site", keepOld, key{{"site_id", record.Site}}, keyOnly{}); err != nil {
		return 0, err
	}
	return insertNumbered[RecordID](ctx, tx, "record", nil, key{{"unit", tx.units.Unit(record.Variable)}}, record)
}
