package nday

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// syntheticFlood crests on day 50, and again some days later.
func syntheticFlood(recession, second float64, lag int) (days []gauge.DailyValue) {
	wave := func(day int) float64 { return math.Exp(min(float64(day), -float64(day)/recession)) }
	for day := range 100 {
		days = append(days,
			gauge.DailyValue{Day: gauge.Day(day), Value: 5 + 100*(wave(day-50)+second*wave(day-50-lag))})
	}
	return days
}

func TestABalancedFloodHasThePeakAndEveryVolume(t *testing.T) {
	rng := sim.Stream(1, "balance")
	for range 40 {
		days, decay := syntheticFlood(1+5*rng.Float64(), 0.6*rng.Float64(), 5+rng.IntN(8)), 0.1+0.5*rng.Float64()
		var targets []Target
		for _, d := range []Duration{1, 3, 7, 15} {
			targets = append(targets, Target{d, 900 * math.Pow(float64(d), -decay)})
		}
		peak := 950 + 600*rng.Float64()
		h, err := Balance(days, 50, peak, targets)
		if err != nil || floats.Min(h.Flows) <= 0 {
			t.Fatalf("%v, %v", err, targets)
		}
		sharedtest.Close(t, "peak", floats.Max(h.Flows), peak, 0.002)
		for _, target := range targets {
			most, hours := 0.0, 24*int(target.Duration)
			for i := range len(h.Flows) - hours + 1 {
				most = max(most, floats.Sum(h.Flows[i:i+hours])/float64(hours))
			}
			sharedtest.Close(t, "highest mean", most, target.Mean, 0.002)
		}
	}
}

func TestWhatCannotBeBalancedIsRefused(t *testing.T) {
	whole := syntheticFlood(3, 0, 0)
	for _, c := range []struct {
		days    []gauge.DailyValue
		targets []Target
		want    string
	}{
		{whole, []Target{{1, 1100}}, "no hydrograph has a mean of 1100 over 1 day"},
		{whole, []Target{{1, 900}, {3, 250}}, "no hydrograph has a mean of 250 over 3 days"},
		{whole[48:53], []Target{{1, 900}, {7, 500}}, "lacks 7 days in a row"},
	} {
		if _, err := Balance(c.days, 50, 1000, c.targets); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
