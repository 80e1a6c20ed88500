package method

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
)

// variantMethods are those of chapter 8 of Hosking and Wallis (1997).
func variantMethods() []Method {
	return []Method{
		regionalShape{},
		acrossRegions{variant: regional.Hierarchy, title: "Hierarchical regions"},
		acrossRegions{variant: regional.Fractional, title: "Fractional membership of regions"},
		acrossRegions{variant: regional.Influence, title: "Region of influence"},
		acrossRegions{variant: regional.Mapping, title: "Ratios mapped on site characteristics"},
	}
}

type regionalShape struct{ regionalAMS }

func (regionalShape) Name() Name { return "regional-ams-shape" }

func (regionalShape) Title() string { return "Regional shape, at-site mean and L-CV" }

func (regionalShape) FitPool(pool Pool, options Options, rng *rand.Rand) (PoolFit, error) {
	g, err := screenRegion(pool, options, false)
	if err != nil {
		return PoolFit{}, err
	}
	analysis, fit := g.analysis(options.IndexFlood.VariantLaw), PoolFit{Sites: g.refusals()}
	sites, places, weights := g.Weighted(options.IndexFlood.Weighting)
	note := finding.PooledShape.With(analysis.Law.Title(), len(g.Pooled), g.Pooled.StationYears())
	for i, curve := range analysis.Estimate(rng, sites, regional.ShapeOnly(weights)) {
		fit.Sites[places[i]] = g.outcome(places[i], analysis, curve, curve.Sites[0], note)
	}
	return fit, nil
}

// acrossRegions is a variant that borrows from beyond a site's own region.
type acrossRegions struct {
	regionalAMS
	variant regional.Variant
	title   string
}

func (m acrossRegions) Name() Name { return Name("regional-ams-" + m.variant) }

func (m acrossRegions) Title() string { return m.title }

func (acrossRegions) Traits() Traits {
	return Traits{Series: AMS, Scope: OverNetwork, Reads: IndexFloodSection}
}

// placed is where a site of a regional.Network stands in the whole pool, and in
// its own region.
type placed struct{ sample, member int }

func (m acrossRegions) FitPool(pool Pool, options Options, _ *rand.Rand) (PoolFit, error) {
	regions, samples := pool.screenRegions(options)
	fit := PoolFit{Sites: make([]Outcome, len(pool.Samples))}
	network := regional.Network{
		Weighting: options.IndexFlood.Weighting, StationYears: options.IndexFlood.InfluenceYears,
	}
	var sites []forming.Site
	var places []placed
	membership := forming.Membership{}
	for i, sample := range pool.Samples {
		g, ok := regions[pool.Regions[i]]
		if !ok {
			fit.Sites[i].Refusal = errors.New("the site is in no region")
			continue
		}
		member := g.Members[samples[i]]
		if member.N == 0 {
			fit.Sites[i].Refusal = errors.New(member.Withheld)
			continue
		}
		network.Members, places = append(network.Members, member), append(places, placed{i, samples[i]})
		sites, membership[member.ID] = append(sites, sample.Characteristics()), g.pool.Region
	}
	if len(sites) == 0 {
		return fit, nil
	}
	network.Layout = forming.NewSpace(sites, pool.Likeness).Layout(membership)
	for region, own := range network.Layout.Regions {
		g := regions[membership[network.Members[own[0]].ID]]
		members := make([]int, len(own))
		for i, site := range own {
			members[i] = places[site].member
		}
		for i, outcome := range m.fitRegion(network, region, g, members) {
			fit.Sites[places[own[i]].sample] = outcome
		}
	}
	return fit, nil
}

// screenRegions splits a whole network. It also gives each sample's place in its region.
func (p Pool) screenRegions(options Options) (regions map[string]screenedRegion, places []int) {
	samples := map[string][]*Sample{}
	for i, name := range p.Regions {
		places, samples[name] = append(places, len(samples[name])), append(samples[name], p.Samples[i])
	}
	delete(samples, "")
	regions = make(map[string]screenedRegion, len(samples))
	for name, own := range samples {
		// A region too small to pool can still borrow from the others.
		regions[name], _ = screenRegion(
			Pool{Region: name, Samples: own, Seed: p.Seed, Workers: p.Workers}, options, false)
	}
	return regions, places
}

func (m acrossRegions) fitRegion(network regional.Network, region int, g screenedRegion, members []int) []Outcome {
	outcomes := make([]Outcome, len(members))
	sites, poolings, err := network.Poolings(m.variant, region)
	if err != nil {
		return slices.Repeat([]Outcome{{Refusal: err}}, len(members))
	}
	analysis := g.analysis(g.options.IndexFlood.VariantLaw)
	analysis.Correlation, _ = sites.Correlation()
	for i, curve := range analysis.Estimate(g.pool.stream(string(m.Name())), sites, poolings) {
		scale, shape := poolings[i].PooledSites(sites)
		outcomes[i] = g.outcome(members[i], analysis, curve, curve.Sites[0], finding.PooledAcrossRegions.With(
			analysis.Law.Title(), len(scale), scale.StationYears(), len(shape), shape.StationYears(), g.pool.Region))
	}
	return outcomes
}
