package store

import (
	"context"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// StaleGauge is a daily record that has stopped growing.
type StaleGauge struct {
	gauge.Record
	LastDate string `db:"last_date" json:"last_date"`
}

// StaleGauges returns the daily records with no value in the given number of
// days. One that has been silent for a year counts as closed, not stale.
func (r Reader) StaleGauges(ctx context.Context, today gauge.Day, days int) ([]StaleGauge, error) {
	return selectAll[StaleGauge](ctx, r, `SELECT site_id, variable, basis, last_date FROM records
		WHERE last_date < ? AND last_date >= ? ORDER BY last_date, site_id, variable, basis`,
		(today - gauge.Day(days)).String(), (today - 365).String())
}

// DeadRuns returns the runs since a time that are known to have died.
func (r Reader) DeadRuns(ctx context.Context, since time.Time) ([]Run, error) {
	return selectAll[Run](ctx,
		r, `SELECT * FROM runs WHERE status = ? AND started_at >= ? ORDER BY run_id`, Died, timestamp(since))
}

// DesignChange is a design flood that moved.
type DesignChange struct {
	gauge.Record
	Run   RunID   `db:"run_id"`
	Old   float64 `db:"old_value"`
	New   float64 `db:"new_value"`
	AEP   gauge.AEP
	Unit  gauge.Unit
	Cause string
}

// DesignChanges returns the movements since a time, by record and run.
func (r Reader) DesignChanges(ctx context.Context, since time.Time) ([]DesignChange, error) {
	return selectAll[DesignChange](ctx, r,
		`SELECT site_id, variable, basis, run_id, old_value, new_value, aep, unit, cause
		FROM design_flood_changes WHERE old_value IS NOT NULL AND new_value IS NOT NULL AND changed_at >= ?
		ORDER BY site_id, variable, basis, run_id, aep`, timestamp(since))
}

// RareFlow is a row of the flood watch whose day is known.
type RareFlow struct {
	gauge.Record
	Date   string
	Day    gauge.Day `db:"-"`
	Value  float64
	Unit   gauge.Unit
	AEP    gauge.AEP
	Beyond bool `db:"beyond_curve"`
}

// RareFlows returns the watched flows no commoner than aep, by record and day.
func (r Reader) RareFlows(ctx context.Context, aep gauge.AEP) ([]RareFlow, error) {
	flows, err := selectAll[RareFlow](ctx, r, `SELECT site_id, variable, basis, date, value, unit, aep, beyond_curve
		FROM flood_watch WHERE aep <= ? AND length(date) = 10 ORDER BY site_id, variable, basis, date`, aep)
	for i := 0; err == nil && i < len(flows); i++ {
		flows[i].Day, err = gauge.ParseDay(flows[i].Date)
	}
	return flows, err
}

// ToldAlerts returns the ids of the standing alerts that have been sent.
func (r Reader) ToldAlerts(ctx context.Context) (map[string]bool, error) {
	ids, err := selectAll[string](ctx, r, `SELECT alert_id FROM told_alert`)
	told := make(map[string]bool, len(ids))
	for _, id := range ids {
		told[id] = true
	}
	return told, err
}

// SaveToldAlerts replaces the ids of the standing alerts that have been sent.
func (tx *Tx) SaveToldAlerts(ctx context.Context, ids []string) error {
	type row struct {
		ID string `db:"alert_id"`
	}
	var rows []row
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		rows = append(rows, row{id})
	}
	return replaceRows(ctx, tx, "told_alert", nil, rows...)
}
