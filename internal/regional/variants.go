package regional

import (
	"errors"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/regional/forming"
)

// ShapeOnly gives each site its own L-CV and the pooled higher ratios
// (section 8.2).
func ShapeOnly(weights []float64) []Pooling {
	poolings := make([]Pooling, len(weights))
	for site := range weights {
		poolings[site] = Pooling{Targets: []int{site}, Scale: make([]float64, len(weights)), Shape: weights}
		poolings[site].Scale[site] = 1
	}
	return poolings
}

// Network is the sites of every region, for the variants of section 8.1 that
// reach beyond a site's own.
type Network struct {
	// Members are in order of id, as the Layout numbers them.
	Members   []Member
	Layout    *forming.Layout
	Weighting Weighting
	// StationYears is the size that a region of influence grows to.
	StationYears int
}

// shares are weights by site of the network.
type shares map[int]float64

// blend is what one site of a network takes from the others.
type blend struct{ scale, shape shares }

// Variant is a way of pooling across regions.
type Variant string

// The variants.
const (
	// Hierarchy takes the L-CV from the region and the higher ratios from its
	// family of regions.
	Hierarchy Variant = "hierarchy"
	// Fractional averages the ratios of the nearest regions.
	Fractional Variant = "fractional"
	// Influence pools each site's own nearest neighbours.
	Influence Variant = "influence"
	// Mapping regresses the ratios on the characteristics of the family of regions.
	Mapping Variant = "mapping"
)

// Poolings returns the sites that a region draws on, and one pooling of them for
// each of its own sites, in order.
func (n Network) Poolings(v Variant, region int) (Region, []Pooling, error) {
	own := n.Layout.Regions[region]
	blendFor, blends, used := n.blender(v, region), make([]blend, len(own)), shares{}
	for i, site := range own {
		if blends[i] = blendFor(site); len(blends[i].scale) == 0 || len(blends[i].shape) < 2 {
			return nil, nil, errors.New("fewer than two sites have records that can be pooled")
		}
		maps.Copy(used, blends[i].scale)
		maps.Copy(used, blends[i].shape)
		used[site] = 0
	}
	order := slices.Sorted(maps.Keys(used))
	poolings := make([]Pooling, len(own))
	for i, b := range blends {
		p := Pooling{Targets: []int{slices.Index(order, own[i])}}
		for _, site := range order {
			p.Scale, p.Shape = append(p.Scale, b.scale[site]), append(p.Shape, b.shape[site])
		}
		poolings[i] = Pooling{p.Targets, normalised(p.Scale), normalised(p.Shape)}
	}
	return n.sites(order), poolings, nil
}

func (n Network) blender(v Variant, region int) func(site int) blend {
	switch v {
	case Hierarchy:
		b := blend{n.average(n.Layout.Regions[region]), n.average(n.Layout.Family(region))}
		return func(int) blend { return b }
	case Fractional:
		return n.fractional
	case Influence:
		return n.influence
	default:
		return n.mapping(n.counted(n.Layout.Family(region)))
	}
}

func (n Network) counts(site int) bool { return n.Members[site].Withheld == "" }

func (n Network) counted(sites []int) []int {
	return slices.DeleteFunc(slices.Clone(sites), func(site int) bool { return !n.counts(site) })
}

func (n Network) sites(chosen []int) Region {
	r := make(Region, len(chosen))
	for i, site := range chosen {
		r[i] = n.Members[site].Site
	}
	return r
}

func sharesOf(sites []int, weights []float64) shares {
	s := make(shares, len(sites))
	for i, site := range sites {
		s[site] = weights[i]
	}
	return s
}

func (n Network) average(sites []int) shares {
	sites = n.counted(sites)
	return sharesOf(sites, n.Weighting.Weights(n.sites(sites)))
}

func (n Network) fractional(site int) blend {
	const negligible = 0.01
	all := shares{}
	regions, odds := n.Layout.Shares(site, func(g int) bool {
		return slices.ContainsFunc(n.Layout.Regions[g], n.counts)
	})
	for i, g := range regions {
		for lender, weight := range n.average(n.Layout.Regions[g]) {
			if odds[i] > negligible {
				all[lender] = odds[i] * weight
			}
		}
	}
	return blend{all, all}
}

// influence is equation 8.2 with the weights of Burn (1990), which fall with the
// square of the distance and would reach zero a little beyond the last site.
func (n Network) influence(site int) blend {
	const reach = 1.2
	near := n.Layout.NearestSites(site, n.StationYears/MinValues+2, n.counts)
	var sites []int
	for years := 0; len(sites) < len(near) && (years < n.StationYears || len(sites) < 2); {
		m := near[len(sites)].Index
		sites, years = append(sites, m), years+n.Members[m].N+n.Members[m].Zeros
	}
	weights := n.Weighting.Weights(n.sites(sites))
	for i := range weights {
		if edge := reach * near[len(sites)-1].Distance; edge > 0 {
			weights[i] *= 1 - near[i].Distance*near[i].Distance/(edge*edge)
		}
	}
	return blend{sharesOf(sites, weights), sharesOf(sites, weights)}
}
