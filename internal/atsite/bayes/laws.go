package bayes

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

// family is a law by its location, scale and perhaps shape.
type family struct {
	law dist.Law
	// on is the transformation of a flow that the location and scale are of, or nil.
	on func(flow float64) float64
	// least and most bound the shape, and are zero for a law without one. Beyond smooth the density is infinite at the
	// law's bound, so that the posterior has no mode there.
	least, most, smooth float64
	skewed              bool
	make                func(location, scale, shape float64) dist.Distribution
}

var families = []family{
	{law: dist.LawGEV, least: -5, most: 1, smooth: 2,
		make: func(m, s, k float64) dist.Distribution { return dist.GEV{Location: m, Scale: s, Shape: k} }},
	{law: dist.LawLogPearson3, on: math.Log10, least: -5, most: 5, smooth: 2, skewed: true,
		make: func(m, s, g float64) dist.Distribution {
			return logPearson3{dist.LogPearson3{LogMean: m, LogSD: s, LogSkew: g}}
		}},
	{law: dist.LawGumbel,
		make: func(m, s, _ float64) dist.Distribution { return dist.Gumbel{Location: m, Scale: s} }},
	{law: dist.LawLogNormal, on: math.Log,
		make: func(m, s, _ float64) dist.Distribution { return dist.LogNormal{LogMean: m, LogSD: s} }},
	{law: dist.LawLogistic, least: -1, most: 1, smooth: 1,
		make: func(m, s, k float64) dist.Distribution { return dist.Logistic{Location: m, Scale: s, Shape: k} }},
	{law: dist.LawGenNormal, least: -3, most: 3, smooth: 3,
		make: func(m, s, k float64) dist.Distribution { return dist.GenNormal{Location: m, Scale: s, Shape: k} }},
}

// Laws lists those that Fit takes.
func Laws() (laws []dist.Law) {
	for _, f := range families {
		laws = append(laws, f.law)
	}
	return laws
}

func (f family) names() (names []string) {
	for _, p := range f.make(0, 1, 0).Parameters() {
		names = append(names, p.Name)
	}
	return names
}

// priors returns those of the law's parameters, in their order.
func (f family) priors(p Priors) [3]Normal {
	switch {
	case f.skewed:
		return [3]Normal{p.Location, p.Scale, p.Skew}
	case f.most > 0:
		return [3]Normal{p.Location, p.Scale, p.Shape}
	}
	return [3]Normal{p.Location, p.Scale}
}

// logPearson3 reads its quantiles from tables, as inverting the gamma function at every draw would take most of a fit.
type logPearson3 struct{ dist.LogPearson3 }

func (d logPearson3) Quantile(nonExceedance float64) float64 {
	return math.Pow(10, d.LogMean+d.LogSD*bulletin17.FrequencyFactor(d.LogSkew, gauge.AEP(1-nonExceedance)))
}

// SumLogDensity implements Summing.
func (d logPearson3) SumLogDensity(flows, logFlows []float64) (sum float64) {
	if math.Abs(d.LogSkew) < 0.01 { // the gamma's terms would cancel
		for _, flow := range flows {
			sum += d.LogDensity(flow)
		}
		return sum
	}
	shape, scale := 4/(d.LogSkew*d.LogSkew), math.Ln10*d.LogSD*d.LogSkew/2
	for _, x := range logFlows {
		y := shape + (x-math.Ln10*d.LogMean)/scale
		if y <= 0 {
			return math.Inf(-1)
		}
		sum += (shape-1)*quick.Log(y) - y - x
	}
	logGamma, _ := math.Lgamma(shape)
	return sum - float64(len(flows))*(logGamma+quick.Log(math.Abs(scale)))
}

// rated is the law of the flows as a faulty rating reports them.
type rated struct {
	Curve
	above, factor float64
}

func (r rated) actual(flow float64) float64 {
	return min(flow, r.above) + r.factor*max(flow-r.above, 0)
}

func (r rated) CDF(flow float64) float64 { return r.Curve.CDF(r.actual(flow)) }

func (r rated) LogDensity(flow float64) float64 {
	if flow <= r.above {
		return r.Curve.LogDensity(flow)
	}
	return r.Curve.LogDensity(r.actual(flow)) + quick.Log(r.factor)
}
