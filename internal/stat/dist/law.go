// Package dist holds the probability laws of flood-frequency analysis, each
// with its fit from L-moments, after the appendix of Hosking and Wallis (1997).
//
// A shape k has Hosking's sign: negative means a heavy upper tail.
package dist

import (
	"errors"
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Distribution is a law with values for its parameters.
type Distribution interface {
	// CDF returns the probability of not exceeding x.
	CDF(x float64) float64
	// Quantile inverts CDF. At 0 and 1 it gives the bounds, which may be infinite.
	Quantile(f float64) float64
	// LogDensity is minus infinity outside the bounds.
	LogDensity(x float64) float64
	// LMoments exist only where the mean does, as it does for every L-moment fit.
	LMoments() lmoment.Moments
	// Parameters are in Hosking's order.
	Parameters() []Parameter
}

// Parameter is one named parameter of a distribution.
type Parameter struct {
	Name  string
	Value float64
}

// Law is a family of distributions, named by its three-letter code.
type Law string

// The fourteen laws.
const (
	LawExponential Law = "exp"
	LawGumbel      Law = "gum"
	LawNormal      Law = "nor"
	LawGEV         Law = "gev"
	LawLogistic    Law = "glo"
	LawPareto      Law = "gpa"
	LawGenNormal   Law = "gno"
	LawPearson3    Law = "pe3"
	LawLogPearson3 Law = "lp3"
	LawLogNormal   Law = "ln2"
	LawGamma       Law = "gam"
	LawWeibull     Law = "wei"
	LawKappa       Law = "kap"
	LawWakeby      Law = "wak"
)

type family struct {
	law        Law
	title      string
	parameters int
	fit        func(lmoment.Moments) (Distribution, error)
	tau4       func(t3 float64) float64
}

var families = []family{
	{LawExponential, "exponential", 2, asDistribution(FitExponential), nil},
	{LawGumbel, "Gumbel", 2, asDistribution(FitGumbel), nil},
	{LawNormal, "normal", 2, asDistribution(FitNormal), nil},
	{LawGEV, "generalised extreme-value", 3, asDistribution(FitGEV), gevTau4},
	{LawLogistic, "generalised logistic", 3, asDistribution(FitLogistic), logisticTau4},
	{LawPareto, "generalised Pareto", 3, asDistribution(FitPareto), paretoTau4},
	{LawGenNormal, "generalised normal", 3, asDistribution(FitGenNormal), genNormalTau4},
	{LawPearson3, "Pearson type III", 3, asDistribution(FitPearson3), pearsonTau4},
	{LawLogPearson3, "log-Pearson type III", 3, asDistribution(FitLogPearson3), nil},
	{LawLogNormal, "two-parameter lognormal", 2, asDistribution(FitLogNormal), genNormalTau4},
	{LawGamma, "gamma", 2, asDistribution(FitGamma), pearsonTau4},
	{LawWeibull, "Weibull", 3, asDistribution(FitWeibull), func(t3 float64) float64 { return gevTau4(-t3) }},
	{LawKappa, "kappa", 4, asDistribution(FitKappa), nil},
	{LawWakeby, "Wakeby", 5, asDistribution(FitWakeby), nil},
}

func asDistribution[D Distribution](fit func(lmoment.Moments) (D, error)) func(lmoment.Moments) (Distribution, error) {
	return func(m lmoment.Moments) (Distribution, error) {
		d, err := fit(m)
		if err != nil {
			return nil, err
		}
		return d, nil
	}
}

// Laws lists every law.
func Laws() []Law {
	laws := make([]Law, len(families))
	for i, f := range families {
		laws[i] = f.law
	}
	return laws
}

// ParseLaw returns the law with a three-letter code.
func ParseLaw(code string) (Law, error) {
	if Law(code).family().fit == nil {
		return "", fmt.Errorf("unknown distribution %q: choose from %v", code, Laws())
	}
	return Law(code), nil
}

func (l Law) family() family {
	for i := range families {
		if families[i].law == l {
			return families[i]
		}
	}
	return family{title: string(l)}
}

// Title returns the law's name as it stands inside a sentence.
func (l Law) Title() string { return l.family().title }

// ParameterCount returns the number of parameters, and of L-moments that a fit uses.
func (l Law) ParameterCount() int { return l.family().parameters }

// Fit returns the member of the family that has the given L-moments. For the
// logarithmic laws too they are those of the variable, not of its logarithm.
func (l Law) Fit(m lmoment.Moments) (Distribution, error) {
	fit := l.family().fit
	if fit == nil {
		_, err := ParseLaw(string(l))
		return nil, err
	}
	return fit(m)
}

// Tau4 returns the L-kurtosis on the law's curve in the L-moment ratio diagram.
// It is NaN for a law that is a point (exp, gum, nor) or an area (lp3, kap,
// wak) in that diagram.
func (l Law) Tau4(t3 float64) float64 {
	if curve := l.family().tau4; curve != nil {
		return curve(t3)
	}
	return math.NaN()
}

func checkScale(m lmoment.Moments) error {
	if sum := m.L1 + m.L2; !(m.L2 > 0) || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return errors.New("the mean must be finite and the L-scale above zero")
	}
	return nil
}

// An L-skewness of 1 comes from a sample whose values are all equal but one;
// rounding can leave it a hair below.
const greatestSkewness = 1 - 1e-9

func checkSkewness(m lmoment.Moments) error {
	if err := checkScale(m); err != nil {
		return err
	}
	if !(math.Abs(m.T3) < greatestSkewness) {
		return fmt.Errorf("an L-skewness of %.4g belongs to no distribution: it must lie between -1 and 1", m.T3)
	}
	return nil
}

func checkPositive(m lmoment.Moments) error {
	if err := checkScale(m); err != nil {
		return err
	}
	if m.L2 >= m.L1*greatestSkewness {
		return errors.New("a law of positive values needs a positive mean and an L-CV below 1")
	}
	return nil
}
