package fsr

import (
	"errors"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Curve is a published growth curve, in multiples of the mean annual flood:
// either a table, or the parameters of a GEV.
type Curve struct {
	ReturnPeriods []float64 `toml:"return_periods"`
	Factors       []float64 `toml:"factors"`
	// GEV is the location, the scale, and the shape with Hosking's sign, which is the report's.
	GEV []float64 `toml:"gev"`
}

// Validate refuses what is no growth curve.
func (c Curve) Validate() error {
	if slices.ContainsFunc(slices.Concat(c.ReturnPeriods, c.Factors, c.GEV), func(x float64) bool {
		return math.IsNaN(x) || math.IsInf(x, 0)
	}) {
		return errors.New("every number must be finite")
	}
	if len(c.GEV) > 0 {
		switch {
		case len(c.ReturnPeriods)+len(c.Factors) > 0:
			return errors.New("give either gev or return_periods and factors, not both")
		case len(c.GEV) != 3 || c.GEV[1] <= 0 || math.Abs(c.GEV[2]) >= 1:
			return errors.New("gev must be a location, a scale above 0 and a shape between -1 and 1")
		case math.Abs(c.law().LMoments().L1-1) > 0.05:
			return errors.New("gev must have a mean of 1, within 5%: " +
				"check the sign of the shape, and that the curve is not scaled by the median")
		}
		return nil
	}
	if len(c.Factors) < 2 || len(c.Factors) != len(c.ReturnPeriods) {
		return errors.New("give gev, or two or more return_periods with as many factors")
	}
	lastPeriod, lastFactor := 1.0, 0.0
	for i, period := range c.ReturnPeriods {
		if period <= lastPeriod || c.Factors[i] <= lastFactor {
			return errors.New("return_periods must rise from above 1, and factors from above 0")
		}
		lastPeriod, lastFactor = period, c.Factors[i]
	}
	return nil
}

func (c Curve) law() dist.GEV { return dist.GEV{Location: c.GEV[0], Scale: c.GEV[1], Shape: c.GEV[2]} }

// Factor returns the growth factor of a probability. A table is read along
// straight lines on Gumbel paper, and never beyond its ends.
func (c Curve) Factor(aep gauge.AEP) (float64, bool) {
	if len(c.GEV) > 0 {
		factor := c.law().Quantile(aep.NonExceedance())
		return factor, factor > 0
	}
	reduced := func(period float64) float64 { return dist.Gumbel{Scale: 1}.Quantile(1 - 1/period) }
	for i := 1; i < len(c.Factors); i++ {
		from, to := reduced(c.ReturnPeriods[i-1]), reduced(c.ReturnPeriods[i])
		if along := (reduced(aep.ReturnPeriod()) - from) / (to - from); along > -1e-9 && along < 1+1e-9 {
			return c.Factors[i-1] + along*(c.Factors[i]-c.Factors[i-1]), true
		}
	}
	return 0, false
}
