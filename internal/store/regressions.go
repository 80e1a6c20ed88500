package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/peaking"
)

// Regression is one response's regression in a region, or the reason why there is none.
type Regression struct {
	Response string
	// AEP is zero unless the response is a flood quantile.
	AEP     gauge.AEP
	Fit     catchment.Summary
	Refusal error
}

// SaveRegressions replaces the regressions of one series of a region.
func (tx *Tx) SaveRegressions(
	ctx context.Context, region RegionID, series method.Series, regressions []Regression,
) error {
	subject := region.key().with("series", series)
	err := tx.deleteRows(ctx, subject, "regression", "regression_term", "regression_site")
	for _, r := range regressions {
		one := subject.with("response", r.Response).with("aep", r.AEP)
		if r.Refusal != nil {
			err = errors.Join(err, insertRows(ctx, tx, "regression", one.with("notes", r.Refusal.Error()), keyOnly{}))
		} else {
			err = errors.Join(err, tx.saveRegression(ctx, one, r.Fit))
		}
	}
	return err
}

type termRow struct {
	Position      int     `db:"position"`
	Term          string  `db:"term"`
	Coefficient   float64 `db:"coefficient"`
	StandardError float64 `db:"standard_error"`
	PValue        float64 `db:"p_value"`
}

func (tx *Tx) saveRegression(ctx context.Context, subject key, r catchment.Summary) error {
	var terms []termRow
	for i, c := range r.Coefficients {
		terms = append(terms, termRow{i + 1, c.Name, c.Value, c.StandardError, c.PValue})
	}
	return errors.Join(
		insertRows(ctx, tx, "regression", subject.with("sites", len(r.Sites)).with("notes", lines(r.Notes)), r),
		insertRows(ctx, tx, "regression_term", subject, terms...),
		insertRows(ctx, tx, "regression_site", subject, r.Sites...),
	)
}

// Conversion is a daily-mean record's factor and converted curves, or the
// reason why it has none.
type Conversion struct {
	Factor   peaking.Factor
	Curves   map[method.Name][]gauge.Quantile
	Reported []gauge.AEP
	Refusal  error
}

// SaveConversion replaces a record's conversion to instantaneous peaks.
func (tx *Tx) SaveConversion(ctx context.Context, record RecordID, c Conversion) error {
	if err := tx.deleteRows(ctx, record.key(), "peak_factor", "converted_point"); err != nil {
		return err
	}
	if c.Refusal != nil {
		return insertRows(ctx, tx, "peak_factor", record.key().with("skipped_because", c.Refusal.Error()), keyOnly{})
	}
	type factorRow struct {
		Value    float64 `db:"factor"`
		Lower    float64 `db:"lower"`
		Upper    float64 `db:"upper"`
		Source   string  `db:"source"`
		Warnings *string `db:"warnings"`
	}
	f := c.Factor
	err := insertRows(ctx, tx, "peak_factor", record.key(),
		factorRow{f.Value, f.Lower, f.Upper, f.Source, warningsOf(f.Findings)})
	for name, curve := range c.Curves {
		err = errors.Join(err, insertRows(ctx, tx, "converted_point",
			record.key().with("method", name), newCurveRows(curve, c.Reported)...))
	}
	return err
}
