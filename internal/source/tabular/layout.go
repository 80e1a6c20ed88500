package tabular

import (
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// Kind is what a plain table holds.
type Kind int

// The kinds of table.
const (
	Unknown Kind = iota
	Records
	Sites
)

// Plain is a table whose columns have been given their roles.
type Plain struct {
	*textio.Table
	roles roles
	hints intake.Hints
}

// NewPlain gives roles to the columns of a table.
func NewPlain(table *textio.Table, hints intake.Hints) (Plain, error) {
	found, err := findRoles(table, hints)
	return Plain{table, found, hints}, err
}

// Kind tells records, which have dates or years, from the attributes of sites.
func (p Plain) Kind() Kind {
	has := p.roles.has
	dated := has(intake.RoleDate) || has(intake.RoleYear)
	describes := has(intake.RoleName) || has(intake.RoleLatitude) || has(intake.RoleArea)
	values := has(intake.RoleValue) || len(p.free(isValueHeading)) > 0
	switch {
	case has(intake.RoleSite) && describes && !dated && len(p.Titles) == 0 && !p.IsSpaced():
		return Sites
	case len(p.Columns) < 2 || !p.isRegular():
		return Unknown
	case dated && (values || !describes || !has(intake.RoleSite)):
		return Records
	case has(intake.RoleSite) && (describes || len(p.free(nil)) > 0):
		return Sites
	}
	return Unknown
}

// isRegular tells a table from prose or a printed report in which some line
// happens to hold a known heading.
func (p Plain) isRegular() bool {
	head, site, fitting := p.Head(), p.roles[intake.RoleSite], 0
	for _, row := range head {
		fits := slices.ContainsFunc(row, textio.IsNumber)
		if p.IsSpaced() {
			fits = fits && len(row) == len(p.Columns)
		} else {
			hasID := site != textio.Absent && site < len(row) && strings.ContainsAny(row[site], "0123456789")
			fits = fits || hasID || slices.ContainsFunc(row, textio.IsDate)
		}
		if fits {
			fitting++
		}
	}
	if p.IsSpaced() {
		return len(head) > 0 && fitting*4 >= len(head)*3
	}
	return fitting > 0 && fitting*4 >= len(head) || len(head) == 0 && p.Named
}

// free returns the columns without a role that hold numbers in the first rows,
// or hold nothing there, and whose headings pass a test.
func (p Plain) free(passes func(textio.Column) bool) (columns []int) {
	head := p.Head()
	for i, column := range p.Columns {
		if p.roles.uses(i) || p.Named && column.Name == "" || passes != nil && !passes(column) {
			continue
		}
		numbers, words := 0, 0
		for _, row := range head {
			if i < len(row) && textio.IsNumber(row[i]) {
				numbers++
			} else if i < len(row) && !textio.IsMissing(row[i]) {
				words++
			}
		}
		if numbers > 0 || words == 0 || isValueHeading(column) {
			columns = append(columns, i)
		}
	}
	return columns
}

// valueColumn is a column of values, with its site if it is of one site only.
type valueColumn struct {
	index int
	site  gauge.SiteID
}

// siteHeading finds the id in a heading like 04208000, X04208000 or Q_02GA010 (m3/s).
var siteHeading = regexp.MustCompile(`^(?i:(?:x|q|flow|discharge|peak|rain|precip)[ ` +
	`_-]?)?((?i:usgs[ _-]?)?\d{3,15}(?:\.0)?|\d\d[A-Z]{2}\d{3})(?:[ _]\D.*)?$`)

func (p Plain) siteIn(column textio.Column) (id string, sure bool) {
	if _, known := p.hints.KnownSites[gauge.SiteID(column.Name)]; known {
		return column.Name, true
	}
	if match := siteHeading.FindStringSubmatch(column.Name); match != nil && !multiplied.MatchString(column.Name) {
		return match[1], true
	}
	if open := strings.LastIndexAny(column.Name, "(["); open > 0 && column.Unit != "" {
		return strings.TrimSpace(column.Name[:open]), false
	}
	return column.Name, false
}

// valueColumns finds the one column of a long table, or the several of a wide one.
func (p Plain) valueColumns() ([]valueColumn, error) {
	if p.roles.has(intake.RoleValue) {
		return []valueColumn{{index: p.roles[intake.RoleValue]}}, nil
	}
	candidates := p.preferred(p.free(isValueHeading))
	if len(candidates) == 0 {
		candidates = p.free(func(c textio.Column) bool { return !otherQuantity.MatchString(c.Key) })
		if wide, err := p.siteColumns(candidates); wide != nil || err != nil {
			return wide, err
		}
		if len(candidates) == 1 && p.Named {
			p.File.Notef("%s was taken for the values", p.Label(candidates[0]))
		}
	}
	switch len(candidates) {
	case 0:
		return nil, p.Errorf(
			"no column is headed as a discharge or a precipitation; name one with --columns value=COLUMN")
	case 1:
		return []valueColumn{{index: candidates[0]}}, nil
	}
	return nil, p.Errorf("both %s and %s may hold the values; choose with --columns value=COLUMN",
		p.Label(candidates[0]), p.Label(candidates[1]))
}

// preferred narrows several columns of values to those of the variable asked
// for, which is discharge unless the user says otherwise.
func (p Plain) preferred(columns []int) []int {
	wantRain := p.hints.Variable == gauge.Precipitation
	narrowed := slices.DeleteFunc(slices.Clone(columns), func(i int) bool {
		return rainHeading.MatchString(p.Columns[i].Stem) != wantRain
	})
	if len(narrowed) != 1 || len(columns) == 1 {
		return columns
	}
	p.File.Notef("of several columns of values only %s was read; choose another with --columns value=COLUMN",
		p.Label(narrowed[0]))
	return narrowed
}

// siteColumns returns nil unless the table has a column for each site.
func (p Plain) siteColumns(candidates []int) ([]valueColumn, error) {
	if !p.Named || p.roles.has(intake.RoleSite) {
		return nil, nil
	}
	isSure := func(i int) bool { _, sure := p.siteIn(p.Columns[i]); return sure }
	isChosen := func(i int) bool { id, _ := p.siteIn(p.Columns[i]); return gauge.SiteID(id) == p.hints.Site }
	switch {
	case slices.ContainsFunc(candidates, isSure):
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(i int) bool {
			other := !isSure(i) && !strings.ContainsAny(p.Columns[i].Stem, "0123456789")
			if other {
				p.File.Notef("%s is not headed by a site id, unlike the others, and was left out", p.Label(i))
			}
			return other
		})
	case len(candidates) < 2, p.hints.Site != "" && !slices.ContainsFunc(candidates, isChosen):
		return nil, nil
	default:
		p.File.Notef("each column was read as a site; if they are not, choose one with --columns value=COLUMN")
	}
	names := make([]string, len(candidates))
	for i, column := range candidates {
		names[i], _ = p.siteIn(p.Columns[column])
	}
	ids, err := intake.SitesInHeadings(p.Table, names, p.hints)
	if err != nil {
		return nil, err
	}
	columns, seen := make([]valueColumn, len(ids)), map[gauge.SiteID]bool{}
	for i, id := range ids {
		if seen[id] {
			return nil, p.Errorf("site %s has two columns; choose one with --columns value=COLUMN and --site", id)
		}
		columns[i], seen[id] = valueColumn{candidates[i], id}, true
	}
	return columns, nil
}
