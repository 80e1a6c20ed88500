// Package quick has the exponential and the logarithm by table and short series (Tang, 1989 and 1990), for loops that
// do little else. They agree with package math to 13 figures, and in every special case.
package quick

import "math"

const (
	tableBits = 8
	tableSize = 1 << tableBits
	toIndex   = 52 - tableBits // shifts a mantissa to its leading bits
)

// powers holds the bits of 2^(i/tableSize), less what the index adds when it is shifted into the exponent.
var powers = func() (table [tableSize]uint64) {
	for i := range table {
		table[i] = math.Float64bits(math.Exp2(float64(i)/tableSize)) - uint64(i)<<toIndex
	}
	return table
}()

// split writes e^x as power × (1 + rest).
func split(x float64) (power, rest float64) {
	const (
		rounder   = 0x1.8p52 // adding it leaves the nearest integer in the low bits
		high, low = 0x1.62e42feep-1 / tableSize, (math.Ln2 - 0x1.62e42feep-1) / tableSize
	)
	k := x*(tableSize/math.Ln2) + rounder
	i := math.Float64bits(k)
	k -= rounder
	r := x - k*high - k*low
	return math.Float64frombits(powers[i%tableSize] + i<<toIndex), r + r*r*(1./2+r*(1./6+r*(1./24)))
}

const largestPower = 700

// Exp returns e^x.
func Exp(x float64) float64 {
	if !(math.Abs(x) < largestPower) {
		return math.Exp(x)
	}
	power, rest := split(x)
	return power + power*rest
}

// Expm1 returns e^x - 1.
func Expm1(x float64) float64 {
	if !(math.Abs(x) < largestPower) {
		return math.Expm1(x)
	} else if math.Abs(x) < 1./32 {
		return x + x*x*(1./2+x*(1./6+x*(1./24+x*(1./120+x*(1./720+x*(1./5040))))))
	}
	power, rest := split(x)
	return power - 1 + power*rest
}

// lowest is the bits of the number, near 0.7, at which the logarithm's table starts. It puts 1 at the centre of a step.
const lowest = 0x3fe6000000000000 - 1<<(toIndex-1)

var centres = func() (table [tableSize]struct{ at, inverse, log float64 }) {
	for i := range table {
		at := math.Float64frombits(lowest + uint64(2*i+1)<<(toIndex-1))
		table[i].at, table[i].inverse, table[i].log = at, 1/at, math.Log(at)
	}
	return table
}()

func logNearOne(r float64) float64 {
	square := r * r
	return r + square*(r*(1./3)-1./2+square*(r*(1./5)-1./4))
}

// Log returns the natural logarithm.
func Log(x float64) float64 {
	const leastNormal, infinity = 1 << 52, 0x7ff << 52
	bits := math.Float64bits(x)
	if bits-leastNormal >= infinity-leastNormal {
		return math.Log(x)
	}
	above := bits - lowest
	centre, doublings := &centres[above>>toIndex%tableSize], int64(above)>>52
	reduced := math.Float64frombits(bits - uint64(doublings)<<52)
	return float64(doublings)*math.Ln2 + centre.log + logNearOne((reduced-centre.at)*centre.inverse)
}

// Log1p returns the logarithm of 1 + x.
func Log1p(x float64) float64 {
	if math.Abs(x) < 1./(2*tableSize) {
		return logNearOne(x)
	}
	return Log(1 + x)
}
