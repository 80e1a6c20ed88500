package pareto

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// The L-moment variance of Hosking and Wallis (1987), in scale and shape, gives
// these figures for 90 peaks in 30 years; here it is written in mean and shape.
func TestHundredYearEventAndItsError(t *testing.T) {
	const shape, peaks = -0.1, 90
	e := Member{Record{Excesses: make([]float64, peaks), Years: 30},
		lmoment.Moments{L1: 1 / (1 + shape)}, shape}.Alone()
	excess, variance := e.excess(math.Log(3 * 100))
	sharedtest.Near(t, "excess", excess, 7.6894, 5e-5)
	sharedtest.Near(t, "standard error", math.Sqrt(variance), 2.2420, 5e-5)
}

func TestLangbeinsReturnPeriods(t *testing.T) {
	for aep, want := range map[gauge.AEP]float64{0.5: 1.443, 0.1: 9.491, 0.01: 99.50} {
		sharedtest.Close(t, "mean time between exceedances", math.Exp(logEvents(1, aep)), want, 3e-4)
	}
}

func TestFloodsBelowTheThresholdAreLeftOut(t *testing.T) {
	e := Estimate{Threshold: 10, Mean: Parameter{Value: 5}, Rate: Parameter{Value: 1.2}}
	got := e.Quantiles([]gauge.AEP{0.6989, 0.6988}, 0.9) // a year has a peak with probability 0.698806
	if len(got) != 1 || got[0].AEP != 0.6988 || math.Abs(got[0].Value-10) > 1e-3 {
		t.Errorf("got %+v", got)
	}
}

func TestConcurrentPeaksPairOneToOneWithTheNearest(t *testing.T) {
	a := Record{Days: []gauge.Day{0, 20, 23, 50, 70}, Excesses: []float64{1, 2, 3, 4, 5}}
	b := Record{Days: []gauge.Day{3, 22, 54, 69, 72}, Excesses: []float64{10, 20, 30, 40, 50}}
	x, y := concurrent(a, b, 3)
	if !slices.Equal(x, []float64{1, 3, 5}) || !slices.Equal(y, []float64{10, 20, 40}) {
		t.Errorf("paired %v with %v", x, y)
	}
}

func TestLikelihoodIsTheSumOfLogDensities(t *testing.T) {
	excesses := make([]float64, 50)
	for i := range excesses {
		excesses[i] = float64(i+1) / 10
	}
	for _, shape := range []float64{-0.4, -1e-12, 0, 0.3} {
		var want float64
		for _, excess := range excesses {
			want += dist.Pareto{Scale: 2, Shape: shape}.LogDensity(excess)
		}
		sharedtest.Close(t, "log-likelihood", logLikelihood(2, shape, excesses), want, 1e-6)
	}
	if got := logLikelihood(2, 0.45, excesses); !math.IsInf(got, -1) {
		t.Errorf("floods beyond the bound have a log-likelihood of %g", got)
	}
}

func TestUnfitRecordsAreRefused(t *testing.T) {
	for want, excesses := range map[string][]float64{
		"nothing exceeded":     nil,
		"too few to pool":      {1, 2, 3},
		"all values are equal": slices.Repeat([]float64{2}, 20),
	} {
		if _, err := NewMember(Record{Excesses: excesses, Years: 5}); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
