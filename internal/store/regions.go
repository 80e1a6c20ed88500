package store

import (
	"context"
	"errors"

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

// RegionStepPrefix begins the name of each step that saves results by region. A
// record that changes region loses its stamps for them.
const RegionStepPrefix = "region "

// Placement is a record's region, and the reason for it.
type Placement struct {
	Record RecordID `db:"record_id"`
	Region string   `db:"region"`
	Reason string   `db:"reason"`
}

// FormedRegions returns where clustering put each record. That stands whatever
// the configuration has said since.
func (r Reader) FormedRegions(ctx context.Context) ([]Placement, error) {
	return selectAll[Placement](ctx, r, `SELECT record_id, region, reason FROM formed_member`)
}

// SaveFormedRegions replaces the formed regions of some records.
func (tx *Tx) SaveFormedRegions(ctx context.Context, forget []RecordID, placements []Placement) error {
	for _, record := range forget {
		if err := tx.deleteRows(ctx, record.key(), "formed_member"); err != nil {
			return err
		}
	}
	return insertRows(ctx, tx, "formed_member", nil, placements...)
}

// SaveRegions makes these the only regions and members of a variable and basis. It
// writes only what has changed.
func (tx *Tx) SaveRegions(
	ctx context.Context, variable gauge.Variable, basis gauge.Basis, members []Placement,
) (map[string]RegionID, error) {
	stored, err := selectAll[struct {
		Placement
		ID RegionID `db:"region_id"`
	}](ctx, tx.Reader, `SELECT m.record_id, g.name AS region, m.reason, g.region_id
		FROM region g JOIN region_member m ON m.region_id = g.region_id
		WHERE g.variable = ? AND g.basis = ?`, variable, basis)
	if err != nil {
		return nil, err
	}
	ids, last := map[string]RegionID{}, make(map[RecordID]Placement, len(stored))
	for _, row := range stored {
		ids[row.Region], last[row.Record] = row.ID, row.Placement
	}
	lasting := map[string]bool{}
	for _, m := range members {
		if _, ok := ids[m.Region]; !ok {
			if ids[m.Region], err = insertNumbered[RegionID](ctx, tx, "region", nil,
				key{{"name", m.Region}, {"variable", variable}, {"basis", basis}}, keyOnly{}); err != nil {
				return nil, err
			}
		}
		if last[m.Record] != m {
			if err := errors.Join(tx.leaveRegion(ctx, m.Record), insertRows(ctx, tx, "region_member",
				m.Record.key().with("region_id", ids[m.Region]).with("reason", m.Reason), keyOnly{})); err != nil {
				return nil, err
			}
		}
		lasting[m.Region] = true
		delete(last, m.Record)
	}
	for record := range last {
		err = errors.Join(err, tx.leaveRegion(ctx, record))
	}
	for name, id := range ids {
		if !lasting[name] {
			err = errors.Join(err, tx.deleteRows(ctx, id.key(), regionTables...))
		}
	}
	return ids, err
}

func (tx *Tx) leaveRegion(ctx context.Context, record RecordID) error {
	return errors.Join(
		tx.deleteRows(ctx, record.key(), "region_member"),
		tx.exec(ctx, `DELETE FROM stamp WHERE record_id = ? AND step LIKE ?`, record, RegionStepPrefix+"%"))
}

// YearsAboveZero counts each record's usable annual maxima that are above zero.
func (r Reader) YearsAboveZero(ctx context.Context) (map[RecordID]int, error) {
	rows, err := selectAll[struct {
		Record RecordID `db:"record_id"`
		Years  int
	}](ctx, r, `SELECT record_id, COUNT(*) AS years FROM annual_maximum
		WHERE excluded_because IS NULL AND value > 0 GROUP BY record_id`)
	years := make(map[RecordID]int, len(rows))
	for _, row := range rows {
		years[row.Record] = row.Years
	}
	return years, err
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
