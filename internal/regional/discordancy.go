package regional

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// With three sites the matrix is singular, and with four every D is 1.
const fewestForDiscordancy = 5

// Discordancy returns how far each site's L-CV, L-skewness and L-kurtosis lie
// from those of the others (equation 3.3).
func (r Region) Discordancy() ([]float64, error) {
	if len(r) < fewestForDiscordancy {
		return nil, fmt.Errorf("discordancy needs at least %d sites, and the region has %d",
			fewestForDiscordancy, len(r))
	}
	ratios := mat.NewDense(len(r), 3, nil)
	for i, site := range r {
		ratios.SetRow(i, []float64{site.Moments.T(), site.Moments.T3, site.Moments.T4})
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, ratios, nil)
	var factor mat.Cholesky
	if !factor.Factorize(&covariance) || factor.Cond() > 1e10 || mat.Trace(&covariance) < 1e-20 {
		return nil, errors.New(
			"discordancy is undefined: the sites' L-moment ratios lie in one plane, as when records are copies")
	}
	mean := mat.NewVecDense(3, nil)
	for j := range 3 {
		mean.SetVec(j, stat.Mean(mat.Col(nil, j, ratios), nil))
	}
	n, discordancy := float64(len(r)), make([]float64, len(r))
	for i := range r {
		distance := stat.Mahalanobis(ratios.RowView(i), mean, &factor)
		discordancy[i] = n / 3 * distance * distance / (n - 1)
	}
	return discordancy, nil
}

// CriticalDiscordancy returns the D above which a site is discordant in a region
// that has a Discordancy: the 10% point of the largest D, but at most 3 (Table 3.1).
func (r Region) CriticalDiscordancy() float64 {
	n := float64(len(r))
	return min(3, (n-1)/3*mathext.InvRegIncBeta(1.5, (n-4)/2, 1-0.1/n))
}
