package bulletin17

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// curve is a Pearson type III distribution of log flows.
type curve struct{ mean, variance, skew float64 }

func (c curve) sd() float64 { return math.Sqrt(c.variance) }

func (c curve) withSkew(skew float64) curve { return curve{c.mean, c.variance, skew} }

func (c curve) quantile(p gauge.AEP) float64 { return c.mean + c.sd()*frequencyFactor(c.skew, p) }

func (c curve) usable() bool { return c.variance > 0 && finite(c.mean+c.variance+c.skew) }

// rawMoments returns E[X], E[X²] and E[X³].
func (c curve) rawMoments() vector {
	m, v := c.mean, c.variance
	return vector{m, v + m*m, c.skew*v*c.sd() + 3*m*v + m*m*m}
}

func fromRawMoments(raw vector) curve {
	m := raw[0]
	v := raw[1] - m*m
	return curve{m, v, (raw[2] - 3*m*v - m*m*m) / (v * math.Sqrt(v))}
}

func standard(skew float64) dist.Pearson3 { return dist.Pearson3{SD: 1, Skew: skew} }

// frequencyFactor returns K, the quantile in standard deviations from the mean.
func frequencyFactor(skew float64, p gauge.AEP) float64 {
	return standard(skew).Quantile(p.NonExceedance())
}

// logRange is a range of log flows. Either end may be infinite.
type logRange struct{ lower, upper float64 }

func (r logRange) tails() [2]logRange {
	return [2]logRange{{math.Inf(-1), r.lower}, {r.upper, math.Inf(1)}}
}

// powers holds E[X^k] for k from 0 to 6.
type powers [7]float64

// truncated returns the probability of a range and, up to the given order, the
// moments of X − origin within it. A range that the curve cannot reach stands
// at its end nearer the mean.
//
// The moments of the standardised Z follow from integrating by parts:
// e(k+1) = k·e(k−1) + kG/2·e(k) + [z^k (1 + Gz/2) f(z)] between the ends / P.
// Unlike ratios of incomplete gamma functions this holds at zero skew too.
func (c curve) truncated(r logRange, origin float64, order int) (probability float64, moments powers) {
	sd := c.sd()
	z1, z2 := (r.lower-c.mean)/sd, (r.upper-c.mean)/sd
	if z1 > 0 { // mirror, to keep the digits of a small upper tail
		probability = cdf(-c.skew, -z1) - cdf(-c.skew, -z2)
	} else {
		probability = cdf(c.skew, z2) - cdf(c.skew, z1)
	}
	e := powers{1}
	if probability < 1e-290 || z2-z1 < 1e-7 {
		nearer := max(z1, min(z2, 0))
		for k := range order {
			e[k+1] = e[k] * nearer
		}
		return max(probability, 0), e.shifted(c.mean-origin, sd, order)
	}
	h1, h2 := edge(c.skew, z1)/probability, edge(c.skew, z2)/probability
	for k := range order {
		e[k+1] = h1 - h2
		if k > 0 {
			e[k+1] += float64(k) * (e[k-1] + c.skew/2*e[k])
		}
		if h1 != 0 {
			h1 *= z1
		}
		if h2 != 0 {
			h2 *= z2
		}
	}
	return probability, e.shifted(c.mean-origin, sd, order)
}

func cdf(skew, z float64) float64 {
	switch {
	case math.IsInf(z, -1):
		return 0
	case math.IsInf(z, 1):
		return 1
	}
	return standard(skew).CDF(z)
}

func edge(skew, z float64) float64 {
	if math.IsInf(z, 0) || 1+skew*z/2 <= 0 {
		return 0
	}
	return (1 + skew*z/2) * math.Exp(standard(skew).LogDensity(z))
}

// shifted turns the moments of Z into those of shift + scale·Z.
func (e powers) shifted(shift, scale float64, order int) powers {
	factor := 1.0
	for k := 1; k <= order; k++ {
		factor *= scale
		e[k] *= factor
	}
	// Pascal's triangle, a row at a time.
	for row := 1; row <= order; row++ {
		for k := order; k >= row; k-- {
			e[k] += shift * e[k-1]
		}
	}
	return e
}

// sample summarises exactly known logarithms.
type sample struct {
	n, mean float64
	// squares and cubes are sums of powers of the deviations from the mean.
	squares, cubes float64
}

func summarise(logs []float64) sample {
	s := sample{n: float64(len(logs))}
	for _, x := range logs {
		s.mean += x / s.n
	}
	for _, x := range logs {
		d := x - s.mean
		s.squares += d * d
		s.cubes += d * d * d
	}
	return s
}

// sumsAbout returns the sums of squares and cubes of the deviations from origin.
func (s sample) sumsAbout(origin float64) (squares, cubes float64) {
	d := s.mean - origin
	return s.squares + s.n*d*d, s.cubes + 3*d*s.squares + s.n*d*d*d
}

// flat reports whether the values differ by no more than rounding.
func (s sample) flat() bool { return s.squares <= 1e-18*s.n }

// curve returns the moments of Bulletin 17B, equations 2 to 4.
func (s sample) curve() curve {
	v := s.squares / (s.n - 1)
	return curve{s.mean, v, s.n * s.cubes / ((s.n - 1) * (s.n - 2) * v * math.Sqrt(v))}
}

func logsOf(flows []float64) []float64 {
	logs := make([]float64, len(flows))
	for i, flow := range flows {
		logs[i] = math.Log10(flow)
	}
	return logs
}
