package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Digest stands for some input: it changes when the input does.
type Digest int64

// Stamp is what a stored result was computed from.
type Stamp struct {
	// Data covers the record's values up to LastMonth.
	Data      Digest    `db:"data"`
	LastMonth gauge.Day `db:"last_month"`
	// Site covers the attributes of the site that the result uses.
	Site       Digest `db:"site"`
	Neighbours Digest `db:"neighbours"`
	Settings   Digest `db:"settings"`
	Version    Digest `db:"version"`
}

// Stamped is a stamp and the run that set it.
type Stamped struct {
	Stamp
	Run RunID `db:"run_id"`
}

// Stamps returns the stamp of each of a record's steps.
func (r Reader) Stamps(ctx context.Context, record RecordID) (map[string]Stamped, error) {
	rows, err := selectAll[struct {
		Step string
		Stamped
	}](ctx, r, `SELECT step, run_id, data, last_month, site, neighbours, settings, version
		FROM stamp WHERE record_id = ?`, record)
	stamps := make(map[string]Stamped, len(rows))
	for _, row := range rows {
		stamps[row.Step] = row.Stamped
	}
	return stamps, err
}

// SaveStamp records that a run brought a step of a record up to date.
func (tx *Tx) SaveStamp(ctx context.Context, run RunID, record RecordID, step string, stamp Stamp) error {
	if err := tx.DeleteStamp(ctx, record, step); err != nil {
		return err
	}
	return insertRows(ctx, tx, "stamp", record.key().with("step", step).with("run_id", run), stamp)
}

// DeleteStamp forgets a step of a record.
func (tx *Tx) DeleteStamp(ctx context.Context, record RecordID, step string) error {
	return tx.deleteRows(ctx, record.key().with("step", step), "stamp")
}

// RunningYearStep is the one step that is redone whenever a day is added.
const RunningYearStep = "running year"

// ResultDigests returns, for each analysed site, a digest that changes when any
// of its results is rewritten, those of the running year apart.
func (r Reader) ResultDigests(ctx context.Context) (map[gauge.SiteID]Digest, error) {
	rows, err := selectAll[struct {
		Site   gauge.SiteID `db:"site_id"`
		Digest Digest
	}](ctx, r, `SELECT r.site_id, 1000 * MAX(s.run_id) + COUNT(*) AS digest
		FROM record r JOIN stamp s ON s.record_id = r.record_id WHERE s.step <> ? GROUP BY r.site_id`, RunningYearStep)
	digests := make(map[gauge.SiteID]Digest, len(rows))
	for _, row := range rows {
		digests[row.Site] = row.Digest
	}
	return digests, err
}

// DataDigests cover a record's values on either side of a day.
type DataDigests struct {
	Before Digest `db:"earlier"`
	// LastMonth is the last month that Before covers.
	LastMonth gauge.Day `db:"last_month"`
	Since     Digest    `db:"later"`
}

// DataDigests splits a record at the first day of a month.
func (r Reader) DataDigests(ctx context.Context, record RecordID, split gauge.Day) (DataDigests, error) {
	digests, _, err := selectOne[DataDigests](ctx, r, `
		SELECT COALESCE(SUM(digest), 0) AS earlier, COALESCE(MAX(month), -1000000) AS last_month,
		       (SELECT COALESCE(SUM(digest), 0) FROM record_month WHERE record_id = ? AND month >= ?) AS later
		FROM record_month WHERE record_id = ? AND month < ?`, record, split, record, split)
	return digests, err
}

// SaveSettings keeps the settings of a run if they differ from the last kept.
func (tx *Tx) SaveSettings(ctx context.Context, run RunID, settings string) error {
	last, _, err := selectOne[string](ctx, tx.Reader,
		`SELECT settings FROM analysis_setting ORDER BY run_id DESC LIMIT 1`)
	if err != nil || last == settings {
		return err
	}
	return insertRows(ctx, tx, "analysis_setting", key{{"run_id", run}, {"settings", settings}}, keyOnly{})
}
