package method

import (
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// Options are the settings of all methods. Those of a family of methods are a
// section of the configuration.
type Options struct {
	AEPs []gauge.AEP `toml:"-"`
	// Confidence is zero to ask for point estimates only.
	Confidence gauge.Confidence `toml:"-"`

	AtSite      AtSiteOptions      `toml:"at_site"`
	IndexFlood  IndexFloodOptions  `toml:"regional"`
	RegionalPDS RegionalPDSOptions `toml:"regional_pds"`
	Bulletin17  Bulletin17Options  `toml:"bulletin17"`
	Published   PublishedOptions   `toml:"published"`
}

// DefaultOptions returns the options used where nothing is configured.
func DefaultOptions() Options {
	return Options{
		AEPs:        gauge.DefaultAEPs(),
		Confidence:  gauge.DefaultConfidence,
		AtSite:      defaultAtSiteOptions(),
		IndexFlood:  defaultIndexFloodOptions(),
		RegionalPDS: defaultRegionalPDSOptions(),
		Bulletin17:  defaultBulletin17Options(),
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
