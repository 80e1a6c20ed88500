package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// ReportCell is one estimate of a table. Family tells its table or line from the
// others; Days and Period are its duration and return period, where it has them.
type ReportCell struct {
	Family       string
	Days, Period float64
	Bounded
	// Other is a second figure that goes with it.
	Other *float64
}

// ReportPoint is a point of a named line.
type ReportPoint struct {
	Name string
	X, Y float64
}

// ReportRemark is what a fit says of itself, one remark a line.
type ReportRemark struct {
	Analysis                 Supplement
	Days                     int
	Method                   string
	Years                    float64
	Warnings, Notes, Skipped string
}

// ReportDonor is a gauge that could extend a record. Technique is empty unless it did.
type ReportDonor struct {
	ID             gauge.SiteID
	Technique      string
	Shared, Extra  int
	Correlation    float64
	Mean, Variance float64
}

// ReportFilledYear is an annual maximum estimated from a donor.
type ReportFilledYear struct {
	Year  gauge.WaterYear
	Value float64
}

// ReportSupplements are the analyses beside the floods of one record.
type ReportSupplements struct {
	Remarks                               []ReportRemark
	LowFlows, Volumes, Rainfall, Extended []ReportCell
	Mixed, Populations                    []ReportCell
	Minima, FlowDuration                  []ReportPoint
	Adjustment                            *ReportAdjustment
	Donors                                []ReportDonor
	Filled                                []ReportFilledYear
}

// ReportSupplements is nil for a record that has none.
func (r Reader) ReportSupplements(ctx context.Context, record gauge.Record) (*ReportSupplements, error) {
	const ofRecord, ofSite = ` WHERE site_id = ? AND variable = ? AND basis = ? `, ` WHERE site_id = ? `
	b := &batch{ctx: ctx, reader: r, args: []any{record.Site, record.Variable, record.Basis}}
	s := &ReportSupplements{Remarks: readAll[ReportRemark](b, `
		SELECT analysis, COALESCE(duration_days, 0) AS days, method,
		COALESCE(years, 0) AS years, COALESCE(warnings, '') AS warnings,
		       COALESCE(notes, '') AS notes, COALESCE(skipped_because, '') AS skipped
		FROM supplementary_fits`+ofRecord+`ORDER BY analysis, days, method`)}
	if len(s.Remarks) == 0 {
		return nil, b.err
	}
	const floods = `return_period AS period, value, lower, upper`
	s.Extended = readAll[ReportCell](b, `SELECT method AS family, `+floods+
		`, unextended_value AS other FROM extended_quantiles`+ofRecord+`ORDER BY period`)
	s.Mixed = readAll[ReportCell](b,
		`SELECT combination AS family, `+floods+` FROM mixture_quantiles`+ofRecord+`ORDER BY period`)
	s.Populations = readAll[ReportCell](b, `SELECT population AS family, return_period AS period, value
		FROM population_quantiles`+ofRecord+`ORDER BY population, period`)
	s.Donors = readAll[ReportDonor](b,
		`SELECT donor_id AS id, COALESCE(technique, '') AS technique, shared_years AS shared, extra_years AS extra,
		correlation, mean_gain AS mean, variance_gain AS variance FROM extension_donors`+ofRecord+`ORDER BY rank`)
	s.Filled = readAll[ReportFilledYear](b,
		`SELECT water_year AS year, value FROM extended_maxima`+ofRecord+`AND filled = 1 ORDER BY water_year`)

	switch b.args = b.args[:1]; record.Basis {
	case gauge.DailyMean:
		s.LowFlows = readAll[ReportCell](b, `SELECT distribution AS family, duration_days AS days, `+floods+`
			FROM low_flows`+ofSite+`ORDER BY days, distribution, period`)
		s.Minima = readAll[ReportPoint](b,
			`SELECT CAST(duration_days AS TEXT) AS name, 100 * plotting_non_exceedance AS x, value AS y
			FROM annual_minima`+ofSite+`AND used = 1 ORDER BY duration_days, climatic_year`)
		s.FlowDuration = readAll[ReportPoint](b, `SELECT curve AS name, percent_exceeded AS x, value AS y
			FROM flow_duration`+ofSite+`ORDER BY curve DESC, x`)
		s.Volumes = readAll[ReportCell](b,
			`SELECT volume_unit AS family, duration_days AS days, return_period AS period, mean_flow AS value,
			lower, upper, volume AS other FROM flood_volumes`+ofSite+`ORDER BY days, period`)
	case gauge.DailyTotal:
		s.Rainfall = readAll[ReportCell](b,
			`SELECT intensity_unit AS family, duration_days AS days, return_period AS period, depth AS value,
			lower, upper, intensity AS other FROM rainfall_frequency`+ofSite+`ORDER BY days, period`)
	}
	if len(s.Volumes)+len(s.Rainfall) > 0 {
		s.Adjustment = first(readAll[ReportAdjustment](b, `
			SELECT MAX(ABS(percent_adjusted)) AS percent, MAX(correction) AS correction FROM (
			    SELECT site_id, 'daily_mean' AS basis, percent_adjusted, 1 AS correction FROM flood_volumes
			    UNION ALL SELECT site_id, 'daily_total', percent_adjusted, correction
			FROM rainfall_frequency) AS moved`+ofSite+`AND basis = ?`, record.Basis))
	}
	return s, b.err
}

// ReportAdjustment is the most that any duration's curve was moved, and corrected.
type ReportAdjustment struct{ Percent, Correction float64 }

// ReportCarried is a low flow at a partial-record site. Its Family is the method.
type ReportCarried struct {
	Site, Gauge gauge.SiteID
	ReportCell
}

// ReportCarriedRemark is what one method says of a partial-record site.
type ReportCarriedRemark struct {
	Site, Gauge gauge.SiteID
	ReportRemark
}

// ReportCensored is a sample with detection limits.
type ReportCensored struct {
	Constituent, Unit, Source, Warnings string
	N, Censored                         int
	Standard                            *float64
}

// ReportCensoredStatistic is a statistic by both estimators; the interval is the likelihood's.
type ReportCensoredStatistic struct {
	Constituent, Statistic string
	Regression             *float64
	Bounded
}

// ReportSiteSupplements are the analyses of a site that belong to no one record.
type ReportSiteSupplements struct {
	Carried    []ReportCarried
	Remarks    []ReportCarriedRemark
	Censored   []ReportCensored
	Statistics []ReportCensoredStatistic
}

// ReportSiteSupplements includes the low flows carried both to and from the site.
func (r Reader) ReportSiteSupplements(ctx context.Context, site gauge.SiteID) (ReportSiteSupplements, error) {
	b := &batch{ctx: ctx, reader: r, args: []any{site}}
	s := ReportSiteSupplements{
		Remarks: readAll[ReportCarriedRemark](b,
			`SELECT site_id AS site, index_site_id AS gauge, method, duration_days AS days,
			COALESCE(warnings, '') AS warnings, COALESCE(skipped_because, '') AS skipped
			FROM partial_record_fits WHERE ? IN (site_id, index_site_id) ORDER BY site, gauge, days, method`),
		Censored: readAll[ReportCensored](b,
			`SELECT constituent, COALESCE(unit, '') AS unit, source, COALESCE(warnings, '') AS warnings,
			n, censored, standard FROM censored_samples WHERE site_id = ? ORDER BY constituent`),
	}
	if len(s.Remarks) > 0 {
		s.Carried = readAll[ReportCarried](b,
			`SELECT site_id AS site, index_site_id AS gauge, method AS family, duration_days AS days,
			return_period AS period, value, lower, upper
			FROM partial_record_low_flows WHERE ? IN (site_id, index_site_id)
			ORDER BY site, gauge, days, method, period`)
	}
	if len(s.Censored) > 0 {
		s.Statistics = readAll[ReportCensoredStatistic](b, `
			SELECT l.constituent, l.statistic, r.value AS regression, l.value, l.lower, l.upper
			FROM censored_statistics l LEFT JOIN censored_statistics r ON r.site_id = l.site_id
			 AND r.constituent = l.constituent AND r.statistic = l.statistic AND r.estimator = 'regression'
			WHERE l.site_id = ? AND l.estimator = 'likelihood' ORDER BY l.constituent, l.position`)
	}
	return s, b.err
}
