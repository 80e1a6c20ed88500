package tabular

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The sample of a table is its first rows, up to these limits.
const (
	sampleRows  = 1000
	sampleCells = 20_000
	sampleBytes = 1 << 20
	fewestRows  = 12
)

// sample is the first rows of a table, whose contents show what its columns are.
type sample struct {
	rows     [][]string
	profiles []*profile
}

var errEnough = errors.New("enough rows were read")

func takeSample(table *textio.Table) *sample {
	s := &sample{profiles: make([]*profile, len(table.Columns))}
	cells, size := 0, 0
	_ = table.Rescan(func(row *textio.Table) error { // a fault is met again when the rows are read
		kept := make([]string, len(s.profiles))
		for i := range kept {
			kept[i] = strings.Clone(row.Text(i))
			size += len(kept[i])
		}
		s.rows, cells = append(s.rows, kept), cells+len(kept)
		if len(s.rows) == sampleRows || cells > sampleCells && len(s.rows) >= fewestRows || size > sampleBytes {
			return errEnough
		}
		return nil
	})
	return s
}

// profile counts what a column of the sample holds.
type profile struct {
	filled, numbers, dates, months, daysAndMonths, times, waterYears int
	// wholes has each row's whole number or the number of its month, or else notWhole.
	wholes        []int
	least, most   int
	wholeNumbers  int
	distinctTexts int
}

const notWhole = -1

var timeOfDayText = regexp.MustCompile(`(?i)^\d\d?:\d\d(:\d\d)? ?([ap]m)?$`)

func (s *sample) of(column int) *profile {
	if column == textio.Absent {
		return new(profile)
	}
	if s.profiles[column] != nil {
		return s.profiles[column]
	}
	p, texts := &profile{wholes: make([]int, len(s.rows))}, map[string]bool{}
	for i, row := range s.rows {
		if p.wholes[i] = p.add(row[column]); p.wholes[i] != notWhole {
			if p.wholeNumbers++; p.wholeNumbers == 1 {
				p.least = p.wholes[i]
			}
			p.least, p.most = min(p.least, p.wholes[i]), max(p.most, p.wholes[i])
		}
		texts[row[column]] = true
	}
	delete(texts, "")
	p.distinctTexts, s.profiles[column] = len(texts), p
	return p
}

// add counts a cell, and returns the whole number that it stands for.
func (p *profile) add(cell string) int {
	if cell == "" {
		return notWhole
	}
	p.filled++
	if textio.IsNumber(cell) {
		p.numbers++
		if whole, err := strconv.Atoi(strings.TrimSuffix(cell, ".0")); err == nil && whole >= 0 {
			return whole
		}
		return notWhole
	}
	if month := textio.MonthNamed(cell); month != 0 {
		p.months++
		return int(month)
	}
	if year := textio.ParseWaterYear(cell); year != 0 {
		p.waterYears++
		p.dates += oneIf(textio.IsDate(cell))
		return year
	}
	_, monthFirst := textio.ParseDayAndMonth(cell, textio.MonthFirst)
	_, dayFirst := textio.ParseDayAndMonth(cell, textio.DayFirst)
	p.daysAndMonths += oneIf(monthFirst || dayFirst)
	p.dates += oneIf(textio.IsDate(cell))
	p.times += oneIf(timeOfDayText.MatchString(cell))
	return notWhole
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// mostly reports whether so many cells are most of those that hold anything.
func (p *profile) mostly(count int) bool { return count > 0 && count*4 >= p.filled*3 }

// within reports whether the column is of whole numbers between two bounds.
func (p *profile) within(least, most int) bool {
	return p.mostly(p.wholeNumbers) && p.least >= least && p.most <= most
}

func (p *profile) isText() bool { return p.filled > 0 && p.numbers+p.dates+p.times == 0 }

// isYears allows for a few slips, which are refused later by their lines.
func (p *profile) isYears() bool {
	years := 0
	for _, whole := range p.wholes {
		years += oneIf(whole >= 1700 && whole <= 2100)
	}
	return years >= 3 && years*10 >= p.filled*9
}

// isShortYears reports whether the column runs through years of two digits, one way and mostly by ones.
func (p *profile) isShortYears() bool {
	if !p.within(0, 99) || p.wholeNumbers < 5 || p.isCounter() && p.wholes[0] == 1 {
		return false
	}
	up, down, leaps := 0, 0, 0
	for i := 1; i < len(p.wholes); i++ {
		step := (p.wholes[i] - p.wholes[i-1] + 100) % 100
		up, down = up+oneIf(step > 0 && step < 50), down+oneIf(step >= 50)
		leaps += oneIf(step > 1 && step < 99)
	}
	return min(up, down) == 0 && leaps*3 <= up+down
}

// isCompactDates reports whether the column is of dates like 20240131.
func (p *profile) isCompactDates() bool {
	return p.within(1700_01_01, 2100_12_31) && p.distinctTexts > 1 && !slices.ContainsFunc(p.wholes, func(n int) bool {
		return n != notWhole && (n/100%100 > 12 || n%100 > 31)
	})
}

// isCounter reports whether the column numbers the rows, perhaps afresh for each site, or ranks them.
func (p *profile) isCounter() bool {
	const fewest = 4
	if p.wholeNumbers < fewest || p.numbers != p.wholeNumbers || !p.mostly(p.numbers) {
		return false
	}
	byOne, previous := 0, notWhole
	for _, whole := range p.wholes {
		if whole != notWhole {
			byOne, previous = byOne+oneIf(previous != notWhole && whole == previous+1), whole
		}
	}
	ranks := p.least == 1 && p.most == p.numbers && p.distinctTexts >= p.numbers && p.numbers > 2*fewest
	return ranks || byOne*5 >= (p.numbers-1)*4 && (p.least <= 1 || p.numbers > 2*fewest)
}

// repeats reports whether the rows are at least twice as many as the column's different texts.
func (p *profile) repeats() bool { return p.filled >= 2*p.distinctTexts && p.filled > 2 }
