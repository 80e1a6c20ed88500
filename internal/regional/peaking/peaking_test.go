package peaking

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// synthetic draws gauges whose true factors scatter about Fuller's.
func synthetic(random *rand.Rand, count int) (pairs []Pair, factors []float64) {
	for i := range count {
		area := math.Exp(2 + 6*random.Float64())
		excess := 2 * math.Pow(area, -0.3) * math.Exp(0.3*random.NormFloat64())
		pair := Pair{Site: gauge.Site{
			ID: gauge.SiteID(strconv.Itoa(i)), DrainageArea: &gauge.Area{Value: area, Unit: gauge.SquareMiles},
		}}
		for year := range gauge.WaterYear(30) {
			daily := area * math.Exp(0.4*random.NormFloat64())
			pair.Daily.Add(year, daily)
			pair.Instantaneous.Add(year, daily*(1+excess*2*random.Float64()))
		}
		pairs, factors = append(pairs, pair), append(factors, 1+excess)
	}
	return pairs, factors
}

func TestIntervalsCoverTheTrueFactor(t *testing.T) {
	const trials = 1000
	random := rand.New(rand.NewPCG(1, 2))
	var covered [2]float64
	for range trials {
		pairs, factors := synthetic(random, 16)
		calibration := Calibrate(pairs[1:], nil)
		for site := range covered { // the first has no record of peaks
			f, err := calibration.For(pairs[site].Site, 0.9)
			if err != nil {
				t.Fatal(err)
			}
			if f.Lower < factors[site] && factors[site] < f.Upper {
				covered[site]++
			}
		}
	}
	sharedtest.Near(t, "by regression", covered[0]/trials, 0.9, 0.03)
	sharedtest.Near(t, "by its own ratio", covered[1]/trials, 0.9, 0.03)
}

func TestNoConversionWithoutCalibration(t *testing.T) {
	pairs, _ := synthetic(rand.New(rand.NewPCG(3, 4)), 6)
	pairs[1].Instantaneous = pairs[1].Daily
	if _, err := Calibrate(pairs[1:], nil).For(pairs[0].Site, 0.9); err == nil ||
		!strings.Contains(err.Error(), "there are 4") {
		t.Errorf("got %v", err)
	}
}

func TestConvertCombinesBothErrors(t *testing.T) {
	factor := Factor{Value: 2, Lower: 2 * math.Exp(-0.3), Upper: 2}
	got := factor.Convert(gauge.Quantile{Value: 100, Lower: 100 * math.Exp(-0.4), Upper: 150, HasInterval: true})
	sharedtest.Close(t, "value", got.Value, 200, 1e-12)
	sharedtest.Close(t, "lower", got.Lower, 200*math.Exp(-0.5), 1e-12)
	sharedtest.Close(t, "upper", got.Upper, 300, 1e-12)
}
