package method

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// IndexFloodOptions are the settings of the regional methods on annual maxima.
type IndexFloodOptions struct {
	Index regional.Index `toml:"index"`
	regional.Weighting
	// MinYears is the shortest record that counts in a region's averages. A
	// shorter one still takes the growth curve.
	MinYears       int                `toml:"min_years"`
	DropDiscordant bool               `toml:"drop_discordant"`
	PoolRegulated  bool               `toml:"pool_regulated"`
	GoodnessOfFit  regional.Criterion `toml:"goodness_of_fit"`
	// Simulations are for the tests, and AccuracyRuns for the intervals.
	Simulations  int `toml:"simulations"`
	AccuracyRuns int `toml:"accuracy_runs"`
	// VariantLaw is the law of regional shape estimation and the other variants.
	VariantLaw     dist.Law `toml:"variant_distribution"`
	InfluenceYears int      `toml:"influence_years"`
}

func defaultIndexFloodOptions() IndexFloodOptions {
	return IndexFloodOptions{
		Index: regional.Mean, Weighting: regional.DefaultWeighting(), MinYears: 10, GoodnessOfFit: regional.ByZ,
		Simulations: 5000, AccuracyRuns: 2000, VariantLaw: dist.LawGEV, InfluenceYears: 500,
	}
}

// Validate names the first setting that is out of range.
func (o IndexFloodOptions) Validate() error {
	_, lawErr := dist.ParseLaw(string(o.VariantLaw))
	switch {
	case lawErr != nil:
		return fmt.Errorf("variant_distribution: %w", lawErr)
	case o.MinYears < regional.MinValues:
		return fmt.Errorf("min_years must be at least %d", regional.MinValues)
	case o.InfluenceYears < 50 || o.InfluenceYears > 10_000:
		return errors.New("influence_years must be from 50 to 10000")
	}
	return cmp.Or(o.Index.Validate(), o.Weighting.Validate(), o.GoodnessOfFit.Validate(),
		regional.CheckRuns("simulations", o.Simulations), regional.CheckRuns("accuracy_runs", o.AccuracyRuns))
}
