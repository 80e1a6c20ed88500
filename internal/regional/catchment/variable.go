package catchment

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// The characteristics that are not descriptors.
const (
	Area      = "drainage_area"
	Latitude  = "latitude"
	Longitude = "longitude"
)

// knownShare is the share of sites that must have a characteristic for it to
// be tried. Area is tried however few have it.
const knownShare = 0.9

// variable is a characteristic as a regression reads it.
type variable struct {
	name string
	// logarithmic is set where every site's value is above zero.
	logarithmic bool
	// unit is that of an area.
	unit gauge.Unit
	// values are the sites', untransformed; NaN is unknown.
	values []float64
}

func (v variable) label() string {
	if v.logarithmic {
		return "ln(" + v.name + ")"
	}
	return v.name
}

// of returns a site's value, or NaN if it has none.
func (v variable) of(site gauge.Site) float64 {
	switch {
	case v.name == Area && site.DrainageArea != nil && site.DrainageArea.Value > 0:
		if factor, err := site.DrainageArea.Unit.FactorTo(v.unit); err == nil {
			return site.DrainageArea.Value * factor
		}
	case v.name == Latitude && site.Position != nil:
		return site.Position.Latitude
	case v.name == Longitude && site.Position != nil:
		return site.Position.Longitude
	}
	if i := slices.IndexFunc(site.Descriptors, func(d gauge.Descriptor) bool {
		return strings.EqualFold(d.Name, v.name)
	}); i >= 0 && !reserved(v.name) {
		return site.Descriptors[i].Value
	}
	return math.NaN()
}

func reserved(name string) bool { return name == Area || name == Latitude || name == Longitude }

// transform returns NaN for a value that the regression cannot take.
func (v variable) transform(value float64) float64 {
	if v.logarithmic {
		value = math.Log(value)
	}
	if math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}

func (v variable) knownAt(site gauge.Site) bool { return !math.IsNaN(v.transform(v.of(site))) }

func (v variable) known() []float64 { return slices.DeleteFunc(slices.Clone(v.values), math.IsNaN) }

// variables returns the characteristics that vary and that enough sites have:
// area first, and the rest by name. A list of names narrows the rest.
func variables(sites []gauge.Site, names []string) []variable {
	area := variable{name: Area}
	descriptors := map[string][]float64{}
	for i, site := range sites {
		if site.DrainageArea != nil && area.unit == "" {
			area.unit = site.DrainageArea.Unit
		}
		for _, d := range site.Descriptors {
			if descriptors[d.Name] == nil {
				descriptors[d.Name] = slices.Repeat([]float64{math.NaN()}, len(sites))
			}
			descriptors[d.Name][i] = d.Value
		}
	}
	all := []variable{area, {name: Latitude}, {name: Longitude}}
	for v := range all {
		for _, site := range sites {
			all[v].values = append(all[v].values, all[v].of(site))
		}
		delete(descriptors, all[v].name)
	}
	for _, name := range slices.Sorted(maps.Keys(descriptors)) {
		all = append(all, variable{name: name, values: descriptors[name]})
	}
	var usable []variable
	for _, v := range all {
		known := v.known()
		wanted := len(names) == 0 ||
			slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, v.name) })
		enough := v.name == Area || wanted && float64(len(known)) >= knownShare*float64(len(sites))
		if enough && len(known) >= leastSites && slices.Min(known) < slices.Max(known) {
			v.logarithmic = slices.Min(known) > 0 && v.name != Latitude && v.name != Longitude
			usable = append(usable, v)
		}
	}
	return usable
}
