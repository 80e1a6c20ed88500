package atsite

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Intervals come from a bootstrap run backwards, the generalised fiducial
// argument (Hannig et al. 2016). A percentile bootstrap asks what estimates the
// fitted law would give, and so misses the heavy-tailed laws that often give a
// tame sample. Here each simulated set of ranks asks which law would have turned
// it into the observed estimate. The answers are a sample of plausible laws, and
// the interval holds the middle of their floods. For a law without a shape this
// is the exact pivotal interval.

// summary is what an estimator sees of a sample. The location and scale follow
// a change of units, and the skew ignores it.
type summary struct{ location, scale, skew float64 }

// summariser takes an ascending sample.
type summariser func(sorted []float64, rng *rand.Rand) summary

func (m Model) summarise(sorted []float64, _ *rand.Rand) summary {
	var s summary
	switch m.Estimator {
	case LMoments:
		moments := sim.SortedMoments(sorted)
		s = summary{moments.L1, moments.L2, moments.T3}
	case Moments:
		s.location, s.scale = stat.MeanStdDev(sorted, nil)
		if m.parameters > 2 {
			s.skew = stat.Skew(sorted, nil)
		}
	default:
		fitted, _ := m.fit(sorted)
		if fitted == nil {
			return summary{}
		}
		s = summariseFit(fitted)
	}
	if m.anchored {
		return summary{0, s.location, s.scale / s.location}
	}
	return s
}

func summariseFit(d dist.Distribution) summary {
	low, middle, high := d.Quantile(0.25), d.Quantile(0.5), d.Quantile(0.75)
	return summary{middle, high - low, (high - middle) / (high - low)}
}

// candidate is a law that could have given the sample.
type candidate struct {
	standard        dist.Distribution
	location, scale float64
}

func (c candidate) quantile(f float64) float64 { return c.location + c.scale*c.standard.Quantile(f) }

// candidates simulates sets of n ranks, and returns for each the member of the
// family that makes their summary the observed one.
func (f *family) candidates(observed summary, summarise summariser, n, count int, rng *rand.Rand) []candidate {
	var source rand.PCG
	stream, ranks, sample := rand.New(&source), make([]float64, n), make([]float64, n)
	search := gridSearch{size: len(f.tables), start: float64(len(f.tables) / 2)}
	found := make([]candidate, 0, count)
	for range count {
		seed := rng.Uint64()
		source.Seed(seed, seed)
		sim.Variates(stream, ranks)
		drawn := source
		position, simulated := search.find(observed.skew, func(i int) summary {
			source = drawn
			f.tables[i]().At(ranks, sample)
			return summarise(sample, stream)
		})
		if scale := observed.scale / simulated.scale; scale > 0 && finite(scale+simulated.location+position) {
			found = append(found, candidate{f.at(position), observed.location - scale*simulated.location, scale})
		}
	}
	return found
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// gridSearch solves a run of like problems, each begun from what the earlier
// ones taught it, in about four evaluations.
type gridSearch struct {
	size         int
	start, slope float64
	solved       int
}

// find returns the position at which a rising skew meets the target, and the
// summary there. Where it never does, they are those of the grid's nearer end.
func (g *gridSearch) find(target float64, evaluate func(i int) summary) (float64, summary) {
	low, high := -1, g.size
	var below, above, last summary
	guess, slope, previous := g.start, g.slope, -1
	for high-low > 1 {
		i := int(min(max(math.Round(guess), float64(low+1)), float64(high-1)))
		s := evaluate(i)
		if s.skew <= target {
			low, below = i, s
		} else {
			high, above = i, s
		}
		if previous >= 0 {
			slope = (s.skew - last.skew) / float64(i-previous)
		}
		if guess = float64(i) + (target-s.skew)/slope; !(slope > 0 && finite(guess)) {
			guess = float64(low+high) / 2
		}
		previous, last = i, s
	}
	position, s := float64(previous), last
	if low >= 0 && high < g.size {
		along := (target - below.skew) / (above.skew - below.skew)
		position = float64(low) + along
		s = summary{between(below.location, above.location, along), between(below.scale, above.scale, along), target}
	}
	if finite(position + slope) {
		g.solved++
		g.start += (position - g.start) / float64(g.solved)
		g.slope += (slope - g.slope) / float64(g.solved)
	}
	return position, s
}

// curve gives the flood of each annual exceedance probability.
type curve func(gauge.AEP) float64

// quantiles reads the estimates from one curve and their bounds from the
// plausible ones. Every curve rises, so the bounds do too.
func quantiles(estimate curve, plausible []curve, aeps []gauge.AEP, confidence gauge.Confidence) []gauge.Quantile {
	results, floods := make([]gauge.Quantile, 0, len(aeps)), make([]float64, len(plausible))
	for _, aep := range aeps {
		q := gauge.Quantile{AEP: aep, Value: max(estimate(aep), 0)}
		if !finite(q.Value) {
			continue
		}
		// The rank at which a further curve falls outside with the tail's probability.
		if rank := confidence.Tail()*float64(len(floods)+1) - 1; rank >= 0 {
			for i, flood := range plausible {
				floods[i] = flood(aep)
			}
			// A biased estimator can fall outside its own interval, which then stretches to hold it.
			lower := min(max(atRank(floods, rank), 0), q.Value)
			upper := max(atRank(floods, float64(len(floods)-1)-rank), q.Value)
			if finite(lower + upper) {
				q.Lower, q.Upper, q.HasInterval = lower, upper, true
			}
		}
		results = append(results, q)
	}
	return results
}

func atRank(values []float64, rank float64) float64 {
	i := min(int(rank), len(values)-2)
	low := sim.Nth(values, i)
	return between(low, slices.Min(values[i+1:]), rank-float64(i))
}
