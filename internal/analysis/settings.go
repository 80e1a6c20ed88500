package analysis

import (
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/pds"
)

// Settings are the sections of the configuration that decide the results.
type Settings struct {
	Estimates EstimateSettings `toml:"analysis"`
	Series    ams.Options      `toml:"series"`
	PDS       pds.Options      `toml:"pds"`
	method.Options
	RegionSettings
	SiteSettings
	RegressionSettings
	HandbookSettings
	Design design.Policy `toml:"design"`
}

// EstimateSettings say what is estimated.
type EstimateSettings struct {
	Methods    []method.Name    `toml:"methods"`
	AEPs       []gauge.AEP      `toml:"aeps"`
	Confidence gauge.Confidence `toml:"confidence"`
	// MinYears is the shortest record that is fitted by itself.
	MinYears int    `toml:"min_years"`
	Seed     uint64 `toml:"seed"`
	// FalseDiscoveryRate is the expected share of false findings among the checks of the records.
	FalseDiscoveryRate float64 `toml:"false_discovery_rate"`
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings {
	return Settings{
		Estimates: EstimateSettings{
			Methods: method.Nightly(), AEPs: gauge.DefaultAEPs(), Confidence: gauge.DefaultConfidence,
			MinYears: 10, Seed: 1, FalseDiscoveryRate: 0.1,
		},
		Series:             ams.DefaultOptions(),
		PDS:                pds.DefaultOptions(),
		Options:            method.DefaultOptions(),
		RegionSettings:     defaultRegionSettings(),
		SiteSettings:       defaultSiteSettings(),
		RegressionSettings: defaultRegressionSettings(),
		HandbookSettings:   defaultHandbookSettings(),
	}
}

// Validate names every section's first setting that is out of range.
func (s Settings) Validate() error {
	return errors.Join(
		setting.InSection("analysis", s.Estimates.validate()),
		setting.InSection("series", s.Series.Validate()),
		setting.InSection("pds", s.PDS.Validate()),
		s.Options.Validate(),
		s.RegionSettings.validate(),
		s.SiteSettings.validate(),
		s.RegressionSettings.validate(),
		s.HandbookSettings.validate(),
		setting.InSection("design", s.validateDesign()),
	)
}

func (s Settings) validateDesign() error {
	if name := s.Design.Method; name != "" {
		if name == method.GEVTrend {
			return fmt.Errorf("method: %s stands beside the stationary estimates, never in their place", name)
		}
		if _, err := method.Find(name); err != nil {
			return fmt.Errorf("method: %w", err)
		}
	}
	return nil
}

// methods returns the configured methods, and the design policy's among them.
func (s Settings) methods() []method.Name {
	if name := s.Design.Method; name != "" && !slices.Contains(s.Estimates.Methods, name) {
		return append(slices.Clone(s.Estimates.Methods), name)
	}
	return s.Estimates.Methods
}

// MethodOptions returns the methods' options at the configured probabilities.
func (s Settings) MethodOptions() method.Options {
	options := s.Options
	options.Bulletin17 = s.bulletin17Options()
	options.AEPs, options.Confidence = s.Estimates.AEPs, s.Estimates.Confidence
	return options
}

func (e EstimateSettings) validate() error {
	for i, name := range e.Methods {
		if _, err := method.Find(name); err != nil {
			return fmt.Errorf("methods: %w", err)
		}
		if slices.Contains(e.Methods[:i], name) {
			return fmt.Errorf("methods lists %s twice", name)
		}
	}
	for _, aep := range e.AEPs {
		if err := aep.Validate(); err != nil {
			return fmt.Errorf("aeps: %w", err)
		}
	}
	switch {
	case len(e.AEPs) == 0 || len(e.AEPs) > 100:
		return errors.New("aeps must list from 1 to 100 probabilities")
	case !(e.Confidence >= 0.5 && e.Confidence <= 0.99):
		return errors.New("confidence must be from 0.5 to 0.99")
	case e.MinYears < 3:
		return errors.New("min_years must be at least 3")
	case !(e.FalseDiscoveryRate > 0 && e.FalseDiscoveryRate < 1):
		return errors.New("false_discovery_rate must be between 0 and 1")
	case len(e.Methods) == 0:
		return errors.New("methods must list at least one method")
	}
	return nil
}

// curveAEPs returns the configured probabilities and enough others to draw a
// curve through, from the commonest flood to the rarest.
func (e EstimateSettings) curveAEPs() []gauge.AEP {
	aeps := slices.Concat(e.AEPs, gauge.DefaultAEPs(), []gauge.AEP{0.99, 0.95, 0.9, 0.8, 0.65, 0.35, 0.001})
	slices.Sort(aeps)
	slices.Reverse(aeps)
	return slices.Compact(aeps)
}
