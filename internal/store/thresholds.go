package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
)

type levelRow struct {
	Threshold          float64  `db:"threshold"`
	Chosen             bool     `db:"chosen"`
	Events             int      `db:"events"`
	Rate               float64  `db:"rate"`
	MeanExcess         float64  `db:"mean_excess"`
	MeanExcessReach    float64  `db:"mean_excess_reach"`
	Shape              float64  `db:"shape"`
	ShapeReach         float64  `db:"shape_reach"`
	ModifiedScale      float64  `db:"modified_scale"`
	ModifiedScaleReach float64  `db:"modified_scale_reach"`
	DispersionIndex    *float64 `db:"dispersion_index"`
	DispersionPValue   *float64 `db:"dispersion_p_value"`
}

// SaveThresholdChecks replaces a record's threshold curves and its advice,
// which may be nil.
func (tx *Tx) SaveThresholdChecks(ctx context.Context, record RecordID, levels []pds.Level, advice *pds.Advice) error {
	rows := make([]levelRow, len(levels))
	for i, l := range levels {
		rows[i] = levelRow{
			Threshold: l.Threshold, Chosen: l.Chosen, Events: l.Peaks, Rate: l.Rate,
			MeanExcess: l.MeanExcess.Value, MeanExcessReach: l.MeanExcess.Reach,
			Shape: l.Shape.Value, ShapeReach: l.Shape.Reach,
			ModifiedScale: l.ModifiedScale.Value, ModifiedScaleReach: l.ModifiedScale.Reach,
		}
		if l.Dispersion != nil {
			rows[i].DispersionIndex, rows[i].DispersionPValue = &l.Dispersion.Index, &l.Dispersion.PValue
		}
	}
	return errors.Join(
		replaceRows(ctx, tx, "threshold_level", record.key(), rows...),
		replaceRows(ctx, tx, "series_choice", record.key(), optional(advice)...))
}

// SavePeakRegion replaces a region's model of peaks over threshold; nil removes it.
func (tx *Tx) SavePeakRegion(ctx context.Context, region RegionID, model *pareto.Summary) error {
	return errors.Join(
		replaceRows(ctx, tx, "peak_region", region.key(), optional(model)...),
		replaceRows(ctx, tx, "peak_region_law", region.key(), zeroIfNull(model).Laws...))
}
