package censored

import (
	"errors"
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// FitGEV fits annual floods by maximum likelihood, each year of a historical
// period that stayed under its threshold being a "less than" (Stedinger and
// Cohn 1986). The shape is kept between -1, where the mean ceases to exist, and
// 1, where the likelihood has no bound.
func FitGEV(years []Observation, confidence gauge.Confidence) (Fit[dist.GEV], error) {
	const fewest = 5
	floods := measured(years)
	if len(floods) < fewest {
		return Fit[dist.GEV]{}, fmt.Errorf("%d floods are measured, and %d are needed", len(floods), fewest)
	}
	if floods[0] == floods[len(floods)-1] {
		return Fit[dist.GEV]{}, errors.New("the measured floods are all the same")
	}
	start, err := dist.FitGumbel(sim.SortedMoments(floods))
	if err != nil {
		return Fit[dist.GEV]{}, err
	}
	fit, err := likelihood[dist.GEV]{tallyObservations(years), 3, func(p []float64) dist.GEV {
		shape := p[2] - 0.05 // a heavy tail gives even an enormous paleoflood some chance at the start
		if math.Abs(shape) >= 1 {
			return dist.GEV{Scale: math.NaN()}
		}
		return dist.GEV{Location: start.Location + p[0]*start.Scale, Scale: start.Scale * math.Exp(p[1]), Shape: shape}
	}}.maximise(confidence)
	if err == nil && math.Abs(fit.Law.Shape) > 0.99 {
		return Fit[dist.GEV]{}, errors.New("the likelihood has no maximum at a shape between -1 and 1")
	}
	return fit, err
}
