package atsite

import (
	"math"
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/quick"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// gevScore summarises samples for the interval of a GEV whose shape k was fitted
// by likelihood, at a tenth of the cost of refitting them. A sample has the
// observed estimate just when its likelihood, with the shape held at k, peaks at
// the observed location and scale and has the observed slope in k. A prior adds
// the same to every sample's slope, and so drops out.
func gevScore(k float64, n int) summariser {
	// The slope is written with divisions by k.
	k = math.Copysign(max(math.Abs(k), 1e-5), k)
	// Each search begins where the last ended, in units of the L-scale.
	lastRate, scratch := math.Ln2, make([]float64, 2*n)
	return func(sorted []float64, _ *rand.Rand) summary {
		l2 := sim.SortedMoments(sorted).L2
		// The upper bound, if any, must stay above the largest value.
		limit := 1 / (max(k, 0) * (sorted[len(sorted)-1] - sorted[0]))
		rate := min(lastRate/l2, 0.9*limit)
		for range 100 {
			p := profileGEV(sorted, k, rate, scratch)
			// Newton's step in the logarithm of the rate, kept short and uphill.
			step := min(max(p.slope/math.Abs(p.curvature), -1), 1)
			if room := 1 - rate/limit; math.Abs(step) > 0.08*room {
				rate = min(rate*quick.Exp(step), rate+0.7*(limit-rate))
				continue
			}
			rate *= quick.Exp(step)
			lastRate = rate * l2
			mode := p.mode + step*p.modeDrift
			return summary{sorted[0] + dist.Bend(k, mode)/rate,
				quick.Exp(-k*mode) / rate, -(p.shapeSlope + step*p.shapeSlopeDrift)}
		}
		return summary{}
	}
}

// gevProfile describes the log-likelihood at its best location. The slope,
// curvature and drifts are derivatives in the logarithm of the rate.
type gevProfile struct {
	slope, curvature            float64
	mode, modeDrift             float64
	shapeSlope, shapeSlopeDrift float64
}

// profileGEV straightens an ascending sample to y = -ln(1 - k rate (x - x₁))/k,
// which is Gumbel with unit scale and an explicit best mode. The log-likelihood
// is then n ln rate + (k - 1) Σy - n ln Σexp(-y), plus a constant.
func profileGEV(sorted []float64, k, rate float64, scratch []float64) gevProfile {
	// Logarithms and exponentials overlap in the processor only in loops of their own.
	perK, ys, ws := 1/k, scratch[:len(sorted)], scratch[len(sorted):]
	for i, x := range sorted {
		ys[i] = -quick.Log(1-k*rate*(x-sorted[0])) * perK
	}
	for i, y := range ys {
		ws[i] = quick.Exp(-y)
	}
	// q is the derivative of y in ln rate, and w is the weight exp(-y).
	var sumY, sumQ, sumQQ, sumW, wy, wq, wqq, wqy float64
	for i, x := range sorted {
		s := rate * (x - sorted[0])
		y, w, q := ys[i], ws[i], s/(1-k*s)
		sumY, sumQ, sumQQ = sumY+y, sumQ+q, sumQQ+q*q
		sumW, wy, wq, wqq, wqy = sumW+w, wy+w*y, wq+w*q, wqq+w*q*q, wqy+w*q*y
	}
	n := float64(len(sorted))
	wy, wq, wqq, wqy = wy/sumW, wq/sumW, wqq/sumW, wqy/sumW
	variance, covariance := wqq-wq*wq, wqy-wq*wy
	return gevProfile{
		slope:           n + (k-1)*sumQ + n*wq,
		curvature:       (k-1)*(sumQ+k*sumQQ) + n*(wq+k*wqq-variance),
		mode:            quick.Log(n / sumW),
		modeDrift:       wq,
		shapeSlope:      sumY + ((k-1)*(sumQ-sumY)+n*(wq-wy))*perK,
		shapeSlopeDrift: sumQ + (k-1)*sumQQ + n*(wqq-(variance-covariance)*perK),
	}
}
