package ungauged

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// synthetic draws gauges whose floods grow with area and rainfall, and their true laws.
func synthetic(random *rand.Rand, count int) (gauges []Gauge, laws []dist.GEV) {
	for i := range count {
		area, rainfall := math.Exp(2+5*random.Float64()), 600+600*random.Float64()
		g := Gauge{Site: gauge.Site{
			ID: gauge.SiteID(fmt.Sprintf("%03d", i)), DrainageArea: &gauge.Area{Value: area, Unit: gauge.SquareMiles},
			Position:    &gauge.Position{Latitude: 40 + 2*random.Float64(), Longitude: -90 + 2*random.Float64()},
			Descriptors: []gauge.Descriptor{{Name: "rainfall", Value: rainfall}},
		}}
		index := math.Pow(area, 0.75) * math.Pow(rainfall/900, 2.2) * math.Exp(0.2*random.NormFloat64())
		law := dist.GEV{Location: index, Scale: index * (0.35 + 0.04*random.NormFloat64()), Shape: -0.1}
		for year := range 25 + i%30 {
			g.Maxima.Add(gauge.WaterYear(1960+year), max(0, law.Quantile(random.Float64())))
		}
		gauges, laws = append(gauges, g), append(laws, law)
	}
	return gauges, laws
}

func estimate(tb testing.TB, gauges []Gauge, place gauge.Site, aeps ...gauge.AEP) Estimate {
	tb.Helper()
	e, err := NewNetwork(gauges, gauge.Discharge, DefaultOptions()).Without(place.ID).Estimate(place, aeps, 0.9)
	if err != nil {
		tb.Fatal(err)
	}
	return e
}

func TestPredictionIntervalsCoverTheTrueFloods(t *testing.T) {
	const trials = 400
	random := rand.New(rand.NewPCG(1, 2))
	var covered, bias [2]float64
	for range trials {
		gauges, laws := synthetic(random, 21)
		for m, curve := range estimate(t, gauges, gauges[0].Site, 0.01).Curves {
			q, truth := curve.Quantiles[0], laws[0].Quantile(0.99)
			if q.Lower < truth && truth < q.Upper {
				covered[m]++
			}
			bias[m] += math.Log(q.Value / truth)
		}
	}
	for m, name := range []string{"regression", "index flood"} {
		sharedtest.Near(t, name+" coverage", covered[m]/trials, 0.9, 0.045)
		sharedtest.Near(t, name+" bias", bias[m]/trials, 0, 0.05)
	}
}

func TestAGaugeLeftOutHasNoInfluence(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	gauges, _ := synthetic(random, 70)
	place := gauges[5].Site
	want := estimate(t, gauges, place, 0.5, 0.01)
	gauges[5].Maxima.Values[0] = 1e9
	random.Shuffle(len(gauges), func(i, j int) { gauges[i], gauges[j] = gauges[j], gauges[i] })
	got := estimate(t, gauges, place, 0.01, 0.5)
	if !reflect.DeepEqual(got.Curves, want.Curves) {
		t.Errorf("got %+v, want %+v", got.Curves, want.Curves)
	}
	if names := got.Equations[0].Characteristics(); !slices.Equal(names, []string{"drainage_area", "rainfall"}) {
		t.Errorf("the index flood is regressed on %v", names)
	}
	years := 0
	for _, donor := range got.Curves[1].Donors {
		years += donor.Years
	}
	if len(got.Curves[0].Donors) != 40 || years < 500 || years > 555 {
		t.Errorf("%d gauges were regressed and %d years pooled", len(got.Curves[0].Donors), years)
	}
}

func TestWarnsOutsideTheData(t *testing.T) {
	gauges, _ := synthetic(rand.New(rand.NewPCG(5, 6)), 30)
	warnings := strings.Join(estimate(t, gauges, gauge.Site{
		ID: "far", Position: &gauge.Position{Latitude: 41, Longitude: 90},
		DrainageArea: &gauge.Area{Value: 1, Unit: gauge.SquareKilometres},
		Descriptors:  []gauge.Descriptor{{Name: "rainfall", Value: 90}, {Name: "slope", Value: 1}},
	}, 0.01).Findings.Messages(finding.Caution), "\n")
	for _, want := range []string{"km away", "drainage_area is 0.386102, outside",
		"rainfall is 90, outside", "slope is not used"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("%q is not in %q", want, warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	gauges, _ := synthetic(rand.New(rand.NewPCG(7, 8)), 8)
	network := NewNetwork(gauges, gauge.Discharge, DefaultOptions())
	if _, err := network.Estimate(gauge.Site{}, gauge.DefaultAEPs(), 0.9); err == nil ||
		!strings.Contains(err.Error(), "drainage area") {
		t.Errorf("got %v", err)
	}
	squareMetres := gauge.Site{DrainageArea: &gauge.Area{Value: 3e8, Unit: gauge.SquareMiles}}
	if _, err := network.Estimate(squareMetres, gauge.DefaultAEPs(), 0.9); err == nil ||
		!strings.Contains(err.Error(), "check its unit") {
		t.Errorf("got %v", err)
	}
	gauges[0].DrainageArea = nil
	gauges[1].Maxima.Years, gauges[1].Maxima.Values = gauges[1].Maxima.Years[:9], gauges[1].Maxima.Values[:9]
	clear(gauges[2].Maxima.Values[:10])
	if err := NewNetwork(gauges, gauge.Discharge, DefaultOptions()).Usable(); err == nil ||
		!strings.Contains(err.Error(), "there are 5") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkEstimate(b *testing.B) {
	gauges, _ := synthetic(rand.New(rand.NewPCG(9, 10)), 1000)
	network := NewNetwork(gauges[1:], gauge.Discharge, DefaultOptions())
	for b.Loop() {
		if _, err := network.Estimate(gauges[0].Site, gauge.DefaultAEPs(), 0.9); err != nil {
			b.Fatal(err)
		}
	}
}

func TestARepeatedRecordCountsOnceAndIsLeftOutWithItsTwin(t *testing.T) {
	gauges, _ := synthetic(rand.New(rand.NewPCG(5, 6)), 20)
	twin := gauges[5]
	twin.ID = "twin"
	with := append(slices.Clone(gauges), twin)
	for _, left := range [][2]gauge.Site{{gauges[0].Site, gauges[0].Site}, {twin.Site, gauges[5].Site}} {
		got, want := estimate(t, with, left[0], 0.01), estimate(t, gauges, left[1], 0.01)
		if !reflect.DeepEqual(got.Curves, want.Curves) {
			t.Errorf("at %s the twin gives %v, want %v", left[0].ID, got.Curves, want.Curves)
		}
	}
}
