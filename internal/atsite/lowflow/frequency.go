// Package lowflow estimates low-flow statistics such as the 7Q10, flow-duration
// curves, and low flows at sites with few measurements or none (Stedinger et
// al. 1993, 18.9).
package lowflow

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// ReturnPeriod is the mean number of years between years whose minimum is at
// or below a flow: the T of dQT.
type ReturnPeriod float64

// NonExceedance returns the yearly chance of a minimum at or below the flow.
func (t ReturnPeriod) NonExceedance() float64 { return 1 / float64(t) }

// Quantile is a T-year low flow. Lower and Upper mean something only if HasInterval.
type Quantile struct {
	ReturnPeriod        ReturnPeriod
	Value, Lower, Upper float64
	HasInterval         bool
}

// Request says which low flows are wanted.
type Request struct {
	ReturnPeriods []ReturnPeriod
	Confidence    gauge.Confidence
}

// Estimate is a low-flow frequency curve.
type Estimate struct {
	// Quantiles are in the order asked for, less any that the record cannot give.
	Quantiles  []Quantile
	Parameters []dist.Parameter
	Findings   finding.List
}

const (
	// fewestFlowing is the fewest years with flow that a law is fitted to.
	fewestFlowing = 5
	// draws is the number of simulations behind an interval.
	draws = 1000
)

// Fit fits one of Laws to annual minima. Years without flow enter by
// conditional probability (equation 18.6.10).
func Fit(minima []float64, law dist.Law, request Request, rng *rand.Rand) (Estimate, error) {
	flowing := slices.DeleteFunc(slices.Sorted(slices.Values(minima)), func(flow float64) bool { return flow <= 0 })
	m := model{years: len(minima), dry: len(minima) - len(flowing)}
	var estimate Estimate
	if len(minima) == 0 {
		return estimate, errors.New("there are no annual minima")
	}
	if slices.Min(minima) < 0 {
		estimate.Findings.Add(finding.ReverseFlow)
	}
	var err error
	if m.flowing, err = fitFlowing(law, flowing); err != nil {
		return m.dryOnly(estimate, request, err)
	}
	estimate.Parameters = append(m.flowing.Parameters(), dist.Parameter{Name: "zero_probability", Value: m.dryShare()})
	bounds := m.simulate(law, request.ReturnPeriods, rng)
	for i, t := range request.ReturnPeriods {
		q := Quantile{ReturnPeriod: t}
		if f := conditional(t, m.dryShare()); f > 0 {
			q.Value = m.flowing.Quantile(f)
		}
		estimate.Quantiles = append(estimate.Quantiles, q.within(bounds[i], request.Confidence))
	}
	return estimate, nil
}

// model is a chance of no flow, and a law for the other years.
type model struct {
	years, dry int
	flowing    fitted
}

func (m model) dryShare() float64 { return float64(m.dry) / float64(m.years) }

// conditional returns the probability, among years with flow, of the T-year
// low flow. It is not positive where that flow is zero.
func conditional(t ReturnPeriod, dryShare float64) float64 {
	return (t.NonExceedance() - dryShare) / (1 - dryShare)
}

// dryOnly gives what needs no law: a river that is dry in most years has a
// 10-year low flow of zero, however few the other years are.
func (m model) dryOnly(estimate Estimate, request Request, reason error) (Estimate, error) {
	for _, t := range request.ReturnPeriods {
		if t.NonExceedance() <= m.dryShare() {
			estimate.Quantiles = append(estimate.Quantiles, Quantile{ReturnPeriod: t})
		}
	}
	if len(estimate.Quantiles) == 0 {
		return Estimate{}, reason
	}
	estimate.Parameters = []dist.Parameter{{Name: "zero_probability", Value: m.dryShare()}}
	estimate.Findings.Add(finding.OnlyZeros, reason)
	return estimate, nil
}

// simulate returns, for each return period, values that the true flow might
// have. It is a parametric bootstrap of the error in the logarithm, in units of
// each sample's own spread, which is exact for the lognormal. The chance of a
// dry year is drawn from its Jeffreys posterior.
func (m model) simulate(law dist.Law, periods []ReturnPeriod, rng *rand.Rand) [][]float64 {
	table, sample := sim.Tabulate(m.flowing.Quantile), make([]float64, m.years-m.dry)
	dryShares := distuv.Beta{Alpha: float64(m.dry) + 0.5, Beta: float64(len(sample)) + 0.5, Src: rng}
	values, truths := make([][]float64, len(periods)), make([]float64, len(periods))
	for run := range draws {
		dryShare := 0.0
		if m.dry > 0 {
			dryShare = dryShares.Rand()
		}
		if m.dry > 0 || run == 0 {
			for i, t := range periods {
				truths[i] = m.flowing.Quantile(max(conditional(t, dryShare), 0))
			}
		}
		table.Sorted(rng, sample)
		refit, err := fitFlowing(law, sample)
		if err != nil {
			continue
		}
		for i, t := range periods {
			value := 0.0
			if f := conditional(t, dryShare); f > 0 {
				value = truths[i] * math.Pow(truths[i]/refit.Quantile(f), m.flowing.spread/refit.spread)
			}
			values[i] = append(values[i], value)
		}
	}
	return values
}

// within gives a quantile the interval that simulated values span, if nearly
// all the simulations gave one.
func (q Quantile) within(values []float64, confidence gauge.Confidence) Quantile {
	values = slices.DeleteFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	if len(values) < draws*9/10 {
		return q
	}
	slices.Sort(values)
	q.Lower = min(q.Value, stat.Quantile(confidence.Tail(), stat.Empirical, values, nil))
	q.Upper = max(q.Value, stat.Quantile(1-confidence.Tail(), stat.Empirical, values, nil))
	q.HasInterval = true
	return q
}
