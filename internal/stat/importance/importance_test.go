package importance

import (
	"errors"
	"math"
	"testing"
)

// The normal law's mean and log standard deviation have a known posterior under a flat prior.
func TestNormalSample(t *testing.T) {
	const n, mean, squares = 12.0, 40.0, 99.0
	density := func(p []float64) float64 {
		return -n*p[1] - (squares+n*(p[0]-mean)*(p[0]-mean))/(2*math.Exp(2*p[1]))
	}
	draws, err := Sample(density, Independent([]float64{0, 0}, []float64{5, 1}), 2048, 0)
	if err != nil {
		t.Fatal(err)
	}
	logGamma, _ := math.Lgamma((n - 1) / 2)
	evidence := math.Log(2*math.Pi/n)/2 + logGamma - math.Ln2 - (n-1)/2*math.Log(squares/2)
	got := draws.Moments()
	if math.Abs(got.Mean[0]-mean) > 0.01 || math.Abs(got.Covariance.At(0, 0)/(squares/n/(n-3))-1) > 0.02 ||
		math.Abs(draws.LogEvidence-evidence) > 0.005 {
		t.Errorf("moments %v, log evidence %g, want %g", got, draws.LogEvidence, evidence)
	}
}

func TestEveryCoordinateIsEvenlySpread(t *testing.T) {
	const count = 1024
	s := standardPoints(MaxParameters, count, 3)
	for a := range MaxParameters {
		for b := range a {
			both := 0
			for i := range count {
				if s.points[i*MaxParameters+a] < studentQuantile(0.25) && s.points[i*MaxParameters+b] > 0 {
					both++
				}
			}
			if both != count/8 {
				t.Errorf("coordinates %d and %d put %d points in an eighth of the square", a, b, both)
			}
		}
	}
}

func TestNoDensityIsRefused(t *testing.T) {
	nowhere := func([]float64) float64 { return math.NaN() }
	if _, err := Sample(nowhere, Independent([]float64{0}, []float64{1}), 64, 0); !errors.Is(err, ErrNotConverged) {
		t.Errorf("got %v", err)
	}
}
