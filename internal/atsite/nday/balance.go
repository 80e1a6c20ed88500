package nday

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Target is the highest mean flow that a hydrograph is to have over a duration.
type Target struct {
	Duration Duration
	Mean     float64
}

// Hydrograph is the mean flow of each hour from the start of a day.
type Hydrograph struct {
	First gauge.Day
	// Pattern is the flood of record, and Flows are the balanced one.
	Pattern, Flows []float64
}

const hoursADay = 24

// window is a run of hours, and the volume that it is to hold, in flow times hours.
type window struct {
	from, hours int
	volume      float64
}

// Balance scales the flood around a day so that it has a peak and every target, which are in order of duration (U.S.
// Army Corps of Engineers, EM 1110-2-1415, chapter 5). The days must be in order.
func Balance(days []gauge.DailyValue, crest gauge.Day, peak float64, targets []Target) (Hydrograph, error) {
	windows := []window{{hours: 1, volume: peak}}
	for _, t := range targets {
		inner, w := windows[len(windows)-1], window{hours: int(t.Duration.Hours()), volume: t.Mean * t.Duration.Hours()}
		if t.Mean > inner.volume/float64(inner.hours) || w.volume <= inner.volume {
			return Hydrograph{}, fmt.Errorf("no hydrograph has a mean of %s over %s and of %s over %s",
				gauge.ThreeFigures(t.Mean), w, gauge.ThreeFigures(inner.volume/float64(inner.hours)), inner)
		}
		windows = append(windows, w)
	}
	h, crestHour, err := pattern(days, crest, targets)
	if err != nil {
		return h, err
	}
	windows[0].from = crestHour
	for i := range windows[1:] {
		inner, w := windows[i], &windows[i+1]
		w.from, _ = highest(h.Pattern, w.hours, inner.from+inner.hours-w.hours, inner.from)
	}
	h.Flows = balanced(h.Pattern, windows)
	const tolerance = 0.002
	for _, w := range windows {
		if _, volume := highest(h.Flows, w.hours, 0, len(h.Flows)); !(math.Abs(volume/w.volume-1) < tolerance) {
			return Hydrograph{}, fmt.Errorf(
				"this flood cannot be balanced: its highest mean over %s stays %+.1f%% off; "+
					"choose a flood with one crest, or other durations", w, 100*(volume/w.volume-1))
		}
	}
	return h, nil
}

func (w window) String() string {
	if w.hours == 1 {
		return "the hour of the peak"
	}
	return gauge.Count(w.hours/hoursADay, "day")
}

// pattern takes the nested runs of days that hold most water, and joins their means from noon to noon.
func pattern(days []gauge.DailyValue, crest gauge.Day, targets []Target) (h Hydrograph, crestHour int, err error) {
	longest := int(targets[len(targets)-1].Duration)
	first, means := crest-gauge.Day(longest-1), slices.Repeat([]float64{math.NaN()}, 2*longest-1)
	for _, day := range days {
		if i := int(day.Day - first); i >= 0 && i < len(means) && !day.Missing {
			means[i] = day.Value
		}
	}
	from, length := longest-1, 1
	for _, t := range targets {
		if from, _ = highest(means, int(t.Duration), from+length-int(t.Duration), from); from < 0 {
			return h, 0, fmt.Errorf("the record lacks %s in a row around %s", gauge.Count(int(t.Duration), "day"),
				crest)
		}
		length = int(t.Duration)
	}
	h.First, means = first+gauge.Day(from), means[from:from+longest]
	if floats.Max(means) <= 0 {
		return h, 0, errors.New("the river was dry")
	}
	const trickle = 1e-4 // so that a dry hour can be scaled
	for hour := range longest * hoursADay {
		day, share := math.Modf(min(max(float64(hour)/hoursADay-0.5, 0), float64(longest-1)))
		flow := (1-share)*means[int(day)] + share*means[min(int(day)+1, longest-1)]
		h.Pattern = append(h.Pattern, max(flow, trickle*floats.Max(means)))
	}
	return h, int(crest-h.First)*hoursADay + hoursADay/2, nil
}

// highest finds the run of a length with the greatest sum, of those that start within bounds and have no gap. It
// returns a start below zero if there is none.
func highest(values []float64, length, earliest, latest int) (from int, sum float64) {
	from, sum = -1, math.Inf(-1)
	running := math.NaN()
	for i := max(earliest, 0); i <= min(latest, len(values)-length); i++ {
		if math.IsNaN(running) {
			running = floats.Sum(values[i : i+length])
		} else {
			running += values[i+length-1] - values[i-1]
		}
		if running > sum {
			from, sum = i, running
		}
	}
	return from, sum
}

// balanced takes turns to smooth the factors on the pattern, to cut any run that holds too much, and to give each
// window its volume by scaling the hours that no shorter one has.
func balanced(pattern []float64, windows []window) []float64 {
	const rounds, smoothed = 900, 300
	flows, logs := slices.Clone(pattern), make([]float64, len(pattern))
	for round := range rounds {
		for i := 0; i < len(flows) && round < smoothed; i++ {
			logs[i] = math.Log(flows[i] / pattern[i])
		}
		for i := 0; i < len(flows) && round < smoothed; i++ {
			flows[i] = pattern[i] * math.Exp((logs[max(i-1, 0)]+logs[i]+logs[min(i+1, len(logs)-1)])/3)
		}
		for i := range flows {
			flows[i] = min(flows[i], windows[0].volume)
		}
		for _, w := range windows[1:] {
			if from, volume := highest(flows, w.hours, 0, len(flows)); volume > w.volume {
				floats.Scale(w.volume/volume, flows[from:from+w.hours])
			}
		}
		inner := window{from: windows[0].from}
		for _, w := range windows {
			before, after := flows[w.from:inner.from], flows[inner.from+inner.hours:w.from+w.hours]
			factor := (w.volume - inner.volume) / (floats.Sum(before) + floats.Sum(after))
			floats.Scale(factor, before)
			floats.Scale(factor, after)
			inner = w
		}
	}
	return flows
}
