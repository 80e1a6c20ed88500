package sim

import "github.com/freshet-hydro/freshet/internal/stat/lmoment"

// SortedMoments returns the unbiased L-moments of an ascending sample. Ratios
// that the sample is too short or too even for are zero.
func SortedMoments(sample []float64) lmoment.Moments {
	return sums{}.add(sample).moments(len(sample))
}

// sums are the repeated running sums of an ascending sample. The sum of order r
// weights the i-th of n values by C(n-i, r), which is the weight of the
// probability-weighted moment a_r (Hosking and Wallis 1997, section 2.7), so
// five additions a value replace a table of weights for every sample size.
type sums [5]float64

func (s sums) add(sample []float64) sums {
	s0, s1, s2, s3, s4 := s[0], s[1], s[2], s[3], s[4]
	for _, x := range sample {
		s4 += s3
		s3 += s2
		s2 += s1
		s1 += s0
		s0 += x
	}
	return sums{s0, s1, s2, s3, s4}
}

func (s sums) moments(n int) lmoment.Moments {
	var a sums
	ways := float64(n)
	for r := range min(n, len(s)) {
		a[r] = s[r] / ways
		ways *= float64(n-r-1) * reciprocals[r]
	}
	m := lmoment.Moments{L1: a[0]}
	l2 := a[0] - 2*a[1]
	// Equal values leave only rounding error, of either sign.
	if n < 2 || l2 <= 1e-13*max(a[0], -a[0]) {
		return m
	}
	m.L2 = l2
	perL2 := 1 / l2
	if n > 2 {
		m.T3 = (a[0] - 6*a[1] + 6*a[2]) * perL2
	}
	if n > 3 {
		m.T4 = (a[0] - 12*a[1] + 30*a[2] - 20*a[3]) * perL2
	}
	if n > 4 {
		m.T5 = (a[0] - 20*a[1] + 90*a[2] - 140*a[3] + 70*a[4]) * perL2
	}
	return m
}

var reciprocals = sums{1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5}
