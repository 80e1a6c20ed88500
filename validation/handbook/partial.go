package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/lowflow"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// studyPartialRecords treats each gauge as a site with 15 measurements, made in
// the base flows of its last five years, and carries the 7Q10 of the nearest
// other gauge to it. The reference is its own 7Q10.
func studyPartialRecords(rivers []river) error {
	const measurements, trials = 15, 20
	rng, request := sim.Stream(1),
		lowflow.Request{ReturnPeriods: []lowflow.ReturnPeriod{10}, Confidence: gauge.DefaultConfidence}
	minima := func(r river) []float64 {
		return nday.Split(r.days,
			ams.Options{Calendar: gauge.Calendar(time.April), MinCompleteness: 1}).Minima(7).Means()
	}
	var byFlow, byArea []float64
	covered := 0
	for i, site := range rivers {
		index := slices.MinFunc(slices.Delete(slices.Clone(rivers), i, i+1), func(a, b river) int {
			return cmp.Compare(a.Position.KilometresTo(*site.Position), b.Position.KilometresTo(*site.Position))
		})
		own, ownErr := lowflow.Fit(minima(site), dist.LawLogPearson3, request, rng)
		gauged, err := lowflow.Fit(minima(index), dist.LawLogPearson3, request, rng)
		if err = errors.Join(ownErr, err); err != nil {
			return err
		}
		reference := own.Quantiles[0].Value
		scaled := lowflow.ByAreaRatio(gauged, site.DrainageArea.Value/index.DrainageArea.Value, 1).Quantiles[0]
		pairs := lowflow.BaseFlows(site.days[len(site.days)-5*365:], index.days)
		for range trials {
			rng.Shuffle(len(pairs), func(a, b int) { pairs[a], pairs[b] = pairs[b], pairs[a] })
			relation, refusal := lowflow.Relate(pairs[:min(measurements, len(pairs))])
			if refusal != nil {
				continue
			}
			if carried, refusal := relation.ByBaseFlow(minima(index), request, rng); refusal == nil {
				q := carried.Quantiles[0]
				byFlow, byArea = append(byFlow, math.Log(q.Value/reference)),
					append(byArea, math.Log(scaled.Value/reference))
				if q.Lower <= reference && reference <= q.Upper {
					covered++
				}
			}
		}
	}
	fmt.Printf("\nThe relation was accepted in %d of %d trials, and its interval held the reference in %d.\n",
		len(byFlow), trials*len(rivers), covered)
	err := markdown{}.Header([]string{"Method", "Median ratio to the reference",
		"Half are within a factor of", "Nine in ten within"})
	for i, misses := range [][]float64{byFlow, byArea} {
		slices.Sort(misses)
		median := misses[len(misses)/2]
		for j := range misses {
			misses[j] = math.Abs(misses[j])
		}
		slices.Sort(misses)
		err = errors.Join(err, markdown{}.Row([]any{[]string{"base-flow correlation", "area ratio"}[i],
			math.Exp(median), math.Exp(misses[len(misses)/2]), math.Exp(misses[len(misses)*9/10])}))
	}
	return err
}
