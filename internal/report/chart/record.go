package chart

import (
	"math"
	"time"

	"gonum.org/v1/plot"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// AnnualPeak is the flood of one water year.
type AnnualPeak struct {
	Year gauge.WaterYear
	Magnitude
}

// Period is a threshold that holds from one water year to another.
type Period struct {
	First, Last gauge.WaterYear
	Level
}

// History shows annual peaks over time.
type History struct {
	Title   string // of the vertical axis, with its unit
	Peaks   []AnnualPeak
	Periods []Period
}

// Draw implements Chart.
func (h History) Draw(width float64) Figure {
	var years, values span
	for _, peak := range h.Peaks {
		years.include(float64(peak.Year)-1, float64(peak.Year)+1)
		values.include(peak.Value, peak.High)
	}
	for _, period := range h.Periods {
		years.include(float64(period.First), float64(period.Last))
		values.include(period.Value)
	}
	s := newSheet(width, 165, 0, yearAxis("Water year", years.padded(0.01)),
		linearAxis(h.Title, values.fromZero(), roomUp))
	for _, period := range h.Periods {
		from, to := float64(period.First)-0.5, float64(period.Last)+0.5
		if period.Kind == Historic {
			s.band(slate.tint(), []Point{{from, 0}, {to, 0}}, []Point{{from, period.Value}, {to, period.Value}})
		}
		s.level(period.Level, from, to)
	}
	for _, peak := range h.Peaks {
		if peak.Kind == Gauged {
			s.line(Pen{Colour: grey, Width: 0.6}, Point{float64(peak.Year), 0}, Point{float64(peak.Year), peak.Value})
		}
	}
	s.observations(len(h.Peaks), func(i int) (float64, Magnitude) {
		return float64(h.Peaks[i].Year), h.Peaks[i].Magnitude
	})
	return s.figure()
}

// Reading is a value on a day.
type Reading struct {
	Day   gauge.Day
	Value float64
}

// Hydrograph shows a daily record with its threshold and independent peaks.
type Hydrograph struct {
	Title     string             // of the vertical axis, with its unit
	Days      []gauge.DailyValue // in order; a missing day is absent
	Threshold float64
	Peaks     []Reading
}

func decimalYear(day gauge.Day) float64 { return 1970 + float64(day)/gauge.DaysPerYear }

// Draw implements Chart.
func (h Hydrograph) Draw(width float64) Figure {
	var years, values span
	for _, day := range h.Days {
		years.include(decimalYear(day.Day))
		values.include(day.Value)
	}
	years = years.padded(0.005)
	s := newSheet(width, 165, 0, yearAxis("Year", years), linearAxis(h.Title, values.fromZero(), roomUp))

	// Each column of the plot shows its highest day, so no flood is thinned
	// away, and a column without a day stays blank.
	columns := min(int(1.25*width), max(1, int((years.high-years.low)*gauge.DaysPerYear/2)))
	step := (years.high - years.low) / float64(columns)
	highest := make([]span, columns+1)
	for _, day := range h.Days {
		highest[int((decimalYear(day.Day)-years.low)/step)].include(day.Value)
	}
	for i, column := range highest {
		if x := years.low + (float64(i)+0.5)*step; column.filled {
			s.line(Pen{Colour: water, Width: 0.8}, Point{x, 0}, Point{x, max(column.high, 0)})
		}
	}
	s.explainBand("Daily values", water)
	if len(h.Peaks) > 0 {
		pen := Pen{Colour: vermillion, Width: 0.9, Dash: dashed}
		s.horizontal(h.Threshold, pen)
		s.explainLine("Threshold", pen)
	}
	peaks := make([]Point, len(h.Peaks))
	for i, peak := range h.Peaks {
		peaks[i] = Point{decimalYear(peak.Day), peak.Value}
	}
	s.marks(marker{colour: ink, size: 2.2}, "Independent peak", peaks...)
	return s.figure()
}

// Seasons shows the time of year at which floods came.
type Seasons struct {
	Title    string // of the vertical axis, with its unit
	Calendar gauge.Calendar
	Peaks    []Reading
	// MeanDay is the mean date of the floods, with 1 for 1 January, or zero.
	MeanDay float64
}

// Draw implements Chart.
func (c Seasons) Draw(width float64) Figure {
	first := max(1, int(c.Calendar))
	sinceStart := func(dayOfYear float64) float64 {
		return math.Mod((dayOfYear-0.5)*12/366+float64(13-first), 12)
	}
	var values span
	peaks := make([]Point, len(c.Peaks))
	for i, peak := range c.Peaks {
		date := peak.Day.Date()
		peaks[i] = Point{float64((int(date.Month)-first+12)%12) + (float64(date.Day)-0.5)/31, peak.Value}
		values.include(peak.Value)
	}
	months := axis{span: span{0, 12, true}, title: "Month", ticks: func(length float64) []plot.Tick {
		letters := 3
		if length < 260 {
			letters = 1
		}
		ticks := make([]plot.Tick, 12)
		for i := range ticks {
			ticks[i] = plot.Tick{Value: float64(i) + 0.5, Label: time.Month((first+i-1)%12 + 1).String()[:letters]}
		}
		return ticks
	}}
	s := newSheet(width, 150, 0, months, linearAxis(c.Title, values.fromZero(), roomUp))
	s.marks(kinds[Gauged].marker, kinds[Gauged].name, peaks...)
	if c.MeanDay > 0 {
		pen := Pen{Colour: vermillion, Width: 0.9, Dash: dashed}
		s.vertical(sinceStart(c.MeanDay), pen)
		s.explainLine("Mean date", pen)
	}
	return s.figure()
}
