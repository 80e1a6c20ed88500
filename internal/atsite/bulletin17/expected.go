package bulletin17

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// fan is a curve's confidence limits at every level: the curves that the true one may be, each with its weight.
// Averaging a flow's probability over them gives its expected probability (Beard, 1960), with the error of the skew
// and the censoring that the limits allow for.
type fan struct {
	// scores are the normal scores of standardAEPs, and logFlows holds a curve's flow at each.
	scores   []float64
	logFlows [][]float64
	weights  []float64
}

func (b band) fan() fan {
	const step, steps = 0.3, 15 // levels, as normal scores, on each side of the fitted curve
	var f fan
	for _, p := range standardAEPs {
		f.scores = append(f.scores, -distuv.UnitNormal.Quantile(float64(p)))
	}
	f.logFlows = make([][]float64, 2*steps+1)
	for i := range f.logFlows {
		f.logFlows[i] = make([]float64, len(standardAEPs))
		f.weights = append(f.weights, step*distuv.UnitNormal.Prob(step*float64(i-steps)))
	}
	for j, p := range standardAEPs {
		for k, s := range b.samplings {
			pivot, share := s.pivot(b.factors(p)), []float64{1 - b.weight, b.weight}[k]
			shortfall := s.shortfall() * (pivot.value - s.fitted.mean)
			for i, curve := range f.logFlows {
				curve[j] += share * (pivot.limit(studentOfScore(step*float64(i-steps), pivot.degrees)) + shortfall)
			}
		}
	}
	median := slices.Index(standardAEPs, 0.5)
	for _, curve := range f.logFlows { // as in band.at, a limit does not turn back
		for j := median + 1; j < len(curve); j++ {
			curve[j] = max(curve[j], curve[j-1])
		}
		for j := median - 1; j >= 0; j-- {
			curve[j] = min(curve[j], curve[j+1])
		}
	}
	return f
}

// shortfall is the share by which the true standard deviation is above the fitted one as often as not: a third over
// its degrees of freedom (Wilson and Hilferty, 1931). The bulletin's limits leave it out.
func (s *sampling) shortfall() float64 {
	var variances [8]float64
	for i, c := range s.outer.points {
		variances[i] = c.variance / s.fitted.variance
	}
	const leastDegrees = 5
	return 1 / (3 * max(2/s.outer.covariance(&variances, &variances), leastDegrees))
}

// studentOfScore is the t that is as likely as a normal score (Wallace, 1959).
func studentOfScore(z, degrees float64) float64 {
	degrees = min(degrees, 1e6)
	w := z * (8*degrees + 3) / (8*degrees + 1)
	return math.Copysign(math.Sqrt(degrees*math.Expm1(w*w/degrees)), z)
}

// exceedance is the expected probability of a flow.
func (f fan) exceedance(logFlow float64) (chance float64) {
	for i, curve := range f.logFlows {
		j, _ := slices.BinarySearch(curve, logFlow)
		j = min(max(j, 1), len(curve)-1)
		share := (logFlow - curve[j-1]) / max(curve[j]-curve[j-1], 1e-12)
		chance += f.weights[i] * distuv.UnitNormal.Survival(f.scores[j-1]+share*(f.scores[j]-f.scores[j-1]))
	}
	return chance
}

// expected takes a quantile's logarithm, and the shift from it to the logarithm in the record's unit.
func (f fan) expected(p gauge.AEP, logFlow, shift float64) Expected {
	const rarest, commonest, reach = 1e-4, 0.995, 3 // beyond these the fan has too few curves
	e := Expected{AEP: gauge.AEP(f.exceedance(logFlow))}
	root, found := solve.Root(func(x float64) float64 {
		return math.Log(max(f.exceedance(x), 1e-300) / float64(p))
	}, logFlow-reach, logFlow+reach, 1e-11)
	if found && p >= rarest && p <= commonest {
		e.Flow = math.Pow(10, root-shift)
	}
	return e
}

// plainRecord gives the variance of a quantile from so many gauged years, with no censoring and no regional skew.
// A fit's own variance, set against it, says how many such years the fit is worth.
func plainRecord(fitted curve, years float64, factors factorFunc) (variance func(gauge.AEP) float64) {
	if math.Abs(fitted.skew) <= nearZeroSkew {
		fitted.skew = nearZeroSkew
	}
	plain := emaModel{skew: &Skew{Option: StationSkew}}
	plain.perceived = []group{{logRange{math.Inf(-1), math.Inf(1)}, years}}
	g, ok := newGrid(fitted, plain.covariance(fitted))
	return func(p gauge.AEP) float64 {
		if !ok {
			return 0
		}
		values := g.quantiles(factors(p))
		return g.covariance(&values, &values)
	}
}
