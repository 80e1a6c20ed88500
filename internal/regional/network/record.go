package network

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/importance"
	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// Record is all that is known of one site's annual maxima.
type Record struct {
	Years    []bulletin17.Year
	Variable gauge.Variable
	Unit     gauge.Unit
	// LowFlow, if it is stated, censors every flood below it.
	LowFlow float64
}

// toSI is the factor that takes a unit to the one that the model works in.
func toSI(variable gauge.Variable, unit gauge.Unit) (float64, error) {
	if unit == "" { // a lone record needs none
		return 1, nil
	}
	return unit.FactorTo(gauge.SI.Unit(variable))
}

// reading is a record made ready for a likelihood. Its flows stay in the
// record's unit, and logUnit takes their logarithms to SI.
type reading struct {
	bayes.Evidence
	variable gauge.Variable
	logUnit  float64
	// gauged are the systematic years.
	gauged []bulletin17.Year
	// rough is a first guess of the parameters.
	rough Parameters
}

// censoredShare of the gauged floods count only as being below the next one. It is
// the same everywhere: a share that followed a record's own spread would give
// less weight to the records that are wide by chance, and so bias their neighbours.
const censoredShare = 0.2

var (
	errNoYear  = errors.New("the record has no usable year")
	errNoFlood = errors.New("no flood on record is above zero")
	errSame    = errors.New("every flood on record is the same")
)

func (r Record) read() (reading, error) {
	factor, err := toSI(r.Variable, r.Unit)
	if err != nil {
		return reading{}, err
	}
	in := reading{variable: r.Variable, logUnit: math.Log(factor)}
	in.gauged, _ = bayes.Systematic(r.Years)
	var logs []float64
	for _, years := range [][]bulletin17.Year{in.gauged, r.Years} {
		for _, y := range years {
			if y.Flow.Lower > 0 {
				logs = append(logs, math.Log(y.Flow.Lower))
			}
		}
		if len(logs) > 0 {
			break
		}
	}
	slices.Sort(logs)
	switch {
	case len(r.Years) == 0:
		return reading{}, errNoYear
	case len(logs) == 0:
		return reading{}, errNoFlood
	case len(logs) >= 5 && logs[0] == logs[len(logs)-1]:
		return reading{}, errSame
	}
	// The upper half alone gives the spread, which low floods would swell.
	middle := stat.Quantile(0.5, stat.Empirical, logs, nil)
	upper, usual := logs[len(logs)/2:], math.Exp(usualFor(r.Variable, &laws[0]).mean[Dispersion])
	spread := (float64(len(upper))*(stat.Mean(upper, nil)-middle)/0.8 + usual) / float64(len(upper)+1)
	in.rough = Parameters{Median: middle + in.logUnit, Dispersion: math.Log(spread)}
	in.Evidence, _ = bayes.NewEvidence(r.Years, bayes.Censoring{Share: censoredShare, Below: r.LowFlow})
	return in, nil
}

// curve returns the curve of some parameters, in the record's unit.
func (r *reading) curve(law *law, p Parameters) curve {
	p[Median] -= r.logUnit
	return law.curve(p)
}

// guess starts the sampler between the record and a prior.
func (r *reading) guess(mean, sd Parameters) importance.Normal {
	if r.LowFlow == 0 { // there is no record
		return importance.Independent(mean[:], sd[:])
	}
	n := float64(max(len(r.gauged), 1))
	noise := Parameters{2 * math.Exp(2*r.rough[Dispersion]) / n, 1.5 / n, 1.2 / n}
	for p := range mean {
		own := sd[p] * sd[p] / (sd[p]*sd[p] + noise[p])
		mean[p], sd[p] = mean[p]+own*(r.rough[p]-mean[p]), math.Sqrt(own*noise[p])
	}
	return importance.Independent(mean[:], sd[:])
}

// information is Fisher's, of one gauged year, at the usual shape: a site's own
// shape is too noisy, and its error would then decide the site's weight.
func information(law *law, logDispersion, lowShare float64) small.Symmetric {
	const nodes, step = 40, 1e-5
	at := Parameters{Dispersion: logDispersion}
	centre := law.curve(at)
	var moved [parameterCount]curve
	for p := range moved {
		nudged := at
		nudged[p] += step
		moved[p] = law.curve(nudged)
	}
	total := small.New(parameterCount)
	add := func(weight float64, logChance func(*curve) float64) {
		var score Parameters
		for p, here := 0, logChance(&centre); p < parameterCount; p++ {
			score[p] = (logChance(&moved[p]) - here) / step
		}
		if sum := score[0] + score[1] + score[2]; !math.IsNaN(sum) && !math.IsInf(sum, 0) {
			total.AddOuter(weight, score[:])
		}
	}
	lowShare = min(max(lowShare, 0.02, centre.CDF(1e-3)), 0.9)
	add(lowShare, func(c *curve) float64 { return math.Log(c.CDF(centre.Quantile(lowShare))) })
	for i := range nodes {
		// The nodes crowd towards the tail, which tells most of the shape.
		u := (float64(i) + 0.5) / nodes
		flow := centre.Quantile(1 - (1-lowShare)*u*u)
		add(2*u*(1-lowShare)/nodes, func(c *curve) float64 { return c.LogDensity(flow) })
	}
	return total
}
