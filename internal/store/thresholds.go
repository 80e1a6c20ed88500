package store

import (
	"context"
	"errors"
	"math"

	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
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
	err := errors.Join(replaceRows(ctx, tx, "threshold_level", record.key(), rows...),
		tx.deleteRows(ctx, record.key(), "series_choice"))
	if err != nil || advice == nil {
		return err
	}
	return tx.exec(ctx, `INSERT INTO series_choice VALUES (?, ?, ?, ?)`,
		record, advice.Method, advice.Shape, advice.Reason)
}

// SavePeakRegion replaces a region's model of peaks over threshold; nil removes it.
func (tx *Tx) SavePeakRegion(ctx context.Context, region RegionID, model *pareto.Region, tests []pareto.FitTest) error {
	if err := tx.deleteRows(ctx, region.key(), "peak_region", "peak_region_law"); err != nil || model == nil {
		return err
	}
	var theta, alpha *float64
	if decay := model.Correlation.Decay; decay != nil {
		theta, alpha = &decay.Theta, &decay.Alpha
	}
	type lawRow struct {
		Law    dist.Law `db:"distribution"`
		Z      float64  `db:"z"`
		PValue float64  `db:"p_value"`
	}
	laws := make([]lawRow, len(tests))
	for i, test := range tests {
		laws[i] = lawRow(test)
	}
	return errors.Join(
		tx.exec(ctx, `INSERT INTO peak_region VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			region, len(model.Members), model.EffectiveSites,
			model.Correlation.Mean, theta, alpha, model.Shape, math.Sqrt(model.ShapeModelVariance),
			model.Homogeneity.Statistic, model.Homogeneity.PValue),
		insertRows(ctx, tx, "peak_region_law", region.key(), laws...),
	)
}
