package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/atsite/mixture"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// MixedRecord is a record's populations and their curves. Its Method is their law.
type MixedRecord struct {
	SupplementaryFit
	Split    mixture.Split
	Analysis mixture.Analysis
}

// SaveMixture replaces a record's populations; nil removes them.
func (tx *Tx) SaveMixture(ctx context.Context, run RunID, record RecordID, m *MixedRecord) error {
	err := tx.deleteRows(ctx, record.key(), "population_flood", "mixture_quantile")
	if m == nil {
		return errors.Join(err, tx.saveSupplementaryFits(ctx, run, record, Mixture))
	}
	type floodRow struct {
		Population string          `db:"population"`
		Year       gauge.WaterYear `db:"water_year"`
		Date       string          `db:"date"`
		Value      float64         `db:"value"`
	}
	var floods []floodRow
	for _, p := range m.Split.Populations {
		for _, flood := range p.Floods {
			floods = append(floods, floodRow{p.Name, flood.Year, flood.Date.String(), flood.Value})
		}
	}
	type quantileRow struct {
		Population string    `db:"population"`
		AEP        gauge.AEP `db:"aep"`
		Bounded
	}
	var quantiles []quantileRow
	for _, q := range m.Analysis.Combined {
		quantiles = append(quantiles, quantileRow{"", q.AEP, bounded(q)})
	}
	for i, curve := range m.Analysis.Apart {
		for _, q := range curve {
			quantiles = append(quantiles, quantileRow{m.Split.Populations[i].Name, q.AEP, bounded(q)})
		}
	}
	model := record.key().with("combination", m.Split.Combination).with("distribution", m.Method)
	return errors.Join(err,
		insertRows(ctx, tx, "population_flood", record.key(), floods...),
		insertRows(ctx, tx, "mixture_quantile", model, quantiles...),
		tx.saveSupplementaryFits(ctx, run, record, Mixture, m.SupplementaryFit))
}
