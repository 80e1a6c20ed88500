package regional

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Quantile is an estimate with its accuracy. Bias and RMSE are in the unit of the
// value, and mean something only if HasAccuracy.
type Quantile struct {
	gauge.Quantile
	Bias, RMSE  float64
	HasAccuracy bool
}

// Curve is the result of one Pooling.
type Curve struct {
	// Err is the reason why there is no curve.
	Err error
	// Distribution has mean 1.
	Distribution dist.Distribution
	ZeroShare    float64
	// Growth leaves out any AEP whose factor would be negative.
	Growth []Quantile
	// Sites are the quantiles of each target.
	Sites [][]Quantile
	// Findings say where another law stands in for the one asked for.
	Findings finding.List
}

// Analysis is the regional L-moment algorithm (section 6.2) with the simulation
// that gives its accuracy (section 6.4).
type Analysis struct {
	Estimator
	Confidence gauge.Confidence
	// Effort with no runs gives estimates alone.
	Effort      Effort
	Correlation float64
	// Homogeneous takes every site to follow the regional curve exactly.
	// Otherwise the simulated sites differ as much as the real ones seem to.
	Homogeneous bool
}

// Estimate returns the curve of each pooling of a region's sites.
func (a Analysis) Estimate(rng *rand.Rand, r Region, poolings []Pooling) []Curve {
	var simulation *Simulation
	if a.Effort.Runs > 0 {
		simulation = a.simulate(rng, r, poolings)
	}
	curves, moments := make([]Curve, len(poolings)), r.moments()
	for p, pooling := range poolings {
		c := &curves[p]
		pooledSites, _ := pooling.PooledSites(r)
		c.ZeroShare, c.Sites = pooledSites.ZeroShare(), make([][]Quantile, len(pooling.Targets))
		if c.Distribution, c.Err = a.fitPositive(pooling.average(moments)); c.Err != nil {
			continue
		}
		factors, accuracy := make([]float64, len(a.AEPs)), make([]Accuracy, len(a.AEPs))
		a.factors(c.Distribution, c.ZeroShare, factors)
		if simulation != nil {
			accuracy = simulation.Growth(p)
		}
		c.Growth, c.Findings = a.quantiles(1, factors, accuracy), fallbackNotes(c.Distribution)
		for i, site := range pooling.Targets {
			if simulation != nil {
				accuracy = simulation.Site(p, site)
			}
			c.Sites[i] = a.quantiles(a.Index.Of(r[site]), factors, accuracy)
		}
	}
	return curves
}

func fallbackNotes(d dist.Distribution) finding.List {
	if kappa, ok := d.(dist.Kappa); ok && kappa.H == -1 {
		return finding.List{finding.LogisticForKappa.With()}
	}
	if wakeby, ok := d.(dist.Wakeby); ok && wakeby.IsPareto() {
		return finding.List{finding.ParetoForWakeby.With()}
	}
	return nil
}

func (e Estimator) fitPositive(m lmoment.Moments) (dist.Distribution, error) {
	d, err := e.fit(m)
	if err == nil && (m.L2 >= 1 || e.Index.of(d) <= 0) {
		return nil, errors.New("the pooled L-CV is too high for a growth curve of positive floods")
	}
	return d, err
}

// simulate centres the model on the sites that give the L-CV, and takes the
// scatter of those and the targets. It returns nil if the law does not fit them.
func (a Analysis) simulate(rng *rand.Rand, r Region, poolings []Pooling) *Simulation {
	var pooledSites, alike Region
	targets := make([]bool, len(r))
	for _, p := range poolings {
		for _, site := range p.Targets {
			targets[site] = true
		}
	}
	for i, site := range r {
		lends := slices.ContainsFunc(poolings, func(p Pooling) bool { return p.Scale[i] != 0 })
		if lends {
			pooledSites = append(pooledSites, site)
		}
		if lends || targets[i] {
			alike = append(alike, site)
		}
	}
	average := pooledSites.Average()
	if len(poolings) == 1 {
		average = poolings[0].average(r.moments())
	}
	parent, err := a.fitPositive(average)
	if err != nil {
		return nil
	}
	model := Model{Sites: r, Parents: []dist.Distribution{parent}, Correlation: a.Correlation}
	if !a.Homogeneous {
		model = model.withScatterOf(rng, a.Effort, alike, a.Estimator)
	}
	return model.Simulate(rng, a.Effort, a.Estimator, poolings, a.Confidence)
}

// quantiles inverts the bounds of the ratio (equation 6.19).
func (a Analysis) quantiles(index float64, factors []float64, accuracy []Accuracy) []Quantile {
	var quantiles []Quantile
	for i, factor := range factors {
		q := Quantile{Quantile: gauge.Quantile{AEP: a.AEPs[i], Value: index * factor}}
		if !(q.Value >= 0) || math.IsInf(q.Value, 0) {
			continue
		}
		if e := accuracy[i]; e.Known && q.Value > 0 {
			q.Bias, q.RMSE, q.HasAccuracy = q.Value*e.Bias, q.Value*e.RMSE, true
			if e.Low > 0 {
				q.Lower, q.Upper, q.HasInterval = q.Value/e.High, q.Value/e.Low, true
			}
		}
		quantiles = append(quantiles, q)
	}
	return quantiles
}

// IndexFlood pools every ratio with the same weights, for every site.
func IndexFlood(weights []float64) []Pooling {
	p := Pooling{Scale: weights, Shape: weights}
	for site := range weights {
		p.Targets = append(p.Targets, site)
	}
	return []Pooling{p}
}
