package tabular

import (
	"maps"
	"slices"
	"strconv"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// roles holds the column of each role, or textio.Absent.
type roles map[intake.Role]int

func (r roles) has(role intake.Role) bool { return r[role] != textio.Absent }

func (r roles) uses(column int) bool {
	for _, used := range r {
		if used == column {
			return true
		}
	}
	return false
}

func (r roles) isDated() bool { return r.has(intake.RoleDate) || r.has(intake.RoleYear) }

func (r roles) describes() bool {
	return r.has(intake.RoleName) || r.has(intake.RoleLatitude) || r.has(intake.RoleArea)
}

// move gives one role's column to another, if that has none.
func (r roles) move(from, to intake.Role) {
	if !r.has(to) {
		r[to] = r[from]
	}
	r[from] = textio.Absent
}

// columnNamed finds the column that the user means by a heading or a number.
func columnNamed(table *textio.Table, name string) int {
	column := slices.IndexFunc(table.Columns, func(c textio.Column) bool { return c.Name == name })
	if column == textio.Absent {
		column = table.Find(name)
	}
	if number, err := strconv.Atoi(name); column == textio.Absent && err == nil && number >= 1 &&
		number <= len(table.Columns) {
		return number - 1
	}
	return column
}

// rolesFromHeadings gives each role the column that the user named, or else the one
// with a usual heading.
func rolesFromHeadings(table *textio.Table, hints intake.Hints) (roles, error) {
	found := roles{intake.RoleValue: textio.Absent}
	for _, role := range slices.Sorted(maps.Keys(hints.Columns)) {
		if found[role] = columnNamed(table, hints.Columns[role]); !found.has(role) {
			return nil, table.Errorf("--columns names %s for the %s, but the table has no such column",
				textio.Quote(hints.Columns[role]), role)
		}
	}
	named := maps.Clone(found)
	for role, names := range headings {
		if _, given := named[role]; !given {
			if found[role] = table.Find(names...); named.uses(found[role]) {
				found[role] = textio.Absent
			}
		}
	}
	if !found.has(intake.RoleCodes) {
		found[intake.RoleCodes] = slices.IndexFunc(table.Columns, func(c textio.Column) bool {
			return codesHeading.MatchString(c.Key)
		})
	}
	return found, nil
}

// correctRoles takes back or changes the roles that a column's contents belie.
func (p *Plain) correctRoles() {
	r, of := p.roles, func(role intake.Role) *profile { return p.sample.of(p.roles[role]) }
	for _, role := range []intake.Role{intake.RoleTime, intake.RoleDay, intake.RoleMonth, intake.RoleYear} {
		if c := of(role); !r.has(intake.RoleDate) && c.mostly(c.dates) && !c.mostly(c.waterYears) {
			r.move(role, intake.RoleDate)
		}
	}
	if c := of(intake.RoleDate); c.mostly(c.daysAndMonths) && (r.has(intake.RoleYear) || p.axis.kind == textio.OfYear) {
		r.move(intake.RoleDate, intake.RoleDayOfYear)
	}
	if c := of(intake.RoleDay); c.mostly(c.daysAndMonths) ||
		!r.has(intake.RoleMonth) && c.within(1, 366) && c.most > 31 {
		r.move(intake.RoleDay, intake.RoleDayOfYear)
	}
	for role, most := range map[intake.Role]int{intake.RoleMonth: 12, intake.RoleDay: 31, intake.RoleDayOfYear: 366} {
		c := of(role)
		if fits := c.wholeNumbers+c.daysAndMonths > 0 && c.least <= most; c.filled > 0 && !fits && !p.isStated(role) {
			r[role] = textio.Absent
		}
	}
	// In a table that lies on its side, Year heads the names of the rows.
	if p.axis.kind == textio.OfYear && of(intake.RoleYear).isText() || p.axis.kind == textio.OfDate {
		r[intake.RoleYear], r[intake.RoleDate] = textio.Absent, textio.Absent
	}
	if site := r[intake.RoleSite]; site != textio.Absent && p.Columns[site].Key == "id" && !r.describes() &&
		!p.isStated(intake.RoleSite) && p.axis.kind == textio.NoTime && of(intake.RoleSite).isCounter() &&
		(r.isDated() || len(p.free(isValueHeading)) > 0) {
		r[intake.RoleSite] = textio.Absent
	}
}

func (p *Plain) isStated(role intake.Role) bool { return p.hints.Columns[role] != "" }

// unclaimed returns the columns that have no role, lie outside any axis, and pass a test of their contents.
func (p *Plain) unclaimed(passes func(*profile) bool) (columns []int) {
	const mostSearched = 32 // dates and ids come early in a row
	for i := 0; i < len(p.Columns) && i < mostSearched+len(p.axis.columns); i++ {
		if !p.roles.uses(i) && !p.axis.has(i) && !isValueHeading(p.Columns[i]) && passes(p.sample.of(i)) {
			columns = append(columns, i)
		}
	}
	return columns
}

// claim gives a role that has no column the first that passes a test, and reports whether it did.
func (p *Plain) claim(role intake.Role, passes func(*profile) bool) bool {
	if p.roles.has(role) {
		return false
	}
	for _, column := range p.unclaimed(passes) {
		if !isOtherQuantity(p.Columns[column]) {
			p.roles[role] = column
			return true
		}
	}
	return false
}

// rolesFromContents finds the dates, and the sites of a table without a header, by how their cells look.
func (p *Plain) rolesFromContents() {
	r := p.roles
	// Where each row is of another site, a date or a year only describes that site.
	listsSites := r.has(intake.RoleSite) && !p.sample.of(r[intake.RoleSite]).repeats()
	if len(p.Columns) < 2 || len(p.sample.rows) == 0 {
		return
	}
	if !r.isDated() && (!listsSites || len(p.Columns) <= 3) && p.axis.kind != textio.OfDate {
		_ = p.claim(intake.RoleDate, func(c *profile) bool {
			return c.mostly(c.dates) && (!c.mostly(c.waterYears) || c.filled < 3) || c.isCompactDates()
		}) || !listsSites && p.axis.kind != textio.OfYear && p.claimYear()
	}
	if r.has(intake.RoleYear) && !r.has(intake.RoleDate) {
		p.claim(intake.RoleDate, func(c *profile) bool { return c.mostly(c.dates) && p.agreesWithYears(c) })
	}
	if !r.has(intake.RoleDate) && (r.has(intake.RoleYear) || p.axis.kind != textio.NoTime) {
		p.claimDateParts()
	}
	if r.isDated() {
		p.claimTime()
	}
	if !p.Named && r.isDated() && len(p.free(nil)) > oneIf(p.sample.of(0).numbers > 0) && !r.uses(0) &&
		!r.has(intake.RoleSite) && !p.sample.of(0).isCounter() {
		r[intake.RoleSite] = 0
	}
}

func (p *Plain) claimYear() bool {
	varies := func(c *profile) bool { return c.isYears() && c.distinctTexts > 1 }
	if p.claim(intake.RoleYear, varies) {
		return true
	}
	// Two digits, or one number throughout, are years only if they complete a date or never repeat.
	for _, passes := range []func(*profile) bool{(*profile).isYears, (*profile).isShortYears} {
		before := maps.Clone(p.roles)
		if p.claim(intake.RoleYear, passes) {
			years := p.sample.of(p.roles[intake.RoleYear])
			p.claimDateParts()
			if p.hasDays() || years.distinctTexts == years.filled && (years.wholes[0] != 0 || !p.Named) {
				return true
			}
			maps.Copy(p.roles, before)
		}
	}
	if last := len(p.Columns) - 2; !p.Named && last < 2 && !p.roles.uses(last) &&
		textio.IsYear(p.sample.rows[0][last]) && len(p.sample.rows) < 3 {
		p.roles[intake.RoleYear] = last
	}
	return p.roles.has(intake.RoleYear)
}

// agreesWithYears tells the dates of peaks from, say, those on which the rows were last edited.
func (p *Plain) agreesWithYears(dates *profile) bool {
	column, years, agree := slices.Index(p.sample.profiles, dates), p.sample.of(p.roles[intake.RoleYear]), 0
	for i, row := range p.sample.rows {
		stamp, err := textio.ParseStamp(row[column], textio.DayFirst)
		if err != nil {
			stamp, err = textio.ParseStamp(row[column], textio.MonthFirst)
		}
		agree += oneIf(err == nil && stamp.Date.Day > 0 &&
			max(stamp.Date.Year-years.wholes[i], years.wholes[i]-stamp.Date.Year) <= 1)
	}
	return agree == dates.filled && agree >= 3 && len(p.unclaimed(func(c *profile) bool { return c.dates > 0 })) == 1
}
