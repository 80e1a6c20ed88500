package method

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Fit is a method's answer for one record.
type Fit struct {
	// Years is the length of the site's own record that was used.
	Years float64
	// Quantiles are in the order of Options.AEPs, less any that do not exist.
	Quantiles  []gauge.Quantile
	Parameters []Parameter
	Statistics []Statistic
	Findings   finding.List
	// Observations and Thresholds come from methods that read the record in a
	// way of their own, as Bulletin 17 does.
	Observations []Observation
	Thresholds   []Threshold
	// CensoredBelow is the flow under which a flood counts only as being so low.
	CensoredBelow float64
	// Treated are the maxima that the fit takes otherwise than the series does. WithLedger finds them.
	Treated []Treated
	// Variances are those of Bulletin 17C's floods, and Weighting is the making of each weighted one.
	Variances []Variance
	Weighting []Weighting
	// Posterior is nil unless the fit is Bayesian and of one site.
	Posterior *Posterior
	// Expected is the expected-probability adjustment.
	Expected []ExpectedProbability
	// Account comes from the network model alone.
	Account *Account

	// landmarks are floods that Against judges, and then drops, whether or not they were asked for.
	landmarks []gauge.Quantile
}

// ExpectedProbability allows for the sampling error of the quantile at AEP.
type ExpectedProbability struct {
	AEP gauge.AEP `db:"aep" json:"aep"`
	// ExpectedAEP is how often, on average, that quantile is exceeded.
	ExpectedAEP gauge.AEP `db:"expected_aep" json:"expected_aep"`
	// Value is exceeded, on average, with probability AEP.
	Value float64 `db:"value" json:"expected_value"`
}

// Variance is that of the logarithm of the quantile at AEP.
type Variance struct {
	AEP   gauge.AEP `db:"aep" json:"aep"`
	Log10 float64   `db:"variance_log10" json:"variance_log10"`
	// EquivalentYears of gauging would give that variance, with no censoring, history or regional information.
	EquivalentYears float64 `db:"equivalent_years" json:"equivalent_years"`
}

// Parameter is a fitted parameter. A shape k has Hosking's sign.
type Parameter struct {
	Name  string  `db:"name" json:"name"`
	Value float64 `db:"value" json:"value"`
}

// Parameters keep their order, and in JSON are one object.
type Parameters []Parameter

// MarshalJSON implements json.Marshaler.
func (ps Parameters) MarshalJSON() ([]byte, error) {
	byName := map[string]float64{}
	for _, p := range ps {
		byName[p.Name] = p.Value
	}
	return json.Marshal(byName)
}

// Statistic is a check of fit, or another figure that explains one.
type Statistic struct {
	Name   string   `db:"name" json:"name"`
	Value  float64  `db:"value" json:"value"`
	PValue *float64 `db:"p_value" json:"p_value,omitempty"`
}

var spelledOut = strings.NewReplacer(
	"kolmogorov_smirnov", "Kolmogorov-Smirnov", "anderson_darling",
	"Anderson-Darling", "log_likelihood", "log-likelihood", "aic", "AIC",
	"z_for", "Z for", "_gev_", " GEV ", "l_cv", "L-CV", "l_skewness",
	"L-skewness", "l_kurtosis", "L-kurtosis", "_", " ")

// Title is the name as a reader would write it.
func (s Statistic) Title() string { return spelledOut.Replace(s.Name) }

// ObservationKind is the part that a year plays in a fit.
type ObservationKind string

// The kinds of observation.
const (
	Gauged      ObservationKind = "gauged"
	Historic    ObservationKind = "historic"
	Interval    ObservationKind = "interval"
	LowOutlier  ObservationKind = "low_outlier"
	HighOutlier ObservationKind = "high_outlier"
	LeftOut     ObservationKind = "left_out"
)

// Observation is one year as a method read it. Nil is unknown or unbounded.
type Observation struct {
	Year  gauge.WaterYear `db:"water_year"`
	Kind  ObservationKind `db:"kind"`
	Value *float64        `db:"value"`
	Lower *float64        `db:"lower"`
	Upper *float64        `db:"upper"`
	AEP   *gauge.AEP      `db:"aep"`
	Note  string          `db:"note"`
}

// Threshold is the range of floods that would have been recorded in a period.
// Nil is unbounded.
type Threshold struct {
	FirstYear gauge.WaterYear `db:"first_year"`
	LastYear  gauge.WaterYear `db:"last_year"`
	Lower     *float64        `db:"lower"`
	Upper     *float64        `db:"upper"`
}

// GrowthCurve is a region's quantiles as multiples of the index flood.
type GrowthCurve struct {
	Distribution string
	Points       []GrowthFactor
}

// GrowthFactor is one point of a growth curve. Nil is unknown.
type GrowthFactor struct {
	gauge.Quantile
	Bias, RMSE *float64
}

// Checked is the last guard before a fit reaches a user. It refuses one whose
// quantiles are not numbers, or fall as floods get rarer.
func (o Outcome) Checked() Outcome {
	if o.Refusal == nil {
		o.Refusal = o.Fit.check()
	}
	return o
}

// Against is the one check for floods far beyond the largest that the sample or
// the method knows of. It judges each reported flood, however rare, and the rest
// of the curve as far as the 500-year flood.
func (o Outcome) Against(sample *Sample, reported []gauge.AEP) Outcome {
	judged := slices.DeleteFunc(slices.Concat(o.Fit.landmarks, o.Fit.Quantiles), func(q gauge.Quantile) bool {
		return q.AEP < 0.002 && !slices.Contains(reported, q.AEP)
	})
	o.Fit.landmarks = nil
	largest := sample.largest()
	for _, year := range o.Fit.Observations {
		if flow := cmp.Or(year.Value, year.Lower); flow != nil && year.Kind != LeftOut {
			largest = max(largest, *flow)
		}
	}

	if o.Refusal == nil && largest > 0 {
		o.Fit.Findings = slices.Concat(o.Fit.Findings, atsite.Extrapolations(judged, largest))
	}
	return o
}

func (f Fit) check() error {
	if len(f.Quantiles) == 0 {
		return errors.New("the fitted curve has no value at any of the probabilities asked for")
	}
	for _, q := range f.Quantiles {
		if sum := q.Value + q.Lower + q.Upper; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("the estimate for probability %g is not a finite number", q.AEP)
		}
		for _, rarer := range f.Quantiles {
			if rarer.AEP < q.AEP && rarer.Value < q.Value-1e-9*math.Abs(q.Value) {
				return fmt.Errorf("the fitted curve falls between probabilities %g and %g", q.AEP, rarer.AEP)
			}
		}
	}
	return nil
}
