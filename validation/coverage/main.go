// Command coverage measures how often the 90% interval of the 1% flood holds
// the true flood, for at-site methods on synthetic records from their own law.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

const (
	aep          = gauge.AEP(0.01)
	peaksPerYear = 3
)

var (
	methods = flag.String("methods", "ams-gev-lmom,pds-gpa-lmom,percentile",
		"at-site methods, or all; percentile is ams-gev-lmom with a percentile bootstrap")
	lengths     = flag.String("years", "20,50,100", "record lengths")
	records     = flag.Int("records", 4000, "synthetic records for each cell")
	simulations = flag.Int("simulations",
		method.DefaultOptions().AtSite.IntervalSimulations, "simulations for each interval")
	dryShare = flag.Float64("dry", 0, "share of years with no flow, for annual maxima")
	workers  = flag.Int("workers", 0, "cores to use; 0 is all")
)

func main() {
	flag.Parse()
	fmt.Println("| Method | Years | Shape -0.2 | Shape 0 | Shape 0.2 |\n|---|---|---|---|---|")
	for _, name := range names() {
		for length := range strings.SplitSeq(*lengths, ",") {
			years, err := strconv.Atoi(length)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf("| `%s` | %d |", name, years)
			for _, shape := range []float64{-0.2, 0, 0.2} {
				fmt.Printf(" %s |", cell(name, years, shape))
			}
			fmt.Println()
		}
	}
}

func names() (all []string) {
	if *methods != "all" {
		return strings.Split(*methods, ",")
	}
	for _, m := range atsite.AnnualModels() {
		all = append(all, fmt.Sprintf("ams-%s-%s", m.Law, m.Estimator))
	}
	for _, m := range atsite.PeakModels() {
		all = append(all, fmt.Sprintf("pds-%s-%s", m.Law, m.Estimator))
	}
	return append(all, string(method.GEVTrend))
}

// cell gives the coverage and, in brackets, how often the truth lay above.
func cell(name string, years int, shape float64) string {
	estimate, law := estimator(name), parent(name, shape)
	draw, truth := annualMaxima, law.Quantile(1-float64(aep)/(1-*dryShare))
	if m, err := method.Find(method.Name(name)); err == nil && m.Traits().Series == method.PDS {
		draw, truth = peaks, law.(dist.Pareto).AnnualMaximum(peaksPerYear).Quantile(aep.NonExceedance())
	}
	results := make([]gauge.Quantile, *records)
	sim.Repeat(sim.Stream(1, fmt.Sprint(years, shape)), *records, *workers, func() func(*rand.Rand, int) {
		return func(rng *rand.Rand, run int) { results[run] = estimate(draw(law, years, rng), rng) }
	})
	var fitted, covered, under float64
	for _, q := range results {
		if !q.HasInterval {
			continue
		}
		if fitted++; truth > q.Upper {
			under++
		} else if truth >= q.Lower {
			covered++
		}
	}
	text := fmt.Sprintf("%.1f (%.1f)", 100*covered/fitted, 100*under/fitted)
	if refused := 100 * (1 - fitted/float64(*records)); refused >= 0.5 {
		text += fmt.Sprintf(", %.0f%% refused", refused)
	}
	return text
}

func estimator(name string) func(*method.Sample, *rand.Rand) gauge.Quantile {
	if name == "percentile" {
		return percentileBootstrap
	}
	m, err := method.Find(method.Name(name))
	atSite, ok := m.(method.AtSite)
	if !ok {
		log.Fatalf("%s is not an at-site method: %v", name, err)
	}
	options := method.DefaultOptions()
	options.AEPs, options.AtSite.IntervalSimulations, options.AtSite.CheckSimulations = []gauge.AEP{aep},
		*simulations, 0
	return func(sample *method.Sample, rng *rand.Rand) gauge.Quantile {
		fit, err := atSite.Fit(sample, options, rng)
		if err != nil || len(fit.Quantiles) == 0 {
			return gauge.Quantile{}
		}
		return fit.Quantiles[0]
	}
}

func percentileBootstrap(sample *method.Sample, rng *rand.Rand) gauge.Quantile {
	values := sample.Maxima.Values()
	moments, _ := lmoment.Sample(values)
	fitted, err := dist.FitGEV(moments)
	if err != nil {
		return gauge.Quantile{}
	}
	table, floods := sim.Tabulate(fitted.Quantile), []float64{}
	for range *simulations {
		if refitted, err := dist.FitGEV(table.Moments(rng, len(values))); err == nil {
			floods = append(floods, refitted.Quantile(aep.NonExceedance()))
		}
	}
	slices.Sort(floods)
	tail := len(floods) / 20
	return gauge.Quantile{Lower: floods[tail], Upper: floods[len(floods)-1-tail], HasInterval: true}
}

// parent returns a method's own law. The shape is k where the law has one, and
// the skew of the logarithms for log-Pearson III. Other laws take the L-moments
// of the GEV with that k, as far as they can.
func parent(name string, shape float64) dist.Distribution {
	gev := dist.GEV{Location: 1000, Scale: 200, Shape: shape}
	traits := method.Traits{Law: dist.LawGEV}
	if m, err := method.Find(method.Name(name)); err == nil {
		traits = m.Traits()
	}
	law := traits.Law
	switch {
	case law == dist.LawLogPearson3:
		return dist.LogPearson3{LogMean: 3, LogSD: 0.25, LogSkew: shape}
	case traits.Series == method.PDS && law == dist.LawExponential:
		return dist.Pareto{Location: 1000, Scale: 200}
	case name == "ams-wei-ml":
		return dist.Weibull{Scale: 1000, Shape: 2 + 5*shape}
	case law == dist.LawPareto:
		return dist.Pareto(gev)
	case law == dist.LawLogistic:
		return dist.Logistic(gev)
	case law == dist.LawGenNormal:
		return dist.GenNormal(gev)
	}
	d, err := law.Fit(gev.LMoments())
	if err != nil {
		log.Fatal(err)
	}
	return d
}

func annualMaxima(law dist.Distribution, years int, rng *rand.Rand) *method.Sample {
	sample := &method.Sample{
		Record: gauge.Record{Variable: gauge.Discharge, Basis: gauge.Instantaneous}, Calendar: gauge.October,
	}
	for year := 1901; year <= 1900+years; year++ {
		peak := gauge.Peak{Date: gauge.PartialDate{Year: year}}
		if rng.Float64() >= *dryShare {
			peak.Value = math.Max(law.Quantile(rng.Float64()), 1)
		}
		sample.Maxima = append(sample.Maxima, ams.Maximum{Peak: peak, Year: gauge.WaterYear(year), Published: true})
	}
	return sample
}

func peaks(law dist.Distribution, years int, rng *rand.Rand) *method.Sample {
	series := pds.Series{Threshold: law.Quantile(0), Years: float64(years)}
	for range int(distuv.Poisson{Lambda: peaksPerYear * series.Years, Src: rng}.Rand()) {
		series.Peaks = append(series.Peaks, pds.Peak{Value: law.Quantile(rng.Float64())})
	}
	return &method.Sample{PDS: &series}
}
