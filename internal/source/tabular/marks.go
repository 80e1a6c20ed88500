package tabular

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// markSearch looks for the numbers by which a table says "no value". They are known by their
// company, not from a list, since a mark may have been converted to another unit with the flows.
type markSearch struct {
	values int
	// negatives counts each negative number while there are few; many is set once there are more.
	negatives map[float64]int
	many      bool
	lowest    float64
	atLowest  int
	// nines counts 999, 9999.9 and their like, and highest is the greatest other number.
	nines   map[float64]int
	highest float64
}

const mostMarks = 3

func isNines(value float64, fewest int) bool {
	digits := strings.NewReplacer("-", "", ".", "").Replace(strconv.FormatFloat(value, 'f', -1, 64))
	return len(digits) >= fewest && strings.Trim(digits, "9") == ""
}

func (s *markSearch) add(value float64) {
	if s.values++; s.nines == nil {
		s.negatives, s.nines = map[float64]int{}, map[float64]int{}
	}
	switch {
	case value < 0:
		if value < s.lowest {
			s.lowest, s.atLowest = value, 0
		}
		s.atLowest += oneIf(value == s.lowest)
		if !s.many {
			s.negatives[value]++
			s.many = len(s.negatives) > mostMarks
		}
	case value >= 999 && value < 1e15 && int64(value)%1000 == 999 && isNines(value, 3):
		s.nines[value]++
	default:
		s.highest = max(s.highest, value)
	}
}

// marks returns the numbers that cannot be measurements, with how often each occurs. A tidal
// river has negative flows, but many different ones, and none far beyond its floods.
func (s *markSearch) marks() map[float64]int {
	marks := map[float64]int{}
	for value, count := range s.negatives {
		// The mark -1 is -0.028 once it has been converted from cfs to m3/s.
		if !s.many && (count > 1 && value < -0.02 || isNines(value, 2)) {
			marks[value] = count
		}
	}
	if s.highest > 0 && s.lowest < -100*s.highest || s.atLowest > 1 && s.lowest < -3*s.highest {
		marks[s.lowest] = s.atLowest
	}
	for value, count := range s.nines {
		apart := s.highest > 0 && (value > 20*s.highest && s.values >= 10 || count > 1 && value > 3*s.highest)
		if frequent := value >= 9999 && count >= 3 && count*200 >= s.values; apart || frequent {
			marks[value] = count
		}
	}
	return marks
}

func (p *Plain) noteMarks(marks map[float64]int) {
	for _, value := range slices.Sorted(maps.Keys(marks)) {
		p.File.Notef("%s, which cannot be a measurement, was read as a mark for no value (%s)",
			strconv.FormatFloat(value, 'f', -1, 64), gauge.Count(marks[value], "time"))
	}
}
