package feh_test

import (
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/feh"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// The values are those of the tests of Open Hydrology's floodestimation.
func TestRuralQMEDAgreesWithAnotherProgram(t *testing.T) {
	for want, c := range map[float64]feh.Catchment{
		0.5909:  {Area: 1, SAAR: 1000, FARL: 1, BFIHOST: 0.5},
		0.6173:  {Area: 2.345, SAAR: 2000, FARL: 0.5},
		29.7497: {Area: 100, SAAR: 1000, FARL: 1, BFIHOST: 0.5},
	} {
		sharedtest.Near(t, "QMED", c.Rural(), want, 5e-5)
	}
}

func TestADonorCountsForLessWithDistance(t *testing.T) {
	at := func(id gauge.SiteID, kilometres float64) feh.Catchment {
		return feh.Catchment{
			ID: id, Area: 100, SAAR: 1000, FARL: 1, BFIHOST: 0.5,
			Centroid: &gauge.Position{Latitude: 52 + kilometres/111.195},
		}
	}
	site, urban, unsuitable := at("site", 0), at("urban", 1), at("unsuitable", 1)
	urban.URBEXT2000, unsuitable.Unsuitable = 0.2, true
	var gauges []feh.Gauged
	for _, c := range []feh.Catchment{at("far", 50), site, urban, unsuitable, at("twin", 0)} {
		gauges = append(gauges, feh.Gauged{Catchment: c, QMED: 2 * site.Rural()})
	}
	donors := site.Donors(gauges)
	if len(donors) != 2 {
		t.Fatalf("donors %+v", donors)
	}
	sharedtest.Near(t, "at no distance", donors[0].Factor, 2, 1e-12)
	sharedtest.Near(t, "at 50 km", donors[1].Factor, math.Pow(2, 0.4598/math.E), 1e-5)
}

func TestMissingAndImpossibleDescriptorsAreNamedTogether(t *testing.T) {
	_, err := feh.CatchmentOf(gauge.Site{Descriptors: []gauge.Descriptor{
		{Name: "dtm_area", Value: 5}, {Name: "farl", Value: 98}, {Name: "bfihost", Value: 0.5}, {Name: "urbext2000"},
	}})
	if want := "saar is missing, farl is 98, not from 0.1 to 1"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}
