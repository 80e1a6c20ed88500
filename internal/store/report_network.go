package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
)

// ReportListing is a record, and the region that it belongs to, if any.
type ReportListing struct {
	Record
	Region string
}

// ReportListings returns every record, ordered by site.
func (r Reader) ReportListings(ctx context.Context) ([]ReportListing, error) {
	return selectAll[ReportListing](ctx, r, `
		SELECT r.record_id, r.site_id, r.variable, r.basis, COALESCE(g.name, '') AS region FROM record r
		LEFT JOIN region_member m ON m.record_id = r.record_id LEFT JOIN region g ON g.region_id = m.region_id
		ORDER BY r.site_id, r.variable, r.basis`)
}

// Identity tells this database from another whose runs have the same numbers.
func (r Reader) Identity(ctx context.Context) (string, error) {
	identity, _, err := selectOne[string](ctx, r, `
		SELECT started_at || ' ' || COALESCE(summary, '') FROM runs WHERE job <> 'report' ORDER BY run_id LIMIT 1`)
	return identity, err
}

// ReportHeadline is a record's recommended estimate at one probability.
type ReportHeadline struct {
	gauge.Record
	ReportEstimate
	Title, Warnings string
	Years           *float64
}

// ReportEvent is a recent flow, placed on its site's curve.
type ReportEvent struct {
	gauge.Record
	Date         string
	Value        float64
	ReturnPeriod float64 `db:"return_period"`
	// Beyond is set if the flow is rarer than the curve reaches.
	Beyond, Provisional bool
}

// ReportChange is one movement of an estimate. Nil is no estimate.
type ReportChange struct {
	gauge.Record
	Old, New *float64
	Cause    string
	Date     string
	// OldMethod and Method gave the old and the new.
	OldMethod method.Name `db:"old_method"`
	Method    method.Name
}

// ReportTrend is the Mann-Kendall test of a record that is long enough for it.
type ReportTrend struct {
	gauge.Record
	Statistic   float64
	Significant bool
}

// ReportModel is the network model's dispersion and shape at a record. Each law has a shape of its own, so this is
// that of the generalised extreme value law.
type ReportModel struct {
	gauge.Record
	Dispersion, Shape *float64
}

// ReportNetwork is what the network page shows.
type ReportNetwork struct {
	// Latest is the date of the newest value.
	Latest    string
	Headlines []ReportHeadline
	// Converted are the headlines of daily means as peaks, under the records that they come from.
	Converted []ReportHeadline
	Trends    []ReportTrend
	Models    []ReportModel
	// Cautions are those of the design floods.
	Cautions []ReportFinding
	Events   []ReportEvent
	Changes  []ReportChange
	Regions  []ReportRegionTest
}

// ReportNetwork reads the state of the network at one probability, and what
// has happened since a day.
func (r Reader) ReportNetwork(ctx context.Context, aep gauge.AEP, since gauge.Day) (ReportNetwork, error) {
	b := &batch{ctx: ctx, reader: r}
	network := ReportNetwork{
		Headlines: readAll[ReportHeadline](b, `
			SELECT d.site_id, d.variable, d.basis, d.method, d.aep, d.value, d.lower,
			d.upper, COALESCE(d.warnings, '') AS warnings, f.title, f.years
			FROM design_floods d JOIN fits f ON f.site_id = d.site_id
			AND f.variable = d.variable AND f.basis = d.basis AND f.method = d.method
			WHERE d.aep = ?`, aep),
		Converted: readAll[ReportHeadline](b, `
			SELECT c.site_id, c.variable, d.basis, c.method, c.aep, c.value, c.lower, c.upper
			FROM design_floods d JOIN converted_floods c ON c.site_id = d.site_id AND c.variable = d.variable
			AND c.converted_from = d.basis AND c.method = d.method AND c.aep = d.aep WHERE d.aep = ?`, aep),
		Models: readAll[ReportModel](b, `
			SELECT site_id, variable, basis, SUM(weight * dispersion) AS dispersion,
			MAX(CASE WHEN law = 'gev' THEN shape END) AS shape FROM network_laws GROUP BY site_id, variable, basis`),
		Trends: readAll[ReportTrend](b, `
			SELECT site_id, variable, basis, statistic, COALESCE(significant, 0) AS significant
			FROM record_checks WHERE test = 'mann-kendall' AND statistic IS NOT NULL`),
		Cautions: readAll[ReportFinding](b, `
			SELECT site_id, variable, basis, COALESCE(method, '') AS method, code FROM cautions WHERE level = ?
			ORDER BY site_id, variable, basis, method, position`, finding.Caution),
		Events: readAll[ReportEvent](b, `
			SELECT site_id, variable, basis, date, value, return_period,
			beyond_curve AS beyond, COALESCE(approved, 1) = 0 AS provisional
			FROM flood_watch WHERE date >= ? ORDER BY aep, value DESC, date, site_id`, since.String()),
		Changes: readAll[ReportChange](b, `
			SELECT site_id, variable, basis, old_value AS "old", new_value AS "new", cause, changed_at AS date,
			COALESCE(method, '') AS method, COALESCE((SELECT h.method FROM design_flood_history h
				WHERE h.site_id = c.site_id AND h.variable = c.variable AND h.basis = c.basis AND h.aep = c.aep
				AND h.run_id < c.run_id ORDER BY h.run_id DESC LIMIT 1), '') AS old_method
			FROM design_flood_changes c WHERE aep = ? AND changed_at >= ? ORDER BY run_id, site_id, variable, basis`,
			aep, since.String()),
		Regions: readAll[ReportRegionTest](b, selectRegionTests+`ORDER BY series`),
	}
	for _, column := range []string{"last_date", "last_peak_date"} {
		if latest := first(readAll[string](b, `SELECT COALESCE(MAX(`+column+`), '') FROM records`)); latest != nil {
			network.Latest = max(network.Latest, *latest)
		}
	}
	return network, b.err
}

// ReportSettings returns the latest settings of the analysis as TOML, or nothing.
func (r Reader) ReportSettings(ctx context.Context) (string, error) {
	settings, _, err := selectOne[string](ctx, r, `SELECT settings FROM analysis_settings ORDER BY run_id DESC LIMIT 1`)
	return settings, err
}

// ReportScore is how well a method foretold the years that it had not seen.
type ReportScore struct {
	Variable     gauge.Variable
	Basis        gauge.Basis
	Method       method.Name
	FittingYears int `db:"fitting_years"`
	AEP          gauge.AEP
	Sites        int
	ScoredYears  float64 `db:"scored_years"`
	Refused      float64
	Score        float64
	Skill        *float64
	SkillLower   *float64 `db:"skill_lower"`
	SkillUpper   *float64 `db:"skill_upper"`
	Exceedances  float64
	Fewest, Most *float64
	Expected     float64
	Run          RunID
}

// ReportScores returns the results of the last backtest.
func (r Reader) ReportScores(ctx context.Context) ([]ReportScore, error) {
	return selectAll[ReportScore](ctx, r, `
		SELECT variable, basis, method, fitting_years, aep, sites, scored_years, refused_share AS refused, score,
		       skill, skill_lower, skill_upper, exceedances, exceedances_lower AS fewest, exceedances_upper AS most,
		       expected_exceedances AS expected, run_id AS run
		FROM backtest_scores ORDER BY variable, basis DESC, aep, fitting_years, score, method`)
}

// ReportNeighbour is a gauge that the page of another names.
type ReportNeighbour struct {
	Site      gauge.SiteID `db:"site_id"`
	Neighbour gauge.SiteID `db:"neighbour_id"`
}

// ReportNeighbours returns the gauges that count most at every site.
func (r Reader) ReportNeighbours(ctx context.Context) ([]ReportNeighbour, error) {
	return selectAll[ReportNeighbour](ctx, r, `SELECT site_id, neighbour_id FROM network_neighbours`)
}

// ReportRecordFlood is a maximum of the running water year that is above all those before it.
type ReportRecordFlood struct {
	gauge.Record
	Value float64
	Date  string
}

// ReportRecordFloods returns them for the whole network.
func (r Reader) ReportRecordFloods(ctx context.Context) ([]ReportRecordFlood, error) {
	return selectAll[ReportRecordFlood](ctx, r, `
		SELECT r.site_id, r.variable, r.basis, m.value, COALESCE(m.date, '') AS date
		FROM running_maximum m JOIN record r ON r.record_id = m.record_id
		WHERE m.value > (SELECT MAX(a.value) FROM annual_maximum a WHERE a.record_id = m.record_id)
		ORDER BY r.site_id, r.variable, r.basis, m.date`)
}

// DescriptorRange is the values that a descriptor takes at the gauges.
type DescriptorRange struct {
	Name            string
	Least, Greatest float64
}

// DescriptorRanges returns every descriptor, by name.
func (r Reader) DescriptorRanges(ctx context.Context) ([]DescriptorRange, error) {
	return selectAll[DescriptorRange](ctx, r, `SELECT name, MIN(value) AS "least", MAX(value) AS "greatest"
		FROM descriptors GROUP BY name ORDER BY name`)
}

// RunState changes whenever a run that could alter an estimate starts or ends.
func (r Reader) RunState(ctx context.Context) (string, error) {
	state, _, err := selectOne[string](ctx, r, `SELECT CAST(run_id AS TEXT) || ' ' || status FROM runs
		WHERE job <> 'report' ORDER BY run_id DESC LIMIT 1`)
	return state, err
}
