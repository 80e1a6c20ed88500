package lmoment

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func mustSample(t *testing.T, values ...float64) Moments {
	t.Helper()
	m, err := Sample(values)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Stedinger et al. (1993), table 18.1.3.
func TestChicagoRainfall(t *testing.T) {
	m := mustSample(t, 0.92, 0.70, 0.66, 0.65, 0.63, 0.60, 0.57, 0.34)
	sharedtest.Near(t, "l1", m.L1, 0.6338, 5.1e-5)
	sharedtest.Near(t, "l2", m.L2, 0.0877, 5e-5)
	sharedtest.Near(t, "l3", m.T3*m.L2, -0.0016, 5e-5)
	sharedtest.Near(t, "t", m.T(), 0.138, 5e-4)
	sharedtest.Near(t, "t3", m.T3, -0.018, 5e-4)
}

func TestFiveYears(t *testing.T) {
	m := mustSample(t, 120, 150, 90, 200, 140)
	for i, want := range []float64{140, 25, 0.12, 0.4} {
		sharedtest.Near(t, "moment", []float64{m.L1, m.L2, m.T3, m.T4}[i], want, 1e-12)
	}
}

func TestRatiosBeyondTheSampleAreZero(t *testing.T) {
	if m := mustSample(t, 3, 1); m != (Moments{L1: 2, L2: 1}) {
		t.Errorf("two values give %+v", m)
	}
	if m := mustSample(t, 1, 2, 6); m.T3 == 0 || m.T4 != 0 || m.T5 != 0 {
		t.Errorf("three values give %+v", m)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   error
	}{
		{nil, ErrTooFew}, {[]float64{1}, ErrTooFew}, {[]float64{4, 4, 4}, ErrConstant},
		{[]float64{1, math.NaN(), 2}, ErrNotFinite}, {[]float64{1, math.Inf(1)}, ErrNotFinite},
	} {
		if _, err := Sample(c.values); !errors.Is(err, c.want) {
			t.Errorf("%v gives %v, want %v", c.values, err, c.want)
		}
	}
}

func TestANarrowSampleFarFromZeroKeepsItsDigits(t *testing.T) {
	near, far := mustSample(t, 1, 2, 4, 8, 16, 32), mustSample(t, 1e15+1, 1e15+2, 1e15+4, 1e15+8, 1e15+16, 1e15+32)
	if far.L1 = near.L1; far != near {
		t.Errorf("%+v differs from %+v", far, near)
	}
}

// An L-moment of order r is by definition an average over subsamples of size r.
func TestAgainstTheDefinition(t *testing.T) {
	proptest.Check(t, func(r *rapid.T) {
		var values []float64
		for _, v := range rapid.SliceOfNDistinct(rapid.IntRange(-1000, 1000), 5, 10, rapid.ID).Draw(r, "values") {
			values = append(values, float64(v))
		}
		given, sorted := slices.Clone(values), slices.Sorted(slices.Values(values))
		m, err := Sample(values)
		if err != nil || !slices.Equal(values, given) {
			r.Fatalf("error %v, or the values were reordered", err)
		}
		for i, got := range []float64{m.L1, m.L2, m.T3 * m.L2, m.T4 * m.L2, m.T5 * m.L2} {
			want, subsamples := 0.0, combin.Combinations(len(sorted), i+1)
			for _, subsample := range subsamples {
				for j, index := range subsample {
					want += math.Pow(-1, float64(i-j)) * float64(combin.Binomial(i, j)) * sorted[index]
				}
			}
			if want /= float64((i + 1) * len(subsamples)); !(math.Abs(got-want) < 1e-9) {
				r.Fatalf("order %d is %g, want %g", i+1, got, want)
			}
		}
	})
}
