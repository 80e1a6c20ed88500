package dossier_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
	"gonum.org/v1/gonum/stat/distuv"
)

const update = `[analysis]
units = "us"
aeps = [0.1, 0.01]
[base]
low_outlier_test = "fixed" # censoring raises a skew
variables = [
  { name = "drainage_area", forced = true, sign = "+" },
  { name = "slope", sign = "+" }, { name = "lakes", sign = "+" }, { name = "noise" },
]
[network]
`

const trueSkew = -0.2

// state is synthetic. Its floods grow with area and slope and fall with lakes, and its gauges share their storms.
func state(rng *rand.Rand, size int) (members []study.Member, floods []float64) {
	const shared = 0.3
	var storms [50]float64
	for i := range storms {
		storms[i] = rng.NormFloat64()
	}
	for i := range size {
		area, slope, lakes := math.Pow(10, 1+2*rng.Float64()), math.Exp(rng.NormFloat64()), math.Exp(rng.NormFloat64())
		logs := dist.Pearson3{
			Mean: 2 + math.Log10(math.Pow(area, 0.7)*math.Pow(slope, 0.4)*math.Pow(lakes, -0.1)) +
				0.1*rng.NormFloat64(),
			SD: 0.25, Skew: trueSkew + 0.2*rng.NormFloat64(),
		}
		members = append(members, study.Member{
			Site: gauge.Site{
				ID: gauge.SiteID(fmt.Sprint("g", i)), DrainageArea: &gauge.Area{Value: area, Unit: gauge.SquareMiles},
				Position: &gauge.Position{Latitude: 38 + 0.6*float64(i/8), Longitude: -95 + 0.8*float64(i%8)},
				Descriptors: []gauge.Descriptor{
					{Name: "slope", Value: slope}, {Name: "lakes", Value: lakes},
					{Name: "noise", Value: 1 + rng.Float64()},
				},
			},
			Peaks: drawn(30+rng.IntN(20), func(year int) (float64, int) {
				z := math.Sqrt(shared)*storms[2020-year] + math.Sqrt(1-shared)*rng.NormFloat64()
				return math.Pow(10, logs.Quantile(distuv.UnitNormal.CDF(z))), 4
			}),
		})
		floods = append(floods, math.Pow(10, logs.Quantile(0.99)))
	}
	return members, floods
}

func TestAnUpdateRecoversItsStateAndCoversItsFloods(t *testing.T) {
	const states, size = 40, 48
	s := must(load(t, update))
	var skew, skewCovered, power, regressed, weighted, tooLow, rightVariables float64
	var squares [3]float64
	for i := range states {
		members, floods := state(sim.Stream(uint64(i), "state"), size)
		u := must(s.Compute(study.Data{Network: members})).Update
		c := u.Skew.Coefficients[0]
		if skew += c.Value / states; math.Abs(c.Value-trueSkew) < 1.645*c.StandardError {
			skewCovered += 1.0 / states
		}
		region := u.Regions[0]
		if power += region.Equations[1].Coefficients[1].Value / states; len(region.Variables) == 2 &&
			region.Variables[1].Name == "slope" {
			rightVariables += 1.0 / states
		}
		for j, g := range u.Gauges {
			regressed += holds(study.FloodAt(g.Regression, 0.01), floods[j]) / states / size
			weighted += holds(study.FloodAt(g.Weighted, 0.01), floods[j]) / states / size
			if *study.FloodAt(g.Weighted, 0.01).Upper < floods[j] {
				tooLow += 1.0 / states / size
			}
			for k, estimate := range [][]study.Flood{g.Weighted, g.AtSite, g.Regression} {
				squares[k] += math.Pow(math.Log(design(estimate)/floods[j]), 2)
			}
		}
	}
	t.Logf("skew %.3f, covered %.2f; floods covered %.2f and %.2f, with %.2f too low; squares %.0f", skew, skewCovered,
		regressed, weighted, tooLow, squares)
	sharedtest.Near(t, "skew", skew, trueSkew, 0.06)
	sharedtest.Near(t, "coverage of the skew", skewCovered, 0.9, 0.12)
	sharedtest.Near(t, "power of area", power, 0.7, 0.02)
	sharedtest.Near(t, "share with slope alone chosen", rightVariables, 1, 0.1)
	sharedtest.Near(t, "coverage of the regression", regressed, 0.9, 0.04)
	// The guideline's weights favour a record that is narrow by chance, and so low. The manual states this coverage.
	sharedtest.Near(t, "coverage of the weighted flood", weighted, 0.84, 0.02)
	if squares[0] > min(squares[1], squares[2]) {
		t.Error("the weighted floods are not the best")
	}
}

func TestRedundantGaugesAreLeftOutAndStillGetFloods(t *testing.T) {
	members, _ := state(sim.Stream(1, "redundant"), 32)
	twin, nested := members[0], members[1]
	twin.ID, nested.ID, nested.Peaks = "twin", "nested", members[2].Peaks
	twin.Peaks.Rows = twin.Peaks.Rows[5:]
	nested.Peaks = drawn(20, func(year int) (float64, int) { return float64(1000 + year%17*100), 4 })
	data := study.Data{Network: append(members, twin, nested)}
	leftOut := func(settings string) (reasons []string) {
		for _, g := range must(must(load(t, update+settings)).Compute(data)).Update.Gauges {
			if g.LeftOut != "" && len(g.Weighted) == 2 {
				reason, _, _ := strings.Cut(g.LeftOut, ":")
				reasons = append(reasons, reason)
			}
		}
		return reasons
	}
	repeats := fmt.Sprintf("it repeats the record of g0 in %d years", len(twin.Peaks.Rows))
	if got := leftOut(""); !slices.Equal(got, []string{repeats, "it is nested with g1"}) {
		t.Errorf("got %q", got)
	}
	if got := leftOut("keep = ['g1', 'nested']"); !slices.Equal(got, []string{repeats}) {
		t.Errorf("with keep: got %q", got)
	}
}
