package dist

import (
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

func TestLSkewnessAloneIsThatOfAllTheLMoments(t *testing.T) {
	for _, law := range []Law{LawGamma, LawLogNormal, LawGumbel} {
		for _, lcv := range []float64{0.002, 0.02, 0.2, 0.5, 0.7, 0.9} {
			d, err := law.Fit(lmoment.Moments{L1: 3, L2: 3 * lcv})
			if err != nil {
				t.Fatal(err)
			}
			if got, want := LSkewness(d), d.LMoments().T3; !(math.Abs(got-want) < 1e-8) {
				t.Errorf("%s with L-CV %g: %.12f, want %.12f", law, lcv, got, want)
			}
		}
	}
}
