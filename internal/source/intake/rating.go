package intake

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// RatingRow is a point of a rating, and where it was read.
type RatingRow struct {
	gauge.RatingPoint
	Line int
}

// MostRatingRows is a hundredth of a foot over a thousand feet.
const MostRatingRows = 100_000

// ErrLongRating is the error for a table of more than MostRatingRows.
var ErrLongRating = fmt.Errorf("a rating may have at most %d rows", MostRatingRows)

// Rating sends a site's rating, given its rows in any order. It refuses one that does not rise.
func (o *Output) Rating(site gauge.Site, rating gauge.Rating, rows []RatingRow) error {
	slices.SortStableFunc(rows, func(a, b RatingRow) int { return cmp.Compare(a.Stage, b.Stage) })
	rows = slices.CompactFunc(rows, func(a, b RatingRow) bool { return a.RatingPoint == b.RatingPoint })
	const finestStep = 0.0101 // between which rounded flows may be equal
	tiedFrom := 0.0
	for i, row := range rows {
		if !(row.Flow >= 0 && row.Flow < 1e12 && math.Abs(row.Stage)+math.Abs(row.Offset) < 1e6) {
			return textio.AtLine(row.Line,
				fmt.Errorf("no river has a flow of %g at a stage of %g", row.Flow, row.Stage))
		}
		last := len(rating.Points) - 1
		switch {
		case i == 0 || row.Flow > rows[i-1].Flow && row.Stage > rows[i-1].Stage:
			rating.Points, tiedFrom = append(rating.Points, row.RatingPoint), row.Stage
		case row.Flow == 0 && rows[i-1].Flow == 0:
			rating.Points[last].Stage = row.Stage
		case row.Flow == rows[i-1].Flow && row.Stage-rows[i-1].Stage <= finestStep:
			rating.Points[last].Stage = (tiedFrom + row.Stage) / 2
		default:
			return textio.AtLine(row.Line, fmt.Errorf(
				"the rating does not rise: the flow is %g at a stage of %g, and %g at %g (line %d)",
				row.Flow, row.Stage, rows[i-1].Flow, rows[i-1].Stage, rows[i-1].Line))
		}
	}
	if len(rating.Points) < 2 {
		return errors.New("a rating needs two or more rows with different flows")
	}
	o.Rows++
	site.Rating = &rating
	o.SiteRow(site)
	o.rated = fmt.Sprintf("a rating from %.6g to %.6g %s, which reaches %s %s", rating.Points[0].Stage,
		rating.Top().Stage, rating.StageUnit, gauge.ThreeFigures(rating.Top().Flow), rating.Unit)
	return nil
}
