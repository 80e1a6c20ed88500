package store

import (
	"context"
	"errors"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

type maximumRow struct {
	Year         gauge.WaterYear  `db:"water_year"`
	Date         *string          `db:"date"`
	Value        *float64         `db:"value"`
	Codes        *gauge.PeakCodes `db:"codes"`
	Completeness *float64         `db:"completeness"`
}

func newMaximumRow(m ams.Maximum) maximumRow {
	row := maximumRow{Year: m.Year, Codes: orNull(m.Codes)}
	if m.Date.Year != 0 {
		row.Date = new(m.Date.String())
	}
	if !m.Missing {
		row.Value = &m.Value
	}
	if !m.Published {
		row.Completeness = &m.Completeness
	}
	return row
}

// SaveMaxima replaces a record's annual maxima. positions are those of the
// years used, in their order.
func (tx *Tx) SaveMaxima(ctx context.Context, record RecordID, series ams.Series, positions []gauge.AEP) error {
	rows := make([]struct {
		maximumRow
		ExcludedBecause *string    `db:"excluded_because"`
		Position        *gauge.AEP `db:"plotting_aep"`
	}, len(series))
	for i, m := range series {
		rows[i].maximumRow, rows[i].ExcludedBecause = newMaximumRow(m), orNull(m.ExcludedBecause)
		if m.ExcludedBecause == "" {
			rows[i].Position, positions = &positions[0], positions[1:]
		}
	}
	// A year that has just ended must never be seen in both tables.
	if len(series) > 0 {
		if err := tx.exec(ctx, `DELETE FROM running_maximum WHERE record_id = ? AND water_year <= ?`,
			record, series[len(series)-1].Year); err != nil {
			return err
		}
	}
	return replaceRows(ctx, tx, "annual_maximum", record.key(), rows...)
}

// Maxima returns a record's annual maxima as last analysed, without the peaks'
// times and stages.
func (r Reader) Maxima(ctx context.Context, record RecordID) (ams.Series, error) {
	rows, err := selectAll[struct {
		maximumRow
		ExcludedBecause *string `db:"excluded_because"`
	}](ctx, r, `SELECT water_year, date, value, codes, completeness, excluded_because
		FROM annual_maximum WHERE record_id = ? ORDER BY water_year`, record)
	series := make(ams.Series, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		row := rows[i]
		series[i] = ams.Maximum{
			Peak: gauge.Peak{Value: zeroIfNull(row.Value), Missing: row.Value == nil, Codes: zeroIfNull(row.Codes)},
			Year: row.Year, Published: row.Completeness == nil, Completeness: zeroIfNull(row.Completeness),
			ExcludedBecause: zeroIfNull(row.ExcludedBecause),
		}
		if row.Date != nil {
			series[i].Date, err = gauge.ParsePartialDate(*row.Date)
		}
	}
	return series, err
}

// UsableYears counts each record's annual maxima that are used.
func (r Reader) UsableYears(ctx context.Context) (map[RecordID]int, error) {
	var record, count int64
	years := map[RecordID]int{}
	return years, r.scanEach(ctx, []any{&record, &count}, func() { years[RecordID(record)] = int(count) },
		`SELECT record_id, COUNT(*) FROM annual_maximum WHERE excluded_because IS NULL GROUP BY record_id`)
}

// SaveRunningMaxima replaces a record's maxima of water years that are not over.
func (tx *Tx) SaveRunningMaxima(ctx context.Context, record RecordID, series ams.Series) error {
	rows := make([]maximumRow, len(series))
	for i, m := range series {
		rows[i] = newMaximumRow(m)
	}
	return replaceRows(ctx, tx, "running_maximum", record.key(), rows...)
}

// SavePDS replaces a record's peaks over threshold; a nil series removes them.
// positions are those of the peaks, in their order.
func (tx *Tx) SavePDS(ctx context.Context, record RecordID, series *pds.Summary, positions []gauge.AEP) error {
	if err := tx.deleteRows(ctx, record.key(), "pds_series", "pds_peak"); err != nil || series == nil {
		return err
	}
	type peakRow struct {
		Date      string          `db:"date"`
		Year      gauge.WaterYear `db:"water_year"`
		Value     float64         `db:"value"`
		Truncated int             `db:"truncated"`
		Position  gauge.AEP       `db:"plotting_aep"`
	}
	rows := make([]peakRow, len(series.Peaks))
	for i, peak := range series.Peaks {
		rows[i] = peakRow{peak.Day.String(), peak.WaterYear, peak.Value, flag(peak.Truncated), positions[i]}
	}
	return errors.Join(
		insertRows(ctx, tx, "pds_series", record.key().with("notes", notesOf(series.Findings)), *series),
		insertRows(ctx, tx, "pds_peak", record.key(), rows...))
}

// SaveLMoments replaces the L-moments of a series; nil removes them.
func (tx *Tx) SaveLMoments(ctx context.Context, record RecordID, series method.Series, m *lmoment.Summary) error {
	return replaceRows(ctx, tx, "series_lmoment", record.key().with("series", series), optional(m)...)
}

// lines stores remarks one a line, and none as NULL.
func lines(remarks []string) *string { return orNull(strings.Join(remarks, "\n")) }

// flag stores a truth value as the views show it.
func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}
