package gls

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Sampling describes the errors of the at-site estimates, site by site.
type Sampling struct {
	// Variances should come from regional values, not from each site's own
	// estimate, or the weights correlate with the errors.
	Variances []float64
	// Years are the record lengths, for the equivalent years of record.
	Years []float64
	// Correlation is that of the errors at two sites; nil means none.
	Correlation func(i, j int) float64
	// Positions keep neighbours together when a network is too large to
	// decompose whole. The slice, or any entry, may be nil.
	Positions []*gauge.Position
}

const (
	// blockSites bounds the cubic cost of one decomposition.
	blockSites = 400
	// leastEigenvalue keeps a nearly singular correlation matrix from giving
	// huge weights of opposite sign to near-duplicate sites.
	leastEigenvalue = 0.02
)

// rotation turns correlated sampling errors into independent ones. Model error
// is the same in every direction, so one eigendecomposition serves every
// model-error variance and every choice of descriptors.
type rotation struct {
	blocks    []block
	variances []float64
	notes     []string
}

type block struct {
	sites   []int
	vectors *mat.Dense // a row for each site
}

func newRotation(s Sampling) (*rotation, error) {
	r := &rotation{}
	if s.Correlation == nil {
		r.variances = s.Variances
		return r, nil
	}
	sites := make([]int, len(s.Variances))
	for i := range sites {
		sites[i] = i
	}
	kept := 1.0
	for _, group := range s.neighbourhoods(sites) {
		covariance, share, err := s.covariance(group)
		if err != nil {
			return nil, err
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(covariance, true) {
			return nil, errors.New("the covariance of the sampling errors could not be decomposed")
		}
		vectors := &mat.Dense{}
		eigen.VectorsTo(vectors)
		r.blocks = append(r.blocks, block{group, vectors})
		r.variances = append(r.variances, eigen.Values(nil)...)
		kept = min(kept, share)
	}
	if kept < 1 {
		r.notes = append(r.notes, fmt.Sprintf(
			"the intersite correlations were shrunk to %.0f%% to make them consistent with each other", 100*kept))
	}
	if len(r.blocks) > 1 {
		r.notes = append(r.notes, fmt.Sprintf("intersite correlation is allowed "+
			"for within %d groups of neighbouring sites, not between them", len(r.blocks)))
	}
	return r, nil
}

// neighbourhoods halves the sites across their longer extent until each part
// fits one block.
func (s Sampling) neighbourhoods(sites []int) [][]int {
	if len(sites) <= blockSites {
		return [][]int{sites}
	}
	north, east := make([]float64, len(s.Variances)), make([]float64, len(s.Variances))
	for i, p := range s.Positions {
		if p != nil {
			north[i], east[i] = p.Latitude, p.Longitude
		}
	}
	by := func(axis []float64) func(i, j int) int {
		return func(i, j int) int { return cmp.Compare(axis[i], axis[j]) }
	}
	extent := func(axis []float64) float64 {
		return axis[slices.MaxFunc(sites, by(axis))] - axis[slices.MinFunc(sites, by(axis))]
	}
	axis := east
	if extent(north) > extent(east) {
		axis = north
	}
	slices.SortStableFunc(sites, by(axis))
	half := len(sites) / 2
	return append(s.neighbourhoods(sites[:half]), s.neighbourhoods(sites[half:])...)
}

// covariance also returns the share of each correlation that could be kept.
func (s Sampling) covariance(sites []int) (*mat.SymDense, float64, error) {
	n := len(sites)
	correlation := mat.NewSymDense(n, nil)
	for a := range n {
		for b := range a {
			r := s.Correlation(sites[b], sites[a])
			if math.IsNaN(r) || math.Abs(r) > 1 {
				return nil, 0, fmt.Errorf("an intersite correlation is %g", r)
			}
			correlation.SetSym(a, b, r)
		}
	}
	share := 1.0
	for !consistent(correlation) {
		correlation.ScaleSym(0.95, correlation)
		share *= 0.95
	}
	for a, i := range sites {
		for b, j := range sites[:a] {
			correlation.SetSym(a, b, correlation.At(a, b)*math.Sqrt(s.Variances[i]*s.Variances[j]))
		}
		correlation.SetSym(a, a, s.Variances[i])
	}
	return correlation, share, nil
}

// consistent overwrites the diagonal.
func consistent(correlation *mat.SymDense) bool {
	for i := range correlation.SymmetricDim() {
		correlation.SetSym(i, i, 1-leastEigenvalue)
	}
	var factor mat.Cholesky
	return factor.Factorize(correlation)
}

func (r *rotation) apply(x []float64) []float64 {
	if r.blocks == nil {
		return x
	}
	rotated := make([]float64, len(x))
	rest := rotated
	for _, b := range r.blocks {
		for row, site := range b.sites {
			if x[site] != 0 {
				floats.AddScaled(rest[:len(b.sites)], x[site], b.vectors.RawRowView(row))
			}
		}
		rest = rest[len(b.sites):]
	}
	return rotated
}

// indicator returns the rotated column that is 1 at one site and 0 elsewhere.
func (r *rotation) indicator(site int) []float64 {
	x := make([]float64, len(r.variances))
	x[site] = 1
	return r.apply(x)
}
