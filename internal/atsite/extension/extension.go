// Package extension improves a short record of annual maxima from a longer one
// that is correlated with it, working in base-10 logarithms (Stedinger et al.
// 1993, 18.5.3; Bulletin 17C, appendix 8).
package extension

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Flood is the maximum of one year.
type Flood struct {
	Year  gauge.WaterYear
	Value float64
}

// Record is a site's annual maxima, in order of year.
type Record struct {
	Site   gauge.SiteID
	Floods []Flood
}

// Moments are the mean and variance of logarithms.
type Moments struct{ Mean, Variance float64 }

func momentsOf(logs []float64) (m Moments) {
	if m.Mean, m.Variance = stat.MeanVariance(logs, nil); len(logs) < 2 {
		m.Variance = 0
	}
	return m
}

// Pair is a short record beside a donor.
type Pair struct {
	Donor gauge.SiteID
	// Shared counts the years that both have.
	Shared      int
	Correlation float64
	// Observed is of the short record in the shared years.
	Observed Moments

	donorShared Moments
	// extra holds the donor's other years, as logarithms.
	extra []Flood
}

// FewestShared is the fewest shared years for which the variance of the
// augmented variance is finite.
const FewestShared = 6

// NewPair sets a record beside a donor. Only the years that open accepts may be filled.
func NewPair(short, donor Record, open func(gauge.WaterYear) bool) (Pair, error) {
	p := Pair{Donor: donor.Site}
	var x, y []float64
	for _, flood := range donor.Floods {
		i, shared := slices.BinarySearchFunc(short.Floods, flood.Year, func(f Flood, year gauge.WaterYear) int {
			return int(f.Year - year)
		})
		switch {
		case !shared && !open(flood.Year):
		case flood.Value <= 0 || shared && short.Floods[i].Value <= 0:
			return p, fmt.Errorf("the maximum of %d is zero, which has no logarithm", flood.Year)
		case shared:
			x, y = append(x, math.Log10(flood.Value)), append(y, math.Log10(short.Floods[i].Value))
		default:
			p.extra = append(p.extra, Flood{flood.Year, math.Log10(flood.Value)})
		}
	}
	switch p.Shared = len(x); {
	case p.Shared < FewestShared:
		return p, fmt.Errorf("the records share only %d years", p.Shared)
	case len(p.extra) == 0:
		return p, errors.New("the donor has no year that the record lacks")
	case slices.Min(x) == slices.Max(x) || slices.Min(y) == slices.Max(y):
		return p, errors.New("one of the records is the same in every shared year")
	}
	p.Correlation, p.Observed, p.donorShared = min(stat.Correlation(x, y, nil), 1), momentsOf(y), momentsOf(x)
	return p, nil
}

// Extra counts the donor's years that the record lacks.
func (p Pair) Extra() int { return len(p.extra) }

func values(floods []Flood) []float64 {
	all := make([]float64, len(floods))
	for i, flood := range floods {
		all[i] = flood.Value
	}
	return all
}

// Augmented returns the unbiased moments of Matalas and Jacobs (1964), with the
// small terms that the handbook's equation 18.5.6 leaves out.
func (p Pair) Augmented() Moments {
	n1, n2, r := float64(p.Shared), float64(p.Extra()), p.Correlation
	n, extra, own := n1+n2, momentsOf(values(p.extra)), p.Observed
	slope := r * math.Sqrt(own.Variance/p.donorShared.Variance)
	shift := slope * (extra.Mean - p.donorShared.Mean)
	noise := n2 * (n1 - 4) * (n1 - 1) / ((n1 - 3) * (n1 - 2)) * (1 - r*r) * own.Variance
	return Moments{
		Mean:     own.Mean + n2/n*shift,
		Variance: ((n1-1)*own.Variance + (n2-1)*slope*slope*extra.Variance + noise + n1*n2/n*shift*shift) / (n - 1),
	}
}

// Gain is the years of gauging that would improve an estimate as much as
// augmentation does. It is negative where augmentation makes things worse.
type Gain struct{ Mean, Variance float64 }

// Gain follows from the sampling variances of Matalas and Jacobs (1964), with
// the sample correlation taken for the true one.
func (p Pair) Gain() Gain {
	n1, n2, rr := float64(p.Shared), float64(p.Extra()), p.Correlation*p.Correlation
	n, u := n1+n2, n1*n2*(n1-4)/((n1-3)*(n1-2))
	a := (n2+2)*(n1-6)*(n1-8)/(n1-5) + (n1-4)*(u-2*n2*(n1-4)/(n1-3)-4)
	b := 6*(n2+2)*(n1-6)/(n1-5) + 2*(n1*n1-n1-14) + (n1-4)*(2*n2*(n1-5)/(n1-3)-2*(n1+3)-2*u)
	c := 2*(n1+1) + 3*(n2+2)/(n1-5) - (n1+1)*(2*n1+n2-2)*(n1-3)/(n1-1) + (n1-4)*(2*n2/(n1-3)+2*(n1+1)+u)
	ofMean := (1 - n2/n*(rr-(1-rr)/(n1-3))) / n1
	ofVariance := 2/(n1-1) + n2*(a*rr*rr+b*rr+c)/((n-1)*(n-1)*(n1-3))
	return Gain{Mean: 1/ofMean - n1, Variance: 2/ofVariance + 1 - n1}
}

// DonorSummary is the figures of a Pair. Means and standard deviations are of logarithms.
type DonorSummary struct {
	Donor         gauge.SiteID `db:"donor_id"`
	Shared        int          `db:"shared_years"`
	Extra         int          `db:"extra_years"`
	Correlation   float64      `db:"correlation"`
	MeanGain      float64      `db:"mean_gain"`
	VarianceGain  float64      `db:"variance_gain"`
	ObservedMean  float64      `db:"observed_mean"`
	ObservedSD    float64      `db:"observed_sd"`
	AugmentedMean float64      `db:"log_mean"`
	AugmentedSD   float64      `db:"log_sd"`
}

// Summary says what the donor is worth to the short record.
func (p Pair) Summary() DonorSummary {
	gain, augmented := p.Gain(), p.Augmented()
	return DonorSummary{
		Donor: p.Donor, Shared: p.Shared, Extra: p.Extra(), Correlation: p.Correlation,
		MeanGain: gain.Mean, VarianceGain: gain.Variance,
		ObservedMean: p.Observed.Mean, ObservedSD: math.Sqrt(p.Observed.Variance),
		AugmentedMean: augmented.Mean, AugmentedSD: math.Sqrt(augmented.Variance),
	}
}
