// Package feh estimates QMED, the median annual flood of British practice, from the catchment descriptors of the
// Flood Estimation Handbook, as Kjeldsen, Jones and Bayliss (2008, Science Report SC050050) revised it.
package feh

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Catchment is the descriptors that QMED rests on.
type Catchment struct {
	ID gauge.SiteID
	// Area is in km2 and SAAR in mm, for 1961 to 1990. The rest are fractions.
	Area, SAAR, FARL, BFIHOST, URBEXT2000 float64
	// Centroid and Outlet are nil if unknown.
	Centroid, Outlet *gauge.Position
	// Unsuitable is set if the archive says that the gauge does not measure QMED well.
	Unsuitable bool
}

// CatchmentOf reads a site's descriptors, and names all that are missing or out of range.
func CatchmentOf(site gauge.Site) (Catchment, error) {
	values := map[string]float64{}
	if site.DrainageArea != nil {
		values["dtm_area"] = site.DrainageArea.In(gauge.SI)
	}
	for _, d := range site.Descriptors {
		values[strings.ToLower(d.Name)] = d.Value
	}
	var faults []string
	take := func(name string, least, most float64) float64 {
		if value, known := values[name]; !known {
			faults = append(faults, name+" is missing")
		} else if !(least <= value && value <= most) {
			faults = append(faults, fmt.Sprintf("%s is %g, not from %g to %g", name, value, least, most))
		}
		return values[name]
	}
	suitable, stated := values["feh_qmed"]
	c := Catchment{
		ID: site.ID, Outlet: site.Position, Unsuitable: stated && suitable == 0,
		Area: take("dtm_area", 0.01, 20_000), SAAR: take("saar", 300, 6000), FARL: take("farl", 0.1, 1),
		BFIHOST: take("bfihost", 0, 0.999), URBEXT2000: take("urbext2000", 0, 1),
	}
	if latitude, known := values["centroid_latitude"]; known {
		c.Centroid = &gauge.Position{Latitude: latitude, Longitude: values["centroid_longitude"]}
	}
	if len(faults) > 0 {
		return c, errors.New(strings.Join(faults, ", "))
	}
	return c, nil
}

// Rural returns QMED in m3/s as if nothing were built in the catchment.
func (c Catchment) Rural() float64 {
	return 8.3062 * math.Pow(c.Area, 0.8510) * math.Pow(0.1536, 1000/c.SAAR) * math.Pow(c.FARL, 3.4451) *
		math.Pow(0.0460, c.BFIHOST*c.BFIHOST)
}

// UrbanFactor is that of Kjeldsen (2010, Hydrology Research 41).
func (c Catchment) UrbanFactor() float64 {
	runoff := 1 + 0.47*c.URBEXT2000*c.BFIHOST/(1-c.BFIHOST)
	return math.Pow(1+c.URBEXT2000, 0.37) * math.Pow(runoff, 2.16)
}

// Gauged is a catchment with the median of its annual maxima, in m3/s.
type Gauged struct {
	Catchment
	QMED  float64
	Years int
}

// FactorialError is the factorial standard error of the equation, without a donor.
const FactorialError = 1.431

// Transfer is what one donor says of a catchment's QMED.
type Transfer struct {
	Donor      Gauged
	Kilometres float64
	// BetweenOutlets is set if a centroid is unknown.
	BetweenOutlets bool
	// Weight is the correlation of the equation's errors at that distance.
	Weight float64
	// Factor multiplies the catchment's QMED.
	Factor float64
}

// From carries the equation's error at a donor to the catchment, as far as the two are correlated.
func (c Catchment) From(donor Gauged) (t Transfer, err error) {
	from, to := donor.Centroid, c.Centroid
	if t.BetweenOutlets = from == nil || to == nil; t.BetweenOutlets {
		from, to = donor.Outlet, c.Outlet
	}
	if from == nil || to == nil {
		return t, fmt.Errorf("the distance from %s is unknown, for want of a position", donor.ID)
	}
	if !(donor.QMED > 0) {
		return t, fmt.Errorf("the median flood of %s is not above zero", donor.ID)
	}
	t.Donor, t.Kilometres = donor, from.KilometresTo(*to)
	t.Weight = 0.4598*math.Exp(-0.0200*t.Kilometres) + (1-0.4598)*math.Exp(-0.4785*t.Kilometres)
	t.Factor = math.Pow(donor.QMED/(donor.Rural()*donor.UrbanFactor()), t.Weight)
	return t, nil
}

// Donors returns the transfers from the rural gauges that are fit to give one, the nearest first.
func (c Catchment) Donors(gauges []Gauged) (transfers []Transfer) {
	const mostUrban = 0.03
	for _, g := range gauges {
		if t, err := c.From(g); err == nil && g.ID != c.ID && !g.Unsuitable && g.URBEXT2000 < mostUrban {
			transfers = append(transfers, t)
		}
	}
	slices.SortStableFunc(transfers, func(a, b Transfer) int { return cmp.Compare(a.Kilometres, b.Kilometres) })
	return transfers
}
