package atsite

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// The method of moments (Stedinger et al. 1993, section 18.2). The variance has
// divisor n-1 and the skew the factor n/((n-1)(n-2)), as in their 18.1.8.

const eulerGamma = 0.57721566490153286061

func normalMoments(x []float64) (dist.Distribution, error) {
	mean, sd := stat.MeanStdDev(x, nil)
	return dist.Normal{Mean: mean, SD: sd}, nil
}

func exponentialMoments(x []float64) (dist.Distribution, error) {
	mean, sd := stat.MeanStdDev(x, nil)
	return dist.Exponential{Location: mean - sd, Scale: sd}, nil
}

func gumbelMoments(x []float64) (dist.Distribution, error) {
	mean, sd := stat.MeanStdDev(x, nil)
	scale := sd * math.Sqrt(6) / math.Pi
	return dist.Gumbel{Location: mean - eulerGamma*scale, Scale: scale}, nil
}

func gammaMoments(x []float64) (dist.Distribution, error) {
	mean, variance := stat.MeanVariance(x, nil)
	return dist.Gamma{Shape: mean * mean / variance, Scale: variance / mean}, nil
}

func pearsonMoments(x []float64) (dist.Distribution, error) {
	mean, sd := stat.MeanStdDev(x, nil)
	return dist.Pearson3{Mean: mean, SD: sd, Skew: stat.Skew(x, nil)}, nil
}

// exceedanceMoments is the Pareto with a known threshold (Hosking and Wallis 1987).
func exceedanceMoments(x []float64) (dist.Distribution, error) {
	mean, variance := stat.MeanVariance(x, nil)
	k := (mean*mean/variance - 1) / 2
	return dist.Pareto{Scale: mean * (1 + k), Shape: k}, nil
}

// productMoments gives the moments of a law with location 0 and scale 1.
type productMoments func(k float64) (mean, sd, skew float64)

// match returns the parameters, with k between the limits, that give the sample's moments.
func (moments productMoments) match(x []float64, least, most float64) (location, scale, k float64, err error) {
	target := stat.Skew(x, nil)
	k, ok := solve.Root(func(k float64) float64 { _, _, skew := moments(k); return skew - target }, least, most, 1e-10)
	if !ok {
		return 0, 0, 0, fmt.Errorf("the law cannot have the sample's skew of %.3g", target)
	}
	mean, sd := stat.MeanStdDev(x, nil)
	standardMean, standardSD, _ := moments(k)
	scale = sd / standardSD
	return mean - scale*standardMean, scale, k, nil
}

// A third moment needs a GEV or Pareto shape above this.
const heaviestWithSkew = -1.0/3 + 1e-9

func gevProductMoments(k float64) (mean, sd, skew float64) {
	// Equation 18.2.19 loses its digits near 0, where a chord is more accurate.
	if edge := 1e-3; math.Abs(k) < edge {
		_, lowSD, lowSkew := gevProductMoments(-edge)
		_, highSD, highSkew := gevProductMoments(edge)
		along := (k + edge) / (2 * edge)
		return dist.GEV{Scale: 1, Shape: k}.LMoments().L1, between(lowSD,
			highSD, along), between(lowSkew, highSkew, along)
	}
	g1, g2, g3 := math.Gamma(1+k), math.Gamma(1+2*k), math.Gamma(1+3*k)
	sd = math.Sqrt(g2-g1*g1) / math.Abs(k)
	return (1 - g1) / k, sd, (-g3 + 3*g1*g2 - 2*g1*g1*g1) / (k * k * k * sd * sd * sd)
}

func between(from, to, along float64) float64 { return from + along*(to-from) }

func gevMoments(x []float64) (dist.Distribution, error) {
	location, scale, k, err := productMoments(gevProductMoments).match(x, heaviestWithSkew, 10)
	if err != nil {
		return nil, err
	}
	return dist.GEV{Location: location, Scale: scale, Shape: k}, nil
}

func weibullMoments(x []float64) (dist.Distribution, error) {
	location, scale, k, err := productMoments(func(k float64) (mean, sd, skew float64) {
		mean, sd, skew = gevProductMoments(k)
		return 1 - k*mean, k * sd, -skew
	}).match(x, 1e-3, 10)
	if err != nil {
		return nil, err
	}
	return dist.Weibull{Location: location, Scale: scale, Shape: 1 / k}, nil
}

func paretoMoments(x []float64) (dist.Distribution, error) {
	location, scale, k, err := productMoments(func(k float64) (mean, sd, skew float64) {
		return 1 / (1 + k), math.Sqrt(dist.Pareto{Scale: 1, Shape: k}.Variance()),
			2 * (1 - k) * math.Sqrt(1+2*k) / (1 + 3*k)
	}).match(x, heaviestWithSkew, 1000)
	if err != nil {
		return nil, err
	}
	return dist.Pareto{Location: location, Scale: scale, Shape: k}, nil
}

func genNormalMoments(x []float64) (dist.Distribution, error) {
	location, scale, k, err := productMoments(func(k float64) (mean, sd, skew float64) {
		spread := math.Sqrt(dist.Bend(-k*k, 1))
		cv := -k * spread
		return dist.Bend(k, -k/2), spread * math.Exp(k*k/2), cv * (3 + cv*cv)
	}).match(x, -4, 4)
	if err != nil {
		return nil, err
	}
	return dist.GenNormal{Location: location, Scale: scale, Shape: k}, nil
}

// weibullFromZero matches the mean and the L-CV (equation 18.2.25).
func weibullFromZero(m lmoment.Moments) (dist.Distribution, error) {
	k := -math.Log2(1 - m.T())
	return dist.Weibull{Scale: m.L1 / math.Gamma(1+k), Shape: 1 / k}, nil
}
