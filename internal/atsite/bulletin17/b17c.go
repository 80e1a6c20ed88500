package bulletin17

import (
	"cmp"
	"errors"
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// FitC is a fit by Bulletin 17C.
type FitC struct {
	Fit
	// WeightFactor is what the weighting rule made of the regional skew's
	// worth, or zero if the skew is not weighted.
	WeightFactor float64
	// Variances holds the variance of the logarithm of each quantile that has
	// an interval, and zero for the others.
	Variances []float64
	// EquivalentYears holds, likewise, the gauged years that would give each
	// variance by themselves, uncensored and with the station skew.
	EquivalentYears []float64
	// Expected holds the expected-probability adjustment of each quantile.
	Expected []Expected
	// Thresholds holds the runs of years in which not every peak could be seen.
	Thresholds []Period
}

// numerics holds the three steps that take the time, so that tests can put the
// direct forms in their place.
type numerics struct {
	pValue  pValueFunc
	solve   func(censoredSample, []logYear, skewPrior) (curve, error)
	factors factorFunc
}

var fastNumerics = numerics{
	pValue:  orderPValue,
	solve:   func(s censoredSample, _ []logYear, prior skewPrior) (curve, error) { return s.fit(prior) },
	factors: tabulatedFactors,
}

// Fit17C fits a record by the Expected Moments Algorithm, after censoring its
// low floods.
func Fit17C(record Record, options Options) (FitC, error) {
	return fastNumerics.fit17C(record, options)
}

func (n numerics) fit17C(record Record, options Options) (FitC, error) {
	common, err := newFit(record, options)
	if err != nil {
		return FitC{}, err
	}
	toCFS, err := cmp.Or(options.Unit, gauge.CubicFeetPerSecond).FactorTo(gauge.CubicFeetPerSecond)
	if err != nil {
		return FitC{}, err
	}
	low := findLowFloods(record.Years, options.Choices, toCFS, n.pValue)
	if err := checkExactPeaks(record, low); err != nil {
		return FitC{}, err
	}
	fit := FitC{Fit: common, Thresholds: periods(record.Years)}
	fit.plot(record.Years, low)

	years := low.recode(record.Years, toCFS)
	model := emaModel{newCensoredSample(years), low.byMultipleTest, &fit.Skew}
	if model.exact.flat() {
		return FitC{}, errNoSpread
	}
	fitted, err := fit.weigh(model, options.Weighting, func(prior skewPrior) (curve, error) {
		return n.solve(model.censoredSample, years, prior)
	})
	if err != nil {
		return FitC{}, err
	}
	fit.Mean, fit.SD, fit.Skew.Used = fitted.mean-math.Log10(toCFS), fitted.sd(), fitted.skew
	fit.warnOfBounds(record.Years)
	var (
		limits band
		curves fan
		plain  func(gauge.AEP) float64
	)
	hasLimits, shift := options.Confidence > 0, math.Log10(toCFS)
	gauged := float64(max(record.GaugedYears(), recommendedYears))
	if hasLimits {
		if limits, hasLimits = newBand(fitted, model.covariance, n.factors, options.Confidence); hasLimits {
			curves, plain = limits.fan(), plainRecord(fitted, gauged, n.factors)
		} else {
			fit.Findings.Add(finding.NoLimits)
		}
	}
	for _, p := range options.AEPs {
		at, value, worth, expected := logLimits{lower: math.NaN()}, fitted.quantile(p), 0.0, Expected{}
		if hasLimits {
			at = limits.at(p)
		}
		q, err := fromLogs(p, value-shift, at.lower-shift, at.upper-shift)
		if err != nil {
			return FitC{}, err
		}
		if q.HasInterval {
			worth, expected = gauged*plain(p)/at.variance, curves.expected(p, value, shift)
		}
		fit.Quantiles, fit.Variances = append(fit.Quantiles, q), append(fit.Variances, at.variance)
		fit.EquivalentYears, fit.Expected = append(fit.EquivalentYears, worth), append(fit.Expected, expected)
	}
	return fit, nil
}

func checkExactPeaks(record Record, low lowFloods) error {
	const needed = 3 // for a skew
	exact, zeros := 0, 0
	for _, year := range record.Years {
		switch {
		case low.holds(year) || !year.Flow.Exact():
		case year.Flow.Upper == 0:
			zeros++
		default:
			exact++
		}
	}
	switch {
	case zeros > 0:
		return errors.New("every gauged peak is zero")
	case exact < needed:
		return tooFew(record, exact, needed)
	}
	return nil
}

// emaModel is a censored sample together with the way its skew is estimated.
type emaModel struct {
	censoredSample
	// screened is set if the multiple Grubbs-Beck test found low floods. PeakFQ
	// then gives the skew the error of a complete record.
	screened bool
	skew     *Skew
}

func (m emaModel) stationSkewMSE(c curve) float64 {
	if m.screened {
		return completeSkewMSE(m.years, c.skew)
	}
	return m.censoredSkewMSE(c)
}

// covariance returns that of the moments with the skew weighted as chosen.
func (m emaModel) covariance(c curve) matrix {
	c.skew = min(max(c.skew, -1.5), 1.5)
	covariance := momentCovariance(c, m.perceived)
	var weight, regionalMSE float64
	switch m.skew.Option {
	case StationSkew:
		return covariance
	case WeightedSkew:
		regionalMSE = m.skew.RegionalMSE
		weight = regionalMSE / (regionalMSE + m.stationSkewMSE(c))
	case RegionalSkew:
	}
	covariance = matrix{{1, 0, 0}, {0, 1, 0}, {0, 0, weight}}.sandwich(covariance)
	covariance[iSkew][iSkew] += (1 - weight) * (1 - weight) * regionalMSE
	return covariance
}

// weigh fits with the station skew, and then again with the regional skew
// counted as so many more years.
func (f *FitC) weigh(model emaModel, rule Weighting, solve func(skewPrior) (curve, error)) (curve, error) {
	station, err := solve(skewPrior{})
	if err != nil {
		return curve{}, err
	}
	mse := model.stationSkewMSE(station)
	if !finite(mse) || mse <= 0 {
		mse = completeSkewMSE(model.exact.n, station.skew)
		f.Findings.Add(finding.SkewErrorOfExactPeaks)
	}
	f.Skew.Station, f.Skew.StationMSE = station.skew, mse
	switch f.Skew.Option {
	case StationSkew:
		return station, nil
	case RegionalSkew:
		return solve(skewPrior{f.Skew.Regional, math.Inf(1)})
	case WeightedSkew:
	}
	f.WeightFactor = model.weightFactor(rule, station)
	if !finite(f.WeightFactor) || f.WeightFactor <= 0 {
		f.WeightFactor = 1
		f.Findings.Add(finding.NoHWNWeight)
	}
	return solve(skewPrior{f.Skew.Regional, model.years * f.WeightFactor * mse / f.Skew.RegionalMSE})
}

// warnOfBounds says when the curve is held at the least skew, or denies a flood
// that happened.
func (f *FitC) warnOfBounds(years []Year) {
	if f.Skew.Used <= skewFloor {
		f.Findings.Add(finding.SkewAtFloor, skewFloor)
	}
	f.warnOfUpperBound(years)
}

func (f *Fit) warnOfUpperBound(years []Year) {
	if f.Skew.Used >= 0 {
		return
	}
	bound, largest := math.Pow(10, f.Mean-2*f.SD/f.Skew.Used), years[0]
	for _, year := range years {
		if year.Flow.Lower > largest.Flow.Lower {
			largest = year
		}
	}
	if largest.Flow.Lower > bound {
		if largest.WaterYear.IsKnown() {
			f.Findings.Add(finding.UpperBoundBelowYear, bound, largest.WaterYear)
		} else {
			f.Findings.Add(finding.UpperBound, bound, largest.Flow.Lower)
		}
	}
}
