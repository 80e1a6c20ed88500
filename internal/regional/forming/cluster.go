package forming

import (
	"cmp"
	"math"
	"slices"
)

// largestBlock bounds the sites clustered at once, for Ward's method takes
// quadratic time. Larger networks are first cut into blocks of like sites.
const largestBlock = 600

// cluster divides the chosen points, which must be complete, into groups of
// about size points each and of at least fewest.
func cluster(points []point, chosen []int, size float64, fewest int) [][]int {
	count := max(1, int(math.Round(float64(len(chosen))/size)))
	if count == 1 {
		return [][]int{chosen}
	}
	if len(chosen) > largestBlock && count > 2 {
		low, high := bisect(points, chosen)
		return append(cluster(points, low, size, fewest), cluster(points, high, size, fewest)...)
	}
	return dissolveSmall(points, refine(points, ward(points, chosen, count), 1), fewest)
}

// bisect cuts at the median of the widest coordinate, then lets k-means move
// the cut to a natural gap, leaving at least a quarter on each side.
func bisect(points []point, chosen []int) (low, high []int) {
	mean, widest, most := centre(points, chosen), 0, 0.0
	for axis := range mean {
		var squares float64
		for _, i := range chosen {
			squares += (points[i][axis] - mean[axis]) * (points[i][axis] - mean[axis])
		}
		if squares > most {
			widest, most = axis, squares
		}
	}
	sorted := slices.SortedStableFunc(slices.Values(chosen), func(i, j int) int {
		return cmp.Compare(points[i][widest], points[j][widest])
	})
	halves := refine(points, [][]int{sorted[:len(sorted)/2], sorted[len(sorted)/2:]}, len(sorted)/4)
	return halves[0], halves[1]
}

// merge joins the clusters that hold two points, at a cost in sum of squares.
type merge struct {
	a, b int
	cost float64
}

// ward returns count clusters by Ward's (1963) method.
func ward(points []point, chosen []int, count int) [][]int {
	merges := wardMerges(points, chosen)
	slices.SortStableFunc(merges, func(a, b merge) int { return cmp.Compare(a.cost, b.cost) })
	label := make([]int, len(chosen))
	for i := range label {
		label[i] = i
	}
	for _, m := range merges[:len(chosen)-count] {
		from, to := label[m.b], label[m.a]
		for i := range label {
			if label[i] == from {
				label[i] = to
			}
		}
	}
	return grouped(chosen, label, len(chosen))
}

// wardMerges follows chains of nearest neighbours (Murtagh 1983), which finds
// every merge without a matrix of distances.
func wardMerges(points []point, chosen []int) []merge {
	means, sizes := make([]point, len(chosen)), make([]float64, len(chosen))
	for i, p := range chosen {
		means[i], sizes[i] = slices.Clone(points[p]), 1
	}
	cost := func(a, b int) float64 {
		return sizes[a] * sizes[b] / (sizes[a] + sizes[b]) * means[a].squaredDistance(means[b])
	}
	var merges []merge
	var chain []int
	for len(merges) < len(chosen)-1 {
		if len(chain) == 0 {
			chain = append(chain, slices.IndexFunc(sizes, func(size float64) bool { return size > 0 }))
		}
		top := chain[len(chain)-1]
		best := merge{top, -1, math.Inf(1)}
		if len(chain) > 1 { // The link below wins ties, so that the chain ends.
			best.b = chain[len(chain)-2]
			best.cost = cost(top, best.b)
		}
		for other, size := range sizes {
			if size > 0 && other != top {
				if c := cost(top, other); c < best.cost {
					best.b, best.cost = other, c
				}
			}
		}
		if !slices.Contains(chain, best.b) {
			chain = append(chain, best.b)
			continue
		}
		chain = chain[:slices.Index(chain, best.b)]
		merges = append(merges, best)
		sizes[top] += sizes[best.b]
		means[top].shift(means[best.b], sizes[best.b]/sizes[top])
		sizes[best.b] = 0
	}
	return merges
}

// shift moves p a share of the way to q.
func (p point) shift(q point, share float64) {
	for axis := range p {
		p[axis] += share * (q[axis] - p[axis])
	}
}

// refine is the k-means of Hartigan and Wong (1979): it moves one point at a
// time wherever that lowers the sum of squares, leaving each group at least fewest.
func refine(points []point, groups [][]int, fewest int) [][]int {
	const mostPasses = 50
	means, sizes := centres(points, groups), make([]float64, len(groups))
	var chosen, label []int
	for g, group := range groups {
		sizes[g] = float64(len(group))
		chosen, label = append(chosen, group...), append(label, slices.Repeat([]int{g}, len(group))...)
	}
	for pass, moved := 0, true; moved && pass < mostPasses; pass++ {
		moved = false
		for i, from := range label {
			if sizes[from] <= float64(fewest) {
				continue
			}
			p := points[chosen[i]]
			if to := bestGroup(p, from, means, sizes); to != from {
				sizes[from]--
				sizes[to]++
				means[from].shift(p, -1/sizes[from])
				means[to].shift(p, 1/sizes[to])
				label[i], moved = to, true
			}
		}
	}
	return grouped(chosen, label, len(groups))
}

func bestGroup(p point, from int, means []point, sizes []float64) int {
	const rounding = 1e-12
	best, least := from, sizes[from]/(sizes[from]-1)*p.squaredDistance(means[from])-rounding
	for to, mean := range means {
		if cost := sizes[to] / (sizes[to] + 1) * p.squaredDistance(mean); to != from && cost < least {
			best, least = to, cost
		}
	}
	return best
}

// dissolveSmall hands the points of each group under fewest, smallest first, to
// the nearest groups that remain.
func dissolveSmall(points []point, groups [][]int, fewest int) [][]int {
	for {
		slices.SortStableFunc(groups, func(a, b []int) int { return len(a) - len(b) })
		if len(groups) == 1 || len(groups[0]) >= fewest {
			return groups
		}
		small := groups[0]
		groups = groups[1:]
		means := centres(points, groups)
		for _, i := range small {
			g := points[i].nearest(means)
			groups[g] = append(groups[g], i)
		}
	}
}

// grouped collects items by label, and leaves out labels that none has.
func grouped(items, label []int, labels int) [][]int {
	groups := make([][]int, labels)
	for i, item := range items {
		groups[label[i]] = append(groups[label[i]], item)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return len(group) == 0 })
}
