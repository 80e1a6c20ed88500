package dist

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Wakeby is the five-parameter law (Hosking and Wallis 1997, A.11) whose
// quantile is the sum of two generalised Pareto quantiles, of shapes Beta and
// -Delta.
type Wakeby struct{ Location, Alpha, Beta, Gamma, Delta float64 }

// FitWakeby fits by L-moments. Where no Wakeby has all five it gives, as Hosking
// does, the generalised Pareto that has the first three; IsPareto tells.
func FitWakeby(m lmoment.Moments) (Wakeby, error) {
	pareto, err := FitPareto(m)
	if err != nil {
		return Wakeby{}, err
	}
	t3, t4, t5 := m.T3, m.T4, m.T5
	n1, n2, n3 := 3-25*t3+32*t4, -3+5*t3+8*t4, 3+5*t3+2*t4
	c1, c2, c3 := 7-85*t3+203*t4-125*t5, -7+25*t3+7*t4-25*t5, 7+5*t3-7*t4-5*t5
	a, b, c := n2*c3-n3*c2, n1*c3-n3*c1, n1*c2-n2*c1
	root := math.Sqrt(b*b - 4*a*c)
	first, second := (-b+root)/(2*a), (-b-root)/(2*a)
	beta, delta := max(first, second), -min(first, second)
	alpha := m.L2 * (1 + beta) * (2 + beta) * (3 + beta) * (1 + delta - (3-delta)*t3) / (4 * (beta + delta))
	gamma := -m.L2 * (1 - delta) * (2 - delta) * (3 - delta) * (1 - beta - (3+beta)*t3) / (4 * (beta + delta))
	// On the Pareto curve the quadratic vanishes and its roots are rounding error.
	if math.Abs(a) > 1e-9 && root > 0 && delta < 1 && gamma >= 0 && alpha+gamma >= 0 {
		return Wakeby{m.L1 - alpha/(1+beta) - gamma/(1-delta), alpha, beta, gamma, delta}, nil
	}
	if pareto.Shape < 0 {
		return Wakeby{Location: pareto.Location, Gamma: pareto.Scale, Delta: -pareto.Shape}, nil
	}
	return Wakeby{Location: pareto.Location, Alpha: pareto.Scale, Beta: pareto.Shape}, nil
}

// IsPareto reports whether one of the two terms is absent.
func (d Wakeby) IsPareto() bool { return d.Alpha == 0 || d.Gamma == 0 }

// exp(-farthest) is 0, so no probability lies beyond this reduced variate.
const farthest = 750

// at returns the quantile at y = -ln(1-F).
func (d Wakeby) at(y float64) float64 {
	x := d.Location
	if d.Gamma != 0 {
		x += d.Gamma * Bend(-d.Delta, y)
	}
	if d.Alpha != 0 && !math.IsInf(x, 1) {
		x += d.Alpha * Bend(d.Beta, y)
	}
	return x
}

// reduce inverts at.
func (d Wakeby) reduce(x float64) (y float64, inside bool) {
	if x >= d.at(farthest) {
		return farthest, false
	}
	if x <= d.Location {
		return 0, x == d.Location
	}
	return solve.Root(func(y float64) float64 { return d.at(y) - x }, 0, farthest, 1e-300)
}

// CDF implements Distribution.
func (d Wakeby) CDF(x float64) float64 {
	y, _ := d.reduce(x)
	return -math.Expm1(-y)
}

// Quantile implements Distribution.
func (d Wakeby) Quantile(f float64) float64 { return d.at(-math.Log1p(-f)) }

// LogDensity implements Distribution.
func (d Wakeby) LogDensity(x float64) float64 {
	y, inside := d.reduce(x)
	if !inside {
		return math.Inf(-1)
	}
	return -y - math.Log(d.Alpha*math.Exp(-d.Beta*y)+d.Gamma*math.Exp(d.Delta*y))
}

// LMoments implements Distribution.
func (d Wakeby) LMoments() lmoment.Moments {
	a, b := Pareto{d.Location, d.Alpha, d.Beta}.LMoments(), Pareto{0, d.Gamma, -d.Delta}.LMoments()
	l2 := a.L2 + b.L2
	return lmoment.Moments{
		L1: a.L1 + b.L1, L2: l2,
		T3: (a.L2*a.T3 + b.L2*b.T3) / l2, T4: (a.L2*a.T4 + b.L2*b.T4) / l2, T5: (a.L2*a.T5 + b.L2*b.T5) / l2,
	}
}

// Parameters implements Distribution.
func (d Wakeby) Parameters() []Parameter {
	return []Parameter{{"location", d.Location}, {"alpha", d.Alpha},
		{"beta", d.Beta}, {"gamma", d.Gamma}, {"delta", d.Delta}}
}
