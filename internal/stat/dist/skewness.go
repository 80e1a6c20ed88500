package dist

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
)

// LSkewness returns the L-skewness alone. For the gamma and lognormal laws that
// is far quicker than all their L-moments.
func LSkewness(d Distribution) float64 {
	switch d := d.(type) {
	case Gamma: // Hosking and Wallis (1997), A.9
		if !d.nearlyNormal() {
			return 6*mathext.RegIncBeta(d.Shape, 2*d.Shape, 1./3) - 3
		}
	case LogNormal: // Hosking (1990), table 1
		const points = 16
		integral := quad.Fixed(func(x float64) float64 {
			return math.Erf(x/math.Sqrt(3)) * math.Exp(-x*x)
		}, 0, d.LogSD/2, points, nil, 0)
		return 6 / math.SqrtPi * integral / math.Erf(d.LogSD/2)
	}
	return d.LMoments().T3
}
