package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// OtherValues are values of a record that are no flood of a series: one peak, or some days that share a reason.
type OtherValues struct {
	Year   *gauge.WaterYear `db:"water_year"`
	Date   *string          `db:"date"`
	Value  *float64         `db:"value"`
	Count  int              `db:"value_count"`
	Reason string           `db:"reason"`
}

// OtherPeak is a peak that is not in a series.
func OtherPeak(peak ams.Other) OtherValues {
	other := OtherValues{Year: orNull(peak.Year), Value: &peak.Value, Count: 1, Reason: peak.Reason}
	if !peak.Date.IsUndated() {
		other.Date = new(peak.Date.String())
	}
	return other
}

// RunningValues stands in the place of a series for the values of years that are not over, which every fit leaves out.
const RunningValues method.Series = "running"

// SaveOtherValues replaces the values of a record that are not in one of its series.
func (tx *Tx) SaveOtherValues(ctx context.Context, record RecordID, series method.Series, others []OtherValues) error {
	type row struct {
		OtherValues
		Position int `db:"position"`
	}
	var rows []row
	for _, other := range others {
		if other.Count > 0 {
			rows = append(rows, row{other, len(rows) + 1})
		}
	}
	return replaceRows(ctx, tx, "other_value", record.key().with("series", series), rows...)
}

// SaveKindOfYear stores how a record's years are counted. A zero calendar removes that.
func (tx *Tx) SaveKindOfYear(ctx context.Context, record RecordID, calendar gauge.Calendar, season gauge.Season) error {
	type row struct {
		Calendar gauge.Calendar `db:"first_month"`
		Opens    *int           `db:"season_first_month"`
		Closes   *int           `db:"season_last_month"`
	}
	if err := tx.deleteRows(ctx, record.key(), "record_year"); err != nil || calendar == 0 {
		return err
	}
	return insertRows(ctx, tx, "record_year", record.key(),
		row{calendar, orNull(int(season.First)), orNull(int(season.Last))})
}

// LedgerEntry is a flood, or some other values, and what one method made of it.
type LedgerEntry struct {
	Method    method.Name      `json:"method"`
	Year      *gauge.WaterYear `db:"water_year" json:"water_year"`
	Date      *string          `json:"date"`
	Value     *float64         `json:"value"`
	Count     int              `db:"value_count" json:"value_count"`
	Treatment method.Treatment `json:"treatment"`
	Reason    *string          `json:"reason"`
}

// LedgerTotal is how many of a record's values one method treated in each way.
type LedgerTotal struct {
	Method   method.Name `json:"method"`
	Used     int         `json:"used"`
	Censored int         `json:"censored"`
	LeftOut  int         `db:"left_out" json:"left_out"`
}

// Ledger is what became of a record's values, in the years that are over.
type Ledger struct {
	Totals []LedgerTotal
	// NotUsed are the values that were censored or left out.
	NotUsed []LedgerEntry
	// Calendar is zero before the record is analysed.
	Calendar gauge.Calendar
}

// Ledger reads what every method made of a record.
func (r Reader) Ledger(ctx context.Context, record gauge.Record) (Ledger, error) {
	g := &gatherer{Reader: r, record: record}
	a := Ledger{
		Totals: gather[LedgerTotal](ctx, g, `method,
			SUM(CASE treatment WHEN 'used' THEN value_count ELSE 0 END) AS used,
			SUM(CASE treatment WHEN 'censored' THEN value_count ELSE 0 END) AS censored,
			SUM(CASE treatment WHEN 'left_out' THEN value_count ELSE 0 END) AS left_out`,
			`flood_ledger`, `AND running = 0 GROUP BY method ORDER BY method`),
		NotUsed: gather[LedgerEntry](ctx, g, `method, water_year, date, value, value_count, treatment, reason`,
			`flood_ledger`, `AND running = 0 AND treatment <> 'used'
			ORDER BY method, water_year NULLS LAST, date NULLS LAST, value NULLS LAST, reason`),
	}
	calendar, _, err := selectOne[gauge.Calendar](ctx, r,
		`SELECT first_month FROM record_year JOIN record USING (record_id)
		WHERE site_id = ? AND variable = ? AND basis = ?`, record.Site, record.Variable, record.Basis)
	a.Calendar = calendar
	return a, errors.Join(g.err, err)
}
