package network

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/importance"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

// Options say what a fit is to give.
type Options struct {
	AEPs []gauge.AEP
	// Explained, unless nil, are those of the AEPs for which more than the quantile is wanted.
	Explained []gauge.AEP
	// Confidence is zero to ask for no intervals.
	Confidence gauge.Confidence
	// Rough makes half the draws and explains nothing. It is for trials
	// of many thousand fits.
	Rough bool
	// Scramble picks other Sobol points, to show the Monte Carlo error.
	Scramble uint64
}

// Flood is the posterior of one flood.
type Flood struct {
	// Value is the posterior median.
	gauge.Quantile
	// Expected is the flow that is exceeded with probability AEP, on average over the posterior.
	Expected float64
}

// Result is a site's fit, in the unit of its record.
type Result struct {
	Floods []Flood
	Laws   []LawResult
	// GaugedYears are those of the systematic record, and OtherYears the rest that are known.
	GaugedYears, OtherYears int
	// LowFlow is the flow below which a flood counted only as being below it.
	LowFlow float64
	Explanation
}

// LawResult is the posterior under one law.
type LawResult struct {
	Law                 LawName
	PriorWeight, Weight float64
	// Median, Dispersion and Shape are at the posterior mean. Shape has Hosking's sign and scale.
	Median, Dispersion, Shape float64
}

// Fit is the third stage: one site's whole record, under its prior.
func Fit(record Record, prior Prior, options Options) (Result, error) {
	in, err := record.read()
	if err != nil {
		return Result{}, err
	}
	posterior, fitted, err := in.sample(prior, options.draws(), options.Scramble)
	if err == nil && !options.Rough && wide(posterior) {
		posterior, fitted, err = in.sample(prior, 4*options.draws(), options.Scramble)
	}
	if err != nil {
		return Result{}, err
	}
	result := Result{
		Floods: in.floods(posterior, options), Laws: fitted, LowFlow: in.LowFlow,
		GaugedYears: len(in.gauged), OtherYears: len(record.Years) - len(in.gauged),
	}
	if !options.Rough {
		result.Explanation = in.explain(record, prior, posterior, options)
	}
	for _, flood := range result.Floods {
		if !prior.KnowsMedian() && options.explains(flood.AEP) { // the record stands alone already
			result.RecordAlone = append(result.RecordAlone, flood.Quantile)
		}
	}
	return result, nil
}

// wide reports whether a posterior needs more draws, since Monte Carlo error grows with its spread.
func wide(posterior bayes.Posterior) bool {
	const widest = 4 // the ratio of the ends of the 1% flood's 90% interval
	floods := posterior.Floods(0.01)
	return floods.At(0.95) > widest*floods.At(0.05)
}

func (o Options) explains(aep gauge.AEP) bool {
	return o.Explained == nil || slices.Contains(o.Explained, aep)
}

// draws is the number for each law.
func (o Options) draws() int {
	if o.Rough {
		return roughDraws
	}
	return 2 * roughDraws
}

const roughDraws = 256

func (r *reading) floods(posterior bayes.Posterior, options Options) []Flood {
	floods := make([]Flood, len(options.AEPs))
	for i, aep := range options.AEPs {
		if floods[i].Quantile = r.quantile(posterior, aep, options.Confidence); options.explains(aep) {
			floods[i].Expected = posterior.Expected(floods[i].Quantile)
		}
	}
	return floods
}

// quantile is zero for a flood as common as the dry years, which the likelihood
// knows only to be below the smallest flood.
func (r *reading) quantile(posterior bayes.Posterior, aep gauge.AEP, confidence gauge.Confidence) gauge.Quantile {
	dry := 0.0
	for _, y := range r.gauged {
		if y.Flow.Upper == 0 {
			dry++
		}
	}
	q := posterior.Quantile(aep, confidence)
	if aep.NonExceedance() <= dry/float64(len(r.gauged)+1) {
		q.Value, q.Lower = 0, 0
	}
	return q
}

// logPosterior is the prior times the likelihood, under one law.
func (r *reading) logPosterior(prior *Prior, i int) importance.LogDensity {
	law, l := &laws[i], &prior.Laws[i]
	c := law.curve(Parameters{Dispersion: r.rough[Dispersion]})
	// Wet years are a stretch of the same curve, further up.
	stray := Parameters{prior.Wetness * c.dispersion, prior.Wetness*c.curl() + prior.Variability + l.Offset}
	return func(point []float64) float64 {
		truth := Parameters(point)
		if math.Abs(truth[Dispersion]) > 7 {
			return math.Inf(-1)
		}
		c = r.curve(law, truth)
		density := l.logDensity(truth) + r.Historic.LogLikelihood(&c)
		seen := truth
		seen[Median] += stray[Median]
		seen[Dispersion] += stray[Dispersion] + l.Echo*(truth[Dispersion]-l.Mean[Dispersion])
		c = r.curve(law, seen)
		return density + r.Gauged.LogLikelihood(&c)
	}
}

// sample draws under each law, and weighs the laws by their evidence.
func (r *reading) sample(prior Prior, count int, scramble uint64) (bayes.Posterior, []LawResult, error) {
	var (
		draws      [lawCount]importance.Draws
		logWeights [lawCount]float64
		total      float64
	)
	for i := range laws {
		var err error
		l := &prior.Laws[i]
		draws[i], err = importance.Sample(r.logPosterior(&prior, i), r.guess(l.Mean, l.SD), count, scramble)
		if err != nil {
			return nil, nil, err
		}
		logWeights[i], total = draws[i].LogEvidence+quick.Log(l.Weight), total+l.Weight
	}
	posterior, fitted := make(bayes.Posterior, 0, lawCount*count), make([]LawResult, lawCount)
	for i := range laws {
		law, weight := &laws[i], quick.Exp(logWeights[i]-floats.LogSumExp(logWeights[:]))
		curves := make([]curve, count)
		for j, w := range draws[i].Weights {
			if w*weight > 1e-9 {
				curves[j] = r.curve(law, Parameters(draws[i].At(j)))
				posterior = append(posterior, bayes.Draw{Curve: &curves[j], Weight: w * weight})
			}
		}
		mean := r.curve(law, Parameters(draws[i].Moments().Mean))
		fitted[i] = LawResult{
			law.name, prior.Laws[i].Weight / total, weight,
			mean.median, mean.dispersion, -mean.bend / scales[law.variate],
		}
	}
	return posterior, fitted, nil
}
