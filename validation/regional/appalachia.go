package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// basin is one of the gauges of section 9.2 of Hosking and Wallis (1997).
type basin struct {
	regional.Site
	position        gauge.Position
	area, elevation float64
}

func readBasins() (basins []basin) {
	path, hints := filepath.Join(*shared, "reference", "regional", "appalachia.csv"),
		source.Hints{AreaUnit: gauge.SquareMiles}
	places, _, err := source.ReadPlaces(path, hints)
	places = must(places, err)
	for i, site := range must(source.ReadRegion(path, hints)).Moments {
		place := places[i]
		elevation := place.Descriptors[slices.IndexFunc(place.Descriptors, func(d gauge.Descriptor) bool {
			return d.Name == "elevation"
		})]
		basins = append(basins, basin{regional.Site{ID: site.Site, N: site.N, Moments: site.Moments},
			*place.Position, place.DrainageArea.Value, elevation.Value})
	}
	return basins
}

// formBasins returns regions in order of their mean area.
func formBasins(basins []basin, settings forming.Settings, describe func(basin) gauge.Site) [][]basin {
	sites := make([]forming.Site, len(basins))
	for i, b := range basins {
		sites[i].Site = describe(b)
		sites[i].ID, sites[i].DrainageArea = b.ID, &gauge.Area{Value: b.area, Unit: gauge.SquareMiles}
	}
	regions := map[string][]basin{}
	for _, p := range forming.NewSpace(sites, settings).Form(nil, "") {
		regions[p.Region] = append(regions[p.Region],
			basins[slices.IndexFunc(basins, func(b basin) bool { return b.ID == p.Site })])
	}
	meanArea := func(region []basin) (mean float64) {
		for _, b := range region {
			mean += b.area / float64(len(region))
		}
		return mean
	}
	return slices.SortedFunc(maps.Values(regions), func(a, b []basin) int {
		return cmp.Compare(meanArea(a), meanArea(b))
	})
}

// describeBasins gives sites, areas, L-CV, L-skewness, H1, the accepted laws and
// the 100-year growth factor of the GEV.
func describeBasins(basins []basin) []string {
	var r regional.Region
	var areas []float64
	for _, b := range basins {
		r, areas = append(r, b.Site), append(areas, b.area)
	}
	tests, average := must(r.Test(sim.Stream(1), regional.Effort{Runs: 20_000, Workers: *workers})), r.Average()
	var accepted []string
	for _, c := range tests.Candidates {
		if regional.ByZ.Accepts(c) {
			accepted = append(accepted, string(c.Law))
		}
	}
	return []string{
		fmt.Sprint(len(r)), fmt.Sprintf("%g to %g", slices.Min(areas), slices.Max(areas)),
		fmt.Sprintf("%.3f", average.T()), fmt.Sprintf("%.3f", average.T3),
		fmt.Sprintf("%.2f", tests.H1), cmp.Or(strings.Join(accepted, " "), "none"),
		fmt.Sprintf("%.2f", must(dist.FitGEV(average)).Quantile(0.99)),
	}
}

func appalachia() {
	basins, settings := readBasins(), forming.DefaultSettings()
	automatic := formBasins(basins, settings, func(b basin) gauge.Site {
		return gauge.Site{
			Position: &b.position, Descriptors: []gauge.Descriptor{{Name: "elevation", Value: b.elevation}},
		}
	})
	settings.AreaWeight, settings.SmallestRegion, settings.Descriptors = 3, 3, []string{"root", "north", "east"}
	books := formBasins(basins, settings, func(b basin) gauge.Site {
		return gauge.Site{Descriptors: []gauge.Descriptor{
			{Name: "root", Value: math.Sqrt(b.elevation)},
			{Name: "north", Value: b.position.Latitude}, {Name: "east", Value: b.position.Longitude},
		}}
	})
	printed := [][]string{
		{"3", "", "0.348", "0.331", "-0.40", "all five", "3.85"},
		{"11", "", "0.379", "0.363", "1.65", "glo gev gno", "4.29"},
		{"11", "", "0.498", "0.471", "1.62", "glo gev gno", "6.15"},
		{"16", "", "0.450", "0.430", "1.69", "glo gev gno gpa", "5.38"},
		{"23", "", "0.424", "0.491", "0.24", "none", "5.50"},
		{"24", "", "0.438", "0.442", "-0.03", "glo gev", "5.34"},
		{"16", "", "0.376", "0.420", "0.87", "glo gev", "4.61"},
	}
	columns := []string{"Region", "Sites", "Area, mi²", "L-CV", "L-skewness", "H1", "Accepted", "100-year factor"}
	table("Tables 9.5 and 9.6, with the book's characteristics", columns...)
	bookRegion := map[gauge.SiteID]int{}
	for g, region := range books {
		cells := describeBasins(region)
		for i, figure := range printed[g] {
			if figure != "" {
				cells[i] += " (" + figure + ")"
			}
		}
		row(append([]string{fmt.Sprint(g + 1)}, cells...)...)
		for _, b := range region {
			bookRegion[b.ID] = g + 1
		}
	}
	table("The Appalachian gauges with the default settings", append(columns, "Sites from the book's regions")...)
	for g, region := range automatic {
		counts := map[int]int{}
		for _, b := range region {
			counts[bookRegion[b.ID]]++
		}
		var shares []string
		for _, book := range slices.Sorted(maps.Keys(counts)) {
			shares = append(shares, fmt.Sprintf("%d of no. %d", counts[book], book))
		}
		row(slices.Concat([]string{string(rune('A' + g))},
			describeBasins(region), []string{strings.Join(shares, ", ")})...)
	}
}
