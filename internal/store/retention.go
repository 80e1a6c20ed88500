package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Retention says how long the past is kept.
type Retention struct {
	// KeepDays is for replaced estimates, revisions and closed problems; zero
	// keeps them for ever.
	KeepDays int `toml:"keep_days"`
	// QuietRunDays is for the runs that nothing refers to.
	QuietRunDays int `toml:"quiet_run_days"`
}

// DefaultRetention keeps every estimate for ever.
func DefaultRetention() Retention { return Retention{QuietRunDays: 90} }

// Validate names the first setting that is out of range.
func (r Retention) Validate() error {
	switch {
	case r.KeepDays < 0:
		return errors.New("keep_days must not be negative")
	case r.QuietRunDays < 1:
		return errors.New("quiet_run_days must be at least 1")
	}
	return nil
}

// Prune removes what is older than the retention allows. An estimate stays as
// long as it stood at any time within it.
func (tx *Tx) Prune(ctx context.Context, retention Retention, now time.Time) error {
	if retention.KeepDays > 0 {
		expired, err := tx.lastRunBefore(ctx, now.AddDate(0, 0, -retention.KeepDays))
		if err != nil {
			return err
		}
		for _, statement := range []string{
			`DELETE FROM estimate_change AS c WHERE EXISTS (SELECT 1 FROM estimate_change n
				WHERE n.record_id = c.record_id AND n.method = c.method
				AND n.aep = c.aep AND n.run_id > c.run_id AND n.run_id <= ?)`,
			`DELETE FROM design_change AS c WHERE EXISTS (SELECT 1 FROM design_change n
				WHERE n.record_id = c.record_id AND n.aep = c.aep AND n.run_id > c.run_id AND n.run_id <= ?)`,
			`DELETE FROM revision WHERE run_id <= ?`,
			`DELETE FROM problem WHERE closed_run_id <= ?`,
		} {
			if err := tx.exec(ctx, statement, expired); err != nil {
				return err
			}
		}
	}
	return tx.pruneQuietRuns(ctx, now.AddDate(0, 0, -retention.QuietRunDays))
}

func (r Reader) lastRunBefore(ctx context.Context, t time.Time) (RunID, error) {
	id, _, err := selectOne[RunID](ctx, r,
		`SELECT COALESCE(MAX(run_id), 0) FROM run WHERE started_at < ?`, timestamp(t))
	return id, err
}

// pruneQuietRuns removes old runs that went well and that no row refers to. It
// has to read whole tables, so it waits until a week's runs are due.
func (tx *Tx) pruneQuietRuns(ctx context.Context, before time.Time) error {
	_, due, err := selectOne[int](ctx, tx.Reader,
		`SELECT 1 FROM run WHERE kept = 0 AND started_at < ? LIMIT 1`, timestamp(before.AddDate(0, 0, -7)))
	if !due {
		return err
	}
	columns, err := tx.tableColumns(ctx)
	if err != nil {
		return err
	}
	referred := []string{`SELECT MAX(run_id) FROM run GROUP BY job`}
	for _, column := range columns {
		if column.Table != "run" && strings.HasSuffix(column.Name, "run_id") {
			referred = append(referred,
				fmt.Sprintf(`SELECT %[1]s FROM %[2]s WHERE %[1]s IS NOT NULL`, column.Name, column.Table))
		}
	}
	return errors.Join(
		tx.exec(ctx, `DELETE FROM run WHERE status IN (?, ?) AND started_at < ?
			AND run_id NOT IN (`+strings.Join(referred, " UNION ")+`)`,
			OK, Partial, timestamp(before)),
		tx.exec(ctx, `UPDATE run SET kept = 1 WHERE started_at < ?`, timestamp(before)))
}
