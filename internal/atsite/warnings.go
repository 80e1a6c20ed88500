package atsite

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

const (
	// shortestRecord is the least that Bulletin 17 accepts, in years.
	shortestRecord = 10
	// improbable is the level at which evidence against a fit earns a warning.
	// It is strict because a network has thousands of fits.
	improbable = 0.01
	// plausibleMultiple is the most that the 1% flood may be of the largest
	// observed. Rarer floods may be twice that.
	plausibleMultiple = 5
)

// evidence is what a fit is judged against.
type evidence struct {
	// law is the distribution of floods, which are in ascending order.
	law      dist.Distribution
	floods   []float64
	years    float64
	estimate curve
}

func (a *Analysis) warnf(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

func (a *Analysis) warn(e evidence) {
	switch {
	case len(e.floods) < shortestRecord:
		a.warnf("short record: %d floods, where at least %d are usual", len(e.floods), shortestRecord)
	case e.years < shortestRecord-0.05:
		a.warnf("short record: %.1f years, where at least %d are usual", e.years, shortestRecord)
	}
	a.warnOfBounds(e)
	a.warnOfShape(e.law)
	a.warnOfExtrapolation(e.estimate, e.floods[len(e.floods)-1])
	for _, check := range a.Checks {
		if check.Name == CheckAndersonDarling && *check.PValue <= improbable {
			a.warnf("poor fit: the Anderson-Darling test rejects the law (p = %.2g)", *check.PValue)
		}
	}
}

func (a *Analysis) warnOfBounds(e evidence) {
	smallest, largest := e.floods[0], e.floods[len(e.floods)-1]
	chanceOfLargest := 1 - math.Pow(e.law.CDF(largest), float64(len(e.floods)))
	if bound := e.law.Quantile(1); bound <= largest {
		a.warnf("the fitted upper bound of %s lies inside the data, which reach %s: rare floods are underestimated",
			figure(bound), figure(largest))
	} else if chanceOfLargest < improbable {
		a.warnf("the fitted tail is too light: it gives a record of this length "+
			"under a 1%% chance of a flood as large as the observed %s", figure(largest))
	}
	if bound := e.law.Quantile(0); bound > smallest {
		a.warnf("the fitted lower bound of %s lies inside the data, which go down to %s: "+
			"the law does not describe the smallest floods", figure(bound), figure(smallest))
	}
}

func (a *Analysis) warnOfShape(law dist.Distribution) {
	var k float64
	switch d := law.(type) {
	case dist.GEV:
		k = d.Shape
	case dist.Pareto:
		k = d.Shape
	case dist.Logistic:
		k = d.Shape
	case dist.Kappa:
		k = d.Shape
	case dist.Wakeby:
		k = -d.Delta
		if d.IsPareto() {
			a.warnf(
				"no Wakeby distribution has the sample's L-moments: this is the generalised Pareto, its special case")
		}
	}
	if k <= -0.5 {
		a.warnf("very heavy tail: with a shape k of %.2f the law has no finite variance, "+
			"and rare floods are poorly determined", k)
	}
}

// warnOfExtrapolation judges the 100- and 500-year floods even if they were not asked for.
func (a *Analysis) warnOfExtrapolation(estimate curve, largest float64) {
	landmarks := []gauge.Quantile{{AEP: 0.01, Value: estimate(0.01)}, {AEP: 0.002, Value: estimate(0.002)}}
	a.Warnings = append(a.Warnings, Extrapolations(append(landmarks, a.Quantiles...), largest)...)
}

// Extrapolations warns of floods, or upper limits, far beyond the largest
// observed. Each warning begins with its kind and a colon.
func Extrapolations(quantiles []gauge.Quantile, largest float64) (warnings []string) {
	implausible := func(q gauge.Quantile) bool {
		if q.AEP >= 0.01 {
			return q.Value > plausibleMultiple*largest
		}
		// Every nightly curve is drawn on from 500 to 1,000 years, unasked.
		return (q.AEP >= 0.002 || q.AEP < 0.001) && q.Value > 2*plausibleMultiple*largest
	}
	if i := slices.IndexFunc(quantiles, implausible); i >= 0 {
		warnings = append(warnings,
			fmt.Sprintf("implausible flood: the %s-year estimate is %s times the largest on record",
				figure(quantiles[i].AEP.ReturnPeriod()), figure(quantiles[i].Value/largest)))
	}
	if i := slices.IndexFunc(quantiles, func(q gauge.Quantile) bool {
		return q.AEP >= 0.002 && q.Upper > 100*largest
	}); i >= 0 {
		warnings = append(warnings, fmt.Sprintf("the record hardly limits rare floods: "+
			"the interval of the %s-year flood passes 100 times the largest on record",
			figure(quantiles[i].AEP.ReturnPeriod())))
	}
	return warnings
}

// figure writes a number to four digits, with an exponent only if it is extreme.
func figure(x float64) string {
	text := strconv.FormatFloat(min(x, math.MaxFloat64/2), 'g', 4, 64)
	if rounded, _ := strconv.ParseFloat(text, 64); math.Abs(rounded) >= 1e4 && math.Abs(rounded) < 1e12 {
		return strconv.FormatFloat(rounded, 'f', 0, 64)
	}
	return text
}
