// Package design recommends one of a site's estimates, and places flows on it.
package design

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// Version rises whenever the same candidates would give another choice.
const Version = 2

// Policy is how the recommended estimate is chosen.
type Policy struct {
	// Method, if set, is recommended wherever it gives an estimate, and no
	// other is where it does not.
	Method method.Name `toml:"method"`
	// SiteMethods stand in for Method at single sites.
	SiteMethods map[gauge.SiteID]method.Name `toml:"site_methods,omitempty"`
}

// For returns the policy as it holds at one site.
func (p Policy) For(site gauge.SiteID) Policy {
	return Policy{Method: cmp.Or(p.SiteMethods[site], p.Method)}
}

// Methods returns those that the policy names.
func (p Policy) Methods() []method.Name {
	names := append([]method.Name{p.Method}, slices.Sorted(maps.Values(p.SiteMethods))...)
	return slices.DeleteFunc(names, func(name method.Name) bool { return name == "" })
}

// Validate refuses a method that cannot be the policy.
func (p Policy) Validate() error {
	for _, name := range p.Methods() {
		key := "site_methods"
		if name == p.Method {
			key = "method"
		}
		m, err := method.Find(name)
		if err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		if m.Traits().Trends {
			return fmt.Errorf("%s: %s stands beside the stationary estimates, never in their place", key, name)
		}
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
	// Reason is the method's own account of this site, if it gives one.
	Reason string `json:",omitempty"`
}

// NewCandidate has no curve if the method refused the sample.
func NewCandidate(m method.Method, sample *method.Sample, outcome method.Outcome) Candidate {
	c, fit := Candidate{Method: m.Name(), Trends: m.Traits().Trends}, outcome.Fit
	if outcome.Refusal != nil {
		return c
	}
	c.Curve = fit.Quantiles
	if fit.Account != nil {
		c.Reason = fit.Account.Reason
	}
	dated := sample.Maxima.Dated()
	c.Historic = slices.ContainsFunc(fit.Observations, func(o method.Observation) bool {
		return o.Kind == method.Historic
	}) || slices.ContainsFunc(fit.Thresholds, func(t method.Threshold) bool {
		return t.Lower != nil && *t.Lower > 0 && len(dated) > 0 && t.FirstYear < dated[0].Year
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
	// Reason says why the method was chosen. It is empty for the network model, which has only its own to give.
	Reason string
}

// ranking serves where the network model is not run. It orders the rest by their scores in the backtest of
// docs/methods/design-floods.md.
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
	if i := slices.IndexFunc(candidates, func(c Candidate) bool { return c.Method == method.NetworkModel }); i >= 0 {
		return Choice{Candidate: candidates[i]}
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
