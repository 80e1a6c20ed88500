package pds

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

func (s *Series) chooseThreshold(flow hydrograph, floods floods, options Options, random *rand.Rand) {
	switch options.Threshold {
	case ByRate:
		s.Threshold = s.thresholdForRate(floods, options.EventsPerYear)
	case ByFlowDuration:
		values := flow.values()
		slices.Sort(values)
		s.Threshold = stat.Quantile(1-options.TimeExceeded, stat.Empirical, values, nil)
	case ByDeviations: // Rosbjerg and Madsen (1992)
		s.Threshold = flow[0].value
		if len(flow) > 1 {
			mean, deviation := stat.MeanStdDev(flow.values(), nil)
			s.Threshold = mean + options.Deviations*deviation
		}
	case Automatic:
		var err error
		trials := trialThresholds(floods, s.Years, leastTestedPeaks)
		if s.Threshold, err = lowestThatFits(floods, trials, random); err != nil {
			s.Findings.Add(finding.NoAutomaticThreshold, err, options.EventsPerYear)
			s.Threshold = s.thresholdForRate(floods, options.EventsPerYear)
		}
	case Fixed:
		s.Threshold = *options.Value
	}
}

func (s *Series) thresholdForRate(floods floods, rate float64) float64 {
	wanted := int(math.Round(rate * s.Years))
	if threshold, ok := floods.thresholdFor(wanted); ok {
		return threshold
	}
	// Settle for the lowest threshold that some number of floods gives.
	least, most := 0, wanted
	for most-least > 1 {
		middle := (least + most) / 2
		if _, ok := floods.thresholdFor(middle); ok {
			least = middle
		} else {
			most = middle
		}
	}
	s.Findings.Add(finding.FewPeaks, rate)
	threshold, _ := floods.thresholdFor(least)
	return threshold
}
