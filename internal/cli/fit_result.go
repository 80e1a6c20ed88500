package cli

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// fitResult is what `freshet fit` prints. Its JSON keys are a public contract.
type fitResult struct {
	Site       gauge.SiteID `json:"site_id,omitempty"`
	Unit       gauge.Unit   `json:"unit,omitempty"`
	Understood string       `json:"understood"`
	// Series says what N, LMoments and Observations describe.
	Series     method.Series    `json:"series"`
	N          int              `json:"n"`
	LMoments   sampleLMoments   `json:"lmoments"`
	Confidence gauge.Confidence `json:"confidence"`
	DesignLife int              `json:"design_life,omitempty"`
	Fits       []methodFit      `json:"fits"`
	Skipped    []skippedMethod  `json:"skipped"`

	Peaks        *peakSummary     `json:"pds,omitempty"`
	Checks       []recordCheck    `json:"record_checks,omitempty"`
	Season       *floodSeason     `json:"seasonality,omitempty"`
	Observations []plottedFlood   `json:"observations"`
	LeftOut      []leftOutMaximum `json:"left_out,omitempty"`
	Notes        []string         `json:"notes,omitempty"`
}

// sampleLMoments are nil where the sample is too short or too even to have them.
type sampleLMoments struct {
	L1 *float64 `json:"l1"`
	L2 *float64 `json:"l2"`
	T  *float64 `json:"t"`
	T3 *float64 `json:"t3"`
	T4 *float64 `json:"t4"`
	T5 *float64 `json:"t5"`
}

type methodFit struct {
	Method     method.Name                  `json:"method"`
	Title      string                       `json:"title"`
	Parameters method.Parameters            `json:"parameters"`
	Quantiles  []fittedFlood                `json:"quantiles"`
	Flows      []placedFlow                 `json:"flows,omitempty"`
	Statistics []method.Statistic           `json:"statistics,omitempty"`
	Expected   []method.ExpectedProbability `json:"expected_probability,omitempty"`
	Variances  []method.Variance            `json:"variances,omitempty"`
	Weighting  []method.Weighting           `json:"weighting,omitempty"`
	Posterior  *method.Posterior            `json:"posterior,omitempty"`
	// Intervals are those at the levels that were asked for after the first.
	Intervals []fittedLevel `json:"intervals,omitempty"`
	// Treated are the maxima that the method takes otherwise than the series does.
	Treated  []treatedMaximum `json:"treated,omitempty"`
	Findings finding.List     `json:"findings"`
	// Warnings and Notes are the messages of the findings.
	Warnings []string `json:"warnings"`
	Notes    []string `json:"notes,omitempty"`

	law dist.Law
}

type treatedMaximum struct {
	Year      gauge.WaterYear  `json:"water_year,omitempty"`
	Value     float64          `json:"value"`
	Treatment method.Treatment `json:"treatment"`
	Reason    string           `json:"reason,omitempty"`
}

// chance is an annual probability in the three ways that it is quoted.
type chance struct {
	AEP          gauge.AEP `json:"aep"`
	ReturnPeriod float64   `json:"return_period"`
	Risk         float64   `json:"risk,omitempty"`
}

type fittedFlood struct {
	chance
	Value float64  `json:"value"`
	Lower *float64 `json:"lower"`
	Upper *float64 `json:"upper"`
	// Expected is the network model's expected-probability flood.
	Expected *float64 `json:"expected,omitempty"`
}

type fittedLevel struct {
	Confidence gauge.Confidence `json:"confidence"`
	Quantiles  []fittedFlood    `json:"quantiles"`
}

// placedFlow is a flow's place on a curve. Off the curve, Beyond says on which
// side, and the chance is that of the curve's end. A limit of the return period
// is nil if it is off the curve.
type placedFlow struct {
	Flow float64 `json:"flow"`
	chance
	Beyond   string   `json:"beyond,omitempty"`
	Shortest *float64 `json:"return_period_lower"`
	Longest  *float64 `json:"return_period_upper"`
}

type skippedMethod struct {
	Method method.Name `json:"method"`
	Reason string      `json:"reason"`
}

type peakSummary struct {
	Threshold float64 `json:"threshold"`
	Events    int     `json:"events"`
	Years     float64 `json:"years"`
	Rate      float64 `json:"rate"`
}

type recordCheck struct {
	Test      string   `json:"test"`
	Title     string   `json:"title"`
	Statistic *float64 `json:"statistic"`
	PValue    *float64 `json:"p_value"`
	Size      *float64 `json:"size,omitempty"`
	Finding   string   `json:"finding"`
}

type floodSeason struct {
	N             int     `json:"n"`
	MeanDay       int     `json:"mean_day"`
	Concentration float64 `json:"concentration"`
	PValue        float64 `json:"p_value"`
}

type plottedFlood struct {
	Year  gauge.WaterYear `json:"water_year,omitempty"`
	Value float64         `json:"value"`
	AEP   gauge.AEP       `json:"plotting_aep"`
}

// leftOutMaximum has a year, or else its place among the file's undated peaks.
type leftOutMaximum struct {
	Year     gauge.WaterYear `json:"water_year,omitempty"`
	Position int             `json:"position,omitempty"`
	Reason   string          `json:"reason"`
}

func describeRecord(in fitInput, settings analysis.Settings) *fitResult {
	sample := in.Sample
	r := &fitResult{
		Site: sample.Record.Site, Unit: sample.Unit, Series: method.AMS, Confidence: settings.Estimates.Confidence,
		Fits: []methodFit{}, Skipped: []skippedMethod{}, Observations: []plottedFlood{}, Notes: in.Notes,
		Understood: in.understood,
	}
	if r.Site == intake.Unnamed {
		r.Site = ""
	}
	used := sample.Maxima.Used()
	undated := used[:len(used)-len(used.Dated())]
	slices.SortStableFunc(undated, func(a, b ams.Maximum) int { return a.Date.Compare(b.Date) })
	values := used.Values()
	if series := sample.PDS; series != nil && series.Years > 0 {
		r.Peaks = &peakSummary{series.Threshold, len(series.Peaks), series.Years, series.Rate()}
		r.Notes = append(r.Notes, series.Findings.Messages(finding.Note)...)
	}
	if in.onlyPeaks {
		r.Series, values = method.PDS, sample.PDS.Values()
	}
	r.N, r.LMoments = len(values), describeLMoments(values)

	for i, aep := range settings.AtSite.PlottingPosition.Of(values) {
		flood := plottedFlood{Value: values[i], AEP: aep}
		if in.onlyPeaks {
			flood.AEP = gauge.AEP(-math.Expm1(-sample.PDS.Rate() * float64(aep))) // Langbein (1949)
		} else if used[i].Year.IsKnown() {
			flood.Year = used[i].Year
		}
		r.Observations = append(r.Observations, flood)
	}
	for _, m := range sample.Maxima {
		switch {
		case m.ExcludedBecause == "":
		case m.Date.IsUndated():
			r.LeftOut = append(r.LeftOut,
				leftOutMaximum{Position: m.Date.Day, Reason: m.ExcludedBecause})
		default:
			r.LeftOut = append(r.LeftOut, leftOutMaximum{Year: m.Year, Reason: m.ExcludedBecause})
		}
	}
	if !in.onlyPeaks && (len(used.Dated()) > 0 || len(used) == 0) {
		checks := site.Check(sample, 0)
		for _, c := range checks.Tests {
			r.Checks = append(r.Checks, recordCheck{c.Test, c.Title, c.Statistic, c.PValue, c.Size, c.Finding})
		}
		if season := checks.Season; season != nil {
			r.Season = &floodSeason{season.N, season.MeanDay, season.Concentration, season.PValue}
		}
	}
	return r
}

func describeLMoments(values []float64) sampleLMoments {
	if len(values) > 1 && slices.Min(values) == slices.Max(values) {
		return sampleLMoments{L1: &values[0], L2: new(0.0)}
	}
	m, err := lmoment.Sample(values)
	if err != nil {
		return sampleLMoments{}
	}
	ofOrder := func(order int, ratio float64) *float64 {
		if len(values) < order {
			return nil
		}
		return &ratio
	}
	return sampleLMoments{&m.L1, &m.L2, new(m.T()), ofOrder(3, m.T3), ofOrder(4, m.T4), ofOrder(5, m.T5)}
}

func (r *fitResult) chanceOf(aep gauge.AEP) chance {
	return chance{aep, aep.ReturnPeriod(), aep.Risk(r.DesignLife)}
}

// add runs a method, and records its fit or its refusal.
func (r *fitResult) add(in fitInput, m method.AtSite, aeps []gauge.AEP, flows []float64) {
	outcome := in.fit(m, aeps)
	if outcome.Refusal != nil {
		r.Skipped = append(r.Skipped, skippedMethod{m.Name(), outcome.Refusal.Error()})
		return
	}
	fit := outcome.Fit
	shown := methodFit{
		Method: m.Name(), Title: m.Title(), law: m.Traits().Law, Parameters: fit.Parameters,
		Statistics: fit.Statistics, Expected: fit.Expected,
		Variances: fit.Variances, Weighting: fit.Weighting, Posterior: fit.Posterior,
		Findings: append(finding.List{}, fit.Findings...),
	}
	for _, t := range fit.Treated {
		i, _ := slices.BinarySearchFunc(in.Sample.Maxima, t.Year, func(m ams.Maximum, year gauge.WaterYear) int {
			return cmp.Compare(m.Year, year)
		})
		if !t.Year.IsKnown() {
			t.Year = 0
		}
		shown.Treated = append(shown.Treated, treatedMaximum{t.Year, in.Sample.Maxima[i].Value, t.Treatment, t.Reason})
	}
	shown.Quantiles = r.floods(fit)
	for _, level := range in.levels {
		other := in
		other.options.Confidence = level
		shown.Intervals = append(shown.Intervals, fittedLevel{level, r.floods(other.fit(m, aeps).Fit)})
	}
	if len(flows) > 0 {
		whole := in.fit(m, wholeCurve())
		if curve := design.NewScale(whole.Fit.Quantiles); whole.Refusal == nil && len(curve) > 0 {
			for _, flow := range flows {
				shown.Flows = append(shown.Flows, r.place(flow, curve))
			}
		} else {
			shown.Findings.Add(finding.FlowsNotPlaced, cmp.Or(whole.Refusal, errors.New("the whole curve is zero")))
		}
	}
	shown.Warnings, shown.Notes = shown.Findings.Messages(finding.Caution), shown.Findings.Messages(finding.Note)
	r.Fits = append(r.Fits, shown)
}

func (r *fitResult) floods(fit method.Fit) (floods []fittedFlood) {
	for i, q := range fit.Quantiles {
		flood := fittedFlood{chance: r.chanceOf(q.AEP), Value: q.Value}
		if fit.Account != nil {
			flood.Expected = &fit.Account.Floods[i].Expected
		}
		if q.HasInterval {
			flood.Lower, flood.Upper = &q.Lower, &q.Upper
		}
		floods = append(floods, flood)
	}
	return floods
}

// wholeCurve returns probabilities from 0.99 to 0.00001, evenly spaced on
// normal paper and close enough for straight lines between them.
func wholeCurve() []gauge.AEP {
	const first, last, steps = 0.99, 1e-5, 100
	normal, aeps := distuv.UnitNormal, []gauge.AEP{first}
	for i := 1.0; i < steps; i++ {
		aeps = append(aeps, gauge.AEP(normal.CDF(normal.Quantile(first)*(1-i/steps)+normal.Quantile(last)*i/steps)))
	}
	return append(aeps, last)
}

func (r *fitResult) place(flow float64, curve design.Scale) placedFlow {
	aep, above := curve.Place(flow)
	placed := placedFlow{Flow: flow, chance: r.chanceOf(aep)}
	if above {
		placed.Beyond = "above"
	} else if flow < curve.Lowest() {
		placed.Beyond = "below"
	}
	// The flow is commonest on the upper limits of the floods, and rarest on the lower.
	onLimit := func(limit func(gauge.Quantile) float64) *float64 {
		points := slices.DeleteFunc(slices.Clone(curve), func(q gauge.Quantile) bool { return !q.HasInterval })
		for i := range points {
			points[i].Value = limit(points[i])
		}
		if band := design.NewScale(points); len(band) > 0 && flow >= band.Lowest() {
			if aep, above := band.Place(flow); !above {
				return new(aep.ReturnPeriod())
			}
		}
		return nil
	}
	placed.Shortest = onLimit(func(q gauge.Quantile) float64 { return q.Upper })
	placed.Longest = onLimit(func(q gauge.Quantile) float64 { return q.Lower })
	return placed
}
