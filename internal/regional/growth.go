package regional

import (
	"errors"
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Index is the statistic of a site that its growth curve is multiplied by.
type Index string

// The index floods.
const (
	Mean   Index = "mean"
	Median Index = "median"
)

// Validate refuses an unknown index flood.
func (x Index) Validate() error {
	if x != Mean && x != Median {
		return fmt.Errorf("index is %q: choose %s or %s", x, Mean, Median)
	}
	return nil
}

// Of returns a site's index flood.
func (x Index) Of(site Site) float64 {
	if x == Median {
		return site.Median
	}
	return site.Moments.L1
}

// of returns the index flood of a distribution whose mean is 1.
func (x Index) of(d dist.Distribution) float64 {
	if x == Median {
		return d.Quantile(0.5)
	}
	return 1
}

// Pooling gives some sites a growth curve whose ratios are weighted averages
// over a Region. The index flood and each variant of Table 8.1 differ only in
// these weights.
type Pooling struct {
	// Targets are the sites that take the curve.
	Targets []int
	// Scale weights the L-CV and Shape the higher ratios. Each adds up to 1.
	Scale, Shape []float64
}

func (p Pooling) average(sites []lmoment.Moments) lmoment.Moments {
	average := lmoment.Moments{L1: 1}
	for i := range sites {
		m := &sites[i]
		average.L2 += p.Scale[i] * m.L2 / m.L1
		average.T3 += p.Shape[i] * m.T3
		average.T4 += p.Shape[i] * m.T4
		average.T5 += p.Shape[i] * m.T5
	}
	return average
}

// PooledSites returns the sites that the L-CV comes from, and those of the shape.
func (p Pooling) PooledSites(r Region) (scale, shape Region) {
	for i, site := range r {
		if p.Scale[i] != 0 {
			scale = append(scale, site)
		}
		if p.Shape[i] != 0 {
			shape = append(shape, site)
		}
	}
	return scale, shape
}

// AmongFloods returns the non-exceedance probability of an AEP among the years
// above zero (equation 9.1). It is not positive if that flood is zero.
func AmongFloods(aep gauge.AEP, zeroShare float64) float64 { return 1 - float64(aep)/(1-zeroShare) }

// ZeroShare returns the share of all years whose maximum is zero.
func (r Region) ZeroShare() float64 {
	var zeros int
	for _, site := range r {
		zeros += site.Zeros
	}
	return float64(zeros) / float64(r.StationYears())
}

// Estimator is the form of a growth curve and the probabilities to read it at.
type Estimator struct {
	Law   dist.Law
	Index Index
	AEPs  []gauge.AEP
	// FromZero fixes the lower bound of a Wakeby at zero.
	FromZero bool
}

// fit gives a kappa its limit, the logistic, above the logistic line.
func (e Estimator) fit(m lmoment.Moments) (dist.Distribution, error) {
	if e.FromZero {
		return fitWakebyFromZero(m)
	}
	d, err := e.Law.Fit(m)
	if errors.Is(err, dist.ErrAboveLogistic) {
		logistic, err := dist.FitLogistic(m)
		return dist.Kappa{Location: logistic.Location, Scale: logistic.Scale, Shape: logistic.Shape, H: -1}, err
	}
	return d, err
}

// factors fills in the growth factors of a distribution with mean 1 that is
// mixed with a share of zeros (equation 9.1).
func (e Estimator) factors(d dist.Distribution, zeroShare float64, factors []float64) {
	index := e.Index.of(d)
	for i, aep := range e.AEPs {
		factors[i] = 0
		if f := AmongFloods(aep, zeroShare); f > 0 {
			factors[i] = d.Quantile(f) / index
		}
	}
}

// fitWakebyFromZero follows equations A.112 to A.114 for a mean of 1. Where they
// have no solution it gives the generalised Pareto bounded at zero.
func fitWakebyFromZero(m lmoment.Moments) (dist.Distribution, error) {
	l2, l3, l4 := m.L2, m.L2*m.T3, m.L2*m.T4
	n1, n2, n3 := 4-11*l2+9*l3, -l2+3*l3, l2+l3
	c1, c2, c3 := 10-29*l2+35*l3-16*l4, -l2+5*l3-4*l4, l2-l4
	a, b, c := n2*c3-n3*c2, n1*c3-n3*c1, n1*c2-n2*c1
	root := math.Sqrt(b*b - 4*a*c)
	first, second := (-b+root)/(2*a), (-b-root)/(2*a)
	beta, delta := max(first, second), -min(first, second)
	alpha := (1 + beta) * (2 + beta) * (1 - (2-delta)*l2) / (beta + delta)
	gamma := -(1 - delta) * (2 - delta) * (1 - (2+beta)*l2) / (beta + delta)
	if math.Abs(a) > 1e-9 && root > 0 && delta < 1 && gamma >= 0 && alpha+gamma >= 0 {
		return dist.Wakeby{Alpha: alpha, Beta: beta, Gamma: gamma, Delta: delta}, nil
	}
	pareto, err := dist.FitParetoAbove(0, m)
	return dist.Wakeby{Alpha: pareto.Scale, Beta: pareto.Shape}, err
}
