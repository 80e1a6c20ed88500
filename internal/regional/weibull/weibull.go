// Package weibull is the regional two-parameter Weibull model of Boes, Heo and
// Salas (1989) and Heo, Lee and Kim (2000): independent sites share a shape, and
// each has its own scale.
package weibull

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Estimator is a way of fitting the model.
type Estimator string

// The estimators.
const (
	Moments    Estimator = "mom"
	PWM        Estimator = "pwm"
	Likelihood Estimator = "ml"
)

// Model is the shape that a region's sites share. The formulas are simplest in
// its inverse, g.
type Model struct {
	estimator Estimator
	g         float64
	// n counts the values that the shape came from.
	n float64
}

// Fit estimates the shape from the records of some sites. Each must have at
// least two values, all above zero.
func (e Estimator) Fit(records [][]float64) (Model, error) {
	const narrowest, widest = 0.005, 10
	m := Model{estimator: e}
	for _, values := range records {
		m.n += float64(len(values))
	}
	var ok bool
	m.g, ok = solve.Root(func(g float64) (sum float64) {
		for _, values := range records {
			sum += float64(len(values)) * e.misfit(values, g)
		}
		return sum
	}, narrowest, widest, 1e-12)
	if !ok || m.n == 0 {
		return Model{}, errors.New("no Weibull shape between 0.1 and 200 fits the records")
	}
	return m, nil
}

// misfit is one site's term of the equation for the shape.
func (e Estimator) misfit(values []float64, g float64) float64 {
	switch e {
	case Moments:
		return stat.Mean(values, nil)/powerMean(values, 2) - gamma(1, g)/math.Sqrt(gamma(2, g))
	case PWM:
		return lCV(values) - 1 + math.Exp2(-g)
	default:
		var logs, powers, weighted float64
		largest := floats.Max(values)
		for _, x := range values {
			y := math.Log(x / largest)
			power := math.Exp(y / g)
			logs, powers, weighted = logs+y, powers+power, weighted+power*y
		}
		return g + logs/float64(len(values)) - weighted/powers
	}
}

// lCV is zero for equal values.
func lCV(values []float64) float64 {
	m, err := lmoment.Sample(values)
	if err != nil {
		return 0
	}
	return m.T()
}

func powerMean(values []float64, power float64) float64 {
	var sum float64
	largest := floats.Max(values)
	for _, x := range values {
		sum += math.Pow(x/largest, power)
	}
	return largest * math.Pow(sum/float64(len(values)), 1/power)
}

// gamma is the moment of order r of a Weibull with scale 1.
func gamma(r, g float64) float64 { return math.Gamma(1 + r*g) }

// Shape returns the c of F = 1 - exp(-(x/scale)^c).
func (m Model) Shape() float64 { return 1 / m.g }

// Site is the model at one site.
type Site struct {
	Model
	Scale float64
	own   float64
}

// At estimates the scale of a site. By moments and PWM it is the mixture of two
// estimates that has the least variance.
func (m Model) At(values []float64) Site {
	s := Site{Model: m, own: float64(len(values))}
	mean, w := stat.Mean(values, nil), m.terms().mixture
	switch m.estimator {
	case Moments:
		s.Scale = w*mean/gamma(1, m.g) + (1-w)*powerMean(values, 2)/math.Sqrt(gamma(2, m.g))
	case PWM:
		s.Scale = mean * (w + (1-w)*(1-lCV(values))*math.Exp2(m.g)) / gamma(1, m.g)
	default:
		s.Scale = powerMean(values, 1/m.g)
	}
	return s
}

// reduced is the logarithm of the exponential variate at a non-exceedance probability.
func reduced(f float64) float64 { return math.Log(-math.Log1p(-f)) }

// Quantile returns the value with a given non-exceedance probability.
func (s Site) Quantile(f float64) float64 { return s.Scale * math.Exp(s.g*reduced(f)) }
