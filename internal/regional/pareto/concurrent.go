package pareto

import (
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// concurrent pairs the excesses of two sites one to one, each with its nearest
// in time, if they are at most window days apart.
func concurrent(a, b Record, window gauge.Day) (x, y []float64) {
	apart := func(i, j int) gauge.Day {
		if i == len(a.Days) || j == len(b.Days) {
			return math.MaxInt32
		}
		return max(a.Days[i]-b.Days[j], b.Days[j]-a.Days[i])
	}
	for i, j := 0, 0; i < len(a.Days) && j < len(b.Days); {
		aFirst := a.Days[i] < b.Days[j]
		rival := apart(i, j+1)
		if aFirst {
			rival = apart(i+1, j)
		}
		switch gap := apart(i, j); {
		case gap <= window && gap <= rival:
			x, y = append(x, a.Excesses[i]), append(y, b.Excesses[j])
			i, j = i+1, j+1
		case aFirst:
			i++
		default:
			j++
		}
	}
	return x, y
}
