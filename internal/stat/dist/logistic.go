package dist

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
)

// Logistic is the generalised logistic law (Hosking and Wallis 1997, A.7):
// x(F) = Location + Scale (1 - ((1-F)/F)^Shape)/Shape.
type Logistic struct{ Location, Scale, Shape float64 }

// FitLogistic fits by L-moments.
func FitLogistic(m lmoment.Moments) (Logistic, error) {
	if err := checkSkewness(m); err != nil {
		return Logistic{}, err
	}
	k := 0 - m.T3 // not -m.T3, which would print as -0
	l1, l2 := logisticMeanAndScale(k)
	location, scale := matchScale(m, l1, l2)
	return Logistic{location, scale, k}, nil
}

func logisticMeanAndScale(k float64) (l1, l2 float64) {
	angle := math.Pi * k
	if math.Abs(k) < 0.01 {
		l1 = -math.Pi * angle * polynomial(angle*angle, 1./6, 7./360, 31./15120, 127./604800)
		return l1, 1 - k*l1
	}
	l2 = angle / math.Sin(angle)
	return (1 - l2) / k, l2
}

func logisticTau4(t3 float64) float64 { return (1 + 5*t3*t3) / 6 }

// CDF implements Distribution.
func (d Logistic) CDF(x float64) float64 {
	return 1 / (1 + quick.Exp(-Unbend(d.Shape, (x-d.Location)/d.Scale)))
}

// Quantile implements Distribution.
func (d Logistic) Quantile(f float64) float64 {
	return d.Location + d.Scale*Bend(d.Shape, quick.Log(f/(1-f)))
}

// LogDensity implements Distribution.
func (d Logistic) LogDensity(x float64) float64 {
	y := Unbend(d.Shape, (x-d.Location)/d.Scale)
	if math.IsInf(y, 0) {
		return math.Inf(-1)
	}
	return d.Shape*y - math.Abs(y) - 2*quick.Log1p(quick.Exp(-math.Abs(y))) - quick.Log(d.Scale)
}

// LMoments implements Distribution.
func (d Logistic) LMoments() lmoment.Moments {
	k := d.Shape
	l1, l2 := logisticMeanAndScale(k)
	return lmoment.Moments{
		L1: d.Location + d.Scale*l1, L2: d.Scale * l2,
		T3: -k, T4: logisticTau4(k), T5: -k * (5 + 7*k*k) / 12,
	}
}

// Parameters implements Distribution.
func (d Logistic) Parameters() []Parameter { return locationScaleShape(d.Location, d.Scale, d.Shape) }
