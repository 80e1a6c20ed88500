package regional

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Heterogeneity compares the scatter of the sites with that of a homogeneous
// region: in L-CV (H1), in L-CV and L-skewness (H2), and in L-skewness and
// L-kurtosis (H3).
type Heterogeneity struct {
	H1 float64 `json:"h1"`
	H2 float64 `json:"h2"`
	H3 float64 `json:"h3"`
}

// Verdict is what H1 says of a region.
type Verdict string

// The verdicts of section 4.3.3.
const (
	Homogeneous           Verdict = "acceptably homogeneous"
	PossiblyHeterogeneous Verdict = "possibly heterogeneous"
	Heterogeneous         Verdict = "definitely heterogeneous"
)

// Verdict judges by H1, the measure with the most power.
func (h Heterogeneity) Verdict() Verdict {
	switch {
	case h.H1 < 1:
		return Homogeneous
	case h.H1 < 2:
		return PossiblyHeterogeneous
	}
	return Heterogeneous
}

// Tests are the measures of chapters 4 and 5, which share one simulation.
type Tests struct {
	Heterogeneity
	// Parent is the law simulated: the kappa, or the logistic where no kappa fits.
	Parent  dist.Law
	Ellipse Ellipse
	// Candidates are the five three-parameter laws.
	Candidates []Candidate
	// H1Without is that of the region less each of its sites. It is nil unless H1 is 1 or more.
	H1Without []float64
}

// Test simulates homogeneous regions of independent sites with these record
// lengths, and compares the region with them.
func (r Region) Test(rng *rand.Rand, effort Effort) (Tests, error) {
	if len(r) < 2 {
		return Tests{}, errors.New("a region of fewer than two sites cannot be tested")
	}
	average := r.Average()
	parent, law, err := fitKappa(average)
	if err != nil {
		return Tests{}, fmt.Errorf("the region cannot be tested: %w", err)
	}
	byLength := slices.SortedFunc(slices.Values(r), func(a, b Site) int { return a.N - b.N })
	simulated := Region(byLength).simulateSummaries(rng, effort, sim.Tabulate(parent.Quantile))
	tests, err := compare(summarise(r.moments(), r.lengthWeights()), simulated, law)
	if err == nil && tests.Verdict() != Homogeneous && len(r) > 2 {
		tests.H1Without = r.h1Without(stat.MeanStdDev(column(simulated, func(s summary) float64 { return s.v1 }), nil))
	}
	return tests, err
}

// h1Without rescales the simulated mean and spread of V1 to the region less each site. In a homogeneous region of n
// sites and N years, N V1² is nearly a multiple of chi-squared with n-1 degrees of freedom.
func (r Region) h1Without(mean, sd float64) (without []float64) {
	weights, n := r.lengthWeights(), float64(len(r))
	var sum, squares float64
	for i, m := range r.moments() {
		sum, squares = sum+weights[i]*m.T(), squares+weights[i]*m.T()*m.T()
	}
	for i, m := range r.moments() {
		rest := 1 - weights[i]
		centre := (sum - weights[i]*m.T()) / rest
		v1 := math.Sqrt(max((squares-weights[i]*m.T()*m.T())/rest-centre*centre, 0))
		without = append(without, (v1*math.Sqrt(rest)-mean*math.Sqrt((n-2.5)/(n-1.5)))/sd)
	}
	return without
}

// fitKappa falls back on the generalised logistic, as section 4.3.5 does.
func fitKappa(m lmoment.Moments) (dist.Distribution, dist.Law, error) {
	if kappa, err := dist.FitKappa(m); err == nil {
		return kappa, dist.LawKappa, nil
	}
	logistic, err := dist.LawLogistic.Fit(m)
	return logistic, dist.LawLogistic, err
}

// summary is what the tests read of a region, real or simulated: its average
// shape, and the three measures of scatter (equations 4.4, 4.6 and 4.7).
type summary struct{ t3, t4, v1, v2, v3 float64 }

func summarise(sites []lmoment.Moments, weights []float64) summary {
	var s summary
	var t float64
	for i := range sites {
		m := &sites[i]
		t += weights[i] * m.L2 / m.L1
		s.t3 += weights[i] * m.T3
		s.t4 += weights[i] * m.T4
	}
	for i := range sites {
		m := &sites[i]
		d2, d3, d4 := m.L2/m.L1-t, m.T3-s.t3, m.T4-s.t4
		s.v1 += weights[i] * d2 * d2
		s.v2 += weights[i] * math.Sqrt(d2*d2+d3*d3)
		s.v3 += weights[i] * math.Sqrt(d3*d3+d4*d4)
	}
	s.v1 = math.Sqrt(s.v1)
	return s
}

func (r Region) simulateSummaries(rng *rand.Rand, effort Effort, parent *sim.Table) []summary {
	weights, summaries := r.lengthWeights(), make([]summary, effort.Runs)
	sim.Repeat(rng, effort.Runs, effort.Workers, func() func(*rand.Rand, int) {
		sites := make([]lmoment.Moments, len(r))
		return func(rng *rand.Rand, run int) {
			for i := range r {
				sites[i] = parent.Moments(rng, r[i].N)
			}
			summaries[run] = summarise(sites, weights)
		}
	})
	return summaries
}

func column(summaries []summary, of func(summary) float64) []float64 {
	values := make([]float64, len(summaries))
	for i, s := range summaries {
		values[i] = of(s)
	}
	return values
}

func compare(observed summary, simulated []summary, parent dist.Law) (Tests, error) {
	score := func(of func(summary) float64) float64 {
		mean, sd := stat.MeanStdDev(column(simulated, of), nil)
		return (of(observed) - mean) / sd
	}
	t := Tests{
		Parent: parent,
		Heterogeneity: Heterogeneity{
			H1: score(func(s summary) float64 { return s.v1 }),
			H2: score(func(s summary) float64 { return s.v2 }),
			H3: score(func(s summary) float64 { return s.v3 }),
		},
		Ellipse: newEllipse(observed, simulated),
	}
	if sum := t.H1 + t.H2 + t.H3; math.IsNaN(sum) || math.IsInf(sum, 0) || !(t.Ellipse.determinant() > 0) {
		return Tests{}, errors.New("the region cannot be tested: its simulated copies do not vary")
	}
	t.Candidates = t.Ellipse.candidates(observed.t3)
	return t, nil
}
