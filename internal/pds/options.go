package pds

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Rule decides whether two peaks belong to different floods.
type Rule string

// The independence rules.
const (
	// USWRC asks for more than 5 + ln(square miles) days between the peaks and
	// a trough below three quarters of the smaller.
	USWRC Rule = "uswrc"
	// Cunnane asks for more than three rise times between the peaks and a
	// trough below two thirds of the first.
	Cunnane Rule = "cunnane"
	// Runs ends a flood after some days in a row at or below the threshold.
	Runs Rule = "runs"
)

// ThresholdRule decides how high the threshold lies.
type ThresholdRule string

// The threshold rules.
const (
	ByRate         ThresholdRule = "rate"
	ByFlowDuration ThresholdRule = "flow-duration"
	ByDeviations   ThresholdRule = "deviations"
	Fixed          ThresholdRule = "fixed"
	// Automatic is the lowest threshold above which the Pareto law fits.
	Automatic ThresholdRule = "automatic"
)

// Options says how peaks are taken from a daily record. Each number serves the
// one rule that its comment names.
type Options struct {
	Independence Rule `toml:"independence"`
	// RiseDays is the mean rise time of single-peaked floods, for Cunnane.
	RiseDays float64 `toml:"rise_days"`
	// RunDays is the number of low days that ends a flood, for Runs.
	RunDays int `toml:"run_days"`
	// RainRunDays replaces both Independence and RunDays for rainfall, which has
	// no recession for the other rules to measure.
	RainRunDays int `toml:"rain_run_days"`

	Threshold ThresholdRule `toml:"threshold"`
	// EventsPerYear is the rate aimed at, for ByRate and where Automatic fails.
	EventsPerYear float64 `toml:"events_per_year"`
	// TimeExceeded is the share of days above the threshold, for ByFlowDuration.
	TimeExceeded float64 `toml:"time_exceeded"`
	// Deviations counts standard deviations above the mean, for ByDeviations.
	Deviations float64 `toml:"deviations"`
	// Value is the threshold in the record's unit, for Fixed.
	Value *float64 `toml:"value"`
	// SiteThresholds are fixed thresholds for some sites, whatever the rule.
	SiteThresholds map[gauge.SiteID]float64 `toml:"site_thresholds"`
}

// For returns the options that apply to one record.
func (o Options) For(record gauge.Record) Options {
	if record.Variable == gauge.Precipitation {
		o.Independence, o.RunDays = Runs, o.RainRunDays
	}
	if value, ok := o.SiteThresholds[record.Site]; ok {
		o.Threshold, o.Value = Fixed, &value
	}
	o.SiteThresholds = nil
	return o
}

// DefaultOptions returns the USWRC rule with three events a year.
func DefaultOptions() Options {
	return Options{
		Independence: USWRC, RunDays: 7, RainRunDays: 3,
		Threshold: ByRate, EventsPerYear: 3, TimeExceeded: 0.02, Deviations: 3,
	}
}

// Validate names the first setting that the chosen rules cannot work with.
func (o Options) Validate() error {
	for _, site := range slices.Sorted(maps.Keys(o.SiteThresholds)) {
		if !finite(o.SiteThresholds[site]) {
			return fmt.Errorf("site_thresholds: that of %s is not a number", site)
		}
	}
	return cmp.Or(o.validateIndependence(), o.validateThreshold(),
		within("rainfall", "rain_run_days", float64(o.RainRunDays), 365))
}

func (o Options) validateIndependence() error {
	switch o.Independence {
	case USWRC:
		return nil
	case Cunnane:
		return within("the cunnane rule", "rise_days", o.RiseDays, 120)
	case Runs:
		return within("the runs rule", "run_days", float64(o.RunDays), 365)
	}
	return fmt.Errorf("independence is %q; choose uswrc, cunnane or runs", o.Independence)
}

func (o Options) validateThreshold() error {
	if o.Value != nil && o.Threshold != Fixed {
		return fmt.Errorf(`value is set, but threshold is %q: set threshold = "fixed" or remove value`, o.Threshold)
	}
	switch o.Threshold {
	case ByRate, Automatic:
		return within("a threshold by rate", "events_per_year", o.EventsPerYear, 50)
	case ByFlowDuration:
		return within("a threshold by flow duration", "time_exceeded", o.TimeExceeded, 0.5)
	case ByDeviations:
		return within("a threshold by deviations", "deviations", o.Deviations, 100)
	case Fixed:
		if o.Value == nil || !finite(*o.Value) {
			return errors.New(`threshold is "fixed", which needs a number in value`)
		}
		return nil
	}
	return fmt.Errorf("threshold is %q; choose rate, flow-duration, deviations, fixed or automatic", o.Threshold)
}

func within(user, setting string, value, most float64) error {
	if value > 0 && value <= most {
		return nil
	}
	return fmt.Errorf("%s must be above 0 and at most %g for %s, not %g", setting, most, user, value)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
