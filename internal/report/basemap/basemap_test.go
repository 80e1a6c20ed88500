package basemap

import (
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

func around(p orb.Point, degrees float64) Map { return Within(p.Bound().Pad(degrees), 0.001) }

func TestLandAndWaterAreWhereAnAtlasHasThem(t *testing.T) {
	const sea Layer = -1
	for name, want := range map[string]struct {
		at    orb.Point
		layer Layer
	}{
		"Lansing": {orb.Point{-84.55, 42.73}, Land}, "Lake Erie": {orb.Point{-81.2, 42.2}, Lakes},
		"Manitoulin": {orb.Point{-82.3, 45.72}, Islands}, "the Atlantic": {orb.Point{-40, 30}, sea},
		"Paris": {orb.Point{2.35, 48.86}, Land}, "Lake Victoria": {orb.Point{33, -1}, Lakes},
		"the Caspian": {orb.Point{51, 39}, Lakes}, "Alice Springs": {orb.Point{133.9, -23.7}, Land},
		"Chukotka": {orb.Point{-177, 67}, Land}, "Chukotka from the west": {orb.Point{183, 67}, Land},
		"the Bering Sea": {orb.Point{180, 58}, sea}, "the Norwegian Sea": {orb.Point{0, 67}, sea},
		"Vostok": {orb.Point{106.8, -78.5}, Land}, "the South Pacific": {orb.Point{-150, -50}, sea},
	} {
		m, top := around(want.at, 2), sea
		for layer := Land; layer.IsArea(); layer++ {
			if slices.ContainsFunc(m.Layers[layer], func(ring orb.LineString) bool {
				return planar.RingContains(orb.Ring(ring), want.at)
			}) {
				top = layer
			}
		}
		if top != want.layer {
			t.Errorf("%s is on layer %d, not %d", name, top, want.layer)
		}
	}
}

func TestRiversAndBordersPassKnownPlaces(t *testing.T) {
	for name, want := range map[string]struct {
		at    orb.Point
		layer Layer
	}{
		"the Danube at Vienna": {orb.Point{16.4, 48.23}, Rivers}, "the 49th parallel": {orb.Point{-110, 49}, Borders},
		"the Four Corners": {orb.Point{-109.045, 37}, States}, "Cleveland": {orb.Point{-81.7, 41.51}, Shores},
	} {
		if len(around(want.at, 0.06).Layers[want.layer]) == 0 {
			t.Errorf("%s is missing", name)
		}
	}
	if len(earthFile) > 600_000 {
		t.Errorf("the map takes %d bytes", len(earthFile))
	}
}
