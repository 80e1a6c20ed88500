package network

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/stat/small"
)

// Storms says how far gauges flood in the same years.
type Storms struct {
	// Near is the correlation of close gauges on different rivers. It falls by
	// a factor of e in Kilometres.
	Near, Kilometres float64
}

func (s Storms) correlation(kilometres, overlap float64) float64 {
	return s.Near*math.Exp(-kilometres/s.Kilometres) + (0.98-s.Near)*overlap
}

func (p *place) lend(s *Summary) {
	p.summary = s
	sorted := slices.Sorted(slices.Values(s.Floods))
	for _, flood := range s.Floods {
		p.scores = append(p.scores, normalScore(sorted, flood))
	}
	if mean, sd := stat.PopMeanStdDev(p.scores, nil); sd > 0 {
		for i, score := range p.scores {
			p.scores[i] = (score - mean) / sd
		}
	}
}

// scoresIn returns the scores of those years that a set has.
func (p *place) scoresIn(years yearSet) (scores []float64) {
	for i, year := range p.summary.Years {
		if years.has(year) {
			scores = append(scores, p.scores[i])
		}
	}
	return scores
}

// fitStorms matches the correlations of pairs of gauges by least squares, on a
// coarse grid that one more flood will seldom move.
func fitStorms(gauges []*place, earlier [][]*place) Storms {
	const fewestShared, priorYears = 8, 100
	type pair struct{ kilometres, overlap, correlation, years float64 }
	usual := Storms{0.7, 256}
	var pairs []pair
	for _, kilometres := range []float64{20, 200} {
		pairs = append(pairs, pair{kilometres, 0, usual.correlation(kilometres, 0), priorYears})
	}
	for i, p := range gauges {
		for rank, q := range earlier[i] {
			if rank&(rank+1) != 0 { // a few near pairs and a few far ones are enough
				continue
			}
			x, y := p.scoresIn(q.years), q.scoresIn(p.years)
			if len(x) < fewestShared || len(x) != len(y) {
				continue
			}
			if r, kilometres := stat.Correlation(x, y, nil), p.kilometres(q); !math.IsNaN(r) {
				pairs = append(pairs, pair{kilometres, p.overlap(q, kilometres), r, float64(len(x))})
			}
		}
	}
	best, least := usual, math.Inf(1)
	for step := range 17 {
		kilometres := math.Round(16 * math.Pow(2, float64(step)/2))
		var xx, xy, yy float64
		for _, p := range pairs {
			x, y := math.Exp(-p.kilometres/kilometres)-p.overlap, p.correlation-0.98*p.overlap
			xx, xy, yy = xx+p.years*x*x, xy+p.years*x*y, yy+p.years*y*y
		}
		near := min(max(round(xy/xx, 0.05), 0), 0.9)
		if misfit := yy - 2*near*xy + near*near*xx; misfit < least {
			best, least = Storms{near, kilometres}, misfit
		}
	}
	return best
}

// wetness says how a site's years stood at its neighbours, against all the years
// that those have: the expected mean over them of the normal score, and of half
// its square less one. It is record extension (Matalas and Jacobs, 1964) from
// many gauges at once.
func (b *block) wetness() (level, spread float64) {
	const guides = 16
	last := len(b.places) - 1
	p := b.places[last]
	var chosen []int
	for j, q := range b.places[:last] {
		if shared := q.years.and(p.years).count(); shared > 0 && shared < q.years.count() && len(chosen) < guides {
			chosen = append(chosen, j)
		}
	}
	// between is the covariance of two means, for floods that are wholly correlated.
	between := func(s, t yearSet) float64 { return s.and(t).count() / (s.count() * t.count()) }
	krige := func(power float64, of func(score float64) float64) float64 {
		covariance := small.New(len(chosen))
		withSite, contrasts := make([]float64, len(chosen)), make([]float64, len(chosen))
		for a, j := range chosen {
			q := b.places[j]
			shared := q.years.and(p.years)
			scores := q.scoresIn(p.years)
			for _, score := range scores {
				contrasts[a] += of(score) / float64(len(scores))
			}
			withSite[a] = math.Pow(b.floods.At(last, j), power) * (between(p.years, shared) - between(p.years, q.years))
			for c, k := range chosen[:a+1] {
				r := b.places[k]
				other := r.years.and(p.years)
				covariance.Set(a, c, math.Pow(b.floods.At(j, k), power)*(between(shared, other)-
					between(shared, r.years)-between(q.years, other)+between(q.years, r.years)))
			}
		}
		if !covariance.Factor() {
			return 0
		}
		return small.Dot(withSite, covariance.Solve(contrasts))
	}
	return krige(1, func(z float64) float64 { return z }), krige(2, func(z float64) float64 { return (z*z - 1) / 2 })
}
