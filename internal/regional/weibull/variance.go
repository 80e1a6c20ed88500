package weibull

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// terms describe an estimator at one shape. The asymptotic variance of a quantile,
// over its square, is own/n1 + shared (y - pivot)^2/n, for n1 values at the site
// and n in the region, where y is the reduced variate.
type terms struct{ own, shared, pivot, mixture float64 }

func (m Model) terms() terms {
	g := m.g
	g1, g2, psi := gamma(1, g), gamma(2, g), mathext.Digamma(1+g)
	switch m.estimator {
	case Moments:
		g3, g4 := gamma(3, g), gamma(4, g)
		ofMean := g2/(g1*g1) - 1
		ofRatio := g2/(g1*g1) - g3/(g1*g2) + g4/(4*g2*g2) - 0.25
		between := ofMean - (g3/(g1*g2)-1)/2
		slope := psi - mathext.Digamma(1+2*g)
		return terms{ofMean - between*between/ofRatio, ofRatio / (slope * slope),
			psi - between*slope/ofRatio, 1 - between/ofRatio}
	case PWM:
		h := mathext.Hypergeo(2*g, g, 1+g, -0.5)
		x := (4*h-math.Exp2(-g))*g2 - (2+math.Exp2(g))*g1*g1
		y := (1-math.Exp2(1-g)+4*h)*g2 - (1+math.Exp2(1+g))*g1*g1
		return terms{(4*h*g2 - 4*g1*g1 - x*x/y) / (g1 * g1),
			y / (g1 * g1 * math.Ln2 * math.Ln2), psi - (1-x/y)*math.Ln2, x / y}
	default:
		return terms{g * g, g * g * 6 / (math.Pi * math.Pi), mathext.Digamma(2), 1}
	}
}

// Variance returns the asymptotic variance of a quantile.
func (s Site) Variance(f float64) float64 {
	t, quantile := s.terms(), s.Quantile(f)
	lever := reduced(f) - t.pivot
	return quantile * quantile * (t.own/s.own + t.shared*lever*lever/s.n)
}

// Gain returns the share of a quantile's variance that pooling saves, against the
// fit of the site alone. It is negative where pooling loses.
func (s Site) Gain(alone Site, f float64) float64 { return 1 - s.Variance(f)/alone.Variance(f) }
