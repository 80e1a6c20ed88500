package tabular

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

func (p *Plain) hasDays() bool {
	return p.roles.has(intake.RoleDayOfYear) || p.roles.has(intake.RoleMonth) && p.roles.has(intake.RoleDay)
}

// claimDateParts finds the columns that complete a year to a date.
func (p *Plain) claimDateParts() {
	r := p.roles
	if p.axis.kind != textio.OfMonth {
		p.claim(intake.RoleMonth, func(c *profile) bool { return c.mostly(c.months) })
	}
	if !r.has(intake.RoleMonth) {
		p.claim(intake.RoleDayOfYear, func(c *profile) bool { return c.mostly(c.daysAndMonths) })
	}
	runsTo := func(least, most int) func(*profile) bool {
		return func(c *profile) bool { return c.runsTo(least, most) }
	}
	switch {
	case p.hasDays():
	case p.axis.kind == textio.OfMonth:
		p.claim(intake.RoleDay, runsTo(28, 31))
	case p.axis.kind == textio.OfYear && !r.has(intake.RoleSite):
		if p.claim(intake.RoleDayOfYear, runsTo(365, 366)) || !p.claim(intake.RoleDay, runsTo(28, 31)) {
			return
		}
		if p.claim(intake.RoleMonth, func(c *profile) bool { return c.within(1, 12) }); !p.hasDays() {
			r[intake.RoleDay] = textio.Absent
		}
	case p.axis.kind == textio.Numbered && len(p.axis.columns) <= 31 && len(p.axis.columns) >= 28:
		p.claim(intake.RoleMonth, func(c *profile) bool { return c.within(1, 12) && c.distinctTexts > 1 })
	case r.has(intake.RoleYear):
		p.claimByOrder()
	}
}

// runsTo reports whether the column counts from 1, again and again, up to a number between two bounds.
func (p *profile) runsTo(least, most int) bool {
	byOne, top := 0, 0
	for i := 1; i < len(p.wholes); i++ {
		if p.wholes[i] == p.wholes[i-1]+1 {
			byOne, top = byOne+1, max(top, p.wholes[i])
		}
	}
	return top >= least && top <= most && p.mostly(byOne)
}

// dateParts is one way to complete the years of a table, and how well the sample's rows then follow one another.
type dateParts struct {
	month, day, dayOfYear int
	// steps counts the rows that come a day or a month after the last, and leaps all other changes of date.
	steps, leaps int
	impossible   int
}

// claimByOrder tries every way to read columns of small numbers as months and days, and takes
// that which puts the rows a day or a month apart.
func (p *Plain) claimByOrder() {
	const mostTried = 6
	choices := func(role intake.Role, most int) []int {
		if p.roles.has(role) {
			return []int{p.roles[role]}
		}
		columns := p.unclaimed(func(c *profile) bool { return c.within(1, most) })
		return append(columns[:min(len(columns), mostTried)], textio.Absent)
	}
	var tried []dateParts
	for _, month := range choices(intake.RoleMonth, 12) {
		for _, day := range choices(intake.RoleDay, 31) {
			if month != textio.Absent && month != day {
				tried = append(tried, dateParts{month: month, day: day, dayOfYear: textio.Absent})
			}
		}
	}
	for _, dayOfYear := range choices(intake.RoleDayOfYear, 366) {
		if dayOfYear != textio.Absent && !p.roles.has(intake.RoleMonth) {
			tried = append(tried, dateParts{month: textio.Absent, day: textio.Absent, dayOfYear: dayOfYear})
		}
	}
	numeric := p.free(nil)
	tried = slices.DeleteFunc(tried, func(d dateParts) bool { // some column must be left for the values
		return !p.roles.has(intake.RoleValue) && !slices.ContainsFunc(numeric, func(column int) bool {
			return column != d.month && column != d.day && column != d.dayOfYear
		})
	})
	for i := range tried {
		p.try(&tried[i])
	}
	steady := slices.DeleteFunc(slices.Clone(tried), func(d dateParts) bool {
		return d.steps < 3 || d.steps < 3*d.leaps
	})
	slices.SortStableFunc(steady, func(a, b dateParts) int { return cmp.Compare(b.steps, a.steps) })
	if len(steady) == 0 {
		steady = slices.DeleteFunc(tried, func(d dateParts) bool { return !p.looksLikeDates(d) })
	}
	if len(steady) == 0 {
		return
	}
	best := steady[0]
	if len(steady) > 1 && steady[1].steps == best.steps && steady[1].month != best.month &&
		steady[1].dayOfYear == textio.Absent {
		p.doubt = p.Errorf("the months may be in %s or in %s; give %s or %s", p.Label(best.month),
			p.Label(steady[1].month), p.flagFor(best), p.flagFor(steady[1]))
	}
	p.roles[intake.RoleMonth], p.roles[intake.RoleDay] = best.month, best.day
	p.roles[intake.RoleDayOfYear] = best.dayOfYear
}

func (p *Plain) flagFor(d dateParts) string {
	if d.day == textio.Absent {
		return "--columns month=" + p.reference(d.month)
	}
	return fmt.Sprintf("--columns month=%s,day=%s", p.reference(d.month), p.reference(d.day))
}

func (p *Plain) try(d *dateParts) {
	part := func(column, row int) int {
		if column == textio.Absent {
			return 0
		}
		return p.sample.of(column).wholes[row]
	}
	previous := 0
	for row := range p.sample.rows {
		date := gauge.PartialDate{
			Year: part(p.roles[intake.RoleYear], row), Month: time.Month(part(d.month, row)), Day: part(d.day, row),
		}
		if date.Year >= 0 && date.Year < 100 {
			date.Year = 1950 + (date.Year+50)%100 // any century will do
		}
		if date.Validate() != nil || part(d.dayOfYear, row) == notWhole {
			d.impossible++
			continue
		}
		at := date.Year*12 + int(date.Month)
		if d.dayOfYear != textio.Absent {
			at = int(gauge.NewDay(date.Year, time.January, part(d.dayOfYear, row)))
		} else if day, known := date.Known(); known {
			at = int(day)
		}
		if apart := max(at-previous, previous-at); row > 0 && apart > 0 {
			d.steps, d.leaps = d.steps+oneIf(apart == 1), d.leaps+oneIf(apart > 1)
		}
		previous = at
	}
}

// looksLikeDates is the test for the dates of floods, which follow no step: a month and a day
// beside the year, which use their ranges and always make a date.
func (p *Plain) looksLikeDates(d dateParts) bool {
	const fewest = 8
	if d.day == textio.Absent || d.impossible > 0 || len(p.sample.rows) < fewest {
		return false
	}
	year := p.roles[intake.RoleYear]
	return max(year, d.month, d.day)-min(year, d.month, d.day) == 2 && p.sample.of(d.day).most > 12
}

// claimTime finds the times of day, or the hours of a table that has several rows a day.
func (p *Plain) claimTime() {
	if !p.roles.has(intake.RoleDate) && !p.hasDays() {
		return
	}
	_ = p.claim(intake.RoleTime, func(c *profile) bool { return c.mostly(c.times) }) ||
		p.claim(intake.RoleTime, func(c *profile) bool { return c.within(0, 24) && c.runsTo(23, 24) && c.repeats() })
}
