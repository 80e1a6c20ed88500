package pds

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

type observation struct {
	day   gauge.Day
	value float64
}

// hydrograph is the observed days of a record in order. A gap is a jump in the
// dates, so it can never be read as a flow.
type hydrograph []observation

func newHydrograph(days []gauge.DailyValue) (hydrograph, error) {
	h := make(hydrograph, 0, len(days))
	for _, d := range days {
		if d.Missing {
			continue
		}
		if !finite(d.Value) {
			return nil, fmt.Errorf("the value on %s is not a number", d.Day)
		}
		h = append(h, observation{d.Day, d.Value})
	}
	if len(h) == 0 {
		return nil, errors.New("the record has no daily values")
	}
	slices.SortFunc(h, func(a, b observation) int { return cmp.Compare(a.day, b.day) })
	for i := 1; i < len(h); i++ {
		if h[i].day == h[i-1].day {
			return nil, fmt.Errorf("the record has two values on %s", h[i].day)
		}
	}
	return h, nil
}

// years is the time observed, in years or in whole seasons.
func (h hydrograph) years(season gauge.Season) (years float64) {
	if !season.IsPartial() {
		return float64(len(h)) / gauge.DaysPerYear
	}
	calendar := gauge.Calendar(season.First)
	for year := calendar.Year(h[0].day); year <= calendar.Year(h[len(h)-1].day); year++ {
		years += season.Share(calendar.Start(year), calendar.Start(year+1), h.observed)
	}
	return max(years, h.years(gauge.Season{}))
}

func (h hydrograph) values() []float64 {
	values := make([]float64, len(h))
	for i, o := range h {
		values[i] = o.value
	}
	return values
}

// observed counts the observed days from start up to, not including, end.
func (h hydrograph) observed(start, end gauge.Day) int {
	index := func(day gauge.Day) int {
		i, _ := slices.BinarySearchFunc(h, day, func(o observation, d gauge.Day) int { return cmp.Compare(o.day, d) })
		return i
	}
	return index(end) - index(start)
}

// continues reports whether observation i follows another without a gap.
func (h hydrograph) continues(i int) bool {
	return i > 0 && i < len(h) && h[i].day == h[i-1].day+1
}

// flatEnd returns the index after the run of equal values that starts at i.
func (h hydrograph) flatEnd(i int) int {
	end := i + 1
	for h.continues(end) && h[end].value == h[i].value {
		end++
	}
	return end
}

// crests returns the local maxima. A flat top is one crest, at its first day;
// an unobserved neighbour counts as lower.
func (h hydrograph) crests() []int {
	var crests []int
	for i, end := 0, 0; i < len(h); i = end {
		end = h.flatEnd(i)
		value := h[i].value
		rose := !h.continues(i) || h[i-1].value < value
		falls := !h.continues(end) || h[end].value < value
		if rose && falls {
			crests = append(crests, i)
		}
	}
	return crests
}

// largestFirst sorts indices by falling value, the earlier of equals first.
func (h hydrograph) largestFirst(indices []int) []int {
	slices.SortFunc(indices, func(a, b int) int {
		return cmp.Or(cmp.Compare(h[b].value, h[a].value), cmp.Compare(a, b))
	})
	return indices
}

func (h hydrograph) peaks(indices []int) []Peak {
	peaks := make([]Peak, len(indices))
	for n, i := range indices {
		peaks[n] = Peak{Day: h[i].day, Value: h[i].value, Truncated: !h.continues(i) || !h.continues(h.flatEnd(i))}
	}
	return peaks
}
