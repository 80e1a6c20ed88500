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
}

// Update is what one source changes in one record. Added is in order of date.
type Update[T any] struct {
	Run      RunID
	Record   RecordID
	Source   SourceID
	Added    []T
	Replaced []Replacement[T]
	Removed  []Held[T]
	// Revised says which changes become revisions.
	Revised Revised
}

// Revised is a choice of changes.
type Revised int

// The choices.
const (
	AllButAdded Revised = iota
	All
	None
)

// revises says whether a value's coming, and whether its going or changing, becomes a revision.
func (u Update[T]) revises() (added, others bool) { return u.Revised == All, u.Revised != None }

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
	revise := func(old Held[gauge.DailyValue], is gauge.DailyValue, wanted bool) {
		if was := old.Value; wanted {
			revisions = append(revisions, revisionRow{
				KindDaily, is.Day.String(), was.Day.String(),
				valueCell(was.Value, was.Missing), valueCell(is.Value, is.Missing),
				approvalCell(was.Approval), approvalCell(is.Approval),
				orNull(was.Qualifiers), orNull(is.Qualifiers), old.Source,
			})
		}
	}
	added, others := u.revises()
	for i := 0; added && i < len(u.Added); i++ {
		revise(Held[gauge.DailyValue]{Value: gauge.DailyValue{Day: u.Added[i].Day, Missing: true}}, u.Added[i], true)
	}
	change := func(old Held[gauge.DailyValue], is gauge.DailyValue) {
		digests[monthOf(is.Day.Date())] += dayHash(is) - dayHash(old.Value)
		gained += observed(is) - observed(old.Value)
		revise(old, is, others)
	}
	for _, r := range u.Replaced {
		if replacing = append(replacing, r.New); r.Old.Value != r.New { // or else only its source changes
			change(r.Old, r.New)
		}
	}
	removed := make([]gauge.DailyValue, len(u.Removed))
	for i, old := range u.Removed {
		removed[i] = old.Value
		change(old, gauge.DailyValue{Day: old.Value.Day, Missing: true})
	}
	for _, span := range gauge.SpansOf(removed) {
		if err := tx.exec(ctx, `DELETE FROM daily WHERE record_id = ? AND day >= ? AND day < ?`,
			u.Record, span.From, span.Until); err != nil {
			return err
		}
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
	return tx.applyDigests(ctx, u.Record, digests, len(u.Removed) > 0)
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
