package catchment

import (
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// Summary is the figures of a Regression.
type Summary struct {
	ModelVariance      float64 `db:"model_variance"`
	PredictionVariance float64 `db:"prediction_variance"`
	EquivalentYears    float64 `db:"equivalent_years"`
	gls.Homogeneity
	Coefficients []gls.Coefficient
	Sites        []SiteFit
	Notes        []string
}

// SiteFit is a named site's part in a regression.
type SiteFit struct {
	Site gauge.SiteID `db:"site_id"`
	gls.SiteFit
}

// Summary works out the regression's diagnostics.
func (r *Regression) Summary() (Summary, error) {
	homogeneity, err := r.Homogeneity()
	if err != nil {
		return Summary{}, err
	}
	s := Summary{
		ModelVariance: r.ModelVariance, PredictionVariance: r.PredictionVariance(),
		EquivalentYears: r.EquivalentYears(), Homogeneity: homogeneity, Coefficients: r.Coefficients(), Notes: r.Notes,
	}
	for i, fit := range r.Sites() {
		s.Sites = append(s.Sites, SiteFit{r.SiteIDs[i], fit})
	}
	return s, nil
}
