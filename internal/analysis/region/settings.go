package region

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
)

// Settings are the sections of the configuration that settle the regions.
type Settings struct {
	Forming FormingSettings `toml:"forming"`
	Lists   []List          `toml:"region"`
}

// FormingSettings say what becomes of the sites that no list names.
type FormingSettings struct {
	// Automatic clusters them. Otherwise they are in no region.
	Automatic bool          `toml:"automatic"`
	Method    FormingMethod `toml:"method"`
	// Exclude names sites that are in no region.
	Exclude []gauge.SiteID `toml:"exclude"`
	forming.Settings
}

// FormingMethod is a way of forming regions.
type FormingMethod string

const (
	byClustering  FormingMethod = "cluster"
	bySplitSample FormingMethod = "split-sample"
)

func (s FormingSettings) validate() error {
	if s.Method != byClustering && s.Method != bySplitSample {
		return fmt.Errorf("method is %q: choose %s or %s", s.Method, byClustering, bySplitSample)
	}
	return s.Validate()
}

// List is a region of the user's own or, if it has the name of an automatic
// one, sites that are pinned to that.
type List struct {
	Name  string         `toml:"name"`
	Sites []gauge.SiteID `toml:"sites"`
}

// DefaultSettings clusters every site.
func DefaultSettings() Settings {
	return Settings{
		Forming: FormingSettings{Automatic: true, Method: byClustering, Settings: forming.DefaultSettings()},
	}
}

// regionPrefix begins the names of a network's automatic regions.
func regionPrefix(r gauge.Record) string {
	switch {
	case r.Variable == gauge.Precipitation && r.Basis == gauge.Instantaneous:
		return "intensity-"
	case r.Variable == gauge.Precipitation:
		return "rain-"
	case r.Basis == gauge.Instantaneous:
		return "peak-"
	}
	return "daily-"
}

var automaticName = regexp.MustCompile(`^((?:peak|daily|rain|intensity)-)\d{2,}$`)

// prefix is that of the one network that the list speaks of, or empty if it
// speaks of every record of its sites.
func (l List) prefix() string {
	if match := automaticName.FindStringSubmatch(l.Name); match != nil {
		return match[1]
	}
	return ""
}

// Validate names each section's first setting that cannot be used.
func (s Settings) Validate() error {
	return errors.Join(setting.InSection("forming", s.Forming.validate()),
		setting.InSection("region", s.validateLists()))
}

func (s Settings) validateLists() error {
	const longestName = 100
	names, listed := map[string]bool{}, map[gauge.SiteID][]List{}
	for _, list := range s.Lists {
		name := strings.ToLower(list.Name)
		switch {
		case strings.TrimSpace(name) == "" || len(name) > longestName || strings.ContainsFunc(name, unicode.IsControl):
			return fmt.Errorf("name %q must be text of 1 to %d bytes", list.Name, longestName)
		case names[name]:
			return fmt.Errorf("name %q is given to two regions", list.Name)
		case len(list.Sites) == 0:
			return fmt.Errorf("sites of region %q is empty", list.Name)
		}
		names[name] = true
		for _, site := range list.Sites {
			for _, other := range listed[site] {
				if other.Name != list.Name &&
					(other.prefix() == "" || list.prefix() == "" || other.prefix() == list.prefix()) {
					return fmt.Errorf("sites: %s is in both %q and %q, and a record can be in only one region",
						site, other.Name, list.Name)
				}
			}
			listed[site] = append(listed[site], list)
		}
	}
	if i := slices.IndexFunc(s.Forming.Exclude, func(site gauge.SiteID) bool { return listed[site] != nil }); i >= 0 {
		site := s.Forming.Exclude[i]
		return fmt.Errorf("sites: %s is in %q, but [forming] exclude lists it too", site, listed[site][0].Name)
	}
	return nil
}

// ordered returns where the configuration puts sites of the network with a prefix.
func (s Settings) ordered(prefix string) map[gauge.SiteID]Place {
	orders := map[gauge.SiteID]Place{}
	for _, list := range s.Lists {
		if own := list.prefix(); own == "" || own == prefix {
			for _, site := range list.Sites {
				orders[site] = Place{list.Name, "listed in the configuration"}
			}
		}
	}
	for _, site := range s.Forming.Exclude {
		orders[site] = Place{Reason: "the configuration excludes it"}
	}
	return orders
}

// Outgrown reports whether an automatic region has far more sites than it was formed with.
func (s Settings) Outgrown(name string, sites int) bool {
	return automaticName.MatchString(name) && sites > 4*s.Forming.SitesPerRegion
}
