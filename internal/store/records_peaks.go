package store

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

type peakRow struct {
	Date        string           `db:"date"`
	Time        *string          `db:"time"`
	Value       *float64         `db:"value"`
	Codes       *string          `db:"codes"`
	Height      *float64         `db:"gage_height"`
	HeightCodes *string          `db:"gage_height_codes"`
	Since       *gauge.WaterYear `db:"highest_since"`
	Calendar    *gauge.Calendar  `db:"first_month"`
	Day         *gauge.Day       `db:"day"`
	Source      SourceID         `db:"source_id"`
}

func newPeakRow(p gauge.Peak, source SourceID) peakRow {
	row := peakRow{
		Date: p.Date.String(), Time: orNull(p.Time), Codes: orNull(string(p.Codes)), Height: p.GageHeight,
		HeightCodes: orNull(p.GageHeightCodes), Since: orNull(p.HighestSince), Calendar: orNull(p.Calendar),
		Source: source,
	}
	if !p.Missing {
		row.Value = &p.Value
	}
	if day, known := p.Date.Known(); known {
		row.Day = &day
	}
	return row
}

func zeroIfNull[T any](cell *T) (value T) {
	if cell != nil {
		value = *cell
	}
	return value
}

// HeldPeaks returns a record's peaks, with all that is known of them.
func (r Reader) HeldPeaks(ctx context.Context, record RecordID) ([]Held[gauge.Peak], error) {
	rows, err := selectAll[peakRow](ctx, r,
		`SELECT date, time, value, codes, gage_height, gage_height_codes, highest_since, first_month, source_id
		FROM peak WHERE record_id = ? ORDER BY date`, record)
	if err != nil {
		return nil, err
	}
	peaks := make([]Held[gauge.Peak], len(rows))
	for i, row := range rows {
		date, err := gauge.ParsePartialDate(row.Date)
		if err != nil {
			return nil, err
		}
		peaks[i] = Held[gauge.Peak]{gauge.Peak{
			Date: date, Time: zeroIfNull(row.Time), Value: zeroIfNull(row.Value), Missing: row.Value == nil,
			Codes: gauge.PeakCodes(zeroIfNull(row.Codes)), GageHeight: row.Height,
			GageHeightCodes: zeroIfNull(row.HeightCodes), HighestSince: zeroIfNull(row.Since),
			Calendar: zeroIfNull(row.Calendar),
		}, row.Source}
	}
	return peaks, nil
}

// Peaks returns a record's peaks in order of date, the undated ones first.
func (r Reader) Peaks(ctx context.Context, record RecordID) ([]gauge.Peak, error) {
	held, err := r.HeldPeaks(ctx, record)
	peaks := make([]gauge.Peak, len(held))
	for i, h := range held {
		peaks[i] = h.Value
	}
	slices.SortFunc(peaks, func(a, b gauge.Peak) int { return a.Date.Compare(b.Date) })
	return peaks, err
}

// SavePeaks applies an update to a record's annual peaks, keeps changes of
// date, value or codes as revisions, and brings the digests up to date.
func (tx *Tx) SavePeaks(ctx context.Context, u Update[gauge.Peak]) error {
	var (
		digests   = digestChanges{}
		rows      []peakRow
		revisions []revisionRow
	)
	revise := func(old Held[gauge.Peak], is gauge.Peak, wanted bool) {
		was := old.Value
		if wanted && (was.Date != is.Date || was.Value != is.Value || was.Missing != is.Missing ||
			was.Codes != is.Codes) {
			revisions = append(revisions, revisionRow{
				KindPeak, is.Date.String(), was.Date.String(),
				valueCell(was.Value, was.Missing), valueCell(is.Value, is.Missing),
				nil, nil, orNull(string(was.Codes)), orNull(string(is.Codes)), old.Source,
			})
		}
	}
	add := func(peak gauge.Peak) {
		rows = append(rows, newPeakRow(peak, u.Source))
		digests[monthOf(peak.Date)] += peakHash(peak)
	}
	added, others := u.revises()
	for _, peak := range u.Added {
		add(peak)
		revise(Held[gauge.Peak]{Value: gauge.Peak{Date: peak.Date, Missing: true}}, peak, added)
	}
	for _, old := range u.Removed {
		revise(old, gauge.Peak{Date: old.Value.Date, Missing: true}, others)
	}
	gone := slices.Clone(u.Removed)
	for _, change := range u.Replaced {
		gone = append(gone, change.Old)
		add(change.New)
		revise(change.Old, change.New, others)
	}
	for _, old := range gone {
		if err := tx.deleteRows(ctx, u.Record.key().with("date", old.Value.Date.String()), "peak"); err != nil {
			return err
		}
		digests[monthOf(old.Value.Date)] -= peakHash(old.Value)
	}
	if err := insertRows(ctx, tx, "peak", u.Record.key(), rows...); err != nil {
		return err
	}
	if err := insertRows(ctx, tx, "revision", u.revisionKey(), revisions...); err != nil {
		return err
	}
	return tx.applyDigests(ctx, u.Record, digests, len(gone) > 0)
}
