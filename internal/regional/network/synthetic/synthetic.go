// Package synthetic makes gauge networks whose true floods are known, to test
// the network model on. None is made as that model would make it.
package synthetic

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// Design describes a network.
type Design struct {
	Gauges int
	// Law gives each site's quantile function from its L-CV, and from a
	// standard score of how skewed it is. The mean is about one.
	Law Law
	// LCV is the usual L-CV.
	LCV float64
	// Heterogeneity scales how much sites differ in L-CV and skewness; one is
	// about as much as real ones do.
	Heterogeneity float64
	// Correlation is that of close gauges' floods.
	Correlation float64
	// The records' lengths are spread evenly between these.
	Shortest, Longest int
}

// Law makes a site's true curve.
type Law func(lcv, skewed float64) func(f float64) float64

// ByLMoments is a law whose L-skewness rises with its L-CV, as on real rivers.
func ByLMoments(law dist.Law) Law {
	return func(lcv, skewed float64) func(float64) float64 {
		d, err := law.Fit(lmoment.Moments{L1: 1, L2: lcv, T3: min(max(0.7*lcv+0.05*skewed, -0.1), 0.7)})
		if err != nil {
			panic(err)
		}
		return d.Quantile
	}
}

// LogPearson3 has a skew of about -0.2.
func LogPearson3(lcv, skewed float64) func(float64) float64 {
	return func(f float64) float64 { return math.Exp(1.9 * lcv * dist.FrequencyFactor(-0.2+0.25*skewed, f)) }
}

// Gauge is one synthetic gauge, in SI units.
type Gauge struct {
	Site   gauge.Site
	Record network.Record
	// True is its quantile function.
	True func(f float64) float64
}

// waves is a smooth random field of unit variance, as a sum of cosines.
type waves [][3]float64

func newWaves(kilometres float64, rng *rand.Rand) waves {
	w := make(waves, 24)
	for i := range w {
		rough := kilometres * (0.1 + math.Abs(rng.NormFloat64()))
		w[i] = [3]float64{rng.NormFloat64() / rough, rng.NormFloat64() / rough, 2 * math.Pi * rng.Float64()}
	}
	return w
}

func (w waves) at(x, y float64) (sum float64) {
	for _, wave := range w {
		sum += math.Cos(wave[0]*x + wave[1]*y + wave[2])
	}
	return sum * math.Sqrt(2/float64(len(w)))
}

// New draws a network, with a gauge to every 1,000 km².
func New(d Design, rng *rand.Rand) []Gauge {
	const lastYear, degree = 2020, 111.2
	side := math.Sqrt(1000 * float64(d.Gauges))
	wet, flashy, skewed := newWaves(200, rng), newWaves(150, rng), newWaves(200, rng)
	storms := make([]waves, d.Longest+20)
	for i := range storms {
		storms[i] = newWaves(300, rng)
	}
	gauges := make([]Gauge, d.Gauges)
	for i := range gauges {
		x, y, logArea := side*rng.Float64(), side*rng.Float64(), 5.5+1.4*rng.NormFloat64()
		rain, lakes := wet.at(x, y)+0.3*rng.NormFloat64(), rng.NormFloat64()
		scale := math.Exp(-0.5 + 0.75*logArea + 0.35*rain - 0.2*lakes + 0.3*rng.NormFloat64())
		odds := d.LCV / (1 - d.LCV) *
			math.Exp(d.Heterogeneity*(0.25*flashy.at(x, y)-0.08*lakes-0.05*(logArea-5.5)+0.18*rng.NormFloat64()))
		growth := d.Law(odds/(1+odds), d.Heterogeneity*(skewed.at(x, y)+rng.NormFloat64())/math.Sqrt2)
		g := Gauge{
			Site: gauge.Site{
				ID:           gauge.SiteID(fmt.Sprintf("synthetic-%05d", i)),
				Position:     &gauge.Position{Latitude: (y - side/2) / degree, Longitude: x / degree},
				DrainageArea: &gauge.Area{Value: math.Exp(logArea), Unit: gauge.SquareKilometres},
				Descriptors:  []gauge.Descriptor{{Name: "rain", Value: rain}, {Name: "lakes", Value: lakes}},
			},
			Record: network.Record{Variable: gauge.Discharge, Unit: gauge.CubicMetresPerSecond},
			True:   func(f float64) float64 { return max(scale*growth(f), 0) },
		}
		length := d.Shortest + rng.IntN(d.Longest-d.Shortest+1)
		end := rng.IntN(20) * rng.IntN(2) // half the gauges are still open
		for ago := end + length - 1; ago >= end; ago-- {
			score := math.Sqrt(d.Correlation)*storms[ago].at(x, y) + math.Sqrt(1-d.Correlation)*rng.NormFloat64()
			g.Record.Years = append(g.Record.Years,
				Year(gauge.WaterYear(lastYear-ago), g.True(distuv.UnitNormal.CDF(score))))
		}
		gauges[i] = g
	}
	return gauges
}

// Year is a gauged year with an exact flood.
func Year(year gauge.WaterYear, flow float64) bulletin17.Year {
	return bulletin17.Year{
		WaterYear: year, Flow: bulletin17.Range{Lower: flow, Upper: flow}, Perceived: bulletin17.Unknown,
	}
}

// Members takes gauges through the model's first stage.
func Members(gauges []Gauge) []network.Gauge {
	members := make([]network.Gauge, len(gauges))
	for i, g := range gauges {
		members[i] = network.Gauge{Site: g.Site, Summary: network.Summarise(g.Record)}
	}
	return members
}
