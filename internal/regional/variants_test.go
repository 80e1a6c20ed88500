package regional

import (
	"fmt"
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// slope is a synthetic network of 40 sites of 50 years in four regions, whose
// ratios rise evenly with one descriptor.
func slope() Network {
	n := Network{Weighting: DefaultWeighting(), StationYears: 250}
	var sites []forming.Site
	membership := forming.Membership{}
	for i := range 40 {
		id, x := gauge.SiteID(fmt.Sprintf("%02d", i)), float64(i)
		n.Members = append(n.Members,
			Member{Site: Site{ID: id, N: 50, Moments: lmoment.Moments{L1: 1, L2: 0.1 + x/100, T3: x / 100}}})
		sites = append(sites,
			forming.Site{Site: gauge.Site{ID: id, Descriptors: []gauge.Descriptor{{Name: "x", Value: x}}}})
		membership[id] = fmt.Sprint(i / 10)
	}
	n.Layout = forming.NewSpace(sites, forming.DefaultSettings()).Layout(membership)
	return n
}

func pooled(t *testing.T, n Network, v Variant, site int) (ratios lmoment.Moments, lenders int) {
	t.Helper()
	r, poolings, err := n.Poolings(v, site/10)
	if err != nil {
		t.Fatal(err)
	}
	p := poolings[site%10]
	if r[p.Targets[0]].ID != n.Members[site].ID {
		t.Fatalf("the pooling of site %d is for %s", site, r[p.Targets[0]].ID)
	}
	scale, _ := p.PooledSites(r)
	return p.average(r.moments()), len(scale)
}

func TestHierarchyTakesScaleFromTheRegionAndShapeFromItsFamily(t *testing.T) {
	m, _ := pooled(t, slope(), Hierarchy, 3)
	sharedtest.Near(t, "L-CV", m.L2, 0.145, 1e-12)
	sharedtest.Near(t, "L-skewness", m.T3, 0.195, 1e-12)
}

func TestFractionalMembershipSmoothsTheStepBetweenRegions(t *testing.T) {
	inside, _ := pooled(t, slope(), Fractional, 0)
	sharedtest.Near(t, "far from a border", inside.L2, 0.145, 1e-12)
	// The within-region variance is 8.25, and the centres are 4.5 and 5.5 away.
	odds := math.Exp(-(5.5*5.5 - 4.5*4.5) / (2 * 8.25))
	border, _ := pooled(t, slope(), Fractional, 9)
	sharedtest.Near(t, "at a border", border.L2, (0.145+0.245*odds)/(1+odds), 1e-9)
}

func TestRegionOfInfluenceGrowsToItsStationYears(t *testing.T) {
	n := slope()
	m, lenders := pooled(t, n, Influence, 10)
	sharedtest.Near(t, "L-CV", m.L2, 0.2, 1e-9)
	n.Members[11].Withheld, n.Members[11].Moments.L2 = "regulated", 0.9
	if m, without := pooled(t, n, Influence, 11); lenders != 5 || without != 5 || m.L2 > 0.22 {
		t.Errorf("%d and %d sites were pooled, with L-CV %.3f", lenders, without, m.L2)
	}
}

func TestMappingFollowsATrendAndIgnoresNoise(t *testing.T) {
	n := slope()
	for i := range n.Members {
		n.Members[i].Moments.T3 = 0.2 + 0.1*float64(i%2*2-1)
	}
	m, _ := pooled(t, n, Mapping, 39)
	sharedtest.Near(t, "L-CV", m.L2, 0.49, 0.01)
	sharedtest.Near(t, "L-skewness", m.T3, 0.2, 1e-12)
}
