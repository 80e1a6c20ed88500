package gauge

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSpansJoinAndPartAsBitsDo(t *testing.T) {
	spans := func(bits uint64) Spans {
		var values []DailyValue
		for day := range Day(64) {
			if bits>>day&1 == 1 {
				values = append(values, DailyValue{Day: day - 30})
			}
		}
		return SpansOf(values)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		a, b := random.Uint64()|random.Uint64(), random.Uint64()>>random.IntN(64)
		if !slices.Equal(spans(a).With(spans(b)), spans(a|b)) ||
			!slices.Equal(spans(a).Without(spans(b)), spans(a&^b)) ||
			!slices.Equal(spans(b).Without(spans(a)), spans(b&^a)) {
			t.Fatalf("%b and %b", a, b)
		}
	}
}
