package tabular

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// step is what the rows of a table are.
type step string

const (
	annual   step = "annual peaks"
	monthly  step = "monthly peaks"
	listed   step = "flood peaks"
	daily    step = "daily values"
	readings step = "instantaneous values"
)

func (s step) isPeaks() bool { return s != daily && s != readings }

// step settles what the rows are, from their dates and from what the table says of its values.
func (p *Plain) step(s *survey, sp *spacing, heading textio.Column) (step, error) {
	gap, nextDay, asked := sp.meanGap(), sp.lengths[1], p.hints.Rows
	usual, regular := sp.usualGap()
	regular = regular && sp.gaps > 0 && (gap < 180 || sp.gaps >= 4 && usual < 300)
	peaks := annual
	if sp.isMonthly() || p.axis.kind == textio.OfMonth {
		peaks = monthly
	} else if sp.gaps >= 4 && gap < 270 {
		peaks = listed
	}
	saysDaily := strings.Contains(heading.Key, "daily")
	saysAnnual := annualHeading.MatchString(heading.Stem) && (!saysDaily || strings.Contains(heading.Key, "annual"))
	highest := saysHighest(heading.Name) ||
		!isMean(heading) && saysHighest(append([]string{filepath.Base(p.File.Name)}, p.Titles...)...)
	switch {
	case asked == intake.RowsArePeaks:
		return peaks, nil
	case s.dated == 0 && !p.roles.isDated() && p.axis.kind == textio.NoTime:
		return annual, p.checkUndated(s)
	case s.dated > 0 && s.noMonth == s.dated:
		return annual, nil
	case s.sameDay*10 > s.dated && !saysAnnual:
		return readings, nil
	case asked == intake.RowsAreDays:
		return daily, nil
	case gap >= 180 && nextDay*2 < sp.gaps && !regular, peaks == monthly && highest, saysAnnual && nextDay*2 <= sp.gaps:
		return peaks, nil
	case s.noDay < nextDay && s.noDay > 0, s.noDay == 0 && (gap <= 3 || nextDay*10 >= sp.gaps):
		return daily, nil
	case saysHighest(heading.Name) && !saysDaily, p.hints.Floods:
		return peaks, nil
	case s.noDay == 0 && (saysDaily || p.hints.Basis != "" && (regular || p.hints.Basis != gauge.Instantaneous)):
		return daily, nil
	case peaks == monthly:
		return "", p.Errorf("the table has a value a month, and does not say that it is the month's highest; " +
			"if it is, give --rows peaks. A month's mean is no flood")
	case regular:
		return "", p.Errorf("the rows are %d days apart, so floods pass between them; if each is the highest "+
			"of its period give --rows peaks, or to keep them as days with gaps give --rows days", usual)
	case gap >= 30 && (highest || sp.widest <= widestFloods):
		return listed, nil
	}
	return "", p.Errorf("the rows are about %.0f days apart, and may be the peaks of floods or single "+
		"measurements; give --rows peaks or --rows days", gap)
}

// widestFloods is the most that one site's floods differ by in a list that is taken for such
// unasked. Measurements on chance days include low flows, and range further.
const widestFloods = 15

func (p *Plain) checkUndated(s *survey) error {
	const longestRecord = 250
	switch n := s.undated.values; {
	case p.hints.Rows == intake.RowsAreDays:
		return p.Errorf("days need their dates; add a column of them")
	case s.undated.areDays():
		return p.Errorf("the %d numbers have no dates, and follow one another as days do, not as floods; "+
			"add a column of dates or, if they are annual peaks, give --rows peaks", n)
	case n > longestRecord*len(s.timelines):
		p.File.Notef("the %d numbers were read as annual peaks, though no gauge has so many years", n)
	}
	return nil
}

// possibleLabels returns the columns that are not read, and that could name sites or quantities.
func (p *Plain) possibleLabels(l layout) (columns []int) {
	const most = 8
	for _, column := range append(p.unread(l), p.roles[roleVariable], p.roles[intake.RoleName]) {
		if c := p.sample.of(column); len(columns) < most && c.filled > 0 && c.dates == 0 &&
			c.numbers <= c.wholeNumbers {
			columns = append(columns, column)
		}
	}
	return columns
}

// checkRepeats looks into a table that gives many of its dates more than once. It reports
// whether it has found the column of sites that explains them.
func (p *Plain) checkRepeats(l layout, s *survey) (foundSites bool, err error) {
	const mostTried, tooMany = 4, 8
	if s.repeats < 2 || s.repeats*6 < s.dated {
		return false, nil
	}
	columns := slices.DeleteFunc(slices.Sorted(maps.Keys(s.labels)), func(column int) bool {
		return len(s.labels[column]) < 2 || len(s.labels[column])*3 > s.dated
	})
	for _, column := range columns[:min(len(columns), mostTried)] {
		split, err := p.survey(l, column)
		if err != nil {
			return false, err
		}
		if split.repeats*10 <= s.repeats {
			return p.splitBy(column, slices.Sorted(maps.Keys(s.labels[column])))
		}
	}
	perDate := s.dated / (s.dated - s.repeats)
	switch {
	case l.name == blocksLayout:
		return false, p.Errorf("the blocks side by side repeat dates such as %s, so they are not one record; "+
			"write each site's name above its block, or read one with --columns value=%s",
			s.firstRepeat, p.reference(l.fields[0].column))
	case s.noDay < s.dated && s.repeats*10 > s.dated*6 && s.sameDay*10 <= s.dated:
		return false, p.Errorf("there are several rows a day; " +
			"name the column of their times or their sites with --columns time=COLUMN or --columns site=COLUMN")
	case perDate >= tooMany && p.hints.Rows != intake.RowsArePeaks:
		return false, p.Errorf("%s has about %d rows, with nothing to tell them apart; name their days or sites with "+
			"--columns or, if they are all floods, give --rows peaks", s.firstRepeat, perDate)
	}
	return false, nil
}

// splitBy settles what a column is whose texts tell several series apart.
func (p *Plain) splitBy(column int, texts []string) (foundSites bool, err error) {
	texts = slices.DeleteFunc(texts, func(text string) bool { return text == "" })
	areQuantities := slices.ContainsFunc(texts, func(text string) bool {
		name := textio.NewColumn(text)
		return isValueHeading(name) || isOtherQuantity(name) && len(textio.Words(text)) <= 2
	})
	areIDs := !slices.ContainsFunc(texts, func(text string) bool { return len(text) < 3 })
	maybeSites := !p.roles.has(intake.RoleSite) && !areQuantities
	if maybeSites && (areIDs && p.hints.Site == "" || slices.Contains(texts, string(p.hints.Site))) {
		p.roles[intake.RoleSite] = column
		p.File.Notef("%s tells several series apart, and was read as their sites", p.Label(column))
		return true, nil
	}
	where := func(text string) string {
		if flag := p.reference(column) + "=" + text; !shellSafe.MatchString(text) {
			return "--where " + textio.Quote(flag)
		}
		return "--where " + p.reference(column) + "=" + text
	}
	choices := where(texts[0])
	if len(texts) > 1 {
		choices += " or " + where(texts[1])
	}
	if maybeSites {
		choices += "; if they are sites, give --columns site=" + p.reference(column)
	}
	return false, p.Errorf("%s tells several series apart; keep one with %s", p.Label(column), choices)
}
