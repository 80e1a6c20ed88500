package store

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
)

// ByMethod is the cause of a move that came of a new release's recommending another method.
const ByMethod = "change of method"

// SaveDesign replaces a record's recommendation and logs what moved. The zero
// Choice recommends nothing. dataCause is as much of the cause as lies in the data.
func (tx *Tx) SaveDesign(
	ctx context.Context, run RunID, record RecordID, choice design.Choice, reported []gauge.AEP,
	cause, dataCause string,
) error {
	last, lastErr := selectAll[curveRow](ctx, tx.Reader, `SELECT aep, value, lower, upper, 1 AS reported
		FROM design_change c WHERE record_id = ? AND value IS NOT NULL
		AND run_id = (SELECT MAX(run_id) FROM design_change WHERE record_id = c.record_id AND aep = c.aep)`, record)
	was, _, err := selectOne[struct {
		Method method.Name
		Rule   int
	}](ctx, tx.Reader, `SELECT method, rule FROM design_choice WHERE record_id = ?`, record)
	if err = errors.Join(lastErr, err); err != nil {
		return err
	}
	if was.Method != "" && was.Rule < design.Version && was.Method != choice.Method {
		cause = strings.TrimPrefix(dataCause+", "+ByMethod, ", ")
	}
	subject := record.key().with("run_id", run).with("method", orNull(choice.Method))
	// The history names each flood's method, so another method makes a new row even of the same figure.
	changes := changesBetween(last, newCurveRows(choice.Curve, reported), cause, was.Method != choice.Method)
	if err := insertRows(ctx, tx, "design_change", subject, changes...); err != nil {
		return err
	}
	if err := tx.deleteRows(ctx, record.key(), "design_choice"); err != nil || choice.Method == "" {
		return err
	}
	return insertRows(ctx, tx, "design_choice",
		record.key().with("method", choice.Method).with("reason", choice.Reason).with("rule", design.Version),
		keyOnly{})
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
