package bulletin17

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// FitB is a fit by Bulletin 17B.
type FitB struct {
	Fit
	// HighOutlierThreshold is the upper Grubbs-Beck limit.
	HighOutlierThreshold float64
	// HistoricPeriod is zero, and HistoricWeight one, without historic weighting.
	HistoricPeriod int
	HistoricWeight float64
	// Expected holds the expected-probability adjustment of each quantile.
	Expected []Expected
}

// Expected allows for the sampling error of a curve (Bulletin 17B, appendix 11).
type Expected struct {
	// AEP is how often, on average, the computed flood is exceeded.
	AEP gauge.AEP
	// Flow is exceeded, on average, as often as the computed flood should be.
	// It is zero where the record is too short for one to exist.
	Flow float64
}

// Fit17B fits a record by the method of moments, with the outlier tests, the
// historic weighting and the conditional probability adjustment of Bulletin 17B.
func Fit17B(record Record, options Options) (FitB, error) {
	common, err := newFit(record, options)
	if err != nil {
		return FitB{}, err
	}
	fit := FitB{Fit: common}
	peaks := fit.sortPeaks(record.Years, options.Choices)
	if err := fit.screen(peaks, options.Choices); err != nil {
		return FitB{}, err
	}
	fitted, err := fit.adjust(peaks)
	if err != nil {
		return FitB{}, err
	}
	fit.Skew.Station, fit.Skew.StationMSE = fitted.skew, completeSkewMSE(peaks.period(), fitted.skew)
	switch s := fit.Skew; s.Option {
	case StationSkew:
	case RegionalSkew:
		fitted.skew = s.Regional
	case WeightedSkew:
		fitted.skew = (s.RegionalMSE*s.Station + s.StationMSE*s.Regional) / (s.RegionalMSE + s.StationMSE)
	}
	fit.Mean, fit.SD, fit.Skew.Used = fitted.mean, fitted.sd(), fitted.skew
	fit.warnOfUpperBound(record.Years)
	fit.Points = peaks.plot()
	sortOmissions(fit.Omitted)

	n := float64(peaks.gaugedYears())
	for _, p := range options.AEPs {
		lower, upper := math.NaN(), math.NaN()
		if options.Confidence > 0 {
			lower, upper = approximateLimits(fitted, p, n, options.Confidence)
		}
		q, err := fromLogs(p, fitted.quantile(p), lower, upper)
		if err != nil {
			return FitB{}, err
		}
		fit.Quantiles, fit.Expected = append(fit.Quantiles, q), append(fit.Expected, expected(fitted, p, n))
	}
	return fit, nil
}

// screen tests for outliers in the order that the station skew prescribes
// (Bulletin 17B, section V.B.9).
func (f *FitB) screen(peaks *weightedPeaks, choices Choices) error {
	const skewForOrder = 0.4
	if err := f.checkEnoughPeaks(peaks); err != nil {
		return err
	}
	limit := func(c curve, n, side float64) float64 { return math.Pow(10, c.mean+side*grubbsBeck(n)*c.sd()) }
	gauged := peaks.gaugedSample()
	first := gauged.curve()
	f.LowOutlierThreshold, f.HighOutlierThreshold = limit(first, gauged.n, -1), limit(first, gauged.n, 1)
	switch {
	case choices.TestOfLowOutliers() == FixedThreshold:
		f.LowOutlierThreshold = choices.LowOutlierThreshold
	case first.skew > skewForOrder && peaks.historicPeriod > 0:
		f.LowOutlierThreshold = limit(peaks.curve(), peaks.period(), -1)
	}
	f.LowOutliers = peaks.dropBelow(f.LowOutlierThreshold)
	if err := f.checkEnoughPeaks(peaks); err != nil {
		return err
	}
	if first.skew < -skewForOrder {
		gauged = peaks.gaugedSample()
		f.HighOutlierThreshold = limit(gauged.curve(), gauged.n, 1)
	}
	if kept := peaks.markAbove(f.HighOutlierThreshold); kept > 0 {
		f.Findings.Add(finding.HighOutliers, kept, f.HighOutlierThreshold)
	}
	return nil
}

func (f *FitB) checkEnoughPeaks(peaks *weightedPeaks) error {
	const needed = 4 // for the outlier test to mean anything
	switch gauged := peaks.gaugedSample(); {
	case gauged.n < needed:
		return tooFew(Record{Omitted: f.Omitted}, int(gauged.n), needed)
	case gauged.flat():
		return errNoSpread
	}
	return nil
}

// adjust weights the historic peaks and then, if years were dropped, replaces
// the moments by the synthetic ones of appendix 5.
func (f *FitB) adjust(peaks *weightedPeaks) (curve, error) {
	f.HistoricPeriod, f.HistoricWeight = peaks.historicPeriod, peaks.weight()
	conditional := peaks.curve()
	dropped := peaks.weight() * float64(peaks.number(dropped)) / peaks.period()
	switch {
	case dropped == 0:
		return conditional, nil
	case dropped >= 0.5:
		return curve{}, fmt.Errorf("%.0f%% of the years are zero, below the gauge base or low outliers: "+
			"the conditional probability adjustment needs more than half to remain", 100*dropped)
	case dropped > 0.25:
		f.Findings.Add(finding.ManyYearsDropped, 100*dropped)
	}
	adjusted := func(p gauge.AEP) float64 { return conditional.quantile(p / gauge.AEP(1-dropped)) }
	x01, x10, x50 := adjusted(0.01), adjusted(0.10), adjusted(0.50)
	skew := -2.50 + 3.12*(x01-x10)/(x10-x50)
	if skew < -2 || skew > 2.5 {
		f.Findings.Add(finding.SyntheticSkew, skew)
	}
	sd := (x01 - x50) / (frequencyFactor(skew, 0.01) - frequencyFactor(skew, 0.50))
	if synthetic := (curve{x50 - sd*frequencyFactor(skew, 0.50), sd * sd, skew}); synthetic.usable() {
		return synthetic, nil
	}
	return curve{}, fmt.Errorf("the conditional probability adjustment fails at a skew of %.2f", conditional.skew)
}

// approximateLimits are those of Bulletin 17B, appendix 9, for n gauged years.
// They treat the skew as known.
func approximateLimits(c curve, p gauge.AEP, n float64, confidence gauge.Confidence) (lower, upper float64) {
	z, k := distuv.UnitNormal.Quantile(1-confidence.Tail()), frequencyFactor(c.skew, p)
	a, b := 1-z*z/(2*(n-1)), k*k-z*z/n
	reach := math.Sqrt(k*k - a*b)
	return c.mean + c.sd()*(k-reach)/a, c.mean + c.sd()*(k+reach)/a
}

func expected(c curve, p gauge.AEP, n float64) Expected {
	student, shrink := distuv.StudentsT{Sigma: 1, Nu: n - 1}, math.Sqrt(n/(n+1))
	result := Expected{AEP: gauge.AEP(student.CDF(distuv.UnitNormal.Quantile(float64(p)) * shrink))}
	// Below this the probability cannot be told from zero beside one.
	const resolution = 1e-14
	if needed := distuv.UnitNormal.CDF(student.Quantile(float64(p)) / shrink); needed > resolution &&
		needed < 1-resolution {
		if flow := math.Pow(10, c.quantile(gauge.AEP(needed))); finite(flow) {
			result.Flow = flow
		}
	}
	return result
}

// gaugeBase returns the flow at or below which peaks were not all recorded: the
// highest bound of a gauged less-than year, unless a higher base is stated.
func gaugeBase(years []Year, choices Choices) float64 {
	base := choices.GaugeBase
	for _, year := range years {
		if year.Origin == Gauged && year.Flow.lessThan() {
			base = max(base, year.Flow.Upper)
		}
	}
	return base
}

// historicThreshold returns the flow from which peaks are known to be the
// largest of a longer period, or infinity. Bulletin 17B allows one such flow:
// of several, the highest that some flood reached is taken.
func historicThreshold(years []Year, choices Choices) float64 {
	largest, smallestHistoric, threshold := 0.0, math.Inf(1), 0.0
	for _, year := range years {
		if year.Flow.Bounded() && !year.Flow.lessThan() {
			largest = max(largest, year.Flow.typical())
			if year.Origin == Historic {
				smallestHistoric = min(smallestHistoric, year.Flow.typical())
			}
		}
	}
	for _, year := range years {
		if year.Origin == Ungauged && !below(largest, year.Flow.Upper) {
			threshold = max(threshold, year.Flow.Upper)
		}
	}
	return cmp.Or(choices.HighOutlierThreshold, threshold, smallestHistoric)
}
