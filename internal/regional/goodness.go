package regional

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// The 10% points of |Z| and of the bivariate distance, a chi-square with two
// degrees of freedom.
const (
	CriticalZ        = 1.64
	CriticalDistance = 2 * math.Ln10
)

// CandidateLaws returns the laws that the goodness of fit is measured for.
func CandidateLaws() []dist.Law {
	return []dist.Law{dist.LawLogistic, dist.LawGEV, dist.LawGenNormal, dist.LawPearson3, dist.LawPareto}
}

// Candidate is how well one law matches a region.
type Candidate struct {
	Law dist.Law
	// Z compares the L-kurtosis at the region's L-skewness (equation 5.6).
	Z float64
	// Distance is the least squared Mahalanobis distance from the law's curve to
	// the centre of the Ellipse (Kjeldsen and Prosdocimi 2015, equation 13).
	Distance float64
}

// Ellipse is the 90% confidence region of the regional L-skewness and
// L-kurtosis: the points within CriticalDistance of their bias-corrected values.
type Ellipse struct {
	T3         float64 `json:"t3"`
	T4         float64 `json:"t4"`
	VarianceT3 float64 `json:"variance_t3"`
	VarianceT4 float64 `json:"variance_t4"`
	Covariance float64 `json:"covariance"`
}

func newEllipse(observed summary, simulated []summary) Ellipse {
	t3 := column(simulated, func(s summary) float64 { return s.t3 })
	t4 := column(simulated, func(s summary) float64 { return s.t4 })
	mean3, variance3 := stat.MeanVariance(t3, nil)
	mean4, variance4 := stat.MeanVariance(t4, nil)
	return Ellipse{2*observed.t3 - mean3, 2*observed.t4 - mean4, variance3, variance4, stat.Covariance(t3, t4, nil)}
}

func (e Ellipse) determinant() float64 { return e.VarianceT3*e.VarianceT4 - e.Covariance*e.Covariance }

func (e Ellipse) distance(t3, t4 float64) float64 {
	d3, d4 := t3-e.T3, t4-e.T4
	return (d3*d3*e.VarianceT4 - 2*d3*d4*e.Covariance + d4*d4*e.VarianceT3) / e.determinant()
}

// Holds reports whether a point lies inside the ellipse.
func (e Ellipse) Holds(t3, t4 float64) bool { return e.distance(t3, t4) <= CriticalDistance }

// distanceToCurve scans a grid, since a curve can pass the ellipse twice, and
// refines each point of it that is closer than its neighbours.
func (e Ellipse) distanceToCurve(law dist.Law) float64 {
	const steps, limit = 32, 0.99
	closeness := func(t3 float64) float64 { return -e.distance(t3, law.Tau4(t3)) }
	centre := min(max(e.T3, -limit), limit)
	closest := closeness(centre)
	// Any point farther along the L-skewness axis than this is farther in all.
	reach := math.Sqrt(-closest * e.VarianceT3)
	low, high := max(centre-reach, -limit), min(centre+reach, limit)
	step := (high - low) / steps
	var grid [steps + 1]float64
	for i := range grid {
		grid[i] = closeness(low + float64(i)*step)
	}
	for i, here := range grid {
		if before, after := max(i-1, 0), min(i+1, steps); here >= grid[before] && here >= grid[after] {
			_, refined := solve.Maximum(closeness, low+float64(before)*step, low+float64(after)*step, 1e-6)
			closest = max(closest, here, refined)
		}
	}
	return -closest
}

func (e Ellipse) candidates(t3 float64) (candidates []Candidate) {
	for _, law := range CandidateLaws() {
		candidates = append(candidates,
			Candidate{law, (law.Tau4(t3) - e.T4) / math.Sqrt(e.VarianceT4), e.distanceToCurve(law)})
	}
	return candidates
}

// Criterion is the measure that chooses a region's law.
type Criterion string

// The criteria.
const (
	ByZ         Criterion = "z"
	ByBivariate Criterion = "bivariate"
)

// Validate refuses an unknown criterion.
func (c Criterion) Validate() error {
	if c != ByZ && c != ByBivariate {
		return fmt.Errorf("goodness_of_fit is %q: choose %s or %s", c, ByZ, ByBivariate)
	}
	return nil
}

// misfit is the measure as a share of its critical value.
func (c Criterion) misfit(candidate Candidate) float64 {
	if c == ByBivariate {
		return candidate.Distance / CriticalDistance
	}
	return math.Abs(candidate.Z) / CriticalZ
}

// Accepts reports whether a law passes at the 10% level.
func (c Criterion) Accepts(candidate Candidate) bool { return c.misfit(candidate) <= 1 }

// Choose returns the accepted law that fits best, and why. Where none is
// accepted it gives the kappa or, for a heterogeneous region or one that no
// kappa fits, the Wakeby (section 5.3).
func (t Tests) Choose(c Criterion) (dist.Law, string) {
	best := slices.MinFunc(t.Candidates, func(a, b Candidate) int {
		return int(math.Copysign(1, c.misfit(a)-c.misfit(b)))
	})
	switch {
	case c.Accepts(best) && c == ByBivariate:
		return best.Law, fmt.Sprintf("the %s law is accepted and has the least bivariate distance (%.2f)",
			best.Law.Title(), best.Distance)
	case c.Accepts(best):
		return best.Law, fmt.Sprintf("the %s law is accepted and has the Z nearest zero (%.2f)",
			best.Law.Title(), best.Z)
	case t.Verdict() == Heterogeneous:
		return dist.LawWakeby,
			"no three-parameter law is accepted and the region is heterogeneous, so the Wakeby is used"
	case t.Parent != dist.LawKappa:
		return dist.LawWakeby, "no three-parameter law is accepted and no kappa fits, so the Wakeby is used"
	}
	return dist.LawKappa, "no three-parameter law is accepted, so the kappa is used"
}
