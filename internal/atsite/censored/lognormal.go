package censored

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Estimator is a way of fitting the lognormal law under detection limits.
type Estimator string

// The estimators.
const (
	// Regression is probability-plot regression, or regression on order statistics.
	Regression Estimator = "regression"
	Likelihood Estimator = "likelihood"
)

// MaxLimits bounds the distinct detection limits, and with them the work.
const MaxLimits = 1000

// Statistic is a figure that describes the values. Nil bounds are unknown.
type Statistic struct {
	Name  string   `db:"statistic" json:"statistic"`
	Value float64  `db:"value" json:"value"`
	Lower *float64 `db:"lower" json:"lower"`
	Upper *float64 `db:"upper" json:"upper"`
}

// Summary is one estimator's account of a sample.
type Summary struct {
	Estimator  Estimator   `json:"estimator"`
	Statistics []Statistic `json:"statistics"`
}

// Request says what is wanted beyond the moments and percentiles.
type Request struct {
	Confidence gauge.Confidence
	// Standard, unless zero, is a concentration whose chance of being exceeded is wanted.
	Standard float64
	// EventsPerYear, unless zero, turns that chance into a return period (equation 18.10.1).
	EventsPerYear float64
}

// Analysis is the account of a sample of concentrations.
type Analysis struct {
	Samples   int          `json:"n"`
	Censored  int          `json:"censored"`
	Summaries []Summary    `json:"fits"`
	Findings  finding.List `json:"findings,omitempty"`
}

// Analyse fits the lognormal law by both estimators to positive values, some
// of them known only to be under a detection limit.
func Analyse(sample []Observation, request Request) (Analysis, error) {
	const fewest = 3
	values := measured(sample)
	a := Analysis{Samples: len(sample), Censored: len(sample) - len(values)}
	switch {
	case slices.ContainsFunc(sample, func(o Observation) bool {
		return !(o.Upper > 0) || math.IsInf(o.Upper, 1) || o.Lower != 0 && !o.Measured()
	}):
		return a, errors.New("each value must be above zero, or under a limit that is")
	case len(slices.Compact(slices.Clone(values))) < fewest:
		return a, fmt.Errorf("at least %d different values must be detected", fewest)
	case len(slices.DeleteFunc(tallyObservations(sample), tally.Measured)) > MaxLimits:
		return a, fmt.Errorf("there are more than %d different detection limits", MaxLimits)
	case a.Censored*5 > a.Samples*4:
		a.Findings.Add(finding.MostlyCensored)
	}
	line, filled := regress(sample)
	fit, err := likelihood[dist.LogNormal]{tallyObservations(sample), 2, func(p []float64) dist.LogNormal {
		return dist.LogNormal{LogMean: line.LogMean + p[0]*line.LogSD, LogSD: line.LogSD * math.Exp(p[1])}
	}}.maximise(request.Confidence)
	if err != nil {
		return a, err
	}
	byRegression, byLikelihood := Summary{Estimator: Regression}, Summary{Estimator: Likelihood}
	for _, f := range figures(request) {
		s := Statistic{Name: f.name, Value: f.ofLaw(fit.Law)}
		if lower, upper, ok := fit.Interval(f.ofLaw); ok {
			s.Lower, s.Upper = &lower, &upper
		}
		a.add(&byLikelihood, s)
		if s = (Statistic{Name: f.name, Value: f.ofLaw(line)}); f.ofSample != nil {
			s.Value = f.ofSample(filled, nil)
		}
		a.add(&byRegression, s)
	}
	a.Summaries = []Summary{byRegression, byLikelihood}
	return a, nil
}

func (a *Analysis) add(to *Summary, s Statistic) {
	if math.IsNaN(s.Value) || math.IsInf(s.Value, 0) {
		a.Findings.Add(finding.TooLarge, s.Name, to.Estimator)
		return
	}
	to.Statistics = append(to.Statistics, s)
}

// figure is a statistic of the law. Regression takes those that have ofSample
// from the filled sample, so that they lean less on the law being lognormal.
type figure struct {
	name     string
	ofLaw    func(dist.LogNormal) float64
	ofSample func(values, weights []float64) float64
}

func figures(request Request) []figure {
	mean := func(d dist.LogNormal) float64 { return math.Exp(d.LogMean + d.LogSD*d.LogSD/2) }
	all := []figure{
		{"mean", mean, stat.Mean},
		{"sd", func(d dist.LogNormal) float64 { return mean(d) * math.Sqrt(math.Expm1(d.LogSD*d.LogSD)) }, stat.StdDev},
		{name: "ln_mean", ofLaw: func(d dist.LogNormal) float64 { return d.LogMean }},
		{name: "ln_sd", ofLaw: func(d dist.LogNormal) float64 { return d.LogSD }},
	}
	for _, percent := range []float64{10, 25, 50, 75, 90, 95, 99} {
		all = append(all, figure{name: fmt.Sprintf("p%g", percent), ofLaw: func(d dist.LogNormal) float64 {
			return d.Quantile(percent / 100)
		}})
	}
	exceedance := func(d dist.LogNormal) float64 {
		return distuv.UnitNormal.CDF((d.LogMean - math.Log(request.Standard)) / d.LogSD)
	}
	if request.Standard > 0 {
		all = append(all, figure{name: "exceedance", ofLaw: exceedance})
		if request.EventsPerYear > 0 {
			all = append(all, figure{name: "return_period", ofLaw: func(d dist.LogNormal) float64 {
				return 1 / (request.EventsPerYear * exceedance(d))
			}})
		}
	}
	return all
}

// regress draws a line through the detected values on lognormal paper (equation
// 18.6.13), and completes the sample from it (18.6.14). The positions allow for
// several limits (18.6.11; Helsel and Cohn 1988).
func regress(sample []Observation) (line dist.LogNormal, filled []float64) {
	var rows []bulletin17.Year
	tallies := tallyObservations(sample)
	for _, t := range tallies {
		rows = append(rows, slices.Repeat([]bulletin17.Year{{Flow: bulletin17.Range(t.Observation)}}, int(t.count))...)
	}
	positions := bulletin17.PlottingPositions(rows)
	var scores, logs []float64
	for i, row := range rows {
		if row.Flow.Exact() {
			scores, logs = append(scores, distuv.UnitNormal.Quantile(positions[i].NonExceedance())),
				append(logs, math.Log(row.Flow.Lower))
		}
	}
	line.LogMean, line.LogSD = stat.LinearRegression(scores, logs, nil, false)
	filled = measured(sample)
	for _, t := range tallies {
		for rank := 1.0; !t.Measured() && rank <= t.count; rank++ {
			filled = append(filled, line.Quantile(positions[0].NonExceedance()*rank/(t.count+1)))
		}
		positions = positions[int(t.count):]
	}
	return line, filled
}
