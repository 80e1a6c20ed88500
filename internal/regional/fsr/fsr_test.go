package fsr

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func TestTheChoiceAtEachBoundary(t *testing.T) {
	for _, c := range []struct {
		years int
		aep   gauge.AEP
		want  Source
	}{
		{9, 0.5, Regional}, {10, 0.1, SiteGumbel}, {10, 0.05, Regional}, {25, 0.04, SiteGumbel}, {25, 0.02, Regional},
		{26, 0.02, SiteGEV}, {50, 0.01, Regional}, {51, 0.01, SiteGEV},
		{100, 0.002, Regional}, {5, 0.001, Countrywide}, {600, 0.001, Countrywide},
	} {
		if got := Choose(c.years, c.aep); got != c.want {
			t.Errorf("%d years, %g: got %s, want %s", c.years, c.aep, got, c.want)
		}
	}
}

func TestATableIsReadOnGumbelPaperAndNotBeyond(t *testing.T) {
	truth := dist.Gumbel{Location: 0.83, Scale: 0.3}
	table := Curve{ReturnPeriods: []float64{2, 10,
		100}, Factors: []float64{truth.Quantile(0.5), truth.Quantile(0.9), truth.Quantile(0.99)}}
	for _, curve := range []Curve{table, {GEV: []float64{0.83, 0.3, 0}}} {
		if err := curve.Validate(); err != nil {
			t.Fatal(err)
		}
		for _, aep := range []gauge.AEP{0.5, 0.2, 0.04, 0.01} {
			got, _ := curve.Factor(aep)
			sharedtest.Close(t, "factor", got, truth.Quantile(aep.NonExceedance()), 1e-9)
		}
	}
	for _, aep := range []gauge.AEP{0.6, 0.005} {
		if factor, ok := table.Factor(aep); ok {
			t.Errorf("the table gives %g at %g", factor, aep)
		}
	}
}

func TestWhatIsNoGrowthCurveIsRefused(t *testing.T) {
	for _, curve := range []Curve{
		{}, {GEV: []float64{1, 2}}, {GEV: []float64{0.8, 0.24, 0.2}},
		{GEV: []float64{0.8, 0.24, -0.2}, Factors: []float64{1}},
		{ReturnPeriods: []float64{0.5, 0.01}, Factors: []float64{1, 2}},
		{ReturnPeriods: []float64{2, 100}, Factors: []float64{2, 1}},
		{ReturnPeriods: []float64{2, 100}, Factors: []float64{1, math.NaN()}},
	} {
		if curve.Validate() == nil {
			t.Errorf("%+v was accepted", curve)
		}
	}
}

func TestJoinedFloodsNeverFall(t *testing.T) {
	curve := func(values ...float64) (quantiles []gauge.Quantile) {
		for i, aep := range []gauge.AEP{0.1, 0.02, 0.01, 0.001} {
			quantiles = append(quantiles, gauge.Quantile{AEP: aep, Value: values[i]})
		}
		return quantiles
	}
	got := Join(20, []gauge.AEP{0.01, 0.1, 0.02, 0.001},
		map[Source][]gauge.Quantile{SiteGumbel: curve(100, 150, 170, 240), Regional: curve(50, 95, 110, 160)})
	if want := []gauge.Quantile{{AEP: 0.01, Value: 220}, {AEP: 0.1, Value: 100},
		{AEP: 0.02, Value: 190}}; !slices.Equal(got.Quantiles, want) {
		t.Errorf("got %v", got.Quantiles)
	}
	if len(got.Findings.Of(finding.Caution)) != 1 || len(got.Findings.Of(finding.Note)) != 3 {
		t.Errorf("findings %q", got.Findings)
	}
}

func TestTheAreaImprovesTheMeanOfAShortRecord(t *testing.T) {
	rng := sim.Stream(1)
	river := func(years int) (c Catchment, mean float64) {
		c.Area = math.Exp(3 + 4*rng.Float64())
		mean = 2 * math.Pow(c.Area, 0.8) * math.Exp(0.15*rng.NormFloat64())
		for range years {
			c.Maxima = append(c.Maxima, mean*dist.Gumbel{Location: 0.8, Scale: 0.3465}.Quantile(rng.Float64()))
		}
		return c, mean
	}
	gauges := make([]Catchment, 30)
	for i := range gauges {
		gauges[i], _ = river(40)
	}
	model, err := FitMeanFlood(gauges)
	if err != nil {
		t.Fatal(err)
	}
	var alone, blended float64
	for range 500 {
		short, truth := river(4)
		own := stat.Mean(short.Maxima, nil)
		mean, _ := model.Blend(short.Area, own, 4)
		alone, blended = alone+math.Pow(math.Log(own/truth), 2), blended+math.Pow(math.Log(mean/truth), 2)
	}
	// The variances are 0.049 at the site and 0.0225 about the regression.
	sharedtest.Near(t, "ratio of squared errors", blended/alone, 0.0225/(0.0225+0.049), 0.08)
}
