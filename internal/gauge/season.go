package gauge

import (
	"fmt"
	"time"
)

// Season is the months in which a gauge is kept, from First to Last, which may be in the next
// calendar year. The zero Season is the whole year.
type Season struct{ First, Last time.Month }

// IsPartial reports whether the gauge is closed for some months.
func (s Season) IsPartial() bool { return s.First != 0 }

// Has reports whether the gauge is open in a month.
func (s Season) Has(month time.Month) bool {
	return !s.IsPartial() || (month-s.First+12)%12 <= (s.Last-s.First+12)%12
}

func (s Season) String() string { return fmt.Sprintf("%s to %s", s.First, s.Last) }

// Share returns how much of the season within a span of whole months is covered. The function
// observed counts the days with a value from one day up to, but without, another.
func (s Season) Share(from, until Day, observed func(from, until Day) int) float64 {
	seen, open := 0, 0
	for start := from; start < until; {
		date := start.Date()
		end := NewDay(date.Year, date.Month+1, 1)
		if s.Has(date.Month) {
			seen, open = seen+observed(start, end), open+int(end-start)
		}
		start = end
	}
	return float64(seen) / float64(open)
}
