package bulletin17

import (
	"math"
	"slices"
)

// PeakFQ's stand-ins for the logarithm of zero, in cubic feet per second. The
// second bounds a recoded low flood, and shapes the fit when the skew is low.
const (
	logZeroInTest = -88
	logZeroInFit  = -6
)

// lowFloods is the outcome of a low-outlier test, in the record's unit.
type lowFloods struct {
	// Years below critical are low, and are known only to be below bound.
	critical, bound float64
	// byMultipleTest is set if that test itself found some.
	byMultipleTest bool
}

func (l lowFloods) holds(year Year) bool { return below(year.Flow.Upper, l.critical) }

// testedFlows returns, smallest first, the gauged peaks and those less-than
// years that are sure to lie below them all.
func testedFlows(years []Year) []float64 {
	flows := gaugedPeaks(years)
	if len(flows) == 0 {
		return nil
	}
	smallest := flows[0]
	for _, year := range years {
		if year.Origin == Gauged && year.Flow.lessThan() && !below(smallest, year.Flow.Upper) {
			flows = append(flows, year.Flow.Upper)
		}
	}
	slices.Sort(flows)
	return flows
}

func testedLogs(flows []float64, toCFS float64) []float64 {
	logs := logsOf(flows)
	for i := range logs {
		logs[i] = max(logs[i], logZeroInTest-math.Log10(toCFS))
	}
	return logs
}

// TestedFlow is one of the smaller half of the gauged peaks, with its p-value in the multiple Grubbs-Beck test.
type TestedFlow struct {
	Flow   float64 `json:"flow"`
	PValue float64 `json:"p_value"`
}

// LowFloodPValues lists the test from the smallest peak up. It is empty for a record too short to be tested.
func (r Record) LowFloodPValues() (tested []TestedFlow) {
	flows := testedFlows(r.Years)
	logs := testedLogs(flows, 1)
	for i := 0; i < len(flows)/2 && len(flows) >= recommendedYears; i++ {
		tested = append(tested, TestedFlow{flows[i], pValueFunc(orderPValue).ofRank(logs, i+1)})
	}
	return tested
}

// LowFloodBound returns the flow below which the chosen test censors a flood, or zero.
func (r Record) LowFloodBound(choices Choices) float64 {
	return findLowFloods(r.Years, choices, 1, orderPValue).bound
}

// findLowFloods applies the chosen test. Zeros are always low, since they have
// no logarithm. toCFS converts the record's unit.
func findLowFloods(years []Year, choices Choices, toCFS float64, pValue pValueFunc) lowFloods {
	flows := testedFlows(years)
	zeros := 0
	for zeros < len(flows) && flows[zeros] == 0 {
		zeros++
	}
	positive := flows[zeros:]
	retainFrom := func(critical float64) lowFloods {
		i := slices.IndexFunc(positive, func(flow float64) bool { return !below(flow, critical) })
		return lowFloods{critical: critical, bound: positive[max(i, 0)]}
	}
	switch test := choices.TestOfLowOutliers(); {
	case test == FixedThreshold && choices.LowOutlierThreshold > 0:
		return lowFloods{critical: choices.LowOutlierThreshold, bound: choices.LowOutlierThreshold}
	case len(positive) == 0:
		return lowFloods{}
	case test == FixedThreshold:
	case len(positive) <= 5:
		return retainFrom(positive[0])
	case test == SingleGrubbsBeck || zeros >= len(flows)/2:
		c := summarise(logsOf(positive)).curve()
		return retainFrom(math.Pow(10, c.mean-grubbsBeck(float64(len(positive)))*c.sd()))
	default:
		if low := multipleGrubbsBeck(testedLogs(flows, toCFS), pValue); low > 0 && low >= zeros {
			return lowFloods{flows[low], flows[low], true}
		}
	}
	if !slices.ContainsFunc(years, func(year Year) bool { return year.Flow.Upper == 0 }) {
		return lowFloods{}
	}
	// PeakFQ halves the logarithm, which would raise a flow below 1 cfs.
	return retainFrom(min(positive[0], math.Sqrt(positive[0]/toCFS)))
}

// recode censors the low floods, and returns the years in logarithms of cubic
// feet per second.
func (l lowFloods) recode(years []Year, toCFS float64) []logYear {
	log := func(flow float64) float64 { return math.Log10(flow * toCFS) }
	recoded := make([]logYear, len(years))
	for i, year := range years {
		flow := logRange{log(year.Flow.Lower), log(year.Flow.Upper)}
		if l.holds(year) {
			flow = logRange{min(logZeroInFit, log(l.bound)-1), log(l.bound)}
		}
		threshold := max(year.Perceived.Lower, l.critical)
		recoded[i] = logYear{flow, logRange{log(threshold), log(max(year.Perceived.Upper, threshold))}}
	}
	return recoded
}
