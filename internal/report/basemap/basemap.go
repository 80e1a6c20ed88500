// Package basemap holds the coasts, lakes, rivers and borders of the whole Earth, from Natural Earth's 1:50 million
// maps, which are in the public domain. The program in derive makes its file.
package basemap

import (
	"bytes"
	"compress/gzip"
	_ "embed" // for the map
	"encoding/json"
	"math"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/simplify"
)

// Layer is one kind of feature. Layers are painted in this order, on the sea.
type Layer int

// The layers. Those up to Islands, which lie in lakes, are areas, and the rest are lines.
const (
	Land Layer = iota
	Lakes
	Islands
	Shores
	Rivers
	States
	Borders
	layerCount
)

// IsArea tells the layers that are filled from those that are stroked.
func (l Layer) IsArea() bool { return l <= Islands }

// Name is a country or a state, at the middle of its land.
type Name struct {
	Text string    `json:"text"`
	At   orb.Point `json:"at"`
}

// Map is features in degrees east and north. A line that crosses the 180th meridian runs on past it.
type Map struct {
	Layers [layerCount][]orb.LineString
	Names  []Name
}

// StepsPerDegree is the precision of a packed map.
const StepsPerDegree = 500

// Packed is a Map in few digits: each line is the steps east and north from one point to the next.
type Packed struct {
	Layers [layerCount][][]int32 `json:"layers"`
	Names  []Name                `json:"names"`
}

// Pack rounds a map to whole steps.
func (m Map) Pack() Packed {
	packed := Packed{Names: m.Names}
	for layer, lines := range m.Layers {
		packed.Layers[layer] = make([][]int32, len(lines))
		for i, line := range lines {
			var at [2]int32
			for _, point := range line {
				for axis, degrees := range point {
					step := int32(math.Round(degrees*StepsPerDegree)) - at[axis]
					packed.Layers[layer][i], at[axis] = append(packed.Layers[layer][i], step), at[axis]+step
				}
			}
		}
	}
	return packed
}

//go:embed earth.json.gz
var earthFile []byte

// feature is a line with its bounds, by which most are passed over.
type feature struct {
	line  orb.LineString
	bound orb.Bound
}

var earth = sync.OnceValues(func() (features [layerCount][]feature, names []Name) {
	var packed Packed
	text, err := gzip.NewReader(bytes.NewReader(earthFile))
	if err == nil {
		err = json.NewDecoder(text).Decode(&packed)
	}
	if err != nil {
		panic("the built-in map is damaged: " + err.Error())
	}
	for layer, lines := range packed.Layers {
		for _, steps := range lines {
			line := make(orb.LineString, len(steps)/2)
			var east, north int32
			for i := range line {
				east, north = east+steps[2*i], north+steps[2*i+1]
				line[i] = orb.Point{float64(east) / StepsPerDegree, float64(north) / StepsPerDegree}
			}
			features[layer] = append(features[layer], feature{line, line.Bound()})
		}
	}
	features[Shores] = append(append(features[Shores], features[Lakes]...), features[Islands]...)
	return features, packed.Names
})

// Within cuts out a window, whose longitudes may run past 180°, and leaves out detail finer than some degrees.
func Within(window orb.Bound, detail float64) (m Map) {
	features, names := earth()
	for _, turn := range []float64{-360, 0, 360, 720} {
		turned := window
		turned.Min[0], turned.Max[0] = window.Min[0]-turn, window.Max[0]-turn
		for layer := range layerCount {
			for _, f := range features[layer] {
				speck := max(f.bound.Right()-f.bound.Left(), f.bound.Top()-f.bound.Bottom()) < 3*detail
				if !f.bound.Intersects(turned) || speck && orb.Ring(f.line).Closed() {
					continue
				}
				for _, part := range f.cut(turned, layer.IsArea()) {
					if part = simplify.DouglasPeucker(detail).LineString(part); len(part) < 2 {
						continue
					}
					for i := range part {
						part[i][0] += turn
					}
					m.Layers[layer] = append(m.Layers[layer], part)
				}
			}
		}
		for _, name := range names {
			if turned.Contains(name.At) {
				m.Names = append(m.Names, Name{name.Text, orb.Point{name.At[0] + turn, name.At[1]}})
			}
		}
	}
	return m
}

func (f feature) cut(window orb.Bound, isArea bool) []orb.LineString {
	if isArea { // clip works in the ring that it is given
		return []orb.LineString{orb.LineString(clip.Ring(window, orb.Ring(f.line.Clone())))}
	}
	return clip.LineString(window, f.line)
}
