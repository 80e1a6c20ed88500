// Package uk reads the records of the UK National River Flow Archive: from its service, and from the files of
// WINFAP. Flows are in m3/s. A water year turns at 09:00 on 1 October, and the archive names it for its start.
package uk

import (
	"maps"
	"slices"
	"strings"

	"github.com/wroge/wgs84"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// descriptorNames gives each descriptor of the Flood Estimation Handbook one name, from the keys of
// its spellings in the files and in the service. Those of different vintages stay apart.
var descriptorNames = func() map[string]string {
	names := map[string]string{
		"area": "dtm_area", "ihdtmcatchmentarea": "dtm_area", "saar6190": "saar", "saar19611990": "saar",
		"saar19411970": "saar4170", "saar19912020": "saar9120", "meanfloodplainextent": "fpext",
		"meanfloodplaindepth": "fpdbar", "meanfloodplainlocation": "fploc",
	}
	for name := range strings.FieldsSeq(`dtm_area altbar aspbar aspvar bfihost bfihost19 bfihost19_scaled dplbar dpsbar
		draindens farl farl2015 fpext fpdbar fploc ldp propwet rmed_1h rmed_1d rmed_2d saar saar4170 saar9120 sprhost
		urbconc1990 urbext1990 urbloc1990 urbconc2000 urbext2000 urbloc2000 urbext2015 feh_qmed feh_pooling`) {
		names[textio.Key(name)] = name
	}
	return names
}()

// catchment gathers what a source says of a station.
type catchment struct {
	gauge.Site
	descriptors map[string]float64
}

// describe takes a descriptor, and passes over any other field. Yes and no are 1 and 0.
func (c *catchment) describe(field string, text textio.Scalar) error {
	name, known := descriptorNames[textio.Key(field)]
	if !known {
		return nil
	}
	switch strings.ToLower(string(text)) {
	case "yes", "true":
		text = "1"
	case "no", "false":
		text = "0"
	}
	value, present, err := text.Number()
	if present && value >= 0 { // the marks for no value are all negative
		c.set(name, value)
	}
	return err
}

func (c *catchment) set(name string, value float64) {
	if c.descriptors == nil {
		c.descriptors = map[string]float64{}
	}
	c.descriptors[name] = value
}

func (c *catchment) setCentroid(at *gauge.Position) {
	if at != nil {
		c.set("centroid_latitude", at.Latitude)
		c.set("centroid_longitude", at.Longitude)
	}
}

func (c *catchment) site() gauge.Site {
	site := c.Site
	if site.DrainageArea == nil {
		site.DrainageArea = intake.NewArea(c.descriptors["dtm_area"], gauge.SquareKilometres)
	}
	for _, name := range slices.Sorted(maps.Keys(c.descriptors)) {
		site.Descriptors = append(site.Descriptors, gauge.Descriptor{Name: name, Value: c.descriptors[name]})
	}
	return site
}

func stationName(river, location string) string {
	if river == "" || location == "" {
		return river + location
	}
	return river + " at " + location
}

var (
	isles = intake.Bounds{West: -11, South: 49, East: 3, North: 62}
	// irishGrid is EPSG 29903, with its usual shift to WGS 84.
	irishGrid = wgs84.Helmert(6377340.189, 299.3249646, 482.5, -130.6, 564.6, -1.042, -0.214, -0.631, 8.15).
			TransverseMercator(-8, 53.5, 1.000035, 200000, 250000)
)

// onGrid returns the position of a reference, in metres, on the British or the Irish grid.
func onGrid(grid string, easting, northing textio.Scalar) *gauge.Position {
	east, _, _ := easting.Number()
	north, _, _ := northing.Number()
	system := wgs84.OSGB36NationalGrid()
	switch textio.Key(grid) {
	case "gb":
	case "ireland", "ni", "ie":
		system = irishGrid
	default:
		return nil
	}
	longitude, latitude, _ := wgs84.Transform(system, wgs84.LonLat()).Round(5)(east, north, 0)
	if at := (&gauge.Position{Latitude: latitude, Longitude: longitude}); east > 0 && north > 0 && isles.Holds(at) {
		return at
	}
	return nil
}

func flows(site gauge.SiteID, basis gauge.Basis) intake.Series {
	return intake.Discharge(site, basis, gauge.CubicMetresPerSecond)
}
