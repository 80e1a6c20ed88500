package analysis

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/store"
)

// RegionSettings are the sections of the configuration that settle the regions.
type RegionSettings struct {
	Forming FormingSettings `toml:"forming"`
	Lists   []RegionList    `toml:"region"`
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

// RegionList is a region of the user's own or, if it has the name of an automatic
// one, sites that are pinned to that.
type RegionList struct {
	Name  string         `toml:"name"`
	Sites []gauge.SiteID `toml:"sites"`
}

func defaultRegionSettings() RegionSettings {
	return RegionSettings{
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
func (l RegionList) prefix() string {
	if match := automaticName.FindStringSubmatch(l.Name); match != nil {
		return match[1]
	}
	return ""
}

func (s RegionSettings) validate() error {
	return errors.Join(setting.InSection("forming", s.Forming.validate()),
		setting.InSection("region", s.validateLists()))
}

func (s RegionSettings) validateLists() error {
	const longestName = 100
	names, listed := map[string]bool{}, map[gauge.SiteID][]RegionList{}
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
func (s RegionSettings) ordered(prefix string) map[gauge.SiteID]placement {
	orders := map[gauge.SiteID]placement{}
	for _, list := range s.Lists {
		if own := list.prefix(); own == "" || own == prefix {
			for _, site := range list.Sites {
				orders[site] = placement{list.Name, "listed in the configuration"}
			}
		}
	}
	for _, site := range s.Forming.Exclude {
		orders[site] = placement{reason: "the configuration excludes it"}
	}
	return orders
}

// unknownNames finds the sites and descriptors that only the configuration has.
func (a *analysis) unknownNames() (problems []store.Problem) {
	sites, descriptors := map[gauge.SiteID]bool{}, map[string]bool{}
	for _, r := range a.records {
		sites[r.Site] = true
		for _, d := range r.site.Descriptors {
			descriptors[d.Name] = true
		}
	}
	warn := func(format string, args ...any) {
		problems = append(problems, store.Problem{Severity: store.Warning, Message: fmt.Sprintf(format, args...)})
		a.Log.Warn(problems[len(problems)-1].Message)
	}
	for _, list := range a.settings.Lists {
		for _, site := range list.Sites {
			if !sites[site] {
				warn("region %q lists site %s, which has no record", list.Name, site)
			}
		}
	}
	for _, site := range a.settings.Forming.Exclude {
		if !sites[site] {
			warn("[forming] exclude lists site %s, which has no record", site)
		}
	}
	for _, name := range a.settings.Forming.Descriptors {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(descriptors)), func(known string) bool {
			return forming.DescriptorKey(known) == forming.DescriptorKey(name)
		}) {
			warn("[forming] descriptors lists %q, which no site has", name)
		}
	}
	return problems
}

// outgrown finds the automatic regions that new gauges have swollen.
func (a *analysis) outgrown(regions []*region) (problems []store.Problem) {
	for _, g := range regions {
		if automaticName.MatchString(g.name) && len(g.members) > 4*a.settings.Forming.SitesPerRegion {
			problems = append(problems, store.Problem{Severity: store.Warning, Message: fmt.Sprintf(
				"region %s has %d sites; if new gauges have swollen it, "+
					"`freshet analyze --form-regions` forms the regions again", g.name, len(g.members))})
		}
	}
	return problems
}
