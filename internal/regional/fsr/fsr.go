// Package fsr is the British Flood Studies Report's choice of estimate by record
// length and return period (NERC 1975; Stedinger et al. 1993, 18.7.3), and the
// published growth curves that it leans on.
package fsr

import (
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Source is where the estimate of one flood comes from. Its text names it for a reader.
type Source string

// The sources.
const (
	SiteGumbel  Source = "the site's own Gumbel curve"
	SiteGEV     Source = "the site's own GEV curve"
	Regional    Source = "the region's growth curve"
	Countrywide Source = "the country-wide growth curve"
)

// ShortestRecord is the fewest years whose own mean serves as the mean annual flood.
const ShortestRecord = 10

// Choose returns the source of a flood at a site with so many years of record.
// Where the report allows either, the site's own curve is taken.
func Choose(years int, aep gauge.AEP) Source {
	period := aep.ReturnPeriod() * (1 + 1e-12) // so that 1/0.02 is not below 50
	switch {
	case aep < 1./500:
		return Countrywide
	case years < ShortestRecord || period >= float64(2*years):
		return Regional
	case years <= 25:
		return SiteGumbel
	}
	return SiteGEV
}

// Joined is one site's curve, pieced together from its sources.
type Joined struct {
	Quantiles []gauge.Quantile
	Findings  finding.List
}

// Join takes each flood from the curve that Choose names, and leaves it out if
// that curve lacks it. The report lets the curves disagree where they meet. Here
// one that would start below the flood before it is raised to pass through that
// flood, so that rarer floods are always larger.
func Join(years int, aeps []gauge.AEP, curves map[Source][]gauge.Quantile) (j Joined) {
	var (
		previous gauge.Quantile
		current  Source
		raise    float64
	)
	found := map[gauge.AEP]gauge.Quantile{}
	for _, aep := range slices.Backward(slices.Sorted(slices.Values(aeps))) {
		source := Choose(years, aep)
		q, ok := at(curves[source], aep)
		if !ok {
			j.Findings.Include(finding.CurveLacking.With(source))
			continue
		}
		if source != current {
			current, raise = source, 1
			j.Findings.Add(finding.CurveSource, source.reach(years), source)
			if q.Value < previous.Value {
				meeting, ok := at(curves[source], previous.AEP)
				if !ok {
					meeting = q
				}
				raise = previous.Value / meeting.Value
				j.Findings.Add(finding.CurveRaised, source, previous.AEP.ReturnPeriod(), 100*(raise-1))
			}
		}
		if raise > 1 {
			q = gauge.Quantile{AEP: aep, Value: raise * q.Value}
		}
		found[aep], previous = q, q
	}
	for _, aep := range aeps {
		if q, ok := found[aep]; ok {
			j.Quantiles = append(j.Quantiles, q)
		}
	}
	return j
}

func at(curve []gauge.Quantile, aep gauge.AEP) (gauge.Quantile, bool) {
	for _, q := range curve {
		if q.AEP == aep {
			return q, q.Value > 0
		}
	}
	return gauge.Quantile{}, false
}

// reach names the return periods that Choose gives to the source.
func (s Source) reach(years int) string {
	switch {
	case s == Countrywide:
		return "beyond 500 years"
	case s != Regional:
		return fmt.Sprintf("of 1 to under %d years", min(2*years, 500))
	case years < ShortestRecord:
		return "of 1 to 500 years"
	}
	return fmt.Sprintf("of %d to 500 years", 2*years)
}
