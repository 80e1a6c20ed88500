package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// span is the range of some values. The zero span holds none.
type span struct {
	low, high float64
	filled    bool
}

func (s *span) include(values ...float64) {
	for _, v := range values {
		switch {
		case math.IsNaN(v) || math.IsInf(v, 0):
		case !s.filled:
			*s = span{v, v, true}
		default:
			s.low, s.high = min(s.low, v), max(s.high, v)
		}
	}
}

func (s *span) includePositive(values ...float64) {
	for _, v := range values {
		if v > 0 {
			s.include(v)
		}
	}
}

// padded widens the span by a share of its length, and never leaves it empty.
func (s span) padded(share float64) span {
	margin := share * (s.high - s.low)
	if margin <= 1e-9*math.Abs(s.high) {
		margin = max(0.05*math.Abs(s.high), 0.5e-3)
	}
	return span{s.low - margin, s.high + margin, true}
}

// fromZero is the span from nought to a little above the highest value.
func (s span) fromZero() span {
	if s.high <= 0 {
		return span{0, 1, true}
	}
	return span{0, 1.06 * s.high, true}
}

type axis struct {
	span
	title       string
	logarithmic bool
	// ticks are chosen once the axis's length in points is known.
	ticks func(length float64) []plot.Tick
}

// roundStep returns the smallest 1, 2 or 5 times a power of ten that is at least step.
func roundStep(step float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= step*(1-1e-9) {
			return multiple * power
		}
	}
	return 10 * power
}

// decimalsOf returns how many decimals the multiples of a round step need.
func decimalsOf(step float64) int { return max(0, -int(math.Floor(math.Log10(step)+1e-9))) }

func multiples(s span, step float64, label func(float64) string) []plot.Tick {
	var ticks []plot.Tick
	for i := math.Ceil(s.low / step); i*step <= s.high && len(ticks) < 100; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: label(i * step)})
	}
	return ticks
}

// The least distance between labelled ticks, in points.
const (
	roomAcross = 42
	roomUp     = 19
)

func linearAxis(title string, s span, room float64) axis {
	return axis{span: s, title: title, ticks: func(length float64) []plot.Tick {
		step := roundStep((s.high - s.low) * room / length)
		return multiples(s, step, func(v float64) string { return Grouped(v, decimalsOf(step)) })
	}}
}

func yearAxis(title string, s span) axis {
	return axis{span: s, title: title, ticks: func(length float64) []plot.Tick {
		step := max(1, roundStep((s.high-s.low)*30/length))
		return multiples(s, step, func(v float64) string { return strconv.Itoa(int(v)) })
	}}
}

// logAxis covers a span of positive values. A span of less than a decade gets
// evenly spaced ticks, since 1, 2 and 5 would leave it nearly bare.
func logAxis(title string, s span) axis {
	if !s.filled {
		s = span{1, 10, true}
	}
	exponents := span{math.Log10(s.low), math.Log10(s.high), true}.padded(0.04)
	a := linearAxis(title, span{math.Pow(10, exponents.low), math.Pow(10, exponents.high), true}, 1.5*roomUp)
	a.logarithmic = true
	decades := exponents.high - exponents.low
	if decades < 1 {
		return a
	}
	a.ticks = func(length float64) []plot.Tick {
		var ticks []plot.Tick
		decade := length / decades
		stride := math.Ceil(roomUp / decade)
		for exponent := math.Floor(exponents.low); exponent <= exponents.high; exponent++ {
			power := math.Pow(10, exponent)
			for multiple := 1.0; multiple < 10; multiple++ {
				tick := plot.Tick{Value: multiple * power}
				if multiple == 1 && math.Mod(exponent, stride) == 0 ||
					decade > 45 && (multiple == 2 || multiple == 5) ||
					decade > 120 && (multiple == 3 || multiple == 7) {
					tick.Label = Grouped(tick.Value, decimalsOf(power))
				}
				if tick.Value >= a.low && tick.Value <= a.high && (tick.Label != "" || decade > 45) {
					ticks = append(ticks, tick)
				}
			}
		}
		return ticks
	}
	return a
}

// normalScore is the place of a probability on normal probability paper.
func normalScore(p gauge.AEP) float64 {
	return distuv.UnitNormal.Quantile(min(max(p.NonExceedance(), 1e-9), 1-1e-9))
}

func probabilityAxis(scores span) axis {
	return axis{span: scores, title: "Annual exceedance probability (%)", ticks: func(length float64) []plot.Tick {
		percents := []float64{1, 50, 10, 90, 99, 0.2, 20, 80, 4, 2, 0.5, 95, 0.01, 99.9, 0.1, 0.001, 98}
		return spaced(scores, length, percents, func(percent float64) float64 { return percent / 100 })
	}}
}

func returnPeriodTicks(scores span, length float64) []plot.Tick {
	years := []float64{100, 2, 10, 500, 5, 25, 50, 200, 10000, 1000}
	return spaced(scores, length, years, func(period float64) float64 { return 1 / period })
}

// spaced labels as many of the numbers as fit on probability paper, giving the
// earlier ones preference.
func spaced(scores span, length float64, numbers []float64, aep func(float64) float64) []plot.Tick {
	var ticks []plot.Tick
next:
	for _, number := range numbers {
		tick := plot.Tick{Value: normalScore(gauge.AEP(aep(number))), Label: Grouped(number, 0)}
		if number != math.Trunc(number) {
			tick.Label = strconv.FormatFloat(number, 'f', -1, 64)
		}
		if tick.Value < scores.low || tick.Value > scores.high {
			continue
		}
		for _, other := range ticks {
			apart := math.Abs(tick.Value-other.Value) / (scores.high - scores.low) * length
			if apart < (textWidth(tick.Label)+textWidth(other.Label))/2+4 {
				continue next
			}
		}
		ticks = append(ticks, tick)
	}
	return ticks
}
