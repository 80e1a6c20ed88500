package bulletin17

import "math"

// completeSkewMSE is the mean square error of the skew of n uncensored years
// (Bulletin 17B, equation 6).
func completeSkewMSE(n, skew float64) float64 {
	g := math.Abs(skew)
	a, b := -0.33+0.08*g, 0.94-0.26*g
	if g > 0.9 {
		a = -0.52 + 0.30*g
	}
	if g > 1.5 {
		b = 0.55
	}
	return math.Pow(10, a-b*math.Log10(n/10))
}

// censoredSkewMSE scales the error of a complete record by the ratio of the
// asymptotic variances with and without censoring.
func (s censoredSample) censoredSkewMSE(c curve) float64 {
	const longestTabulated = 150
	n := min(s.years, longestTabulated)
	complete := []group{{logRange{math.Inf(-1), math.Inf(1)}, n}}
	if len(s.perceived) == 1 && s.perceived[0] == complete[0] {
		return completeSkewMSE(n, c.skew)
	}
	return completeSkewMSE(n, c.skew) * skewVariance(c, s.perceived) / skewVariance(c, complete)
}

func skewVariance(c curve, perceived []group) float64 {
	at := func(skew float64) float64 { return momentCovariance(c.withSkew(skew), perceived)[iSkew][iSkew] }
	if math.Abs(c.skew) > nearZeroSkew {
		return at(c.skew)
	}
	// This weight is negative, and so extrapolates. It is what PeakFQ computes.
	w := (c.skew - nearZeroSkew) / (2 * nearZeroSkew)
	return w*at(-nearZeroSkew) + (1-w)*at(nearZeroSkew)
}

// weightFactor returns the factor by which a weighting rule scales the years of
// record that regional skew is worth.
func (s censoredSample) weightFactor(rule Weighting, station curve) float64 {
	switch {
	case rule == ERL: // PeakFQ takes the error of a complete record here, censored or not
		return effectiveYears(station.skew, completeSkewMSE(s.years, station.skew)) / s.years
	case rule == INV || math.Abs(station.skew) < 0.04:
		return 1
	}
	return s.skewResponse(station)
}

// skewResponse measures how much of a change in skew the exactly known years
// would undo. The censored years merely echo the curve, so that without this
// factor a regional skew counts again at every step.
func (s censoredSample) skewResponse(c curve) float64 {
	unit := curve{0, 1, c.skew}
	var echo matrix
	for _, g := range s.perceived {
		var own matrix
		for _, tail := range c.standardise(g.logRange).tails() {
			expected := func(at vector) vector {
				c := curve{at[iMean], at[iVariance], at[iSkew]}
				_, moments := c.truncated(tail, c.mean, 3)
				return vector{c.mean + moments[1], moments[2], moments[3] / (c.variance * c.sd())}
			}
			if tail.lower == tail.upper {
				continue
			}
			if probability, moments := unit.truncated(tail, 0, 3); probability > negligibleTail {
				own = own.plus(probability, jacobian(vector{0, 1, c.skew}, expected))
				own = own.plus(probability, matrix{{}, {2 * moments[1]}, {3 * moments[2], 1.5 * moments[3]}})
			}
		}
		echo = echo.plus(g.years/s.years, own.plus(-1, matrix{{}, {}, {3, 1.5 * c.skew}}))
	}
	response := identity.plus(-1, echo)
	return response.determinant() / response.cofactor(iSkew, iSkew)
}

// effectiveYears returns the length of the complete record whose skew has the
// given mean square error (Griffis and Stedinger, 2009), by bisection.
func effectiveYears(skew, mse float64) float64 {
	short, long := 5.0, 1e5
	for range 60 {
		n := math.Sqrt(short * long)
		if SkewVariance(n, skew) > mse {
			short = n
		} else {
			long = n
		}
	}
	return short
}

// SkewVariance returns the sampling variance of the skew of n years drawn from
// a Pearson type III distribution (Griffis and Stedinger, 2009).
func SkewVariance(n, skew float64) float64 {
	a := -17.75/(n*n) + 50.06/(n*n*n)
	u, v := math.Pow(n, -0.3), math.Pow(n, -0.56)
	b := u * (3.93 + u*(-30.97+u*37.1))
	c := v * (-6.16 + v*(36.83-v*66.9))
	g2 := skew * skew
	return (6/n + a) * (1 + (9.0/6+b)*g2 + (15.0/48+c)*g2*g2)
}
