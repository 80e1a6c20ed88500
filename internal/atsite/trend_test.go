package atsite

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// trending draws a synthetic record that ends in 2020.
func trending(years int, locationSlope, logScaleSlope float64, rng *rand.Rand) (maxima []Maximum) {
	for after := 1 - years; after <= 0; after++ {
		law := dist.GEV{Location: 5000 +
			locationSlope*float64(after), Scale: 300 * math.Exp(logScaleSlope*float64(after)), Shape: -0.1}
		maxima = append(maxima, Maximum{gauge.WaterYear(2020 + after), law.Quantile(rng.Float64())})
	}
	return maxima
}

func TestTrendIsRecoveredAndIsAMaximum(t *testing.T) {
	trend, err := FitTrend(trending(2000, 0.5, 0.0004, sim.Stream(7)))
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Close(t, "location slope", trend.LocationSlope, 0.5, 0.06)
	sharedtest.Close(t, "scale slope", trend.LogScaleSlope, 0.0004, 0.2)
	sharedtest.Close(t, "last 1% flood", trend.Flood(2020, 0.01),
		dist.GEV{Location: 5000, Scale: 300, Shape: -0.1}.Quantile(0.99), 0.03)
	sharedtest.Near(t, "p-value", trend.PValue, 0, 1e-20)
	for i := range 5 {
		for _, factor := range []float64{0.998, 1.002} {
			other := trend
			*[]*float64{&other.final.Location, &other.final.Scale, &other.final.Shape,
				&other.LocationSlope, &other.LogScaleSlope}[i] *= factor
			if other.logLikelihood() >= trend.logLikelihood() {
				t.Errorf("parameter %d times %g is likelier", i, factor)
			}
		}
	}
}

func TestSteadyRecordsFailTheTrendTestAtTheStatedRate(t *testing.T) {
	rng := sim.Stream(8)
	var fitted, rejected float64
	for range 2000 {
		if trend, err := FitTrend(trending(22, 0, 0, rng)); err == nil {
			if fitted++; trend.PValue < 0.05 {
				rejected++
			}
		}
	}
	sharedtest.Near(t, "share fitted", fitted/2000, 1, 0.04)
	sharedtest.Near(t, "share rejected", rejected/fitted, 0.05, 0.015)
}

func TestTrendAnalysisSaysWhatItIs(t *testing.T) {
	maxima := append(trending(40, 50, 0, sim.Stream(9)), Maximum{Year: 1950})
	trend, err := FitTrend(maxima)
	if err != nil {
		t.Fatal(err)
	}
	a := trend.Analyse(Options{AEPs: gauge.DefaultAEPs(), Confidence: 0.9, IntervalSimulations: 99}, sim.Stream(9))
	requireSound(t, a)
	if q := a.Quantiles[5]; q.Value != trend.Flood(2020, 0.01) || !(q.Lower < q.Value && q.Value < q.Upper) ||
		!a.Findings.Has(finding.FollowsTrend) || *check(t, a, CheckLikelihoodRatio).PValue > 0.01 {
		t.Errorf("%+v", a)
	}
	wild := trending(40, 0, 0, sim.Stream(9))
	for i := range wild {
		wild[i].Value = math.Pow(10, float64(i*17%40)/16)
	}
	if other, err := FitTrend(wild); err != nil || !other.Implausible() || trend.Implausible() {
		t.Errorf("only the second of %v and %v is implausible: %v", trend.final, other.final, err)
	}
	if _, err := FitTrend(maxima[21:]); err == nil ||
		!strings.Contains(err.Error(), "the record has 19 (years of zero flow set aside: 1)") {
		t.Errorf("19 floods: %v", err)
	}
}
