package screen

import (
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Reach is how many days to either side can affect a day's flags. A change
// to a record calls for screening only that far around it.
const Reach = 365

const (
	month = 30
	// leastStep lets a slipped decimal point show through a day's natural change.
	leastStep = 6
)

// Days screens daily values that are in order of day. The flags of a day are
// right if the values cover its Reach. A missing day must have the value zero.
func Days(variable gauge.Variable, values []gauge.DailyValue) []Flag {
	var flags []Flag
	for i, v := range values {
		// unbroken returns the days from i+first to i+last, if none is absent.
		unbroken := func(first, last int) []gauge.DailyValue {
			if i+first < 0 || i+last >= len(values) || int(values[i+last].Day-values[i+first].Day) != last-first {
				return nil
			}
			return values[i+first : i+last+1]
		}
		previous := math.NaN()
		if pair := unbroken(-1, 0); pair != nil {
			previous = pair[0].Value
		}
		if v.Value < 0 && !(previous < 0) {
			flags = append(flags, flag(v.Day.Date(), Negative, "the record falls to %v", v.Value))
		}
		if v.Value <= 0 {
			continue
		}
		if v.Value != previous && isFlat(unbroken(0, month-1)) {
			flags = append(flags,
				flag(v.Day.Date(), FlatStretch, "the value stays at %v for %d days or more", v.Value, month))
		}
		if strings.Contains(v.Qualifiers, gauge.Doubtful) && isHighest(values, i) {
			flags = append(flags,
				flag(v.Day.Date(), Doubted, "%v is the highest value for months, and its publisher doubts it", v.Value))
		}
		jumps := previous > 0 && (v.Value >= leastStep*previous || previous >= leastStep*v.Value)
		if !jumps || variable != gauge.Discharge {
			continue
		}
		if around := unbroken(-1, 1); around != nil && isSpike(around) && !isLow(values, i) {
			flags = append(flags, flag(v.Day.Date(), Spike,
				"%v stands between %v and %v, with no recession", v.Value, previous, around[2].Value))
		} else if isStep(values, i, unbroken(-4, 3)) {
			flags = append(flags,
				flag(v.Day.Date(), UnitSlip, "the flow steps from %v to %v and stays there", previous, v.Value))
		}
	}
	return flags
}

// isHighest reports whether a day is the first to reach the highest value within three months of it.
func isHighest(values []gauge.DailyValue, i int) bool {
	const span = 3 * month
	day := values[i]
	return !slices.ContainsFunc(values[max(i-span, 0):min(i+span+1, len(values))], func(v gauge.DailyValue) bool {
		return max(v.Day-day.Day, day.Day-v.Day) <= span &&
			(v.Value > day.Value || v.Value == day.Value && v.Day < day.Day)
	})
}

// isFlat passes over estimates, which are often flat on purpose, as under ice.
func isFlat(days []gauge.DailyValue) bool {
	return len(days) > 0 && !slices.ContainsFunc(days, func(v gauge.DailyValue) bool {
		return v.Value != days[0].Value || isEstimate(v)
	})
}

func isEstimate(v gauge.DailyValue) bool {
	return strings.Contains(v.Qualifiers, "ESTIMATED") || strings.Contains(v.Qualifiers, "ICE")
}

// isSpike looks at three days. A flood, however sharp, leaves the next day high.
func isSpike(days []gauge.DailyValue) bool {
	before, top, after := days[0].Value, days[1].Value, days[2].Value
	return after > 0 && top >= slipFactor*before && after <= 1.25*before
}

// isStep tells a change of unit from a flood: either the jump is clean and most
// of it lasts a month, or a large shift lasts a year. The factors were chosen
// on the Lake Erie records, with and without planted slips.
func isStep(values []gauge.DailyValue, at int, around []gauge.DailyValue) bool {
	jump := values[at].Value / values[at-1].Value
	return isClean(around) && shifts(values, at, month, max(jump, 1/jump)/2) && !isWetSpell(values, at, jump) ||
		!keepsRising(around) && shifts(values, at, month, 4) && shifts(values, at, Reach, 12)
}

// isWetSpell reports whether a rise is one that rain can give: it undoes no sudden fall, and the year after it is
// much like the year before. A short slip of that size still shows where it ends, as a clean fall.
func isWetSpell(values []gauge.DailyValue, at int, jump float64) bool {
	for i := at - 1; i > 0 && values[at].Day-values[i-1].Day <= Reach; i-- {
		if values[i].Day-values[i-1].Day == 1 && values[i].Value > 0 && values[i-1].Value >= leastStep*values[i].Value {
			return false
		}
	}
	return jump > 1 && jump < slipFactor && !shifts(values, at, Reach, leastStep/2) &&
		flowsAround(values, at, -Reach, 0) != nil && flowsAround(values, at, 0, Reach) != nil
}

// keepsRising reports whether a rise in the middle of some days doubles again
// on the next, as the flood that ends a drought does.
func keepsRising(days []gauge.DailyValue) bool {
	at := len(days) / 2
	return at > 0 && days[at].Value > days[at-1].Value && days[at+1].Value >= 2*days[at].Value
}

// isClean reports whether the flow holds steady, and is measured, on each side
// of a jump in the middle of some days. A flood's does not. Old records give
// their estimates as uncoded blocks of one value.
func isClean(days []gauge.DailyValue) bool {
	steady := func(side []gauge.DailyValue) bool {
		flows := sortedFlows(side, 1)
		return len(flows) == len(side) && flows[len(flows)-1] <= 1.3*flows[0] && !slices.ContainsFunc(side, isEstimate)
	}
	before, after := days[:len(days)/2], days[len(days)/2:]
	return len(days) > 0 && steady(before) && steady(after) && (!isFlat(before) || !isFlat(after))
}

// shifts reports whether both the low and the middling flows of a span before
// a jump and of one after it differ by a factor, in the jump's direction. A
// flood recedes, and a wet season ends.
func shifts(values []gauge.DailyValue, at int, span gauge.Day, factor float64) bool {
	low, high := flowsAround(values, at, -span, 0), flowsAround(values, at, 0, span)
	if values[at].Value < values[at-1].Value {
		low, high = high, low
	}
	if low == nil || high == nil {
		return false
	}
	differ := func(part int) bool { return high[len(high)/part] >= factor*low[len(low)/part] }
	return min(low[0], high[0]) > 0 && differ(10) && differ(2)
}

// flowsAround returns the sorted values of the days from one offset up to
// another, or none if most are absent. Of a long span it takes a day a week.
func flowsAround(values []gauge.DailyValue, at int, from, until gauge.Day) []float64 {
	byDay := func(v gauge.DailyValue, day gauge.Day) int { return int(v.Day - day) }
	start, _ := slices.BinarySearchFunc(values, values[at].Day+from, byDay)
	end, _ := slices.BinarySearchFunc(values, values[at].Day+until, byDay)
	stride := 1
	if until-from > month {
		stride = 7
	}
	if flows := sortedFlows(values[start:end], stride); 2*stride*len(flows) >= int(until-from) {
		return flows
	}
	return nil
}

func sortedFlows(days []gauge.DailyValue, stride int) []float64 {
	flows := make([]float64, 0, len(days)/stride+1)
	for i := 0; i < len(days); i += stride {
		if !days[i].Missing {
			flows = append(flows, days[i].Value)
		}
	}
	slices.Sort(flows)
	return flows
}

// isLow reports whether a day lies below the median of the years around it.
// Between low flows, a large ratio is only a little water.
func isLow(values []gauge.DailyValue, at int) bool {
	flows := flowsAround(values, at, -Reach, Reach)
	return flows != nil && values[at].Value <= median(flows)
}
