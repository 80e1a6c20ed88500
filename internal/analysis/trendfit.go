package analysis

import (
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// gevTrendCheck tests a GEV with a trend against the stationary one, and says
// what the trend would do to the 1% flood.
func gevTrendCheck(sample *method.Sample) (store.Check, error) {
	trend, err := method.FitTrend(sample)
	if err != nil {
		return store.Check{}, err
	}
	const aep = 0.01
	finding := fmt.Sprintf("location %s %s a year and scale %+.2f%% a year",
		signed(trend.LocationSlope), sample.Unit, 100*math.Expm1(trend.LogScaleSlope))
	if trend.Implausible() {
		finding += "; the 1% floods of these fits are implausibly far beyond the record, and are not given"
	} else {
		finding += fmt.Sprintf(" would take the 1%% flood from %s in %d to %s in %d; with no trend it is %s",
			gauge.ThreeFigures(trend.Flood(trend.First, aep)), trend.First,
			gauge.ThreeFigures(trend.Flood(trend.Last, aep)), trend.Last,
			gauge.ThreeFigures(trend.StationaryFlood(aep)))
	}
	return store.Check{
		Statistic: &trend.LikelihoodRatio, PValue: &trend.PValue, Size: &trend.LocationSlope, Finding: finding,
	}, nil
}
