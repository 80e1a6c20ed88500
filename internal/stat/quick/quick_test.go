package quick

import (
	"math"
	"math/rand/v2"
	"testing"
)

var pairs = map[string][2]func(float64) float64{
	"Exp": {Exp, math.Exp}, "Expm1": {Expm1, math.Expm1}, "Log": {Log, math.Log}, "Log1p": {Log1p, math.Log1p},
}

func TestEachAgreesWithPackageMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	inputs := []float64{0, 1, -1, 699.9, -699.9, 710, -750, 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1),
		math.NaN()}
	for range 200_000 {
		x := rng.NormFloat64() * math.Pow(10, 3-12*rng.Float64())
		inputs = append(inputs, x, 1+x, math.Float64frombits(rng.Uint64()))
	}
	for name, pair := range pairs {
		for _, x := range inputs {
			got, want := pair[0](x), pair[1](x)
			if got != want && !(math.Abs(got/want-1) < 1e-13) && !(math.IsNaN(got) && math.IsNaN(want)) {
				t.Fatalf("%s(%g) = %g, want %g", name, x, got, want)
			}
		}
	}
}

func BenchmarkAgainstPackageMath(b *testing.B) {
	for name, pair := range pairs {
		for i, from := range []string{"quick", "math"} {
			b.Run(name+"/"+from, func(b *testing.B) {
				for n := 0; b.Loop(); n++ {
					pair[i](0.01 * float64(1+n%256))
				}
			})
		}
	}
}
