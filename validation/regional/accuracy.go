package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// design is a synthetic region whose ratios run evenly from the first site to the last.
type design struct {
	name         string
	law          dist.Law
	sites, years int
	t, t3        [2]float64
}

// The representative regions of Hosking and Wallis (1997, 7.4).
var (
	r1 = design{"R1", dist.LawGEV, 15, 30, [2]float64{0.25, 0.25}, [2]float64{0.25, 0.25}}
	r2 = design{"R2", dist.LawGEV, 15, 30, [2]float64{0.2, 0.3}, [2]float64{0.2, 0.3}}
	r3 = design{"R3", dist.LawGenNormal, 15, 30, [2]float64{0.08, 0.08}, [2]float64{0.05, 0.05}}
	r4 = design{"R4", dist.LawGenNormal, 15, 30, [2]float64{0.065, 0.095}, [2]float64{0, 0.1}}
)

func (d design) parents() []dist.Distribution {
	parents := make([]dist.Distribution, d.sites)
	for i := range parents {
		parents[i] = must(d.law.Fit(
			lmoment.Moments{L1: 1, L2: along(d.t[0], d.t[1], i, d.sites), T3: along(d.t3[0], d.t3[1], i, d.sites)}))
	}
	return parents
}

func (d design) model() regional.Model {
	return regional.Model{
		Sites: slices.Repeat(regional.Region{{N: d.years}}, d.sites), Parents: d.parents(),
		Assign: func(_ *rand.Rand, parents []uint8) {
			for i := range parents {
				parents[i] = uint8(i)
			}
		},
	}
}

// measures are bias, absolute bias and RMSE, each at F = 0.9, 0.99 and 0.999,
// in percent and averaged over the sites.
type measures [3][3]float64

func (m *measures) add(site []regional.Accuracy, sites int) {
	for f, a := range site {
		for i, value := range []float64{a.Bias, math.Abs(a.Bias), a.RMSE} {
			m[i][f] += 100 * value / float64(sites)
		}
	}
}

// simulate gives the accuracy of the quantiles and of the growth curve.
func (d design) simulate(regionalShape bool) (quantiles, growth measures) {
	const runs = 100_000
	model := d.model()
	weights := regional.DefaultWeighting().Weights(model.Sites)
	poolings := regional.ShapeOnly(weights)
	for i := 0; !regionalShape && i < len(poolings); i++ {
		poolings[i].Scale = weights
	}
	simulation := model.Simulate(sim.Stream(1, d.name), regional.Effort{Runs: runs, Workers: *workers},
		regional.Estimator{Law: d.law, Index: regional.Mean, AEPs: []gauge.AEP{0.1, 0.01, 0.001}},
		poolings, gauge.DefaultConfidence)
	for site := range poolings {
		quantiles.add(simulation.Site(site, site), d.sites)
		growth.add(simulation.Growth(site), d.sites)
	}
	return quantiles, growth
}

func compareMeasures(region string, left, leftBook, right, rightBook measures) {
	for i, measure := range []string{"Bias", "Absolute bias", "RMSE"} {
		cells := []string{region, measure}
		for _, pair := range [][2]measures{{left, leftBook}, {right, rightBook}} {
			for f := range 3 {
				cells = append(cells, fmt.Sprintf("%.1f (%.1f)", math.Round(10*pair[0][i][f])/10+0, pair[1][i][f]))
			}
		}
		row(cells...)
	}
}

func bookAccuracy() {
	book := []struct {
		design
		indexFlood, growth, shape measures
	}{
		{r1,
			measures{{-0.2, -2.0, -3.9}, {0.2, 2.0, 3.9}, {9.2, 11.0, 14.6}},
			measures{{-0.2, -2.0, -3.9}, {0.2, 2.0, 3.9}, {1.3, 5.7, 11.0}},
			measures{{0, -1.6, -3.5}, {0.1, 1.6, 3.5}, {12.6, 16.6, 20.4}}},
		{r2,
			measures{{0.1, -1.2, -2.1}, {3.7, 10.4, 16.6}, {10.2, 15.7, 23.0}},
			measures{{0.1, -1.2, -2.2}, {3.7, 10.4, 16.6}, {4.1, 12.2, 20.6}},
			measures{{0.1, -1.8, -3.5}, {0.3, 3.8, 8.8}, {12.7, 17.1, 22.3}}},
		{r3,
			measures{{0, -0.1, -0.1}, {0, 0.1, 0.1}, {2.7, 3.0, 3.7}}, measures{},
			measures{{0, -0.1, -0.1}, {0, 0.1, 0.1}, {3.4, 4.6, 5.7}}},
		{r4,
			measures{{0, -0.1, -0.1}, {1.8, 4.1, 6.0}, {3.3, 5.3, 7.3}}, measures{},
			measures{{0, -0.2, -0.4}, {0.2, 1.4, 2.6}, {3.4, 4.9, 6.4}}},
	}
	table("Table 7.2", "Region", "Percent", "Quantile, F = 0.9",
		"0.99", "0.999", "Growth curve, F = 0.9", "0.99", "0.999")
	for _, b := range book[:2] {
		quantiles, growth := b.simulate(false)
		compareMeasures(b.name, quantiles, b.indexFlood, growth, b.growth)
	}
	table("Table 8.2", "Region", "Percent", "Index flood, F = 0.9",
		"0.99", "0.999", "Regional shape, F = 0.9", "0.99", "0.999")
	for _, b := range book {
		indexFlood, _ := b.simulate(false)
		shape, _ := b.simulate(true)
		compareMeasures(b.name, indexFlood, b.indexFlood, shape, b.shape)
	}
}
