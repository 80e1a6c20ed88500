package solve

import (
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func TestRoot(t *testing.T) {
	for name, c := range map[string]struct {
		f          func(float64) float64
		want       float64
		mostCalled int
	}{
		"smooth":       {func(x float64) float64 { return math.Exp(x) - 2 }, math.Ln2, 14},
		"falling":      {func(x float64) float64 { return 2 - x*x*x }, math.Cbrt(2), 14},
		"at an end":    {func(x float64) float64 { return x - 5 }, 5, 2},
		"jump":         {func(x float64) float64 { return math.Copysign(1, x-1) }, 1, 50},
		"infinite end": {func(x float64) float64 { return math.Log(x + 1) }, 0, 16},
	} {
		calls := 0
		got, ok := Root(func(x float64) float64 { calls++; return c.f(x) }, -1, 5, 1e-12)
		sharedtest.Near(t, name, got, c.want, 1e-12)
		if !ok || calls > c.mostCalled {
			t.Errorf("%s: found %v after %d calls", name, ok, calls)
		}
	}
}

func TestRootWithoutSignChangeGivesNearerEnd(t *testing.T) {
	if x, ok := Root(math.Exp, -1, 5, 1e-12); ok || x != -1 {
		t.Errorf("got %v, %v", x, ok)
	}
}

func TestMaximum(t *testing.T) {
	for name, c := range map[string]struct {
		f          func(float64) float64
		want       float64
		mostCalled int
	}{
		"smooth":    {func(x float64) float64 { return 2*math.Log(x) - x }, 2, 16},
		"corner":    {func(x float64) float64 { return -math.Abs(x - 3) }, 3, 40},
		"at an end": {func(x float64) float64 { return x }, 5, 45},
	} {
		calls := 0
		got, _ := Maximum(func(x float64) float64 { calls++; return c.f(x) }, 0, 5, 1e-7)
		sharedtest.Near(t, name, got, c.want, 1e-6)
		if calls > c.mostCalled {
			t.Errorf("%s: %d calls", name, calls)
		}
	}
}
