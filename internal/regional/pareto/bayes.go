package pareto

import (
	"errors"
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// LeastBayesSites leaves three sites for a prior when one is left out.
const LeastBayesSites = 4

// Bayes holds the regressions that give each member its priors.
type Bayes struct {
	// Rate is nil where the thresholds were set to give every site one rate.
	// Such rates agree by construction, and say nothing of each other.
	LogMean, Shape, Rate *catchment.Regression

	region                  *Region
	logMeans, shapes, rates []catchment.Prior
}

// Bayes regresses each parameter on the named catchment descriptors, or on any
// if none is named (Madsen and Rosbjerg 1997b).
func (r *Region) Bayes(descriptors []string) (*Bayes, error) {
	if len(r.Members) < LeastBayesSites {
		return nil, fmt.Errorf("regional priors need %d sites with peaks over a threshold, and the region has %d",
			LeastBayesSites, len(r.Members))
	}
	b := &Bayes{region: r}
	logMeans, shapes, rates := r.logMeanProblem(), r.shapeProblem(), r.rateProblem()
	logMeans.Descriptors, shapes.Descriptors, rates.Descriptors = descriptors, descriptors, descriptors
	var errs [3]error
	b.LogMean, b.logMeans, errs[0] = logMeans.Priors()
	b.Shape, b.shapes, errs[1] = shapes.Priors()
	if !r.ratesWereSet() {
		b.Rate, b.rates, errs[2] = rates.Priors()
	}
	if err := errors.Join(errs[:]...); err != nil {
		return nil, fmt.Errorf("no regional prior could be fitted: %w", err)
	}
	return b, nil
}

// ratesWereSet reports whether the rates agree far better than Poisson counts
// can: within a twentieth of their variance.
func (r *Region) ratesWereSet() bool {
	var misfit float64
	for _, m := range r.Members {
		expected := r.peaks / r.years * m.Years
		misfit += (m.peaks() - expected) * (m.peaks() - expected) / expected
	}
	return misfit < 0.05*float64(len(r.Members)-1)
}

// Prior is what the other sites say of one member.
type Prior struct {
	Mean, Shape gls.Prediction
	// Rate is nil if the rate is not pooled.
	Rate *gls.Prediction
	// MeanFrom and ShapeFrom name the characteristics regressed on.
	MeanFrom, ShapeFrom []string

	member Member
	unit   unitErrors
	others float64
}

// Prior returns a member's priors, fitted without it.
func (b *Bayes) Prior(member int) (Prior, error) {
	logMean, shape := b.logMeans[member], b.shapes[member]
	mean := math.Exp(logMean.Value + logMean.Variance/2)
	prior := Prior{
		Mean: gls.Prediction{Value: mean, Variance: mean * mean * math.Expm1(
			logMean.Variance), Shared: mean * b.region.Members[member].moments.L1 * logMean.Shared},
		Shape: shape.Prediction, MeanFrom: logMean.Characteristics, ShapeFrom: shape.Characteristics,
		member: b.region.Members[member], unit: errorsAt(b.region.Shape), others: float64(len(b.region.Members) - 1),
	}
	if b.rates != nil && b.rates[member].Err == nil && b.rates[member].Value > 0 {
		prior.Rate = &b.rates[member].Prediction
	}
	if err := errors.Join(logMean.Err, shape.Err); err != nil {
		return Prior{}, fmt.Errorf("the other sites give no prior: %w", err)
	}
	if math.IsInf(prior.Mean.Variance, 0) || shape.Value <= -1 {
		return Prior{}, errors.New("the catchment is too unlike the others for them to give a prior")
	}
	return prior, nil
}

// Linear weights each prior and the site's own estimate by the other's
// variance (Madsen 1996, equation 5.3).
func (p Prior) Linear() Estimate {
	m := p.member
	e := Estimate{
		Threshold: m.Threshold,
		Shape:     p.combine(p.Shape, p.unit.ownShape(m), p.unit.shape/m.peaks()),
		Rate:      Parameter{Value: m.rate(), Variance: m.rate() / m.Years},
	}
	mean, unit := m.moments.L1, errorsAt(e.Shape.Value)
	e.Mean = p.combine(p.Mean, mean, mean*mean*unit.mean/m.peaks())
	if p.Rate != nil {
		e.Rate = p.combine(*p.Rate, m.rate(), p.Rate.Value/m.Years)
	}
	e.covariance = (1 - e.Mean.RegionalWeight) * (1 - e.Shape.RegionalWeight) * mean * unit.covariance / m.peaks()
	return e
}

// combine adds two terms to Madsen's posterior variance, without which its
// intervals are too narrow: the site and its prior saw the same storms, and the
// weight is itself an estimate (Morris 1983).
func (p Prior) combine(prior gls.Prediction, own, variance float64) Parameter {
	weight := variance / (variance + prior.Variance)
	shift := weight * (prior.Value - own)
	return Parameter{
		Value:          own + shift,
		Variance:       weight*prior.Variance + 2*weight*(1-weight)*max(0, prior.Shared) + 2*shift*shift/p.others,
		RegionalWeight: weight,
	}
}
