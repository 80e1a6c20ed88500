package pds

import (
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// unknownAreaSeparation stands in for the USWRC time limit, in days.
const unknownAreaSeparation = 10

// floods is a hydrograph divided into floods by one independence rule.
type floods interface {
	// over returns the peaks above a threshold, in order of date.
	over(threshold float64) []Peak
	// thresholdFor lowers a threshold as far as it goes before more than n
	// peaks lie above it. It reports false if there are never that many.
	thresholdFor(n int) (float64, bool)
}

// separate applies the chosen rule and records its time limit.
func (s *Series) separate(flow hydrograph, area *gauge.Area, options Options) floods {
	if options.Independence == Runs {
		s.Separation = float64(options.RunDays)
		return runs{flow, gauge.Day(options.RunDays)}
	}
	if options.Independence == Cunnane {
		s.Separation = 3 * options.RiseDays
		return newPairwise(flow, s.Separation, func(first, _ float64) float64 { return 2 * first / 3 })
	}
	if area != nil && area.Value > 0 {
		s.Separation = max(0, 5+math.Log(area.In(gauge.US)))
	} else {
		s.Separation = unknownAreaSeparation
		s.Findings.Add(finding.UnknownArea, unknownAreaSeparation)
	}
	return newPairwise(flow, s.Separation, func(first, second float64) float64 { return 0.75 * min(first, second) })
}

// pairwise is a rule on the time and the trough between two peaks: that of the
// US Water Resources Council (1982), or Cunnane's (1979).
type pairwise struct {
	flow       hydrograph
	separation float64
	trough     func(first, second float64) float64
	// Crests are judged from the largest down, so each is judged once for all
	// thresholds. left are yet to be; byDate and bySize are those accepted.
	left, byDate, bySize []int
}

func newPairwise(flow hydrograph, separation float64, trough func(first, second float64) float64) *pairwise {
	return &pairwise{flow: flow, separation: separation, trough: trough, left: flow.largestFirst(flow.crests())}
}

func (p *pairwise) independent(i, j int) bool {
	if float64(p.flow[j].day-p.flow[i].day) <= p.separation {
		return false
	}
	limit := p.trough(p.flow[i].value, p.flow[j].value)
	for k := i + 1; k <= j; k++ {
		// A gap as long as the time limit could hide any trough.
		gap := float64(p.flow[k].day - p.flow[k-1].day - 1)
		if gap > p.separation || k < j && p.flow[k].value < limit {
			return true
		}
	}
	return false
}

// next judges the largest crest that is left. Only accepted crests block
// others, so a chain of small floods does not merge.
func (p *pairwise) next() {
	crest := p.left[0]
	p.left = p.left[1:]
	at, _ := slices.BinarySearch(p.byDate, crest)
	if (at == 0 || p.independent(p.byDate[at-1], crest)) &&
		(at == len(p.byDate) || p.independent(crest, p.byDate[at])) {
		p.byDate, p.bySize = slices.Insert(p.byDate, at, crest), append(p.bySize, crest)
	}
}

func (p *pairwise) over(threshold float64) []Peak {
	for len(p.left) > 0 && p.flow[p.left[0]].value > threshold {
		p.next()
	}
	return p.flow.peaks(slices.DeleteFunc(slices.Clone(p.byDate), func(crest int) bool {
		return !(p.flow[crest].value > threshold)
	}))
}

func (p *pairwise) thresholdFor(n int) (float64, bool) {
	for len(p.left) > 0 && len(p.bySize) <= n {
		p.next()
	}
	if len(p.bySize) <= n {
		return 0, false
	}
	return p.flow[p.bySize[n]].value, true
}

// runs joins days above the threshold into one flood unless length or more
// days, low or unobserved, lie between them.
type runs struct {
	flow   hydrograph
	length gauge.Day
}

func (r runs) joined(i, j int) bool { return r.flow[j].day-r.flow[i].day <= r.length }

func (r runs) over(threshold float64) []Peak {
	var highest []int
	previous := -1
	for i, o := range r.flow {
		if o.value <= threshold {
			continue
		}
		if previous < 0 || !r.joined(previous, i) {
			highest = append(highest, i)
		} else if last := &highest[len(highest)-1]; o.value > r.flow[*last].value {
			*last = i
		}
		previous = i
	}
	return r.flow.peaks(highest)
}

// thresholdFor floods the days from the highest down and keeps count, because
// floods merge as well as appear when the threshold falls.
func (r runs) thresholdFor(n int) (float64, bool) {
	order := make([]int, len(r.flow))
	for i := range order {
		order[i] = i
	}
	var above []int
	count := 0
	for rank, i := range r.flow.largestFirst(order) {
		at, _ := slices.BinarySearch(above, i)
		count -= r.starts(above, at)
		above = slices.Insert(above, at, i)
		count += r.starts(above, at) + r.starts(above, at+1)
		tied := rank+1 < len(order) && r.flow[order[rank+1]].value == r.flow[i].value
		if count > n && !tied {
			return r.flow[i].value, true
		}
	}
	return 0, false
}

// starts is 1 if above[at] is the first day of a flood, and otherwise 0.
func (r runs) starts(above []int, at int) int {
	if at < len(above) && (at == 0 || !r.joined(above[at-1], above[at])) {
		return 1
	}
	return 0
}
