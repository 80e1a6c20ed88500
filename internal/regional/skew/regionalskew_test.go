package skew

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// syntheticNetwork draws stations along a meridian, whose floods share a common
// part and whose true skews are given by their latitude.
func syntheticNetwork(
	t *testing.T, rng *rand.Rand, size int, correlation float64, skewAt func(latitude float64) float64,
) []Station {
	t.Helper()
	common := make([]float64, 70)
	for i := range common {
		common[i] = rng.NormFloat64()
	}
	stations := make([]Station, size)
	for i := range stations {
		site := gauge.Site{Position: &gauge.Position{Latitude: 40 + 4*float64(i)/float64(size)}}
		logs := dist.Pearson3{Mean: 3, SD: 0.3, Skew: skewAt(site.Position.Latitude)}
		var peaks []bulletin17.Peak
		for year := rng.IntN(40); year < len(common); year++ {
			z := math.Sqrt(correlation)*common[year] + math.Sqrt(1-correlation)*rng.NormFloat64()
			peaks = append(peaks, bulletin17.Peak{Year: gauge.WaterYear(1950 + year), Peak: gauge.Peak{
				Value: math.Pow(10, logs.Quantile(distuv.UnitNormal.CDF(z))),
			}})
		}
		record, err := bulletin17.NewRecord(peaks, bulletin17.Knowledge{})
		if err != nil {
			t.Fatal(err)
		}
		fit, err := bulletin17.Fit17C(record,
			bulletin17.Options{Choices: bulletin17.Choices{LowOutlierTest: bulletin17.FixedThreshold}})
		if err != nil {
			t.Fatal(err)
		}
		stations[i] = NewStation(site, fit)
	}
	return stations
}

func mustFit(t *testing.T, stations []Station, estimator Estimator, descriptors ...string) Model {
	t.Helper()
	model, err := Fit(stations, estimator, descriptors)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestRecoversTheSkewAndItsScatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	stations := syntheticNetwork(t, rng, 1500, 0, func(float64) float64 { return 0.4 + 0.3*rng.NormFloat64() })
	model := mustFit(t, stations, WLS)
	skew, _ := model.At(gauge.Site{})
	sharedtest.Near(t, "skew", skew.Value, 0.4, 0.03)
	sharedtest.Near(t, "error of prediction", skew.MSE, 0.09, 0.025)
}

// With shared floods the stations err together. WLS takes no account of that,
// and so claims a precision that it does not have.
func TestOnlyGLSKnowsItsErrorWhenFloodsAreShared(t *testing.T) {
	const runs, truth = 150, -0.2
	rng := rand.New(rand.NewPCG(2, 2))
	scores := map[Estimator][]float64{}
	for range runs {
		stations := syntheticNetwork(t, rng, 25, 0.7, func(float64) float64 { return truth + 0.15*rng.NormFloat64() })
		for _, estimator := range []Estimator{WLS, GLS} {
			mean := mustFit(t, stations, estimator).Coefficients()[0]
			scores[estimator] = append(scores[estimator], (mean.Value-truth)/mean.StandardError)
		}
	}
	sharedtest.Near(t, "spread of the GLS error, in standard errors", stat.StdDev(scores[GLS], nil), 1, 0.2)
	if spread := stat.StdDev(scores[WLS], nil); spread < 1.8 {
		t.Errorf("WLS errs by only %.2f standard errors, so the test shows nothing", spread)
	}
}

func TestRegressionOnADescriptor(t *testing.T) {
	stations := syntheticNetwork(t, rand.New(rand.NewPCG(3, 3)), 200, 0.2, func(latitude float64) float64 {
		return 0.2 * (latitude - 42)
	})
	stations[0].Site.Position = nil
	model := mustFit(t, stations, GLS, "latitude")
	sharedtest.Near(t, "slope", model.Coefficients()[1].Value, 0.2, 0.05)
	if _, ok := model.At(stations[0].Site); ok || len(model.Stations) != 199 {
		t.Errorf("a station without the descriptor is served, or took part among %d", len(model.Stations))
	}
	if skew, ok := model.At(gauge.Site{Position: &gauge.Position{Latitude: 70}}); ok {
		t.Errorf("the line is followed out to %+v", skew)
	}
	if _, err := Fit(stations, GLS, []string{"rainfall"}); err == nil ||
		!strings.Contains(err.Error(), "every descriptor, and the network has 0") {
		t.Errorf("with an unknown descriptor: %v", err)
	}
}
