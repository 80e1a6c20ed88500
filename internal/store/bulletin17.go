package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
)

type specificationRow struct {
	Site     gauge.SiteID `db:"site_id"`
	Settings string
	Location string `db:"source"`
}

const selectSpecifications = `SELECT site_id, settings, source FROM site_specifications`

// Specifications returns the specification of one site or, if only is empty, of every site that has one.
func (r Reader) Specifications(ctx context.Context, only gauge.SiteID) (map[gauge.SiteID]method.Specification, error) {
	query, args := selectSpecifications, []any{}
	if only != "" {
		query, args = query+` WHERE site_id = ?`, append(args, only)
	}
	rows, err := selectAll[specificationRow](ctx, r, query, args...)
	specifications := make(map[gauge.SiteID]method.Specification, len(rows))
	for _, row := range rows {
		specification := method.Specification{File: filepath.Base(row.Location)}
		if err := json.Unmarshal([]byte(row.Settings), &specification.Knowledge); err != nil {
			return nil, fmt.Errorf("the specification of site %s: %w", row.Site, err)
		}
		specifications[row.Site] = specification
	}
	return specifications, err
}

// SpecificationRuns returns the run in which each site's specification last changed.
func (r Reader) SpecificationRuns(ctx context.Context) (map[gauge.SiteID]RunID, error) {
	var (
		site gauge.SiteID
		run  RunID
	)
	runs := map[gauge.SiteID]RunID{}
	return runs, r.scanEach(ctx, []any{&site, &run}, func() { runs[site] = run },
		`SELECT site_id, run_id FROM site_specification`)
}

type heldSpecification struct {
	Settings string   `db:"settings"`
	Source   SourceID `db:"source_id"`
	Run      RunID    `db:"run_id"`
}

func (r Reader) heldSpecification(ctx context.Context, site gauge.SiteID) (heldSpecification, bool, error) {
	return selectOne[heldSpecification](ctx, r,
		`SELECT settings, source_id, run_id FROM site_specification WHERE site_id = ?`, site)
}

// SaveSpecification replaces or, given nil, removes a site's. It returns the settings before and after as JSON.
func (tx *Tx) SaveSpecification(ctx context.Context, run RunID, site gauge.SiteID, given Held[*bulletin17.Knowledge]) (
	was Held[string], is string, err error,
) {
	last, found, err := tx.heldSpecification(ctx, site)
	was, subject := Held[string]{last.Settings, last.Source}, key{{"site_id", site}}
	switch {
	case err != nil || given.Value == nil && !found:
		return was, "", err
	case given.Value == nil:
		return was, "", tx.deleteRows(ctx, subject, "site_specification")
	}
	settings, err := json.Marshal(given.Value)
	if is = string(settings); is == last.Settings {
		run = last.Run
	}
	return was, is, errors.Join(err,
		replaceRows(ctx, tx, "site_specification", subject, heldSpecification{is, given.Source, run}))
}

// SkewModel is one regional skew model, or the reason why there is none.
type SkewModel struct {
	skew.Summary
	Refusal error
}

// SiteSkew is the network's regional skew at one record.
type SiteSkew struct {
	Record      RecordID       `db:"record_id"`
	Estimator   skew.Estimator `db:"estimator"`
	Descriptors string         `db:"descriptors"`
	Skew        float64        `db:"regional_skew"`
	MSE         float64        `db:"regional_mse"`
	// StationSkew and Years are nil for a record that took no part.
	StationSkew *float64 `db:"station_skew"`
	Years       *int     `db:"years"`
}

// SaveRegionalSkew replaces the skew models of a basis, and their values at its records.
func (tx *Tx) SaveRegionalSkew(
	ctx context.Context, run RunID, basis gauge.Basis, models []SkewModel, sites []SiteSkew,
) error {
	subject := key{{"basis", basis}}
	if err := tx.deleteRows(ctx, subject, "skew_model", "skew_coefficient"); err != nil {
		return err
	}
	for _, m := range models {
		model := subject.with("estimator", m.Estimator).with("descriptors", m.Terms)
		coefficients := make([]skewCoefficientRow, len(m.Coefficients))
		for i, c := range m.Coefficients {
			coefficients[i] = skewCoefficientRow(c)
		}
		row := skewModelRow{m.Summary, lines(m.Notes), refusalText(m.Refusal)}
		if err := errors.Join(
			insertRows(ctx, tx, "skew_model", model.with("run_id", run), row),
			insertRows(ctx, tx, "skew_coefficient", model, coefficients...),
		); err != nil {
			return err
		}
	}
	return replaceRows(ctx, tx, "site_skew", subject, sites...)
}

type skewModelRow struct {
	skew.Summary
	Notes          *string `db:"notes"`
	SkippedBecause *string `db:"skipped_because"`
}

type skewCoefficientRow struct {
	Name          string  `db:"name"`
	Value         float64 `db:"value"`
	StandardError float64 `db:"standard_error"`
	PValue        float64 `db:"p_value"`
}
