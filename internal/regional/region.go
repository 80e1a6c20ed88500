// Package regional is the regional frequency analysis of Hosking and Wallis
// (1997): it screens and tests a region, pools its sites' L-moment ratios, and
// finds the accuracy of the result by simulation. Numbers of sections, equations
// and tables are the book's.
package regional

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// MinValues is the shortest record that has an L-kurtosis.
const MinValues = 4

// Site summarises one record. As in section 9.1.6, years of zero are counted
// apart, and everything else describes the values above zero.
type Site struct {
	ID      gauge.SiteID
	N       int
	Zeros   int
	Moments lmoment.Moments
	// Median is zero, and Years and Values are nil, for a site known only by
	// its L-moments.
	Median float64
	Years  []gauge.WaterYear
	Values []float64
}

// NewSite summarises the annual maxima of distinct years.
func NewSite(id gauge.SiteID, years []gauge.WaterYear, values []float64) (Site, error) {
	s := Site{ID: id}
	for i, value := range values {
		switch {
		case value < 0:
			return Site{}, fmt.Errorf(
				"the maximum of %d is negative, so the record cannot be scaled by an index flood", years[i])
		case value == 0:
			s.Zeros++
		default:
			s.Years, s.Values = append(s.Years, years[i]), append(s.Values, value)
		}
	}
	if s.N = len(s.Values); s.N < MinValues {
		return Site{}, fmt.Errorf(
			"only %d annual maxima are above zero, and regional analysis needs %d", s.N, MinValues)
	}
	var err error
	s.Moments, err = lmoment.Sample(s.Values)
	s.Median = median(slices.Sorted(slices.Values(s.Values)))
	return s, err
}

func median(sorted []float64) float64 {
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Region is the sites that are analysed together. Simulated figures depend, within
// their noise, on the order of the sites: keep them in order of id.
type Region []Site

// Average returns the L-moments of the growth curve, whose mean is 1, with the
// sites weighted by record length (equations 6.2 and 6.3).
func (r Region) Average() lmoment.Moments {
	weights := r.lengthWeights()
	return Pooling{Scale: weights, Shape: weights}.average(r.moments())
}

// StationYears returns the number of years of record at all sites.
func (r Region) StationYears() (years int) {
	for _, site := range r {
		years += site.N + site.Zeros
	}
	return years
}

func (r Region) moments() []lmoment.Moments {
	moments := make([]lmoment.Moments, len(r))
	for i, site := range r {
		moments[i] = site.Moments
	}
	return moments
}

func (r Region) lengthWeights() []float64 { return Weighting{Rule: ByLength}.Weights(r) }

// WeightRule is a way of weighting sites.
type WeightRule string

// The rules. Capped is nR/(n+R), which no long record can dominate (Stedinger
// et al. 1993, 18.5.1).
const (
	ByLength WeightRule = "record_length"
	Equally  WeightRule = "equal"
	Capped   WeightRule = "capped"
)

// Weighting says how much each site counts in a regional average.
type Weighting struct {
	Rule WeightRule `toml:"weights"`
	// Cap is the R of the Capped rule, in years.
	Cap float64 `toml:"weight_cap"`
}

// DefaultWeighting is by record length, with the handbook's cap at the ready.
func DefaultWeighting() Weighting { return Weighting{Rule: ByLength, Cap: 25} }

// Validate names a setting that cannot be used.
func (w Weighting) Validate() error {
	if rules := []WeightRule{ByLength, Equally, Capped}; !slices.Contains(rules, w.Rule) {
		return fmt.Errorf("weights is %q: choose from %v", w.Rule, rules)
	}
	if !(w.Cap > 0) || math.IsInf(w.Cap, 0) {
		return errors.New("weight_cap must be a number of years above zero")
	}
	return nil
}

// Weights returns each site's share of the average.
func (w Weighting) Weights(r Region) []float64 {
	weights := make([]float64, len(r))
	for i, site := range r {
		switch n := float64(site.N); w.Rule {
		case Equally:
			weights[i] = 1
		case Capped:
			weights[i] = n / (n + w.Cap)
		default:
			weights[i] = n
		}
	}
	return normalised(weights)
}

func normalised(weights []float64) []float64 {
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// Effort is the size of a simulation. Workers, of which zero means every core,
// never changes a result.
type Effort struct{ Runs, Workers int }

const fewestRuns, mostRuns = 50, 100_000

// CheckRuns refuses a named number of runs that is too small to mean anything,
// or too large to hold.
func CheckRuns(name string, runs int) error {
	if runs < fewestRuns || runs > mostRuns {
		return fmt.Errorf("%s must be from %d to %d", name, fewestRuns, mostRuns)
	}
	return nil
}
