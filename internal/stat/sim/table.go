package sim

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// A Table covers the reduced variate y = -ln(1-F) from 2^-16 to 16, with
// sixteen parabolas to each doubling. The leading bits of y are then the index,
// and the pieces crowd into both tails, where quantile functions bend.
const (
	lowestOctave = -16
	octaves      = 20
	pieceBits    = 4
	pieces       = octaves << pieceBits
	withinBits   = mantissaBits - pieceBits
	firstPiece   = (exponentBias + lowestOctave) << pieceBits
)

// parabola is one piece of a tabulated function.
type parabola struct{ a, b, c float64 }

// parabolaThrough passes through values at 0, width/2 and width.
func parabolaThrough(start, middle, end, width float64) parabola {
	return parabola{start, (4*middle - 3*start - end) / width, 2 * (start - 2*middle + end) / (width * width)}
}

func (p *parabola) at(x float64) float64 { return p.a + x*(p.b+x*p.c) }

// Table draws samples from one distribution. It is safe for concurrent use.
type Table struct {
	quantile func(f float64) float64
	pieces   [pieces]parabola
	byScore  func() *[scorePieces]scorePiece
}

// Tabulate evaluates a smooth quantile function at 641 points. Between them it
// is interpolated, to about five digits; beyond them it is called.
func Tabulate(quantile func(f float64) float64) *Table {
	t := &Table{quantile: quantile}
	t.byScore = sync.OnceValue(t.tabulateByScore)
	node := func(half int) float64 {
		return t.exact(math.Float64frombits(uint64(2*firstPiece+half) << (withinBits - 1)))
	}
	start := node(0)
	for i := range t.pieces {
		end := node(2*i + 2)
		t.pieces[i] = parabolaThrough(start, node(2*i+1), end, 1<<withinBits)
		start = end
	}
	return t
}

// lookUp leaves the call of exact to its caller, so as to be inlined.
func (t *Table) lookUp(y float64) (x float64, tabulated bool) {
	bits := math.Float64bits(y)
	piece := bits>>withinBits - firstPiece
	if piece >= pieces {
		return 0, false
	}
	return t.pieces[piece].at(float64(int64(bits % (1 << withinBits)))), true
}

func (t *Table) exact(y float64) float64 {
	const margin = 0x1p-53
	return t.quantile(min(max(-math.Expm1(-y), margin), 1-margin))
}

// Sorted fills sample with independent draws, in ascending order.
//
// The gaps between exponential order statistics are independent exponentials,
// each divided by the number of values still to come (Rényi 1953), so their
// running sum needs no sorting.
func (t *Table) Sorted(rng *rand.Rand, sample []float64) {
	t.draw(generator(rng.Uint64()), 0, float64(len(sample)), sample)
}

// draw continues a sorted sample from the reduced variate y, with some values
// still to come, and returns the generator and variate to go on from.
func (t *Table) draw(g generator, y, toCome float64, sample []float64) (generator, float64) {
	for i := range sample {
		g = g.next()
		y += exponential(g.bits()) / toCome
		toCome--
		x, tabulated := t.lookUp(y)
		if !tabulated {
			x = t.exact(y)
		}
		sample[i] = x
	}
	return g, y
}

// Variates fills ys with the reduced variates behind the sample that Sorted would give from the same stream.
func Variates(rng *rand.Rand, ys []float64) {
	g, y, toCome := generator(rng.Uint64()), 0.0, float64(len(ys))
	for i := range ys {
		g = g.next()
		y += exponential(g.bits()) / toCome
		ys[i], toCome = y, toCome-1
	}
}

// At fills sample with the values of some Variates, which can so serve many tables.
func (t *Table) At(ys, sample []float64) {
	for i, y := range ys {
		x, tabulated := t.lookUp(y)
		if !tabulated {
			x = t.exact(y)
		}
		sample[i] = x
	}
}

// Moments draws a sample of n values and returns its unbiased L-moments. It is
// the sample that Sorted would give from the same stream.
func (t *Table) Moments(rng *rand.Rand, n int) lmoment.Moments {
	var buffer [64]float64
	var total sums
	g, y := generator(rng.Uint64()), 0.0
	for toCome := n; toCome > 0; toCome -= len(buffer) {
		part := buffer[:min(toCome, len(buffer))]
		g, y = t.draw(g, y, float64(toCome), part)
		total = total.add(part)
	}
	return total.moments(n)
}
