package dist

import (
	"math"
	"testing"
)

func TestGEVShapeInvertsTheLSkewness(t *testing.T) {
	for i := -9990; i <= 100_000; i++ {
		k := float64(i) / 10_000
		t3 := 2*Bend(k, ln3)/Bend(k, math.Ln2) - 3
		if got := gevShape(t3); math.Abs(got-k) > 1e-10 {
			t.Fatalf("L-skewness %g gives k = %.12f, want %g", t3, got, k)
		}
	}
}
