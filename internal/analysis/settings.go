package analysis

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/region"
	"github.com/freshet-hydro/freshet/internal/analysis/supplement"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bayes"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/skew"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
)

// Settings are the sections of the configuration that decide the results.
type Settings struct {
	Estimates EstimateSettings `toml:"analysis"`
	Series    ams.Options      `toml:"series"`
	PDS       pds.Options      `toml:"pds"`
	method.Options
	RegionSettings
	Regression  equation.Regression `toml:"regression"`
	Priors      bayes.Priors        `toml:"priors"`
	Sites       method.Sites        `toml:"sites"`
	NetworkSkew skew.Options        `toml:"network_skew"`
	Ungauged    ungauged.Options    `toml:"ungauged"`
	SupplementSettings
	Design design.Policy `toml:"design"`
}

// RegionSettings is a name to embed them by.
type RegionSettings = region.Settings

// SupplementSettings is a name to embed them by.
type SupplementSettings = supplement.Settings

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
		RegionSettings:     region.DefaultSettings(),
		NetworkSkew:        skew.DefaultOptions(),
		Ungauged:           ungauged.DefaultOptions(),
		SupplementSettings: supplement.DefaultSettings(),
	}
}

// Validate names every section's first setting that is out of range.
func (s Settings) Validate() error {
	return errors.Join(
		setting.InSection("analysis", s.Estimates.validate()),
		setting.InSection("series", s.Series.Validate()),
		setting.InSection("pds", s.PDS.Validate()),
		s.Options.Validate(),
		s.RegionSettings.Validate(),
		setting.InSection("regression", s.validateRegression()),
		setting.InSection("priors", s.Priors.Validate()),
		s.Sites.Validate(),
		setting.InSection("network_skew", s.NetworkSkew.Validate()),
		setting.InSection("ungauged", s.Ungauged.Validate()),
		s.SupplementSettings.Validate(),
		setting.InSection("design", s.Design.Validate()),
	)
}

func (s Settings) validateRegression() error {
	if len(s.Regression.Floods) > 0 {
		return errors.New(`floods are those of one site, and belong under [sites."ID".regression]`)
	}
	return s.Regression.Validate()
}

// Methods returns the configured methods, with those that the design policy names. Wherever the network model runs,
// Bulletin 17C stands beside it.
func (s Settings) Methods() []method.Name {
	names := slices.Clone(s.Estimates.Methods)
	include := func(name method.Name) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, name := range s.Design.Methods() {
		include(name)
	}
	if slices.Contains(names, method.NetworkModel) {
		include(method.Guideline)
	}
	return names
}

// MethodOptions returns the methods' options at the configured probabilities.
func (s Settings) MethodOptions() method.Options {
	o, e := s.Options, s.Estimates
	o.AEPs, o.Reported, o.Confidence, o.MinYears, o.Seed = e.AEPs, e.AEPs, e.Confidence, e.MinYears, e.Seed
	return o
}

// SiteOptions returns the sections from which each record's settings are resolved.
func (s Settings) SiteOptions() method.SiteOptions {
	return method.SiteOptions{
		Series: s.Series, PDS: s.PDS, Bulletin17: s.Bulletin17, Regression: s.Regression, Priors: s.Priors,
		Sites: s.Sites,
	}
}

// RegionRules returns the settings that decide the regions.
func (s Settings) RegionRules() region.Rules {
	return region.Rules{Settings: s.RegionSettings, MinYears: s.IndexFlood.MinYears}
}

// RunningYear returns the first day of the water year that is not over.
func (s Settings) RunningYear(now time.Time) gauge.Day {
	return s.Series.Calendar.Start(s.Series.Calendar.Year(gauge.DayOf(now)))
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
