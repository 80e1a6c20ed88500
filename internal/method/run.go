package method

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// FitAlone runs an at-site method as every command does: on what its traits say that it reads, with the record's own
// random numbers, and through the last checks.
func FitAlone(m AtSite, sample *Sample, options Options) (outcome Outcome) {
	sample, options = sample.For(m.Traits()), options.For(m.Traits())
	years, err := usableYears(m, sample, options)
	if err != nil {
		return Outcome{Refusal: err}
	}
	if years < options.MinYears && (sample.Prior == nil || !sample.Prior.KnowsMedian()) {
		return Outcome{Refusal: fmt.Errorf("the record has %s, and %d are needed to fit it by itself",
			gauge.Count(years, "usable year"), options.MinYears)}
	}
	outcome.Fit, outcome.Refusal = m.Fit(sample, options, sample.stream(options.Seed, m))
	return outcome.Checked().Against(sample, options.Reported).WithLedger(sample, m.Traits())
}

// usableYears is the length of the record that a method would fit.
func usableYears(m AtSite, sample *Sample, options Options) (int, error) {
	switch own, hasOwn := m.(OwnRecord); {
	case hasOwn:
		return own.GaugedYears(sample, options)
	case m.Traits().Trends && len(sample.Maxima.Dated()) == 0 && len(sample.Maxima) > 0:
		return 0, errors.New(needsYears)
	case m.Traits().Trends:
		return len(sample.Maxima.Dated().Values()), nil
	case m.Traits().Series == AMS:
		return len(sample.Maxima.Values()), nil
	case sample.PDS == nil:
		return 0, sample.NoPDS
	}
	return int(math.Round(sample.PDS.Years)), nil
}

// FitTogether is FitAlone for a pooled method. It gives an outcome for every sample, even if the method refuses all.
func FitTogether(m Pooled, pool Pool, options Options) PoolFit {
	pool.Samples, options = slices.Clone(pool.Samples), options.For(m.Traits())
	for i, sample := range pool.Samples {
		pool.Samples[i] = sample.For(m.Traits())
	}
	fit, refusal := m.FitPool(pool, options, pool.stream(string(m.Name())))
	if refusal != nil {
		return PoolFit{Sites: slices.Repeat([]Outcome{{Refusal: refusal}}, len(pool.Samples))}
	}
	for i, outcome := range fit.Sites {
		fit.Sites[i] = outcome.Checked().Against(pool.Samples[i], options.Reported).
			WithLedger(pool.Samples[i], m.Traits())
	}
	return fit
}
