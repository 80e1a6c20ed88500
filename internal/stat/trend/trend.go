// Package trend checks what frequency analysis assumes of a record: no trend,
// no step, no memory from year to year. It also says when floods come.
package trend

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Point is one year's value. A series is in order of year, and may have gaps.
type Point struct {
	Year  gauge.WaterYear
	Value float64
}

var errNoVariation = errors.New("the test needs at least four values, not all equal")

func testable(series []Point) error {
	if len(series) < 4 || !slices.ContainsFunc(series, func(p Point) bool { return p.Value != series[0].Value }) {
		return errNoVariation
	}
	return nil
}

// Monotone is the test of Mann (1945) and Kendall (1975), with Sen's (1968) slope.
type Monotone struct {
	S, Variance, Z, PValue float64
	// Slope is the median change a year.
	Slope float64
}

// MannKendall tests for a steady rise or fall.
func MannKendall(series []Point) (Monotone, error) {
	if err := testable(series); err != nil {
		return Monotone{}, err
	}
	var (
		test   Monotone
		slopes []float64
		ties   = map[float64]float64{}
	)
	for i, earlier := range series {
		ties[earlier.Value]++
		for _, later := range series[i+1:] {
			test.S += sign(later.Value - earlier.Value)
			slopes = append(slopes, (later.Value-earlier.Value)/float64(later.Year-earlier.Year))
		}
	}
	spread := func(n float64) float64 { return n * (n - 1) * (2*n + 5) }
	test.Variance = spread(float64(len(series)))
	for _, tied := range ties {
		test.Variance -= spread(tied)
	}
	test.Variance /= 18
	test.Z = (test.S - sign(test.S)) / math.Sqrt(test.Variance)
	test.PValue = twoSided(test.Z)
	slices.Sort(slopes)
	test.Slope = (slopes[(len(slopes)-1)/2] + slopes[len(slopes)/2]) / 2
	return test, nil
}

// Step is Pettitt's (1979) test for a change of level.
type Step struct {
	K, PValue float64
	// After is the last year of the earlier level.
	After gauge.WaterYear
	// Shift is the later mean less the earlier.
	Shift float64
}

// Pettitt finds the likeliest step. Its p-value is his approximation, which
// errs on the high side.
func Pettitt(series []Point) (Step, error) {
	if err := testable(series); err != nil {
		return Step{}, err
	}
	var (
		test  Step
		sum   float64
		split int
	)
	for i, rank := range centredRanks(series) {
		if sum += 2 * rank; math.Abs(sum) > test.K {
			test.K, test.After, split = math.Abs(sum), series[i].Year, i+1
		}
	}
	n := float64(len(series))
	test.PValue = min(1, 2*math.Exp(-6*test.K*test.K/(n*n*n+n*n)))
	test.Shift = mean(series[split:]) - mean(series[:split])
	return test, nil
}

// Memory is the lag-one serial correlation of a series' ranks.
type Memory struct {
	Correlation, PValue float64
}

// SerialCorrelation compares each year with the next; a gap makes no pair. The
// test uses the statistic's exact mean and variance over all orderings (Wald
// and Wolfowitz 1943), here extended to a record with gaps.
func SerialCorrelation(series []Point) (Memory, error) {
	if err := testable(series); err != nil {
		return Memory{}, err
	}
	ranks := centredRanks(series)
	var products, pairs, chained, s2, s4 float64
	follows := func(i int) bool { return i > 0 && series[i].Year == series[i-1].Year+1 }
	for i, rank := range ranks {
		s2, s4 = s2+rank*rank, s4+rank*rank*rank*rank
		if follows(i) {
			products, pairs = products+rank*ranks[i-1], pairs+1
			if follows(i - 1) {
				chained++
			}
		}
	}
	// Expected products of two pairs that share both years, one, or none.
	n := float64(len(ranks))
	both := (s2*s2 - s4) / (n * (n - 1))
	one := (2*s4 - s2*s2) / (n * (n - 1) * (n - 2))
	none := (3*s2*s2 - 6*s4) / (n * (n - 1) * (n - 2) * (n - 3))
	expected := -pairs * s2 / (n * (n - 1))
	variance := pairs*both + 2*chained*one + (pairs*(pairs-1)-2*chained)*none - expected*expected
	if pairs < 3 || variance <= 0 {
		return Memory{}, errors.New("the test needs at least three pairs of consecutive years")
	}
	return Memory{
		Correlation: max(-1, min(1, products/pairs/(s2/n))),
		PValue:      twoSided((products - expected) / math.Sqrt(variance)),
	}, nil
}

// centredRanks returns mid-ranks less their mean.
func centredRanks(series []Point) []float64 {
	ranks := make([]float64, len(series))
	for i, point := range series {
		for _, other := range series {
			ranks[i] += sign(point.Value-other.Value) / 2
		}
	}
	return ranks
}

func mean(series []Point) float64 {
	values := make([]float64, len(series))
	for i, point := range series {
		values[i] = point.Value
	}
	return stat.Mean(values, nil)
}

func sign(x float64) float64 {
	if x == 0 {
		return 0
	}
	return math.Copysign(1, x)
}

func twoSided(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) }

// DiscoveryLimit returns the largest p-value that counts as a finding when the
// expected share of false findings is held to rate (Benjamini and Hochberg
// 1995). It is negative if none does.
func DiscoveryLimit(pValues []float64, rate float64) float64 {
	for rank, p := range slices.Backward(slices.Sorted(slices.Values(pValues))) {
		if p <= rate*float64(rank+1)/float64(len(pValues)) {
			return p
		}
	}
	return -1
}
