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
	Fit     *catchment.Regression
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
			err = errors.Join(err, insertRows(ctx, tx, "regression", one.with("notes", r.Refusal.Error()), struct{}{}))
		} else {
			err = errors.Join(err, tx.saveRegression(ctx, one, r.Fit))
		}
	}
	return err
}

type regressionRow struct {
	Sites              int     `db:"sites"`
	ModelVariance      float64 `db:"model_variance"`
	PredictionVariance float64 `db:"prediction_variance"`
	EquivalentYears    float64 `db:"equivalent_years"`
	Statistic          float64 `db:"homogeneity_chi2"`
	PValue             float64 `db:"homogeneity_p_value"`
	Notes              *string `db:"notes"`
}

type termRow struct {
	Position      int     `db:"position"`
	Term          string  `db:"term"`
	Coefficient   float64 `db:"coefficient"`
	StandardError float64 `db:"standard_error"`
	PValue        float64 `db:"p_value"`
}

type regressionSiteRow struct {
	Site          gauge.SiteID `db:"site_id"`
	Observed      float64      `db:"observed"`
	Fitted        float64      `db:"fitted"`
	Leverage      float64      `db:"leverage"`
	Influence     float64      `db:"influence"`
	HighLeverage  bool         `db:"high_leverage"`
	HighInfluence bool         `db:"high_influence"`
}

func (tx *Tx) saveRegression(ctx context.Context, subject key, r *catchment.Regression) error {
	homogeneity, err := r.Homogeneity()
	if err != nil {
		return err
	}
	var terms []termRow
	for i, c := range r.Coefficients() {
		terms = append(terms, termRow{i + 1, c.Name, c.Value, c.StandardError, c.PValue})
	}
	var sites []regressionSiteRow
	for i, s := range r.Sites() {
		sites = append(sites, regressionSiteRow{r.SiteIDs[i], s.Observed,
			s.Fitted, s.Leverage, s.Influence, s.HighLeverage, s.HighInfluence})
	}
	return errors.Join(
		insertRows(ctx, tx, "regression", subject, regressionRow{
			len(sites), r.ModelVariance, r.PredictionVariance(), r.EquivalentYears(),
			homogeneity.Statistic, homogeneity.PValue, lines(r.Notes),
		}),
		insertRows(ctx, tx, "regression_term", subject, terms...),
		insertRows(ctx, tx, "regression_site", subject, sites...),
	)
}

// Conversion is a daily-mean record's factor and converted curves, or the
// reason why it has none.
type Conversion struct {
	Factor  peaking.Factor
	Curves  map[method.Name][]gauge.Quantile
	Refusal error
}

// SaveConversion replaces a record's conversion to instantaneous peaks.
func (tx *Tx) SaveConversion(ctx context.Context, record RecordID, c Conversion, reported []gauge.AEP) error {
	if err := tx.deleteRows(ctx, record.key(), "peak_factor", "converted_point"); err != nil {
		return err
	}
	if c.Refusal != nil {
		return tx.exec(ctx, `INSERT INTO peak_factor (record_id, skipped_because) VALUES (?, ?)`,
			record, c.Refusal.Error())
	}
	f := c.Factor
	err := tx.exec(ctx, `INSERT INTO peak_factor VALUES (?, ?, ?, ?, ?, ?, NULL)`,
		record, f.Value, f.Lower, f.Upper, f.Source, lines(f.Warnings))
	for name, curve := range c.Curves {
		err = errors.Join(err, insertRows(ctx, tx, "converted_point",
			record.key().with("method", name), newCurveRows(curve, reported)...))
	}
	return err
}
