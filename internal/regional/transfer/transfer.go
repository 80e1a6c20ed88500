// Package transfer moves a gauge's floods to another place on the same stream.
package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
)

// The ratios of area between which a gauge says something of a place.
const (
	leastRatio = 0.5
	mostRatio  = 1.5
)

// Gauge is a gauge's floods, from the commonest to the rarest. All areas are in one unit.
type Gauge struct {
	Area   float64
	Floods []gauge.Quantile
}

// Place is where the floods are wanted.
type Place struct {
	Area float64
	// Exponent is the stated power of the ratio of areas, or zero to take the regression's.
	Exponent float64
	// Regression is nil if there is none.
	Regression []Regressed
}

// Regressed is a regression's flood at the place, and its power of the area, or zero.
type Regressed struct {
	gauge.Quantile
	Exponent float64
}

// FromPublished returns a published regression's floods at those of some probabilities that it reaches.
func FromPublished(p equation.Prediction, aeps []gauge.AEP, confidence gauge.Confidence) []Regressed {
	regressed := []Regressed{}
	for _, aep := range aeps {
		if e, reaches := p.For(aep); reaches {
			regressed = append(regressed, Regressed{e.Quantile(confidence), e.Exponent})
		}
	}
	return regressed
}

// Flood is a flood at the place, and how it was reached.
type Flood struct {
	gauge.Quantile
	AtGauge float64
	// ByArea is the gauge's flood times the ratio of areas to the Exponent.
	ByArea   gauge.Quantile
	Exponent float64
	// Regression is zero if there is none.
	Regression       gauge.Quantile
	RegressionWeight float64
}

// Step is one flood's transfer.
type Step struct {
	AEP              gauge.AEP `json:"aep"`
	AtGauge          float64   `json:"at_gauge"`
	Exponent         float64   `json:"exponent"`
	ByArea           float64   `json:"by_area"`
	Regression       float64   `json:"regression,omitempty"`
	RegressionWeight float64   `json:"regression_weight"`
	Value            float64   `json:"value"`
}

// Step returns the flood's figures without their limits.
func (f Flood) Step() Step {
	return Step{f.AEP, f.AtGauge, f.Exponent, f.ByArea.Value, f.Regression.Value, f.RegressionWeight, f.Value}
}

// CheckExponent refuses a stated exponent that no river has.
func CheckExponent(exponent float64) error {
	if !(exponent > 0 && exponent <= 1.5) {
		return errors.New("exponent must be above 0 and at most 1.5")
	}
	return nil
}

func near(g Gauge, area float64) bool {
	const rounding = 1e-9
	return area/g.Area >= leastRatio-rounding && area/g.Area <= mostRatio+rounding
}

// FromGauge scales by the ratio of areas, and gives the regression a weight that grows from 0 at the gauge to 1 at
// half or one and a half times its area (Ries, 2007, USGS Techniques and Methods 4-A6).
func FromGauge(g Gauge, place Place) (floods []Flood, found finding.List, err error) {
	ratio := place.Area / g.Area
	if !(ratio >= 1e-3 && ratio <= 1e3) {
		return nil, nil, fmt.Errorf("the place has %.3g times the gauge's area; check its unit", ratio)
	}
	if !near(g, place.Area) {
		found.Add(finding.FarFromGauge, ratio)
	}
	for _, q := range g.Floods {
		var regressed Regressed
		if i := slices.IndexFunc(place.Regression, func(r Regressed) bool { return r.AEP == q.AEP }); i >= 0 {
			regressed = place.Regression[i]
		} else if place.Regression != nil { // a curve that is weighted in part would have a step in it
			found.Add(finding.NotTransferred, q.AEP.ReturnPeriod())
			continue
		}
		f := Flood{AtGauge: q.Value, Regression: regressed.Quantile}
		if f.Exponent = cmp.Or(place.Exponent, regressed.Exponent); f.Exponent == 0 {
			f.Exponent = 1
			found.Include(finding.ExponentAssumed.With())
		}
		f.ByArea = mix(q, q, func(flow, _ float64) float64 { return flow * math.Pow(ratio, f.Exponent) })
		if f.Quantile = f.ByArea; regressed.Value > 0 {
			f.RegressionWeight = min(2*math.Abs(ratio-1), 1)
			f.Quantile = mix(f.ByArea, f.Regression, func(byArea, regression float64) float64 {
				return byArea + f.RegressionWeight*(regression-byArea)
			})
		}
		floods = append(floods, f)
	}
	found.Include(pull(floods)...)
	found.Add(finding.TransferredLimits)
	return floods, found, check(floods)
}

// pull tells of the flood that the regression moves most, if that is by more than a fifth.
func pull(floods []Flood) (found finding.List) {
	most := math.Log(1.2)
	for _, f := range floods {
		if moved := f.Value / f.ByArea.Value; f.ByArea.Value > 0 && math.Abs(math.Log(moved)) > most {
			most, found = math.Abs(math.Log(moved)), nil
			found.Add(finding.RegressionPulls, f.AEP.ReturnPeriod(), f.Regression.Value/f.ByArea.Value, 100*(moved-1))
		}
	}
	return found
}

// Between reads the floods off a straight line between two gauges, on logarithmic scales of flow and area.
func Between(a, b Gauge, area float64) (floods []Flood, found finding.List, err error) {
	if a.Area == b.Area || area < min(a.Area, b.Area) || area > max(a.Area, b.Area) {
		return nil, nil, fmt.Errorf("an area of %g does not lie between the gauges' %g and %g", area, a.Area, b.Area)
	}
	if !near(a, area) && !near(b, area) {
		found.Add(finding.FarFromBothGauges, area/a.Area, area/b.Area)
	}
	share := math.Log(area/a.Area) / math.Log(b.Area/a.Area)
	for _, q := range a.Floods {
		i := slices.IndexFunc(b.Floods, func(other gauge.Quantile) bool { return other.AEP == q.AEP })
		if i < 0 || q.Value <= 0 || b.Floods[i].Value <= 0 {
			found.Add(finding.NotTransferred, q.AEP.ReturnPeriod())
			continue
		}
		f := Flood{AtGauge: q.Value, Exponent: math.Log(b.Floods[i].Value/q.Value) / math.Log(b.Area/a.Area)}
		f.ByArea = mix(q, b.Floods[i], func(x, y float64) float64 { return math.Pow(x, 1-share) * math.Pow(y, share) })
		if f.Quantile = f.ByArea; f.Exponent < 0 {
			found.Include(finding.FloodsShrinkDownstream.With())
		}
		floods = append(floods, f)
	}
	found.Add(finding.TransferredLimits)
	return floods, found, check(floods)
}

// mix treats the limits as it treats the floods, as if the errors of the two went together.
func mix(a, b gauge.Quantile, of func(a, b float64) float64) gauge.Quantile {
	q := gauge.Quantile{AEP: a.AEP, Value: of(a.Value, b.Value), HasInterval: a.HasInterval && b.HasInterval}
	if q.HasInterval {
		q.Lower, q.Upper = of(a.Lower, b.Lower), of(a.Upper, b.Upper)
	}
	return q
}

func check(floods []Flood) error {
	if len(floods) == 0 {
		return errors.New("the estimates to be combined have no probability in common")
	}
	for i, f := range floods[1:] {
		if f.Value < floods[i].Value {
			return fmt.Errorf("the transferred floods fall between probabilities %g and %g; state one exponent",
				floods[i].AEP, f.AEP)
		}
	}
	return nil
}
