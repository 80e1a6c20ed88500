package bayes

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/importance"
)

const (
	// siteDraws are weighed, and keptDraws of equal weight are taken from them.
	siteDraws, keptDraws = 16384, 5000
	// leastFloods of known size keep a posterior with flat priors proper.
	leastFloods = 6
)

// SiteFit is the posterior of one law at one site.
type SiteFit struct {
	Posterior
	// Mode is nil if the density has no peak within the law's smooth range.
	Mode dist.Distribution
	// AtMean has the posterior means of the parameters, the scale's taken of its logarithm. It is FLIKE's curve.
	AtMean dist.Distribution
	// Names head the Rows, which hold each draw's parameters.
	Names []string
	Rows  [][]float64
	// Priors are those that were used, in words.
	Priors string
	// Effective is the number of independent draws that the posterior is worth.
	Effective float64

	model  model
	points [][]float64
}

// model is a posterior over the location in scales from an origin, the log scale against a first guess, the shape if
// the law has one, any slopes, and the logarithm of the rating's factor if it is in doubt. With the least flood as
// origin, the ridge along which a heavy tail's lower bound stays below that flood is straight, and few draws are
// wasted.
type model struct {
	family
	evidence       Evidence
	stated         Priors
	origin, spread float64
	// drift is nil for a steady river.
	drift *drifting
}

func (m model) parameters(x []float64) (p [3]float64) {
	scale := m.spread * math.Exp(x[1])
	if p[0], p[1] = m.origin+scale*x[0], scale; m.most > 0 {
		p[2] = x[2]
	}
	return p
}

func (m model) slopes(x []float64) []float64 {
	return x[m.law.ParameterCount():][:len(m.drift.slopeSDs())]
}

func (m model) curve(x []float64) dist.Distribution { return m.wanted(m.parameters(x), m.slopes(x)) }

func (m model) wanted(p [3]float64, slopes []float64) dist.Distribution {
	if m.drift != nil {
		return m.curveAt(p, slopes, m.drift.At)
	}
	return m.make(p[0], p[1], p[2])
}

// height is the likelihood times the stated priors, so the mode is the same whichever way the scale is flat.
func (m model) height(x []float64) (sum float64) {
	p := m.parameters(x)
	if p[2] < m.least || p[2] > m.most {
		return math.Inf(-1)
	}
	for i, prior := range m.priors(m.stated) {
		sum += prior.logDensity(p[i])
	}
	slopes, rating, logFactor := m.slopes(x), m.stated.Rating, x[len(x)-1]
	curve := m.wanted(p, slopes)
	for _, q := range m.stated.Quantiles { // as one more observation (Viglione and others, 2013)
		sum += q.logDensity(curve.Quantile(q.AEP.NonExceedance()))
	}
	reported := func(curve Curve) Curve {
		if rating.SD > 0 {
			return rated{curve, rating.Above, math.Exp(logFactor)}
		}
		return curve
	}
	if sum += (Normal{SD: rating.SD}).logDensity(logFactor); m.drift == nil {
		return sum + m.evidence.LogLikelihood(reported(curve))
	}
	for i, sd := range m.drift.slopeSDs() {
		sum += Normal{SD: sd}.logDensity(slopes[i])
	}
	for i := 0; i < len(m.drift.years) && !math.IsInf(sum, -1); i++ {
		sum += m.drift.years[i].LogLikelihood(reported(m.curveAt(p, slopes, m.drift.Covariate[i])))
	}
	return sum
}

func (m model) density(x []float64) float64 {
	if m.stated.FlatIn == FlatInScale || m.stated.Scale.SD > 0 {
		return m.height(x) + 2*x[1]
	}
	return m.height(x) + x[1]
}

// mode climbs from a start, and reports whether it ended at a peak and not at the edge of the smooth range.
func (m model) mode(start []float64) (x []float64, peak bool) {
	inside := func(x []float64, margin float64) bool {
		k := m.parameters(x)[2]
		return m.most == 0 || k > max(m.least, -m.smooth)+margin && k < min(m.most, m.smooth)-margin
	}
	result, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 {
		if height := m.height(x); inside(x, 0) && !math.IsNaN(height) {
			return -height
		}
		return math.Inf(1)
	}}, start, &optimize.Settings{
		FuncEvaluations: 3000, Converger: &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 40},
	}, &optimize.NelderMead{SimplexSize: 0.1})
	if err != nil {
		return start, false
	}
	return result.X, inside(result.X, 0.01)
}

// Fit draws from the posterior of a law. It uses no random numbers.
func Fit(law dist.Law, evidence Evidence, priors Priors) (SiteFit, error) {
	return fit(law, model{evidence: evidence, stated: priors})
}

func fit(law dist.Law, m model) (SiteFit, error) {
	i := slices.IndexFunc(families, func(f family) bool { return f.law == law })
	if i < 0 {
		return SiteFit{}, fmt.Errorf("there is no Bayesian fit of the %s law", law.Title())
	}
	m.family = families[i]
	priors := m.stated
	guess, err := m.firstGuess()
	if err != nil {
		return SiteFit{}, err
	}
	draws, err := m.sample(guess)
	if err != nil {
		return SiteFit{}, fmt.Errorf("%w; a prior on the shape or skew, or censoring the low floods, may help", err)
	}
	fit := SiteFit{AtMean: m.atMean(draws), Names: m.names(), Priors: priors.describe(m.family)}
	if mode, peak := m.mode(guess.Mean); peak {
		fit.Mode = m.curve(mode)
	}
	fit.model, fit.points = m, m.thin(draws)
	fit.Names = append(fit.Names, []string{"log_flood_slope", "log_scale_slope"}[:len(m.drift.slopeSDs())]...)
	if fit.Effective = draws.Effective(); priors.Rating.SD > 0 {
		fit.Names = append(fit.Names, "rating_factor")
	}
	for _, x := range fit.points {
		var row []float64
		for _, p := range m.curve(x).Parameters() {
			row = append(row, p.Value)
		}
		for _, slope := range m.slopes(x) {
			row = append(row, slope/m.drift.sd)
		}
		if priors.Rating.SD > 0 {
			row = append(row, math.Exp(x[len(x)-1]))
		}
		fit.Posterior, fit.Rows = append(fit.Posterior, Draw{m.curve(x), 1.0 / keptDraws}), append(fit.Rows, row)
	}
	return fit, nil
}

func (m model) atMean(draws importance.Draws) dist.Distribution {
	centre := draws.Moments().Mean
	mean, location := m.parameters(centre), 0.0
	for i, weight := range draws.Weights {
		if weight > 0 {
			location += weight * m.parameters(draws.At(i))[0]
		}
	}
	return m.wanted([3]float64{location, mean[1], mean[2]}, m.slopes(centre))
}

// sample draws from a wider proposal than the posterior's own spread, since the limits of a rare flood lie where shape
// and scale are extreme together.
func (m model) sample(guess importance.Normal) (importance.Draws, error) {
	const scouts, wider, leastEffective = 2048, 1.8, 400
	draws, err := importance.Sample(m.density, guess, scouts, 1)
	if err != nil {
		return draws, err
	}
	proposal := draws.Moments()
	proposal.Covariance = proposal.Covariance.Scaled(wider)
	if draws, ok := importance.Draw(m.density, proposal, siteDraws, 2); ok && draws.Effective() >= leastEffective {
		return draws, nil
	}
	return draws, importance.ErrNotConverged
}

// thin takes draws at even steps of the cumulative weight, in order of their 1% flood, which keeps the tails whole.
func (m model) thin(draws importance.Draws) (kept [][]float64) {
	floods, order := make([]float64, len(draws.Weights)), make([]int, len(draws.Weights))
	for i, weight := range draws.Weights {
		if weight > 0 {
			floods[i] = m.curve(draws.At(i)).Quantile(0.99)
		}
	}
	floats.Argsort(floods, order)
	below := 0.0
	for _, i := range order {
		for below += draws.Weights[i]; float64(len(kept))+0.5 < below*keptDraws; {
			kept = append(kept, draws.At(i))
		}
	}
	return kept
}

// firstGuess sets the model's origin and spread, and starts from a curve that is bounded nowhere.
func (m *model) firstGuess() (importance.Normal, error) {
	values := slices.Concat(m.evidence.Gauged.flows, m.evidence.Historic.flows)
	if len(values) < leastFloods {
		return importance.Normal{}, fmt.Errorf("a Bayesian fit needs %d floods of known size, and there are %d",
			leastFloods, len(values))
	}
	if slices.Min(values) == slices.Max(values) {
		return importance.Normal{}, errors.New("the peaks are all equal, so no curve can be fitted")
	}
	for i := 0; i < len(values) && m.on != nil; i++ {
		values[i] = m.on(values[i])
	}
	centre, spread := stat.MeanStdDev(values, nil)
	if m.origin, m.spread = centre, spread; m.on == nil {
		m.origin = slices.Min(values)
	}
	start, step := []float64{(centre - m.origin) / spread, 0}, 1/math.Sqrt(float64(len(values)))
	sd := []float64{step, step}
	if m.most > 0 {
		start, sd = append(start, 0), append(sd, step*m.most/2)
	}
	for range m.drift.slopeSDs() {
		start, sd = append(start, 0), append(sd, step/2)
	}
	if m.stated.Rating.SD > 0 {
		start, sd = append(start, 0), append(sd, m.stated.Rating.SD)
	}
	start, _ = m.mode(start)
	sd[0] *= math.Hypot(1, start[0])
	return importance.Independent(start, sd), nil
}
