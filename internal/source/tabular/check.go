package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// reading is one way to read a table of records, which has passed its checks.
type reading struct {
	layout
	step     step
	calendar gauge.Calendar
	marks    map[float64]int
	// lastDated is the last line that has a date.
	lastDated int
	// site is that of a table that has no column and no heading for it.
	site gauge.SiteID
}

// check finds a reading of the table. What only the user can settle is asked for all at once.
func (p *Plain) check() (r reading, err error) {
	if r.layout, err = p.findLayout(); err != nil {
		return r, err
	}
	if err := p.checkHeading(r.fields[0]); err != nil {
		return r, err
	}
	questions := []error{p.doubt}
	s, err := p.survey(r.layout, textio.Absent)
	for range 3 { // the decimal mark, the order of dates and the century
		if err != nil && p.File.Style.Assume(err) {
			questions = append(questions, err)
			s, err = p.survey(r.layout, textio.Absent)
		}
	}
	if err != nil {
		return r, together(append(questions, err))
	}
	if errors.Join(questions...) == nil { // what rests on a guess is not worth asking
		foundSites, err := p.checkRepeats(r.layout, s)
		if foundSites {
			return p.check()
		}
		if err == nil {
			sp := s.spacing()
			r.step, err = p.step(s, &sp, r.fields[0].heading)
			r.calendar = p.calendar(r, s, &sp)
		}
		questions = append(questions, err)
	}
	r.marks, r.lastDated = s.marks.marks(), s.lastDated
	return r, p.ask(&r, questions)
}

// ask adds the site and the unit, if they are missing, to the open questions.
func (p *Plain) ask(r *reading, questions []error) error {
	f := r.fields[0]
	if f.site == "" && f.siteColumn == textio.Absent {
		var err error
		r.site, err = p.hints.SiteOf(p.File, p.Titles...)
		questions = append(questions, textio.AtLine(p.Line(), err))
	}
	if !p.roles.has(intake.RoleUnit) && !p.roles.has(roleVariable) && len(p.sample.rows) > 0 {
		if _, err := p.quantity(f.heading, statements{}, daily); err != nil {
			questions = append(questions, p.faultIn(f, err))
		}
	}
	err := together(questions)
	// In a folder, a list of numbers that says nothing of itself is no more a record than a README is.
	if errors.Is(err, intake.ErrNoSite) && !p.roles.isDated() && p.axis.kind == textio.NoTime {
		return fmt.Errorf("%w, unless its numbers are annual peaks: %w", intake.ErrNotRecord, err)
	}
	return err
}

func (p *Plain) faultIn(f field, err error) error {
	if p.axis.kind != textio.NoTime || errors.Is(err, errNoUnit) {
		return textio.AtLine(p.Line(), err)
	}
	return p.Fault(f.column, err)
}

// together makes one error of several, at the line of the first.
func together(errs []error) (all error) {
	for _, err := range errs {
		placed, hasLine := errors.AsType[*gauge.LineError](err)
		first, started := errors.AsType[*gauge.LineError](all)
		switch {
		case err == nil:
		case !started || !hasLine:
			all = cmp.Or(all, err)
		default:
			all = &gauge.LineError{Line: first.Line, Err: fmt.Errorf("%w. Also, %w", first.Err, placed.Err)}
		}
	}
	return all
}

// spoiltNumber matches a first line that is more likely a bad value than a heading.
var spoiltNumber = regexp.MustCompile(`(?i)^(\S* ?[\d.,]+|[\d.,]+ ?\S*|#.*|[+-]?inf(inity)?)$`)

func (p *Plain) checkHeading(f field) error {
	if len(p.Columns) == 1 && !p.roles.has(intake.RoleValue) && !isValueHeading(f.heading) &&
		spoiltNumber.MatchString(f.heading.Name) {
		return p.Errorf("%s is neither a number nor a usual heading; if it is a heading, give --columns value=1",
			textio.Quote(f.heading.Name))
	}
	return nil
}

// calendar returns the kind of year that a table of annual peaks states: by its convention, or
// by a column of years that are those of its dates, even late in the year.
func (p *Plain) calendar(r reading, s *survey, sp *spacing) gauge.Calendar {
	clock := r.fields[0].clock
	switch {
	case r.step != annual:
		return 0
	case p.Convention.Calendar != 0:
		return p.Convention.Calendar
	case clock.date != textio.Absent && clock.year != textio.Absent && clock.calendar == 0 &&
		s.otherYears == 0 && sp.sameYear == 0 && s.autumns > 0:
		return gauge.January
	}
	return 0
}

// unread returns the columns that a layout makes no use of.
func (p *Plain) unread(l layout) (columns []int) {
	used := make([]bool, len(p.Columns))
	use := func(columns ...int) {
		for _, column := range columns {
			if column != textio.Absent {
				used[column] = true
			}
		}
	}
	for _, f := range l.fields {
		use(append(f.clock.columns(), f.column, f.codes, f.siteColumn)...)
	}
	for _, role := range []intake.Role{
		intake.RoleUnit, intake.RoleName, intake.RoleLatitude, intake.RoleLongitude, intake.RoleYear,
		roleVariable, roleBasis, roleApproved, roleHistoric,
	} {
		use(p.roles[role])
	}
	if p.Convention.Other != nil {
		use(p.Convention.OtherIn)
	}
	if p.axis.kind == textio.OfYear {
		use(p.roles[intake.RoleArea])
	}
	for i := range used {
		if !used[i] && (p.Columns[i].Name != "" || p.sample.of(i).filled > 0) {
			columns = append(columns, i)
		}
	}
	return columns
}

// origin says which columns were read, and which were not.
func (p *Plain) origin(r reading) string {
	const mostNamed = 6
	name := func(column int) string {
		return fmt.Sprintf("%.40s", cmp.Or(intake.CleanName(p.Columns[column].Name), strconv.Itoa(column+1)))
	}
	first, last := name(r.fields[0].column), name(r.fields[len(r.fields)-1].column)
	text := "from column " + first
	if len(r.fields) > 1 {
		text = fmt.Sprintf("from columns %s to %s, %s", first, last, r.name)
	}
	if r.calendar == gauge.January {
		text = "by calendar years, " + text
	}
	unread := p.unread(r.layout)
	var names []string
	for _, column := range unread[:min(len(unread), mostNamed)] {
		names = append(names, strings.Repeat("column ", oneIf(p.Columns[column].Name == ""))+name(column))
	}
	if len(unread) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more", len(unread)-mostNamed))
	}
	if len(names) > 0 {
		text += "; not read: " + strings.Join(slices.Compact(names), ", ")
	}
	return text
}
