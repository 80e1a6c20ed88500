package forming

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// synthetic scatters sites about some longitudes, taking each in turn.
func synthetic(n int, longitudes ...float64) []Site {
	rng, sites := rand.New(rand.NewPCG(1, 2)), make([]Site, n)
	for i := range sites {
		longitude := math.Remainder(longitudes[i%len(longitudes)]+rng.NormFloat64(), 360)
		sites[i].ID = gauge.SiteID(fmt.Sprintf("s%05d", i))
		sites[i].Position = &gauge.Position{Latitude: 40 + rng.NormFloat64(), Longitude: longitude}
	}
	return sites
}

func membership(placements []Placement) Membership {
	m := Membership{}
	for _, p := range placements {
		m[p.Site] = p.Region
	}
	return m
}

func form(sites []Site, settings Settings, former Membership) Membership {
	return membership(NewSpace(sites, settings).Form(former, "r"))
}

func sizes(m Membership) []int {
	count := map[string]int{}
	for _, name := range m {
		count[name]++
	}
	return slices.Sorted(maps.Values(count))
}

func wantTakingTurns(t *testing.T, sites []Site, m Membership, groups int) {
	t.Helper()
	for i, site := range sites {
		if want := fmt.Sprintf("r%02d", 1+i%groups); m[site.ID] != want {
			t.Errorf("%s is in %q, want %s", site.ID, m[site.ID], want)
		}
	}
}

func TestSeparateGroupsAreFoundAcrossTheDateLine(t *testing.T) {
	sites := synthetic(45, 180, 150, -150)
	wantTakingTurns(t, sites, form(sites, DefaultSettings(), nil), 3)
}

func TestSeasonAloneSeparatesWinterFromSummerFloods(t *testing.T) {
	sites := synthetic(30, 0)
	for i := range sites {
		sites[i].Position = nil
		for year := range 10 { // Winter floods fall either side of the new year.
			month := [2][2]time.Month{{12, 1}, {6, 7}}[i%2][year%2]
			sites[i].FloodDates = append(sites[i].FloodDates,
				gauge.PartialDate{Year: 2000 + year, Month: month, Day: 1 + i%28})
		}
	}
	wantTakingTurns(t, sites, form(sites, DefaultSettings(), nil), 2)
}

// Hosking and Wallis (1997), Tables 9.4 and 9.5.
func TestAppalachianClustersAreThoseOfTheBook(t *testing.T) {
	var sites []Site
	for _, row := range sharedtest.Table(t, "reference", "regional", "appalachia.csv") {
		sites = append(sites, Site{Site: gauge.Site{
			ID:           gauge.SiteID(row.Text("site_id")),
			DrainageArea: &gauge.Area{Value: row.Float("drainage_area"), Unit: gauge.SquareMiles},
			Descriptors: []gauge.Descriptor{
				{Name: "elevation", Value: math.Sqrt(row.Float("elevation"))},
				{Name: "north", Value: row.Float("latitude")}, {Name: "east", Value: row.Float("longitude")},
			},
		}})
	}
	settings := DefaultSettings()
	settings.AreaWeight, settings.Descriptors = 3, []string{"elevation", "north", "east"}
	settings.SmallestRegion = 3
	got := sizes(form(sites, settings, nil))
	if want := []int{3, 11, 11, 16, 16, 23, 24}; !slices.Equal(got, want) {
		t.Errorf("cluster sizes %v, want %v", got, want)
	}
}

func TestNewGaugeJoinsTheNearestRegion(t *testing.T) {
	sites := synthetic(33, 0, 30)
	kept := form(sites[:30], DefaultSettings(), nil)
	sites[32].Position = nil
	joined := NewSpace(sites, DefaultSettings()).Join(kept)
	if len(joined) != 3 || joined[0].Region != "r01" || joined[1].Region != "r02" ||
		!strings.Contains(joined[2].Reason, "no characteristics") {
		t.Errorf("joined %v", joined)
	}
}

func TestFormingAgainKeepsNamesAndNeverReusesOne(t *testing.T) {
	sites := synthetic(45, 0, 30, 60)
	former := Membership{sites[1].ID: "r01", sites[4].ID: "r01", sites[7].ID: "r02", sites[0].ID: "coast"}
	m := form(sites, DefaultSettings(), former)
	if got := []string{m[sites[0].ID], m[sites[1].ID],
		m[sites[2].ID]}; !slices.Equal(got, []string{"coast", "r01", "r03"}) {
		t.Errorf("names %v", got)
	}
}

func TestRatiosNeverFormRegions(t *testing.T) {
	sites := synthetic(30, 0)
	for i := range sites {
		sites[i].Descriptors = []gauge.Descriptor{{Name: "L-CV", Value: float64(i)}, {Name: "rain", Value: float64(i)}}
	}
	settings := DefaultSettings()
	if got := NewSpace(sites, settings).Characteristics; !slices.Equal(got, []string{"position", "rain"}) {
		t.Errorf("characteristics %v", got)
	}
	settings.Descriptors = []string{"t3"}
	if settings.Validate() == nil {
		t.Error("t3 was accepted as a descriptor")
	}
}

func TestEverySiteGetsOneRegionInAnyOrder(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		sites := synthetic(rapid.IntRange(1, 80).Draw(t, "sites"), 0, 10)
		for i := range sites {
			switch rapid.IntRange(0, 5).Draw(t, "known") {
			case 0:
				sites[i].Position = nil
			case 1:
				sites[i].Position = &gauge.Position{}
			case 2, 3, 4:
				sites[i].DrainageArea = &gauge.Area{Value: float64(i % 7), Unit: gauge.SquareMiles}
			}
		}
		placements := NewSpace(sites, DefaultSettings()).Form(nil, "r")
		m := membership(placements)
		if len(placements) != len(sites) || len(m) != len(sites) {
			t.Fatalf("%d placements of %d sites", len(placements), len(sites))
		}
		if !maps.Equal(m, form(rapid.Permutation(sites).Draw(t, "order"), DefaultSettings(), nil)) {
			t.Fatal("the order of the sites changed the regions")
		}
	})
}

func TestLargeNetworkGetsRegionsOfUsefulSize(t *testing.T) {
	got := sizes(form(synthetic(3000, 0, 3, 20), DefaultSettings(), nil))
	if len(got) < 170 || len(got) > 210 || got[0] < MinSites || got[len(got)-1] > 60 {
		t.Errorf("region sizes %v", got)
	}
}

// BenchmarkForm reports how the time for each site grows with ten times the sites.
func BenchmarkForm(b *testing.B) {
	var spent [2]time.Duration
	networks := [2][]Site{synthetic(1000, 0, 3, 20), synthetic(10000, 0, 3, 20)}
	for b.Loop() {
		for i, sites := range networks {
			start := time.Now()
			form(sites, DefaultSettings(), nil)
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[1])/float64(10*spent[0]), "x-per-site-at-10000")
}
