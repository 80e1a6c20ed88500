package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Scale reads probabilities off a frequency curve.
type Scale []gauge.Quantile

// NewScale keeps the positive points of a curve that runs from the commonest
// flood to the rarest. It is empty if there are none.
func NewScale(curve []gauge.Quantile) Scale {
	return slices.DeleteFunc(slices.Clone(curve), func(q gauge.Quantile) bool { return q.Value <= 0 })
}

// Lowest returns the smallest flow that reaches the curve.
func (s Scale) Lowest() float64 { return s[0].Value }

// Place returns the annual exceedance probability of a flow no less than
// Lowest, by straight lines on lognormal paper. It does not extrapolate: a flow
// above the curve gets the curve's last probability, and beyond is true.
func (s Scale) Place(flow float64) (aep gauge.AEP, beyond bool) {
	i := slices.IndexFunc(s, func(q gauge.Quantile) bool { return q.Value >= flow })
	switch i {
	case -1:
		return s[len(s)-1].AEP, true
	case 0:
		return s[0].AEP, false
	}
	below, above := s[i-1], s[i]
	share := math.Log(flow/below.Value) / math.Log(above.Value/below.Value)
	normal := distuv.UnitNormal
	return gauge.AEP(
		normal.CDF((1-share)*normal.Quantile(float64(below.AEP)) + share*normal.Quantile(float64(above.AEP)))), false
}
