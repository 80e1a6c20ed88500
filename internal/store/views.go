package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Column is an entry of the data dictionary.
type Column struct {
	Name        string   `db:"column_name"`
	Description string   `db:"description"`
	Type        DataType `db:"data_type"`
}

// View is a public view.
type View struct {
	Name, Description string
	Columns           []Column
}

// Has reports whether the view has a column.
func (v View) Has(column string) bool { return v.Column(column).Name != "" }

// Column returns the column of a name, or the zero Column.
func (v View) Column(name string) Column {
	if i := slices.IndexFunc(v.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return v.Columns[i]
	}
	return Column{}
}

// Views returns the data dictionary, ordered by name.
func (r Reader) Views(ctx context.Context) (views []View, err error) {
	rows, err := selectAll[struct {
		View, About string
		Column
	}](ctx, r, `SELECT view_name AS view, view_description AS about, column_name, description, data_type
		FROM data_dictionary ORDER BY view_name, position`)
	for _, row := range rows {
		if len(views) == 0 || views[len(views)-1].Name != row.View {
			views = append(views, View{Name: row.View, Description: row.About})
		}
		views[len(views)-1].Columns = append(views[len(views)-1].Columns, row.Column)
	}
	return views, err
}

// Filter keeps the rows whose column has one of some values.
type Filter struct {
	Column string
	Values []string
}

// Selection is some rows of a view. It holds no SQL: every name in it must be
// one of the view's columns.
type Selection struct {
	View    View
	Filters []Filter
	// Limit, unless zero, asks for a page of the rows in a fixed order.
	Limit, Offset int
}

// Select streams a selection's rows.
func (s *Store) Select(ctx context.Context, out RowWriter, selection Selection) error {
	query, args, err := selection.query()
	if err != nil {
		return err
	}
	return s.Query(ctx, out, query, args...)
}

func (selection Selection) query() (query string, args []any, err error) {
	query = "SELECT * FROM " + selection.View.Name + " WHERE true"
	for _, filter := range selection.Filters {
		if !selection.View.Has(filter.Column) || len(filter.Values) == 0 {
			return "", nil, fmt.Errorf("the view %s has no column %s", selection.View.Name, filter.Column)
		}
		query += fmt.Sprintf(` AND "%s" IN (?%s)`, filter.Column, strings.Repeat(",?", len(filter.Values)-1))
		for _, value := range filter.Values {
			args = append(args, selection.View.Column(filter.Column).Type.argument(value))
		}
	}
	if selection.Limit > 0 {
		order := make([]string, len(selection.View.Columns))
		for i := range order {
			order[i] = fmt.Sprint(i + 1)
		}
		query += fmt.Sprintf(" ORDER BY %s LIMIT %d OFFSET %d",
			strings.Join(order, ", "), selection.Limit, selection.Offset)
	}
	return query, args, nil
}

// Holds reports whether a selection has any row.
func (s *Store) Holds(ctx context.Context, selection Selection) (bool, error) {
	query, args, err := selection.query()
	if err != nil {
		return false, err
	}
	_, found, err := selectOne[int](ctx, s.Reader, "SELECT 1 FROM ("+query+") selected LIMIT 1", args...)
	return found, err
}

// SitesLike returns the first few gauges whose id is the same but for case and leading zeros.
func (r Reader) SitesLike(ctx context.Context, id gauge.SiteID) ([]gauge.SiteID, error) {
	return selectAll[gauge.SiteID](ctx, r, `SELECT site_id FROM sites
		WHERE LOWER(LTRIM(site_id, '0')) = LOWER(LTRIM(?, '0')) ORDER BY site_id LIMIT 5`, id)
}

// SitesOfRegion returns the members of the regions of a name, or of those on
// one basis if it is given.
func (r Reader) SitesOfRegion(ctx context.Context, name string, basis gauge.Basis) ([]gauge.SiteID, error) {
	return selectAll[gauge.SiteID](ctx, r, `SELECT DISTINCT r.site_id FROM region g
		JOIN region_member m ON m.region_id = g.region_id JOIN record r ON r.record_id = m.record_id
		WHERE g.name = ? AND ? IN ('', g.basis) ORDER BY r.site_id`, name, basis)
}

// SiteLMoments is a row of the table that lmomRFA calls regdata.
type SiteLMoments struct {
	gauge.Record
	N                   int64
	Mean, T, T3, T4, T5 float64
}

// AnnualLMoments returns the L-moments of every annual series that has all five.
func (r Reader) AnnualLMoments(ctx context.Context) ([]SiteLMoments, error) {
	return selectAll[SiteLMoments](ctx, r, `SELECT site_id, variable, basis, n, l1 AS mean, t, t3, t4, t5
		FROM site_lmoments WHERE series = 'ams' AND t IS NOT NULL AND t5 IS NOT NULL ORDER BY site_id, basis`)
}

// PublishedPeaks returns a record's annual peaks with their stages, in order of date.
func (r Reader) PublishedPeaks(ctx context.Context, record gauge.Record) ([]gauge.Peak, error) {
	id, found, err := selectOne[RecordID](ctx,
		r, `SELECT record_id FROM record WHERE site_id = ? AND variable = ? AND basis = ?`,
		record.Site, record.Variable, record.Basis)
	if !found {
		return nil, err
	}
	return r.Peaks(ctx, id)
}
