package ingest

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// observation is what the rules need to know of a daily value or a peak.
type observation struct {
	when     gauge.PartialDate // of a peak
	day      gauge.Day         // of a daily value
	value    float64
	missing  bool
	approval gauge.Approval
	codes    string
	// detail is greater the more is known besides the value.
	detail int
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func observeDay(v gauge.DailyValue) observation {
	return observation{
		day: v.Day, value: v.Value, missing: v.Missing, approval: v.Approval, codes: v.Qualifiers,
		detail: 2*oneIf(v.Approval != gauge.ApprovalUnstated) + oneIf(v.Qualifiers != ""),
	}
}

func observePeak(p gauge.Peak) observation {
	return observation{
		when: p.Date, value: p.Value, missing: p.Missing, codes: string(p.Codes),
		detail: 4*oneIf(p.Codes != "") + oneIf(p.Date.Month != 0) + oneIf(p.Date.Day != 0),
	}
}

func (o observation) date() fmt.Stringer {
	if o.when.Year != 0 {
		return o.when
	}
	return o.day
}

func (o observation) String() string {
	if o.missing {
		return "no value"
	}
	return strconv.FormatFloat(o.value, 'g', 8, 64)
}

// agrees allows for the rounding of a conversion between units.
func (o observation) agrees(other observation) bool {
	return o.missing == other.missing && math.Abs(o.value-other.value) <= 1e-12*math.Abs(o.value)
}

func (o observation) identical(other observation) bool {
	return o.agrees(other) && o.when == other.when && o.approval == other.approval && o.codes == other.codes
}

// compareQuality compares two observations of a date on their merits: a value
// beats none, a published mean one worked out from readings, a whole day a
// part of one, and an approved value a provisional one.
func (o observation) compareQuality(other observation) int {
	approvedOver := func(a, b observation) int {
		return oneIf(a.approval == gauge.Approved && b.approval == gauge.Provisional)
	}
	return cmp.Or(o.completeness(other), approvedOver(o, other)-approvedOver(other, o))
}

func (o observation) completeness(other observation) int {
	lacks := func(word string) int {
		return oneIf(strings.Contains(other.codes, word)) - oneIf(strings.Contains(o.codes, word))
	}
	return cmp.Or(oneIf(other.missing)-oneIf(o.missing), lacks(intake.FromReadings), lacks("PARTIAL"))
}

// compare ranks two rows of one source for one date.
func (o observation) compare(other observation) int {
	return cmp.Or(o.completeness(other), cmp.Compare(o.approval, other.approval),
		cmp.Compare(o.value, other.value), cmp.Compare(o.detail, other.detail))
}

// samePublisher reports whether one source's word is the other's later word. The
// two USGS services count as one.
func samePublisher(a, b store.Source) bool {
	return a.ID == b.ID || a.Origin == store.Feed && b.Origin == store.Feed
}

// takesPrecedence is the rule for two sources that give one date: it reports whether
// the offered observation takes the place of the held one.
func takesPrecedence(offered observation, from store.Source, held observation, heldFrom store.Source) bool {
	if samePublisher(from, heldFrom) {
		return true
	}
	return cmp.Or(
		offered.compareQuality(held),
		oneIf(from.Origin == store.Feed)-oneIf(heldFrom.Origin == store.Feed),
		oneIf(offered.agrees(held))*cmp.Compare(offered.detail, held.detail),
		cmp.Compare(from.Run, heldFrom.Run),
		cmp.Compare(from.Location, heldFrom.Location),
	) > 0
}
