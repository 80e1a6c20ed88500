package bulletin17

import (
	"errors"
	"math"
	"slices"
)

// skewFloor is the least skew that the iteration allows (Griffis, Stedinger and Cohn, 2004).
const skewFloor = -1.41

// group is a number of years that share a range.
type group struct {
	logRange
	years float64
}

func tally(groups []group, r logRange) []group {
	if i := slices.IndexFunc(groups, func(g group) bool { return g.logRange == r }); i >= 0 {
		groups[i].years++
		return groups
	}
	return append(groups, group{r, 1})
}

// censoredSample is a record as the Expected Moments Algorithm sees it. Years
// that say the same are counted together, so a step costs one evaluation for
// each distinct interval however long the record is.
type censoredSample struct {
	years     float64
	exact     sample
	intervals []group
	perceived []group
}

// logYear is a year in logarithms of cubic feet per second, low floods recoded.
type logYear struct{ flow, perceived logRange }

func newCensoredSample(years []logYear) censoredSample {
	s := censoredSample{years: float64(len(years))}
	var exact []float64
	for _, year := range years {
		if year.flow.lower == year.flow.upper {
			exact = append(exact, year.flow.lower)
		} else {
			s.intervals = tally(s.intervals, year.flow)
		}
		s.perceived = tally(s.perceived, year.perceived)
	}
	s.exact = summarise(exact)
	return s
}

// skewPrior is regional skew, worth a number of years of record, which may be
// none or infinitely many.
type skewPrior struct{ skew, years float64 }

// step updates a curve once (Bulletin 17C, appendix 7).
func (s censoredSample) step(c curve, prior skewPrior) curve {
	var sums powers
	for _, g := range s.intervals {
		_, moments := c.truncated(g.logRange, s.exact.mean, 3)
		for k := range 4 {
			sums[k] += g.years * moments[k]
		}
	}
	shift := sums[1] / s.years
	sums = sums.shifted(-shift, 1, 3)

	n, mean := s.exact.n, s.exact.mean+shift
	squares, cubes := s.exact.sumsAbout(mean)
	variance := (n/(n-1)*squares + sums[2]) / s.years
	skew := (n*n/((n-1)*(n-2))*cubes + sums[3]) / (s.years * variance * math.Sqrt(variance))
	stationWeight := s.years / (s.years + prior.years)
	return curve{mean, variance, max(skewFloor, stationWeight*skew+(1-stationWeight)*prior.skew)}
}

var errNoConvergence = errors.New(
	"the Expected Moments Algorithm does not converge: too little of the record is known exactly")

// expectedMoments iterates to the curve that reproduces its own moments. Under
// heavy censoring it creeps, so a small step alone is no proof of arrival.
func expectedMoments(step func(curve) curve) (curve, error) {
	const patience, maxSteps, small, negligible = 1000, 20000, 1e-10, 1e-22
	c, lastMove := curve{0, 1, 0}, math.Inf(1)
	var recent [6]curve
	for i := range maxSteps {
		next := step(c)
		if !next.usable() {
			break
		}
		dm, dv, dg := next.mean-c.mean, next.variance/c.variance-1, next.skew-c.skew
		move := dm*dm/next.variance + dv*dv/10 + dg*dg/100
		if move <= negligible || move <= small && move >= lastMove {
			return next, nil
		}
		recent[i%len(recent)] = next
		if i >= patience && move >= lastMove {
			next = average(recent[:]) // breaks a cycle
			move = math.Inf(1)
		}
		c, lastMove = next, move
	}
	return curve{}, errNoConvergence
}

func average(curves []curve) (mean curve) {
	n := float64(len(curves))
	for _, c := range curves {
		mean = curve{mean.mean + c.mean/n, mean.variance + c.variance/n, mean.skew + c.skew/n}
	}
	return mean
}

func (s censoredSample) fit(prior skewPrior) (curve, error) {
	return expectedMoments(func(c curve) curve { return s.step(c, prior) })
}
