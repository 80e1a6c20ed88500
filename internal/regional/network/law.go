package network

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

// The parameters of a site's curve.
const (
	// Median is the logarithm of the median flood, in SI units.
	Median = iota
	// Dispersion is the logarithm of the curve's slope at the median, relative to the median.
	Dispersion
	// Shape is how much heavier the tail is than is usual at that dispersion.
	Shape
	parameterCount
)

// Parameters has one number for each parameter.
type Parameters [parameterCount]float64

// variate is a standard law. Each has the normal law's median and its density
// there, so that median and dispersion mean the same under all.
type variate uint8

const (
	gumbel variate = iota
	logistic
	normal
)

const (
	gumbelMedian  = 0.36651292058166435 // -ln ln 2
	gumbelScale   = 1.1511
	logisticScale = 1.5958
)

var scales = [...]float64{gumbel: gumbelScale, logistic: logisticScale, normal: 1}

func (v variate) cdf(z float64) float64 {
	switch v {
	case gumbel:
		return quick.Exp(-quick.Exp(-gumbelMedian - gumbelScale*z))
	case logistic:
		return 1 / (1 + quick.Exp(-logisticScale*z))
	}
	return math.Erfc(-z/math.Sqrt2) / 2
}

func (v variate) quantile(f float64) float64 {
	switch v {
	case gumbel:
		return (-quick.Log(-quick.Log(f)) - gumbelMedian) / gumbelScale
	case logistic:
		return quick.Log(f/(1-f)) / logisticScale
	}
	return math.Sqrt2 * math.Erfinv(2*f-1)
}

// law is a family of curves: a variate, bent as Hosking bends the GEV and its
// kin, that gives the floods or their logarithms.
type law struct {
	name       LawName
	variate    variate
	logarithms bool
	// weight is the law's before any flood is seen.
	weight float64
	// The usual bend is level + slope × dispersion, levelling off far out, and
	// shapeSD is the scatter about it. All three are of five US networks.
	level, slope, shapeSD float64
}

// LawName is a law's code.
type LawName string

// The laws that the model weighs.
const (
	GEV         LawName = "gev"
	Logistic    LawName = "glo"
	LogLogistic LawName = "log-glo"
	LogNormal   LawName = "log-gno"
)

// Title names the law for a reader.
func (n LawName) Title() string {
	return map[LawName]string{
		GEV: "generalised extreme value", Logistic: "generalised logistic",
		LogLogistic: "generalised logistic in the logarithms",
		LogNormal:   "generalised normal in the logarithms",
	}[n]
}

const lawCount = 4

var laws = [lawCount]law{
	{GEV, gumbel, false, 0.4, -0.06, 0.5, 0.14},
	{Logistic, logistic, false, 0.15, 0.065, 0.69, 0.14},
	{LogLogistic, logistic, true, 0.3, 0.03, -0.27, 0.1},
	{LogNormal, normal, true, 0.15, 0.16, -0.3, 0.11}, // close to log-Pearson III
}

// curve is a law with its parameters set.
type curve struct {
	law                             *law
	median, logMedian               float64
	dispersion, logDispersion, bend float64
}

func (l *law) curve(p Parameters) curve {
	d := quick.Exp(p[Dispersion])
	bend := l.level + l.slope*d/(1+d/7) + p[Shape]
	if math.Abs(bend) < 1e-7 { // spares every formula its limit at zero
		bend = 1e-7
	}
	return curve{l, quick.Exp(p[Median]), p[Median], d, p[Dispersion], bend}
}

// CDF implements bayes.Curve.
func (c *curve) CDF(flow float64) float64 {
	relative := flow/c.median - 1
	if c.law.logarithms {
		relative = quick.Log(flow) - c.logMedian
	}
	return c.law.variate.cdf(quick.Log(max(1+c.bend*relative/c.dispersion, 0)) / c.bend)
}

// Quantile implements bayes.Curve.
func (c *curve) Quantile(nonExceedance float64) float64 {
	relative := c.dispersion * quick.Expm1(c.bend*c.law.variate.quantile(nonExceedance)) / c.bend
	if c.law.logarithms {
		return c.median * quick.Exp(min(relative, 200))
	}
	return c.median * (1 + relative)
}

// LogDensity implements bayes.Curve.
func (c *curve) LogDensity(flow float64) float64 {
	return c.SumLogDensity([]float64{flow}, []float64{quick.Log(flow)})
}

// SumLogDensity implements bayes.Summing. Nearly all of a fit's time is spent here.
func (c *curve) SumLogDensity(flows, logFlows []float64) float64 {
	n := float64(len(flows))
	values, centre, stretch, sum := flows, c.median, c.bend/(c.dispersion*c.median), -n*(c.logMedian+c.logDispersion)
	if c.law.logarithms {
		values, centre, stretch, sum = logFlows, c.logMedian, c.bend/c.dispersion, -n*c.logDispersion
		for _, logFlow := range logFlows {
			sum -= logFlow
		}
	}
	unbend, total, product := 1/c.bend, 0.0, 1.0
	for _, value := range values {
		bent := 1 + stretch*(value-centre)
		if bent <= 0 {
			return math.Inf(-1)
		}
		z := quick.Log(bent) * unbend
		total += z
		switch c.law.variate {
		case gumbel:
			sum -= quick.Exp(-gumbelMedian - gumbelScale*z)
		case logistic:
			if product *= 1 + quick.Exp(-logisticScale*z); product > 1e100 {
				sum, product = sum-2*quick.Log(product), 1 // one logarithm serves many floods
			}
		case normal:
			sum -= z * z / 2
		}
	}
	switch sum -= c.bend * total; c.law.variate {
	case gumbel:
		return sum + n*(quick.Log(gumbelScale)-gumbelMedian) - gumbelScale*total
	case logistic:
		return sum + n*quick.Log(logisticScale) - logisticScale*total - 2*quick.Log(product)
	}
	return sum - n*quick.Log(2*math.Pi)/2
}

// curl is the change in log dispersion with a step up the variate.
func (c *curve) curl() float64 {
	if c.law.logarithms {
		return c.bend
	}
	return c.bend - c.dispersion
}
