package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/statewide"
)

// Network is the gauges of a state-wide update.
type Network struct {
	// Sites are all that have peaks, unless listed.
	Sites   []gauge.SiteID `toml:"sites"`
	Exclude []Exclusion    `toml:"exclude"`
	// Keep lists gauges that are not to be screened out as nested.
	Keep     []gauge.SiteID `toml:"keep"`
	MinYears int            `toml:"min_years"`
	Skew     NetworkSkew    `toml:"skew"`
	Regions  []Region       `toml:"region"`
	// Gauges has what is known of single ones.
	Gauges method.Sites `toml:"gauges"`
}

// Exclusion keeps a gauge out of the skew and the equations.
type Exclusion struct {
	Site   gauge.SiteID `toml:"site"`
	Reason string       `toml:"reason"`
}

// NetworkSkew says how the regional skew is estimated.
type NetworkSkew struct {
	MinYears  int      `toml:"min_years"`
	Variables []string `toml:"variables"`
}

// Region has its Sites, and the gauges of the hydrologic units that begin with its HUCs.
type Region struct {
	Name  string         `toml:"name"`
	Sites []gauge.SiteID `toml:"sites"`
	HUCs  []string       `toml:"hucs"`
}

// The shortest records that take part, unless the study says otherwise.
const usualYears, usualSkewYears = 10, 25

// MostGauges bounds the time that an update takes.
const MostGauges = 3000

func (n *Network) validate() error {
	const mostRegions = 30
	switch {
	case len(n.Sites) > MostGauges || len(n.Regions) > mostRegions:
		return fmt.Errorf("there may be at most %d sites and %d regions", MostGauges, mostRegions)
	case cmp.Or(n.MinYears, usualYears) < usualYears:
		return fmt.Errorf("min_years must be at least %d", usualYears)
	case cmp.Or(n.Skew.MinYears, usualYears) < usualYears:
		return setting.InSection("skew", fmt.Errorf("min_years must be at least %d", usualYears))
	}
	for i, e := range n.Exclude {
		if e.Site == "" || blank(e.Reason) {
			return setting.InItem("exclude", i, errors.New("a gauge that is left out needs its site and its reason"))
		}
	}
	for i, r := range n.Regions {
		if err := r.validate(n.Regions[:i]); err != nil {
			return setting.InItem("region", i, err)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(n.Gauges)) {
		if err := n.Gauges[id].Validate(); err != nil {
			return setting.InSection(fmt.Sprintf("gauges.%q", id), err)
		}
	}
	return nil
}

func (r Region) validate(earlier []Region) error {
	if blank(r.Name) || len(r.Name) > longestName || len(r.Sites)+len(r.HUCs) == 0 || slices.Contains(r.HUCs, "") {
		return fmt.Errorf("a region needs a name of up to %d characters, and sites or hucs", longestName)
	}
	for _, other := range earlier {
		if other.Name == r.Name {
			return fmt.Errorf("name %q is taken", r.Name)
		}
		for _, id := range r.Sites {
			if slices.Contains(other.Sites, id) {
				return fmt.Errorf("sites has %s, which is in the region %q too", id, other.Name)
			}
		}
	}
	return nil
}

const wholeNetwork = "all"

// regionOf goes first by the lists of sites, and then by the longest hydrologic unit that matches.
func (n *Network) regionOf(site gauge.Site) (name string) {
	if len(n.Regions) == 0 {
		return wholeNetwork
	}
	longest := 0
	for _, r := range n.Regions {
		if slices.Contains(r.Sites, site.ID) {
			return r.Name
		}
		for _, huc := range r.HUCs {
			if strings.HasPrefix(site.HUC, huc) && len(huc) > longest {
				name, longest = r.Name, len(huc)
			}
		}
	}
	return name
}

func (c Choices) suitNetwork(m method.Method) error {
	switch t := m.Traits(); {
	case t.BorrowsPrior || t.ReadsSite || t.Trends || c.Method == method.Graphical:
		return fmt.Errorf("method: equations are fitted to each gauge's own steady floods, which %s does not give",
			c.Method)
	case c.extends() || c.trends() || c.transforms() || len(c.Populations) > 0 || c.uplift() != 1:
		return errors.New("extend, populations, trend, transform and allowance are for a study of one gauge")
	case len(c.Thresholds)+len(c.Floods) > 0 || c.Stages.Asked():
		return errors.New("thresholds, floods and stages are one gauge's; state them under [network.gauges.ID]")
	case len(c.Variables) == 0:
		return errors.New(`variables are missing; the least is [{ name = "drainage_area", forced = true }]`)
	}
	return nil
}

// descriptors lists all that an update reads.
func (s *Settings) descriptors() []string {
	names := slices.Concat(statewide.CentroidNames, s.Network.Skew.Variables)
	_ = s.EachScenario(func(c *Choices) error {
		for _, v := range c.Variables {
			names = append(names, v.Name)
		}
		return nil
	})
	return names
}

// checkNames refuses a gauge or a descriptor that the data do not have: most often a slip of the pen.
func (r *run) checkNames(members []Member) error {
	n, ids, names := r.Network, map[gauge.SiteID]bool{}, []string{statewide.Area}
	for _, m := range members {
		ids[m.ID] = true
		for _, d := range m.Descriptors {
			if !slices.Contains(names, d.Name) {
				names = append(names, d.Name)
			}
		}
	}
	unknown := func(key string, listed ...gauge.SiteID) error {
		if i := slices.IndexFunc(listed, func(id gauge.SiteID) bool { return !ids[id] }); i >= 0 {
			return fmt.Errorf("%s has %s, which is not among the study's gauges with peaks", key, listed[i])
		}
		return nil
	}
	err := cmp.Or(unknown("sites", n.Sites...), unknown("keep", n.Keep...))
	if len(n.Sites) == 0 {
		err = cmp.Or(err, unknown("gauges", slices.Sorted(maps.Keys(n.Gauges))...))
	}
	for i, e := range n.Exclude {
		err = cmp.Or(err, setting.InItem("exclude", i, unknown("site", e.Site)))
	}
	for i, region := range n.Regions {
		err = cmp.Or(err, setting.InItem("region", i, unknown("sites", region.Sites...)))
	}
	for _, name := range n.Skew.Variables {
		if !slices.Contains(append(names, "latitude", "longitude"), name) {
			err = cmp.Or(err, setting.InSection("skew", fmt.Errorf("variables has %q, which no gauge has", name)))
		}
	}
	return cmp.Or(setting.InSection("network", err), r.EachScenario(func(c *Choices) error {
		for i, v := range c.Variables {
			if !slices.Contains(names, v.Name) {
				return setting.InItem("variables", i,
					fmt.Errorf("name %s is no descriptor of these gauges; the view descriptors lists them", v.Name))
			}
		}
		return nil
	}))
}
