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
	regional.Summary
	// Records and Regulated have an entry for each member.
	Records   []RecordID
	Regulated []bool
}

type regionTestRow struct {
	regional.Summary
	Distribution       *dist.Law `db:"distribution"`
	DistributionReason *string   `db:"distribution_reason"`
	EllipseT3          *float64  `db:"ellipse_t3"`
	EllipseT4          *float64  `db:"ellipse_t4"`
	EllipseVarianceT3  *float64  `db:"ellipse_variance_t3"`
	EllipseVarianceT4  *float64  `db:"ellipse_variance_t4"`
	EllipseCovariance  *float64  `db:"ellipse_covariance"`
	Notes              *string   `db:"notes"`
}

type regionSiteRow struct {
	regional.MemberSummary
	Record    RecordID `db:"record_id"`
	Regulated bool     `db:"regulated"`
	Withheld  *string  `db:"withheld_because"`
}

// SaveRegionTests replaces the tests of one series of a region; tests without
// members remove them.
func (tx *Tx) SaveRegionTests(ctx context.Context, region RegionID, series method.Series, t RegionTests) error {
	subject := region.key().with("series", series)
	if err := tx.deleteRows(ctx, subject, "region_test", "region_site", "region_candidate"); err != nil ||
		len(t.Members) == 0 {
		return err
	}
	row := regionTestRow{
		Summary: t.Summary, Distribution: orNull(t.Law), DistributionReason: orNull(t.LawReason),
		Notes: notesOf(t.Findings),
	}
	if e := t.Ellipse; e != nil {
		row.EllipseT3, row.EllipseT4, row.EllipseCovariance = &e.T3, &e.T4, &e.Covariance
		row.EllipseVarianceT3, row.EllipseVarianceT4 = &e.VarianceT3, &e.VarianceT4
	}
	sites := make([]regionSiteRow, len(t.Members))
	for i, m := range t.Members {
		sites[i] = regionSiteRow{m, t.Records[i], t.Regulated[i], orNull(m.Withheld)}
	}
	return errors.Join(
		insertRows(ctx, tx, "region_test", subject, row),
		insertRows(ctx, tx, "region_site", subject, sites...),
		insertRows(ctx, tx, "region_candidate", subject, t.Candidates...),
	)
}
