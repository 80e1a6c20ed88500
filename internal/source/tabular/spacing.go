package tabular

import (
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// step is the span of time between the rows of a table.
type step string

const (
	annual   step = "annual peaks"
	daily    step = "daily values"
	readings step = "instantaneous values"
)

// clock reads the moment of each row, from one column or from several.
type clock struct {
	date, time, year, month, day int
	// waterYears says that the column of years runs from October.
	waterYears bool
}

func (p Plain) clock() clock {
	r := p.roles
	c := clock{date: r[intake.RoleDate], time: r[intake.RoleTime],
		year: r[intake.RoleYear], month: r[intake.RoleMonth], day: r[intake.RoleDay]}
	if c.year != textio.Absent {
		c.waterYears = strings.HasPrefix(p.Columns[c.year].Key, "w")
		if calendar := p.Find("year"); c.waterYears && c.month != textio.Absent && calendar != textio.Absent {
			c.year, c.waterYears = calendar, false
		}
	}
	return c
}

// read returns false for a row with neither a date nor a year.
func (c clock) read(row *textio.Table) (stamp textio.Stamp, dated bool, err error) {
	switch {
	case row.Text(c.date) != "":
		stamp, err = row.Stamp(c.date)
	case row.Text(c.year) != "":
		stamp.Date, err = row.DateFromParts(c.year, c.month, c.day)
		if c.waterYears && stamp.Date.Month >= time.October {
			stamp.Date.Year--
		}
	default:
		return stamp, false, nil
	}
	if err != nil || stamp.HasClock || row.Text(c.time) == "" {
		return stamp, true, err
	}
	timed, err := textio.ParseStamp("2000-01-01 "+c.timeOfDay(row), "")
	if err != nil {
		return stamp, true, row.Errorf("%s: %s is not a time of day", row.Label(c.time), textio.Quote(row.Cell(c.time)))
	}
	timed.Date = stamp.Date
	return timed, true, nil
}

// timeOfDay gives a colon to a time that is written as an hour or as HHMM.
func (c clock) timeOfDay(row *textio.Table) string {
	text := row.Cell(c.time)
	switch key := row.Columns[c.time].Key; {
	case !textio.IsDigits(text) || len(text) > 4:
		return text
	case len(text) <= 2 && (key == "hour" || key == "hr"):
		return text + ":00"
	}
	text = strings.Repeat("0", 4-len(text)) + text
	return text[:2] + ":" + text[2:]
}

// spacing is how the rows of each site lie in time.
type spacing struct {
	sites map[string]*siteSpan
	// gaps counts the pairs of successive rows of a site; some are a day apart,
	// and some are at different times of one day.
	rows, gaps, nextDay, sameDay int
	// partial counts the rows whose date has no day.
	partial int
}

type siteSpan struct {
	first, last, previous gauge.Day
	clock                 time.Duration
}

func (s *spacing) add(site string, stamp textio.Stamp) {
	const enoughSites = 10_000
	s.rows++
	if stamp.Date.Day == 0 {
		s.partial++
	}
	day := gauge.NewDay(stamp.Date.Year, max(stamp.Date.Month, time.January), max(stamp.Date.Day, 1))
	span := s.sites[site]
	if span == nil {
		if len(s.sites) < enoughSites && len(site) <= 4*gauge.MaxSiteIDLength {
			s.sites[strings.Clone(site)] = &siteSpan{day, day, day, stamp.Clock}
		}
		return
	}
	s.gaps++
	if apart := day - span.previous; apart == 1 || apart == -1 {
		s.nextDay++
	} else if apart == 0 && stamp.Clock != span.clock {
		s.sameDay++
	}
	*span = siteSpan{min(span.first, day), max(span.last, day), day, stamp.Clock}
}

func (s *spacing) meanGap() float64 {
	days := 0
	for _, span := range s.sites {
		days += int(span.last - span.first)
	}
	return float64(days) / float64(max(s.gaps, 1))
}

// step settles what the rows are from their dates and the heading of their values.
func (p Plain) step(heading textio.Column) (step, error) {
	clock, s := p.clock(), spacing{sites: map[string]*siteSpan{}}
	site, yearsOnly := p.roles[intake.RoleSite], true
	variable, basis := p.Find("variable", "parameter"), p.Find("basis")
	err := p.Rescan(func(row *textio.Table) error {
		stamp, dated, err := clock.read(row)
		if dated && err == nil && stamp.Date.Year < 100 && !p.hints.Standalone {
			return row.Errorf("the year %d has no century; write years with four digits", stamp.Date.Year)
		}
		if dated && err == nil {
			s.add(row.Cell(site)+row.Cell(variable)+row.Cell(basis), stamp)
			yearsOnly = yearsOnly && stamp.Date.Month == 0
		}
		return err
	})
	saysDaily := strings.Contains(heading.Key, "daily")
	saysAnnual := annualHeading.MatchString(heading.Stem) && (!saysDaily || strings.Contains(heading.Key, "annual"))
	switch gap := s.meanGap(); {
	case err != nil:
		return "", err
	case yearsOnly && s.rows > 0, gap >= 180 && s.nextDay*2 < s.gaps:
		return annual, nil
	case s.sameDay*10 > s.gaps && !saysAnnual:
		return readings, nil
	case s.gaps >= 2 && gap < 0.4 && s.partial == 0:
		return "", p.Errorf("there are several rows a day; " +
			"name the column of their times or their sites with --columns time=COLUMN or --columns site=COLUMN")
	case saysAnnual && s.nextDay*2 <= s.gaps:
		return annual, nil
	case s.partial == 0 && (gap <= 3 || s.nextDay*10 >= s.gaps || saysDaily || p.hints.Basis != ""),
		s.partial < s.nextDay:
		return daily, nil
	case p.hints.Standalone && s.partial == 0:
		p.File.Notef("the rows are about %.0f days apart, and were read as peaks", gap)
		return annual, nil
	default:
		return "", p.Errorf("the rows are about %.0f days apart, "+
			"so they are neither daily values nor annual peaks; if they are days with gaps, give --basis", gap)
	}
}
