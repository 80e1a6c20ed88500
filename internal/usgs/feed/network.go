package feed

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/remote"
)

// Network is the gauges that are listed, and those in any of the areas.
type Network struct {
	Sites []gauge.SiteID `toml:"sites"`
	// States are postal abbreviations or two-digit FIPS codes.
	States []string `toml:"states"`
	// Counties are five-digit FIPS codes.
	Counties []string `toml:"counties"`
	HUCs     []string `toml:"hucs"`
	// Box is west, south, east and north, in degrees.
	Box remote.Box `toml:"bbox"`
}

// Area is a part of the country to look for gauges in. One field is set.
type Area struct{ state, county, huc, box string }

func (a Area) String() string {
	switch {
	case a.state != "":
		return "state " + a.state
	case a.county != "":
		return "county " + a.county
	case a.huc != "":
		return "hydrologic unit " + a.huc
	}
	return "box " + a.box
}

// Areas returns the areas of a valid network.
func (n Network) Areas() (areas []Area) {
	for _, state := range n.States {
		areas = append(areas, Area{state: stateCode(state)})
	}
	for _, county := range n.Counties {
		areas = append(areas, Area{county: county})
	}
	for _, huc := range n.HUCs {
		areas = append(areas, Area{huc: huc})
	}
	if len(n.Box) > 0 {
		areas = append(areas, Area{box: n.Box.String()})
	}
	return areas
}

// IsEmpty reports whether the network names no site and no area.
func (n Network) IsEmpty() bool { return len(n.Sites) == 0 && len(n.Areas()) == 0 }

// states pairs postal abbreviations with the codes of FIPS 5-2.
var states = strings.Fields(
	`AL01 AK02 AZ04 AR05 CA06 CO08 CT09 DE10 DC11 FL12 GA13 HI15 ID16 IL17 IN18 IA19 KS20 KY21 LA22
	ME23 MD24 MA25 MI26 MN27 MS28 MO29 MT30 NE31 NV32 NH33 NJ34 NM35 NY36 NC37 ND38 OH39 OK40 OR41 PA42 RI44 SC45 SD46
	TN47 TX48 UT49 VT50 VA51 WA53 WV54 WI55 WY56 AS60 GU66 MP69 PR72 VI78`)

// stateCode returns a state's FIPS code, or nothing if there is no such state.
func stateCode(name string) string {
	name = strings.ToUpper(strings.TrimSpace(name))
	if i := slices.IndexFunc(states, func(s string) bool {
		return name == s[:2] || name == s[2:] || "0"+name == s[2:]
	}); i >= 0 {
		return states[i][2:]
	}
	return ""
}

var (
	siteID     = regexp.MustCompile(`^(\d{8,15}|[A-Za-z][A-Za-z0-9]{1,4}-[A-Za-z0-9.]+)$`)
	countyCode = regexp.MustCompile(`^\d{5}$`)
	hucCode    = regexp.MustCompile(`^(\d\d){1,6}$`)
)

// CheckSite refuses an id that the USGS cannot know. It would answer with no
// rows, just as for a gauge without data.
func CheckSite(site gauge.SiteID) error {
	if !siteID.MatchString(string(site)) {
		return fmt.Errorf("%q is not a USGS site number, which has 8 to 15 digits, leading zeros included", site)
	}
	return nil
}

func (n Network) validate(service Service) error {
	for _, site := range n.Sites {
		if err := CheckSite(site); err != nil {
			return fmt.Errorf("sites: %w", err)
		}
	}
	for _, state := range n.States {
		if stateCode(state) == "" {
			return fmt.Errorf(
				`states: %q is neither a postal abbreviation, like "OH", nor a FIPS code, like "39"`, state)
		}
	}
	for _, county := range n.Counties {
		if !countyCode.MatchString(county) || stateCode(county[:2]) == "" {
			return fmt.Errorf(`counties: %q is not a five-digit FIPS code, like "06019"`, county)
		}
	}
	for _, huc := range n.HUCs {
		if !hucCode.MatchString(huc) {
			return fmt.Errorf(`hucs: %q is not a code of 2, 4, 6, 8, 10 or 12 digits, like "0411"`, huc)
		}
		if service == Legacy && len(huc) > 8 {
			return fmt.Errorf("hucs: the legacy service knows only the first 8 digits of %s", huc)
		}
	}
	return n.Box.Validate()
}
