package sim

import (
	"math"
	"math/rand/v2"
)

// Years draws the records of sites that share their weather: the normal scores
// of any two sites in one year have the same correlation (Hosking and Wallis
// 1997, equation 6.11). It holds scratch space, so each worker needs its own.
type Years struct {
	common, own float64
	weather     []float64
	values      []float64
	buckets     []int32
	starts      []int32
}

// NewYears prepares a span of years. The correlation is from 0 to 1.
func NewYears(span int, correlation float64) *Years {
	return &Years{
		common: math.Sqrt(correlation), own: math.Sqrt(1 - correlation),
		weather: make([]float64, span), values: make([]float64, span),
		buckets: make([]int32, span), starts: make([]int32, bucketsPerValue*span+2),
	}
}

// Renew draws the part of each year that all sites share.
func (y *Years) Renew(rng *rand.Rand) {
	if y.common == 0 {
		return
	}
	for i := range y.weather {
		y.weather[i] = y.common * rng.NormFloat64()
	}
}

// bucketsPerValue leaves few values to share a bucket, and so little to sort.
const bucketsPerValue = 4

// Sorted fills sample with one site's values in the given years, which count
// from zero, in ascending order.
func (y *Years) Sorted(rng *rand.Rand, table *Table, years []int, sample []float64) {
	if y.common == 0 {
		table.Sorted(rng, sample)
		return
	}
	values, buckets := y.values[:len(years)], y.buckets[:len(years)]
	starts := y.starts[:bucketsPerValue*len(years)+2]
	y.drawScores(generator(rng.Uint64()), years, values)
	clear(starts)
	transform(table, values, buckets, starts)
	place(values, buckets, starts, sample)
}

func (y *Years) drawScores(g generator, years []int, scores []float64) {
	normal, weather, own := normalPieces(), y.weather, y.own
	for i, year := range years {
		g = g.next()
		random := g.bits()
		piece := random >> (64 - uniformBits)
		var score float64
		if piece-exactPieces < 1<<uniformBits-2*exactPieces {
			score = normal[piece].at(float64(int32(random & math.MaxInt32)))
		} else {
			score = exactNormal(random)
		}
		scores[i] = weather[year] + own*score
	}
}

// transform turns normal scores into values, and counts them into buckets of
// equal probability.
func transform(table *Table, values []float64, buckets, counts []int32) {
	pieces, perProbability := table.byScore(), float64(len(counts)-2)
	for i, score := range values {
		at := (score + scoreLimit) * piecesPerScore
		var probability float64
		if index := int(at+1) - 1; uint(index) < scorePieces { // Conversion rounds towards zero.
			piece, within := &pieces[index], at-float64(index)
			values[i], probability = piece.value.at(within), piece.probability.start+piece.probability.slope*within
		} else {
			values[i], probability = table.exact(variateOf(score)), min(max(score, 0), 1)
		}
		bucket := int32(probability * perProbability)
		buckets[i] = bucket
		counts[bucket+1]++
	}
}

// place finishes a counting sort, then puts each bucket in order by insertion.
func place(values []float64, buckets, starts []int32, sample []float64) {
	var total int32
	for i, count := range starts {
		total += count
		starts[i] = total
	}
	for i, bucket := range buckets {
		sample[starts[bucket]] = values[i]
		starts[bucket]++
	}
	for i := 1; i < len(sample); i++ {
		x, j := sample[i], i
		for ; j > 0 && sample[j-1] > x; j-- {
			sample[j] = sample[j-1]
		}
		sample[j] = x
	}
}
