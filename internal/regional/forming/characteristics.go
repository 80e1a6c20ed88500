package forming

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
)

// Site is a gauge and the dates of its annual maxima.
type Site struct {
	gauge.Site
	FloodDates []gauge.PartialDate
}

// characteristic is one property of every site, with nil where it is unknown.
type characteristic struct {
	name string
	// variance is what its coordinates' variances are scaled to add up to.
	variance float64
	values   [][]float64
}

func measure(name string, variance float64, sites []Site, of func(Site) []float64) characteristic {
	c := characteristic{name, variance, make([][]float64, len(sites))}
	for i, site := range sites {
		c.values[i] = of(site)
	}
	return c
}

// characteristics returns those that can tell the sites apart, standardised.
// Position and season each count as two variables.
func characteristics(sites []Site, s Settings) []characteristic {
	found := standardised([]characteristic{
		measure("position", 2*s.PositionWeight*s.PositionWeight, sites, position),
		measure("drainage area", s.AreaWeight*s.AreaWeight, sites, logArea),
		measure("flood season", 2*s.SeasonalityWeight*s.SeasonalityWeight, sites, season),
	})
	imported := standardised(descriptors(sites, s))
	if len(s.Descriptors) == 0 && len(imported) > 2 {
		for i := range imported {
			imported[i].variance *= 2 / float64(len(imported))
		}
		imported = standardised(imported)
	}
	return append(found, imported...)
}

// position is a point on the unit sphere, where no meridian is an edge.
func position(site Site) []float64 {
	if site.Position == nil {
		return nil
	}
	sinLat, cosLat := math.Sincos(site.Position.Latitude * math.Pi / 180)
	sinLon, cosLon := math.Sincos(site.Position.Longitude * math.Pi / 180)
	return []float64{cosLat * cosLon, cosLat * sinLon, sinLat}
}

func logArea(site Site) []float64 {
	if site.DrainageArea == nil || site.DrainageArea.Value <= 0 {
		return nil
	}
	return []float64{math.Log(site.DrainageArea.In(gauge.SI))}
}

// season is the mean of the flood dates as points on a circle: its direction is
// the usual date and its length their regularity.
func season(site Site) []float64 {
	const fewestDates = 5
	s, err := trend.SeasonOf(site.FloodDates)
	if err != nil || s.N < fewestDates {
		return nil
	}
	return []float64{s.X, s.Y}
}

func descriptors(sites []Site, s Settings) []characteristic {
	values, wanted := map[string][][]float64{}, map[string]bool{}
	wants := func(name string) bool {
		if len(s.Descriptors) == 0 {
			return !isRatio(name)
		}
		return slices.ContainsFunc(s.Descriptors, func(named string) bool {
			return DescriptorKey(named) == DescriptorKey(name)
		})
	}
	for i, site := range sites {
		for _, d := range site.Descriptors {
			if _, seen := wanted[d.Name]; !seen {
				wanted[d.Name] = wants(d.Name)
			}
			if !wanted[d.Name] {
				continue
			}
			if values[d.Name] == nil {
				values[d.Name] = make([][]float64, len(sites))
			}
			values[d.Name][i] = []float64{d.Value}
		}
	}
	var found []characteristic
	for _, name := range slices.Sorted(maps.Keys(values)) {
		c := characteristic{name, s.DescriptorWeight * s.DescriptorWeight, values[name]}
		// A few huge values would otherwise each claim a region.
		if known := c.coordinate(0); floats.Min(known) > 0 && stat.Skew(known, nil) > 1 {
			for _, value := range c.known() {
				value[0] = math.Log(value[0])
			}
		}
		found = append(found, c)
	}
	return found
}

func (c characteristic) known() [][]float64 {
	return slices.DeleteFunc(slices.Clone(c.values), func(value []float64) bool { return value == nil })
}

func (c characteristic) coordinate(axis int) []float64 {
	var values []float64
	for _, value := range c.known() {
		values = append(values, value[axis])
	}
	return values
}

// standardised centres and scales each characteristic in place, and drops those
// that have no weight or do not vary.
func standardised(all []characteristic) []characteristic {
	return slices.DeleteFunc(all, func(c characteristic) bool {
		known := c.known()
		if len(known) < 2 || c.variance == 0 {
			return true
		}
		means, total := make([]float64, len(known[0])), 0.0
		for axis := range means {
			mean, variance := stat.MeanVariance(c.coordinate(axis), nil)
			means[axis], total = mean, total+variance
		}
		if varies := total > 1e-24*floats.Dot(means, means) && !math.IsInf(total, 0); !varies {
			return true
		}
		for _, value := range known {
			floats.Sub(value, means)
			floats.Scale(math.Sqrt(c.variance/total), value)
		}
		return false
	})
}
