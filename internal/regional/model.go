package regional

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Model is a region whose truth is known, to be simulated as in Table 6.1.
type Model struct {
	// Sites give the record lengths and years.
	Sites Region
	// Parents are the distributions that a site may follow. Each has mean 1.
	Parents []dist.Distribution
	// Assign picks the parent of each site for one run. If it is nil, all
	// follow the first.
	Assign      func(rng *rand.Rand, parents []uint8)
	Correlation float64
}

// draw is one simulated region.
type draw struct {
	parents []uint8
	moments []lmoment.Moments
	medians []float64
}

// repeat simulates the model. Each worker passes its regions to its own visitor.
func (m Model) repeat(rng *rand.Rand, effort Effort, newVisitor func() func(rng *rand.Rand, run int, d draw)) {
	tables := make([]*sim.Table, len(m.Parents))
	for i, parent := range m.Parents {
		tables[i] = sim.Tabulate(parent.Quantile)
	}
	numbers, span := m.Sites.yearNumbers()
	sim.Repeat(rng, effort.Runs, effort.Workers, func() func(*rand.Rand, int) {
		n, visit := len(m.Sites), newVisitor()
		d := draw{make([]uint8, n), make([]lmoment.Moments, n), make([]float64, n)}
		years, buffer := sim.NewYears(span, m.Correlation), make([]float64, span)
		return func(rng *rand.Rand, run int) {
			if m.Assign != nil {
				m.Assign(rng, d.parents)
			}
			years.Renew(rng)
			for i, own := range numbers {
				sample := buffer[:len(own)]
				years.Sorted(rng, tables[d.parents[i]], own, sample)
				d.moments[i], d.medians[i] = sim.SortedMoments(sample), median(sample)
			}
			visit(rng, run, d)
		}
	})
}

// The parents of a heterogeneous model are steps in the logit of the L-CV.
const (
	stepsEachWay = 30
	logitStep    = 0.05
	// plausibleSpread, in logits, is about that of a whole continent's gauges.
	// A few sites cannot rule out more, but neither do they suggest it.
	plausibleSpread = 0.45
)

// withScatterOf lets the sites of a homogeneous model differ as much as the
// observed ones do beyond their sampling error (section 6.4). That excess is
// itself uncertain, so each run draws it anew from its chi-square law.
func (m Model) withScatterOf(rng *rand.Rand, effort Effort, observed Region, e Estimator) Model {
	if len(observed) < 2 {
		return m
	}
	weights, average := observed.lengthWeights(), m.Parents[0].LMoments()
	scatter := math.Pow(summarise(observed.moments(), weights).v1, 2)
	sampling := Model{Sites: observed, Parents: m.Parents, Correlation: m.Correlation}.meanScatter(rng, effort)
	perLogit := average.L2 * (1 - average.L2) * math.Sqrt(1-floats.Dot(weights, weights))
	spread := func(scatter float64) float64 { return math.Sqrt(max(scatter-sampling, 0)) / perLogit }
	widest, freedom := max(spread(scatter), plausibleSpread), float64(len(observed)-1)

	m.Parents = e.neighbours(m.Parents[0], average)
	m.Assign = func(rng *rand.Rand, parents []uint8) {
		sd := min(spread(scatter*freedom/distuv.ChiSquared{K: freedom, Src: rng}.Rand()), widest)
		for i := range parents {
			steps := math.Round(sd * rng.NormFloat64() / logitStep)
			parents[i] = uint8(stepsEachWay + min(max(steps, -stepsEachWay), stepsEachWay))
		}
	}
	return m
}

// meanScatter returns the expected variance of the sites' sample L-CVs.
func (m Model) meanScatter(rng *rand.Rand, effort Effort) float64 {
	effort.Runs = max(fewestRuns, effort.Runs/4)
	weights, scatters := m.Sites.lengthWeights(), make([]float64, effort.Runs)
	m.repeat(rng, effort, func() func(*rand.Rand, int, draw) {
		return func(_ *rand.Rand, run int, d draw) { scatters[run] = math.Pow(summarise(d.moments, weights).v1, 2) }
	})
	return stat.Mean(scatters, nil)
}

// neighbours returns distributions either side of a central one. L-skewness
// moves with L-CV, step for step, as in the book's region R2. Where the law
// runs out, the last that fitted stands for those beyond.
func (e Estimator) neighbours(central dist.Distribution, average lmoment.Moments) []dist.Distribution {
	const greatestSkewness = 0.8
	parents := make([]dist.Distribution, 2*stepsEachWay+1)
	parents[stepsEachWay] = central
	for _, way := range []int{-1, 1} {
		for step := way; step*way <= stepsEachWay; step += way {
			m := average
			m.L2 = 1 / (1 + (1/average.L2-1)*math.Exp(-float64(step)*logitStep))
			m.T3 = min(average.T3+m.L2-average.L2, max(greatestSkewness, average.T3))
			m.T4 += dist.LawGEV.Tau4(m.T3) - dist.LawGEV.Tau4(average.T3)
			m.T5 += gevTau5(m.T3) - gevTau5(average.T3)
			parent, err := e.fit(m)
			if err != nil {
				parent = parents[stepsEachWay+step-way]
			}
			parents[stepsEachWay+step] = parent
		}
	}
	return parents
}

func gevTau5(t3 float64) float64 {
	d, err := dist.FitGEV(lmoment.Moments{L2: 1, T3: t3})
	if err != nil {
		return 0
	}
	return d.LMoments().T5
}
