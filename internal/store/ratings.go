package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

type ratingRow struct {
	Unit        gauge.Unit `db:"unit"`
	StageUnit   gauge.Unit `db:"stage_unit"`
	Logarithmic bool       `db:"logarithmic"`
	Digest      Digest     `db:"digest"`
}

func (tx *Tx) saveRating(ctx context.Context, site key, rating *gauge.Rating) error {
	if rating == nil {
		return tx.deleteRows(ctx, site, "rating", "rating_point")
	}
	digest := Digest(xxhash.Sum64(fmt.Append(nil, *rating)))
	return errors.Join(replaceRows(ctx, tx, "rating_point", site, rating.Points...),
		replaceRows(ctx, tx, "rating", site, ratingRow{rating.Unit, rating.StageUnit, rating.Logarithmic, digest}))
}

// Rating returns a site's, or nil.
func (r Reader) Rating(ctx context.Context, site gauge.SiteID) (*gauge.Rating, error) {
	row, found, err := selectOne[ratingRow](ctx, r,
		`SELECT unit, stage_unit, logarithmic FROM rating WHERE site_id = ?`, site)
	if !found {
		return nil, err
	}
	points, err := selectAll[gauge.RatingPoint](ctx, r,
		`SELECT stage, flow, stage_offset FROM rating_point WHERE site_id = ? ORDER BY stage`, site)
	return &gauge.Rating{Unit: row.Unit, StageUnit: row.StageUnit, Logarithmic: row.Logarithmic, Points: points}, err
}

// RatingDigests returns one for each site that has a rating.
func (r Reader) RatingDigests(ctx context.Context) (map[gauge.SiteID]Digest, error) {
	var (
		site   gauge.SiteID
		digest Digest
	)
	digests := map[gauge.SiteID]Digest{}
	return digests, r.scanEach(ctx, []any{&site, &digest}, func() { digests[site] = digest },
		`SELECT site_id, digest FROM rating`)
}

// SaveDesignStages replaces a record's.
func (tx *Tx) SaveDesignStages(ctx context.Context, record RecordID, levels []gauge.Level) error {
	return replaceRows(ctx, tx, "design_stage", record.key(), levels...)
}

const levelColumns = `aep, flow, stage, lower, upper, beyond_rating`
