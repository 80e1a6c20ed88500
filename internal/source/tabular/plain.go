package tabular

import (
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
	Convention Convention

	roles  roles
	hints  intake.Hints
	sample *sample
	axis   axis
	// doubt names two readings of the table's dates that both hold.
	doubt error
}

// Convention is what an agency's tables leave unsaid.
type Convention struct {
	// Unit, Basis and Calendar hold where neither the table nor the user states another.
	Unit     gauge.Unit
	Basis    gauge.Basis
	Calendar gauge.Calendar
	// Other returns why a row holds no discharge, or "" if it does. It reads the column OtherIn.
	Other   func(row *textio.Table) (reason string, err error)
	OtherIn int
	// CodesHeading is the key that heads the codes of the column before it, and Qualifiers reads them.
	CodesHeading string
	Qualifiers   func(code string) string
}

// NewPlain gives roles to the columns of a table.
func NewPlain(table *textio.Table, hints intake.Hints) (*Plain, error) {
	found, err := rolesFromHeadings(table, hints)
	if err != nil {
		return nil, err
	}
	p := &Plain{Table: table, roles: found, hints: hints, sample: takeSample(table), axis: findAxis(table, found)}
	p.correctRoles()
	p.rolesFromContents()
	p.settleAxis()
	return p, nil
}

// Kind tells records from the attributes of sites, which give each site one row and no date.
func (p *Plain) Kind() Kind {
	r := p.roles
	dated, hasSites := r.isDated() || p.axis.kind != textio.NoTime, r.has(intake.RoleSite)
	values := r.has(intake.RoleValue) || p.axis.kind != textio.NoTime || len(p.free(isValueHeading)) > 0
	if !dated && len(p.Columns) > 1 && !slices.ContainsFunc(p.free(isValueHeading), func(i int) bool {
		return p.sample.of(i).numbers > 0
	}) {
		values = r.has(intake.RoleValue)
	}
	repeats := p.sample.of(r[intake.RoleSite]).repeats()
	switch {
	case len(p.Columns) == 1 && !hasSites && !dated && (values || p.isList()):
		return Records
	case hasSites && r.describes() && !dated && (!values || !repeats) && len(p.Titles) == 0 && !p.IsSpaced():
		return Sites
	case len(p.Columns) < 2 || !p.isRegular():
		return Unknown
	case dated && (values || !r.describes() || !hasSites || repeats):
		return Records
	case !dated && hasSites == repeats && (values || len(p.measured(p.free(nil))) == 1 && (repeats || p.isList())),
		r.has(intake.RoleValue):
		return Records
	case hasSites && (r.describes() || len(p.free(nil)) > 0):
		return Sites
	}
	return Unknown
}

// isList reports whether the table is one column of numbers, perhaps with the rows numbered.
func (p *Plain) isList() bool {
	others := 0
	for i := range p.Columns {
		others += oneIf(len(p.Columns) == 1 || !p.sample.of(i).isCounter())
	}
	return others == 1 && len(p.free(nil)) > 0 && len(p.sample.rows) > 0
}

// isRegular tells a table from prose or a printed report in which some line
// happens to hold a known heading.
func (p *Plain) isRegular() bool {
	head, site, fitting := p.Head(), p.roles[intake.RoleSite], 0
	head = head[:min(len(head), max(len(p.sample.rows)+2, 2*len(head)/3))] // without most of a footer
	for _, row := range head {
		fits := slices.ContainsFunc(row, textio.IsNumber)
		if p.IsSpaced() {
			fits = fits && len(row) == len(p.Columns)
		} else {
			hasID := site != textio.Absent && site < len(row) && strings.ContainsAny(row[site], "0123456789")
			fits = fits || hasID || slices.ContainsFunc(row, textio.IsDate)
		}
		fitting += oneIf(fits)
	}
	if p.IsSpaced() {
		return len(head) > 0 && fitting*4 >= len(head)*3
	}
	return fitting > 0 && fitting*4 >= len(head) || len(head) == 0 && p.Named
}

// IsRecord reports whether the table is surely of values in time, whatever else it says of their sites.
func (p *Plain) IsRecord() bool {
	return p.Kind() == Records && (p.axis.kind != textio.NoTime || p.roles.isDated() && len(p.free(isValueHeading)) > 0)
}
