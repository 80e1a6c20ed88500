package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Gamma is the Pearson type III law with its lower bound at 0. Its Shape is the
// usual positive one, not Hosking's k.
type Gamma struct{ Shape, Scale float64 }

// FitGamma fits by L-moments: the L-CV is Γ(Shape + 1/2)/(√π Γ(Shape + 1)).
func FitGamma(m lmoment.Moments) (Gamma, error) {
	if err := checkPositive(m); err != nil {
		return Gamma{}, err
	}
	target := 2 * math.Log(m.T()*math.SqrtPi)
	logShape, _ := solve.Root(func(logShape float64) float64 {
		return logGammaSlope(math.Exp(logShape)+0.5, 0.5) + target
	}, -25, -target, 1e-12)
	shape := math.Exp(logShape)
	return Gamma{shape, m.L1 / shape}, nil
}

// gammaQuantile returns the point of a gamma law of scale 1 that has the given
// probabilities below and above it; the smaller of the two sets the accuracy.
// Halley's method on the logarithms of both the point and that tail needs two
// or three steps, several times fewer than gonum's inverse.
func gammaQuantile(shape, below, above float64) float64 {
	logNorm := logGamma(shape)
	// The first term of the series for the lower tail never overshoots.
	floor := (math.Log(below) + logNorm + math.Log(shape)) / shape
	if floor < -40 {
		return math.Exp(floor)
	}
	tail, target, sign := mathext.GammaIncReg, below, 1.0
	if above < below {
		tail, target, sign = mathext.GammaIncRegComp, above, -1
	}
	logX := floor
	if root := 1 - 1/(9*shape) + sign*normalQuantile(target)/(3*math.Sqrt(shape)); root > 0 {
		logX = max(floor, math.Log(shape*root*root*root)) // Wilson and Hilferty (1931)
	}
	for range 100 {
		x := math.Exp(logX)
		p := tail(shape, x)
		if p == 0 {
			logX = (logX + math.Log(shape)) / 2
			continue
		}
		slope := sign * math.Exp(shape*logX-x-logNorm) / p
		step := math.Log(p/target) / slope
		curvature := step * (shape - x - slope) / 2
		logX -= max(step/max(1-curvature, 0.5), -2)
		if math.Abs(step) < 1e-4 && math.Abs(curvature) < 1e-4 {
			break
		}
	}
	return math.Exp(logX)
}

func (d Gamma) general() Pearson3 {
	root := math.Sqrt(d.Shape)
	return Pearson3{d.Shape * d.Scale, root * d.Scale, 2 / root}
}

// Near 0 the moments of the general form would lose digits, and for a large
// shape the incomplete gamma function would.
func (d Gamma) nearlyNormal() bool { return d.Shape > 4/(slightSkew*slightSkew) }

// CDF implements Distribution.
func (d Gamma) CDF(x float64) float64 {
	if d.nearlyNormal() {
		return d.general().CDF(x)
	}
	return mathext.GammaIncReg(d.Shape, min(max(x/d.Scale, 0), 1e100))
}

// Quantile implements Distribution.
func (d Gamma) Quantile(f float64) float64 {
	if f <= 0 {
		return 0
	}
	if f >= 1 || d.nearlyNormal() {
		return d.general().Quantile(f)
	}
	return d.Scale * gammaQuantile(d.Shape, f, 1-f)
}

// LogDensity implements Distribution.
func (d Gamma) LogDensity(x float64) float64 {
	if x <= 0 || math.IsInf(x, 1) {
		return math.Inf(-1)
	}
	if d.nearlyNormal() {
		return d.general().LogDensity(x)
	}
	return d.Shape*math.Log(x/d.Scale) - x/d.Scale - logGamma(d.Shape) - math.Log(x)
}

// LMoments implements Distribution.
func (d Gamma) LMoments() lmoment.Moments { return d.general().LMoments() }

// Parameters implements Distribution.
func (d Gamma) Parameters() []Parameter { return []Parameter{{"shape", d.Shape}, {"scale", d.Scale}} }
