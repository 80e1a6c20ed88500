// Package atsite estimates floods from the record of one gauge, by annual
// maxima or by peaks over a threshold, with intervals and checks of fit.
package atsite

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Estimator is a way of fitting a law to a sample.
type Estimator string

// The estimators.
const (
	LMoments   Estimator = "lmom"
	Moments    Estimator = "mom"
	Likelihood Estimator = "ml"
	// GeneralisedLikelihood weights the likelihood by the prior for the shape
	// of Martins and Stedinger (2000, 2001).
	GeneralisedLikelihood Estimator = "gml"
)

// Title returns the estimator's name as it stands inside a sentence.
func (e Estimator) Title() string {
	return map[Estimator]string{
		LMoments: "L-moments", Moments: "moments",
		Likelihood: "maximum likelihood", GeneralisedLikelihood: "generalised maximum likelihood",
	}[e]
}

// fitter fits an ascending sample. When a likelihood has no maximum it returns
// the distribution at which the search stopped as well as the error, which
// tells a simulation on which side the sample fell.
type fitter func(sorted []float64) (dist.Distribution, error)

// Model is a law and an estimator, for annual maxima or for peaks.
type Model struct {
	Law       dist.Law
	Estimator Estimator

	// The fields below describe the logarithms if the law is logarithmic.
	fit        fitter
	parameters int
	// anchored models have a lower bound of zero in place of a location.
	anchored bool
	family   func(fitted dist.Distribution) *family
	// matching is the member of the family that has given L-moments.
	matching func(lmoment.Moments) (dist.Distribution, error)
}

// AnnualModels lists the models of annual maxima: every law by L-moments, and
// by the other estimators where the literature gives them.
func AnnualModels() []Model { return slices.Clone(annualModels) }

// PeakModels lists the models of peaks over a threshold.
func PeakModels() []Model { return slices.Clone(peakModels) }

var annualModels = func() (models []Model) {
	byMoments := map[dist.Law]fitter{
		dist.LawExponential: exponentialMoments, dist.LawGumbel: gumbelMoments, dist.LawNormal: normalMoments,
		dist.LawGEV: gevMoments, dist.LawPareto: paretoMoments, dist.LawGenNormal: genNormalMoments,
		dist.LawPearson3: pearsonMoments, dist.LawGamma: gammaMoments, dist.LawWeibull: weibullMoments,
	}
	byLikelihood := map[dist.Law]fitter{
		dist.LawExponential: exponentialLikelihood, dist.LawGumbel: gumbelLikelihood, dist.LawNormal: normalLikelihood,
		dist.LawGEV: gevLikelihood(flatPrior), dist.LawPareto: aboveSmallest(paretoLikelihood(flatPrior)),
		dist.LawGenNormal: genNormalLikelihood, dist.LawGamma: gammaLikelihood, dist.LawWeibull: weibullLikelihood,
	}
	withPrior := map[dist.Law]fitter{
		dist.LawGEV: gevLikelihood(floodPrior), dist.LawPareto: aboveSmallest(paretoLikelihood(floodPrior)),
	}
	for _, law := range dist.Laws() {
		base := lawOfWorkingValues(law)
		add := func(estimator Estimator, fit fitter) {
			if fit == nil {
				return
			}
			m := Model{law, estimator, fit, law.ParameterCount(),
				law == dist.LawGamma, familyOf(base, estimator), base.Fit}
			if law == dist.LawWeibull && estimator == Likelihood {
				m.parameters, m.anchored, m.matching = 2, true, weibullFromZero
			}
			models = append(models, m)
		}
		add(LMoments, throughLMoments(base.Fit))
		add(Moments, byMoments[base])
		add(Likelihood, byLikelihood[base])
		add(GeneralisedLikelihood, withPrior[base])
	}
	return models
}()

var peakModels = func() (models []Model) {
	// The three estimators of an exponential's scale are all the mean.
	exponential := func(m lmoment.Moments) (dist.Distribution, error) { return dist.Pareto{Scale: m.L1}, nil }
	for _, estimator := range []Estimator{LMoments, Moments, Likelihood} {
		models = append(models, Model{
			dist.LawExponential, estimator, throughLMoments(exponential),
			1, true, familyOf(dist.LawExponential, estimator), exponential,
		})
	}
	pareto := func(m lmoment.Moments) (dist.Distribution, error) {
		d, err := dist.FitParetoAbove(0, m)
		if err != nil {
			return nil, err
		}
		return d, nil
	}
	add := func(estimator Estimator, fit fitter) {
		models = append(models,
			Model{dist.LawPareto, estimator, fit, 2, true, familyOf(dist.LawPareto, estimator), pareto})
	}
	add(LMoments, throughLMoments(pareto))
	add(Moments, exceedanceMoments)
	add(Likelihood, paretoLikelihood(flatPrior))
	add(GeneralisedLikelihood, paretoLikelihood(floodPrior))
	return models
}()

func throughLMoments(match func(lmoment.Moments) (dist.Distribution, error)) fitter {
	return func(sorted []float64) (dist.Distribution, error) {
		m, err := lmoment.Sample(sorted)
		if err != nil {
			return nil, err
		}
		return match(m)
	}
}

// lawOfWorkingValues returns the law that is really fitted: for a logarithmic
// law, that of the logarithms.
func lawOfWorkingValues(law dist.Law) dist.Law {
	switch law {
	case dist.LawLogNormal:
		return dist.LawNormal
	case dist.LawLogPearson3:
		return dist.LawPearson3
	}
	return law
}

func (m Model) logarithmic() bool { return lawOfWorkingValues(m.Law) != m.Law }

// ofFlows turns a fit to the working values into the distribution of flows.
func (m Model) ofFlows(fitted dist.Distribution) dist.Distribution {
	if !m.logarithmic() {
		return fitted
	}
	if d, ok := fitted.(dist.Pearson3); ok {
		return dist.LogPearson3{LogMean: d.Mean / math.Ln10, LogSD: d.SD / math.Ln10, LogSkew: d.Skew}
	}
	d := fitted.(dist.Normal)
	return dist.LogNormal{LogMean: d.Mean, LogSD: d.SD}
}

// Title names the model for a reader.
func (m Model) Title() string {
	law := m.Law.Title()
	if m.Law == dist.LawWeibull && m.anchored {
		law = "two-parameter Weibull"
	}
	return law + " by " + m.Estimator.Title()
}

// estimate fits values in any order. It returns the ascending working values
// and the distribution fitted to them.
func (m Model) estimate(values []float64) (working []float64, fitted dist.Distribution, err error) {
	if needed := max(m.parameters, 2); len(values) < needed {
		return nil, nil, fmt.Errorf("the fit needs at least %d floods, and the record has %d", needed, len(values))
	}
	working = slices.Sorted(slices.Values(values))
	// Squares and cubes of values outside this range would leave float64.
	if !(working[len(working)-1] < 1e60 && working[len(working)-1] > 1e-60 && working[0] > -1e60) {
		return nil, nil, errors.New("a value is too large, too small or not a number")
	}
	if (m.logarithmic() || m.anchored) && working[0] <= 0 {
		return nil, nil, fmt.Errorf("the %s fits only values above zero", m.Law.Title())
	}
	if working[len(working)-1]-working[0] <= 1e-9*math.Abs(working[0]) {
		return nil, nil, lmoment.ErrConstant
	}
	if m.logarithmic() {
		for i, x := range working {
			working[i] = math.Log(x)
		}
	}
	if fitted, err = m.fit(working); err != nil {
		return nil, nil, err
	}
	return working, fitted, nil
}

func find(models []Model, law dist.Law, estimator Estimator) (Model, error) {
	for _, m := range models {
		if m.Law == law && m.Estimator == estimator {
			return m, nil
		}
	}
	return Model{}, fmt.Errorf("there is no %s estimator of the %s for this series", estimator, law.Title())
}

// FitAnnual returns the point estimate for annual maxima in any order. It gives
// zeros no special treatment, as Model.Annual does.
func FitAnnual(law dist.Law, estimator Estimator, maxima []float64) (dist.Distribution, error) {
	m, err := find(annualModels, law, estimator)
	if err != nil {
		return nil, err
	}
	_, fitted, err := m.estimate(maxima)
	if err != nil {
		return nil, err
	}
	return m.ofFlows(fitted), nil
}

// FitExceedances returns the point estimate, with location 0, for the amounts
// by which peaks exceed their threshold. The exponential law has shape 0.
func FitExceedances(law dist.Law, estimator Estimator, exceedances []float64) (dist.Pareto, error) {
	m, err := find(peakModels, law, estimator)
	if err != nil {
		return dist.Pareto{}, err
	}
	_, fitted, err := m.estimate(exceedances)
	if err != nil {
		return dist.Pareto{}, err
	}
	return fitted.(dist.Pareto), nil
}
