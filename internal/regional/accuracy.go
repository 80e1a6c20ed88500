package regional

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Accuracy describes the ratio of an estimate to the truth at one probability.
type Accuracy struct {
	// Known is false where the truth is not above zero, or most runs found no fit.
	Known bool
	// Bias and RMSE are relative to the truth (equations 7.10 and 7.11).
	Bias, RMSE float64
	// Low and High bound the ratio (equation 6.18).
	Low, High float64
}

// Simulation holds the estimates from many simulated regions.
type Simulation struct {
	runs, aeps int
	tail       float64
	poolings   []Pooling
	// growth is by pooling, then by AEP and run. It is NaN where no curve fitted.
	growth [][]float64
	// truth is by pooling, then by AEP and parent.
	truth [][]float64
	// parents, and the index flood over its true value, are by site, then by run.
	parents [][]uint8
	index   [][]float32
}

// Simulate applies an estimator, with each pooling, to simulated regions.
func (m Model) Simulate(
	rng *rand.Rand, effort Effort, e Estimator, poolings []Pooling, confidence gauge.Confidence,
) *Simulation {
	s := &Simulation{
		runs: effort.Runs, aeps: len(e.AEPs), tail: confidence.Tail(), poolings: poolings,
		parents: make([][]uint8, len(m.Sites)), index: make([][]float32, len(m.Sites)),
	}
	var targets []int
	var zeros []distuv.Binomial
	for _, p := range poolings {
		zeros, targets = append(zeros, m.zeroYears(p)), append(targets, p.Targets...)
		s.growth = append(s.growth, make([]float64, s.aeps*s.runs))
		s.truth = append(s.truth, m.trueFactors(e, zeros[len(zeros)-1].P))
	}
	for _, site := range targets {
		s.parents[site], s.index[site] = make([]uint8, s.runs), make([]float32, s.runs)
	}
	var trueIndex []float64
	for _, parent := range m.Parents {
		trueIndex = append(trueIndex, e.Index.of(parent))
	}
	refit := e.refitter()
	m.repeat(rng, effort, func() func(*rand.Rand, int, draw) {
		factors := make([]float64, s.aeps)
		return func(rng *rand.Rand, run int, d draw) {
			for p, pooling := range poolings {
				s.keep(p, run, factors, refit(pooling.average(d.moments), drawShare(rng, zeros[p]), factors))
			}
			for _, site := range targets {
				index := e.Index.Of(Site{Moments: d.moments[site], Median: d.medians[site]})
				s.parents[site][run], s.index[site][run] = d.parents[site], float32(index/trueIndex[d.parents[site]])
			}
		}
	})
	return s
}

func (s *Simulation) keep(pooling, run int, factors []float64, fitted bool) {
	for a, factor := range factors {
		if !fitted {
			factor = math.NaN()
		}
		s.growth[pooling][a*s.runs+run] = factor
	}
}

// zeroYears is the law of the count of zeros, among as many independent years as
// the correlated sites are worth.
func (m Model) zeroYears(p Pooling) distuv.Binomial {
	sites, _ := p.PooledSites(m.Sites)
	worth := float64(sites.StationYears()) / (1 + float64(len(sites)-1)*m.Correlation)
	return distuv.Binomial{N: math.Ceil(worth), P: sites.ZeroShare()}
}

func drawShare(rng *rand.Rand, zeros distuv.Binomial) float64 {
	if zeros.P == 0 {
		return 0
	}
	zeros.Src = rng
	return zeros.Rand() / zeros.N
}

func (m Model) trueFactors(e Estimator, zeroShare float64) []float64 {
	truth, factors := make([]float64, len(e.AEPs)*len(m.Parents)), make([]float64, len(e.AEPs))
	for i, parent := range m.Parents {
		e.factors(parent, zeroShare, factors)
		for a, factor := range factors {
			truth[a*len(m.Parents)+i] = factor
		}
	}
	return truth
}

// Site returns the accuracy, at each AEP, of the quantiles of one of a pooling's
// targets. The error of its index flood is included.
func (s *Simulation) Site(pooling, site int) []Accuracy {
	return s.measure(pooling, []int{site}, true)
}

// Growth returns the accuracy, at each AEP, of a pooling's curve as an estimate of
// the curve of any one of its targets. The ratios of the sites are pooled, as in
// Hosking's lmomRFA, and not averaged first as in Table 6.2.
func (s *Simulation) Growth(pooling int) []Accuracy {
	const enough = 20
	targets := s.poolings[pooling].Targets
	if len(s.truth[pooling]) == s.aeps { // One parent makes every site's ratio the same.
		targets = targets[:1]
	}
	return s.measure(pooling, targets[:min(len(targets), enough)], false)
}

func (s *Simulation) measure(pooling int, sites []int, withIndex bool) []Accuracy {
	accuracies, ratios := make([]Accuracy, s.aeps), make([]float64, 0, len(sites)*s.runs)
	for a := range accuracies {
		parents := len(s.truth[pooling]) / s.aeps
		growth, truth := s.growth[pooling][a*s.runs:][:s.runs], s.truth[pooling][a*parents:][:parents]
		ratios = ratios[:0]
		for _, site := range sites {
			parent, index := s.parents[site], s.index[site]
			for run, estimate := range growth {
				if withIndex {
					estimate *= float64(index[run])
				}
				if t := truth[parent[run]]; t > 0 && !math.IsNaN(estimate) {
					ratios = append(ratios, estimate/t)
				}
			}
		}
		if 10*len(ratios) >= 8*cap(ratios) {
			accuracies[a] = describe(ratios, s.tail)
		}
	}
	return accuracies
}

func describe(ratios []float64, tail float64) Accuracy {
	var sum, squares float64
	for _, ratio := range ratios {
		sum += ratio - 1
		squares += (ratio - 1) * (ratio - 1)
	}
	n := float64(len(ratios))
	rank := max(int(math.Round(tail*(n+1)))-1, 0)
	low, high := sim.Nth(ratios, rank), sim.Nth(ratios, len(ratios)-1-rank)
	return Accuracy{!math.IsInf(squares, 0), sum / n, math.Sqrt(squares / n), low, high}
}
