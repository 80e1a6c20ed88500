package ungauged

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
)

// Method is a way of estimating without a gauge.
type Method string

// The methods.
const (
	ByRegression Method = "ungauged-regression"
	ByIndexFlood Method = "ungauged-index-flood"
)

// Curve is one method's floods, from the commonest to the rarest, with
// prediction intervals.
type Curve struct {
	Method    Method
	Quantiles []gauge.Quantile
	// Donors are the gauges that the curve's shape comes from, nearest first.
	Donors []Donor
}

// Donor is a gauge that was drawn on.
type Donor struct {
	gauge.Site
	Years int
	// Kilometres is nil if a position is unknown.
	Kilometres *float64
}

// Estimate is all that the network says of a place.
type Estimate struct {
	Curves []Curve
	// IndexFlood is the mean annual maximum; its AEP means nothing.
	IndexFlood gauge.Quantile
	Equations  []Equation
	Findings   finding.List
}

// farthestArea is the factor by which a place may be larger or smaller than any gauge.
const farthestArea = 1000

// Estimate fits the regressions afresh to the gauges around a place, on the
// characteristics that the place has. A confidence of zero asks for no intervals.
func (n Network) Estimate(place gauge.Site, aeps []gauge.AEP, confidence gauge.Confidence) (Estimate, error) {
	if err := n.Usable(); err != nil {
		return Estimate{}, err
	}
	if n.lacksArea(place) {
		return Estimate{}, errors.New("the place needs a drainage area above zero")
	}
	aeps = slices.Compact(slices.SortedFunc(slices.Values(aeps), func(a, b gauge.AEP) int { return cmp.Compare(b, a) }))
	near := n.nearestGauges(place)
	if n.variable == gauge.Discharge && !slices.ContainsFunc(near, func(m member) bool {
		return catchment.AreaContrast(m.Site, place) < math.Log(farthestArea)
	}) {
		return Estimate{}, fmt.Errorf(
			"a drainage area of %g %s is more than %d times outside the range of the gauges around; check its unit",
			place.DrainageArea.Value, place.DrainageArea.Unit, farthestArea)
	}
	h, err := newNeighbourhood(near, n.options.Descriptors)
	if err != nil {
		return Estimate{}, err
	}
	var e Estimate
	if e.Equations, err = h.equations(aeps, func(p catchment.Problem) (*catchment.Regression, error) {
		return p.FitFor(place)
	}); err != nil {
		return Estimate{}, err
	}
	e.Findings = catchment.Remoteness(sites(h.members), place)
	e.warnOfDescriptors(place, h.members)
	for _, equation := range e.Equations {
		e.Findings.Include(equation.Extrapolations(place)...)
	}
	index := e.Equations[0]
	e.IndexFlood = index.Exponentiate(index.At(place), confidence)
	e.regress(place, h.members, confidence)
	if err := e.scaleGrowthCurve(place,
		h.pool(place, index.Characteristics(), n.options.PooledYears), aeps, confidence); err != nil {
		return Estimate{}, err
	}
	for _, curve := range e.Curves {
		if len(curve.Quantiles) < len(aeps) {
			e.Findings.Add(finding.CommonFloodsLeftOut, curve.Method)
		}
		if slices.ContainsFunc(curve.Quantiles, func(q gauge.Quantile) bool {
			return math.IsInf(q.Upper, 0) || !(q.Lower > 0)
		}) {
			return Estimate{}, errors.New("the place is too far outside the range of the gauges for any estimate")
		}
	}
	return e, nil
}

func (e *Estimate) warnOfDescriptors(place gauge.Site, members []member) {
	for _, d := range place.Descriptors {
		var values []float64
		for _, m := range members {
			if i := slices.IndexFunc(m.Descriptors, func(other gauge.Descriptor) bool {
				return other.Name == d.Name
			}); i >= 0 {
				values = append(values, m.Descriptors[i].Value)
			}
		}
		switch {
		case len(values) == 0:
			e.Findings.Include(finding.UnknownDescriptor.With(d.Name))
		case d.Value <= 0 && slices.Min(values) > 0:
			e.Findings.Include(finding.DescriptorNotPositive.With(d.Name, d.Value))
		}
	}
}

func (e *Estimate) regress(place gauge.Site, members []member, confidence gauge.Confidence) {
	curve := Curve{Method: ByRegression}
	for _, equation := range e.Equations[1:] {
		prediction := equation.At(place)
		if n := len(curve.Quantiles); n > 0 && math.Exp(prediction.Value) < curve.Quantiles[n-1].Value {
			prediction.Value = math.Log(curve.Quantiles[n-1].Value)
			e.Findings.Include(finding.RegressionsCross.With())
		}
		q := equation.Exponentiate(prediction, confidence)
		q.AEP = equation.AEP
		curve.Quantiles = append(curve.Quantiles, q)
	}
	used := e.Equations[len(e.Equations)-1].SiteIDs
	curve.Donors = donors(place, slices.DeleteFunc(slices.Clone(members), func(m member) bool {
		return !slices.Contains(used, m.ID)
	}))
	e.Curves = append(e.Curves, curve)
}

func donors(place gauge.Site, members []member) []Donor {
	slices.SortStableFunc(members, func(a, b member) int {
		return cmp.Compare(catchment.Kilometres(place, a.Site), catchment.Kilometres(place, b.Site))
	})
	donors := make([]Donor, len(members))
	for i, m := range members {
		donors[i] = Donor{Site: m.Site, Years: int(m.years())}
		if distance := catchment.Kilometres(place, m.Site); !math.IsInf(distance, 0) {
			donors[i].Kilometres = &distance
		}
	}
	return donors
}
