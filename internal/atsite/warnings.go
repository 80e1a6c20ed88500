package atsite

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

const (
	// shortestRecord is the least that Bulletin 17 accepts, in years.
	shortestRecord = 10
	// improbable is the level at which evidence against a fit earns a warning.
	// It is strict because a network has thousands of fits.
	improbable = 0.01
)

// fittedSample is what a fit is judged against.
type fittedSample struct {
	// law is the distribution of floods, which are in ascending order.
	law    dist.Distribution
	floods []float64
	years  float64
}

func (a *Analysis) warn(e fittedSample) {
	switch {
	case len(e.floods) < shortestRecord:
		a.Findings.Add(finding.FewFloods, len(e.floods), shortestRecord)
	case e.years < shortestRecord-0.05:
		a.Findings.Add(finding.ShortRecord, e.years, shortestRecord)
	}
	a.warnOfBounds(e)
	a.warnOfShape(e.law)
	for _, check := range a.Checks {
		if check.Name == CheckAndersonDarling && *check.PValue <= improbable {
			a.Findings.Add(finding.PoorFit, *check.PValue)
		}
	}
}

func (a *Analysis) warnOfBounds(e fittedSample) {
	smallest, largest := e.floods[0], e.floods[len(e.floods)-1]
	chanceOfLargest := 1 - math.Pow(e.law.CDF(largest), float64(len(e.floods)))
	if bound := e.law.Quantile(1); bound <= largest {
		a.Findings.Add(finding.UpperBound, bound, largest)
	} else if chanceOfLargest < improbable {
		a.Findings.Add(finding.LightTail, largest)
	}
	if bound := e.law.Quantile(0); bound > smallest {
		a.Findings.Add(finding.LowerBound, bound, smallest)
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
			a.Findings.Add(finding.NoWakeby)
		}
	}
	if k <= -0.5 {
		a.Findings.Add(finding.HeavyTail, k)
	}
}
