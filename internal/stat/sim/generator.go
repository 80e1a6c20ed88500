package sim

import (
	"math"
	"math/bits"
)

// generator is Wang Yi's wyrand. A sample seeds one from the caller's stream
// and keeps it in a register, which a call through rand.Source cannot do.
type generator uint64

func (g generator) next() generator { return g + 0xa0761d6478bd642f }

func (g generator) bits() uint64 {
	high, low := bits.Mul64(uint64(g), uint64(g)^0xe7037ed1a0b428db)
	return high ^ low
}

const (
	mantissaBits = 52
	exponentBias = 1023
	chordBits    = 9
)

// chord is a straight piece of a tabulated function.
type chord struct{ start, slope float64 }

// logChords is the natural logarithm on [1, 2), good to 5e-7.
var logChords = func() (chords [1 << chordBits]chord) {
	for i := range chords {
		start, end := math.Log1p(float64(i)/(1<<chordBits)), math.Log1p(float64(i+1)/(1<<chordBits))
		chords[i] = chord{start, (end - start) / (1 << (mantissaBits - chordBits))}
	}
	return chords
}()

// exponential turns random bits into a standard exponential variate, -ln u,
// without a branch.
func exponential(random uint64) float64 {
	u := math.Float64bits(float64(int64(random>>11 | 1)))
	c := &logChords[u>>(mantissaBits-chordBits)%(1<<chordBits)]
	return float64(int64(exponentBias+53-u>>mantissaBits))*math.Ln2 - c.start -
		c.slope*float64(int64(u%(1<<(mantissaBits-chordBits))))
}
