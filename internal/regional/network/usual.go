package network

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// usual is what is believed before a network is seen.
type usual struct {
	// mean is of a catchment of the usual area, and scatter is the standard
	// deviation of sites about it.
	mean, scatter Parameters
	// level is the standard deviation of a whole network's mean.
	level Parameters
	// perArea and perAreaSD are of the change with each unit of log area.
	perArea, perAreaSD Parameters
}

// unknownMedian is a standard deviation that leaves the median to the data.
const unknownMedian = 10

// usualFor gives the figures of five US networks for floods. Those for rainfall
// are narrower, about the shape that Papalexiou and Koutsoyiannis (2013) found.
func usualFor(variable gauge.Variable, law *law) usual {
	if variable == gauge.Precipitation {
		return usual{
			mean: Parameters{4, math.Log(0.33), 0.02}, scatter: Parameters{0.4, 0.3, law.shapeSD / 2},
			level: Parameters{unknownMedian, 0.25, 0.05},
		}
	}
	return usual{
		mean: Parameters{3.5, math.Log(0.58), 0}, scatter: Parameters{0.9, 0.52, law.shapeSD},
		level:   Parameters{unknownMedian, 0.35, 0.06},
		perArea: Parameters{0.7, -0.04, 0}, perAreaSD: Parameters{0.2, 0.05, 0.015},
	}
}

// alone is the prior of a site of which nothing but its record is known.
func (r *reading) alone(law *law) LawPrior {
	u := usualFor(r.variable, law)
	prior := LawPrior{Weight: law.weight, Mean: u.mean, SD: u.scatter}
	prior.Mean[Median], prior.SD[Median] = r.rough[Median], unknownMedian
	return prior
}
