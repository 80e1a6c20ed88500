package store

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// DesignFlood is a row of the design_floods view.
type DesignFlood struct {
	Variable     gauge.Variable `json:"variable"`
	Basis        gauge.Basis    `json:"basis"`
	Method       method.Name    `json:"method"`
	AEP          gauge.AEP      `json:"aep"`
	ReturnPeriod float64        `db:"return_period" json:"return_period"`
	Value        float64        `json:"value"`
	Lower        *float64       `json:"lower"`
	Upper        *float64       `json:"upper"`
	Unit         gauge.Unit     `json:"unit"`
	Run          RunID          `db:"run_id" json:"run_id"`
	// Expected is known only of the floods that stand now, and only by some methods.
	Expected *float64 `json:"expected,omitempty"`
	Warnings *Lines   `json:"warnings,omitempty"`
}

// Lines is text with a remark on each line. In JSON it is a list of them.
type Lines string

// Split returns the remarks.
func (l Lines) Split() []string {
	return strings.FieldsFunc(string(l), func(r rune) bool { return r == '\n' })
}

// MarshalJSON implements json.Marshaler.
func (l Lines) MarshalJSON() ([]byte, error) { return json.Marshal(l.Split()) }

const designFloodColumns = `variable, basis, method, aep, return_period, value, lower, upper, unit, run_id`

// DesignFloods returns a site's design floods, by basis and rising return period.
func (r Reader) DesignFloods(ctx context.Context, site gauge.SiteID) ([]DesignFlood, error) {
	return selectAll[DesignFlood](ctx,
		r, `SELECT `+designFloodColumns+`, expected, COALESCE(warnings, '') AS warnings
		FROM design_floods WHERE site_id = ? ORDER BY variable, basis, aep DESC`, site)
}

// Lineage leads from a record's design floods back to its sources.
type Lineage struct {
	gauge.Record
	Floods []DesignFlood `json:"design_floods"`
	// Stages are known only of the floods that stand now.
	Stages    []gauge.Level `json:"design_stages,omitempty"`
	StageUnit gauge.Unit    `json:"stage_unit,omitempty"`
	// Run made the floods, under Settings (TOML).
	Run      *Run   `json:"run"`
	Settings string `json:"settings"`
	// Fit and Cautions are known only of the floods that stand now.
	Fit *LineageFit `json:"fit"`
	// Network is the network model's account, if that is recommended, and Guideline is Bulletin 17C beside it.
	Network   *Account          `json:"network,omitempty"`
	Guideline []DesignFlood     `json:"bulletin_17c,omitempty"`
	Cautions  []Caution         `json:"cautions,omitempty"`
	Skipped   []LineageSkip     `json:"skipped"`
	Years     []LineageYear     `json:"annual_maxima"`
	PDS       *LineagePDS       `json:"pds"`
	Sources   []LineageSource   `json:"sources"`
	Revisions []LineageRevision `json:"revisions"`
	Changes   []LineageChange   `json:"changes"`
}

// LineageFit is the recommended method's fit.
type LineageFit struct {
	// Ledger counts the record's values by what the method made of them, and NotUsed lists the rest.
	Ledger  LedgerTotal   `db:"-" json:"ledger"`
	NotUsed []LedgerEntry `db:"-" json:"not_used"`

	Method     method.Name       `json:"method"`
	Title      string            `json:"title"`
	Reason     string            `json:"reason"`
	Notes      Lines             `json:"notes"`
	Region     *string           `json:"region"`
	Pooled     []gauge.SiteID    `db:"-" json:"region_sites"`
	Parameters method.Parameters `db:"-" json:"parameters"`
	// Observations are the years that the method read other than as gauged peaks.
	Observations []LineageObservation `db:"-" json:"observations"`
}

// LineageObservation is a row of the fit_observations view.
type LineageObservation struct {
	Year  gauge.WaterYear        `db:"water_year" json:"water_year,omitempty"`
	Kind  method.ObservationKind `json:"kind"`
	Value *float64               `json:"value"`
	Note  *string                `json:"note"`
}

// LineageSkip is a method that gave no estimate.
type LineageSkip struct {
	Method method.Name `json:"method"`
	Reason string      `json:"reason"`
}

// LineageYear is an annual maximum.
type LineageYear struct {
	// Year is zero for an undated peak.
	Year            gauge.WaterYear `db:"water_year" json:"water_year,omitempty"`
	Value           *float64        `json:"value"`
	ExcludedBecause *string         `db:"excluded_because" json:"excluded_because"`
}

// LineagePDS is how the peaks over threshold were taken.
type LineagePDS struct {
	Rule      string     `json:"rule"`
	Threshold float64    `json:"threshold"`
	Unit      gauge.Unit `json:"unit"`
	Years     float64    `json:"years"`
	Events    int        `json:"events"`
}

// LineageSource is a file or request that a record's values came from.
type LineageSource struct {
	Source   string  `json:"source"`
	Format   *string `json:"format"`
	SHA256   *string `json:"sha256"`
	LoadedAt *string `db:"loaded_at" json:"loaded_at"`
	Rows     int     `db:"row_count" json:"rows"`
	First    string  `db:"first_date" json:"first_date"`
	Last     string  `db:"last_date" json:"last_date"`
}

// LineageRevision is a value that was replaced.
type LineageRevision struct {
	RevisedAt *string  `db:"revised_at" json:"revised_at"`
	Date      string   `json:"date"`
	Old       *float64 `db:"old_value" json:"old_value"`
	New       *float64 `db:"new_value" json:"new_value"`
}

// LineageChange is a movement of a design flood.
type LineageChange struct {
	ChangedAt string    `db:"changed_at" json:"changed_at"`
	AEP       gauge.AEP `json:"aep"`
	Old       *float64  `db:"old_value" json:"old_value"`
	New       *float64  `db:"new_value" json:"new_value"`
	Cause     string    `json:"cause"`
}

// gatherer selects one record's rows from several views, and keeps any errors.
type gatherer struct {
	Reader
	record gauge.Record
	err    error
}

func gather[T any](ctx context.Context, g *gatherer, columns, view, rest string, args ...any) []T {
	rows, err := selectAll[T](ctx, g.Reader,
		`SELECT `+columns+` FROM `+view+` WHERE site_id = ? AND variable = ? AND basis = ? `+rest,
		append([]any{g.record.Site, g.record.Variable, g.record.Basis}, args...)...)
	g.err = errors.Join(g.err, err)
	return append([]T{}, rows...)
}

func first[T any](rows []T) *T {
	if len(rows) == 0 {
		return nil
	}
	return &rows[0]
}

// Lineage traces a record's design floods as they stand or, unless asOf is
// zero, as they stood then. The series and sources are always today's; the
// revisions say how they differ.
func (r Reader) Lineage(ctx context.Context, record gauge.Record, asOf time.Time) (Lineage, error) {
	const startedAt = `(SELECT started_at FROM run WHERE run_id = v.run_id)`
	g := &gatherer{Reader: r, record: record}
	l := Lineage{
		Record:  record,
		Skipped: gather[LineageSkip](ctx, g, `method, reason`, `skipped_fits`, `ORDER BY method`),
		Years: gather[LineageYear](ctx, g, `COALESCE(water_year, 0) AS water_year, value, excluded_because`,
			`annual_maxima`, `ORDER BY water_year, value`),
		PDS: first(gather[LineagePDS](ctx, g, `rule, threshold, unit, years, events`, `pds_summary`, ``)),
		Sources: gather[LineageSource](ctx, g,
			`source, format, row_count, COALESCE(first_date, 'undated') AS first_date,
			COALESCE(last_date, 'undated') AS last_date, `+startedAt+` AS loaded_at,
			(SELECT sha256 FROM sources s WHERE s.source = v.source) AS sha256`,
			`record_sources v`, `ORDER BY first_date, source`),
		Revisions: gather[LineageRevision](ctx, g,
			startedAt+` AS revised_at, date, old_value, new_value`, `revisions v`,
			`AND COALESCE(old_value <> new_value, true) ORDER BY run_id, date`),
		Changes: gather[LineageChange](ctx, g, `changed_at, aep, old_value, new_value, cause`,
			`design_flood_changes`, `ORDER BY run_id, aep DESC`),
	}
	if asOf.IsZero() {
		l.Floods = gather[DesignFlood](ctx, g, designFloodColumns+`, expected, COALESCE(warnings, '') AS warnings`,
			`design_floods`, `ORDER BY aep DESC`)
		if l.Stages = gather[gauge.Level](ctx, g, levelColumns, `design_stages`,
			`ORDER BY aep DESC`); len(l.Stages) > 0 {
			l.StageUnit = r.units.StageUnit()
		}
		l.Fit = g.fit(ctx, l.Floods)
		if l.Fit != nil && l.Fit.Method == method.NetworkModel {
			l.Network = g.account(ctx)
			l.Guideline = gather[DesignFlood](ctx, g, designFloodColumns, `quantiles`,
				`AND method = ? ORDER BY aep DESC`, method.Guideline)
		}
		l.Cautions = gather[Caution](ctx, g, `method, code, level, message, numbers`, `cautions`,
			`ORDER BY level, method NULLS FIRST, position`)
	} else {
		l.Floods = gather[DesignFlood](ctx, g, designFloodColumns, `design_flood_history`,
			`AND valid_from <= ? AND COALESCE(valid_until > ?, true) ORDER BY aep DESC`,
			timestamp(asOf), timestamp(asOf))
	}
	if g.err != nil || len(l.Floods) == 0 {
		return l, g.err
	}
	var latest RunID
	for _, flood := range l.Floods {
		latest = max(latest, flood.Run)
	}
	runs, runErr := selectAll[Run](ctx, r, `SELECT * FROM runs WHERE run_id = ?`, latest)
	settings, _, err := selectOne[string](ctx, r,
		`SELECT settings FROM analysis_settings WHERE run_id <= ? ORDER BY run_id DESC LIMIT 1`, latest)
	l.Run, l.Settings = first(runs), settings
	return l, errors.Join(runErr, err)
}

func (g *gatherer) fit(ctx context.Context, floods []DesignFlood) *LineageFit {
	if len(floods) == 0 {
		return nil
	}
	name := floods[0].Method
	fit := first(gather[LineageFit](ctx,
		g, `method, title, COALESCE(notes, '') AS notes, region`, `fits`, `AND method = ?`, name))
	reason := first(gather[string](ctx, g, `reason`, `design_floods`, `LIMIT 1`))
	if fit == nil || reason == nil {
		return nil
	}
	fit.Reason = *reason
	fit.Parameters = gather[method.Parameter](ctx, g, `name, value`,
		`fit_parameters`, `AND method = ? ORDER BY position`, name)
	ledger, err := g.Ledger(ctx, g.record)
	g.err = errors.Join(g.err, err)
	for _, total := range ledger.Totals {
		if total.Method == name {
			fit.Ledger = total
		}
	}
	fit.NotUsed = slices.DeleteFunc(ledger.NotUsed, func(a LedgerEntry) bool { return a.Method != name })
	fit.Observations = gather[LineageObservation](ctx, g, `COALESCE(water_year, 0) AS water_year, kind, value, note`,
		`fit_observations`,
		`AND method = ? AND (kind <> ? OR note IS NOT NULL) ORDER BY water_year, value`, name, method.Gauged)
	if fit.Region != nil {
		fit.Pooled, err = g.SitesOfRegion(ctx, *fit.Region, g.record.Basis)
		g.err = errors.Join(g.err, err)
	}
	return fit
}
