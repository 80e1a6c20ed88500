package method

import (
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// GEVTrend names the one method whose floods hold only for the record's last
// year. It stands beside the stationary methods, never in their place.
const GEVTrend Name = "ams-gev-trend"

type gevTrend struct{}

func (gevTrend) Name() Name { return GEVTrend }

func (gevTrend) Title() string { return "Annual maxima, GEV with a trend, in the last year" }

func (gevTrend) Version() int { return 1 }

func (gevTrend) Traits() Traits {
	return Traits{Series: AMS, Law: dist.LawGEV, Reads: AtSiteSection, Trends: true}
}

func (gevTrend) Fit(sample *Sample, options Options, rng *rand.Rand) (Fit, error) {
	trend, err := FitTrend(sample)
	if err != nil {
		return Fit{}, err
	}
	return fitOfAnalysis(trend.Analyse(options.forAtSite(), rng), float64(len(sample.Maxima.Dated().Values()))), nil
}

// FitTrend fits a GEV with a trend in location and scale to the years that count.
func FitTrend(sample *Sample) (atsite.Trend, error) {
	var maxima []atsite.Maximum
	for _, m := range sample.Maxima.Dated().Used() {
		maxima = append(maxima, atsite.Maximum{Year: m.Year, Value: m.Value})
	}
	return atsite.FitTrend(maxima)
}
