package site

import (
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
	"github.com/freshet-hydro/freshet/internal/store"
)

// ChecksTask tests what the methods assume of a record. The network decides which outcomes are significant.
func (p *Plan) ChecksTask(r *Record) task.Task {
	return ChecksStep.For(r.Record, checksInputs{p.Sample(r, method.Traits{}), p.Options.MinYears})
}

type checksInputs struct {
	sample   Sample
	minYears int
}

// Checks are the tests of a record, and its flood season, which is nil if no date is known.
type Checks struct {
	Tests  []store.Check
	Season *trend.Seasonality
}

// ChecksStep saves no rows: they wait for the network's verdict.
var ChecksStep = task.Step[checksInputs, Checks]{
	Name: "record tests", Version: 1, Kept: true,
	Compute: func(in checksInputs) (Checks, error) { return Check(in.sample.Get(), in.minYears), nil },
}

// Check tests a sample's annual maxima, if it has minYears of them, and finds their season.
func Check(sample *method.Sample, minYears int) Checks {
	var (
		series []trend.Point
		dates  []gauge.PartialDate
	)
	for _, m := range sample.Maxima.Dated().Used() {
		series = append(series, trend.Point{Year: m.Year, Value: m.Value})
		if m.Value > 0 { // a dry year has no flood to date
			dates = append(dates, m.Date)
		}
	}
	check := func(test, title string, c store.Check, err error) store.Check {
		if len(series) < minYears {
			err = fmt.Errorf("the record has %s, and %d are needed", gauge.Count(len(series), "usable year"), minYears)
		}
		if err != nil {
			c = store.Check{Finding: "not tested: " + err.Error()}
		}
		c.Test, c.Title = test, title
		return c
	}
	monotone, monotoneErr := trend.MannKendall(series)
	shift, shiftErr := trend.Pettitt(series)
	memory, memoryErr := trend.SerialCorrelation(series)
	moving, movingErr := gevTrendCheck(sample)
	checks := []store.Check{
		check("mann-kendall", "Trend (Mann-Kendall)", store.Check{
			Statistic: &monotone.Z, PValue: &monotone.PValue, Size: &monotone.Slope,
			Finding: fmt.Sprintf("Sen's slope is %s %s a year", signed(monotone.Slope), sample.Unit),
		}, monotoneErr),
		check("pettitt", "Step change (Pettitt)", store.Check{
			Statistic: &shift.K, PValue: &shift.PValue, Size: &shift.Shift, Year: &shift.After,
			Finding: fmt.Sprintf("the likeliest step is %s %s in the mean, after %d",
				signed(shift.Shift), sample.Unit, shift.After),
		}, shiftErr),
		check("serial-correlation", "Memory (lag-one rank correlation)", store.Check{
			Statistic: &memory.Correlation, PValue: &memory.PValue,
			Finding: fmt.Sprintf("one year's rank correlates %+.2f with the next", memory.Correlation),
		}, memoryErr),
		check("gev-trend", "Trend in a GEV (likelihood ratio)", moving, movingErr),
	}
	if season, err := trend.SeasonOf(dates); err == nil {
		return Checks{checks, season.Summary()}
	}
	return Checks{Tests: checks}
}

// signed writes three significant figures with no exponent.
func signed(value float64) string {
	if value > 0 {
		return "+" + gauge.ThreeFigures(value)
	}
	return gauge.ThreeFigures(value)
}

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
