package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Flag is a value that screening found doubtful.
type Flag struct {
	Date      string `db:"date"`
	Suspicion string `db:"suspicion"`
	Detail    string `db:"detail"`
}

// SetDayFlags replaces the flags of a record's days from one up to, but without, another.
func (tx *Tx) SetDayFlags(ctx context.Context, record RecordID, from, until gauge.Day, flags []Flag) error {
	if err := tx.exec(ctx, `DELETE FROM flag WHERE record_id = ? AND kind = ? AND date >= ? AND date < ?`,
		record, KindDaily, from.String(), until.String()); err != nil {
		return err
	}
	return insertRows(ctx, tx, "flag", record.key().with("kind", KindDaily), flags...)
}

// SetFlags replaces the flags of a record's annual peaks or, with KindSite, of
// the record as a whole.
func (tx *Tx) SetFlags(ctx context.Context, record RecordID, kind Kind, flags []Flag) error {
	return replaceRows(ctx, tx, "flag", record.key().with("kind", kind), flags...)
}

// OpeningMean returns the first day of a record and the mean of its first so
// many values, if it has that many.
func (r Reader) OpeningMean(ctx context.Context, record RecordID, days int) (gauge.DailyValue, bool, error) {
	return selectOne[gauge.DailyValue](ctx, r, `SELECT MIN(day) AS day, AVG(value) AS value
		FROM (SELECT day, value FROM daily WHERE record_id = ? AND value IS NOT NULL ORDER BY day LIMIT ?) opening
		HAVING COUNT(*) = ?`, record, days, days)
}

// SiteFlags returns the flags of all of a site's records, by suspicion and date.
func (r Reader) SiteFlags(ctx context.Context, site gauge.SiteID) ([]Flag, error) {
	return selectAll[Flag](ctx, r,
		`SELECT date, suspicion, detail FROM screening_flags WHERE site_id = ? ORDER BY suspicion, date, detail`, site)
}

// MeansOnPeakDays returns the daily mean of each day on which a record of
// instantaneous discharge has an annual peak.
func (r Reader) MeansOnPeakDays(ctx context.Context, peaks Record) (map[gauge.Day]float64, error) {
	rows, err := selectAll[gauge.DailyValue](ctx, r, `SELECT d.day, d.value
		FROM record m CROSS JOIN peak p CROSS JOIN daily d
		WHERE m.site_id = ? AND m.variable = ? AND m.basis = ? AND p.record_id = ?
			AND d.record_id = m.record_id AND d.day = p.day AND d.value IS NOT NULL`,
		peaks.Site, peaks.Variable, gauge.DailyMean, peaks.ID)
	means := make(map[gauge.Day]float64, len(rows))
	for _, row := range rows {
		means[row.Day] = row.Value
	}
	return means, err
}
