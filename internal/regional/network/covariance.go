package network

import (
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// The parts of a parameter's scatter about its regression.
const (
	ofCatchment = iota
	ofDistrict
	ofRegion
	ofContinent
	// ofSlopes lets the effects of area and of the descriptors drift across the map.
	ofSlopes
	partCount
)

// The ranges of the parts. Gauges that are farthestKilometres apart teach each other nothing.
const districtKilometres, regionKilometres, slopeKilometres, farthestKilometres = 25, 120, 300, 1400

// ownShare is the share of a catchment's part that even the same land does not explain.
const ownShare = 0.05

// block holds what every parameter needs to know of a place and its neighbours.
// The place itself comes last.
type block struct {
	places []*place
	// parts are the correlations of each part of the scatter.
	parts [partCount]small.Symmetric
	// floods is the correlation of one year's floods, and errors that of each
	// parameter's sampling errors (Stedinger and Tasker, 1985).
	floods small.Symmetric
	errors [parameterCount]small.Symmetric
}

func (m *Model) newBlock(p *place, neighbours []*place) *block {
	b := &block{places: append(slices.Clip(neighbours), p)}
	b.floods = small.New(len(b.places))
	for i := range b.parts {
		b.parts[i] = small.New(len(b.places))
	}
	for i := range b.errors {
		b.errors[i] = small.New(len(b.places))
	}
	at, diagonals := 0, slices.Concat(b.parts[:], b.errors[:], []small.Symmetric{b.floods})
	for i, q := range b.places {
		for _, r := range b.places[:i] {
			kilometres := q.kilometres(r)
			overlap, unlike := q.overlap(r, kilometres), q.unlikeness(r)
			b.parts[ofCatchment].Packed[at] = (1 - ownShare) * overlap
			b.parts[ofDistrict].Packed[at] = math.Exp(-kilometres/districtKilometres - unlike)
			b.parts[ofRegion].Packed[at] = math.Exp(-kilometres/regionKilometres - unlike)
			b.parts[ofContinent].Packed[at] = square(max(1-kilometres/farthestKilometres, 0)) // Askey, 1973
			b.parts[ofSlopes].Packed[at] = q.product(r) * math.Exp(-kilometres/slopeKilometres)
			floods := m.Storms.correlation(kilometres, overlap)
			b.floods.Packed[at] = floods
			if shared := q.years.and(r.years).count(); shared > 0 {
				correlation := shared / math.Sqrt(q.years.count()*r.years.count())
				for p := range b.errors {
					correlation *= floods
					b.errors[p].Packed[at] = correlation
				}
			}
			at++
		}
		for _, matrix := range diagonals {
			matrix.Packed[at] = 1
		}
		b.parts[ofSlopes].Packed[at] = q.product(q)
		at++
	}
	return b
}
