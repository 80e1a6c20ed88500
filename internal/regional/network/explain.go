package network

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/small"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Explanation says where a site's floods come from.
type Explanation struct {
	// RecordAlone is the fit under the built-in prior, and NeighboursAlone the
	// prior with no record. Either is nil where it says nothing.
	RecordAlone, NeighboursAlone []gauge.Quantile
	// WorthYears is the number of further gauged years that would narrow the 1%
	// flood as much as the neighbours do.
	WorthYears float64
	Largest    Largest
}

// Largest is the greatest flood on record, as the posterior sees it.
type Largest struct {
	Year gauge.WaterYear
	Flow float64
	// AEP is its probability in one year, and Chance that of at least one as
	// great in all the years that would have shown it.
	AEP    gauge.AEP
	Years  int
	Chance float64
}

func (r *reading) explain(record Record, prior Prior, posterior bayes.Posterior, options Options) (e Explanation) {
	curve := func(r *reading, prior Prior) (quantiles []gauge.Quantile) {
		if posterior, _, err := r.sample(prior, roughDraws/2, options.Scramble); err == nil {
			for _, aep := range options.AEPs {
				if options.explains(aep) {
					quantiles = append(quantiles, r.quantile(posterior, aep, options.Confidence))
				}
			}
		}
		return quantiles
	}
	var alone Prior
	for i := range laws {
		alone.Laws[i] = r.alone(&laws[i])
	}
	if prior.KnowsMedian() {
		e.RecordAlone = curve(r, alone)
		e.NeighboursAlone = curve(&reading{variable: r.variable, logUnit: r.logUnit}, prior)
		for i := range laws {
			e.WorthYears += r.worth(&laws[i], prior.Laws[i], alone.Laws[i]) * laws[i].weight
		}
	}
	for _, y := range record.Years {
		if y.Flow.Lower > e.Largest.Flow {
			e.Largest.Year, e.Largest.Flow = y.WaterYear, y.Flow.Lower
		}
	}
	for _, y := range record.Years {
		if y.Perceived.Lower <= e.Largest.Flow || y.WaterYear == e.Largest.Year {
			e.Largest.Years++
		}
	}
	e.Largest.AEP = gauge.AEP(posterior.Exceedance(e.Largest.Flow))
	e.Largest.Chance = posterior.ExceedanceIn(e.Largest.Flow, e.Largest.Years)
	return e
}

// worth is Hardison's (1971) equivalent years of record, by the normal
// approximation to the posterior of the logarithm of the 1% flood.
func (r *reading) worth(law *law, prior, alone LawPrior) float64 {
	const step, most = 1e-4, 1000
	at := Parameters{Dispersion: r.rough[Dispersion]}
	logFlood := func(p Parameters) float64 {
		c := law.curve(p)
		return math.Log(c.Quantile(0.99))
	}
	var gradient Parameters
	for p := range gradient {
		nudged := at
		nudged[p] += step
		gradient[p] = (logFlood(nudged) - logFlood(at)) / step
	}
	year := information(law, at[Dispersion], r.LowShare)
	variance := func(years float64, prior LawPrior) float64 {
		precision := year.Scaled(years)
		for p, sd := range prior.SD {
			precision.Row(p)[p] += 1 / (sd * sd)
		}
		precision.Factor()
		return small.Dot(gradient[:], precision.Solve(gradient[:]))
	}
	gauged := float64(len(r.gauged))
	reached := variance(gauged, prior)
	years, _ := solve.Root(func(more float64) float64 { return variance(gauged+more, alone) - reached }, 0, most, 0.01)
	return years
}
