package gls

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Annual is one value for each of some years, which ascend.
type Annual struct {
	Years  []gauge.WaterYear
	Values []float64
}

// Add appends a later year.
func (a *Annual) Add(year gauge.WaterYear, value float64) {
	a.Years, a.Values = append(a.Years, year), append(a.Values, value)
}

// Common returns the values of two series in the years that they share.
func (a Annual) Common(b Annual) (x, y []float64) {
	most := min(len(a.Years), len(b.Years))
	x, y = make([]float64, 0, most), make([]float64, 0, most)
	for i, j := 0, 0; i < len(a.Years) && j < len(b.Years); {
		switch {
		case a.Years[i] < b.Years[j]:
			i++
		case a.Years[i] > b.Years[j]:
			j++
		default:
			x, y = append(x, a.Values[i]), append(y, b.Values[j])
			i, j = i+1, j+1
		}
	}
	return x, y
}

// Correlation returns the correlation of two series, which is NaN if it has no
// value, and the number of years that they share.
func (a Annual) Correlation(b Annual) (float64, int) {
	x, y := a.Common(b)
	if len(x) < 2 {
		return math.NaN(), len(x)
	}
	return stat.Correlation(x, y, nil), len(x)
}
