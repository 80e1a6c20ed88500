// Package design recommends one of a site's estimates, and places flows on it.
package design

import (
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// Version rises whenever the same candidates would give another choice.
const Version = 1

// Policy is how the recommended estimate is chosen.
type Policy struct {
	// Method, if set, is recommended wherever it gives an estimate, and no
	// other is where it does not.
	Method method.Name `toml:"method"`
}

// Validate refuses a method that cannot be the policy.
func (p Policy) Validate() error {
	if p.Method == "" {
		return nil
	}
	m, err := method.Find(p.Method)
	if err != nil {
		return fmt.Errorf("method: %w", err)
	}
	if m.Traits().Trends {
		return fmt.Errorf("method: %s stands beside the stationary estimates, never in their place", p.Method)
	}
	return nil
}

// Candidate is one method's estimate for a record.
type Candidate struct {
	Method method.Name
	// Curve runs from the commonest flood to the rarest.
	Curve []gauge.Quantile
	// Historic marks a fit that used floods from outside the gauged years.
	Historic bool
	// Trends marks one whose floods hold only for the record's last year.
	Trends bool
	// SiteWeight is the site's share of a blend.
	SiteWeight float64
}

// NewCandidate has no curve if the method refused the sample.
func NewCandidate(m method.Method, sample *method.Sample, outcome method.Outcome) Candidate {
	c, fit := Candidate{Method: m.Name(), Trends: m.Traits().Trends}, outcome.Fit
	if outcome.Refusal != nil {
		return c
	}
	c.Curve = fit.Quantiles
	c.Historic = slices.ContainsFunc(fit.Observations, func(o method.Observation) bool {
		return o.Kind == method.Historic
	}) || slices.ContainsFunc(fit.Thresholds, func(t method.Threshold) bool {
		return t.Lower != nil && *t.Lower > 0 && len(sample.Maxima) > 0 && t.FirstYear < sample.Maxima[0].Year
	})
	for _, statistic := range fit.Statistics {
		if statistic.Name == method.SiteWeight {
			c.SiteWeight = statistic.Value
		}
	}
	return c
}

// Choice is the recommended estimate. The zero Choice recommends nothing.
type Choice struct {
	Candidate
	Reason string
}

// ranking orders methods by their scores in the backtest of docs/methods/design-floods.md.
var ranking = []method.Name{
	method.Blend, "ams-gev-gml", "regional-ams-glo", "regional-ams-best", "regional-ams-gev",
	"regional-pds-gpa", "bayes-pds-gpa", "b17c", "b17b", "ams-gev-lmom", "pds-gpa-lmom",
}

// Choose picks one method's whole curve, so that the design floods rise with
// the return period. It looks at no estimate and no test statistic, so a small
// change in the data cannot flip it.
func (p Policy) Choose(candidates []Candidate) Choice {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c Candidate) bool {
		return c.Trends || p.Method != "" && c.Method != p.Method
	})
	if len(candidates) == 0 {
		return Choice{}
	}
	best := slices.MinFunc(candidates, func(a, b Candidate) int { return rank(a) - rank(b) })
	switch {
	case p.Method != "":
		return Choice{best, "The configuration sets this method as policy."}
	case rank(best) < 0:
		return Choice{best,
			"Floods from outside the gauged years are known here, and Bulletin 17C takes them into account."}
	case best.Method == method.Blend && best.SiteWeight == 0:
		return Choice{best, "The site's record gives no curve of its own, so its region's curve stands alone."}
	case best.Method == method.Blend && best.SiteWeight == 1:
		return Choice{best, "No regional curve applies here, so the site's own curve stands alone."}
	case best.Method == method.Blend:
		return Choice{best, "Averaging the site's own curve with its region's offsets the errors of each."}
	case rank(best) < len(ranking):
		return Choice{best,
			"Of the methods that give an estimate here, this one comes first in the order of preference."}
	}
	return Choice{best, "It is the first configured method that gives an estimate here."}
}

// Lacks returns those of some probabilities that are rarer than the whole curve.
func (c Choice) Lacks(aeps []gauge.AEP) []gauge.AEP {
	return slices.DeleteFunc(slices.Clone(aeps), func(aep gauge.AEP) bool {
		return len(c.Curve) == 0 || aep >= c.Curve[len(c.Curve)-1].AEP
	})
}

func rank(c Candidate) int {
	if c.Method == "b17c" && c.Historic {
		return -1
	}
	return slices.Index(append(slices.Clip(ranking), c.Method), c.Method)
}
