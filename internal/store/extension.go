package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// ExtendedRecord is a short record's donors, and what one of them made of it.
type ExtendedRecord struct {
	SupplementaryFit
	// Donors are in order of merit. Donor is the one that gave Filled.
	Donors    []extension.DonorSummary
	Donor     gauge.SiteID
	Technique extension.Technique
	Filled    []extension.Flood
	// Quantiles are with the filled years, and Unextended without.
	Quantiles, Unextended []gauge.Quantile
}

// SaveExtension replaces a record's extension; nil removes it.
func (tx *Tx) SaveExtension(ctx context.Context, run RunID, record RecordID, e *ExtendedRecord) error {
	err := tx.deleteRows(ctx, record.key(), "extension_donor", "filled_maximum", "extended_quantile")
	if e == nil {
		return errors.Join(err, tx.saveSupplementaryFits(ctx, run, record, Extension))
	}
	type donorRow struct {
		extension.DonorSummary
		Rank      int                  `db:"rank"`
		Technique *extension.Technique `db:"technique"`
	}
	donors := make([]donorRow, len(e.Donors))
	for i, d := range e.Donors {
		if donors[i] = (donorRow{DonorSummary: d, Rank: i + 1}); d.Donor == e.Donor {
			donors[i].Technique = &e.Technique
		}
	}
	type filledRow struct {
		Year  gauge.WaterYear `db:"water_year"`
		Value float64         `db:"value"`
	}
	filled := make([]filledRow, len(e.Filled))
	for i, flood := range e.Filled {
		filled[i] = filledRow(flood)
	}
	type quantileRow struct {
		AEP gauge.AEP `db:"aep"`
		Bounded
		Unextended *float64 `db:"unextended"`
	}
	quantiles := make([]quantileRow, len(e.Quantiles))
	for i, q := range e.Quantiles {
		quantiles[i] = quantileRow{AEP: q.AEP, Bounded: bounded(q)}
		if without, ok := (nday.Curve{Quantiles: e.Unextended}).At(q.AEP); ok {
			quantiles[i].Unextended = &without.Value
		}
	}
	return errors.Join(err,
		insertRows(ctx, tx, "extension_donor", record.key(), donors...),
		insertRows(ctx, tx, "filled_maximum", record.key(), filled...),
		insertRows(ctx, tx, "extended_quantile", record.key().with("method", e.Method), quantiles...),
		tx.saveSupplementaryFits(ctx, run, record, Extension, e.SupplementaryFit))
}
