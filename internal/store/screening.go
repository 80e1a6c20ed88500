package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// RegionTests is the screening of one series of a region.
type RegionTests struct {
	regional.Screening
	// Records and Regulated have an entry for each member.
	Records   []RecordID
	Regulated []bool
	Weighting regional.Weighting
	Index     regional.Index
	// StationYears is zero where each value stands for one year.
	StationYears int
}

type ratiosRow struct {
	T  *float64 `db:"t"`
	T3 *float64 `db:"t3"`
	T4 *float64 `db:"t4"`
}

type regionTestRow struct {
	ratiosRow
	Sites               int               `db:"sites"`
	StationYears        int               `db:"station_years"`
	T5                  *float64          `db:"t5"`
	H1                  *float64          `db:"h1"`
	H2                  *float64          `db:"h2"`
	H3                  *float64          `db:"h3"`
	Homogeneity         *regional.Verdict `db:"homogeneity"`
	Distribution        *dist.Law         `db:"distribution"`
	DistributionReason  *string           `db:"distribution_reason"`
	Correlation         *float64          `db:"correlation"`
	CriticalDiscordancy *float64          `db:"critical_discordancy"`
	EllipseT3           *float64          `db:"ellipse_t3"`
	EllipseT4           *float64          `db:"ellipse_t4"`
	EllipseVarianceT3   *float64          `db:"ellipse_variance_t3"`
	EllipseVarianceT4   *float64          `db:"ellipse_variance_t4"`
	EllipseCovariance   *float64          `db:"ellipse_covariance"`
	Notes               *string           `db:"notes"`
}

type regionSiteRow struct {
	ratiosRow
	Record      RecordID `db:"record_id"`
	N           *int     `db:"n"`
	IndexFlood  *float64 `db:"index_flood"`
	Weight      float64  `db:"weight"`
	Discordancy *float64 `db:"discordancy"`
	Discordant  int      `db:"discordant"`
	Regulated   int      `db:"regulated"`
	Withheld    *string  `db:"withheld_because"`
}

type regionCandidateRow struct {
	Distribution      dist.Law `db:"distribution"`
	Z                 float64  `db:"z"`
	Accepted          int      `db:"accepted"`
	Distance          float64  `db:"bivariate_distance"`
	BivariateAccepted int      `db:"bivariate_accepted"`
}

// SaveRegionTests replaces the tests of one series of a region; tests without
// members remove them.
func (tx *Tx) SaveRegionTests(ctx context.Context, region RegionID, series method.Series, t RegionTests) error {
	subject := region.key().with("series", series)
	if err := tx.deleteRows(ctx, subject, "region_test", "region_site", "region_candidate"); err != nil ||
		len(t.Members) == 0 {
		return err
	}
	var candidates []regionCandidateRow
	if t.Tests != nil {
		for _, c := range t.Tests.Candidates {
			candidates = append(candidates, regionCandidateRow{
				c.Law, c.Z, flag(regional.ByZ.Accepts(c)), c.Distance, flag(regional.ByBivariate.Accepts(c)),
			})
		}
	}
	return errors.Join(
		insertRows(ctx, tx, "region_test", subject, t.row()),
		insertRows(ctx, tx, "region_site", subject, t.siteRows()...),
		insertRows(ctx, tx, "region_candidate", subject, candidates...),
	)
}

func (t RegionTests) row() regionTestRow {
	row := regionTestRow{
		Sites: len(t.Pooled), StationYears: t.StationYears,
		Distribution: orNull(t.Law), DistributionReason: orNull(t.LawReason),
		Correlation: t.Correlation, CriticalDiscordancy: t.CriticalDiscordancy, Notes: lines(t.Notes),
	}
	if row.StationYears == 0 {
		row.StationYears = t.Pooled.StationYears()
	}
	if len(t.Pooled) > 0 {
		average := t.Pooled.Average()
		row.ratiosRow, row.T5 = ratiosRow{&average.L2, &average.T3, &average.T4}, &average.T5
	}
	if tests := t.Tests; tests != nil {
		e := &tests.Ellipse
		row.H1, row.H2, row.H3, row.Homogeneity = &tests.H1, &tests.H2, &tests.H3, new(tests.Verdict())
		row.EllipseT3, row.EllipseT4 = &e.T3, &e.T4
		row.EllipseVarianceT3, row.EllipseVarianceT4, row.EllipseCovariance = &e.VarianceT3,
			&e.VarianceT4, &e.Covariance
	}
	return row
}

func (t RegionTests) siteRows() []regionSiteRow {
	rows := make([]regionSiteRow, len(t.Members))
	for i, m := range t.Members {
		rows[i] = regionSiteRow{
			Record: t.Records[i], Discordancy: m.Discordancy, Discordant: flag(m.Discordant),
			Regulated: flag(t.Regulated[i]), Withheld: orNull(m.Withheld),
		}
	}
	sites, places, weights := t.Weighted(t.Weighting)
	for i, site := range sites {
		row, m := &rows[places[i]], site.Moments
		row.ratiosRow, row.N, row.IndexFlood, row.Weight = ratiosRow{new(m.T()), &m.T3, &m.T4},
			&site.N, new(t.Index.Of(site)), weights[i]
	}
	return rows
}
