package bulletin17

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// SkewOption says which skew defines the curve.
type SkewOption string

// The skew options.
const (
	StationSkew  SkewOption = "station"
	WeightedSkew SkewOption = "weighted"
	RegionalSkew SkewOption = "regional"
)

// Weighting is the rule by which Bulletin 17C weighs station against regional skew.
type Weighting string

// The weighting rules, by PeakFQ's names.
const (
	// HWN allows for what censoring does to the iteration. It is the default.
	HWN Weighting = "hwn"
	// INV weighs by inverse mean square error, as PeakFQ did up to 7.4.1.
	INV Weighting = "inv"
	// ERL weighs by effective record length.
	ERL Weighting = "erl"
)

// LowOutlierTest is the way to find low floods.
type LowOutlierTest string

// The low-outlier tests.
const (
	// MultipleGrubbsBeck is the default of Bulletin 17C.
	MultipleGrubbsBeck LowOutlierTest = "mgbt"
	// SingleGrubbsBeck is the test of Bulletin 17B.
	SingleGrubbsBeck LowOutlierTest = "gbt"
	// FixedThreshold takes the hydrologist's threshold.
	FixedThreshold LowOutlierTest = "fixed"
)

// NationalSkewMSE is the mean square error of the skew map of Bulletin 17B,
// assumed of a regional skew that is given without one.
const NationalSkewMSE = 0.302

// Choices are the hydrologist's decisions about a fit. The zero value gives
// the station skew and each bulletin's own low-outlier test.
type Choices struct {
	// Skew defaults to weighted where there is a regional skew.
	Skew            SkewOption `toml:"skew" json:"skew,omitempty"`
	RegionalSkew    *float64   `toml:"regional_skew" json:"regional_skew,omitempty"`
	RegionalSkewMSE *float64   `toml:"regional_skew_mse" json:"regional_skew_mse,omitempty"`
	Weighting       Weighting  `toml:"weighting" json:"weighting,omitempty"`
	// LowOutlierTest defaults to fixed where there is a LowOutlierThreshold.
	LowOutlierTest      LowOutlierTest `toml:"low_outlier_test" json:"low_outlier_test,omitempty"`
	LowOutlierThreshold float64        `toml:"low_outlier_threshold" json:"low_outlier_threshold,omitempty"`

	// The rest concerns Bulletin 17B alone. Peaks from HighOutlierThreshold up
	// are the largest in HistoricPeriod years; those up to GaugeBase are dropped.
	HighOutlierThreshold float64 `toml:"high_outlier_threshold" json:"high_outlier_threshold,omitempty"`
	HistoricPeriod       int     `toml:"historic_period" json:"historic_period,omitempty"`
	GaugeBase            float64 `toml:"gauge_base" json:"gauge_base,omitempty"`
}

func oneOf[T ~string](what string, value T, allowed ...T) error {
	if value != "" && !slices.Contains(allowed, value) {
		return fmt.Errorf("%s is %q, but must be one of %q", what, value, allowed)
	}
	return nil
}

func within(what string, value *float64, least, most float64) error {
	if value != nil && (math.IsNaN(*value) || *value < least || *value > most) {
		return fmt.Errorf("%s is %g, but must lie between %g and %g", what, *value, least, most)
	}
	return nil
}

// Validate returns the first choice that cannot be meant.
func (c Choices) Validate() error {
	return cmp.Or(
		oneOf("skew", c.Skew, StationSkew, WeightedSkew, RegionalSkew),
		oneOf("weighting", c.Weighting, HWN, INV, ERL),
		oneOf("low_outlier_test", c.LowOutlierTest, MultipleGrubbsBeck, SingleGrubbsBeck, FixedThreshold),
		within("regional_skew", c.RegionalSkew, -3, 3),
		within("regional_skew_mse", c.RegionalSkewMSE, 0, 100),
		within("low_outlier_threshold", &c.LowOutlierThreshold, 0, Unlimited),
		within("high_outlier_threshold", &c.HighOutlierThreshold, 0, Unlimited),
		within("gauge_base", &c.GaugeBase, 0, Unlimited),
		within("historic_period", new(float64(c.HistoricPeriod)), 0, float64(LatestYear-EarliestYear)),
	)
}

// Over returns what c states, with base filling in where c is silent. A skew
// keeps its own error, and a low-outlier threshold its own test.
func (c Choices) Over(base Choices) Choices {
	if c.RegionalSkew == nil || base.Skew != StationSkew { // who states a skew means it to be used
		c.Skew = cmp.Or(c.Skew, base.Skew)
	}
	if c.RegionalSkew == nil {
		c.RegionalSkew, c.RegionalSkewMSE = base.RegionalSkew, cmp.Or(c.RegionalSkewMSE, base.RegionalSkewMSE)
	}
	if c.LowOutlierTest == "" && c.LowOutlierThreshold == 0 {
		c.LowOutlierTest, c.LowOutlierThreshold = base.LowOutlierTest, base.LowOutlierThreshold
	}
	c.Weighting = cmp.Or(c.Weighting, base.Weighting)
	c.HighOutlierThreshold = cmp.Or(c.HighOutlierThreshold, base.HighOutlierThreshold)
	c.HistoricPeriod = cmp.Or(c.HistoricPeriod, base.HistoricPeriod)
	c.GaugeBase = cmp.Or(c.GaugeBase, base.GaugeBase)
	return c
}

// TestOfLowOutliers settles which test holds.
func (c Choices) TestOfLowOutliers() LowOutlierTest {
	if c.LowOutlierTest == "" && c.LowOutlierThreshold > 0 {
		return FixedThreshold
	}
	return cmp.Or(c.LowOutlierTest, MultipleGrubbsBeck)
}

// LacksRegionalSkew reports whether the skew option needs a regional skew that
// is not stated.
func (c Choices) LacksRegionalSkew() bool {
	return c.RegionalSkew == nil && (c.Skew == WeightedSkew || c.Skew == RegionalSkew)
}

// RegionalSkewUsed settles the skew option and the regional figures that it needs.
func (c Choices) RegionalSkewUsed() Skew {
	if c.Skew == StationSkew || c.RegionalSkew == nil {
		return Skew{Option: StationSkew}
	}
	skew := Skew{Option: cmp.Or(c.Skew,
		WeightedSkew), Regional: *c.RegionalSkew, RegionalMSE: *cmp.Or(c.RegionalSkewMSE, new(NationalSkewMSE))}
	if skew.RegionalMSE == 0 {
		skew.Option = RegionalSkew
	}
	return skew
}

// Options says how to fit a record and what to compute from the curve.
type Options struct {
	Choices
	// Unit is that of the flows; empty means cubic feet per second.
	Unit gauge.Unit
	AEPs []gauge.AEP
	// Confidence is zero to ask for no limits.
	Confidence gauge.Confidence
}

func (o Options) validate() error {
	for _, p := range o.AEPs {
		if possible := p > 0 && p < 1; !possible {
			return fmt.Errorf("the exceedance probability %g is not between 0 and 1", p)
		}
	}
	if possible := o.Confidence >= 0 && o.Confidence < 1; !possible {
		return errors.New("the confidence level is not between 0 and 1")
	}
	return o.Validate()
}
