package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
)

// ReportRegionTest is the tests of one series of a region. Nil is not computed.
type ReportRegionTest struct {
	Region        string
	Variable      gauge.Variable
	Basis         gauge.Basis
	Series        method.Series
	Sites         int
	StationYears  float64 `db:"station_years"`
	T, T3, T4     *float64
	H1, H2, H3    *float64
	Homogeneity   regional.Verdict
	Distribution  string
	Choice, Notes string
}

const selectRegionTests = `SELECT region, variable, basis, series, sites, station_years, t, t3, t4, h1, h2, h3,
	COALESCE(homogeneity, '') AS homogeneity, COALESCE(distribution, '') AS distribution,
	COALESCE(distribution_reason, '') AS choice, COALESCE(notes, '') AS notes FROM regions `

// ReportMember is a site's part in one series of a region.
type ReportMember struct {
	Series      method.Series
	Site        gauge.SiteID `db:"site_id"`
	N           *int
	Index       *float64 `db:"index_flood"`
	T, T3, T4   *float64
	Discordancy *float64
	H1Without   *float64 `db:"h1_without"`
	// Critical is the discordancy above which a site is discordant.
	Critical              *float64
	Discordant, Regulated bool
	// Withheld is why the site does not count in the averages.
	Withheld string
	// Floods are in rising order. A site that is withheld has none.
	Floods []ReportFlood `db:"-"`
}

// ReportCandidate is how well a law fits one series of a region.
type ReportCandidate struct {
	Series            method.Series
	Distribution      string
	Z                 float64
	Distance          *float64
	Accepted, Crosses bool
}

// ReportExcessLaw is how well a two-parameter law fits a region's excesses.
type ReportExcessLaw struct {
	Distribution string
	Z, P         float64
	Accepted     bool
}

// ReportPeakModel is the regional model of peaks over threshold.
type ReportPeakModel struct {
	Sites                            int
	Effective, Correlation, Shape, P *float64
}

// ReportTerm is one term of a regression on catchment characteristics, with
// the regression's own figures.
type ReportTerm struct {
	Series                   method.Series
	Response                 string
	AEP                      gauge.AEP // zero unless the response is a flood
	Term                     string
	Coefficient              float64
	Sites                    *int
	Model, Prediction, Years *float64
}

// ReportEllipse is the confidence region of a series' L-skewness and L-kurtosis.
type ReportEllipse struct {
	Series     method.Series
	T3, T4     float64
	VarianceT3 float64 `db:"variance_t3"`
	VarianceT4 float64 `db:"variance_t4"`
	Covariance float64
}

// ReportGrowth is one point of a growth curve.
type ReportGrowth struct {
	ReportEstimate
	Series       method.Series
	Distribution string
	RMSE         *float64
	Reported     bool
}

// ReportFlood is an annual maximum or a peak, at its plotting position.
type ReportFlood struct {
	AEP gauge.AEP
	// Threshold is zero for an annual maximum.
	Value, Threshold float64
}

// ReportRegion is all that a region's page shows of one variable and basis.
type ReportRegion struct {
	Tests      []ReportRegionTest
	Members    []ReportMember
	Candidates []ReportCandidate
	ExcessLaws []ReportExcessLaw
	PeakModel  *ReportPeakModel
	Terms      []ReportTerm
	Ellipses   []ReportEllipse
	Growth     []ReportGrowth
	// Designs are the methods that give the members' design floods, the commonest first.
	Designs []ReportDesignUse
}

// ReportDesignUse counts the gauges whose design floods a method gives.
type ReportDesignUse struct {
	Method method.Name
	Sites  int
}

// ReportRegion reads a region's results from the public views.
func (r Reader) ReportRegion(
	ctx context.Context, name string, variable gauge.Variable, basis gauge.Basis,
) (ReportRegion, error) {
	const ofRegion = ` WHERE region = ? AND variable = ? AND basis = ? `
	b := &batch{ctx: ctx, reader: r, args: []any{name, variable, basis}}
	results := ReportRegion{
		Tests: readAll[ReportRegionTest](b, selectRegionTests+ofRegion+`ORDER BY series`),
		Members: readAll[ReportMember](b,
			`SELECT series, site_id, n, index_flood, t, t3, t4, h1_without, discordancy,
			critical_discordancy AS critical,
			COALESCE(discordant, 0) AS discordant, regulated, COALESCE(withheld_because, '') AS withheld
			FROM region_sites`+ofRegion+`ORDER BY series, site_id`),
		Candidates: readAll[ReportCandidate](b,
			`SELECT series, distribution, z, bivariate_distance AS distance, accepted,
			COALESCE(bivariate_accepted, 0) AS crosses FROM region_fits`+ofRegion+
				`ORDER BY series, z DESC, distribution`),
		ExcessLaws: readAll[ReportExcessLaw](b, `SELECT distribution, z, p_value AS p, accepted
			FROM pds_region_fits`+ofRegion+`ORDER BY z DESC, distribution`),
		PeakModel: first(readAll[ReportPeakModel](b, `SELECT sites, effective_sites AS effective,
			correlation, shape, homogeneity_p_value AS p FROM pds_regions`+ofRegion)),
		Terms: readAll[ReportTerm](b, `SELECT series, response, COALESCE(t.aep, 0) AS aep, term, coefficient, sites,
			model_variance AS model, prediction_variance AS prediction, equivalent_years AS years
			FROM regression_terms t JOIN regressions x USING (region, variable, basis, series, response)`+ofRegion+`
			AND COALESCE(t.aep, 0) = COALESCE(x.aep, 0)
			ORDER BY series, t.aep IS NOT NULL, response, t.aep DESC, position`),
		Ellipses: readAll[ReportEllipse](b, `SELECT series, t3, t4, variance_t3, variance_t4, covariance
			FROM region_ellipses`+ofRegion+`ORDER BY series`),
		Designs: readAll[ReportDesignUse](b, `SELECT d.method, COUNT(DISTINCT site_id) AS sites
			FROM (SELECT DISTINCT site_id, variable, basis FROM region_sites`+ofRegion+`) m
			JOIN design_floods d USING (site_id, variable, basis) GROUP BY d.method ORDER BY 2 DESC, 1`),
		Growth: readAll[ReportGrowth](b, `SELECT method, series, distribution, aep, value, lower, upper, rmse, reported
			FROM growth_curves`+ofRegion+`ORDER BY series, method, aep DESC`),
	}
	for i, member := range results.Members {
		from := `FROM annual_maxima WHERE used = 1 AND`
		if member.Series == method.PDS {
			from = `, threshold FROM pds_peaks JOIN pds_summary USING (site_id, variable, basis) WHERE`
		}
		if b.args = []any{member.Site, variable, basis}; member.Withheld == "" {
			results.Members[i].Floods = readAll[ReportFlood](b, `SELECT plotting_aep AS aep, value `+from+`
				site_id = ? AND variable = ? AND basis = ? ORDER BY value, plotting_aep DESC`)
		}
	}
	return results, b.err
}
