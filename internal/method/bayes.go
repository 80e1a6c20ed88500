package method

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

func bayesMethods() (methods []Method) {
	for _, law := range bayes.Laws() {
		methods = append(methods, siteBayes{law})
	}
	return methods
}

// Posterior is what a Bayesian fit at a site gives beside its quantiles, which are posterior medians.
type Posterior struct {
	Floods []PosteriorFlood `json:"floods"`
	// Trend is nil for a steady river.
	Trend *FittedTrend `json:"trend,omitempty"`
	// Draws are of equal weight, in order of their 1% flood. Columns names their parameters.
	Columns []string    `json:"-"`
	Draws   [][]float64 `json:"-"`
}

// PosteriorFlood is the figures that go by the name of a Bayesian flood.
type PosteriorFlood struct {
	AEP gauge.AEP `json:"aep"`
	// Mode is on the curve of the most probable parameters, or nil if there is none.
	Mode             *float64 `json:"mode"`
	Median           float64  `json:"median"`
	AtMeanParameters float64  `json:"at_mean_parameters"`
	// Predictive is exceeded with probability AEP, averaged over the posterior.
	Predictive float64 `json:"predictive"`
}

// siteBayes fits one law to the years as Bulletin 17C reads them.
type siteBayes struct{ law dist.Law }

func (m siteBayes) Name() Name { return Name(fmt.Sprintf("ams-%s-bayes", m.law)) }

func (m siteBayes) Title() string { return "Annual maxima, Bayesian " + m.law.Title() }

func (siteBayes) Version() int { return 1 }

func (m siteBayes) Traits() Traits { return Traits{Series: AMS, Law: m.law, ReadsHistory: true} }

func (siteBayes) GaugedYears(sample *Sample, _ Options) (int, error) {
	record, err := sample.Years()
	return record.GaugedYears(), err
}

// priors takes a stated regional skew as the prior of the skew of the logarithms, unless there is another.
func (siteBayes) priors(s Stated) bayes.Priors {
	if regional := s.RegionalSkewUsed(); s.Priors.Skew.SD == 0 && regional.Option != bulletin17.StationSkew {
		const allButKnown = 0.01
		s.Priors.Skew = bayes.Normal{Mean: regional.Regional, SD: allButKnown}
		if regional.Option == bulletin17.WeightedSkew {
			s.Priors.Skew.SD = max(math.Sqrt(regional.RegionalMSE), allButKnown)
		}
	}
	return s.Priors
}

func (m siteBayes) Fit(sample *Sample, options Options, _ *rand.Rand) (Fit, error) {
	record, err := sample.Years()
	if err != nil {
		return Fit{}, err
	}
	var low bayes.Censoring
	if choices := sample.Stated.Choices; choices.LowOutlierTest != "" || choices.LowOutlierThreshold > 0 {
		low.Below = record.LowFloodBound(choices)
	}
	evidence, anyFlood := bayes.NewEvidence(record.Years, low)
	if !anyFlood {
		return Fit{}, errors.New("no flood is known to have been above zero")
	}
	fitted, err := sample.Trend.fit(m.law, record, evidence, m.priors(sample.Stated))
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{
		Years: float64(record.GaugedYears()), Findings: record.Findings,
		Statistics: []Statistic{{Name: "effective_draws", Value: math.Round(fitted.Effective)}},
		Posterior:  &Posterior{Columns: fitted.Names, Draws: fitted.Rows},
	}
	fit.Observations, fit.Thresholds = Observe(record, low.Below)
	fit.Findings.Add(finding.PriorsUsed, fitted.Priors)
	if evidence.LowShare > 0 {
		fit.Findings.Add(finding.LowFloodsCounted, evidence.LowFlow)
	}
	if fitted.Mode == nil {
		fit.Findings.Add(finding.NoPosteriorMode)
	}
	for _, p := range fitted.AtMean.Parameters() {
		fit.Parameters = append(fit.Parameters, Parameter(p))
	}
	fit.Posterior.Trend = sample.Trend.describe(fitted, options)
	for _, aep := range options.AEPs {
		on := func(curve bayes.Curve) float64 { return max(curve.Quantile(aep.NonExceedance()), 0) }
		q := fitted.Quantile(aep, options.Confidence)
		if fit.Quantiles = append(fit.Quantiles, q); options.Confidence == 0 {
			continue
		}
		flood := PosteriorFlood{AEP: aep, Median: q.Value, AtMeanParameters: on(fitted.AtMean)}
		if flood.Predictive = fitted.Expected(q); fitted.Mode != nil {
			flood.Mode = new(on(fitted.Mode))
		}
		fit.Posterior.Floods = append(fit.Posterior.Floods, flood)
		fit.Expected = append(fit.Expected,
			ExpectedProbability{aep, gauge.AEP(fitted.Exceedance(q.Value)), flood.Predictive})
	}
	return fit, nil
}
