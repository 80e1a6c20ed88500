package main

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/regional/network/synthetic"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

func design(gauges int, law synthetic.Law, lcv float64) synthetic.Design {
	return synthetic.Design{
		Gauges: gauges, Law: law, LCV: lcv, Heterogeneity: 1, Correlation: 0.6, Shortest: 10, Longest: 70,
	}
}

func coverage() {
	table("The true 1% flood in synthetic networks, heterogeneous and correlated",
		"True law", "L-CV", "Gauges", "Inside the 90% interval", "Above it", "Bias", "RMS error")
	options := network.Options{AEPs: []gauge.AEP{0.01}, Confidence: gauge.DefaultConfidence, Rough: true}
	for _, c := range []struct {
		law string
		synthetic.Design
	}{
		{"GEV", design(100, synthetic.ByLMoments(dist.LawGEV), 0.3)},
		{"generalised logistic", design(100, synthetic.ByLMoments(dist.LawLogistic), 0.25)},
		{"generalised normal", design(100, synthetic.ByLMoments(dist.LawGenNormal), 0.35)},
		{"Pearson III", design(100, synthetic.ByLMoments(dist.LawPearson3), 0.3)},
		{"log-Pearson III", design(100, synthetic.LogPearson3, 0.25)},
		{"log-Pearson III", design(100, synthetic.LogPearson3, 0.5)},
		{"log-Pearson III", design(10, synthetic.LogPearson3, 0.3)},
		{"log-Pearson III", design(1, synthetic.LogPearson3, 0.3)},
	} {
		var n, inside, above, sum, squares float64
		for run := range *runs * int(math.Pow(100/float64(c.Gauges), 0.8)) {
			gauges := synthetic.New(c.Design, sim.Stream(uint64(run), c.law))
			model := must(network.Pool(synthetic.Members(gauges), gauge.Discharge))
			for _, g := range gauges {
				flood, truth := must(network.Fit(g.Record, model.Prior(g.Site.ID), options)).Floods[0], g.True(0.99)
				if truth > flood.Upper {
					above++
				} else if truth >= flood.Lower {
					inside++
				}
				miss := math.Log(flood.Value / truth)
				n, sum, squares = n+1, sum+miss, squares+miss*miss
			}
		}
		row("%s | %g | %d | %.0f%% | %.0f%% | %+.0f%% | %.0f%%", c.law, c.LCV, c.Gauges,
			100*inside/n, 100*above/n, 100*sum/n, 100*math.Sqrt(squares/n))
	}
}

// night adds one peak at a time to a large network, and counts the priors that move.
func night() {
	rng := sim.Stream(1, "night")
	gauges := synthetic.New(design(10000, synthetic.LogPearson3, 0.3), rng)
	members := synthetic.Members(gauges)
	priors := func() (all []network.Prior) {
		model := must(network.Pool(members, gauge.Discharge))
		for _, g := range gauges {
			all = append(all, model.Prior(g.Site.ID))
		}
		return all
	}
	before := priors()
	var moved []int
	for range *runs {
		i := rng.IntN(len(gauges))
		record := &gauges[i].Record
		next := record.Years[len(record.Years)-1].WaterYear + 1
		record.Years = append(record.Years, synthetic.Year(next, gauges[i].True(rng.Float64())))
		members[i].Summary = network.Summarise(*record)
		after, count := priors(), 0
		for j := range after {
			if !reflect.DeepEqual(after[j], before[j]) {
				count++
			}
		}
		before, moved = after, append(moved, count)
	}
	slices.Sort(moved)
	fmt.Println("\nGauges refitted for one new peak among 10,000, night by night:", moved)
}
