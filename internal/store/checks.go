package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
)

// Check is one test of a record's annual maxima. Nil does not apply.
type Check struct {
	Test      string           `db:"test"`
	Title     string           `db:"title"`
	Statistic *float64         `db:"statistic"`
	PValue    *float64         `db:"p_value"`
	Size      *float64         `db:"size"`
	Year      *gauge.WaterYear `db:"water_year"`
	Finding   string           `db:"finding"`
}

// SaveChecks replaces a record's checks and its season, which is nil if unknown.
func (tx *Tx) SaveChecks(ctx context.Context, record RecordID, checks []Check, season *trend.Seasonality) error {
	return errors.Join(
		replaceRows(ctx, tx, "record_check", record.key(), checks...),
		replaceRows(ctx, tx, "flood_season", record.key(), optional(season)...))
}

// CheckPValue is the outcome of one test of one record.
type CheckPValue struct {
	Record RecordID `db:"record_id"`
	Test   string   `db:"test"`
	PValue float64  `db:"p_value"`
}

// CheckPValues returns the p-values of a network's checks.
func (r Reader) CheckPValues(ctx context.Context, variable gauge.Variable, basis gauge.Basis) ([]CheckPValue, error) {
	return selectAll[CheckPValue](ctx, r, `SELECT c.record_id, c.test, c.p_value
		FROM record r JOIN record_check c ON c.record_id = r.record_id
		WHERE r.variable = ? AND r.basis = ? AND c.p_value IS NOT NULL ORDER BY c.record_id, c.test`, variable, basis)
}

// SaveFindings marks the given tests of a record as significant, and no others.
func (tx *Tx) SaveFindings(ctx context.Context, record RecordID, tests []string) error {
	if err := tx.exec(ctx,
		`UPDATE record_check SET significant = 0 WHERE record_id = ? AND p_value IS NOT NULL`, record); err != nil {
		return err
	}
	for _, test := range tests {
		if err := tx.exec(ctx, `UPDATE record_check SET significant = 1 WHERE record_id = ? AND test = ?`,
			record, test); err != nil {
			return err
		}
	}
	return nil
}
