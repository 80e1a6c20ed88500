package method

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

func bulletin17Methods() []Method { return []Method{bulletin17C{}, bulletin17B{}, weighted17C{}} }

// bulletin is what the two bulletins have in common as methods.
type bulletin struct{}

func (bulletin) Version() int { return 1 }

func (bulletin) Traits() Traits {
	return Traits{Series: AMS, Law: dist.LawLogPearson3, ReadsHistory: true, BorrowsSkew: true, Guideline: true}
}

// prepare returns a sample as the bulletins read it, and how to fit it.
func (bulletin) prepare(sample *Sample, options Options) (bulletin17.Record, bulletin17.Options, error) {
	if sample.Record.Variable == gauge.Precipitation {
		return bulletin17.Record{}, bulletin17.Options{}, errors.New(
			"the bulletin is a guideline for streamflow, not for rainfall")
	}
	record, err := sample.Years()
	return record, bulletin17.Options{
		Choices: skewChoices(sample),
		Unit:    sample.Unit, AEPs: options.AEPs, Confidence: options.Confidence,
	}, err
}

func skewChoices(s *Sample) bulletin17.Choices {
	choices := s.Stated.Choices
	if s.NetworkSkew != nil {
		choices.RegionalSkew, choices.RegionalSkewMSE = &s.NetworkSkew.Value, &s.NetworkSkew.MSE
	}
	return choices
}

func skewSource(s *Sample) string {
	switch {
	case s.NetworkSkew != nil:
		return fmt.Sprintf("estimated from this network by %s", strings.ToUpper(string(s.NetworkSkew.Estimator)))
	case s.Stated.SkewInFile:
		return "given in " + s.Stated.File
	}
	return "given in the settings"
}

func (m bulletin) GaugedYears(sample *Sample, options Options) (int, error) {
	record, _, err := m.prepare(sample, options)
	return record.GaugedYears(), err
}

type bulletin17C struct{ bulletin }

func (bulletin17C) Name() Name { return "b17c" }

func (bulletin17C) Title() string { return "Bulletin 17C" }

func (bulletin17C) Version() int { return 2 }

func (m bulletin17C) Fit(sample *Sample, options Options, _ *rand.Rand) (Fit, error) {
	record, how, err := m.prepare(sample, options)
	if err != nil {
		return Fit{}, err
	}
	fitted, err := bulletin17.Fit17C(record, how)
	if err != nil {
		return Fit{}, err
	}
	fit := describeBulletin(sample, record, fitted.Fit)
	if fitted.WeightFactor > 0 {
		fit.Statistics = append(fit.Statistics, Statistic{Name: "skew_weight_factor", Value: fitted.WeightFactor})
		fit.Findings.Add(finding.SkewWeighting, strings.ToUpper(string(cmp.Or(how.Weighting, bulletin17.HWN))))
	}
	for i, q := range fitted.Quantiles {
		if !q.HasInterval {
			continue
		}
		fit.Variances = append(fit.Variances, Variance{q.AEP, fitted.Variances[i], fitted.EquivalentYears[i]})
		if q.AEP == onePercent {
			fit.Statistics = append(fit.Statistics, Statistic{Name: onePercentVariance, Value: fitted.Variances[i]})
		}
	}
	fit.Expected = expectedOf(fitted.Quantiles, fitted.Expected)
	fit.Thresholds = thresholdsOf(fitted.Thresholds)
	return fit, nil
}

func thresholdsOf(periods []bulletin17.Period) (thresholds []Threshold) {
	for _, p := range periods {
		if p.From.IsKnown() {
			thresholds = append(thresholds, Threshold{p.From, p.To, &p.Perceived.Lower, p.Perceived.End()})
		}
	}
	return thresholds
}

// Observe lists a record as Bulletin 17C would, with the floods below some flow censored.
func Observe(record bulletin17.Record, below float64) ([]Observation, []Threshold) {
	listed := record.Listing(below)
	return observe(listed.Fit), thresholdsOf(listed.Thresholds)
}

const (
	onePercent         gauge.AEP = 0.01
	onePercentVariance           = "variance_log10_1_percent_flood"
)

func expectedOf(quantiles []gauge.Quantile, adjusted []bulletin17.Expected) (expected []ExpectedProbability) {
	for i, e := range adjusted {
		if e.Flow > 0 {
			expected = append(expected, ExpectedProbability{quantiles[i].AEP, e.AEP, e.Flow})
		}
	}
	return expected
}

type bulletin17B struct{ bulletin }

func (bulletin17B) Name() Name { return "b17b" }

func (bulletin17B) Title() string { return "Bulletin 17B" }

func (m bulletin17B) Fit(sample *Sample, options Options, _ *rand.Rand) (Fit, error) {
	record, how, err := m.prepare(sample, options)
	if err != nil {
		return Fit{}, err
	}
	fitted, err := bulletin17.Fit17B(record, how)
	if err != nil {
		return Fit{}, err
	}
	fit := describeBulletin(sample, record, fitted.Fit)
	fit.Statistics = append(fit.Statistics,
		Statistic{Name: "high_outlier_threshold", Value: fitted.HighOutlierThreshold})
	if fitted.HistoricPeriod > 0 {
		fit.Statistics = append(fit.Statistics,
			Statistic{Name: "historic_period", Value: float64(fitted.HistoricPeriod)},
			Statistic{Name: "historic_weight", Value: fitted.HistoricWeight})
	}
	fit.Expected = expectedOf(fitted.Quantiles, fitted.Expected)
	fit.Findings.Add(finding.SkewTakenAsKnown)
	return fit, nil
}

func describeBulletin(sample *Sample, record bulletin17.Record, fitted bulletin17.Fit) Fit {
	skew := fitted.Skew
	fit := Fit{
		Years: float64(record.GaugedYears()), Quantiles: fitted.Quantiles,
		Parameters: []Parameter{{"log10_mean", fitted.Mean}, {"log10_sd", fitted.SD}, {"log10_skew", skew.Used}},
		Statistics: []Statistic{
			{Name: "station_skew", Value: skew.Station}, {Name: "station_skew_mse", Value: skew.StationMSE},
		},
		Findings:     append(slices.Clip(fitted.Findings), describeSkew(skew, skewSource(sample))),
		Observations: observe(fitted),
	}
	if skew.Option != bulletin17.StationSkew {
		fit.Statistics = append(fit.Statistics, Statistic{Name: "regional_skew", Value: skew.Regional},
			Statistic{Name: "regional_skew_mse", Value: skew.RegionalMSE})
	}
	fit.Statistics = append(fit.Statistics,
		Statistic{Name: "low_outliers", Value: float64(fitted.LowOutliers)},
		Statistic{Name: "low_outlier_threshold", Value: fitted.LowOutlierThreshold})
	if sample.Stated.File != "" {
		fit.Findings.Add(finding.SettingsFile, sample.Stated.File)
	}
	if sample.Record.Basis == gauge.DailyMean {
		fit.Findings.Add(finding.BulletinOnDailyMeans)
	}
	return fit
}

func describeSkew(s bulletin17.Skew, source string) finding.Finding {
	switch s.Option {
	case bulletin17.WeightedSkew:
		return finding.WeightedSkew.With(s.Used, s.Station, s.StationMSE, s.Regional, s.RegionalMSE, source)
	case bulletin17.RegionalSkew:
		return finding.RegionalSkew.With(s.Regional, s.RegionalMSE, source, s.Station)
	default:
		return finding.StationSkew.With(s.Station, s.StationMSE)
	}
}

func newObservation(year gauge.WaterYear, kind ObservationKind, flow bulletin17.Range, note string) Observation {
	if flow.Exact() {
		return Observation{Year: year, Kind: kind, Value: &flow.Lower, Note: note}
	}
	return Observation{Year: year, Kind: kind, Lower: &flow.Lower, Upper: flow.End(), Note: note}
}

func kindOf(point bulletin17.Point) ObservationKind {
	switch {
	case point.Outlier == bulletin17.LowOutlier:
		return LowOutlier
	case point.Outlier == bulletin17.HighOutlier:
		return HighOutlier
	case !point.Flow.Exact():
		return Interval
	case point.Origin == bulletin17.Historic:
		return Historic
	}
	return Gauged
}

// observe lists each year once. A peak left out of a year that is used all the
// same is told in that year's note.
func observe(fitted bulletin17.Fit) []Observation {
	observations := make([]Observation, 0, len(fitted.Points)+len(fitted.Omitted))
	index := make(map[gauge.WaterYear]int, cap(observations))
	for _, point := range fitted.Points {
		observation := newObservation(point.WaterYear, kindOf(point), point.Flow, point.Note)
		observation.AEP, index[point.WaterYear] = &point.AEP, len(observations)
		observations = append(observations, observation)
	}
	for _, omission := range fitted.Omitted {
		if i, listed := index[omission.WaterYear]; listed {
			note := fmt.Sprintf("; the recorded peak of %s is %s",
				gauge.ThreeFigures(omission.Flow.Lower), omission.Reason)
			observations[i].Note = strings.TrimPrefix(observations[i].Note+note, "; ")
			continue
		}
		observation := newObservation(omission.WaterYear, LeftOut, omission.Flow, omission.Reason)
		if omission.Flow == bulletin17.Unknown {
			observation.Lower = nil
		}
		index[omission.WaterYear], observations = len(observations), append(observations, observation)
	}
	slices.SortFunc(observations, func(a, b Observation) int { return cmp.Compare(a.Year, b.Year) })
	return observations
}
