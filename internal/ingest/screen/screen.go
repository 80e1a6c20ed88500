// Package screen finds values that look like mistakes. It only points at them:
// whether they are is for a hydrologist to say.
package screen

import (
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Suspicion is what may be wrong with a value.
type Suspicion string

// The suspicions.
const (
	UnitSlip      Suspicion = "unit slip"
	Spike         Suspicion = "spike"
	FlatStretch   Suspicion = "flat stretch"
	Negative      Suspicion = "negative value"
	PeakBelowMean Suspicion = "peak below daily mean"
	Doubted       Suspicion = "doubtful flood"
)

// Flag points at a doubtful value, or at the start of a doubtful stretch.
type Flag struct {
	Date      gauge.PartialDate
	Suspicion Suspicion
	Detail    string
}

func flag(date gauge.PartialDate, suspicion Suspicion, format string, args ...any) Flag {
	for i, arg := range args {
		if value, ok := arg.(float64); ok {
			args[i] = gauge.ThreeFigures(value)
		}
	}
	return Flag{date, suspicion, fmt.Sprintf(format, args...)}
}

// slipFactor is the least ratio put down to a unit: well below the 28.3
// litres and 35.3 cubic feet that are the nearest confusions.
const slipFactor = 20

// rounding is the most that three significant figures can add to a value.
const rounding = 0.005

// Peaks screens a record's annual peaks. means holds the daily mean of the
// days on which they fell, where known.
func Peaks(peaks []gauge.Peak, means map[gauge.Day]float64) []Flag {
	var (
		flags    []Flag
		positive []gauge.Peak
	)
	for _, p := range peaks {
		day, dated := p.Date.Known()
		mean, measured := means[day]
		switch {
		case p.Missing:
			continue
		case p.Value < 0:
			flags = append(flags, flag(p.Date, Negative, "the annual peak is %v", p.Value))
		case dated && measured && p.Value < mean*(1-rounding) && !p.Codes.Has(gauge.CodeGreaterThan):
			flags = append(flags,
				flag(p.Date, PeakBelowMean, "the annual peak is %v, but that day's mean is %v", p.Value, mean))
		}
		if p.Value > 0 {
			positive = append(positive, p)
		}
	}
	return append(flags, peaksApart(positive)...)
}

// peaksApart flags peaks in order of date that stand far from all the others:
// a single high one, or all those after some year.
func peaksApart(peaks []gauge.Peak) []Flag {
	const fewestPeaks, fewestEachSide = 10, 3
	if len(peaks) < fewestPeaks {
		return nil
	}
	values := make([]float64, len(peaks))
	for i, p := range peaks {
		values[i] = p.Value
	}
	for i := fewestEachSide; i <= len(values)-fewestEachSide; i++ {
		if jump := values[i] / values[i-1]; math.Max(jump, 1/jump) < 3 {
			continue
		}
		before, after := values[:i], values[i:]
		separate := slices.Min(after) > 3*slices.Max(before) || slices.Min(before) > 3*slices.Max(after)
		if shift := median(after) / median(before); separate && math.Max(shift, 1/shift) >= slipFactor {
			return []Flag{flag(peaks[i].Date, UnitSlip,
				"the median annual peak changes from %v to %v", median(before), median(after))}
		}
	}
	sorted := slices.Sorted(slices.Values(values))
	highest, next := sorted[len(sorted)-1], sorted[len(sorted)-2]
	if top := peaks[slices.Index(values, highest)]; highest >= slipFactor/2*next &&
		!top.Codes.Has(gauge.CodeHistoric, gauge.CodeDamFailure) {
		return []Flag{flag(top.Date, Spike, "the annual peak is %v, and the next highest %v", highest, next)}
	}
	return nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// Runoff flags a mean flow, in m3/s since a day, that a catchment of so many
// km2 could hardly yield.
func Runoff(since gauge.Day, mean, area float64) []Flag {
	const wettest = 7000 // mm a year, which very few catchments reach
	depth := mean * gauge.DaysPerYear * 86400 / (area * 1e6) * 1000
	if area <= 0 || depth < wettest {
		return nil
	}
	return []Flag{flag(since.Date(), UnitSlip,
		"the flows amount to %v mm of runoff a year: check their unit and that of the drainage area", depth)}
}
