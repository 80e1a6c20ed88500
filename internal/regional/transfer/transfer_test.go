package transfer

import (
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func flood(value float64) gauge.Quantile {
	return gauge.Quantile{AEP: 0.01, Value: value, Lower: value / 2, Upper: 2 * value, HasInterval: true}
}

func TestTheRegressionTakesOverAsTheAreasPart(t *testing.T) {
	g, regression := Gauge{100, []gauge.Quantile{flood(1000)}}, []Regressed{{flood(2000), 0.5}}
	for _, c := range []struct {
		place Place
		want  float64
		far   bool
	}{
		{Place{100, 0, regression}, 1000, false},
		{Place{81, 0, regression}, 0.62*900 + 0.38*2000, false},
		{Place{125, 1, regression}, (1250 + 2000) / 2, false},
		{Place{150, 0, regression}, 2000, false},
		{Place{49, 0, regression}, 2000, true},
		{Place{400, 0.5, nil}, 2000, true},
		{Place{80, 0, nil}, 800, false},
	} {
		floods, found, err := FromGauge(g, c.place)
		assumed := c.place.Exponent == 0 && c.place.Regression == nil
		if err != nil || math.Abs(floods[0].Value-c.want)+math.Abs(floods[0].Upper-2*c.want) > 1e-9 ||
			found.Has(finding.RegressionPulls) != (c.place.Regression != nil && c.place.Area != 100) ||
			found.Has(finding.FarFromGauge) != c.far || found.Has(finding.ExponentAssumed) != assumed {
			t.Errorf("%+v: got %+v, %v, %v", c.place, floods, found, err)
		}
	}
}

func TestBetweenTwoGauges(t *testing.T) {
	a, b := Gauge{100, []gauge.Quantile{flood(1000)}}, Gauge{400, []gauge.Quantile{flood(2000)}}
	for _, pair := range [][2]Gauge{{a, b}, {b, a}} {
		floods, found, err := Between(pair[0], pair[1], 225)
		if err != nil || len(found.Of(finding.Caution)) > 0 {
			t.Fatal(found, err)
		}
		sharedtest.Close(t, "flood", floods[0].Value, 1500, 1e-12)
		sharedtest.Close(t, "exponent", floods[0].Exponent, 0.5, 1e-12)
	}
	if _, _, err := Between(a, b, 99); err == nil {
		t.Error("a place above both gauges was taken as between them")
	}
}
