package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// RegionID is the database's number for a region.
type RegionID int64

func (id RegionID) key() key { return key{{"region_id", id}} }

// regionTables are cleared of a region that no longer exists.
var regionTables = []string{
	"growth_point", "region_test", "region_site", "region_candidate",
	"peak_region", "peak_region_law", "regression", "regression_term", "regression_site", "region",
}

// Placement is a site's region within one network, and the reason for it.
type Placement struct {
	Site   gauge.SiteID `db:"site_id"`
	Region string       `db:"region"`
	Reason string       `db:"reason"`
}

// recordsBySite returns the records of a variable and basis.
func (r Reader) recordsBySite(
	ctx context.Context, variable gauge.Variable, basis gauge.Basis,
) (map[gauge.SiteID]RecordID, error) {
	records, err := r.Records(ctx)
	ids := map[gauge.SiteID]RecordID{}
	for _, record := range records {
		if record.Variable == variable && record.Basis == basis {
			ids[record.Site] = record.ID
		}
	}
	return ids, err
}

// FormedRegions returns where clustering put each site of a network. That stands whatever the configuration has
// said since.
func (r Reader) FormedRegions(ctx context.Context, variable gauge.Variable, basis gauge.Basis) ([]Placement, error) {
	return selectAll[Placement](ctx, r, `SELECT r.site_id, m.region, m.reason
		FROM formed_member m JOIN record r ON r.record_id = m.record_id
		WHERE r.variable = ? AND r.basis = ?`, variable, basis)
}

// SaveFormedRegions replaces the formed regions of a network.
func (tx *Tx) SaveFormedRegions(
	ctx context.Context, variable gauge.Variable, basis gauge.Basis, formed []Placement,
) error {
	records, err := tx.recordsBySite(ctx, variable, basis)
	rows := make([]struct {
		Record RecordID `db:"record_id"`
		Region string   `db:"region"`
		Reason string   `db:"reason"`
	}, len(formed))
	for i, p := range formed {
		rows[i].Record, rows[i].Region, rows[i].Reason = records[p.Site], p.Region, p.Reason
	}
	return errors.Join(err, tx.clearNetwork(ctx, "formed_member", variable, basis),
		insertRows(ctx, tx, "formed_member", nil, rows...))
}

func (tx *Tx) clearNetwork(ctx context.Context, table string, variable gauge.Variable, basis gauge.Basis) error {
	return tx.exec(ctx, `DELETE FROM `+table+`
		WHERE record_id IN (SELECT record_id FROM record WHERE variable = ? AND basis = ?)`, variable, basis)
}

// SaveRegions makes these the only regions and members of a network. A region that lasts keeps its results.
func (tx *Tx) SaveRegions(ctx context.Context, variable gauge.Variable, basis gauge.Basis, members []Placement) error {
	records, recordsErr := tx.recordsBySite(ctx, variable, basis)
	stored, err := selectAll[struct {
		ID   RegionID `db:"region_id"`
		Name string
	}](ctx, tx.Reader, `SELECT region_id, name FROM region WHERE variable = ? AND basis = ?`, variable, basis)
	if err = errors.Join(recordsErr, err, tx.clearNetwork(ctx, "region_member", variable, basis)); err != nil {
		return err
	}
	ids := map[string]RegionID{}
	for _, g := range stored {
		if ids[g.Name] = g.ID; !slices.ContainsFunc(members, func(m Placement) bool { return m.Region == g.Name }) {
			err = errors.Join(err, tx.deleteRows(ctx, g.ID.key(), regionTables...))
		}
	}
	rows := make([]struct {
		Record RecordID `db:"record_id"`
		Region RegionID `db:"region_id"`
		Reason string   `db:"reason"`
	}, len(members))
	for i := 0; i < len(members) && err == nil; i++ {
		m := members[i]
		if _, known := ids[m.Region]; !known {
			ids[m.Region], err = insertNumbered[RegionID](ctx, tx, "region", nil,
				key{{"name", m.Region}, {"variable", variable}, {"basis", basis}}, keyOnly{})
		}
		rows[i].Record, rows[i].Region, rows[i].Reason = records[m.Site], ids[m.Region], m.Reason
	}
	if err != nil {
		return err
	}
	return insertRows(ctx, tx, "region_member", nil, rows...)
}

// RegionOf returns the region that a record is in.
func (r Reader) RegionOf(ctx context.Context, record RecordID) (RegionID, error) {
	id, found, err := selectOne[RegionID](ctx, r, `SELECT region_id FROM region_member WHERE record_id = ?`, record)
	if err == nil && !found {
		err = fmt.Errorf("record %d is in no region", record)
	}
	return id, err
}

// RegionNames returns the region of each record that is in one.
func (r Reader) RegionNames(ctx context.Context) (map[RecordID]string, error) {
	rows, err := selectAll[struct {
		Record RecordID `db:"record_id"`
		Name   string
	}](ctx, r, `SELECT m.record_id, g.name FROM region_member m JOIN region g ON g.region_id = m.region_id`)
	names := make(map[RecordID]string, len(rows))
	for _, row := range rows {
		names[row.Record] = row.Name
	}
	return names, err
}

// SaveGrowthCurve replaces a method's growth curve for a region; nil removes it.
func (tx *Tx) SaveGrowthCurve(
	ctx context.Context, region RegionID, m method.Method, curve *method.GrowthCurve, reported []gauge.AEP,
) error {
	subject := region.key().with("method", m.Name())
	if err := tx.deleteRows(ctx, subject, "growth_point"); err != nil || curve == nil {
		return err
	}
	rows := make([]struct {
		curveRow
		Bias *float64 `db:"bias"`
		RMSE *float64 `db:"rmse"`
	}, len(curve.Points))
	for i, point := range curve.Points {
		rows[i].curveRow, rows[i].Bias, rows[i].RMSE = newCurveRow(point.Quantile, reported), point.Bias, point.RMSE
	}
	return insertRows(ctx, tx, "growth_point",
		subject.with("series", m.Traits().Series).with("distribution", curve.Distribution), rows...)
}
