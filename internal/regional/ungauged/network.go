// Package ungauged estimates floods where there is no gauge, from the annual
// maxima of the gauges around: by regression of their flood quantiles, and by
// a regressed index flood times a pooled growth curve.
package ungauged

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/catchment"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

// Options say which gauges an estimate draws on.
type Options struct {
	// Gauges is how many of the nearest gauges the regressions are fitted to.
	Gauges int `toml:"gauges"`
	// PooledYears is the length of record gathered for the growth curve.
	PooledYears int `toml:"pooled_years"`
	// Descriptors names those to try besides area; none means any.
	Descriptors []string `toml:"descriptors"`
}

// DefaultOptions pools 500 years, as Kjeldsen and Prosdocimi (2015) do.
func DefaultOptions() Options { return Options{Gauges: 40, PooledYears: 500} }

// Validate names the first setting that is out of range.
func (o Options) Validate() error {
	if o.Gauges < LeastGauges || o.Gauges > 2000 {
		return fmt.Errorf("gauges must be from %d to 2000", LeastGauges)
	}
	if o.PooledYears < 1 {
		return errors.New("pooled_years must be at least 1")
	}
	return nil
}

// What it takes for gauges to be drawn on.
const (
	LeastGauges = 6
	leastYears  = 10
	// mostDry is the share of years without flow beyond which a gauge's common
	// floods have no logarithm worth regressing.
	mostDry = 0.25
)

// Gauge is a site and the annual maxima of its usable years.
type Gauge struct {
	gauge.Site
	Maxima gls.Annual
}

// member is a gauge with its own fit. As in regional analysis, the fit
// describes the years with flow.
type member struct {
	gauge.Site
	summary regional.Site
	law     dist.GEV
	logs    gls.Annual
}

func (m member) years() float64 { return float64(m.summary.N + m.summary.Zeros) }

func (m member) nonzeroShare() float64 { return float64(m.summary.N) / m.years() }

// Network is the gauges of one variable and basis that can be drawn on.
type Network struct {
	members  []member
	variable gauge.Variable
	options  Options
	// originals has, for a gauge whose record repeats another's, that other.
	originals map[gauge.SiteID]gauge.SiteID
}

// NewNetwork keeps the gauges that have ten years of record of their own, flow
// in three years of four and, for discharge, a drainage area.
func NewNetwork(gauges []Gauge, variable gauge.Variable, options Options) Network {
	n := Network{variable: variable, options: options, originals: map[gauge.SiteID]gauge.SiteID{}}
	var records []network.Maxima
	for _, g := range gauges {
		summary, err := regional.NewSite(g.ID, g.Maxima.Years, g.Maxima.Values)
		m := member{Site: g.Site, summary: summary}
		if err != nil || m.years() < leastYears || m.nonzeroShare() < 1-mostDry || n.lacksArea(g.Site) {
			continue
		}
		if m.law, err = dist.FitGEV(summary.Moments); err != nil {
			continue
		}
		for i, value := range g.Maxima.Values {
			if value > 0 {
				m.logs.Add(g.Maxima.Years[i], math.Log(value))
			}
		}
		n.members = append(n.members, m)
		records = append(records, network.Maxima{Site: g.ID, Years: g.Maxima.Years, Floods: g.Maxima.Values})
	}
	for _, d := range network.FindDuplicates(records) {
		n.originals[d.Site] = d.Of
	}
	n.members = slices.DeleteFunc(n.members, func(m member) bool { return n.originals[m.ID] != "" })
	slices.SortFunc(n.members, func(a, b member) int { return cmp.Compare(a.ID, b.ID) })
	return n
}

func (n Network) lacksArea(site gauge.Site) bool {
	return n.variable == gauge.Discharge && (site.DrainageArea == nil || !(site.DrainageArea.Value > 0))
}

// Usable says why no estimate can be made from the network, if none can.
func (n Network) Usable() error {
	if len(n.members) >= LeastGauges {
		return nil
	}
	needs := fmt.Sprintf("%d years of record", leastYears)
	if n.variable == gauge.Discharge {
		needs += " and a drainage area"
	}
	return fmt.Errorf("%d gauges with %s are needed, and there are %d", LeastGauges, needs, len(n.members))
}

// Without returns the network less one gauge's record, to be estimated as if ungauged.
func (n Network) Without(id gauge.SiteID) Network {
	id = cmp.Or(n.originals[id], id)
	n.members = slices.DeleteFunc(slices.Clone(n.members), func(m member) bool { return m.ID == id })
	return n
}

// nearestGauges returns the gauges nearest a place.
func (n Network) nearestGauges(place gauge.Site) (near []member) {
	for _, i := range catchment.Nearest(sites(n.members), place, n.options.Gauges) {
		near = append(near, n.members[i])
	}
	return near
}

func sites(members []member) []gauge.Site {
	sites := make([]gauge.Site, len(members))
	for i, m := range members {
		sites[i] = m.Site
	}
	return sites
}
