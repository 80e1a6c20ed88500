package atsite

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Check is a figure that says how well a law fits. For a test, PValue is the
// chance of so poor a fit if the law were right.
type Check struct {
	Name   string
	Value  float64
	PValue *float64
}

// The names of the checks.
const (
	CheckCorrelation      = "probability_plot_correlation"
	CheckKolmogorov       = "kolmogorov_smirnov"
	CheckAndersonDarling  = "anderson_darling"
	CheckGumbelShape      = "z_for_zero_gev_shape"
	CheckNormalSkewness   = "z_for_zero_l_skewness"
	CheckLogLikelihood    = "log_likelihood"
	CheckAkaike           = "aic"
	CheckLikelihoodRatio  = "trend_likelihood_ratio"
	checkUnmatchedLMoment = "_misfit"
)

// AndersonDarling returns A² for an ascending sample. A value outside the law's
// bounds counts as very improbable rather than impossible, so A² stays finite.
func AndersonDarling(d dist.Distribution, sorted []float64) float64 {
	_, a2 := distances(d, sorted)
	return a2
}

// distances returns the Kolmogorov-Smirnov and Anderson-Darling statistics.
func distances(d dist.Distribution, sorted []float64) (kolmogorov, andersonDarling float64) {
	const margin = 1e-10
	n := float64(len(sorted))
	for i, x := range sorted {
		f, below := d.CDF(x), float64(i)
		kolmogorov = max(kolmogorov, f-below/n, (below+1)/n-f)
		f = min(max(f, margin), 1-margin)
		andersonDarling -= (2*below+1)*quick.Log(f) + (2*(n-below)-1)*quick.Log(1-f)
	}
	return kolmogorov, andersonDarling/n - n
}

// plotCorrelation is Filliben's statistic (Stedinger et al. 1993, 18.3.10), with
// the plotting positions that their tables use.
func (m Model) plotCorrelation(d dist.Distribution, sorted, scratch []float64) float64 {
	position := Cunnane
	switch lawOfWorkingValues(m.Law) {
	case dist.LawNormal:
		position = Blom
	case dist.LawGumbel:
		position = Gringorten
	}
	for i := range sorted {
		scratch[i] = d.Quantile(position.AEP(len(sorted)-i, len(sorted)).NonExceedance())
	}
	return stat.Correlation(sorted, scratch, nil)
}

// unmatchedRatio returns the lowest L-moment ratio that the law's parameters
// leave free, less the law's own value. It is NaN if there is none.
func (m Model) unmatchedRatio(sorted []float64) (name string, excess float64) {
	sample := sim.SortedMoments(sorted)
	matched, err := m.matching(sample)
	if err != nil || m.parameters > 4 {
		return "", math.NaN()
	}
	if m.parameters == 3 {
		return "l_kurtosis", sample.T4 - lawOfWorkingValues(m.Law).Tau4(sample.T3)
	}
	law := matched.LMoments()
	switch m.parameters {
	case 1:
		return "l_cv", sample.T() - law.T()
	case 2:
		return "l_skewness", sample.T3 - law.T3
	}
	return "t5", sample.T5 - law.T5
}

// testFit gives four tests their p-values by a parametric bootstrap that refits
// every sample, and so allows for the fitted parameters.
func (m Model) testFit(sorted []float64, fitted dist.Distribution, simulations int, rng *rand.Rand) []Check {
	if simulations == 0 || len(sorted) < m.parameters+2 {
		return nil
	}
	scratch, sample := make([]float64, len(sorted)), make([]float64, len(sorted))
	const correlation, ratio = 0, 3
	measure := func(d dist.Distribution, x []float64) [4]float64 {
		kolmogorov, andersonDarling := distances(d, x)
		_, excess := m.unmatchedRatio(x)
		return [4]float64{m.plotCorrelation(d, x, scratch), kolmogorov, andersonDarling, excess}
	}
	observed, table := measure(fitted, sorted), sim.Tabulate(fitted.Quantile)
	var above, below [4]float64
	for range simulations {
		table.Sorted(rng, sample)
		if !(sample[0] < sample[len(sample)-1]) {
			continue
		}
		refitted, err := m.fit(sample)
		if err != nil {
			continue
		}
		for i, value := range measure(refitted, sample) {
			if value >= observed[i] {
				above[i]++
			} else if value < observed[i] {
				below[i]++
			}
		}
	}
	ratioName, _ := m.unmatchedRatio(sorted)
	var checks []Check
	for i, name := range []string{CheckCorrelation, CheckKolmogorov,
		CheckAndersonDarling, ratioName + checkUnmatchedLMoment} {
		total := above[i] + below[i] + 1
		if !finite(observed[i]) || total == 1 {
			continue
		}
		p := (above[i] + 1) / total
		switch i {
		case correlation:
			p = (below[i] + 1) / total
		case ratio:
			p = min(2*(min(above[i], below[i])+1)/total, 1)
		}
		checks = append(checks, Check{name, observed[i], &p})
	}
	return checks
}

// ratioTests asks whether the law needs a shape, by the normal approximations
// of Stedinger et al. (1993, 18.2.24 and 18.3.3).
func (m Model) ratioTests(sorted []float64) []Check {
	n, sample := float64(len(sorted)), sim.SortedMoments(sorted)
	twoSided := func(name string, z float64) []Check {
		p := 2 * distuv.UnitNormal.CDF(-math.Abs(z))
		return []Check{{name, z, &p}}
	}
	if n < shortestRecord {
		return nil
	}
	switch lawOfWorkingValues(m.Law) {
	case dist.LawGumbel, dist.LawGEV:
		if d, err := dist.FitGEV(sample); err == nil {
			return twoSided(CheckGumbelShape, d.Shape*math.Sqrt(n/0.5633))
		}
	case dist.LawNormal, dist.LawPearson3, dist.LawGenNormal:
		return twoSided(CheckNormalSkewness, sample.T3/math.Sqrt(0.1866/n+0.8/(n*n)))
	}
	return nil
}

func logLikelihood(d dist.Distribution, values []float64) (sum float64) {
	for _, x := range values {
		sum += d.LogDensity(x)
	}
	return sum
}

// akaike counts the share of dry years, if any, as a parameter. It gives nothing
// for a law that makes an observation impossible.
func akaike(logLikelihood float64, parameters, floods, dry int) []Check {
	if !finite(logLikelihood) {
		return nil
	}
	if dry > 0 {
		years := float64(floods + dry)
		logLikelihood += float64(floods)*quick.Log(float64(floods)/years) + float64(dry)*quick.Log(float64(dry)/years)
		parameters++
	}
	return []Check{{Name: CheckLogLikelihood, Value: logLikelihood},
		{Name: CheckAkaike, Value: 2*float64(parameters) - 2*logLikelihood}}
}
