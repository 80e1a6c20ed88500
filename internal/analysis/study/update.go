package study

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/analysis/network"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
	"github.com/freshet-hydro/freshet/internal/regional/statewide"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Update is the adopted scenario of a state-wide update, and how the others differ from it.
type Update struct {
	Method method.Name `json:"method"`
	Title  string      `json:"title"`
	// Skew is nil unless it is estimated. SkewSource cites one that is stated.
	Skew       *RegionalSkew   `json:"regional_skew,omitempty"`
	SkewSource string          `json:"skew_source,omitempty"`
	Regions    []RegionResult  `json:"regions"`
	Gauges     []GaugeResult   `json:"gauges"`
	Scenarios  []UpdateOutcome `json:"scenarios"`
}

// RegionalSkew is a skew by Bayesian WLS/GLS.
type RegionalSkew struct {
	Gauges             int               `json:"gauges"`
	MinYears           int               `json:"min_years"`
	Coefficients       []gls.Coefficient `json:"coefficients"`
	ModelVariance      float64           `json:"model_variance"`
	PredictionVariance float64           `json:"average_variance_of_prediction"`
	EquivalentYears    float64           `json:"equivalent_years"`
	gls.Variation      `json:"pseudo_anova"`
}

// RegionResult is a region's equations.
type RegionResult struct {
	Name   string `json:"name"`
	Gauges int    `json:"gauges"`
	statewide.Regression
	// H1 tells whether the region would also do for an index flood.
	H1 *float64 `json:"h1"`
}

// GaugeResult is one gauge's floods, and its part in the update.
type GaugeResult struct {
	Gauge
	Region string `json:"region,omitempty"`
	Years  int    `json:"gauged_years"`
	// LeftOut is why it takes no part in the equations.
	LeftOut    string            `json:"left_out,omitempty"`
	Parameters method.Parameters `json:"parameters"`
	AtSite     []Flood           `json:"at_site"`
	Regression []Flood           `json:"regression"`
	Weighted   []Flood           `json:"weighted"`
	// InSkew and InEquation, that of the design flood, are nil where it takes no part.
	InSkew     *Part        `json:"in_skew,omitempty"`
	InEquation *Part        `json:"in_equation,omitempty"`
	H1Without  *float64     `json:"h1_without,omitempty"`
	Findings   finding.List `json:"findings,omitempty"`
}

// Part is a gauge's in a regression.
type Part struct {
	Observed      float64 `json:"observed"`
	Fitted        float64 `json:"fitted"`
	Leverage      float64 `json:"leverage"`
	Influence     float64 `json:"influence"`
	HighLeverage  bool    `json:"high_leverage"`
	HighInfluence bool    `json:"high_influence"`
}

// UpdateOutcome is a scenario in brief.
type UpdateOutcome struct {
	Name    string         `json:"name"`
	Comment string         `json:"comment,omitempty"`
	Method  method.Name    `json:"method"`
	Refusal string         `json:"refusal,omitempty"`
	Regions []RegionResult `json:"regions"`
	// Change is the median, and the 5th and 95th percentile, of the shares by which the gauges' own design floods
	// differ from the base's.
	Change []float64 `json:"change_at_gauges,omitempty"`
}

// updater works one scenario through.
type updater struct {
	*run
	Update
	scenario Choices
	members  []*member
}

type member struct {
	GaugeResult
	station
	choices Choices
	// peaksRead is nil if the record cannot be read.
	peaksRead *method.Sample
	own       statewide.Gauge
}

func (r *run) update(members []Member) (*Result, error) {
	if err := r.checkNames(members); err != nil {
		return nil, err
	}
	result := &Result{Project: r.Project, Analysis: r.Analysis, Unit: r.Analysis.Units.Unit(gauge.Discharge)}
	var (
		base     Update
		outcomes []UpdateOutcome
	)
	for i, scenario := range r.scenarios {
		u := &updater{run: r, scenario: scenario.Choices}
		o := UpdateOutcome{Name: scenario.Name, Comment: scenario.Comment, Method: scenario.Over(r.Base).Method}
		switch err := u.compute(members); {
		case err != nil && (i == 0 || i == r.adopted):
			return nil, inScenario(i, err)
		case err != nil:
			o.Refusal = err.Error()
		case i == 0:
			base, o.Regions = u.Update, u.Regions
		default:
			o.Regions, o.Change = u.Regions, u.changeFrom(base)
		}
		if outcomes = append(outcomes, o); i == r.adopted {
			result.Update = &u.Update
		}
	}
	result.Update.Scenarios = outcomes
	for _, region := range result.Update.Regions {
		result.Findings = append(result.Findings, region.Findings...)
	}
	return result, nil
}

func (u *updater) compute(members []Member) error {
	whole := u.scenario.Over(u.Base)
	m, _ := method.Find(whole.Method) // it has been validated
	u.Method, u.Title = m.Name(), m.Title()
	for _, from := range members {
		if err := u.admit(from); err != nil {
			return err
		}
	}
	u.screen()
	if t := m.Traits(); t.ReadsHistory && t.Law == dist.LawLogPearson3 && whole.Skew != bulletin17.StationSkew {
		if u.SkewSource = whole.SkewSource; whole.RegionalSkew == nil {
			if err := u.estimateSkew(); err != nil {
				return fmt.Errorf(`%w; state a regional_skew, or skew = "station"`, err)
			}
		}
	}
	u.eachMember((*member).fitOwn)
	names := site.Each(u.Network.Regions, func(r Region) string { return r.Name })
	if len(names) == 0 {
		names = []string{wholeNetwork}
	}
	for _, name := range names {
		if err := u.regress(name, whole.Variables); err != nil {
			return fmt.Errorf("region %q: %w", name, err)
		}
	}
	u.Gauges = site.Each(u.members, func(m *member) GaugeResult { return m.GaugeResult })
	return nil
}

func (u *updater) eachMember(do func(*member)) {
	var all errgroup.Group
	all.SetLimit(runtime.GOMAXPROCS(0))
	for _, m := range u.members {
		all.Go(func() error {
			do(m)
			return nil
		})
	}
	_ = all.Wait() // none fails: a gauge keeps its own fault
}

func (m *member) leaveOut(format string, args ...any) {
	m.LeftOut = cmp.Or(m.LeftOut, fmt.Sprintf(format, args...))
}

// admit reads a gauge's record. A scenario stands above what is stated of the gauge, and that above the base.
func (u *updater) admit(from Member) error {
	peaks, err := from.Peaks.In(u.Analysis.Units)
	if err != nil {
		return err
	}
	m := &member{own: statewide.Gauge{Site: from.Site}}
	m.Gauge, m.Region = gaugeOf(from.Site, u.Analysis.Units), u.Network.regionOf(from.Site)
	m.own.DrainageArea = u.Analysis.site(from.ID, m.Area).DrainageArea
	m.station = station{Analysis: u.Analysis, gauge: m.Gauge, peaks: peaks}
	m.Calendar = cmp.Or(peaks.Calendar, m.Calendar)
	m.choices = u.scenario.Over(Choices{Statements: u.Network.Gauges[from.ID]}.Over(u.Base))
	u.members = append(u.members, m)
	f, _, err := m.read(m.choices)
	if err != nil {
		m.leaveOut("%v", err)
		return nil
	}
	for _, y := range f.record.Years {
		if y.Origin == bulletin17.Gauged && y.Flow.Exact() && y.Flow.Lower > 0 {
			m.own.Logs.Add(y.WaterYear, math.Log10(y.Flow.Lower))
		}
	}
	m.peaksRead, m.Years = f.sample, f.record.GaugedYears()
	if m.own.Years = float64(m.Years); m.Years < cmp.Or(u.Network.MinYears, usualYears) {
		m.leaveOut("it has only %s", gauge.Count(m.Years, "gauged year"))
	}
	for _, e := range u.Network.Exclude {
		if e.Site == from.ID {
			m.LeftOut = e.Reason
		}
	}
	return nil
}

func (u *updater) taking() []*member {
	return slices.DeleteFunc(slices.Clone(u.members), func(m *member) bool { return m.LeftOut != "" })
}

func (u *updater) member(id gauge.SiteID) *member {
	return u.members[slices.IndexFunc(u.members, func(m *member) bool { return m.Site == id })]
}

// screen leaves out the gauges that say again what a longer record says.
func (u *updater) screen() {
	for _, d := range method.Duplicates(site.Each(u.taking(), func(m *member) *method.Sample { return m.peaksRead })) {
		u.member(d.Site).leaveOut("it repeats the record of %s in %s", d.Of, gauge.Count(d.Identical, "year"))
	}
	for _, n := range statewide.FindNested(site.Each(u.taking(), (*member).forRegression), u.Network.Keep) {
		u.member(n.Site).leaveOut("it is nested with %s: standardised distance %.2f, ratio of areas %.1f",
			n.Within, n.Distance, n.AreaRatio)
	}
}

func (m *member) forRegression() statewide.Gauge { return m.own }

func (u *updater) estimateSkew() error {
	var stations []skew.Station
	minYears := cmp.Or(u.Network.Skew.MinYears, usualSkewYears)
	for _, m := range u.taking() {
		if s := network.Station(m.peaksRead); s.Years >= minYears {
			stations = append(stations, skew.Station{Site: m.own.Site, Evidence: s.Evidence})
		}
	}
	model, err := skew.Fit(stations, skew.Hybrid, u.Network.Skew.Variables)
	if err != nil {
		return err
	}
	variation, err := model.Variation()
	u.Skew = &RegionalSkew{
		len(model.Stations), minYears, model.Coefficients(), model.ModelVariance, model.PredictionVariance(),
		model.EquivalentYears(), variation,
	}
	for i, fit := range model.Sites() {
		u.member(model.Stations[i].Site.ID).InSkew = new(Part(fit))
	}
	for _, m := range u.members {
		if regional, reaches := model.At(m.own.Site); m.choices.RegionalSkew != nil {
			continue
		} else if reaches {
			m.choices.RegionalSkew, m.choices.RegionalSkewMSE = &regional.Value, &regional.MSE
		} else {
			m.choices.Skew = bulletin17.StationSkew
		}
	}
	return err
}

// fitOwn takes each variance from the method or, failing that, from the width of its interval.
func (m *member) fitOwn() {
	f, err := m.fit(m.choices, m.AEPs, m.Confidence[0])
	if err != nil {
		m.leaveOut("%v", err)
		return
	}
	m.AtSite, m.Parameters, m.Findings = m.floods(f.Quantiles), f.Parameters, f.Findings.Of(finding.Caution)
	for _, q := range f.Quantiles {
		deviation := math.Log10(q.Upper/q.Lower) / (2 * distuv.UnitNormal.Quantile(1-m.Confidence[0].Tail()))
		e := equation.Estimate{AEP: q.AEP, Flow: q.Value, Variance: deviation * deviation}
		if i := slices.IndexFunc(f.Variances, func(v method.Variance) bool { return v.AEP == q.AEP }); i >= 0 {
			if e.Variance = f.Variances[i].Log10; q.AEP == m.DesignAEP && len(forgetting(f.record)) > 0 {
				m.own.Years = max(m.own.Years, min(f.Variances[i].EquivalentYears, float64(len(f.record.Years))))
			}
		}
		if q.HasInterval && q.Lower > 0 && e.Variance > 0 {
			m.own.Floods = append(m.own.Floods, e)
		}
	}
	if len(m.own.Floods) < len(m.AEPs) {
		m.leaveOut("it lacks a flood above zero, with an interval, at some probability")
	}
}

func (u *updater) regress(name string, variables statewide.Variables) error {
	for _, m := range u.members {
		for _, v := range variables {
			if _, known := v.Of(m.own.Site); !known {
				m.leaveOut("it has no %s", v.Name)
			}
		}
		if m.Region == "" {
			m.leaveOut("it is in no region")
		}
	}
	in := slices.DeleteFunc(u.taking(), func(m *member) bool { return m.Region != name })
	regression, err := statewide.Regress(name, site.Each(in, (*member).forRegression), variables,
		slices.Index(u.Analysis.AEPs, u.Analysis.DesignAEP))
	if err != nil {
		return err
	}
	for i, fit := range regression.Sites {
		in[i].InEquation = new(Part(fit))
	}
	for _, m := range u.members {
		if m.Region == name {
			m.weigh(regression.At(m.own.Site))
		}
	}
	u.Regions = append(u.Regions, RegionResult{name, len(in), regression, u.heterogeneity(name, in)})
	return nil
}

func (m *member) weigh(regressed []equation.Estimate) {
	for _, e := range regressed {
		m.Regression = append(m.Regression, newFlood(e.Quantile(m.Confidence[0])))
		if i := slices.IndexFunc(m.own.Floods, func(own equation.Estimate) bool { return own.AEP == e.AEP }); i >= 0 {
			m.Weighted = append(m.Weighted, newFlood(equation.Weigh(m.own.Floods[i], e).Quantile(m.Confidence[0])))
		}
	}
}

// heterogeneity returns the region's H1, and notes each gauge's effect on it.
func (u *updater) heterogeneity(name string, in []*member) *float64 {
	const runs = 500
	var (
		region regional.Region
		tested []*member
	)
	for _, m := range in {
		used := method.Corrected(m.peaksRead.Maxima, m.choices.Floods).Used()
		years := site.Each(used, func(maximum ams.Maximum) gauge.WaterYear { return maximum.Year })
		if s, err := regional.NewSite(m.Site, years, used.Values()); err == nil {
			region, tested = append(region, s), append(tested, m)
		}
	}
	tests, err := region.Test(sim.Stream(u.Analysis.Seed, name), regional.Effort{Runs: runs, Workers: 1})
	if err != nil {
		return nil
	}
	for i, without := range tests.H1Without {
		tested[i].H1Without = &without
	}
	return &tests.H1
}

func (u *updater) changeFrom(base Update) []float64 {
	var changes []float64
	for i, g := range u.Gauges {
		now, then := FloodAt(g.AtSite, u.Analysis.DesignAEP), FloodAt(base.Gauges[i].AtSite, u.Analysis.DesignAEP)
		if now != nil && then != nil && then.Value > 0 {
			changes = append(changes, now.Value/then.Value-1)
		}
	}
	if slices.Sort(changes); len(changes) == 0 {
		return nil
	}
	return site.Each([]float64{0.5, 0.05, 0.95}, func(share float64) float64 {
		return stat.Quantile(share, stat.Empirical, changes, nil)
	})
}

// EquationsText writes a region's equations as a file of published ones.
func (r *Result) EquationsText(region RegionResult) []byte {
	set := region.Set(fmt.Sprintf("%s, region %s", r.Project.Title, region.Name), r.Analysis.Units)
	text := fmt.Appendf(nil, "source = %s\nunit = %s\nterms = %s\n", literal(set.Source), literal(set.Unit),
		literal(set.Terms))
	section := func(name string, lines []string) {
		text = fmt.Appendf(text, "\n[[%s]]\n%s\n", name, strings.Join(lines, "\n"))
	}
	for _, v := range set.Variables {
		section("variables", keys(v))
	}
	for _, e := range set.Equations {
		section("equations", keys(e))
	}
	return text
}
