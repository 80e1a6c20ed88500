package network

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/importance"
)

// Summary is what one site's gauged years tell the network.
type Summary struct {
	// Years are in order. Floods are theirs in SI units, or the lower ends of their ranges.
	Years  []gauge.WaterYear
	Floods []float64
	// Laws is nil if the record is too short or too odd to lend. It may still be fitted.
	Laws *[lawCount]LawSummary
}

// LawSummary is a site's estimate under one law.
type LawSummary struct {
	Estimate Parameters
	// Variance is that of the estimate's sampling error.
	Variance    Parameters
	LogEvidence float64
}

// leastToLend is the fewest gauged floods, low ones aside, that tell another site anything.
const leastToLend = 4

// Summarise is the first stage: one site alone.
//
// A maximum of the likelihood would be biased and wild. The estimate is instead
// the posterior mean under the built-in prior, with that prior's pull taken out
// again, as expectation propagation does (Minka, 2001).
func Summarise(record Record) (s Summary) {
	in, err := record.read()
	if err != nil {
		return s
	}
	floods := 0
	for _, y := range in.gauged {
		s.Years = append(s.Years, y.WaterYear)
		s.Floods = append(s.Floods, significant(y.Flow.Lower*math.Exp(in.logUnit)))
		if y.Flow.Lower >= in.LowFlow {
			floods++
		}
	}
	if floods < leastToLend {
		return s
	}
	var estimates [lawCount]LawSummary
	for i := range laws {
		if estimates[i], err = in.summarise(&laws[i]); err != nil {
			return s
		}
	}
	s.Laws = &estimates
	return s
}

func (r *reading) summarise(law *law) (s LawSummary, err error) {
	const count = 256
	prior := r.alone(law)
	var c curve
	draws, err := importance.Sample(func(point []float64) (density float64) {
		for p, value := range point {
			density -= square((value-prior.Mean[p])/prior.SD[p]) / 2
		}
		c = r.curve(law, Parameters(point))
		return density + r.Gauged.LogLikelihood(&c)
	}, r.guess(prior.Mean, prior.SD), count, 0)
	if err != nil {
		return s, err
	}
	mean := draws.Moments().Mean
	precision := information(law, mean[Dispersion], r.LowShare).Scaled(float64(len(r.gauged)))
	if !precision.Factor() {
		return s, importance.ErrNotConverged
	}
	var pull Parameters
	for p := range pull {
		pull[p] = (mean[p] - prior.Mean[p]) / square(prior.SD[p])
	}
	for p, back := range precision.Solve(pull[:]) {
		var unit Parameters
		unit[p] = 1
		s.Estimate[p], s.Variance[p] = round(mean[p]+back, 1e-4), significant(precision.Solve(unit[:])[p])
	}
	s.LogEvidence = round(draws.LogEvidence, 1e-3)
	return s, nil
}

func square(x float64) float64 { return x * x }

// round goes to the nearest multiple of a step, and never to -0.
func round(x, step float64) float64 { return math.Round(x/step)/(1/step) + 0 }

// significant keeps six figures, which drops what a change of unit leaves.
func significant(x float64) float64 {
	if x == 0 {
		return 0
	}
	return round(x, math.Pow(10, math.Floor(math.Log10(math.Abs(x)))-5))
}
