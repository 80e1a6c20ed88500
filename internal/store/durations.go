package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// DurationSeries is each year's extreme over one duration.
type DurationSeries struct {
	Duration nday.Duration
	Series   nday.Series
	// Positions are the exceedance probabilities of the years used, in their order.
	Positions []gauge.AEP
}

// SaveExtremes replaces a record's series of every duration.
func (tx *Tx) SaveExtremes(ctx context.Context, record RecordID, s Supplement, all []DurationSeries) error {
	type extremeRow struct {
		Duration        nday.Duration   `db:"duration_days"`
		Year            gauge.WaterYear `db:"year"`
		ExcludedBecause *string         `db:"excluded_because"`
		First           *string         `db:"first_date"`
		Mean            *float64        `db:"mean"`
		Position        *gauge.AEP      `db:"plotting_aep"`
	}
	var rows []extremeRow
	for _, series := range all {
		for _, e := range series.Series {
			row := extremeRow{Duration: series.Duration, Year: e.Year, ExcludedBecause: orNull(e.ExcludedBecause)}
			if !e.Missing {
				row.First, row.Mean = new(e.First.String()), &e.Mean
			}
			if e.ExcludedBecause == "" {
				row.Position, series.Positions = &series.Positions[0], series.Positions[1:]
			}
			rows = append(rows, row)
		}
	}
	return replaceRows(ctx, tx, "duration_extreme", s.key(record), rows...)
}

// DurationCurves are a record's frequency curves of flood volume or rainfall.
type DurationCurves struct {
	Fits     []SupplementaryFit
	Curves   []DurationCurve
	Formulas []IntensityFormula
}

// DurationCurve is one duration's curve, in means a day.
type DurationCurve struct {
	nday.Curve
	// Fitted is the curve before it was smoothed and made consistent with the others.
	Fitted nday.Curve
	// Correction is the factor for a fixed time of observation, which both include.
	Correction float64
}

// IntensityFormula gives rainfall an hour from the duration in hours.
type IntensityFormula struct {
	AEP        gauge.AEP `db:"aep"`
	C          float64   `db:"c"`
	E          float64   `db:"e"`
	F          float64   `db:"f"`
	WorstError float64   `db:"worst_error"`
}

// SaveDurationCurves replaces a record's curves of every duration.
func (tx *Tx) SaveDurationCurves(
	ctx context.Context, run RunID, record RecordID, s Supplement, results DurationCurves,
) error {
	type quantileRow struct {
		Duration nday.Duration `db:"duration_days"`
		AEP      gauge.AEP     `db:"aep"`
		Method   string        `db:"method"`
		Bounded
		Fitted     float64 `db:"fitted"`
		Correction float64 `db:"correction"`
	}
	var rows []quantileRow
	for _, curve := range results.Curves {
		for _, q := range curve.Quantiles {
			fitted, _ := curve.Fitted.At(q.AEP)
			rows = append(rows,
				quantileRow{curve.Duration, q.AEP, results.Fits[0].Method, bounded(q), fitted.Value, curve.Correction})
		}
	}
	return errors.Join(
		tx.saveSupplementaryFits(ctx, run, record, s, results.Fits...),
		replaceRows(ctx, tx, "duration_quantile", s.key(record), rows...),
		replaceRows(ctx, tx, "intensity_formula", s.key(record), results.Formulas...),
	)
}
