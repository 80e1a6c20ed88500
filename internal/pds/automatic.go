package pds

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

const (
	// A ladder of thresholds starts at highestRate floods a year, and each
	// rung keeps rungShare of the peaks of the one below.
	highestRate = 6
	rungShare   = 0.85

	leastTestedPeaks   = 30
	falseDiscoveryRate = 0.05
)

// trialThresholds returns rising thresholds that each leave about least peaks or more.
func trialThresholds(floods floods, years float64, least int) []float64 {
	var thresholds []float64
	for peaks := highestRate * years; peaks >= float64(least); peaks *= rungShare {
		if threshold, ok := floods.thresholdFor(int(math.Round(peaks))); ok {
			thresholds = append(thresholds, threshold)
		}
	}
	return slices.Compact(thresholds)
}

// lowestThatFits tests the Pareto law at each threshold in turn and takes the
// first beyond those that the ForwardStop rule rejects (Bader, Yan and Zhang 2018).
func lowestThatFits(floods floods, thresholds []float64, random *rand.Rand) (float64, error) {
	if len(thresholds) == 0 {
		return 0, fmt.Errorf("the record is too short for %d peaks", leastTestedPeaks)
	}
	var sum float64
	rejected := 0
	for i, threshold := range thresholds {
		var excesses []float64
		for _, peak := range floods.over(threshold) {
			excesses = append(excesses, peak.Value-threshold)
		}
		sum -= math.Log1p(-paretoPValue(excesses, random))
		if sum <= falseDiscoveryRate*float64(i+1) {
			rejected = i + 1
		}
		if sum > falseDiscoveryRate*float64(len(thresholds)) { // no later test can bring the mean back down
			break
		}
	}
	if rejected == len(thresholds) {
		return 0, errors.New("the Pareto law is rejected at every one")
	}
	return thresholds[rejected], nil
}

// paretoPValue is that of the Anderson-Darling statistic of a likelihood fit,
// by a parametric bootstrap that stops once the answer is plainly large (Besag
// and Clifford 1991). Excesses that cannot be fitted get 0.
func paretoPValue(excesses []float64, random *rand.Rand) float64 {
	const mostSamples, enoughLarger = 399, 25
	slices.Sort(excesses)
	law, err := atsite.FitExceedances(dist.LawPareto, atsite.Likelihood, excesses)
	if err != nil {
		return 0
	}
	observed, table := atsite.AndersonDarling(law, excesses), sim.Tabulate(law.Quantile)
	sample := make([]float64, len(excesses))
	var fitted, larger float64
	for n := 0; n < mostSamples && larger < enoughLarger; n++ {
		table.Sorted(random, sample)
		if refit, err := atsite.FitExceedances(dist.LawPareto, atsite.Likelihood, sample); err == nil {
			fitted++
			if atsite.AndersonDarling(refit, sample) > observed {
				larger++
			}
		}
	}
	return (1 + larger) / (fitted + 2)
}
