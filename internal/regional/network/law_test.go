package network

import (
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

func TestLawsAreHoskings(t *testing.T) {
	for i := range laws {
		for _, shape := range []float64{-0.3, 0, 0.25} {
			c := laws[i].curve(Parameters{2, -0.7, shape})
			scale := scales[c.law.variate]
			location, width, k := c.median, c.median*c.dispersion/scale, -c.bend/scale
			if c.law.logarithms {
				location, width = c.logMedian, c.dispersion/scale
			}
			want := [...]dist.Distribution{
				gumbel: dist.GEV{
					Location: location + width*dist.Bend(k, -gumbelMedian),
					Scale:    width * math.Exp(k*gumbelMedian), Shape: k,
				},
				logistic: dist.Logistic{Location: location, Scale: width, Shape: k},
				normal:   dist.GenNormal{Location: location, Scale: width, Shape: k},
			}[c.law.variate]
			for _, f := range []float64{0.25, 0.5, 0.9, 0.998} {
				flow, density := want.Quantile(f), want.LogDensity(want.Quantile(f))
				if c.law.logarithms {
					flow, density = math.Exp(flow), density-flow
				}
				if math.Abs(c.Quantile(f)/flow-1)+math.Abs(c.CDF(flow)-f)+math.Abs(c.LogDensity(flow)-density) > 1e-9 {
					t.Errorf("%s, shape %g, at %g: quantile %g, want %g; log density %g, want %g",
						c.law.name, shape, f, c.Quantile(f), flow, c.LogDensity(flow), density)
				}
			}
		}
	}
}

// The logistic law's information on its location is 1/(3 s²) (Johnson, Kotz and Balakrishnan, chapter 23).
func TestInformation(t *testing.T) {
	plain := law{variate: logistic, logarithms: true}
	got, want := information(&plain, math.Log(0.5), 0).At(Median, Median), square(logisticScale/0.5)/3
	if math.Abs(got/want-1) > 0.01 {
		t.Errorf("got %g, want %g", got, want)
	}
}
