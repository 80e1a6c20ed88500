package bayes

import (
	"math"
	"math/bits"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Draw is one curve that the evidence allows.
type Draw struct {
	Curve  Curve
	Weight float64
}

// Posterior is a set of curves, of one law or several, whose weights sum to one.
type Posterior []Draw

// Floods is the posterior of the flood of one probability, in rising order.
type Floods []weighted

type weighted struct{ flow, weight float64 }

// Floods returns what each curve gives for a probability.
func (p Posterior) Floods(aep gauge.AEP) Floods {
	floods := make(Floods, len(p))
	for i, draw := range p {
		floods[i] = weighted{max(draw.Curve.Quantile(aep.NonExceedance()), 0), draw.Weight}
	}
	return floods.sorted()
}

// sorted deals the floods into buckets by their leading bits, which rise with a flow, and leaves little to compare.
func (f Floods) sorted() Floods {
	least, most := uint64(math.MaxUint64), uint64(0)
	for _, w := range f {
		if w.flow > 0 {
			least, most = min(least, math.Float64bits(w.flow)), max(most, math.Float64bits(w.flow))
		}
	}
	shift := bits.Len64((most - min(least, most)) / uint64(2*len(f)+1))
	bucket := func(w weighted) uint64 {
		if w.flow > 0 {
			return 1 + (math.Float64bits(w.flow)-least)>>shift
		}
		return 0
	}
	ends, dealt := make([]int32, 2*len(f)+3), make(Floods, len(f))
	for _, w := range f {
		ends[bucket(w)+1]++
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	for _, w := range f {
		end := &ends[bucket(w)]
		dealt[*end] = w
		*end++
	}
	start := int32(0)
	for _, end := range ends {
		if end-start > 1 {
			slices.SortFunc(dealt[start:end], func(a, b weighted) int {
				if a.flow < b.flow { // cmp.Compare's care for NaN would double the time
					return -1
				}
				return 1
			})
		}
		start = end
	}
	return dealt
}

// At returns the flow with a given share of the posterior below it. It is the
// mean over a narrow band of shares, which has less Monte Carlo error than any
// one draw.
func (f Floods) At(share float64) float64 {
	const plenty = 4096 // draws that need little averaging, which would push a heavy upper limit outward
	half := 0.4 * share * (1 - share)
	if len(f) > plenty {
		half /= 4
	}
	var below, sum float64
	for _, w := range f {
		if inside := min(below+w.weight, share+half) - max(below, share-half); inside > 0 {
			sum += inside * w.flow
		}
		below += w.weight
	}
	return sum / (2 * half)
}

// Quantile returns the posterior median of a flood, with its credible interval
// unless the confidence is zero.
func (p Posterior) Quantile(aep gauge.AEP, confidence gauge.Confidence) gauge.Quantile {
	return p.Floods(aep).summary(aep, confidence)
}

func (f Floods) summary(aep gauge.AEP, confidence gauge.Confidence) gauge.Quantile {
	q := gauge.Quantile{AEP: aep, Value: f.At(0.5), HasInterval: confidence > 0}
	if q.HasInterval {
		q.Lower, q.Upper = min(f.At(confidence.Tail()), q.Value), max(f.At(1-confidence.Tail()), q.Value)
	}
	return q
}

// Exceedance is the chance that a year's flood passes a flow, averaged over the curves.
func (p Posterior) Exceedance(flow float64) (chance float64) {
	for _, draw := range p {
		chance += draw.Weight * (1 - draw.Curve.CDF(flow))
	}
	return chance
}

// ExceedanceIn is the chance that a flow is passed at least once in some years.
func (p Posterior) ExceedanceIn(flow float64, years int) (chance float64) {
	for _, draw := range p {
		chance += draw.Weight * (1 - math.Pow(draw.Curve.CDF(flow), float64(years)))
	}
	return chance
}

// Expected returns the flow whose Exceedance is the quantile's probability: the
// expected-probability flood (Beard, 1960; Stedinger, 1983).
func (p Posterior) Expected(q gauge.Quantile) float64 {
	if q.Value <= 0 {
		return 0
	}
	excess := func(logFlow float64) float64 {
		return math.Log(max(p.Exceedance(math.Exp(logFlow)), 1e-300) / float64(q.AEP))
	}
	// On logarithmic scales the tail is nearly straight, so secants need few steps.
	const tolerance, farthest = 1e-3, 60
	start := math.Log(q.Value)
	x, y := start, excess(start)
	for step, tries := y/3, 0; tries < 8 && math.Abs(step) < 2; tries++ {
		if math.Abs(y) < tolerance {
			return math.Exp(x + step)
		}
		next := excess(x + step)
		x, y, step = x+step, next, step*next/(y-next)
	}
	root, _ := solve.Root(excess, start-farthest, start+farthest, tolerance/10)
	return math.Exp(root)
}
