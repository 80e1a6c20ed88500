package nday

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Hours returns the duration in hours.
func (d Duration) Hours() float64 { return 24 * float64(d) }

// FixedIntervalFactor turns the highest rainfall of d days read at a fixed hour
// into that of any 24 d hours. One day has Hershfield's 1.13 (Stedinger et al.
// 1993, 18.8.1); the others are from the WMO Guide to Hydrological Practices.
func (d Duration) FixedIntervalFactor() float64 {
	switch {
	case d == 1:
		return 1.13
	case d == 2:
		return 1.04
	case d <= 4:
		return 1.03
	case d <= 8:
		return 1.02
	case d <= 24:
		return 1.01
	}
	return 1
}

// Formula gives rainfall intensity as C/(t^E + F) for a duration t (Stedinger
// et al. 1993, equation 18.8.1), in the units that it was fitted in.
type Formula struct {
	C, E, F float64
	// WorstError is the largest relative departure from the intensities fitted.
	WorstError float64
}

func (f Formula) intensity(t float64) float64 { return f.C / (math.Pow(t, f.E) + f.F) }

// FitFormula fits the intensities of one probability at three or more distinct
// durations. It keeps F from being negative and E from passing 1, so that
// intensity falls and depth rises at every duration.
func FitFormula(durations, intensities []float64) (Formula, error) {
	if len(durations) < 3 {
		return Formula{}, errors.New("an intensity formula needs three durations")
	}
	n := len(durations)
	powers, inverses, weights := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, intensity := range intensities {
		relative := intensity / intensities[n-1]
		inverses[i], weights[i] = 1/intensity, relative*relative
	}
	// For a given E, 1/intensity is a straight line in t^E.
	given := func(e float64) (f Formula, squares float64) {
		for i, t := range durations {
			powers[i] = math.Pow(t, e)
		}
		intercept, slope := stat.LinearRegression(powers, inverses, weights, false)
		if intercept < 0 || slope <= 0 {
			intercept, slope = stat.LinearRegression(powers, inverses, weights, true)
		}
		f = Formula{C: 1 / slope, E: e, F: intercept / slope}
		for i, t := range durations {
			miss := intensities[i]/f.intensity(t) - 1
			squares, f.WorstError = squares+miss*miss, max(f.WorstError, math.Abs(f.intensity(t)/intensities[i]-1))
		}
		return f, squares
	}
	e, _ := solve.Maximum(func(e float64) float64 { _, squares := given(e); return -squares }, 0.01, 1, 1e-9)
	f, squares := given(e)
	if math.IsNaN(squares) || math.IsInf(squares, 0) {
		return Formula{}, errors.New("no intensity formula fits")
	}
	return f, nil
}
