package tabular

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// axis is a run of columns whose headings are times: years, months, days or dates.
type axis struct {
	kind    textio.TimeKind
	columns []int
	times   []gauge.PartialDate
	// stem is the word that the headings share, such as flow in FLOW01.
	stem string
}

func (a axis) has(column int) bool {
	_, found := slices.BinarySearch(a.columns, column)
	return found
}

var (
	// timeStem matches the words that leave a number in a heading a time.
	timeStem  = regexp.MustCompile(`^(|x|y|wy|yr|year|d|day|dia|tag|jour|m|month|mes)$`)
	monthStem = regexp.MustCompile(`(?i)\b(m|month(s|ly)?|mes|mensu[ae]l\w*|mensal|monat\w*|mois)\b`)
)

// findAxis returns the longest run of times among the headings. Other columns, such as codes, may lie between.
func findAxis(table *textio.Table, r roles) (longest axis) {
	if !table.Named || r.has(intake.RoleValue) {
		return longest
	}
	type group struct {
		kind textio.TimeKind
		stem string
	}
	runs, follow, last := map[group]*axis{}, map[group]int{}, map[group]textio.Heading{}
	initials := monthInitials(table.Columns)
	for i, column := range table.Columns {
		heading := textio.ParseHeading(column.Name)
		if initials[i] != 0 {
			heading = textio.Heading{Kind: textio.OfMonth, Date: gauge.PartialDate{Month: initials[i]}}
		}
		if heading.Kind == textio.NoTime || r.uses(i) ||
			!timeStem.MatchString(heading.Stem) && !valueHeading.MatchString(heading.Stem) {
			continue
		}
		g := group{heading.Kind, heading.Stem}
		if runs[g] == nil {
			runs[g] = &axis{kind: heading.Kind, stem: heading.Stem}
		}
		run := runs[g]
		run.columns, run.times = append(run.columns, i), append(run.times, heading.Date)
		follow[g], last[g] = follow[g]+oneIf(heading.Follows(last[g])), heading
		n := len(run.columns)
		isRun := n >= 3 && follow[g]*2 >= n || n == 2 && follow[g] == 1 && heading.Kind == textio.OfMonth
		if heading.Kind == textio.Numbered {
			isRun = run.times[0].Day == 1 && follow[g] == n-1 && n >= 12
		}
		if isRun && n > len(longest.columns) {
			longest = *run
		}
	}
	return longest
}

// monthInitials returns the months of any twelve columns that are headed J, F, M and so on.
func monthInitials(columns []textio.Column) map[int]time.Month {
	const twoYears = "jfmamjjasondjfmamjjasond"
	initials := ""
	for i, column := range columns {
		if initials += column.Key; len(column.Key) != 1 {
			initials = ""
		}
		if first := strings.Index(twoYears, initials[max(len(initials)-12, 0):]); len(initials) >= 12 && first >= 0 {
			months := map[int]time.Month{}
			for j := range 12 {
				months[i-11+j] = time.Month((first+j)%12 + 1)
			}
			return months
		}
	}
	return nil
}

// settleAxis keeps the axis only if it gives the rows just what their dates lack. Otherwise
// its headings are those of sites or of descriptors.
func (p *Plain) settleAxis() {
	r, a, n := p.roles, &p.axis, len(p.axis.columns)
	hasYears, completes := r.has(intake.RoleYear) && !r.has(intake.RoleDate), false
	yearsAlone := hasYears && !r.has(intake.RoleMonth) && !r.has(intake.RoleDayOfYear)
	switch {
	case p.hints.Across == intake.AcrossSites:
	case a.kind == textio.OfDate:
		completes = true
	case a.kind == textio.OfYear:
		completes = !r.isDated() &&
			slices.ContainsFunc(a.columns, func(i int) bool { return !p.sample.of(i).within(0, 1) })
	case a.kind == textio.OfMonth:
		completes = yearsAlone || !r.isDated() && r.has(intake.RoleDay)
	case n == 12 && yearsAlone:
		completes, a.kind = true, textio.OfMonth
		for i := range a.times {
			a.times[i] = gauge.PartialDate{Month: time.Month(i + 1)}
		}
		if p.hints.Across == "" && !monthStem.MatchString(a.stem+" "+strings.Join(p.Titles, " ")) {
			p.doubt = p.Errorf(
				"the columns numbered 1 to 12 may be months or sites; give --across months or --across sites")
		}
	case n >= 28 && n <= 31:
		completes = hasYears && r.has(intake.RoleMonth) && !r.has(intake.RoleDay) || p.datesAreMonths()
	case n == 365 || n == 366:
		completes = yearsAlone
	}
	if a.kind == textio.OfMonth && !r.has(intake.RoleDay) && len(p.free(func(c textio.Column) bool {
		return isValueHeading(c) && saysHighest(c.Name)
	})) == 1 {
		completes, p.doubt = false, nil // the table has its own column of the year's highest
	}
	if !completes {
		*a = axis{}
	}
}

// datesAreMonths reports whether every date of the sample lacks a day or may be the first of its month.
func (p *Plain) datesAreMonths() bool {
	column := p.roles[intake.RoleDate]
	return column != textio.Absent && !slices.ContainsFunc(p.sample.rows, func(row []string) bool {
		dayFirst, _ := textio.ParseStamp(row[column], textio.DayFirst)
		monthFirst, _ := textio.ParseStamp(row[column], textio.MonthFirst)
		return dayFirst.Date.Day > 1 && monthFirst.Date.Day > 1
	})
}

// axisFields returns a field for each column of the axis.
func (p *Plain) axisFields() []field {
	r, a := p.roles, p.axis
	if !r.isDated() && !p.hasDays() && !r.has(intake.RoleMonth) && a.kind != textio.OfMonth {
		p.claimRowNames()
	}
	clock := p.newClock(r)
	if first := a.times[0].Month; a.kind == textio.OfMonth &&
		slices.ContainsFunc(a.times, func(t gauge.PartialDate) bool { return t.Month < first }) {
		clock.calendar = gauge.Calendar(first)
	}
	clock.captioned = a.kind == textio.OfMonth && !r.isDated()
	fields := make([]field, len(a.columns))
	for i, column := range a.columns {
		f := field{column: column, clock: clock, time: a.times[i], siteColumn: r[intake.RoleSite], codes: textio.Absent}
		if len(a.columns) > 31 && a.kind == textio.Numbered {
			f.time.Day, f.dayOfYear = 0, f.time.Day
		}
		if next := column + 1; next < len(p.Columns) && p.isCodes(next) {
			f.codes = next
		}
		f.heading = p.Columns[column]
		f.heading.Name, f.heading.Key, f.heading.Stem = a.stem, a.stem, a.stem
		// The corner of such a table often holds the unit.
		if corner := p.Columns[0]; f.heading.StatedUnit() == "" && intake.Measures(corner.Unit, gauge.Discharge) {
			f.heading.Unit = corner.Unit
		}
		fields[i] = f
	}
	return fields
}

// claimRowNames finds the column that says what each row is of: a site or, in a table
// that lies on its side, a quantity.
func (p *Plain) claimRowNames() {
	r := p.roles
	if !r.has(intake.RoleSite) && r.has(intake.RoleName) {
		r[intake.RoleSite] = r[intake.RoleName]
	}
	if r.has(intake.RoleSite) || !p.claim(intake.RoleSite, func(c *profile) bool { return c.filled > 0 }) {
		return
	}
	if p.namesQuantities(r[intake.RoleSite]) {
		r.move(intake.RoleSite, roleVariable)
	}
}

// namesQuantities reports whether a column's cells are such as flow and stage.
func (p *Plain) namesQuantities(column int) bool {
	return slices.ContainsFunc(p.sample.rows, func(row []string) bool {
		name := textio.NewColumn(row[column])
		return len(name.Stem) > 1 && isValueHeading(name) || name.Stem == "q"
	})
}
