// Package pareto is Madsen's (1996) regional model of peaks over a
// threshold: Poisson arrivals and generalised Pareto excesses whose shape the
// sites share, by index flood or by empirical Bayes. Shapes have Hosking's sign.
package pareto

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// LeastPeaks is the shortest series that joins a region.
const LeastPeaks = 10

// Record is one site's independent peaks.
type Record struct {
	Site      gauge.Site
	Threshold float64
	// Years is the time observed.
	Years float64
	// Excesses over the threshold, and their Days, are in order of date.
	Excesses []float64
	Days     []gauge.Day
	// Counts is the number of peaks in each complete year.
	Counts gls.Annual
}

// Member is a record that is fit to join a region.
type Member struct {
	Record
	moments lmoment.Moments
	shape   float64
}

// NewMember says why a record cannot join a region, if it cannot.
func NewMember(r Record) (Member, error) {
	switch n := len(r.Excesses); {
	case n == 0:
		return Member{}, fmt.Errorf("nothing exceeded the threshold of %g", r.Threshold)
	case n < LeastPeaks:
		return Member{}, fmt.Errorf(
			"the peaks over the threshold are too few to pool: %d, where %d are needed", n, LeastPeaks)
	}
	moments, err := lmoment.Sample(r.Excesses)
	if err != nil {
		return Member{}, fmt.Errorf("the peaks over the threshold cannot be pooled: %w", err)
	}
	own, err := dist.FitParetoAbove(0, moments)
	return Member{r, moments, own.Shape}, err
}

// Moments returns the L-moments of the excesses.
func (m Member) Moments() lmoment.Moments { return m.moments }

func (m Member) peaks() float64 { return float64(len(m.Excesses)) }

func (m Member) rate() float64 { return m.peaks() / m.Years }

// Region is sites taken to share one Pareto shape.
type Region struct {
	Members []Member
	// Shape comes from the L-CV, averaged by number of peaks.
	Shape float64
	// Correlation is that of concurrent excesses.
	Correlation gls.Correlation
	// EffectiveSites is how many independent sites would fix the shape as well
	// (Stedinger 1983).
	EffectiveSites float64
	// ShapeModelVariance is the scatter of the sites' true shapes, and
	// Homogeneity tests whether there is any. Both allow for intersite correlation.
	ShapeModelVariance float64
	Homogeneity        gls.Homogeneity

	peaks, years float64
	window       gauge.Day
}

// NewRegion pools some members. Peaks at two of them are concurrent if they
// are at most window days apart.
func NewRegion(members []Member, window int) (*Region, error) {
	if len(members) < 2 {
		return nil, fmt.Errorf("a region needs 2 sites with peaks over a threshold, and this one has %d", len(members))
	}
	r := &Region{Members: members, window: gauge.Day(window)}
	for _, m := range members {
		r.peaks += m.peaks()
		r.years += m.Years
	}
	r.Shape = 1/r.average(lmoment.Moments.T) - 2
	r.Correlation = gls.FitCorrelation(r.positions(), func(i, j int) (float64, int) {
		x, y := concurrent(members[i].Record, members[j].Record, r.window)
		if len(x) < 2 {
			return 0, 0
		}
		return stat.Correlation(x, y, nil), len(x)
	})
	sites := float64(len(members))
	r.EffectiveSites = sites / (1 + (sites-1)*r.Correlation.MeanSquare)

	shapes := r.shapeProblem()
	mean, err := gls.Fit(
		gls.Problem{Response: shapes.Response, Sampling: shapes.Sampling, ModelError: gls.ByPosteriorMean})
	if err != nil {
		return nil, err
	}
	r.ShapeModelVariance = mean.ModelVariance
	r.Homogeneity, err = mean.Homogeneity()
	return r, err
}

// Years returns the time observed at all the sites.
func (r *Region) Years() float64 { return r.years }

func (r *Region) average(ratio func(lmoment.Moments) float64) (mean float64) {
	for _, m := range r.Members {
		mean += m.peaks() / r.peaks * ratio(m.moments)
	}
	return mean
}

func (r *Region) positions() []*gauge.Position {
	positions := make([]*gauge.Position, len(r.Members))
	for i, m := range r.Members {
		positions[i] = m.Site.Position
	}
	return positions
}

// dependence is the factor by which intersite correlation raises the variance
// of a regional average.
func (r *Region) dependence() float64 { return float64(len(r.Members)) / r.EffectiveSites }
