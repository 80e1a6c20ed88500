// Package forming groups sites into regions by their characteristics: position,
// drainage area, flood season and catchment descriptors. It never sees the
// L-moment ratios that later test the regions (Hosking and Wallis 1997, 4.1).
package forming

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// MinSites is the fewest sites that discordancy can judge.
const MinSites = 5

// Settings say how large regions are and what makes two sites alike. A weight
// multiplies a standardised characteristic; zero leaves it out.
type Settings struct {
	SitesPerRegion int `toml:"sites_per_region"`
	// SmallestRegion is the fewest sites that a cluster needs to become a region.
	SmallestRegion    int     `toml:"smallest_region"`
	PositionWeight    float64 `toml:"position_weight"`
	AreaWeight        float64 `toml:"area_weight"`
	SeasonalityWeight float64 `toml:"seasonality_weight"`
	DescriptorWeight  float64 `toml:"descriptor_weight"`
	// Descriptors names those to use. With none named, all that were imported
	// are used, and together count for no more than two.
	Descriptors []string `toml:"descriptors"`
}

// DefaultSettings aims at 15 sites a region, since little is gained beyond
// about 20 (Hosking and Wallis 1997, 7.5.4), and weights everything alike.
func DefaultSettings() Settings {
	return Settings{SitesPerRegion: 15, SmallestRegion: MinSites,
		PositionWeight: 1, AreaWeight: 1, SeasonalityWeight: 1, DescriptorWeight: 1}
}

// Validate names the first setting that cannot be used.
func (s Settings) Validate() error {
	if s.SmallestRegion < 2 {
		return fmt.Errorf("smallest_region is %d, and must be at least 2", s.SmallestRegion)
	}
	if s.SitesPerRegion < s.SmallestRegion {
		return fmt.Errorf("sites_per_region is %d, and must be at least smallest_region, %d",
			s.SitesPerRegion, s.SmallestRegion)
	}
	for i, weight := range []float64{s.PositionWeight, s.AreaWeight, s.SeasonalityWeight, s.DescriptorWeight} {
		if math.IsNaN(weight) || weight < 0 || weight > 1000 {
			return fmt.Errorf("%s_weight must be from 0 to 1000",
				[]string{"position", "area", "seasonality", "descriptor"}[i])
		}
	}
	if i := slices.IndexFunc(s.Descriptors, isRatio); i >= 0 {
		return fmt.Errorf(
			"descriptors: %q is an L-moment ratio: regions formed on it could not be tested", s.Descriptors[i])
	}
	return nil
}

// isRatio recognises the usual names of the statistics that test a region.
func isRatio(descriptor string) bool {
	return slices.Contains([]string{"t", "t2", "t3", "t4", "t5", "lcv", "lskew", "lskewness", "lkurt", "lkurtosis"},
		DescriptorKey(descriptor))
}

// DescriptorKey is the same for every spelling of a name: "Slope (%)" and "slope".
func DescriptorKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
