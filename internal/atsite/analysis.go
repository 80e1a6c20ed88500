package atsite

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Options say what an analysis gives.
type Options struct {
	AEPs       []gauge.AEP
	Confidence gauge.Confidence
	// IntervalSimulations and CheckSimulations are the numbers of samples
	// behind the intervals and the checks of fit. Zero leaves them out.
	IntervalSimulations, CheckSimulations int
}

// Analysis is one model's account of one record.
type Analysis struct {
	Parameters []dist.Parameter
	Quantiles  []gauge.Quantile
	Checks     []Check
	Findings   finding.List
	// Landmarks are the 100- and 500-year floods, asked for or not.
	Landmarks []gauge.Quantile
}

// Annual analyses annual maxima, in any order, with one of AnnualModels.
//
// The law is fitted to the years with flow. A flood's probability is that of
// such a year times its probability within one (Stedinger et al. 1993, 18.9.2).
func (m Model) Annual(maxima []float64, options Options, rng *rand.Rand) (Analysis, error) {
	flows, err := floodYears(maxima)
	if err != nil {
		return Analysis{}, err
	}
	dry := len(maxima) - len(flows)
	working, fitted, err := m.estimate(flows)
	if err != nil {
		return Analysis{}, withDryYears(err, dry)
	}
	law, share := m.ofFlows(fitted), float64(len(flows))/float64(len(maxima))
	a := Analysis{Parameters: law.Parameters()}
	a.noteDryYears(dry, len(maxima))

	var plausible []curve
	for _, c := range m.candidates(working, fitted, options, rng) {
		quantile := c.quantile
		if m.logarithmic() {
			quantile = func(f float64) float64 { return math.Exp(c.quantile(f)) }
		}
		plausible = append(plausible, conditional(quantile, plausibleShare(len(flows), dry, rng)))
	}
	estimate := conditional(law.Quantile, share)
	a.Quantiles, a.Landmarks = quantiles(estimate, plausible, options.AEPs, options.Confidence), landmarks(estimate)

	a.Checks = slices.Concat(m.testFit(working, fitted, options.CheckSimulations, rng), m.ratioTests(working),
		akaike(logLikelihood(law, flows), m.parameters, len(flows), dry))
	a.warn(fittedSample{law: law, floods: flows, years: float64(len(flows))})
	return a, nil
}

// floodYears returns the maxima above zero, in ascending order.
func floodYears(maxima []float64) ([]float64, error) {
	flows := slices.DeleteFunc(slices.Sorted(slices.Values(maxima)), func(x float64) bool { return x == 0 })
	if len(flows) > 0 && flows[0] < 0 {
		return nil, fmt.Errorf("an annual maximum of %g is negative", flows[0])
	}
	return flows, nil
}

func withDryYears(err error, dry int) error {
	if dry == 0 {
		return err
	}
	return fmt.Errorf("%w (years of zero flow set aside: %d)", err, dry)
}

func (a *Analysis) noteDryYears(dry, years int) {
	if dry > 0 {
		a.Parameters = append(a.Parameters,
			dist.Parameter{Name: "zero_probability", Value: float64(dry) / float64(years)})
		a.Findings.Add(finding.DryYears, dry, years)
	}
}

// conditional returns the curve of a river that flows in a share of years.
func conditional(quantile func(f float64) float64, share float64) curve {
	return func(aep gauge.AEP) float64 {
		if float64(aep) >= share {
			return 0
		}
		return quantile(1 - float64(aep)/share)
	}
}

// plausibleShare draws the share of years with flow, by Jeffreys' rule. A river
// that has never been dry is taken to be perennial.
func plausibleShare(flowing, dry int, rng *rand.Rand) float64 {
	if dry == 0 {
		return 1
	}
	return distuv.Beta{Alpha: float64(flowing) + 0.5, Beta: float64(dry) + 0.5, Src: rng}.Rand()
}

func (m Model) candidates(working []float64, fitted dist.Distribution, options Options, rng *rand.Rand) []candidate {
	if options.IntervalSimulations == 0 {
		return nil
	}
	summarise := m.summarise
	if d, ok := fitted.(dist.GEV); ok && m.Estimator == GeneralisedLikelihood {
		summarise = gevScore(d.Shape, len(working))
	}
	observed := summarise(working, rng)
	if m.Law != dist.LawKappa {
		return m.family(fitted).candidates(observed, summarise, len(working), options.IntervalSimulations, rng)
	}
	// Only k can be solved for. Holding h fixed too would cover too little, so it
	// varies as in a plain bootstrap.
	const batches = 20
	var found []candidate
	table := sim.Tabulate(fitted.Quantile)
	for range batches {
		refitted, err := m.matching(table.Moments(rng, len(working)))
		switch {
		case errors.Is(err, dist.ErrAboveLogistic):
			refitted = dist.Kappa{H: -1}
		case err != nil:
			refitted = fitted
		}
		count := (options.IntervalSimulations + batches - 1) / batches
		found = append(found, m.family(refitted).candidates(observed, summarise, len(working), count, rng)...)
	}
	return found
}

// Peaks are the independent peaks over a threshold in a time of observation.
type Peaks struct {
	Values    []float64
	Threshold float64
	Years     float64
}

// OverThreshold analyses peaks with one of PeakModels. They arrive as a Poisson
// process, whose rate converts them to annual probabilities (Stedinger et al.
// 1993, 18.6.1). A flood that lies below the threshold is left out.
func (m Model) OverThreshold(peaks Peaks, options Options, rng *rand.Rand) (Analysis, error) {
	floods := slices.Sorted(slices.Values(peaks.Values))
	switch {
	case len(floods) == 0:
		return Analysis{}, fmt.Errorf("nothing exceeded the threshold of %g", peaks.Threshold)
	case !(floods[0] > peaks.Threshold):
		return Analysis{}, fmt.Errorf("a peak of %g does not exceed the threshold of %g", floods[0], peaks.Threshold)
	case !(peaks.Years > 0 && finite(peaks.Years)):
		return Analysis{}, errors.New("the time observed must be above zero")
	}
	working, fitted, err := m.estimate(mapped(floods, func(x float64) float64 { return x - peaks.Threshold }))
	if err != nil {
		return Analysis{}, err
	}
	law, rate := fitted.(dist.Pareto), float64(len(floods))/peaks.Years
	law.Location = peaks.Threshold
	a := Analysis{
		Parameters: []dist.Parameter{{Name: "threshold", Value: peaks.Threshold}, {Name: "rate", Value: rate}},
	}
	a.Parameters = append(a.Parameters, law.Parameters()[1:1+m.parameters]...)

	var plausible []curve
	rates := distuv.Gamma{Alpha: float64(len(floods)) + 0.5, Beta: peaks.Years, Src: rng}
	for _, c := range m.candidates(working, fitted, options, rng) {
		d := dist.Pareto{Location: peaks.Threshold, Scale: c.scale, Shape: c.standard.(dist.Pareto).Shape}
		plausible = append(plausible, poisson(d, rates.Rand()))
	}
	anyPeak := gauge.AEP(-math.Expm1(-rate))
	aeps := slices.DeleteFunc(slices.Clone(options.AEPs), func(aep gauge.AEP) bool { return aep > anyPeak })
	estimate := poisson(law, rate)
	a.Quantiles, a.Landmarks = quantiles(estimate, plausible, aeps, options.Confidence), landmarks(estimate)
	if len(aeps) < len(options.AEPs) {
		a.Findings.Add(finding.BelowThreshold, anyPeak)
	}
	a.Checks = slices.Concat(m.testFit(working, fitted, options.CheckSimulations, rng),
		akaike(logLikelihood(fitted, working), m.parameters, len(floods), 0))
	a.warn(fittedSample{law: law, floods: floods, years: peaks.Years})
	return a, nil
}

// poisson returns the annual curve of peaks that arrive at a yearly rate.
func poisson(peaks dist.Pareto, rate float64) curve {
	return func(aep gauge.AEP) float64 {
		return peaks.Location + peaks.Scale*dist.Bend(peaks.Shape, math.Log(-rate/math.Log1p(-float64(aep))))
	}
}
