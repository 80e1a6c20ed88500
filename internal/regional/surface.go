package regional

import (
	"math"
	"sync"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// refitter returns the function that fits simulated ratios and fills in their
// growth factors. It reports false if no curve fits.
func (e Estimator) refitter() func(m lmoment.Moments, zeroShare float64, factors []float64) bool {
	if e.Law == dist.LawLogPearson3 {
		return (&surface{estimator: e}).factors
	}
	return func(m lmoment.Moments, zeroShare float64, factors []float64) bool {
		d, err := e.fit(m)
		if err == nil {
			e.factors(d, zeroShare, factors)
		}
		return err == nil
	}
}

// surface stands in for the fit of the log-Pearson law, which takes milliseconds,
// by interpolating its parameters between fits on a grid of L-CV and L-skewness.
type surface struct {
	estimator Estimator
	nodes     sync.Map // of node to func() (dist.LogPearson3, error)
}

type node struct{ column, row float64 }

const logCVStep, skewnessStep = 0.08, 0.03

func (s *surface) at(n node) (dist.LogPearson3, error) {
	entry, _ := s.nodes.LoadOrStore(n, sync.OnceValues(func() (dist.LogPearson3, error) {
		return dist.FitLogPearson3(lmoment.Moments{L1: 1, L2: math.Exp(n.column * logCVStep), T3: n.row * skewnessStep})
	}))
	fit, _ := entry.(func() (dist.LogPearson3, error))
	return fit()
}

func (s *surface) factors(m lmoment.Moments, zeroShare float64, factors []float64) bool {
	x, y := math.Log(m.L2)/logCVStep, m.T3/skewnessStep
	var blend dist.LogPearson3
	for _, corner := range [4]node{{0, 0}, {0, 1}, {1, 0}, {1, 1}} {
		n := node{math.Floor(x) + corner.column, math.Floor(y) + corner.row}
		d, err := s.at(n)
		if err != nil {
			return false
		}
		share := (1 - math.Abs(x-n.column)) * (1 - math.Abs(y-n.row))
		blend.LogMean += share * d.LogMean
		blend.LogSD += share * d.LogSD
		blend.LogSkew += share * d.LogSkew
	}
	s.estimator.factors(blend, zeroShare, factors)
	return true
}
