package tabular

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The survey follows the dates of so many series, and of so many stretches of 64 days in all.
// That settles what a table is, and bounds the memory whatever its length.
const (
	mostTimelines = 1000
	mostStretches = 1 << 14
)

// survey is what one pass over all the entries of a table shows.
type survey struct {
	timelines map[seriesKey]*timeline
	stretches int
	// dated counts the entries whose dates were followed. Of them, noDay lack a day and noMonth also a month;
	// sameDay are at another time of a day that was seen, and repeats at the same.
	dated, noDay, noMonth, sameDay, repeats int
	firstRepeat                             gauge.PartialDate
	// lastDated is the last line that has a date.
	lastDated int
	// otherYears counts the dates that are not in the calendar year written beside them.
	otherYears int
	// autumns counts those from October to December, whose water year would be another.
	autumns int
	undated sequence
	marks   markSearch
	// labels has the different texts of each column that is not read, while they are few.
	labels map[int]map[string]bool
}

// seriesKey tells apart the series of a table, each of which has a date only once.
type seriesKey struct {
	site, basis, approved, label string
	variable                     gauge.Variable
}

// timeline is the days on which one series has entries.
type timeline struct {
	days map[gauge.Day]uint64 // a bit for each of 64 days
	last time.Duration
	// least and most are of the values above zero.
	least, most float64
	previous    float64
	rising      bool
	moves       int
}

// survey reads all the rows. A column to split by is counted as telling series apart.
func (p *Plain) survey(l layout, splitBy int) (*survey, error) {
	w, err := p.newWalker(l)
	if err != nil {
		return nil, err
	}
	s := &survey{timelines: map[seriesKey]*timeline{}, labels: map[int]map[string]bool{}}
	unread := p.possibleLabels(l)
	for _, column := range unread {
		s.labels[column] = map[string]bool{}
	}
	basis, approved := p.roles[roleBasis], p.roles[roleApproved]
	var (
		row      *textio.Table
		key      seriesKey
		current  *timeline
		quantity string
		variable gauge.Variable
	)
	visit := func(e *entry) error {
		if e.leftOut != "" {
			return nil
		}
		if !e.value.Missing {
			s.marks.add(e.value.Value)
		}
		if e.index > 0 && e.site != "" && e.clock == l.fields[0].clock { // the dates of the first site again
			return nil
		}
		if w.quantity.Name != quantity {
			quantity, variable = w.quantity.Name, variableNamed(w.quantity.Stem)
		}
		own := seriesKey{
			cmp.Or(string(e.site), row.Cell(e.siteColumn)),
			row.Cell(basis), row.Cell(approved), row.Cell(splitBy), variable,
		}
		if current == nil || own != key {
			key, current = own, s.timeline(own)
		}
		s.add(current, e, row)
		return nil
	}
	return s, p.Rescan(func(next *textio.Table) error {
		row = next
		for _, column := range unread {
			if texts, cell := s.labels[column], row.Cell(column); !texts[cell] && len(texts) <= mostTimelines {
				texts[strings.Clone(cell[:min(len(cell), gauge.MaxSiteIDLength)])] = true
			}
		}
		return w.entries(row, visit)
	})
}

// timeline returns nil once enough series are followed.
func (s *survey) timeline(key seriesKey) *timeline {
	t := s.timelines[key]
	size := len(key.site) + len(key.basis) + len(key.approved) + len(key.label)
	if t == nil && len(s.timelines) < mostTimelines && size <= 8*gauge.MaxSiteIDLength {
		t = &timeline{days: map[gauge.Day]uint64{}}
		key.site, key.basis = strings.Clone(key.site), strings.Clone(key.basis)
		key.approved, key.label = strings.Clone(key.approved), strings.Clone(key.label)
		s.timelines[key] = t
	}
	return t
}

func (s *survey) add(t *timeline, e *entry, row *textio.Table) {
	date := e.at.Date
	if date.Year != 0 {
		s.lastDated = row.Line()
	}
	if t == nil {
		return
	}
	if value := e.value.Value; value > 0 {
		t.least, t.most = min(cmp.Or(t.least, value), value), max(t.most, value)
	}
	if date.Year == 0 {
		if !e.value.Missing {
			s.undated.add(t, e.value.Value)
		}
		return
	}
	day := gauge.NewDay(date.Year, max(date.Month, time.January), max(date.Day, 1))
	stretch, bit := day>>6, uint64(1)<<(day&63)
	seen := t.days[stretch]
	if seen == 0 && s.stretches == mostStretches {
		return
	}
	s.stretches += oneIf(seen == 0)
	s.dated, s.noDay, s.noMonth = s.dated+1, s.noDay+oneIf(date.Day == 0), s.noMonth+oneIf(date.Month == 0)
	switch {
	case seen&bit == 0:
		t.days[stretch] = seen | bit
	case e.at.Clock != t.last:
		s.sameDay++
	case !e.value.Missing:
		if s.repeats++; s.repeats == 1 {
			s.firstRepeat = date
		}
	}
	if t.last = e.at.Clock; e.clock.date != textio.Absent && e.clock.year != textio.Absent {
		year, _ := strconv.Atoi(row.Cell(e.clock.year))
		s.otherYears, s.autumns = s.otherYears+oneIf(year != date.Year), s.autumns+oneIf(date.Month >= time.October)
	}
}

// spacing is how the different dates of each series lie in time.
type spacing struct {
	// gaps counts the pairs of successive dates, and days sums their lengths.
	gaps, days int
	// lengths counts the gaps by their days, up to a year.
	lengths                        [367]int
	sameMonth, nextMonth, sameYear int
	// widest is the greatest ratio of a series' highest value to its lowest.
	widest float64
}

func (s *survey) spacing() (sp spacing) {
	for _, t := range s.timelines {
		if t.least > 0 {
			sp.widest = max(sp.widest, t.most/t.least)
		}
		var previous gauge.Day
		started := false
		for _, stretch := range slices.Sorted(maps.Keys(t.days)) {
			for rest := t.days[stretch]; rest != 0; rest &= rest - 1 {
				day := stretch<<6 + gauge.Day(bits.TrailingZeros64(rest))
				if started {
					sp.add(previous, day)
				}
				previous, started = day, true
			}
		}
	}
	return sp
}

func (sp *spacing) add(from, to gauge.Day) {
	sp.gaps, sp.days = sp.gaps+1, sp.days+int(to-from)
	sp.lengths[min(int(to-from), len(sp.lengths)-1)]++
	if to-from == 1 && sp.gaps > sampleRows && sp.sameMonth*2 > sp.gaps {
		sp.sameMonth++ // a long daily record needs no calendar
		return
	}
	a, b := from.Date(), to.Date()
	months := (b.Year-a.Year)*12 + int(b.Month-a.Month)
	sp.sameMonth, sp.nextMonth = sp.sameMonth+oneIf(months == 0), sp.nextMonth+oneIf(months == 1)
	sp.sameYear += oneIf(a.Year == b.Year)
}

func (sp *spacing) meanGap() float64 { return float64(sp.days) / float64(max(sp.gaps, 1)) }

// usualGap returns the median gap, and whether nearly all are about as long.
func (sp *spacing) usualGap() (days int, regular bool) {
	for below := sp.lengths[0]; below*2 < sp.gaps; below += sp.lengths[days] {
		days++
	}
	near := 0
	for length, count := range sp.lengths {
		near += count * oneIf(max(length-days, days-length)*4 <= days)
	}
	return days, near*5 >= sp.gaps*4
}

func (sp *spacing) isMonthly() bool {
	return sp.gaps >= 4 && sp.nextMonth*10 >= sp.gaps*7 && sp.sameMonth*20 <= sp.gaps
}

// sequence is how undated values follow one another.
type sequence struct {
	values, ties, rises, falls, turns, pairs int
}

func (s *sequence) add(t *timeline, value float64) {
	s.values++
	previous, started := t.previous, t.moves > 0
	t.previous, t.moves = value, max(t.moves, 1)
	if !started {
		return
	}
	if value == previous {
		s.ties++
		return
	}
	rising := value > previous
	s.rises, s.falls = s.rises+oneIf(rising), s.falls+oneIf(!rising)
	if t.moves++; t.moves > 2 {
		s.pairs, s.turns = s.pairs+1, s.turns+oneIf(rising != t.rising)
	}
	t.rising = rising
}

// areDays applies the turning-point test (Kendall, 1976): independent floods turn at two values
// in three, and a hydrograph at far fewer. Daily rain shows instead in its runs of dry days.
func (s sequence) areDays() bool {
	const fewest, deviations = 50, 4.5
	if sorted := min(s.rises, s.falls) == 0; sorted || s.values < fewest {
		return false
	}
	n := float64(s.pairs)
	return float64(s.turns) < min(2*n/3-deviations*math.Sqrt(16*n/90), 0.58*n) ||
		s.values >= 365 && s.ties*3 > s.values
}
