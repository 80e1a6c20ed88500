package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
)

// Check is one test of a record's annual maxima. Nil does not apply.
type Check struct {
	Test        string           `db:"test"`
	Title       string           `db:"title"`
	Statistic   *float64         `db:"statistic"`
	PValue      *float64         `db:"p_value"`
	Size        *float64         `db:"size"`
	Year        *gauge.WaterYear `db:"water_year"`
	Finding     string           `db:"finding"`
	Significant *bool            `db:"significant"`
}

// SaveChecks replaces a record's checks and its season, which is nil if unknown.
func (tx *Tx) SaveChecks(ctx context.Context, record RecordID, checks []Check, season *trend.Seasonality) error {
	return errors.Join(
		replaceRows(ctx, tx, "record_check", record.key(), checks...),
		replaceRows(ctx, tx, "flood_season", record.key(), optional(season)...))
}
