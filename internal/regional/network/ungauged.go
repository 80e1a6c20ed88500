package network

import (
	"errors"
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Predict returns the floods that a prior gives with no record.
func Predict(prior Prior, variable gauge.Variable, unit gauge.Unit, options Options) ([]Flood, error) {
	factor, err := toSI(variable, unit)
	if err != nil {
		return nil, err
	}
	if !prior.KnowsMedian() {
		return nil, errors.New("the gauges say too little of how large this place's floods are")
	}
	none := reading{variable: variable, logUnit: math.Log(factor)}
	posterior, _, err := none.sample(prior, options.draws(), options.Scramble)
	if err != nil {
		return nil, err
	}
	return none.floods(posterior, options), nil
}

// Ungauged is the estimate for a place with no gauge.
type Ungauged struct {
	Floods []Flood
	Prior  Prior
}

// Estimate returns the floods of a place with no gauge.
//
// The network knows a gauge only by its summary, and not by its historic floods.
// As far as the place shares a gauge's catchment, it therefore also takes over
// the difference between that gauge's whole fit and the network's view of it,
// and so meets the gauge's floods at the gauge. fitted gives a gauge's floods
// for the same options, or nil.
func (m *Model) Estimate(
	site gauge.Site, unit gauge.Unit, options Options, fitted func(gauge.SiteID) []Flood,
) (Ungauged, error) {
	const candidates, leastOverlap = 4, 0.02
	p := m.ungauged(site)
	prior := m.priorAt(p)
	floods, err := Predict(prior, m.variable, unit, options)
	if err != nil {
		return Ungauged{}, err
	}
	near := m.atlas.nearest(p, candidates)
	overlaps, total := make([]float64, len(near)), 0.0
	for j, q := range near {
		if overlaps[j] = p.overlap(q, p.kilometres(q)); m.variable == gauge.Precipitation {
			overlaps[j] = math.Exp(-p.kilometres(q) / (districtKilometres / 5))
		}
		total += overlaps[j] / (1.001 - overlaps[j])
	}
	for j, q := range near {
		if overlaps[j] < leastOverlap {
			continue
		}
		own := fitted(q.site.ID)
		seen, err := Predict(m.PriorAt(q.site), m.variable, unit, options)
		if err != nil || len(own) != len(floods) {
			continue
		}
		share := square(overlaps[j]) / (1.001 - overlaps[j]) / total
		move := func(flow *float64, own, seen float64) {
			if seen > 0 && own > 0 {
				*flow *= math.Pow(own/seen, share)
			}
		}
		for i := range floods {
			move(&floods[i].Value, own[i].Value, seen[i].Value)
			move(&floods[i].Lower, own[i].Lower, seen[i].Lower)
			move(&floods[i].Upper, own[i].Upper, seen[i].Upper)
			move(&floods[i].Expected, own[i].Expected, seen[i].Expected)
		}
	}
	return Ungauged{floods, prior}, nil
}
