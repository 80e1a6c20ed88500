package cli

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/source"
)

// mostFitValues bounds the time that the simulations can take.
const mostFitValues = 100_000

// fitInput is a file's numbers as the methods see them.
type fitInput struct {
	*site.Lone
	options method.Options
	// understood says what was read.
	understood string
	// levels are those of the intervals beyond the first.
	levels []gauge.Confidence
	// onlyPeaks are peaks over a threshold, with no annual maxima.
	onlyPeaks bool
}

func (r *fitRequest) input(read source.Sample, settings analysis.Settings, now time.Time) (fitInput, error) {
	sample := method.Sample{Record: read.Record, Site: read.Site, Unit: read.Unit}
	if r.flags.Changed("area") {
		sample.Site.DrainageArea = &gauge.Area{Value: r.area, Unit: r.hints.AreaUnit}
	}
	in := fitInput{understood: read.Understood, onlyPeaks: r.flags.Changed("years")}
	in.options = settings.MethodOptions()
	in.options.MinYears = 0 // whoever asks for one fit is given it
	for _, level := range r.levels[1:] {
		in.levels = append(in.levels, gauge.Confidence(level))
	}
	own := settings.SiteOptions().For(read.Record, method.Specification{})
	derive := func(values site.Values) { in.Lone = site.NewLone(sample, values, own, in.options.Seed, now) }
	switch {
	case len(read.Peaks) > mostFitValues:
		return in, fmt.Errorf("it holds more than the %d floods that can be fitted", mostFitValues)
	case in.onlyPeaks && len(read.Intervals) > 0:
		return in, usagef("--threshold and --years do not apply to a table of intervals")
	case in.onlyPeaks:
		derive(site.Values{})
		if err := in.takePeaks(read, r.threshold, r.years); err != nil {
			return in, err
		}
	case r.flags.Changed("threshold") && len(read.Days) == 0:
		return in, usagef("--threshold needs --years, the time observed, unless the file holds daily values")
	case len(read.Intervals) > 0:
		derive(site.Values{})
		in.takeIntervals(read)
	default:
		derive(site.Values{Peaks: read.Peaks, Days: read.Days})
	}
	in.Notes = slices.Concat(read.Notes, in.Notes)
	return in, nil
}

// takePeaks reads every number of the file as one flood.
func (in fitInput) takePeaks(read source.Sample, threshold, years float64) error {
	var values []float64
	for _, peak := range read.Peaks {
		if !peak.Missing {
			values = append(values, peak.Value)
		}
	}
	for i, day := range read.Days {
		if day.Missing {
			continue
		}
		if before := read.Days[max(i-1, 0)]; before.Day+1 == day.Day && !before.Missing &&
			min(before.Value, day.Value) > threshold {
			return usagef("%s and the next day both exceed the threshold, so they are not independent peaks; "+
				"leave out --years to have the peaks picked from daily values", before.Day)
		}
		values = append(values, day.Value)
	}
	series := pds.Series{Threshold: threshold, Years: years}
	for _, value := range values {
		if value > threshold {
			series.Peaks = append(series.Peaks, pds.Peak{Value: value})
		}
	}
	if below := len(values) - len(series.Peaks); below > 0 {
		in.Notes = append(in.Notes, fmt.Sprintf(
			"%d of the %d values do not exceed the threshold of %g, and are not used", below, len(values), threshold))
	}
	in.Sample.PDS, in.Sample.NoPDS = &series, nil
	return nil
}

// takeIntervals gives Bulletin 17 the whole table, and the other methods its
// systematic record. A flood whose perception threshold is above the median
// flood is known only for its size, and so is no fair sample.
func (in fitInput) takeIntervals(read source.Sample) {
	var exact []float64
	for _, row := range read.Intervals {
		if row.FlowLower == row.FlowUpper {
			exact = append(exact, row.FlowLower)
		}
	}
	slices.Sort(exact)
	for _, row := range read.Intervals {
		year := row.AsYear()
		maximum := ams.Maximum{Year: row.Year, Published: true}
		maximum.Date.Year, maximum.Value, maximum.Missing = int(row.Year), row.FlowLower, !year.Flow.Exact()
		switch {
		case maximum.Missing:
			maximum.ExcludedBecause = "the flow is a range, which only methods for censored records can use"
		case row.Historic || row.ThresholdLower > exact[len(exact)/2]:
			maximum.ExcludedBecause = "a historic flood, which only methods for censored records can use"
		}
		in.Sample.Intervals, in.Sample.Maxima = append(in.Sample.Intervals, year), append(in.Sample.Maxima, maximum)
	}
	slices.SortFunc(in.Sample.Maxima, func(a, b ams.Maximum) int { return int(a.Year - b.Year) })
}

// fit refuses the methods that would misread the input.
func (in fitInput) fit(m method.AtSite, aeps []gauge.AEP) method.Outcome {
	if in.onlyPeaks && m.Traits().Series != method.PDS {
		return method.Outcome{Refusal: errors.New("the numbers are peaks over a threshold, not annual maxima")}
	}
	in.options.AEPs = aeps
	return method.FitAlone(m, in.Sample, in.options)
}
