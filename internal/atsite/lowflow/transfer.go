package lowflow

import (
	"errors"
	"fmt"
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

// ByAreaRatio scales a gauge's low flows by the ratio of a site's drainage area
// to the gauge's, raised to a power (equation 18.9.1). It gives no intervals,
// since most of the error lies in the scaling, of which the record says nothing.
func ByAreaRatio(gauged Estimate, ratio, exponent float64) Estimate {
	estimate := Estimate{Findings: gauged.Findings}
	if ratio < 0.5 || ratio > 1.5 {
		estimate.Findings.Add(finding.AreaRatio, ratio)
	}
	for _, q := range gauged.Quantiles {
		estimate.Quantiles = append(estimate.Quantiles,
			Quantile{ReturnPeriod: q.ReturnPeriod, Value: q.Value * math.Pow(ratio, exponent)})
	}
	return estimate
}

// Pair is a flow measured at a site, and that day's flow at its index gauge.
type Pair struct{ Site, Index float64 }

// BaseFlows pairs the measurements made in base flow with the index gauge's
// flows: those on days when the gauge was at or below its median and had not
// risen since the day before. Measurements less than a week after the last one
// taken are passed over, as they tell of the same recession.
func BaseFlows(measured, index []gauge.DailyValue) (pairs []Pair) {
	median := FlowDuration(index, []Percent{50})
	var last gauge.Day
	for _, m := range measured {
		i, found := slices.BinarySearchFunc(index, m.Day, func(d gauge.DailyValue, day gauge.Day) int {
			return int(d.Day - day)
		})
		if !found || i == 0 || index[i-1].Day != m.Day-1 || len(pairs) > 0 && m.Day-last < 7 {
			continue
		}
		if flow := index[i].Value; flow <= median[0].Flow && flow <= index[i-1].Value {
			pairs, last = append(pairs, Pair{m.Value, flow}), m.Day
		}
	}
	return pairs
}

// Relation is the regression of a site's base flows on those of its index
// gauge, in natural logarithms (equation 18.9.3).
type Relation struct {
	Measurements int
	RSquared     float64

	// The line passes through the means.
	siteMean, indexMean, slope float64
	errorVariance              float64
	indexSquares, lowestIndex  float64
}

const (
	fewestMeasurements = 10
	// leastRSquared is the handbook's limit.
	leastRSquared = 0.7
)

// Relate fits the relation, and refuses one too weak to carry low flows.
func Relate(pairs []Pair) (Relation, error) {
	if len(pairs) < fewestMeasurements {
		return Relation{}, fmt.Errorf("%d measurements were made in base flow, "+
			"a week or more apart, and %d are needed", len(pairs), fewestMeasurements)
	}
	var site, index []float64
	for _, pair := range pairs {
		if pair.Site <= 0 || pair.Index <= 0 {
			return Relation{}, errors.New("the site or its index gauge was dry at a measurement, " +
				"which a relation between logarithms cannot describe")
		}
		site, index = append(site, math.Log(pair.Site)), append(index, math.Log(pair.Index))
	}
	n, correlation := float64(len(pairs)), stat.Correlation(index, site, nil)
	r := Relation{
		Measurements: len(pairs), RSquared: correlation * correlation, lowestIndex: math.Exp(slices.Min(index)),
	}
	switch {
	case !(correlation > 0) || slices.Min(index) == slices.Max(index) || slices.Min(site) == slices.Max(site):
		return Relation{}, errors.New("the site's base flows do not rise with those of the index gauge")
	case r.RSquared < leastRSquared:
		return Relation{}, fmt.Errorf(
			"the index gauge explains %.0f%% of the variance of the site's base flows, and %.0f%% is needed",
			math.Floor(100*r.RSquared), 100*leastRSquared)
	}
	var siteVariance, indexVariance float64
	r.siteMean, siteVariance = stat.MeanVariance(site, nil)
	r.indexMean, indexVariance = stat.MeanVariance(index, nil)
	r.slope, r.indexSquares = correlation*math.Sqrt(siteVariance/indexVariance), (n-1)*indexVariance
	r.errorVariance = siteVariance * max(1-r.RSquared, 0) * (n - 1) / (n - 2)
	return r, nil
}

// transfer turns the law of the index gauge's log minima into the site's
// (equation 18.9.4). The skew stays the gauge's (Stedinger and Thomas 1985).
func (r Relation) transfer(index dist.Pearson3) dist.Pearson3 {
	return dist.Pearson3{
		Mean: r.siteMean + r.slope*(index.Mean-r.indexMean),
		SD:   math.Sqrt(r.slope*r.slope*index.SD*index.SD + r.errorVariance),
		Skew: index.Skew,
	}
}

// plausible draws a relation from the regression's posterior under a flat prior.
func (r Relation) plausible(rng *rand.Rand) Relation {
	freedom := float64(r.Measurements - 2)
	r.errorVariance *= freedom / distuv.ChiSquared{K: freedom, Src: rng}.Rand()
	r.siteMean += rng.NormFloat64() * math.Sqrt(r.errorVariance/float64(r.Measurements))
	r.slope += rng.NormFloat64() * math.Sqrt(r.errorVariance/r.indexSquares)
	return r
}

func logMoments(logs []float64) dist.Pearson3 {
	mean, sd := stat.MeanStdDev(logs, nil)
	return dist.Pearson3{Mean: mean, SD: sd, Skew: stat.Skew(logs, nil)}
}

// ByBaseFlow estimates the site's low flows, as log-Pearson type III, from the
// annual minima of its index gauge. The intervals hold the sampling error of both.
func (r Relation) ByBaseFlow(indexMinima []float64, request Request, rng *rand.Rand) (Estimate, error) {
	minima := slices.Sorted(slices.Values(indexMinima))
	if len(minima) > 0 && minima[0] <= 0 {
		return Estimate{}, errors.New(
			"the index gauge has years without flow, which a relation between logarithms cannot describe")
	}
	if _, err := fitFlowing(dist.LawLogPearson3, minima); err != nil {
		return Estimate{}, fmt.Errorf("at the index gauge, %w", err)
	}
	index := logMoments(logarithms(minima))
	table, sample := sim.Tabulate(index.Quantile), make([]float64, len(minima))
	values := make([][]float64, len(request.ReturnPeriods))
	for range draws {
		table.Sorted(rng, sample)
		drawn := logMoments(sample)
		sd := index.SD * index.SD / drawn.SD // the errors of a simulated record, reversed
		site := r.plausible(rng).transfer(dist.Pearson3{
			Mean: index.Mean - sd*(drawn.Mean-index.Mean)/index.SD, SD: sd, Skew: 2*index.Skew - drawn.Skew,
		})
		for i, t := range request.ReturnPeriods {
			values[i] = append(values[i], math.Exp(site.Quantile(t.NonExceedance())))
		}
	}
	estimate := Estimate{Findings: finding.List{finding.BaseFlowIntervals.With()}}
	for i, t := range request.ReturnPeriods {
		q := Quantile{ReturnPeriod: t, Value: math.Exp(r.transfer(index).Quantile(t.NonExceedance()))}
		estimate.Quantiles = append(estimate.Quantiles, q.within(values[i], request.Confidence))
	}
	if r.lowestIndex > math.Exp(index.Quantile(0.5)) {
		estimate.Findings.Add(finding.BaseFlowExtrapolated)
	}
	return estimate, nil
}
