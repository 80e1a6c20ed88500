// Package bayes holds what Bayesian fits of annual maxima share: one likelihood
// for all that is known of a site (Stedinger and Cohn, 1986), and the floods
// that a weighted set of curves implies.
package bayes

import (
	"cmp"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

// Curve is a law of annual maxima with its parameters set.
type Curve interface {
	CDF(flow float64) float64
	LogDensity(flow float64) float64
	Quantile(nonExceedance float64) float64
}

// Summing is a Curve that has a quicker way to the sum of many log densities.
type Summing interface {
	SumLogDensity(flows, logFlows []float64) float64
}

// Term is a number of years, not always whole, whose floods lay in a range.
type Term struct {
	bulletin17.Range
	Years float64
}

// Years is what is known of the floods of some years.
type Years struct {
	flows, logFlows []float64 // known exactly, and each of one whole year
	terms           []Term
}

func newYears(terms []Term) (y Years) {
	slices.SortFunc(terms, func(a, b Term) int {
		return cmp.Or(cmp.Compare(a.Lower, b.Lower), cmp.Compare(a.Upper, b.Upper))
	})
	for _, t := range terms {
		switch last := len(y.terms) - 1; {
		case t.Years == 0 || t.Range == bulletin17.Unknown:
		case t.Exact() && t.Years == 1:
			y.flows, y.logFlows = append(y.flows, t.Lower), append(y.logFlows, quick.Log(t.Lower))
		case last >= 0 && y.terms[last].Range == t.Range:
			y.terms[last].Years += t.Years
		default:
			y.terms = append(y.terms, t)
		}
	}
	return y
}

// LogLikelihood is the logarithm of the chance of these years under a curve.
func (y Years) LogLikelihood(curve Curve) (sum float64) {
	if quick, ok := curve.(Summing); ok {
		sum = quick.SumLogDensity(y.flows, y.logFlows)
	} else {
		for _, flow := range y.flows {
			sum += curve.LogDensity(flow)
		}
	}
	for _, t := range y.terms {
		if t.Exact() {
			sum += t.Years * curve.LogDensity(t.Lower)
			continue
		}
		chance := 1.0
		if t.Bounded() {
			chance = curve.CDF(t.Upper)
		}
		if t.Lower > 0 { // a range from zero takes in whatever a law puts below zero
			chance -= curve.CDF(t.Lower)
		}
		sum += t.Years * quick.Log(chance)
	}
	return sum
}

// Evidence is a record as a likelihood reads it.
type Evidence struct {
	// Gauged is the systematic record, and Historic all the other years.
	Gauged, Historic Years
	// LowFlow is the flow below which a flood counts only as being below it,
	// and LowShare is the share of the gauged years that are.
	LowFlow, LowShare float64
}

// LogLikelihood is that of the whole record.
func (e Evidence) LogLikelihood(curve Curve) float64 {
	return e.Gauged.LogLikelihood(curve) + e.Historic.LogLikelihood(curve)
}

// Censoring says which low floods count only as being below the next one, so
// that dry years cannot bend the curve of the large floods. Zeros always do.
type Censoring struct {
	// Share is of the gauged years. Where it cuts through a year, that year is
	// censored in part, so that the likelihood changes smoothly with the share.
	Share float64
	// Below censors every flood under a stated flow.
	Below float64
}

// Systematic returns the years that would have been recorded whatever their
// flood. They include those known only to be below a low threshold, such as the
// base of a crest-stage gauge.
func Systematic(years []bulletin17.Year) (systematic, others []bulletin17.Year) {
	var peaks []float64
	for _, y := range years {
		if y.Origin == bulletin17.Gauged {
			peaks = append(peaks, y.Flow.Lower)
		}
	}
	slices.Sort(peaks)
	for _, y := range years {
		low := y.Origin == bulletin17.Ungauged && len(peaks) > 0 && y.Flow.Upper <= peaks[len(peaks)/2]
		if y.Origin == bulletin17.Gauged || low {
			systematic = append(systematic, y)
		} else {
			others = append(others, y)
		}
	}
	return systematic, others
}

// NewEvidence reads a record's years. It reports false if no flood is known to
// have been above zero.
func NewEvidence(years []bulletin17.Year, censoring Censoring) (Evidence, bool) {
	gauged, historic := Systematic(years)
	least := math.Inf(1)
	for _, y := range years {
		if y.Flow.Lower > 0 {
			least = min(least, y.Flow.Lower)
		}
	}
	if math.IsInf(least, 1) {
		return Evidence{}, false
	}
	lows := make([]float64, len(gauged))
	for i, y := range gauged {
		lows[i] = y.Flow.Lower
	}
	slices.Sort(lows)
	whole, part := math.Modf(censoring.Share * float64(max(len(lows)-1, 0)))
	var cuts [2]float64
	for i := range cuts {
		if cuts[i] = max(least, censoring.Below); len(lows) > 0 {
			cuts[i] = max(cuts[i], lows[min(int(whole)+i, len(lows)-1)])
		}
	}
	read := func(years []bulletin17.Year) Years {
		terms := make([]Term, 0, len(years)+2)
		for _, y := range years {
			if a, b := censored(y.Flow, cuts[0]), censored(y.Flow, cuts[1]); a == b {
				terms = append(terms, Term{a, 1})
			} else {
				terms = append(terms, Term{a, 1 - part}, Term{b, part})
			}
		}
		return newYears(terms)
	}
	e := Evidence{Gauged: read(gauged), Historic: read(historic), LowFlow: cuts[0]}
	for _, t := range e.Gauged.terms {
		if t.Lower == 0 {
			e.LowShare += t.Years / float64(len(gauged))
		}
	}
	return e, true
}

func censored(flow bulletin17.Range, cut float64) bulletin17.Range {
	if flow.Lower >= cut {
		return flow
	}
	return bulletin17.Range{Upper: max(flow.Upper, cut)}
}
