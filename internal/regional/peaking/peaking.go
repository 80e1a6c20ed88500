// Package peaking converts daily-mean floods to the instantaneous peaks that
// structures face, by a factor calibrated on gauges that have both records.
package peaking

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

const (
	leastYears  = 10
	leastGauges = 5
	mostGauges  = 60
)

// Pair is one gauge's annual maxima on both bases.
type Pair struct {
	gauge.Site
	Daily, Instantaneous gls.Annual
}

// ratio is a gauge's mean instantaneous maximum over its mean daily maximum.
type ratio struct {
	years, value float64
	// scatter is the variance that one year would leave in the value.
	scatter float64
}

func (p Pair) ratio() (ratio, bool) {
	daily, instantaneous := p.Daily.Common(p.Instantaneous)
	if len(daily) < leastYears {
		return ratio{}, false
	}
	mean := stat.Mean(daily, nil)
	r := ratio{years: float64(len(daily)), value: stat.Mean(instantaneous, nil) / mean}
	for i := range daily {
		miss := (instantaneous[i] - r.value*daily[i]) / mean
		r.scatter += miss * miss / (r.years - 1)
	}
	// Peaks that are no higher than the daily means were not measured as peaks.
	return r, mean > 0 && r.value > 1
}

// Calibration is what the gauges with both records say of the factor.
type Calibration struct {
	own     map[gauge.SiteID]ratio
	problem catchment.Problem
}

// Calibrate sets up Fuller's (1914) form, a factor of 1 + a Area^b, as a
// regression of ln(factor - 1) in which other characteristics may earn a place.
func Calibrate(pairs []Pair, descriptors []string) Calibration {
	c := Calibration{map[gauge.SiteID]ratio{}, catchment.Problem{ScalesWithArea: true, Descriptors: descriptors}}
	var scatter float64
	for _, pair := range pairs {
		if r, ok := pair.ratio(); ok {
			c.own[pair.ID] = r
			c.problem.Sites, c.problem.Response = append(c.problem.Sites, pair.Site),
				append(c.problem.Response, math.Log(r.value-1))
			c.problem.Sampling.Years = append(c.problem.Sampling.Years, r.years)
			scatter += r.scatter / ((r.value - 1) * (r.value - 1))
		}
	}
	for _, years := range c.problem.Sampling.Years {
		c.problem.Sampling.Variances = append(c.problem.Sampling.Variances,
			max(1e-9, scatter/float64(len(c.own))/years))
	}
	return c
}

// Covers reports whether a site has a factor of its own.
func (c Calibration) Covers(site gauge.SiteID) bool {
	_, ok := c.own[site]
	return ok
}

// Factor turns one site's daily-mean floods into instantaneous peaks.
type Factor struct {
	Value, Lower, Upper float64
	// Source says how it was found.
	Source   string
	Findings finding.List
}

// For returns a site's own factor if it has both records, and otherwise the
// regression's.
func (c Calibration) For(site gauge.Site, confidence gauge.Confidence) (Factor, error) {
	if r, ok := c.own[site.ID]; ok {
		reach := distuv.StudentsT{Sigma: math.Sqrt(r.scatter / r.years), Nu: r.years - 1}.Quantile(
			1 - confidence.Tail())
		return Factor{
			Value: r.value, Lower: max(1, r.value-reach), Upper: r.value + reach,
			Source: fmt.Sprintf(
				"the ratio of this gauge's mean annual maxima in the %g years with both records", r.years),
		}, nil
	}
	if len(c.own) < leastGauges {
		return Factor{}, fmt.Errorf("%d gauges with %d years of both daily means and "+
			"instantaneous peaks are needed to calibrate a conversion, and there are %d",
			leastGauges, leastYears, len(c.own))
	}
	near := c.near(site)
	regression, err := near.FitFor(site)
	if err != nil {
		return Factor{}, err
	}
	excess := regression.Exponentiate(regression.At(site), confidence)
	if math.IsInf(excess.Upper, 0) {
		return Factor{}, errors.New("the catchment is too unlike the gauges with both records")
	}
	source := fmt.Sprintf("the mean of %d gauges with both records", len(regression.SiteIDs))
	if names := regression.Characteristics(); len(names) > 0 {
		source = fmt.Sprintf("a regression of %d gauges with both records on %s",
			len(regression.SiteIDs), strings.Join(names, ", "))
	}
	found := append(regression.Extrapolations(site), catchment.Remoteness(near.Sites, site)...)
	return Factor{1 + excess.Value, 1 + excess.Lower, 1 + excess.Upper, source, found}, nil
}

// near narrows the regression to the gauges nearest a site.
func (c Calibration) near(site gauge.Site) catchment.Problem {
	p := catchment.Problem{ScalesWithArea: true, Descriptors: c.problem.Descriptors}
	for _, i := range catchment.Nearest(c.problem.Sites, site, mostGauges) {
		p.Sites, p.Response = append(p.Sites, c.problem.Sites[i]), append(p.Response, c.problem.Response[i])
		p.Sampling.Variances = append(p.Sampling.Variances, c.problem.Sampling.Variances[i])
		p.Sampling.Years = append(p.Sampling.Years, c.problem.Sampling.Years[i])
	}
	return p
}

// Convert scales a flood. The errors of the flood and of the factor are taken
// as independent, and combined as logarithms on each side.
func (f Factor) Convert(q gauge.Quantile) gauge.Quantile {
	widen := func(end, factor, side float64) float64 {
		if end <= 0 || q.Value <= 0 {
			return end * factor
		}
		return q.Value * f.Value * math.Exp(side*math.Hypot(math.Log(end/q.Value), math.Log(factor/f.Value)))
	}
	return gauge.Quantile{
		AEP: q.AEP, Value: q.Value * f.Value, HasInterval: q.HasInterval,
		Lower: widen(q.Lower, f.Lower, -1), Upper: widen(q.Upper, f.Upper, 1),
	}
}
