package tabular

import (
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// baseKey is a heading without the number that tells it from its repeats: Year for Year.1.
func baseKey(column textio.Column) string {
	name := strings.TrimRight(column.Name, "0123456789)")
	if name == column.Name || column.Unit != "" && strings.HasSuffix(column.Name, ")") {
		return strings.TrimRight(column.Stem, "0123456789")
	}
	return textio.NewColumn(strings.TrimRight(name, " ._(")).Stem
}

// findBlocks returns the columns of dates or years of blocks that stand side by side, or nil for a single block.
func (p *Plain) findBlocks() (times []int) {
	r := p.roles
	if p.axis.kind != textio.NoTime || r.has(intake.RoleValue) || !r.isDated() {
		return nil
	}
	role := intake.RoleYear
	if r.has(intake.RoleDate) {
		role = intake.RoleDate
	}
	first := r[role]
	base := baseKey(p.Columns[first])
	for i, column := range p.Columns {
		if i == first || baseKey(column) == base && (p.Named && base != "" || p.looksAlike(i, first)) {
			times = append(times, i)
		}
	}
	if len(times) < 2 || times[1] == times[0]+1 {
		return nil
	}
	r[role] = times[0]
	return times
}

func (p *Plain) looksAlike(column, times int) bool {
	c, t := p.sample.of(column), p.sample.of(times)
	return t.mostly(t.dates) && c.mostly(c.dates) ||
		t.isYears() && c.within(1700, 2100) && (c.distinctTexts > 1 || c.filled == 1)
}

// blockFields repeats the first block's field for each of the others.
func (p *Plain) blockFields(times []int) ([]field, error) {
	width, reach := times[1]-times[0], times[len(times)-1]-times[0]
	candidates := slices.DeleteFunc(p.free(nil), func(i int) bool {
		return i >= times[1] || i <= times[0]-width || i+reach >= len(p.Columns) || p.sample.of(i).isCounter()
	})
	if len(candidates) > 0 {
		end := candidates[0] + width
		candidates = slices.DeleteFunc(candidates, func(i int) bool { return i >= end })
	}
	first, err := p.chooseValues(candidates)
	if err != nil {
		return nil, err
	}
	var fields []field
	for _, at := range times {
		shift, own := at-times[0], maps.Clone(p.roles)
		for role, column := range own {
			if column != textio.Absent && column+shift < len(p.Columns) &&
				baseKey(p.Columns[column+shift]) == baseKey(p.Columns[column]) && (p.Named || role != intake.RoleSite) {
				own[role] += shift
			}
		}
		f := p.longField(first+shift, own)
		if baseKey(f.heading) == baseKey(p.Columns[first]) && f.heading.StatedUnit() == "" {
			f.heading = p.Columns[first]
		}
		if shift == 0 || !isOtherQuantity(f.heading) {
			fields = append(fields, f)
		}
	}
	return fields, p.nameBlocks(fields, width)
}

// nameBlocks gives each block its own site, if the headings or the line above them name one for each.
func (p *Plain) nameBlocks(fields []field, width int) error {
	if len(fields) < 2 || p.roles.has(intake.RoleSite) {
		return nil
	}
	var above, headed []string
	var title []string
	if len(p.Titles) > 0 {
		title = p.Split(p.Titles[len(p.Titles)-1])
	}
	for _, f := range fields {
		start := min(f.column, max(f.clock.date, f.clock.year))
		over := slices.Clone(title[min(start, len(title)):min(start+width, len(title))])
		over = slices.DeleteFunc(over, textio.IsMissing)
		if len(over) == 1 && !slices.ContainsFunc(textio.Words(over[0]), textio.IsYear) {
			above = append(above, over[0])
		}
		if name, sure := p.siteIn(f.heading); sure || !isValueHeading(textio.NewColumn(baseKey(f.heading))) {
			headed = append(headed, name)
		} else if baseKey(f.heading) != baseKey(fields[0].heading) {
			return p.twoValueColumns(fields[0].column, f.column)
		}
	}
	for _, names := range [][]string{headed, above} {
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(fields) {
			return p.giveSites(fields, names)
		}
	}
	return nil
}
