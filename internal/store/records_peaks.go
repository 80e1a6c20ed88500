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
	add := func(peak gauge.Peak, source SourceID) {
		rows = append(rows, newPeakRow(peak, source))
		digests[monthOf(peak.Date)] += peakHash(peak)
	}
	for _, peak := range u.Added {
		add(peak, u.Source)
	}
	for _, change := range u.Replaced {
		was, is := change.Old.Value, change.New
		if err := tx.deleteRows(ctx, u.Record.key().with("date", was.Date.String()), "peak"); err != nil {
			return err
		}
		digests[monthOf(was.Date)] -= peakHash(was)
		if change.KeepSource {
			add(is, change.Old.Source)
		} else {
			add(is, u.Source)
		}
		if was.Date != is.Date || was.Value != is.Value || was.Missing != is.Missing || was.Codes != is.Codes {
			revisions = append(revisions, revisionRow{
				KindPeak, is.Date.String(), was.Date.String(),
				valueCell(was.Value, was.Missing), valueCell(is.Value, is.Missing),
				nil, nil, orNull(string(was.Codes)), orNull(string(is.Codes)), change.Old.Source,
			})
		}
	}
	if err := insertRows(ctx, tx, "peak", u.Record.key(), rows...); err != nil {
		return err
	}
	if err := insertRows(ctx, tx, "revision", u.revisionKey(), revisions...); err != nil {
		return err
	}
	return tx.applyDigests(ctx, u.Record, digests)
}
