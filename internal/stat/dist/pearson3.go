package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Pearson3 is the Pearson type III law (Hosking and Wallis 1997, A.9): a
// shifted gamma law, mirrored if Skew is negative and normal if it is 0.
type Pearson3 struct{ Mean, SD, Skew float64 }

// FitPearson3 fits by L-moments.
func FitPearson3(m lmoment.Moments) (Pearson3, error) {
	if err := checkSkewness(m); err != nil {
		return Pearson3{}, err
	}
	skew := pearsonSkew(m.T3)
	return Pearson3{m.L1, m.L2 / pearsonLScale(skew), skew}, nil
}

// pearsonSkew inverts equations A.86 and A.88, which are good to 1e-6.
func pearsonSkew(t3 float64) float64 {
	size := math.Abs(t3)
	if size <= 1./3 {
		skew, _ := solve.Root(func(skew float64) float64 {
			z := skew * skew / 4
			return skew/2*polynomial(z, 3.2573501e-1, 1.6869150e-1, 7.8327243e-2, -2.9120539e-3)/
				polynomial(z, 1, 4.6697102e-1, 2.4255406e-1) - t3
		}, -2.01, 2.01, 1e-12)
		return skew
	}
	shape, _ := solve.Root(func(a float64) float64 {
		return polynomial(a, 1, 2.3807576, 1.5931792,
			1.1618371e-1)/polynomial(a, 1, 5.1533299, 7.1425260, 1.9745056) - size
	}, 1e-12, 1.01, 1e-14)
	return math.Copysign(2/math.Sqrt(shape), t3)
}

// pearsonTau4 is equations A.87 and A.89.
func pearsonTau4(t3 float64) float64 {
	skew := pearsonSkew(t3)
	z := skew * skew / 4
	if z <= 1 {
		return polynomial(z, 1.2260172e-1, 5.3730130e-2, 4.3384378e-2,
			1.1101277e-2) / polynomial(z, 1, 1.8324466e-1, 2.0166036e-1)
	}
	return polynomial(1/z, 1, 2.1235833, 4.1670213, 3.1925299) / polynomial(1/z, 1, 9.0551443, 2.6649995e1, 2.6193668e1)
}

// pearsonLScale returns the L-scale for a standard deviation of 1.
func pearsonLScale(skew float64) float64 {
	if math.Abs(skew) < 1e-8 {
		return 1 / math.SqrtPi
	}
	shape := 4 / (skew * skew)
	return math.Exp(logGammaSlope(shape, 0.5)/2) / math.Sqrt(math.Pi*shape)
}

// Below this skew the gamma shape passes 10,000, and a series about the normal
// law is more accurate than the incomplete gamma function.
const slightSkew = 0.02

// FrequencyFactor returns the Pearson type III quantile for mean 0 and standard
// deviation 1, at non-exceedance probability f, to about ten digits.
func FrequencyFactor(skew, f float64) float64 {
	switch {
	case f <= 0 && skew > 0, f >= 1 && skew < 0:
		return -2 / skew
	case f <= 0 || f >= 1:
		return normalQuantile(f)
	case math.Abs(skew) < slightSkew:
		return cornishFisher(skew, normalQuantile(f))
	}
	shape, below, above := 4/(skew*skew), f, 1-f
	if skew < 0 {
		below, above = above, below
	}
	return (gammaQuantile(shape, below, above) - shape) * skew / 2
}

// cornishFisher expands the frequency factor about the normal deviate z.
func cornishFisher(skew, z float64) float64 {
	s := z * z
	return polynomial(skew, z, (s-1)/6, z*(s-7)/144, polynomial(s, 16, -7, -3)/6480,
		z*polynomial(s, -433, 256, 9)/622080, polynomial(s, 1472, -923, -243, 12)/6531840)
}

// CDF implements Distribution.
func (d Pearson3) CDF(x float64) float64 {
	factor := (x - d.Mean) / d.SD
	if math.Abs(d.Skew) < slightSkew {
		factor = min(max(factor, -45), 45)
		z := factor
		for range 40 {
			step := (cornishFisher(d.Skew, z) - factor) / (1 + d.Skew*z/3)
			if z -= step; math.Abs(step) < 1e-13 {
				break
			}
		}
		return normalCDF(z)
	}
	shape := 4 / (d.Skew * d.Skew)
	reduced := min(max(shape+2*factor/d.Skew, 0), 1e100)
	if d.Skew < 0 {
		return mathext.GammaIncRegComp(shape, reduced)
	}
	return mathext.GammaIncReg(shape, reduced)
}

// Quantile implements Distribution.
func (d Pearson3) Quantile(f float64) float64 { return d.Mean + d.SD*FrequencyFactor(d.Skew, f) }

// LogDensity implements Distribution. It is written about the mean, so that it
// passes smoothly into the normal density.
func (d Pearson3) LogDensity(x float64) float64 {
	z := (x - d.Mean) / d.SD
	u := d.Skew * z / 2
	if !(u > -1) || math.IsInf(z, 0) {
		return math.Inf(-1)
	}
	inverse := d.Skew * d.Skew / 4
	stirlingError := inverse * polynomial(inverse*inverse, stirling...)
	if shape := 1 / inverse; shape < 12 {
		stirlingError = logGamma(shape) - (shape-0.5)*math.Log(shape) + shape - lnRoot2Pi
	}
	return -z*z*logRemainder(u) - math.Log1p(u) - stirlingError - lnRoot2Pi - math.Log(d.SD)
}

// logRemainder returns (u - ln(1+u))/u², which is 1/2 at 0.
func logRemainder(u float64) float64 {
	if math.Abs(u) < 1e-3 {
		return polynomial(-u, 1./2, 1./3, 1./4, 1./5, 1./6)
	}
	return (u - math.Log1p(u)) / (u * u)
}

// LMoments implements Distribution.
func (d Pearson3) LMoments() lmoment.Moments {
	m := integrateLMoments(func(z float64) (x, f float64) {
		f = normalCDF(z)
		return FrequencyFactor(d.Skew, f), f
	})
	m.L1, m.L2 = d.Mean, d.SD*pearsonLScale(d.Skew)
	return m
}

// Parameters implements Distribution.
func (d Pearson3) Parameters() []Parameter {
	return []Parameter{{"mean", d.Mean}, {"sd", d.SD}, {"skew", d.Skew}}
}
