package dist

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// LogNormal is the law whose natural logarithm is normal (Stedinger et al.
// 1993, 18.2.1).
type LogNormal struct{ LogMean, LogSD float64 }

// FitLogNormal fits by the L-moments of the variable itself, whose L-CV is
// erf(LogSD/2).
func FitLogNormal(m lmoment.Moments) (LogNormal, error) {
	if err := checkPositive(m); err != nil {
		return LogNormal{}, err
	}
	sd := 2 * math.Erfinv(m.T())
	return LogNormal{math.Log(m.L1) - sd*sd/2, sd}, nil
}

func (d LogNormal) general() LogPearson3 {
	return LogPearson3{d.LogMean / math.Ln10, d.LogSD / math.Ln10, 0}
}

// CDF implements Distribution.
func (d LogNormal) CDF(x float64) float64 { return d.general().CDF(x) }

// Quantile implements Distribution.
func (d LogNormal) Quantile(f float64) float64 { return d.general().Quantile(f) }

// LogDensity implements Distribution.
func (d LogNormal) LogDensity(x float64) float64 { return d.general().LogDensity(x) }

// LMoments implements Distribution.
func (d LogNormal) LMoments() lmoment.Moments { return d.general().LMoments() }

// Parameters implements Distribution.
func (d LogNormal) Parameters() []Parameter {
	return []Parameter{{"ln_mean", d.LogMean}, {"ln_sd", d.LogSD}}
}
