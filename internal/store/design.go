package store

import (
	"context"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
)

// Curve returns a method's curve for a record, from the commonest flood to the
// rarest. It is empty if the method gave none.
func (r Reader) Curve(ctx context.Context, record RecordID, name method.Name) ([]gauge.Quantile, error) {
	rows, err := selectAll[curveRow](ctx, r,
		`SELECT aep, value, lower, upper FROM curve_point WHERE record_id = ?
			AND method = ? ORDER BY aep DESC`, record, name)
	curve := make([]gauge.Quantile, len(rows))
	for i, row := range rows {
		curve[i] = row.quantile()
	}
	return curve, err
}

// Candidate returns what a method offers for a record's design floods.
func (r Reader) Candidate(ctx context.Context, record RecordID, m method.Method) (design.Candidate, error) {
	curve, curveErr := r.Curve(ctx, record, m.Name())
	_, historic, err := selectOne[int](ctx,
		r, `SELECT 1 FROM fit_observation WHERE record_id = ? AND method = ? AND kind = ?
		UNION ALL SELECT 1 FROM fit_threshold t WHERE record_id = ? AND method = ? AND lower > 0
		AND first_year < (SELECT MIN(water_year) FROM annual_maximum WHERE record_id = t.record_id)`,
		record, m.Name(), method.Historic, record, m.Name())
	candidate := design.Candidate{Method: m.Name(), Title: m.Title(), Curve: curve, Historic: historic}
	if err == nil && m.Name() == method.Blend {
		candidate.SiteWeight, _, err = selectOne[float64](ctx,
			r, `SELECT value FROM fit_statistic WHERE record_id = ? AND method = ? AND name = ?`,
			record, m.Name(), method.SiteWeight)
	}
	return candidate, errors.Join(curveErr, err)
}

// DesignCurve returns a record's recommended curve, as Curve does.
func (r Reader) DesignCurve(ctx context.Context, record RecordID) ([]gauge.Quantile, error) {
	name, _, err := selectOne[method.Name](ctx, r, `SELECT method FROM design_choice WHERE record_id = ?`, record)
	if err != nil {
		return nil, err
	}
	return r.Curve(ctx, record, name)
}

// SaveDesign replaces a record's recommendation and logs what moved. The zero
// Choice recommends nothing.
func (tx *Tx) SaveDesign(
	ctx context.Context, run RunID, record RecordID, choice design.Choice, reported []gauge.AEP, cause string,
) error {
	last, err := selectAll[curveRow](ctx, tx.Reader,
		`SELECT aep, value, lower, upper, 1 AS reported FROM design_change c
		WHERE record_id = ? AND value IS NOT NULL
		AND run_id = (SELECT MAX(run_id) FROM design_change WHERE record_id = c.record_id AND aep = c.aep)`, record)
	if err != nil {
		return err
	}
	subject := record.key().with("run_id", run).with("method", orNull(choice.Method)).with("cause", orNull(cause))
	if err := insertRows(ctx, tx, "design_change", subject,
		changesBetween(last, newCurveRows(choice.Curve, reported))...); err != nil {
		return err
	}
	if err := tx.deleteRows(ctx, record.key(), "design_choice"); err != nil || choice.Method == "" {
		return err
	}
	return insertRows(ctx, tx, "design_choice",
		record.key().with("method", choice.Method).with("reason", choice.Reason), keyOnly{})
}

// WatchedFlow is a flow placed on its record's recommended curve.
type WatchedFlow struct {
	Date string `db:"date"`
	// Day is nil for an annual peak.
	Day    *gauge.Day `db:"day"`
	Value  float64    `db:"value"`
	AEP    gauge.AEP  `db:"aep"`
	Beyond bool       `db:"beyond_curve"`
	Recent bool       `db:"recent"`
}

// HighDays returns a record's days with at least a given value: all those from
// recent on, and the provisional ones from earliest on.
func (r Reader) HighDays(
	ctx context.Context, record RecordID, atLeast float64, earliest, recent gauge.Day,
) ([]gauge.DailyValue, error) {
	return selectAll[gauge.DailyValue](ctx, r, `SELECT day, value FROM daily
		WHERE record_id = ? AND day >= ? AND value >= ? AND (day >= ? OR approved = 0) ORDER BY day`,
		record, min(earliest, recent), atLeast, recent)
}

// SaveWatch replaces a record's watched flows. Of two on one date it keeps the first.
func (tx *Tx) SaveWatch(ctx context.Context, record RecordID, flows []WatchedFlow) error {
	seen := map[string]bool{}
	return replaceRows(ctx, tx, "watched_flow", record.key(),
		slices.DeleteFunc(slices.Clone(flows), func(f WatchedFlow) bool {
			repeated := seen[f.Date]
			seen[f.Date] = true
			return repeated
		})...)
}
