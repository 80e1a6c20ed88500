package pds

import (
	"fmt"
	"math"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Advice is the at-site model that Madsen's (1996, 2.3) rule chooses.
type Advice struct {
	// Method is a method's public name.
	Method string `db:"method"`
	// Shape is the L-moment estimate that the rule was applied to.
	Shape  float64 `db:"shape"`
	Reason string  `db:"reason"`
}

// Madsen gives no figure for "close to zero" or for a small sample.
const (
	nearZeroShape = 0.05
	smallSample   = 30 // years
)

// Advise chooses between annual maxima and peaks over the threshold for rare
// floods at one site.
func (s Series) Advise() (Advice, error) {
	member, err := s.Member(gauge.Site{})
	if err != nil {
		return Advice{}, err
	}
	return advise(member.Alone().Shape.Value, s.Rate(), s.Years), nil
}

func advise(shape, rate, years float64) Advice {
	var method, finding string
	switch {
	case math.Abs(shape) <= nearZeroShape && rate > 1.64: // Cunnane (1973)
		method, finding = "pds-exp-mom", "is close to zero, "+
			"where the exponential law has the least error unless there is a physical reason against it"
	case math.Abs(shape) <= nearZeroShape:
		method, finding = "ams-gum-ml",
			"is close to zero, and peaks beat annual maxima there only at more than 1.64 a year"
	case shape < 0:
		method, finding = "pds-gpa-mom", "is a heavy tail, where peaks over the threshold have the least error"
	case shape <= 0.2:
		method, finding = "ams-gev-mom", "is a moderately light tail, where annual maxima have the least error"
	case years < smallSample:
		method, finding = "ams-gev-mom",
			"is a light tail, but the record is too short for the likelihood of the peaks to beat annual maxima"
	default:
		method, finding = "pds-gpa-ml", "is a light tail, where the likelihood of the peaks has the least error"
	}
	reason := fmt.Sprintf("Madsen's rule chooses %s at this site: the shape k = %.2f %s", method, shape, finding)
	if rate < 1.95 || rate > 5.05 {
		reason += fmt.Sprintf("; the rule was drawn up for 2 to 5 floods a year, not %.1f", rate)
	}
	return Advice{method, shape, reason}
}
