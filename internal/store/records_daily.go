package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Held is a stored value and where it came from.
type Held[T any] struct {
	Value  T
	Source SourceID
}

// Replacement is a new value for one that is held.
type Replacement[T any] struct {
	Old Held[T]
	New T
	// KeepSource is set where the new source only adds a peak's stage or time.
	KeepSource bool
}

// Update is what one source changes in one record. Added is in order of date.
type Update[T any] struct {
	Run      RunID
	Record   RecordID
	Source   SourceID
	Added    []T
	Replaced []Replacement[T]
}

type dayUpdate = Update[gauge.DailyValue]

type revisionRow struct {
	Kind        Kind     `db:"kind"`
	Date        string   `db:"date"`
	OldDate     string   `db:"old_date"`
	OldValue    any      `db:"old_value"`
	NewValue    any      `db:"new_value"`
	OldApproved any      `db:"old_approved"`
	NewApproved any      `db:"new_approved"`
	OldCodes    *string  `db:"old_codes"`
	NewCodes    *string  `db:"new_codes"`
	OldSource   SourceID `db:"old_source_id"`
}

func (u Update[T]) revisionKey() key {
	return u.Record.key().with("run_id", u.Run).with("new_source_id", u.Source)
}

// HeldDays returns a record's rows from one day up to, but without, another,
// in order, with all that is known of them.
func (r Reader) HeldDays(
	ctx context.Context, record RecordID, from, until gauge.Day,
) ([]Held[gauge.DailyValue], error) {
	rows, err := r.db.QueryContext(ctx,
		r.db.Rebind(`SELECT day, value, COALESCE(approved + 1, 0), COALESCE(qualifiers, ''), source_id
		FROM daily WHERE record_id = ? AND day >= ? AND day < ? ORDER BY day`), record, from, until)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var (
		days                  []Held[gauge.DailyValue]
		day, approval, source int64
		value                 sql.NullFloat64
		qualifiers            string
	)
	for rows.Next() {
		if err := rows.Scan(&day, &value, &approval, &qualifiers, &source); err != nil {
			return nil, err
		}
		days = append(days, Held[gauge.DailyValue]{gauge.DailyValue{
			Day: gauge.Day(day), Value: value.Float64, Missing: !value.Valid,
			Approval: gauge.Approval(approval), Qualifiers: qualifiers,
		}, SourceID(source)})
	}
	return days, rows.Err()
}

// SaveDays applies an update to a record's daily values, keeps what it
// replaces as revisions, and brings the digests up to date.
func (tx *Tx) SaveDays(ctx context.Context, u Update[gauge.DailyValue]) error {
	digests := digestChanges{}
	digests.addDays(u.Added)
	gained := observed(u.Added...)
	var (
		revisions []revisionRow
		replacing []gauge.DailyValue
	)
	for _, change := range u.Replaced {
		was, is := change.Old.Value, change.New
		replacing = append(replacing, is)
		if was == is { // only its source changes
			continue
		}
		digests[monthOf(is.Day.Date())] += dayHash(is) - dayHash(was)
		gained += observed(is) - observed(was)
		revisions = append(revisions, revisionRow{
			KindDaily, is.Day.String(), was.Day.String(),
			valueCell(was.Value, was.Missing), valueCell(is.Value, is.Missing),
			approvalCell(was.Approval), approvalCell(is.Approval),
			orNull(was.Qualifiers), orNull(is.Qualifiers), change.Old.Source,
		})
	}
	// Days are too many to go through layOut's reflection, so its check is made here.
	for _, days := range [][]gauge.DailyValue{u.Added, replacing} {
		for _, v := range days {
			if !v.Missing && !finite(v.Value) {
				return fmt.Errorf("daily.value of %s is %w", v.Day, ErrNotFinite)
			}
		}
	}
	if err := tx.engine.addDays(ctx, tx, u); err != nil {
		return err
	}
	if err := tx.insertCells(ctx, "daily", dailyColumns, dailyCells(u, replacing),
		overwrite("record_id", "day")); err != nil {
		return err
	}
	if err := insertRows(ctx, tx, "revision", u.revisionKey(), revisions...); err != nil {
		return err
	}
	if gained != 0 {
		if err := tx.exec(ctx, `UPDATE record SET days = days + ? WHERE record_id = ?`, gained, u.Record); err != nil {
			return err
		}
	}
	return tx.applyDigests(ctx, u.Record, digests)
}

var dailyColumns = []string{"record_id", "day", "value", "approved", "qualifiers", "source_id"}

func dailyCells(u dayUpdate, days []gauge.DailyValue) []any {
	cells := make([]any, 0, len(days)*len(dailyColumns))
	for _, v := range days {
		cells = append(cells, int64(u.Record), int64(v.Day), valueCell(v.Value, v.Missing),
			approvalCell(v.Approval), orNull(v.Qualifiers), int64(u.Source))
	}
	return cells
}

func observed(values ...gauge.DailyValue) (n int) {
	for _, v := range values {
		if !v.Missing {
			n++
		}
	}
	return n
}

func valueCell(value float64, missing bool) any {
	if missing {
		return nil
	}
	return value
}

func approvalCell(approval gauge.Approval) any {
	switch approval {
	case gauge.Approved:
		return int64(1)
	case gauge.Provisional:
		return int64(0)
	default:
		return nil
	}
}
