// Package lmoment computes sample L-moments (Hosking and Wallis 1997,
// chapter 2).
package lmoment

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Moments holds the mean, the L-scale, and the ratios L-skewness, L-kurtosis
// and that of order five.
type Moments struct{ L1, L2, T3, T4, T5 float64 }

// T returns the L-CV, or 0 where the mean is 0.
func (m Moments) T() float64 {
	if m.L1 == 0 {
		return 0
	}
	return m.L2 / m.L1
}

// Reasons for which a sample has no L-moments.
var (
	ErrTooFew    = errors.New("a sample needs at least 2 values")
	ErrConstant  = errors.New("all values are equal")
	ErrNotFinite = errors.New("a value is too large or not a number")
)

// Sample returns the unbiased L-moments of values in any order. A ratio whose
// order is above the number of values is 0.
func Sample(values []float64) (Moments, error) {
	if len(values) < 2 {
		return Moments{}, fmt.Errorf("%w, not %d", ErrTooFew, len(values))
	}
	if !slices.IsSorted(values) {
		values = slices.Clone(values)
		slices.Sort(values)
	}
	if values[0] == values[len(values)-1] {
		return Moments{}, ErrConstant
	}
	// Measuring from the median keeps the digits of a narrow sample far from 0.
	n, median := float64(len(values)), values[len(values)/2]
	orders := min(5, len(values))
	// The weights are discrete Legendre polynomials, which obey this recurrence.
	var rise, fall, l [5]float64
	for r := 1; r < orders; r++ {
		j := float64(r)
		rise[r], fall[r] = (2*j-1)/(j*(n-j)), (j-1)*(n+j-1)/(j*(n-j))
	}
	for i, x := range values {
		x -= median
		rank, previous, weight := 2*float64(i)-n+1, 0.0, 1.0
		l[0] += x
		for r := 1; r < orders; r++ {
			previous, weight = weight, rise[r]*rank*weight-fall[r]*previous
			l[r] += weight * x
		}
	}
	m := Moments{L1: median + l[0]/n, L2: l[1] / n, T3: l[2] / l[1], T4: l[3] / l[1], T5: l[4] / l[1]}
	if sum := m.L1 + m.L2 + m.T3 + m.T4 + m.T5; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Moments{}, ErrNotFinite
	}
	return m, nil
}

// Summary is a sample's L-moments, with nil for each ratio that it cannot give.
type Summary struct {
	N  int      `db:"n"`
	L1 float64  `db:"l1"`
	L2 float64  `db:"l2"`
	T  *float64 `db:"t"`
	T3 *float64 `db:"t3"`
	T4 *float64 `db:"t4"`
	T5 *float64 `db:"t5"`
}

// Summarise is nil for values that have no L-moments.
func Summarise(values []float64) *Summary {
	m, err := Sample(values)
	if err != nil {
		return nil
	}
	ratio := func(order int, value float64) *float64 {
		if len(values) < order || math.IsNaN(value) || math.IsInf(value, 0) || order > 2 && m.L2 == 0 {
			return nil
		}
		return &value
	}
	return &Summary{len(values), m.L1, m.L2, ratio(2, m.T()), ratio(3, m.T3), ratio(4, m.T4), ratio(5, m.T5)}
}
