package store

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
)

// batch runs the many queries of one page, and keeps the first error.
type batch struct {
	ctx    context.Context
	reader Reader
	args   []any
	err    error
}

// readAll runs a query with the batch's arguments, and then any of its own.
func readAll[T any](b *batch, query string, args ...any) []T {
	if b.err != nil {
		return nil
	}
	var rows []T
	rows, b.err = selectAll[T](b.ctx, b.reader, query, slices.Concat(b.args, args)...)
	return rows
}

// ReportEstimate is a value at one probability. Nil is no bound.
type ReportEstimate struct {
	Method       method.Name
	AEP          gauge.AEP
	Value        float64
	Lower, Upper *float64
}

// ReportComparison is an estimate beside that of Bulletin 17C.
type ReportComparison struct {
	ReportEstimate
	Difference *float64
	Disagrees  bool
}

// ReportDesignFlood is a recommended estimate.
type ReportDesignFlood struct {
	ReportEstimate
	Reason string
	// Warnings has one caution a line.
	Warnings string
	Expected *float64
}

// ReportFit is what a method says of its own result. Warnings and Notes have
// one remark a line, and Skipped is the reason why there is no result.
type ReportFit struct {
	Method                   method.Name
	Title, Region            string
	Years                    *float64
	Warnings, Notes, Skipped string
}

// ReportFinding is the code of a finding of one record and method.
type ReportFinding struct {
	gauge.Record
	Method method.Name
	Code   finding.Code
}

// ReportFigure is a parameter or a statistic of a fit.
type ReportFigure struct {
	Method method.Name
	method.Statistic
}

// ReportYear is the maximum of a water year that is over.
type ReportYear struct {
	Year     gauge.WaterYear
	Date     string
	Value    *float64
	Codes    gauge.PeakCodes
	Excluded string
	AEP      *gauge.AEP
}

// ReportObservation is a year as one method read it.
type ReportObservation struct {
	Method method.Name
	method.Observation
}

// ReportThreshold is a perception threshold of one method.
type ReportThreshold struct {
	Method method.Name
	method.Threshold
}

// ReportPDS says how the peaks over threshold were taken.
type ReportPDS struct {
	Rule, Notes            string
	Threshold, Years, Rate float64
	Events                 int
	Dispersion, P          *float64
}

// ReportPeak is a peak over the threshold.
type ReportPeak struct {
	Date  string
	Value float64
}

// ReportTrial is the Pareto fit above one trial threshold.
type ReportTrial struct {
	Threshold                        float64
	Excess, ExcessLower, ExcessUpper *float64
	Shape, ShapeLower, ShapeUpper    *float64
	Scale, ScaleLower, ScaleUpper    *float64
	Dispersion                       *float64
}

// ReportConversion is a recommended daily-mean flood, converted to an instantaneous peak.
type ReportConversion struct {
	ReportEstimate
	Factor               float64
	Conversion, Warnings string
}

// ReportExpected is Bulletin 17B's adjustment of an estimate for the shortness of the record.
type ReportExpected struct {
	AEP   gauge.AEP
	Value float64
}

// ReportSource is a file or request that values came from.
type ReportSource struct {
	Source, Format string
}

// ReportCheck is a test of the annual maxima.
type ReportCheck struct {
	Title, Finding string
	Statistic, P   *float64
	Significant    bool
}

// ReportSeason is when in the year the annual maxima come.
type ReportSeason struct {
	N             int
	MeanDay       float64 `db:"mean_day"`
	Concentration float64
	P             *float64
}

// ReportRecord is all that a site's page shows of one record. It holds no value
// of the running water year, so that a quiet night leaves the page as it is.
type ReportRecord struct {
	Years        []ReportYear
	Undated      []ReportYear
	Ledger       Ledger
	Design       []ReportDesignFlood
	Stages       []gauge.Level
	Fits         []ReportFit
	FitFindings  []ReportFinding
	Curves       []ReportEstimate
	Comparison   []ReportComparison
	Parameters   []ReportFigure
	Statistics   []ReportFigure
	Observations []ReportObservation
	Thresholds   []ReportThreshold
	PDS          *ReportPDS
	Peaks        []ReportPeak
	Trials       []ReportTrial
	Expected     []ReportExpected
	Advice       *string
	Converted    []ReportConversion
	// ConvertedGuideline is Bulletin 17C's estimates of daily means, as peaks.
	ConvertedGuideline []ReportEstimate
	DesignCautions     []finding.Finding
	Checks             []ReportCheck
	Season             *ReportSeason
	Account            *Account
}

// ReportRecord reads a record's results from the public views.
func (r Reader) ReportRecord(ctx context.Context, record gauge.Record) (ReportRecord, error) {
	const ofRecord = ` WHERE site_id = ? AND variable = ? AND basis = ? `
	b := &batch{ctx: ctx, reader: r, args: []any{record.Site, record.Variable, record.Basis}}
	results := ReportRecord{
		Years: readAll[ReportYear](b,
			`SELECT water_year AS year, COALESCE(date, '') AS date, value, COALESCE(codes, '') AS codes,
			COALESCE(excluded_because, '') AS excluded, plotting_aep AS aep
			FROM annual_maxima`+ofRecord+`AND running = 0 AND water_year IS NOT NULL ORDER BY water_year`),
		Undated: readAll[ReportYear](b, `SELECT value, COALESCE(excluded_because, '') AS excluded, plotting_aep AS aep
			FROM annual_maxima`+ofRecord+`AND water_year IS NULL ORDER BY value, plotting_aep DESC`),
		Design: readAll[ReportDesignFlood](b,
			`SELECT method, aep, value, lower, upper, reason, COALESCE(warnings, '') AS warnings, expected
			FROM design_floods`+ofRecord+`ORDER BY aep DESC`),
		Expected: readAll[ReportExpected](b,
			`SELECT aep, expected_value AS value FROM expected_probability`+ofRecord+
				`AND method = 'b17b' ORDER BY aep DESC`),
		Checks: readAll[ReportCheck](b, `SELECT title, finding, statistic, p_value AS p,
			COALESCE(significant, 0) AS significant FROM record_checks`+ofRecord+`ORDER BY test`),
		Season: first(readAll[ReportSeason](b,
			`SELECT n, mean_day, concentration, p_value AS p FROM seasonality`+ofRecord)),
		Fits: append(
			readAll[ReportFit](b,
				`SELECT method, title, COALESCE(region, '') AS region, years, COALESCE(warnings, '') AS warnings,
				COALESCE(notes, '') AS notes FROM fits`+ofRecord+`ORDER BY method`),
			readAll[ReportFit](b,
				`SELECT method, title, reason AS skipped FROM skipped_fits`+ofRecord+`ORDER BY method`)...),
		FitFindings: readAll[ReportFinding](b,
			`SELECT site_id, variable, basis, method, code FROM fit_findings`+ofRecord+`ORDER BY method, position`),
		Curves: readAll[ReportEstimate](b,
			`SELECT method, aep, value, lower, upper FROM frequency_curves`+ofRecord+`ORDER BY method, aep DESC`),
		Comparison: readAll[ReportComparison](b,
			`SELECT method, aep, value, lower, upper, percent_difference AS difference,
			COALESCE(disagrees, 0) AS disagrees FROM method_comparison`+ofRecord+`ORDER BY method, aep DESC`),
		Parameters: readAll[ReportFigure](b,
			`SELECT method, name, value FROM fit_parameters`+ofRecord+`ORDER BY method, position`),
		Statistics: readAll[ReportFigure](b,
			`SELECT method, name, value, p_value FROM fit_statistics`+ofRecord+`ORDER BY method, position`),
		Observations: readAll[ReportObservation](b,
			`SELECT method, COALESCE(water_year, 0) AS water_year, kind, value, lower, upper, plotting_aep AS aep,
			COALESCE(note, '') AS note FROM fit_observations`+ofRecord+`ORDER BY method, water_year, plotting_aep`),
		Thresholds: readAll[ReportThreshold](b, `SELECT method, first_year, last_year, lower, upper
			FROM fit_thresholds`+ofRecord+`ORDER BY method, first_year`),
		PDS: first(readAll[ReportPDS](b, `SELECT rule, COALESCE(notes, '') AS notes, threshold, years, rate, events,
			dispersion_index AS dispersion, dispersion_p_value AS p FROM pds_summary`+ofRecord)),
		Peaks: readAll[ReportPeak](b, `SELECT date, value FROM pds_peaks`+ofRecord+`ORDER BY date`),
	}
	if results.PDS != nil {
		results.Advice = first(readAll[string](b, `SELECT reason FROM series_advice`+ofRecord))
		results.Trials = readAll[ReportTrial](b, `SELECT threshold, dispersion_index AS dispersion,
			mean_excess AS excess, mean_excess_lower AS excesslower, mean_excess_upper AS excessupper,
			shape, shape_lower AS shapelower, shape_upper AS shapeupper,
			modified_scale AS scale, modified_scale_lower AS scalelower, modified_scale_upper AS scaleupper
			FROM threshold_curves`+ofRecord+`ORDER BY threshold`)
	}
	if len(results.Design) > 0 {
		results.Converted = readAll[ReportConversion](b,
			`SELECT method, aep, value, lower, upper, factor, conversion, COALESCE(warnings, '') AS warnings
			FROM converted_floods WHERE site_id = ? AND variable = ? AND converted_from = ?
			AND method = ? ORDER BY aep DESC`, results.Design[0].Method)
		results.ConvertedGuideline = readAll[ReportEstimate](b, `SELECT method, aep, value, lower, upper
			FROM converted_floods WHERE site_id = ? AND variable = ? AND converted_from = ? AND method = 'b17c'`)
		results.Stages = readAll[gauge.Level](b,
			`SELECT `+levelColumns+` FROM design_stages`+ofRecord+`ORDER BY aep DESC`)
		results.DesignCautions = readAll[finding.Finding](b,
			`SELECT code, message FROM cautions`+ofRecord+`AND level = ?`, finding.Caution)
	}
	if b.err == nil {
		results.Account, b.err = r.Account(ctx, record)
	}
	return results, b.err
}

// ReportSources returns the sources of a record's values before a day. They are
// in the record_sources view too, whose counts take several times as long.
func (r Reader) ReportSources(ctx context.Context, record RecordID, until gauge.Day) ([]ReportSource, error) {
	return selectAll[ReportSource](ctx, r, `SELECT location AS source, format FROM source WHERE source_id IN (
		SELECT DISTINCT source_id FROM daily WHERE record_id = ? AND day < ?
		UNION SELECT source_id FROM peak WHERE record_id = ? AND (date < ? OR date > 'undated')) ORDER BY location`,
		record, until, record, until.String())
}

// ReportAnalysis is the run that last changed a site's results.
type ReportAnalysis struct {
	Started, Version string
	// Settings are those in force for that run, as TOML.
	Settings string
}

// ReportAnalysis returns nil for a site that has not been analysed.
func (r Reader) ReportAnalysis(ctx context.Context, site gauge.SiteID) (*ReportAnalysis, error) {
	b := &batch{ctx: ctx, reader: r, args: []any{site}}
	analysis := first(readAll[ReportAnalysis](b, `
		SELECT started_at AS started, version, COALESCE((SELECT settings FROM analysis_settings a
			WHERE a.run_id <= runs.run_id ORDER BY a.run_id DESC LIMIT 1), '') AS settings
		FROM runs WHERE run_id = (SELECT MAX(s.run_id) FROM record r JOIN stamp s ON s.record_id = r.record_id
			WHERE r.site_id = ? AND s.quiet = 0)`))
	return analysis, b.err
}
