package store

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// Estimate is what one run of one method made of one record.
type Estimate struct {
	Run    RunID
	Record RecordID
	Method method.Method
	// Region is empty unless the method pooled one.
	Region string
	method.Outcome
	// Reported are the configured probabilities; the rest only shape the curve.
	Reported []gauge.AEP
	// Cause is why the estimates may have moved, or empty for the first.
	Cause string
}

type fitRow struct {
	Series   method.Series `db:"series"`
	Title    string        `db:"title"`
	Region   *string       `db:"region"`
	Years    *float64      `db:"years"`
	Warnings *string       `db:"warnings"`
	Notes    *string       `db:"notes"`
	Refusal  *string       `db:"skipped_because"`
	Run      RunID         `db:"run_id"`
}

type curveRow struct {
	AEP      gauge.AEP `db:"aep"`
	Value    float64   `db:"value"`
	Lower    *float64  `db:"lower"`
	Upper    *float64  `db:"upper"`
	Reported int       `db:"reported"`
}

func newCurveRow(q gauge.Quantile, reported []gauge.AEP) curveRow {
	row := curveRow{AEP: q.AEP, Value: q.Value, Reported: flag(slices.Contains(reported, q.AEP))}
	if q.HasInterval {
		row.Lower, row.Upper = &q.Lower, &q.Upper
	}
	return row
}

func newCurveRows(curve []gauge.Quantile, reported []gauge.AEP) []curveRow {
	rows := make([]curveRow, len(curve))
	for i, q := range curve {
		rows[i] = newCurveRow(q, reported)
	}
	return rows
}

func (c curveRow) quantile() gauge.Quantile {
	q := gauge.Quantile{AEP: c.AEP, Value: c.Value, HasInterval: c.Lower != nil && c.Upper != nil}
	if q.HasInterval {
		q.Lower, q.Upper = *c.Lower, *c.Upper
	}
	return q
}

// SaveEstimate replaces a method's results for a record and logs what moved.
func (tx *Tx) SaveEstimate(ctx context.Context, e Estimate) error {
	fit, skipped := e.Fit, ""
	if e.Refusal != nil {
		fit, skipped = method.Fit{}, e.Refusal.Error()
	}
	curve := newCurveRows(fit.Quantiles, e.Reported)
	if err := tx.clearFit(ctx, e.Run, e.Record, e.Method.Name(), curve, e.Cause); err != nil {
		return err
	}
	parameters := make([]struct {
		method.Parameter
		Position int `db:"position"`
	}, len(fit.Parameters))
	for i, parameter := range fit.Parameters {
		parameters[i].Parameter, parameters[i].Position = parameter, i+1
	}
	statistics := make([]struct {
		method.Statistic
		Position int `db:"position"`
	}, len(fit.Statistics))
	for i, statistic := range fit.Statistics {
		statistics[i].Statistic, statistics[i].Position = statistic, i+1
	}
	subject := e.Record.key().with("method", e.Method.Name())
	return errors.Join(
		insertRows(ctx, tx, "fit", subject, fitRow{e.Method.Traits().Series, e.Method.Title(), orNull(e.Region),
			orNull(fit.Years), warningsOf(fit.Findings), notesOf(fit.Findings), orNull(skipped), e.Run}),
		insertRows(ctx, tx, "curve_point", subject, curve...),
		insertRows(ctx, tx, "fit_parameter", subject, parameters...),
		insertRows(ctx, tx, "fit_statistic", subject, statistics...),
		insertRows(ctx, tx, "fit_observation", subject, fit.Observations...),
		insertRows(ctx, tx, "fit_treatment", subject, fit.Treated...),
		insertRows(ctx, tx, "fit_threshold", subject, fit.Thresholds...),
		insertRows(ctx, tx, "fit_expected", subject, fit.Expected...),
		insertRows(ctx, tx, "fit_variance", subject, fit.Variances...),
		tx.insertFindings(ctx, subject, fit.Findings),
		tx.insertAccount(ctx, subject, fit.Account),
	)
}

// CountFits counts the fits that a run made, and those that it gave a reason for.
func (r Reader) CountFits(ctx context.Context, run RunID) (made, skipped int, err error) {
	n, _, err := selectOne[struct{ Tried, Skipped int }](ctx, r,
		`SELECT COUNT(*) AS tried, COUNT(skipped_because) AS skipped FROM fit WHERE run_id = ?`, run)
	return n.Tried - n.Skipped, n.Skipped, err
}

// WithdrawEstimate removes a method's results for a record, keeping their history.
func (tx *Tx) WithdrawEstimate(ctx context.Context, run RunID, record RecordID, name method.Name, cause string) error {
	if err := tx.exec(ctx, `DELETE FROM growth_point WHERE method = ?
		AND region_id IN (SELECT region_id FROM region_member WHERE record_id = ?)`, name, record); err != nil {
		return err
	}
	return tx.clearFit(ctx, run, record, name, nil, cause)
}

// clearFit makes way for the next curve, logging how it differs from the last.
func (tx *Tx) clearFit(
	ctx context.Context, run RunID, record RecordID, name method.Name, next []curveRow, cause string,
) error {
	last, err := selectAll[curveRow](ctx, tx.Reader,
		`SELECT aep, value, lower, upper, reported FROM curve_point WHERE record_id = ? AND method = ?`, record, name)
	if err != nil {
		return err
	}
	subject := record.key().with("method", name)
	if err := insertRows(ctx, tx, "estimate_change", subject.with("run_id", run),
		changesBetween(last, next, cause, false)...); err != nil {
		return err
	}
	return tx.deleteRows(ctx, subject, "fit", "curve_point", "fit_parameter",
		"fit_statistic", "fit_observation", "fit_treatment", "fit_threshold", "fit_expected", "fit_variance", "finding",
		"account_flood", "account_lender", "account_law")
}

type changeRow struct {
	AEP      gauge.AEP `db:"aep"`
	OldValue *float64  `db:"old_value"`
	Value    *float64  `db:"value"`
	Lower    *float64  `db:"lower"`
	Upper    *float64  `db:"upper"`
	// Cause is nil for a row of the history that is no move.
	Cause *string `db:"cause"`
}

// BySoftware is the cause of a move that no data and no setting made.
const BySoftware = "software"

// changesBetween compares the reported points of two curves.
func changesBetween(last, next []curveRow, cause string, unmovedToo bool) (changes []changeRow) {
	find := func(curve []curveRow, aep gauge.AEP) int {
		return slices.IndexFunc(curve, func(c curveRow) bool { return c.AEP == aep && c.Reported == 1 })
	}
	for _, point := range next {
		change := changeRow{
			AEP: point.AEP, Value: &point.Value, Lower: point.Lower, Upper: point.Upper, Cause: orNull(cause),
		}
		i := find(last, point.AEP)
		if i >= 0 {
			change.OldValue = &last[i].Value
			// Another build, or another processor, rounds the last digits otherwise.
			if cause == BySoftware && math.Abs(point.Value-last[i].Value) <= 1e-9*math.Abs(point.Value) {
				change.Cause = nil
			}
		}
		if point.Reported == 1 && (i < 0 || unmovedToo || last[i].quantile() != point.quantile()) {
			changes = append(changes, change)
		}
	}
	for _, point := range last {
		if point.Reported == 1 && find(next, point.AEP) < 0 {
			changes = append(changes, changeRow{AEP: point.AEP, OldValue: &point.Value, Cause: orNull(cause)})
		}
	}
	return changes
}
