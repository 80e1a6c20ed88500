package bulletin17

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// nearZeroSkew bounds the skews at which PeakFQ interpolates between this
// value and its negative, to keep its gamma shape at 1000 or less.
const nearZeroSkew = 0.06324555

// negligibleTail is the probability below which a censored tail is ignored.
const negligibleTail = 1e-6

func (c curve) standardise(r logRange) logRange {
	return logRange{(r.lower - c.mean) / c.sd(), (r.upper - c.mean) / c.sd()}
}

func (p powers) firstThree() vector { return vector{p[1], p[2], p[3]} }

// rawCovariance returns the asymptotic covariance of the estimated raw moments
// of the standardised log flow (Cohn, Lane and Stedinger, 2001).
func rawCovariance(c curve, perceived []group) matrix {
	unit := curve{0, 1, math.Copysign(min(max(math.Abs(c.skew), nearZeroSkew), -skewFloor), c.skew)}
	raw := unit.rawMoments()
	var spread, feedback matrix
	var years float64
	for _, g := range perceived {
		inside := c.standardise(g.logRange)
		probability, moments := unit.truncated(inside, 0, 6)
		var second matrix
		for i := range second {
			second[i] = vector{}.plus(probability, vector(moments[i+2:i+5]))
		}
		for _, tail := range inside.tails() {
			if tail.lower == tail.upper {
				continue
			}
			probability, moments := unit.truncated(tail, 0, 3)
			second = second.plus(probability, moments.firstThree().square())
			if probability > negligibleTail {
				response := jacobian(raw, func(raw vector) vector {
					_, moments := fromRawMoments(raw).truncated(tail, 0, 3)
					return moments.firstThree()
				})
				feedback = feedback.plus(g.years*probability,
					response.plus(1, seriesShortfall(unit.skew, tail, probability)))
			}
		}
		spread = spread.plus(g.years, second.plus(-1, raw.square()))
		years += g.years
	}
	return matrix{}.plus(years, identity).plus(-1, feedback).inverse().sandwich(spread)
}

// momentCovariance returns the covariance of a curve's estimated mean,
// variance and skew under the given perception ranges.
func momentCovariance(c curve, perceived []group) matrix {
	standardised := matchGrid(curve{0, 1, c.skew}, rawCovariance(c, perceived))
	return matrix{{c.sd(), 0, 0}, {0, c.variance, 0}, {0, 0, 1}}.sandwich(standardised)
}

// upperTriangle lists the distinct cells of a symmetric matrix, the skew's last.
var upperTriangle = [6][2]int{{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}}

// matchGrid finds the covariance whose grid about a standardised curve has the
// given covariance of raw moments: Newton's method from the first-order answer.
// Under heavy censoring there may be none. Then, as in PeakFQ, the answer is
// where the steps come to rest against the edge of the positive definite matrices.
func matchGrid(unit curve, raw matrix) matrix {
	const maxSteps, shortest, nudge, settled = 100, 1e-6, 1e-7, 1e-4
	covariance := matrix{{1, 0, 0}, {0, 1, 0}, {-3, -1.5 * unit.skew, 1}}.sandwich(raw)
	slopes := mat.NewDense(6, 6, nil)
	var step mat.VecDense
	for range maxSteps {
		misfit, ok := gridMisfit(unit, covariance, raw)
		for j := range upperTriangle {
			var change [6]float64
			change[j] = nudge * covariance[iMean][iMean]
			nudged, possible := gridMisfit(unit, moved(covariance, 1, change[:]), raw)
			ok = ok && possible
			for i := range nudged {
				slopes.Set(i, j, (nudged[i]-misfit[i])/change[j])
			}
		}
		if !ok || step.SolveVec(slopes, mat.NewVecDense(6, misfit[:])) != nil {
			break
		}
		change, length := step.RawVector().Data, 1.0
		for {
			if _, ok := newGrid(unit, moved(covariance, -length, change)); ok {
				break
			}
			if length /= 2; length < shortest {
				return covariance
			}
		}
		covariance = moved(covariance, -length, change)
		if length == 1 && math.Abs(change[5]) <= settled {
			break
		}
	}
	return covariance
}

func moved(a matrix, length float64, change []float64) matrix {
	for k, cell := range upperTriangle {
		a[cell[0]][cell[1]] += length * change[k]
		a[cell[1]][cell[0]] = a[cell[0]][cell[1]]
	}
	return a
}

func gridMisfit(unit curve, covariance, raw matrix) (misfit [6]float64, ok bool) {
	g, ok := newGrid(unit, covariance)
	var moments [3][8]float64
	for i, point := range g.points {
		for k, moment := range point.rawMoments() {
			moments[k][i] = moment
		}
	}
	for k, cell := range upperTriangle {
		misfit[k] = g.covariance(&moments[cell[0]], &moments[cell[1]]) - raw[cell[0]][cell[1]]
	}
	return misfit, ok
}
