package intake

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Observation is what the rules need to know of a daily value or a peak.
type Observation struct {
	when     gauge.PartialDate // of a peak
	day      gauge.Day         // of a daily value
	Value    float64
	Missing  bool
	approval gauge.Approval
	codes    string
	calendar gauge.Calendar
	// Detail is greater the more is known besides the value.
	Detail int
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// ObserveDay sees a daily value as the rules do.
func ObserveDay(v gauge.DailyValue) Observation {
	return Observation{
		day: v.Day, Value: v.Value, Missing: v.Missing, approval: v.Approval, codes: v.Qualifiers,
		Detail: 2*oneIf(v.Approval != gauge.ApprovalUnstated) + oneIf(v.Qualifiers != ""),
	}
}

// ObservePeak sees a peak as the rules do.
func ObservePeak(p gauge.Peak) Observation {
	return Observation{
		when: p.Date, Value: p.Value, Missing: p.Missing, codes: string(p.Codes), calendar: p.Calendar,
		Detail: 4*oneIf(p.Codes != "") + oneIf(p.Date.Month != 0) + oneIf(p.Date.Day != 0) +
			oneIf(p.Calendar != 0),
	}
}

// Date returns the day of a daily value, or the known parts of a peak's date.
func (o Observation) Date() fmt.Stringer {
	if o.when != (gauge.PartialDate{}) {
		return o.when
	}
	return o.day
}

// IsUndated reports whether the observation is of a peak with no date.
func (o Observation) IsUndated() bool { return o.when.IsUndated() }

func (o Observation) String() string {
	if o.Missing {
		return "no value"
	}
	return strconv.FormatFloat(o.Value, 'g', 8, 64)
}

// Agrees allows for the rounding of a conversion between units.
func (o Observation) Agrees(other Observation) bool {
	return o.Missing == other.Missing && math.Abs(o.Value-other.Value) <= 1e-12*math.Abs(o.Value)
}

// Identical reports whether two observations also have one date, approval and codes.
func (o Observation) Identical(other Observation) bool {
	return o.Agrees(other) && o.when == other.when && o.approval == other.approval && o.codes == other.codes &&
		o.calendar == other.calendar
}

// CompareQuality compares two observations of a date on their merits: a value
// beats none, a published mean one worked out from readings, a whole day a
// part of one, the peak of a year a flood in a list, and an approved value a provisional one.
func (o Observation) CompareQuality(other Observation) int {
	approvedOver := func(a, b Observation) int {
		return oneIf(a.approval == gauge.Approved && b.approval == gauge.Provisional)
	}
	return cmp.Or(o.completeness(other), approvedOver(o, other)-approvedOver(other, o))
}

func (o Observation) completeness(other Observation) int {
	lacks := func(word string) int {
		return oneIf(strings.Contains(other.codes, word)) - oneIf(strings.Contains(o.codes, word))
	}
	return cmp.Or(oneIf(other.Missing)-oneIf(o.Missing), lacks(FromReadings), lacks(partialDay),
		lacks(string(gauge.CodeListed)))
}

// compare ranks two rows of one source for one date.
func (o Observation) compare(other Observation) int {
	return cmp.Or(o.completeness(other), cmp.Compare(o.approval, other.approval),
		cmp.Compare(o.Value, other.Value), cmp.Compare(o.Detail, other.Detail))
}
