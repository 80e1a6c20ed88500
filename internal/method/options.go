package method

import (
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// Options are the settings of all methods. Those of a family of methods are a
// section of the configuration.
type Options struct {
	// AEPs are the probabilities to estimate. Those not Reported only shape the curve.
	AEPs     []gauge.AEP `toml:"-"`
	Reported []gauge.AEP `toml:"-"`
	// Confidence is zero to ask for point estimates only.
	Confidence gauge.Confidence `toml:"-"`
	// MinYears is the shortest record that is fitted by itself, whether by an at-site method or within a pooled one.
	MinYears int    `toml:"-"`
	Seed     uint64 `toml:"-"`

	AtSite      AtSiteOptions      `toml:"at_site"`
	IndexFlood  IndexFloodOptions  `toml:"regional"`
	RegionalPDS RegionalPDSOptions `toml:"regional_pds"`
	// Bulletin17 reaches the methods through SiteOptions, as part of what is Stated.
	Bulletin17 Bulletin17Options `toml:"bulletin17"`
	Published  PublishedOptions  `toml:"published"`
}

// DefaultOptions returns the options used where nothing is configured.
func DefaultOptions() Options {
	return Options{
		AEPs:        gauge.DefaultAEPs(),
		Confidence:  gauge.DefaultConfidence,
		AtSite:      defaultAtSiteOptions(),
		IndexFlood:  defaultIndexFloodOptions(),
		RegionalPDS: defaultRegionalPDSOptions(),
	}
}

// Validate names every section's first setting that is out of range.
func (o Options) Validate() error {
	return errors.Join(
		setting.InSection("at_site", o.AtSite.Validate()),
		setting.InSection("regional", o.IndexFlood.Validate()),
		setting.InSection("regional_pds", o.RegionalPDS.Validate()),
		setting.InSection("bulletin17", o.Bulletin17.Validate()),
		setting.InSection("published", o.Published.Validate()),
	)
}
