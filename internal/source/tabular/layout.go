package tabular

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// field is a column of values, and where their dates, sites and codes are. Every layout is a
// list of fields: one for a long table, and one for each site, block, year, month or day otherwise.
type field struct {
	column, codes int
	heading       textio.Column
	// clock reads the parts of the date that the row gives; time and dayOfYear are those that the heading gives.
	clock     *clock
	time      gauge.PartialDate
	dayOfYear int
	// site is that of the heading. Without one it is in siteColumn, or else that of the whole file.
	site       gauge.SiteID
	siteColumn int
}

// layout is how a table holds its records.
type layout struct {
	fields []field
	// name is empty for a long table.
	name string
}

const blocksLayout = "in blocks side by side"

func (p *Plain) findLayout() (l layout, err error) {
	if p.axis.kind != textio.NoTime {
		names := map[textio.TimeKind]string{textio.OfYear: "year", textio.OfMonth: "month"}
		return layout{p.axisFields(), "a column for each " + cmp.Or(names[p.axis.kind], "day")}, nil
	}
	if times := p.findBlocks(); times != nil {
		l.fields, err = p.blockFields(times)
		if len(l.fields) > 1 {
			l.name = blocksLayout
		}
		return l, err
	}
	column := p.roles[intake.RoleValue]
	if column == textio.Absent {
		candidates := p.free(nil)
		if l.fields, err = p.siteFields(candidates); l.fields != nil || err != nil {
			return layout{l.fields, "a column for each site"}, err
		}
		if column, err = p.chooseValues(candidates); err != nil {
			return l, err
		}
	}
	return layout{fields: []field{p.longField(column, p.roles)}}, nil
}

func (p *Plain) longField(column int, r roles) field {
	f := field{
		column: column, heading: p.Columns[column], clock: p.newClock(r),
		codes: r[intake.RoleCodes], siteColumn: r[intake.RoleSite],
	}
	if next := column + 1; f.codes == textio.Absent && next < len(p.Columns) && p.isCodes(next) {
		f.codes = next
	}
	return f
}

func (p *Plain) isCodes(column int) bool {
	key := strings.TrimRight(p.Columns[column].Key, "0123456789")
	return codesHeading.MatchString(key) || slices.Contains(headings[intake.RoleCodes], key) ||
		key != "" && key == p.Convention.CodesHeading
}

// free returns the columns without a role that hold numbers in the sample,
// or hold nothing there, and whose headings pass a test.
func (p *Plain) free(passes func(textio.Column) bool) (columns []int) {
	for i, column := range p.Columns {
		if p.roles.uses(i) || p.axis.has(i) || p.Named && column.Name == "" || passes != nil && !passes(column) {
			continue
		}
		if c := p.sample.of(i); c.numbers > 0 || c.filled == 0 && !p.isCodes(i) || isValueHeading(column) {
			columns = append(columns, i)
		}
	}
	return columns
}

// narrow returns the columns that pass a test, or all of them if none does.
func narrow(columns []int, passes func(int) bool) []int {
	if passing := slices.DeleteFunc(slices.Clone(columns), func(i int) bool { return !passes(i) }); len(passing) > 0 {
		return passing
	}
	return columns
}

// measured drops the columns of other quantities, and those that only count the rows.
func (p *Plain) measured(columns []int) []int {
	columns = slices.DeleteFunc(slices.Clone(columns), func(i int) bool { return isOtherQuantity(p.Columns[i]) })
	return narrow(columns, func(i int) bool {
		_, isSite := p.siteIn(p.Columns[i])
		return isSite || !p.sample.of(i).isCounter()
	})
}

// chooseValues finds the one column of values among those that hold numbers.
func (p *Plain) chooseValues(numeric []int) (int, error) {
	candidates := slices.DeleteFunc(slices.Clone(numeric), func(i int) bool { return !isValueHeading(p.Columns[i]) })
	candidates = narrow(candidates, func(i int) bool { return !highestAlone.MatchString(p.Columns[i].Stem) })
	if len(candidates) == 0 {
		candidates = narrow(p.measured(numeric), func(i int) bool { return p.sample.of(i).distinctTexts > 1 })
		if len(candidates) == 1 && p.Named && len(p.Columns) > 1 {
			p.File.Notef("%s was taken for the values", p.Label(candidates[0]))
		}
	}
	wantRain := p.hints.Variable == gauge.Precipitation
	preferred := narrow(candidates, func(i int) bool { return rainHeading.MatchString(p.Columns[i].Stem) == wantRain })
	if !p.rowsMayBeDays() { // of a month's mean and its highest, only one is a flood
		preferred = narrow(preferred, func(i int) bool { return !isMean(p.Columns[i]) })
	}
	switch {
	case len(preferred) == 0:
		return 0, p.Errorf(
			"no column is headed as a discharge or a precipitation; name one with --columns value=COLUMN")
	case len(preferred) > 1:
		return 0, p.twoValueColumns(preferred[0], preferred[1])
	case len(candidates) > 1:
		p.File.Notef("of several columns of values only %s was read; choose another with --columns value=COLUMN",
			p.Label(preferred[0]))
	}
	return preferred[0], nil
}

func (p *Plain) rowsMayBeDays() bool {
	return p.hasDays() || p.roles.has(intake.RoleDate) && !p.datesAreMonths()
}

var meanWords = regexp.MustCompile(`mean|average|avg|medi[ao]|moyen`)

func isMean(heading textio.Column) bool {
	return meanWords.MatchString(heading.Stem) && !saysHighest(heading.Name)
}

func (p *Plain) twoValueColumns(a, b int) error {
	return p.Errorf("both %s and %s may hold the values; give --columns value=%s or --columns value=%s",
		p.Label(a), p.Label(b), p.reference(a), p.reference(b))
}

var shellSafe = regexp.MustCompile(`^[\pL\d_./-]+$`)

// reference returns what a user can type to name a column.
func (p *Plain) reference(column int) string {
	if name := p.Columns[column].Name; shellSafe.MatchString(name) && columnNamed(p.Table, name) == column {
		return name
	}
	return strconv.Itoa(column + 1)
}

// siteHeading finds the id in a heading like 04208000, X04208000 or Q_02GA010 (m3/s).
var siteHeading = regexp.MustCompile(`^(?i:(?:x|q|flow|discharge|peak|rain|precip)[ ` +
	`_-]?)?((?i:usgs[ _-]?)?\d{3,15}(?:\.0)?|\d\d[A-Z]{2}\d{3})(?:[ _]\D.*)?$`)

func (p *Plain) siteIn(column textio.Column) (id string, sure bool) {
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

// siteFields returns nil unless the table has a column for each site.
func (p *Plain) siteFields(numeric []int) ([]field, error) {
	if !p.Named || p.roles.has(intake.RoleSite) || !p.roles.isDated() ||
		slices.ContainsFunc(numeric, func(i int) bool { return isValueHeading(p.Columns[i]) }) {
		return nil, nil
	}
	candidates := p.measured(numeric)
	isSure := func(i int) bool { _, sure := p.siteIn(p.Columns[i]); return sure }
	isChosen := func(i int) bool { id, _ := p.siteIn(p.Columns[i]); return gauge.SiteID(id) == p.hints.Site }
	// A program that numbers its rows, as HEC-DSS does, heads even a single column with its site.
	numbered := slices.ContainsFunc(numeric, func(i int) bool { return p.Columns[i].Key == "ordinate" })
	switch {
	case slices.ContainsFunc(candidates, isSure):
		candidates = slices.DeleteFunc(candidates, func(i int) bool {
			other := !isSure(i) && !strings.ContainsAny(p.Columns[i].Stem, "0123456789")
			if other {
				p.File.Notef("%s is not headed by a site id, unlike the others, and was left out", p.Label(i))
			}
			return other
		})
	case len(candidates) < 2-oneIf(numbered), p.hints.Site != "" && !slices.ContainsFunc(candidates, isChosen):
		return nil, nil
	case len(candidates) > 1:
		p.File.Notef("each column was read as a site; if they are not, choose one with --columns value=COLUMN")
	}
	fields, names, clock := make([]field, len(candidates)), make([]string, len(candidates)), p.newClock(p.roles)
	for i, column := range candidates {
		fields[i] = field{
			column: column, heading: p.Columns[column], clock: clock, codes: textio.Absent, siteColumn: textio.Absent,
		}
		names[i], _ = p.siteIn(p.Columns[column])
	}
	return fields, p.giveSites(fields, names)
}

func (p *Plain) giveSites(fields []field, names []string) error {
	ids, err := intake.SitesInHeadings(p.Table, names, p.hints)
	seen := map[gauge.SiteID]bool{}
	for i, id := range ids {
		if seen[id] {
			return p.Errorf("site %s has two columns; choose one with --columns value=COLUMN and --site", id)
		}
		fields[i].site, seen[id] = id, true
	}
	return err
}
