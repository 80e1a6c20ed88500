package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/transfer"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// run is a study with its data.
type run struct {
	Settings
	stations []station
	// scenarios start with the base.
	scenarios []Scenario
	adopted   int
}

func newRun(s Settings, data Data) (r *run, err error) {
	r = &run{Settings: s, scenarios: append([]Scenario{{Name: Base}}, s.Scenarios...)}
	r.Analysis.AEPs = site.Descending(s.Analysis.AEPs)
	r.adopted = slices.IndexFunc(r.scenarios, func(one Scenario) bool { return one.Name == s.Analysis.Adopted })
	for i, g := range s.Gauges() {
		converted, err := data.Peaks[i].In(s.Analysis.Units)
		if err != nil {
			return nil, setting.InSection(g.Section, err)
		}
		r.stations = append(r.stations,
			station{Analysis: r.Analysis, gauge: *g.Gauge, peaks: converted, covariates: data.Covariates})
	}
	if s.Donor != nil {
		r.stations[0].donor = &r.stations[len(r.stations)-1]
	}
	if data.Rating != nil {
		r.stations[0].rating, err = data.Rating.In(s.Analysis.Units)
	}
	return r, err
}

// inScenario says which scenario an error belongs to.
func inScenario(i int, err error) error {
	if i == 0 {
		return setting.InSection("base", err)
	}
	return setting.InItem("scenario", i-1, err)
}

// Run takes valid settings, and the data that they name. An error names the section at fault. A scenario
// that gives no curve says why in its outcome, unless it is the base or the adopted one.
func Run(s Settings, data Data) (*Result, error) {
	r, err := newRun(s, data)
	if err != nil {
		return nil, err
	} else if s.Network != nil {
		return r.update(data.Network)
	}
	at := r.stations[0]
	curve := at.plotted()
	fits, faults := make([]fitted, len(r.scenarios)), make([]error, len(r.scenarios))
	r.eachScenario(func(i int, c Choices) { fits[i], faults[i] = at.fit(c.Over(s.Base), curve, at.Confidence[0]) })
	err = cmp.Or(inScenario(0, at.checkYears(s.Base, Choices{})), inScenario(0, faults[0]))
	for i, scenario := range r.scenarios {
		err = cmp.Or(err, inScenario(i, at.checkYears(scenario.Choices, s.Base)))
	}
	if err = cmp.Or(err, inScenario(r.adopted, faults[r.adopted])); err != nil {
		return nil, err
	}
	result := &Result{
		Project: s.Project, Gauge: s.Gauge, Analysis: r.Analysis, Unit: at.peaks.Unit,
		Scenarios: make([]Outcome, len(fits)),
	}
	r.eachScenario(func(i int, c Choices) {
		o := &result.Scenarios[i]
		if *o = at.outcome(fits[i], faults[i]); faults[i] == nil {
			o.Causes = at.causes(fits[0], fits[i], c)
		}
		o.Name, o.Comment = r.scenarios[i].Name, r.scenarios[i].Comment
	})
	adopted := fits[r.adopted]
	result.Adopted, result.Findings = at.inFull(adopted)
	result.Adopted.Outcome = &result.Scenarios[r.adopted]
	var moved finding.List
	if result.Floods, result.Transfer, moved, err = r.atPlace(adopted, at.Confidence[0]); err != nil {
		return nil, err
	}
	if FloodAt(result.Floods, at.DesignAEP) == nil {
		return nil, setting.InSection("analysis",
			fmt.Errorf("design_aep is %g, where the adopted scenario or its regression has no flood", at.DesignAEP))
	}
	result.Findings = slices.Concat(result.Findings, moved)
	if rating := at.rating; rating != nil {
		result.Stages = &Stages{rating.StageUnit, rating.Levels(at.reported(adopted.Quantiles)), *rating}
		result.Findings = append(result.Findings, design.BeyondRating(*rating, result.Stages.Levels)...)
	}
	if s.Volumes != nil {
		if result.Volumes, err = r.volumes(data.Daily, fits, faults); err != nil {
			return nil, setting.InSection("volumes", err)
		}
		result.Findings = append(result.Findings, result.Volumes.Findings...)
	}
	if s.Earlier != nil {
		result.Earlier = &Comparison{Source: s.Earlier.Source}
		for _, earlier := range s.Earlier.Floods {
			if f := FloodAt(result.Floods, earlier.AEP); f != nil {
				result.Earlier.Floods = append(result.Earlier.Floods, Compared{*f, earlier.Flow})
			}
		}
	}
	return result, nil
}

func (r *run) eachScenario(do func(int, Choices)) {
	var all sync.WaitGroup
	for i, scenario := range r.scenarios {
		all.Go(func() { do(i, scenario.Choices) })
	}
	all.Wait()
}

// plotted are the probabilities that shape a curve.
func (s station) plotted() []gauge.AEP {
	return site.Descending(s.AEPs, gauge.DefaultAEPs(), []gauge.AEP{0.99, 0.95, 0.9, 0.8, 0.65, 0.35})
}

func (s station) reported(curve []gauge.Quantile) []gauge.Quantile {
	return only(s.AEPs, curve, func(q gauge.Quantile) gauge.AEP { return q.AEP })
}

func (s station) floods(curve []gauge.Quantile) []Flood {
	return site.Each(s.reported(curve), newFlood)
}

func only[T any](aeps []gauge.AEP, rows []T, of func(T) gauge.AEP) []T {
	return slices.DeleteFunc(slices.Clone(rows), func(row T) bool { return !slices.Contains(aeps, of(row)) })
}

func (s station) outcome(f fitted, fault error) Outcome {
	o := Outcome{Method: f.method.Name(), Title: f.method.Title(), Floods: []Flood{}}
	if fault != nil {
		o.Refusal = fault.Error()
		return o
	}
	o.Floods, o.Curve = s.floods(f.Quantiles), f.Quantiles
	o.Guideline = f.method.Traits().Guideline
	o.Parameters, o.Statistics, o.Findings = f.Parameters, f.Statistics, f.Findings
	if t := f.method.Traits(); t.ReadsHistory && t.Law == dist.LawLogPearson3 &&
		f.choices.RegionalSkewUsed().Option != bulletin17.StationSkew {
		o.SkewSource = f.choices.SkewSource
	}
	if o.Populations = f.populations; f.own != nil {
		o.Unadjusted = s.floods(f.own)
	}
	if f.choices.uplift() != 1 {
		o.Allowance = f.choices.Allowance
	}
	if f.choices.transforms() {
		o.Transform = f.choices.Transform
	}
	if t := f.choices.Trend; f.choices.trends() {
		levels, _ := f.choices.adjusted(f.Posterior.Trend.OverLife, nil)
		o.Drift = &Drift{f.covariate, t.Year, t.Life, s.floods(levels)}
	}
	if f.Account != nil {
		o.Account = f.Account.Reason
	}
	if f.Posterior != nil {
		o.Posterior = new(*f.Posterior)
		o.Posterior.Floods = only(s.AEPs, f.Posterior.Floods, func(p method.PosteriorFlood) gauge.AEP { return p.AEP })
	}
	return o
}

// atPlace returns the adopted floods where they are wanted.
func (r *run) atPlace(adopted fitted, level gauge.Confidence) ([]Flood, *Transfer, finding.List, error) {
	at, p := r.stations[0], r.Place
	from := transfer.Gauge{Area: at.gauge.Area, Floods: at.reported(adopted.Quantiles)}
	if p == nil {
		return site.Each(from.Floods, newFlood), nil, nil, nil
	}
	t := &Transfer{
		Name: p.Name, Area: p.Area, Latitude: p.Latitude, Longitude: p.Longitude, StatedExponent: p.Exponent > 0,
	}
	var (
		moved        []transfer.Flood
		found, other finding.List
		err          error
	)
	if p.SecondGauge != nil {
		var second fitted
		if second, err = r.fitSecond(adopted.choices, level); err != nil {
			return nil, nil, nil, setting.InSection("place.second_gauge", err)
		}
		beyond := r.stations[1]
		t.Second = &Second{beyond.gauge, beyond.outcome(second, nil), second.years(), thresholds(second)}
		other = second.Findings.Of(finding.Caution).At("gauge " + string(beyond.gauge.Site))
		to := transfer.Gauge{Area: beyond.gauge.Area, Floods: second.Quantiles}
		moved, found, err = transfer.Between(from, to, p.Area)
	} else {
		place := transfer.Place{Area: p.Area, Exponent: p.Exponent}
		if t.Regression, err = r.regressAtPlace(adopted.choices.Regression); err != nil {
			return nil, nil, nil, setting.InSection("place.regression", err)
		}
		if t.Regression != nil {
			if c := adopted.choices; c.trends() || c.transforms() || c.Method == method.Graphical {
				return nil, nil, nil, setting.InSection("place", errors.New("regression describes natural, steady "+
					"rivers, and cannot be averaged with a regulated or trending curve; state an exponent instead"))
			}
			other = t.Regression.Findings.At("the place")
			place.Regression = transfer.FromPublished(*t.Regression, at.AEPs, level)
			for i, f := range place.Regression {
				place.Regression[i].Quantile = scaled(f.Quantile, adopted.choices.uplift())
			}
		}
		moved, found, err = transfer.FromGauge(from, place)
	}
	floods := make([]Flood, len(moved))
	for i, m := range moved {
		floods[i], t.Steps = newFlood(m.Quantile), append(t.Steps, m.Step())
	}
	return floods, t, slices.Concat(other, found), setting.InSection("place", err)
}

// fitSecond carries over what holds for a region, and nothing that was said of the first gauge's own years.
func (r *run) fitSecond(adopted Choices, level gauge.Confidence) (fitted, error) {
	shared := Choices{Method: adopted.Method, Statements: adopted.WithoutFlows(), History: adopted.History}
	shared.FirstYear, shared.LastYear, shared.KeepRegulated, shared.Allowance = nil, nil, nil, adopted.Allowance
	shared.Regression.File, shared.Regression.Set = adopted.Regression.File, adopted.Regression.Set
	second, own := r.stations[1], r.Place.SecondGauge.Choices
	second.donor = r.stations[0].donor
	if err := cmp.Or(second.checkYears(own, Choices{}), r.suits(own.Over(shared))); err != nil {
		return fitted{}, err
	}
	return second.fit(own.Over(shared), second.AEPs, level)
}

// regressAtPlace returns nil if no regression reaches the place. The gauge's equations do, and its numbers do not.
func (r *run) regressAtPlace(atGauge equation.Regression) (*equation.Prediction, error) {
	own := r.Place.Regression
	if own.Given() && own.File != atGauge.File || atGauge.Set == nil {
		atGauge = equation.Regression{}
	}
	regression, borrowed := own.AtAnotherSite(atGauge)
	switch {
	case !regression.Given() && len(own.Values) > 0:
		return nil, errors.New("values need a file of equations, here or in the adopted scenario")
	case !regression.Given():
		return nil, nil
	}
	p, err := regression.At(r.Analysis.site("", r.Place.Area), r.stations[0].peaks.Unit)
	if len(borrowed) > 0 {
		p.Findings.Add(finding.ValuesOfGauge, strings.Join(borrowed, ", "))
	}
	return &p, err
}
