package study

import (
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/transfer"
)

// Result is all that a study found. Its JSON keys are a public contract.
type Result struct {
	Project  Project    `json:"project"`
	Gauge    Gauge      `json:"gauge,omitzero"`
	Analysis Analysis   `json:"analysis"`
	Unit     gauge.Unit `json:"unit"`
	// Floods are the adopted ones: at the place if there is one, and otherwise at the gauge.
	Floods []Flood `json:"floods"`
	// Findings are those of the adopted floods.
	Findings  finding.List `json:"findings"`
	Scenarios []Outcome    `json:"scenarios"`
	Adopted   Adopted      `json:"adopted,omitzero"`
	Transfer  *Transfer    `json:"transfer,omitempty"`
	Earlier   *Comparison  `json:"earlier,omitempty"`
	// Stages are those of the adopted floods at the gauge.
	Stages  *Stages       `json:"stages,omitempty"`
	Volumes *FloodVolumes `json:"volumes,omitempty"`
	// Update, if there is one, stands in place of all from Floods on but the Findings.
	Update *Update `json:"network,omitempty"`
}

// Stages are water levels, on the gauge's datum.
type Stages struct {
	Unit   gauge.Unit    `json:"unit"`
	Levels []gauge.Level `json:"levels"`
	Rating gauge.Rating  `json:"-"`
}

// Population is one kind of flood in a mixture, with its log-Pearson III law.
type Population struct {
	Name   string           `json:"name"`
	Peaks  int              `json:"peaks"`
	Mean   float64          `json:"log10_mean"`
	SD     float64          `json:"log10_sd"`
	Skew   float64          `json:"log10_skew"`
	Floods []Flood          `json:"floods"`
	Curve  []gauge.Quantile `json:"-"`
}

// Drift is what a scenario's floods follow, and their levels for any design life.
type Drift struct {
	Covariate string          `json:"covariate"`
	Year      gauge.WaterYear `json:"year,omitempty"`
	Life      Life            `json:"design_life,omitzero"`
	Levels    []Flood         `json:"design_life_levels,omitempty"`
}

// Flood is a quantile. Its limits are nil if it has none.
type Flood struct {
	AEP          gauge.AEP `json:"aep"`
	ReturnPeriod float64   `json:"return_period"`
	Value        float64   `json:"value"`
	Lower        *float64  `json:"lower"`
	Upper        *float64  `json:"upper"`
}

func newFlood(q gauge.Quantile) Flood {
	f := Flood{AEP: q.AEP, ReturnPeriod: q.AEP.ReturnPeriod(), Value: q.Value}
	if q.HasInterval {
		f.Lower, f.Upper = &q.Lower, &q.Upper
	}
	return f
}

// FloodAt returns the flood of a probability, or nil.
func FloodAt(floods []Flood, aep gauge.AEP) *Flood {
	for i := range floods {
		if floods[i].AEP == aep {
			return &floods[i]
		}
	}
	return nil
}

// Outcome is one scenario at the gauge.
type Outcome struct {
	Name    string      `json:"name"`
	Comment string      `json:"comment,omitempty"`
	Method  method.Name `json:"method"`
	Title   string      `json:"title"`
	// SkewSource cites the regional skew, if one is used.
	SkewSource string `json:"skew_source,omitempty"`
	// Account is what the network model says its floods rest on.
	Account string `json:"account,omitempty"`
	// Refusal is why there are no floods.
	Refusal     string             `json:"refusal,omitempty"`
	Floods      []Flood            `json:"floods"`
	Parameters  method.Parameters  `json:"parameters"`
	Statistics  []method.Statistic `json:"statistics,omitempty"`
	Posterior   *method.Posterior  `json:"posterior,omitempty"`
	Causes      []Cause            `json:"causes,omitempty"`
	Findings    finding.List       `json:"findings,omitempty"`
	Populations []Population       `json:"populations,omitempty"`
	Drift       *Drift             `json:"trend,omitempty"`
	// Unadjusted are the floods before any Allowance or Transform.
	Unadjusted []Flood    `json:"unadjusted_floods,omitempty"`
	Allowance  *Allowance `json:"allowance,omitempty"`
	Transform  *Transform `json:"transform,omitempty"`
	// Curve is the whole of it, for plots.
	Curve []gauge.Quantile `json:"-"`
	// Guideline is set for the procedures of Bulletin 17.
	Guideline bool `json:"-"`
}

// Adopted is the adopted scenario in full.
type Adopted struct {
	*Outcome `json:"-"`
	// Intervals are the floods at every level of confidence.
	Intervals  []Interval                   `json:"intervals"`
	Variances  []method.Variance            `json:"variances,omitempty"`
	Expected   []method.ExpectedProbability `json:"expected_probability,omitempty"`
	Weighting  []method.Weighting           `json:"weighting,omitempty"`
	Regression *equation.Prediction         `json:"regression,omitempty"`
	// LowOutlierTest is empty for a method that makes none.
	LowOutlierTest bulletin17.LowOutlierTest `json:"low_outlier_test,omitempty"`
	LowFloods      []bulletin17.TestedFlow   `json:"low_outlier_p_values,omitempty"`
	Years          []Year                    `json:"years"`
	Thresholds     []Threshold               `json:"thresholds"`
	Checks         []Check                   `json:"record_checks"`

	// Unweighted is the gauge's own curve, if the adopted one is weighted.
	Unweighted []gauge.Quantile `json:"-"`
	// Record and Choices are what the method was given.
	Record  bulletin17.Record  `json:"-"`
	Choices bulletin17.Choices `json:"-"`
}

// Interval is a curve's floods with their limits at one level.
type Interval struct {
	Confidence gauge.Confidence `json:"confidence"`
	Floods     []Flood          `json:"floods"`
}

// Year is one year as it was recorded, and as the adopted scenario read it. That of an undated peak is zero.
type Year struct {
	Year     gauge.WaterYear        `json:"water_year"`
	Date     string                 `json:"date,omitempty"`
	Recorded *float64               `json:"recorded"`
	Codes    gauge.PeakCodes        `json:"codes,omitempty"`
	Kind     method.ObservationKind `json:"kind"`
	Value    *float64               `json:"value"`
	Lower    *float64               `json:"lower,omitempty"`
	Upper    *float64               `json:"upper,omitempty"`
	AEP      *gauge.AEP             `json:"plotting_aep,omitempty"`
	Note     string                 `json:"note,omitempty"`
	// Reason is the study's own, for a peak that it adds, corrects or leaves out.
	Reason string `json:"reason,omitempty"`
}

// Threshold is a run of years with one range of perception. Every year of the analysis lies in one.
type Threshold = bulletin17.Threshold

// Check is a test of what the methods assume of the gauged years.
type Check struct {
	Title   string   `json:"title"`
	PValue  *float64 `json:"p_value"`
	Finding string   `json:"finding"`
}

// Transfer is the adopted floods' way from the gauge to the place.
type Transfer struct {
	Name       string               `json:"name"`
	Area       float64              `json:"drainage_area"`
	Latitude   *float64             `json:"latitude,omitempty"`
	Longitude  *float64             `json:"longitude,omitempty"`
	Steps      []transfer.Step      `json:"steps"`
	Regression *equation.Prediction `json:"regression,omitempty"`
	// StatedExponent tells one from the settings from a regression's.
	StatedExponent bool    `json:"stated_exponent"`
	Second         *Second `json:"second_gauge,omitempty"`
}

// Second is the other gauge's analysis.
type Second struct {
	Gauge
	Outcome    Outcome     `json:"fit"`
	Years      []Year      `json:"years"`
	Thresholds []Threshold `json:"thresholds"`
}

// Comparison sets the adopted floods against those published earlier.
type Comparison struct {
	Source string     `json:"source"`
	Floods []Compared `json:"floods"`
}

// Compared is an adopted flood and the earlier one.
type Compared struct {
	Flood
	Earlier float64 `json:"earlier"`
}
