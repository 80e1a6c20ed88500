package site

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Gauges returns the sites of one variable and basis, with their descriptors
// and their annual maxima as last analysed.
func Gauges(
	ctx context.Context, db store.Reader, variable gauge.Variable, basis gauge.Basis,
) ([]ungauged.Gauge, error) {
	records, recordsErr := db.Records(ctx)
	sites, err := db.Sites(ctx)
	if err = errors.Join(recordsErr, err); err != nil {
		return nil, err
	}
	var gauges []ungauged.Gauge
	for _, r := range records {
		if r.Variable != variable || r.Basis != basis {
			continue
		}
		g := ungauged.Gauge{Site: sites[r.Site]}
		if g.Descriptors, err = db.Descriptors(ctx, r.Site); err != nil {
			return nil, err
		}
		maxima, err := db.Maxima(ctx, r.ID)
		if err != nil {
			return nil, err
		}
		g.Maxima = UsedYears(maxima)
		gauges = append(gauges, g)
	}
	return gauges, nil
}
