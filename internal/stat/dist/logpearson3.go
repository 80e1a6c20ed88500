package dist

import (
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// LogPearson3 is the law whose base-10 logarithm is Pearson type III with these
// moments (Stedinger et al. 1993, 18.2.3).
type LogPearson3 struct{ LogMean, LogSD, LogSkew float64 }

// FitLogPearson3 fits by the L-moments of the variable itself, as a region's
// average ratios demand. With a sample in hand it is usual, and far quicker, to
// fit Pearson3 to its logarithms.
func FitLogPearson3(m lmoment.Moments) (LogPearson3, error) {
	for _, err := range []error{checkPositive(m), checkSkewness(m)} {
		if err != nil {
			return LogPearson3{}, err
		}
	}
	var scaled bool
	withSkew := func(skew float64) LogPearson3 {
		widest := 30.0
		if skew > 0 {
			widest = min(widest, greatestSkewness*2/(skew*math.Ln10)) // beyond it the mean is infinite
		}
		d := LogPearson3{LogSkew: skew}
		d.LogSD, scaled = solve.Root(func(sd float64) float64 {
			return LogPearson3{0, sd, skew}.ratios().T() - m.T()
		}, m.T()/4, widest, 1e-10*m.T())
		return d
	}
	skew, ok := solve.Root(func(skew float64) float64 { return withSkew(skew).ratios().T3 - m.T3 }, -5, 5, 1e-9)
	d := withSkew(skew)
	if !ok || !scaled {
		return LogPearson3{}, fmt.Errorf(
			"no log-Pearson type III with a skew between -5 and 5 has L-CV %.4f and L-skewness %.4f", m.T(), m.T3)
	}
	d.LogMean = math.Log10(m.L1) - d.logOfMean()/math.Ln10
	return d, nil
}

func (d LogPearson3) logs() Pearson3 { return Pearson3{d.LogMean, d.LogSD, d.LogSkew} }

func (d LogPearson3) logOfMean() float64 {
	sd := d.LogSD * math.Ln10
	return d.LogMean*math.Ln10 + sd*sd*logRemainder(-sd*d.LogSkew/2)
}

// ratios returns the L-moments of the variable over its mean. Weighting a gamma
// density by an exponential gives another gamma density, so the integrals can
// be taken over that one, where no long tail remains.
func (d LogPearson3) ratios() lmoment.Moments {
	sd, skew := d.LogSD*math.Ln10, d.LogSkew
	return integrateLMoments(func(z float64) (x, f float64) {
		if math.Abs(skew) < 1 {
			return 1, Pearson3{0, 1, skew}.CDF((FrequencyFactor(skew, normalCDF(z)) + sd) / (1 - sd*skew/2))
		}
		// With much probability beside the bound, distances must be measured from it.
		shape := 4 / (skew * skew)
		f = Gamma{shape, 1 - sd*skew/2}.CDF(gammaQuantile(shape, normalCDF(z), normalCDF(-z)))
		if skew < 0 {
			f = 1 - f
		}
		return 1, f
	})
}

// CDF implements Distribution.
func (d LogPearson3) CDF(x float64) float64 { return d.logs().CDF(math.Log10(max(x, 0))) }

// Quantile implements Distribution.
func (d LogPearson3) Quantile(f float64) float64 { return math.Exp(math.Ln10 * d.logs().Quantile(f)) }

// LogDensity implements Distribution.
func (d LogPearson3) LogDensity(x float64) float64 {
	if x <= 0 {
		return math.Inf(-1)
	}
	return d.logs().LogDensity(math.Log10(x)) - math.Log(x*math.Ln10)
}

// LMoments implements Distribution.
func (d LogPearson3) LMoments() lmoment.Moments {
	m := d.ratios()
	m.L1 = math.Exp(d.logOfMean())
	m.L2 *= m.L1
	return m
}

// Parameters implements Distribution.
func (d LogPearson3) Parameters() []Parameter {
	return []Parameter{{"log10_mean", d.LogMean}, {"log10_sd", d.LogSD}, {"log10_skew", d.LogSkew}}
}
