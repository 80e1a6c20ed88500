package importance

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"
)

// MaxParameters is the most that a posterior may have.
const MaxParameters = 6

// polynomials start Sobol's second to sixth coordinates (Joe and Kuo, 2008).
var polynomials = [MaxParameters - 1]struct {
	coefficients uint32
	first        []uint32
}{{0, []uint32{1}}, {1, []uint32{1, 3}}, {1, []uint32{1, 3, 1}}, {2, []uint32{1, 1, 1}}, {1, []uint32{1, 1, 3, 3}}}

func directions(coordinate int) (v [32]uint32) {
	for i := range v {
		v[i] = 1 << (31 - i)
	}
	if coordinate == 0 {
		return v
	}
	p := polynomials[coordinate-1]
	degree := len(p.first)
	for i := range v {
		if i < degree {
			v[i] *= p.first[i]
			continue
		}
		v[i] = v[i-degree] ^ v[i-degree]>>degree
		for k := 1; k < degree; k++ {
			v[i] ^= p.coefficients >> (degree - 1 - k) & 1 * v[i-k]
		}
	}
	return v
}

// standard holds points whose coordinates are independent, and follow Student's
// law with four degrees of freedom.
type standard struct{ points, logDensity []float64 }

type standardKey struct {
	size, count int
	scramble    uint64
}

var standards sync.Map

func standardPoints(size, count int, scramble uint64) *standard {
	key := standardKey{size, count, scramble}
	if s, ok := standards.Load(key); ok {
		return s.(*standard)
	}
	s := &standard{make([]float64, size*count), make([]float64, count)}
	rng := rand.New(rand.NewPCG(scramble, 1))
	for j := range size {
		v, x := directions(j), rng.Uint32()
		for i := range count {
			// Each point stands in the middle of its stratum, and so never far out in a tail.
			u := (float64(x>>(32-bits.TrailingZeros(uint(count)))) + 0.5) / float64(count)
			t := studentQuantile(u)
			s.points[i*size+j] = t
			s.logDensity[i] += math.Log(3.0/8) - 2.5*math.Log1p(t*t/4)
			x ^= v[bits.TrailingZeros(^uint(i))]
		}
	}
	standards.Store(key, s)
	return s
}

// studentQuantile is the closed form for four degrees of freedom (Shaw, 2006).
func studentQuantile(u float64) float64 {
	root := math.Sqrt(4 * u * (1 - u))
	return math.Copysign(2*math.Sqrt(max(math.Cos(math.Acos(root)/3)/root-1, 0)), u-0.5)
}
