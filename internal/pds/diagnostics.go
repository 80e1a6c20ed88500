package pds

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
)

// Band is an estimate, and how far its interval reaches on each side.
type Band struct {
	Value float64 `json:"value"`
	Reach float64 `json:"plus_or_minus"`
}

// Level is the L-moment fit above one trial threshold. Where the Pareto law
// holds, the mean excess is straight against the threshold, and the shape and
// the modified scale are flat.
type Level struct {
	Threshold     float64 `json:"threshold"`
	Peaks         int     `json:"events"`
	Rate          float64 `json:"rate"`
	MeanExcess    Band    `json:"mean_excess"`
	Shape         Band    `json:"shape"`
	ModifiedScale Band    `json:"modified_scale"`
	// Dispersion is nil with too few complete years.
	Dispersion *Dispersion `json:"dispersion,omitempty"`
	// Chosen marks the threshold in use.
	Chosen bool `json:"chosen"`
}

// Diagnose returns the mean-excess and stability curves (Davison and Smith
// 1990), from six floods a year up to the last ten, and at the chosen threshold.
func Diagnose(record Record, options Options, chosen float64, confidence gauge.Confidence) ([]Level, error) {
	flow, err := newHydrograph(record.Days)
	if err != nil {
		return nil, err
	}
	deviate := distuv.UnitNormal.Quantile(1 - confidence.Tail())
	band := func(p pareto.Parameter) Band { return Band{p.Value, deviate * math.Sqrt(p.Variance)} }
	series := Series{Years: flow.years(record.Season)}
	floods := series.separate(flow, record.Area, options)
	thresholds := append(trialThresholds(floods, series.Years, pareto.LeastPeaks), chosen)
	slices.Sort(thresholds)
	var levels []Level
	for _, series.Threshold = range slices.Compact(thresholds) {
		series.takePeaks(flow, floods, record)
		member, err := series.Member(gauge.Site{})
		if err != nil { // too few peaks, or all alike
			continue
		}
		fit := member.Alone()
		level := Level{
			Threshold: series.Threshold, Peaks: len(series.Peaks),
			Rate: series.Rate(), Chosen: series.Threshold == chosen,
			MeanExcess: band(fit.Mean), Shape: band(fit.Shape), ModifiedScale: band(fit.ModifiedScale()),
		}
		if dispersion, err := series.Dispersion(); err == nil {
			level.Dispersion = &dispersion
		}
		levels = append(levels, level)
	}
	return levels, nil
}
