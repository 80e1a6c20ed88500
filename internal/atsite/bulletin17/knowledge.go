package bulletin17

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Unlimited is PeakFQ's way to write infinity. Any flow this large is read so.
const Unlimited = 1e20

// The span of years that may be stated. It bounds the work that one line can ask for.
const (
	EarliestYear gauge.WaterYear = -20000
	LatestYear   gauge.WaterYear = 9999
)

// Knowledge is what a hydrologist knows of a site beyond its peak record. Its
// zero value states nothing.
type Knowledge struct {
	Choices
	// FirstYear and LastYear bound the period of analysis.
	FirstYear *gauge.WaterYear `toml:"first_year" json:"first_year,omitempty"`
	LastYear  *gauge.WaterYear `toml:"last_year" json:"last_year,omitempty"`
	// KeepRegulated keeps the peaks with code 6 or C.
	KeepRegulated *bool `toml:"keep_regulated" json:"keep_regulated,omitempty"`
	// KeepHistoric, if false, leaves out the peaks with code 7.
	KeepHistoric *bool `toml:"keep_historic" json:"keep_historic,omitempty"`
	// Of several thresholds or floods for one year, the last holds.
	Thresholds []Threshold `toml:"thresholds" json:"thresholds,omitempty"`
	Floods     []Flood     `toml:"floods" json:"floods,omitempty"`
}

// Threshold states which peaks would have been noticed in a span of years.
type Threshold struct {
	From  gauge.WaterYear `toml:"from" json:"from"`
	To    gauge.WaterYear `toml:"to" json:"to"`
	Lower float64         `toml:"lower" json:"lower"`
	Upper *float64        `toml:"upper" json:"upper,omitempty"`
	// Exceeded counts floods above Lower whose years and sizes are not known.
	Exceeded int `toml:"exceeded" json:"exceeded,omitempty"`
	// Missing says that nothing is known of these years.
	Missing bool   `toml:"missing" json:"missing,omitempty"`
	Comment string `toml:"comment" json:"comment,omitempty"`
}

// Flood states a year's peak, as a Flow or as an interval, in place of whatever
// the record holds. With no flow and neither end it leaves the year out.
type Flood struct {
	Year     gauge.WaterYear `toml:"year" json:"year"`
	Flow     *float64        `toml:"flow" json:"flow,omitempty"`
	Lower    float64         `toml:"lower" json:"lower,omitempty"`
	Upper    *float64        `toml:"upper" json:"upper,omitempty"`
	Historic bool            `toml:"historic" json:"historic,omitempty"`
	// Codes qualify Flow as they would a recorded peak.
	Codes   gauge.PeakCodes `toml:"codes" json:"codes,omitempty"`
	Comment string          `toml:"comment" json:"comment,omitempty"`
}

func statedRange(lower float64, upper *float64) Range {
	if upper == nil || *upper >= Unlimited {
		return atLeast(lower)
	}
	return Range{lower, *upper}
}

func (t Threshold) perceived() Range {
	if t.Missing || t.Lower >= Unlimited {
		return atLeast(math.Inf(1))
	}
	if t.Exceeded > 0 && t.Upper == nil { // no flood was measured: each is known only as above or below
		return exactly(t.Lower)
	}
	return statedRange(t.Lower, t.Upper)
}

func (f Flood) flow() Range {
	if f.Flow != nil {
		return exactly(*f.Flow)
	}
	return statedRange(f.Lower, f.Upper)
}

func checkYears(from, to gauge.WaterYear) error {
	switch {
	case min(from, to) < EarliestYear || max(from, to) > LatestYear:
		return fmt.Errorf("years must lie between %d and %d", EarliestYear, LatestYear)
	case from > to:
		return fmt.Errorf("the first year, %d, is after the last, %d", from, to)
	}
	return nil
}

func checkRange(lower float64, upper *float64) error {
	switch {
	case math.IsInf(lower, 0) || upper != nil && math.IsInf(*upper, 0):
		return errors.New(
			"a flow must be finite: leave out an upper end that has no limit, and mark unknown years as missing")
	case !statedRange(lower, upper).valid():
		return errors.New("flows must be zero or more, and the lower must not exceed the upper")
	}
	return nil
}

// Validate refuses a threshold that cannot be meant.
func (t Threshold) Validate() error {
	if t.From == 0 && t.To > 1000 {
		// Year 0 is far more often a forgotten key than the start of a paleoflood record.
		return errors.New("the first year is missing (for a period that starts in year 0, write 1 or -1)")
	}
	if t.Exceeded != 0 && (t.Exceeded < 0 || t.Exceeded > int(t.To-t.From)+1 || t.Missing || t.Lower <= 0) {
		return errors.New("exceeded counts floods above lower, which must be given, and at most one in each year")
	}
	return cmp.Or(checkYears(t.From, t.To), checkRange(t.Lower, t.Upper))
}

// Validate refuses a flood that cannot be meant.
func (f Flood) Validate() error {
	switch flow := f.flow(); {
	case f.Year == 0:
		return errors.New("the year is missing")
	case f.Flow != nil && (f.Lower != 0 || f.Upper != nil):
		return errors.New("give either a flow or the ends of an interval, not both")
	case flow.Lower >= Unlimited:
		return errors.New("a flow must be finite")
	}
	return cmp.Or(checkYears(f.Year, f.Year), checkRange(f.flow().Lower, f.Upper))
}

// Validate returns the first statement that cannot be meant.
func (k Knowledge) Validate() error {
	if err := checkYears(k.period()); err != nil {
		return fmt.Errorf("first_year and last_year: %w", err)
	}
	for _, threshold := range k.Thresholds {
		if err := threshold.Validate(); err != nil {
			return fmt.Errorf("thresholds for %d to %d: %w", threshold.From, threshold.To, err)
		}
	}
	for _, flood := range k.Floods {
		if err := flood.Validate(); err != nil {
			return fmt.Errorf("floods of %d: %w", flood.Year, err)
		}
	}
	return k.Choices.Validate()
}

func (k Knowledge) period() (first, last gauge.WaterYear) {
	return *cmp.Or(k.FirstYear, new(EarliestYear)), *cmp.Or(k.LastYear, new(LatestYear))
}

// Over returns what k states, with base filling in where k is silent.
func (k Knowledge) Over(base Knowledge) Knowledge {
	return Knowledge{
		Choices:       k.Choices.Over(base.Choices),
		FirstYear:     cmp.Or(k.FirstYear, base.FirstYear),
		LastYear:      cmp.Or(k.LastYear, base.LastYear),
		KeepRegulated: cmp.Or(k.KeepRegulated, base.KeepRegulated),
		KeepHistoric:  cmp.Or(k.KeepHistoric, base.KeepHistoric),
		Thresholds:    slices.Concat(base.Thresholds, k.Thresholds),
		Floods:        slices.Concat(base.Floods, k.Floods),
	}
}

// WidenedFor returns k with its period stretched over the years that other
// states thresholds or floods for.
func (k Knowledge) WidenedFor(other Knowledge) Knowledge {
	first, last := k.period()
	for _, t := range other.Thresholds {
		first, last = min(first, t.From), max(last, t.To)
	}
	for _, f := range other.Floods {
		first, last = min(first, f.Year), max(last, f.Year)
	}
	if k.FirstYear != nil {
		k.FirstYear = &first
	}
	if k.LastYear != nil {
		k.LastYear = &last
	}
	return k
}

// WithoutFlows returns the part of the knowledge that holds on any basis.
func (k Knowledge) WithoutFlows() Knowledge {
	k.Thresholds, k.Floods = nil, nil
	k.HighOutlierThreshold, k.HistoricPeriod, k.GaugeBase = 0, 0, 0
	if k.LowOutlierThreshold > 0 {
		k.LowOutlierTest, k.LowOutlierThreshold = "", 0
	}
	return k
}

// Scaled returns the knowledge with every flow multiplied by factor.
func (k Knowledge) Scaled(factor float64) Knowledge {
	scale := func(flow float64) float64 {
		if flow >= Unlimited {
			return flow
		}
		return flow * factor
	}
	optional := func(flow *float64) *float64 {
		if flow == nil {
			return nil
		}
		return new(scale(*flow))
	}
	k.LowOutlierThreshold, k.HighOutlierThreshold, k.GaugeBase = scale(k.LowOutlierThreshold),
		scale(k.HighOutlierThreshold), scale(k.GaugeBase)
	k.Thresholds, k.Floods = slices.Clone(k.Thresholds), slices.Clone(k.Floods)
	for i := range k.Thresholds {
		t := &k.Thresholds[i]
		t.Lower, t.Upper = scale(t.Lower), optional(t.Upper)
	}
	for i := range k.Floods {
		f := &k.Floods[i]
		f.Flow, f.Lower, f.Upper = optional(f.Flow), scale(f.Lower), optional(f.Upper)
	}
	return k
}
