package bulletin17

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// The significance levels of the multiple Grubbs-Beck test's two sweeps.
const (
	outwardLevel = 0.005
	inwardLevel  = 0.10
)

// grubbsBeck returns the one-sided 10% critical value of the single test for n
// peaks, in standard deviations (Bulletin 17B, appendix 4, as a formula).
func grubbsBeck(n float64) float64 {
	return -0.9043 + 3.345*math.Sqrt(math.Log10(n)) - 0.4046*math.Log10(n)
}

// pValueFunc gives the chance that the rank-th smallest of n normal values lies
// omega or more standard deviations of the larger ones below their mean.
type pValueFunc func(n, rank int, omega float64) float64

func (pValue pValueFunc) ofRank(logs []float64, rank int) float64 {
	larger := summarise(logs[rank:])
	if larger.flat() {
		return 1 // censoring everything else would leave nothing to fit
	}
	return pValue(len(logs), rank, (logs[rank-1]-larger.mean)/larger.curve().sd())
}

// multipleGrubbsBeck counts the low outliers among sorted logarithms (Cohn and
// others, 2013).
func multipleGrubbsBeck(logs []float64, pValue pValueFunc) int {
	n := len(logs)
	if n < recommendedYears {
		return 0
	}
	inward := 0
	for inward < n/2 && pValue.ofRank(logs, inward+1) < inwardLevel {
		inward++
	}
	for rank := n / 2; rank > inward+1; rank-- {
		if pValue.ofRank(logs, rank) < outwardLevel {
			return rank
		}
	}
	return inward
}

// orderPValue takes a second, finer look at a p-value that is near a level.
func orderPValue(n, rank int, omega float64) float64 {
	const coarse, fine, doubt = 2, 40, 0.03
	p := integratePValue(n, rank, omega, coarse)
	if math.Abs(p/outwardLevel-1) < doubt || math.Abs(p/inwardLevel-1) < doubt {
		return integratePValue(n, rank, omega, fine)
	}
	return p
}

// integratePValue integrates over the density of the order statistic itself. That
// is smooth and bell-shaped, so the trapezoidal rule needs few points and no
// beta quantiles.
func integratePValue(n, rank int, omega float64, pointsPerSD int) float64 {
	const lowerReach, upperReach = 8, 6
	r, k := float64(rank), float64(n-rank)
	middle := (r - 0.375) / (float64(n) + 0.25)
	centre := distuv.UnitNormal.Quantile(middle)
	step := math.Sqrt(middle*(1-middle)/float64(n+2)) / distuv.UnitNormal.Prob(centre) / float64(pointsPerSD)
	var sum, total float64
	for i := -lowerReach * pointsPerSD; i <= upperReach*pointsPerSD; i++ {
		z := centre + float64(i)*step
		p := distuv.UnitNormal.CDF(z)
		weight := math.Exp((r-1)*math.Log(p/middle) + k*math.Log((1-p)/(1-middle)) + (centre*centre-z*z)/2)
		if weight > 1e-7 {
			sum += weight * conditionalPValue(k, z, 1-p, omega)
			total += weight
		}
	}
	return sum / total
}

// conditionalPValue is the p-value given that the order statistic is z, with k
// values and a probability of beyond above it.
func conditionalPValue(k, z, beyond, omega float64) float64 {
	// Moments of the normal distribution above z.
	e1 := distuv.UnitNormal.Prob(z) / max(beyond, 1e-10)
	e2, e3 := 1+e1*z, e1*(2+z*z)
	e4 := 3*e2 + e1*z*z*z
	c2 := e2 - e1*e1
	c3 := e3 - 3*e2*e1 + 2*e1*e1*e1
	c4 := e4 - 4*e3*e1 + 6*e2*e1*e1 - 3*e1*e1*e1*e1

	// The sample variance is taken as gamma, and the mean is regressed on its root.
	shape := c2 * c2 / ((c4-c2*c2)/k + 2*c2*c2/(k*(k-1)))
	upper, _ := math.Lgamma(shape + 0.5)
	lower, _ := math.Lgamma(shape)
	meanSD := math.Sqrt(c2/shape) * math.Exp(upper-lower)
	covariance := c3 / (2 * meanSD * math.Sqrt(k*(k-1)))
	slope := covariance / (c2 - meanSD*meanSD)
	residual := math.Sqrt(c2/k - slope*covariance)
	if math.IsNaN(residual) {
		return 1
	}
	return 1 - noncentralT(-math.Sqrt(c2)*(omega+slope)/residual, 2*shape, (e1-slope*meanSD-z)/residual)
}

// manyDegrees is where PeakFQ turns to a normal approximation of Student's t
// (Abramowitz and Stegun, 26.7.10). Borderline outliers depend on doing the same.
const manyDegrees = 20

func noncentralT(t, degrees, shift float64) float64 {
	if degrees > manyDegrees {
		return distuv.UnitNormal.CDF((t*(1-1/(4*degrees)) - shift) / math.Sqrt(1+t*t/(2*degrees)))
	}
	return distuv.NoncentralT{Nu: degrees, Mu: shift}.CDF(t)
}

// studentQuantile inverts noncentralT without a shift, above the median.
func studentQuantile(f, degrees float64) float64 {
	if degrees > manyDegrees {
		z, a := distuv.UnitNormal.Quantile(f), 1-1/(4*degrees)
		return z / math.Sqrt(a*a-z*z/(2*degrees))
	}
	return distuv.StudentsT{Sigma: 1, Nu: degrees}.Quantile(f)
}
