package store

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// LastInheritedRun returns the last run of a release that kept no statements, or 0.
func (r Reader) LastInheritedRun(ctx context.Context) (RunID, error) {
	run, _, err := selectOne[RunID](ctx, r, `SELECT last_run FROM inheritance`)
	return run, err
}

// InheritedSites returns the sites of such a release that have no statements yet.
func (r Reader) InheritedSites(ctx context.Context) ([]gauge.SiteID, error) {
	return selectAll[gauge.SiteID](ctx, r, `SELECT site_id FROM inherited_site ORDER BY site_id`)
}

// TakeInheritedSite strikes a site off that list, and returns what each source says of it, peaks apart.
func (tx *Tx) TakeInheritedSite(ctx context.Context, site gauge.SiteID) (map[SourceID]*Facts, error) {
	facts := map[SourceID]*Facts{}
	of := func(source SourceID) *Facts {
		if facts[source] == nil {
			facts[source] = new(Facts)
		}
		return facts[source]
	}
	claims, claimsErr := selectAll[claimRow](ctx, tx.Reader,
		`SELECT source_id, `+siteColumns+` FROM site_claim WHERE site_id = ?`, site)
	for _, c := range claims {
		of(c.Source).Description = new(c.site(site, tx.units))
	}
	descriptors, descriptorsErr := selectAll[descriptorRow](ctx, tx.Reader,
		`SELECT name, value, source_id FROM descriptor WHERE site_id = ? ORDER BY name`, site)
	for _, d := range descriptors {
		if of(d.Source).Description == nil {
			of(d.Source).Description = &gauge.Site{ID: site}
		}
		described := of(d.Source).Description
		described.Descriptors = append(described.Descriptors, gauge.Descriptor{Name: d.Name, Value: d.Value})
	}
	specification, found, err := tx.heldSpecification(ctx, site)
	if found {
		err = json.Unmarshal([]byte(specification.Settings), &of(specification.Source).Specification)
	}
	return facts, errors.Join(claimsErr, descriptorsErr, err,
		tx.deleteRows(ctx, key{{"site_id", site}}, "inherited_site"))
}

// Revision is a value that took another's place. A peak has no Approval, and its codes are in Qualifiers.
type Revision struct {
	Run              RunID
	Kind             Kind
	OldDate, NewDate gauge.PartialDate
	Old, New         Held[gauge.DailyValue]
}

// Revisions returns those of a record in the order in which a run would have made them.
func (r Reader) Revisions(ctx context.Context, record RecordID) ([]Revision, error) {
	rows, err := selectAll[struct {
		Run                        RunID `db:"run_id"`
		Kind                       Kind
		Date, Was, Codes, WasCodes string
		Value, WasValue            *float64
		Approval, WasApproval      gauge.Approval
		Source, WasSource          SourceID
	}](ctx, r, `SELECT v.run_id, v.kind, date, old_date AS was, new_value AS value, old_value AS wasvalue,
		COALESCE(new_codes, '') AS codes, COALESCE(old_codes, '') AS wascodes,
		COALESCE(new_approved + 1, 0) AS approval, COALESCE(old_approved + 1, 0) AS wasapproval,
		new_source_id AS source, old_source_id AS wassource
		FROM revision v JOIN source s ON s.source_id = v.new_source_id
		WHERE record_id = ? ORDER BY v.run_id, s.kind, s.location, date`, record)
	revisions := make([]Revision, len(rows))
	for i, row := range rows {
		held := func(date string, value *float64, approval gauge.Approval, codes string, source SourceID) (
			gauge.PartialDate, Held[gauge.DailyValue],
		) {
			parsed, dateErr := gauge.ParsePartialDate(date)
			day, _ := parsed.Known()
			err = errors.Join(err, dateErr)
			return parsed, Held[gauge.DailyValue]{gauge.DailyValue{
				Day: day, Value: zeroIfNull(value), Missing: value == nil, Approval: approval, Qualifiers: codes,
			}, source}
		}
		v := &revisions[i]
		v.Run, v.Kind = row.Run, row.Kind
		v.OldDate, v.Old = held(row.Was, row.WasValue, row.WasApproval, row.WasCodes, row.WasSource)
		v.NewDate, v.New = held(row.Date, row.Value, row.Approval, row.Codes, row.Source)
	}
	return revisions, err
}

// OutrankedFiles returns the files that supplied a site under an earlier release and have not been read since. Where
// they lost to another source, or agreed with it, their values were not kept.
func (r Reader) OutrankedFiles(ctx context.Context, site gauge.SiteID) ([]string, error) {
	return selectAll[string](ctx, r, `SELECT location FROM source s
		WHERE kind = 'file' AND withdrawn = 0 AND rows_duplicate + rows_skipped > 0
		AND EXISTS (SELECT 1 FROM supply p WHERE p.source_id = s.source_id AND p.site_id = ?)
		AND (SELECT MAX(load_run_id) FROM file_load l WHERE l.source_id = s.source_id)
			<= (SELECT last_run FROM inheritance) ORDER BY location`, site)
}
