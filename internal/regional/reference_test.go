package regional

import (
	"fmt"
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

type referenceCurve struct {
	Distribution dist.Law
	Correlation  float64
	Quantiles    []struct{ AEP, Value, RMSE, Lower, Upper float64 }
}

// reference is the output of R's lmomRFA.
type reference struct {
	Sites         []struct{ Discordancy float64 }
	Average       struct{ T, T3, T4 float64 }
	Heterogeneity Heterogeneity
	Z             map[dist.Law]float64
	GrowthCurves  []referenceCurve `json:"growth_curves"`
	Accuracy      []referenceCurve
}

func readRegion(tb testing.TB, name string) (Region, reference) {
	tb.Helper()
	path := []string{"reference", "regional", name + ".csv"}
	if name == "michigan" {
		path = []string{"reference", "at-site", "michigan-lmoments.csv"}
	}
	var r Region
	for _, row := range sharedtest.Table(tb, path...) {
		r = append(r, Site{ID: gauge.SiteID(row.Text("site_id")), N: row.Int("n"), Moments: lmoment.Moments{
			L1: row.Float("mean"), L2: row.Float("mean") * row.Float("t"),
			T3: row.Float("t3"), T4: row.Float("t4"), T5: row.Float("t5"),
		}})
	}
	return r, sharedtest.JSON[reference](tb, "reference", "regional", name+".json")
}

func analysis(law dist.Law, runs int) Analysis {
	return Analysis{
		Estimator:  Estimator{Law: law, Index: Mean, AEPs: gauge.DefaultAEPs()},
		Confidence: gauge.DefaultConfidence, Effort: Effort{Runs: runs},
	}
}

func indexFlood(tb testing.TB, a Analysis, r Region) Curve {
	tb.Helper()
	curve := a.Estimate(sim.Stream(1), r, IndexFlood(r.lengthWeights()))[0]
	if curve.Err != nil {
		tb.Fatal(curve.Err)
	}
	return curve
}

func TestRegionsMatchTheReference(t *testing.T) {
	for _, name := range []string{"cascades", "appalachia", "michigan"} {
		t.Run(name, func(t *testing.T) {
			r, want := readRegion(t, name)
			discordancy, err := r.Discordancy()
			if err != nil {
				t.Fatal(err)
			}
			for i, site := range want.Sites {
				sharedtest.Near(t, "D", discordancy[i], site.Discordancy, 1e-4)
			}
			sharedtest.Near(t, "t", r.Average().T(), want.Average.T, 1e-6)
			sharedtest.Near(t, "t4", r.Average().T4, want.Average.T4, 1e-6)

			tests, err := r.Test(sim.Stream(1), Effort{Runs: 20000})
			if err != nil {
				t.Fatal(err)
			}
			near := func(what string, got, want float64) {
				sharedtest.Near(t, what, got, want, 0.05+0.02*math.Abs(want))
			}
			near("H1", tests.H1, want.Heterogeneity.H1)
			near("H2", tests.H2, want.Heterogeneity.H2)
			near("H3", tests.H3, want.Heterogeneity.H3)
			for _, c := range tests.Candidates {
				near("Z of "+string(c.Law), c.Z, want.Z[c.Law])
			}
			for _, curve := range want.GrowthCurves {
				got := indexFlood(t, analysis(curve.Distribution, 0), r).Growth
				for i, q := range curve.Quantiles {
					sharedtest.Close(t, fmt.Sprint(curve.Distribution, " at ", q.AEP), got[i].Value, q.Value, 1e-4)
				}
			}
		})
	}
}

func TestErrorBoundsMatchTheReference(t *testing.T) {
	r, want := readRegion(t, "cascades")
	for _, curve := range want.Accuracy {
		a := analysis(curve.Distribution, 20000)
		a.Correlation, a.Homogeneous = curve.Correlation, true
		got := indexFlood(t, a, r).Growth
		for i, q := range curve.Quantiles {
			what := fmt.Sprintf("correlation %g, AEP %g: ", curve.Correlation, q.AEP)
			sharedtest.Close(t, what+"lower", got[i].Lower, q.Lower, 0.003)
			sharedtest.Close(t, what+"upper", got[i].Upper, q.Upper, 0.003)
			sharedtest.Close(t, what+"RMSE", got[i].RMSE, q.RMSE, 0.04)
		}
	}
}

// The book's section 6.5 spreads the L-CV by trial and error, and lmomRFA then
// bounds the 100-year growth factor by 1.399 and 1.562.
func TestScatterFoundForTheCascadesIsThatOfTheBook(t *testing.T) {
	r, _ := readRegion(t, "cascades")
	a := analysis(dist.LawGenNormal, 4000)
	a.Correlation = 0.64
	got := indexFlood(t, a, r).Growth[5]
	sharedtest.Close(t, "lower", got.Lower, 1.399, 0.015)
	sharedtest.Close(t, "upper", got.Upper, 1.562, 0.015)
}
