package atsite

import (
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// These are multiples of the largest flood known.
const (
	// plausibleMultiple is the most that the 1% flood may be. Rarer floods may be twice that.
	plausibleMultiple = 5
	// limitingMultiple is the most that the upper limit of an interval may be, if it is to say anything.
	limitingMultiple = 100
)

func implausible(q gauge.Quantile, largest float64) bool {
	if q.AEP < 0.01 {
		largest *= 2
	}
	return q.Value > plausibleMultiple*largest
}

func landmarks(estimate curve) []gauge.Quantile {
	return []gauge.Quantile{{AEP: 0.01, Value: estimate(0.01)}, {AEP: 0.002, Value: estimate(0.002)}}
}

// Extrapolations tells of the first flood, and the first upper limit, that lie
// far beyond the largest flood known.
func Extrapolations(floods []gauge.Quantile, largest float64) (found finding.List) {
	if i := slices.IndexFunc(floods, func(q gauge.Quantile) bool { return implausible(q, largest) }); i >= 0 {
		found.Add(finding.ImplausibleFlood, floods[i].AEP.ReturnPeriod(), floods[i].Value/largest)
	}
	unlimited := func(q gauge.Quantile) bool { return q.Upper > limitingMultiple*largest }
	if i := slices.IndexFunc(floods, unlimited); i >= 0 {
		found.Add(finding.UnlimitedInterval, floods[i].AEP.ReturnPeriod(), limitingMultiple)
	}
	return found
}
