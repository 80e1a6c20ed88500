package small

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestAgreesWithGonum(t *testing.T) {
	const size = 7
	ours, theirs, x := New(size), mat.NewSymDense(size, nil), make([]float64, size)
	for i := range size {
		for j := range i + 1 {
			ours.Set(j, i, math.Exp(-math.Sqrt(float64(i-j))))
			theirs.SetSym(i, j, ours.At(i, j))
		}
		x[i] = math.Sin(float64(i))
	}
	var factor mat.Cholesky
	var want mat.VecDense
	if !ours.Factor() || !factor.Factorize(theirs) || factor.SolveVecTo(&want, mat.NewVecDense(size, x)) != nil {
		t.Fatal("no factor")
	}
	if got := ours.Solve(x); !floats.EqualApprox(got, want.RawVector().Data, 1e-12) ||
		math.Abs(2*ours.LogRootDeterminant()-factor.LogDet()) > 1e-12 {
		t.Errorf("got %v, want %v", got, want.RawVector().Data)
	}
	if New(2).Factor() {
		t.Error("a matrix of zeros was factored")
	}
}
