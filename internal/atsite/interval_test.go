package atsite

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// Stedinger et al. (1993), equation 18.4.9.
func TestNormalIntervalIsTheNoncentralT(t *testing.T) {
	const n = 30
	values := evenSample(dist.Normal{Mean: 100, SD: 10}, n)
	q := annual(t, dist.LawNormal, Moments, values,
		Options{AEPs: onePercent.AEPs, Confidence: 0.9, IntervalSimulations: 40000}).Quantiles[0]
	mean, sd := stat.MeanStdDev(values, nil)
	exact := distuv.NoncentralT{Nu: n - 1, Mu: distuv.UnitNormal.Quantile(0.99) * math.Sqrt(n)}
	sharedtest.Near(t, "lower factor", (q.Lower-mean)/sd, exact.Quantile(0.05)/math.Sqrt(n), 0.015)
	sharedtest.Near(t, "upper factor", (q.Upper-mean)/sd, exact.Quantile(0.95)/math.Sqrt(n), 0.015)
}

func TestLongRecordsHaveThePublishedStandardErrors(t *testing.T) {
	const n = 900
	options := Options{AEPs: onePercent.AEPs, Confidence: 0.9, IntervalSimulations: 3999}
	standardError := func(a Analysis) float64 { return (a.Quantiles[0].Upper - a.Quantiles[0].Lower) / (2 * 1.6449) }

	// Stedinger et al. (1993), equation 18.4.16.
	y := -math.Log(-math.Log(0.99))
	gumbel := annual(t, dist.LawGumbel, LMoments, evenSample(dist.Gumbel{Location: 10, Scale: 1}, n), options)
	sharedtest.Close(t, "Gumbel", standardError(gumbel), math.Sqrt((1.1128+0.4574*y+0.8046*y*y)/n), 0.05)

	// The covariances of Hosking and Wallis (1987) give 2.2420 for 90 such peaks in 30 years.
	peaks := Peaks{Values: evenSample(dist.Pareto{Scale: 1, Shape: -0.1}, n), Years: n / 3}
	pareto, err := model(t, peakModels, dist.LawPareto, LMoments).OverThreshold(peaks, options, sim.Stream(1))
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Close(t, "Pareto", standardError(pareto), 2.2420*math.Sqrt(90.0/n), 0.05)
}

// The hardest cell of the coverage study, where a percentile bootstrap has 80%.
func TestShortHeavyTailedRecordsAreCovered(t *testing.T) {
	const records, years = 1500, 20
	options := Options{AEPs: onePercent.AEPs, Confidence: 0.9, IntervalSimulations: 99}
	rng, peaks := sim.Stream(4), dist.Pareto{Location: 1000, Scale: 200, Shape: -0.2}
	maxima := peaks.AnnualMaximum(3)
	for name, analyse := range map[string]func() (Analysis, error){
		"annual": func() (Analysis, error) {
			return model(t, annualModels, dist.LawGEV, LMoments).Annual(draw(maxima, years, rng), options, rng)
		},
		"peaks": func() (Analysis, error) {
			count := int(distuv.Poisson{Lambda: 3 * years, Src: rng}.Rand())
			return model(t, peakModels, dist.LawPareto, LMoments).OverThreshold(
				Peaks{draw(peaks, count, rng), 1000, years}, options, rng)
		},
	} {
		rng = sim.Stream(4, name)
		covered := 0.0
		for range records {
			a, err := analyse()
			if err != nil {
				t.Fatal(err)
			}
			if truth := maxima.Quantile(0.99); a.Quantiles[0].Lower <= truth && truth <= a.Quantiles[0].Upper {
				covered++
			}
		}
		sharedtest.Near(t, name+" coverage", covered/records, 0.9, 0.03)
	}
}

func TestTheScoreGivesTheIntervalOfFullRefits(t *testing.T) {
	m := model(t, annualModels, dist.LawGEV, GeneralisedLikelihood)
	for _, years := range []int{10, 30, 100} {
		for _, shape := range []float64{-0.6, -0.2, 0, 0.3} {
			working, fitted, err := m.estimate(
				draw(dist.GEV{Location: 1000, Scale: 200, Shape: shape}, years, sim.Stream(7)))
			if err != nil {
				t.Fatal(err)
			}
			interval := func(summarise summariser) gauge.Quantile {
				var plausible []curve
				for _, c := range m.family(fitted).candidates(summarise(working, nil),
					summarise, years, 199, sim.Stream(8)) {
					plausible = append(plausible, conditional(c.quantile, 1))
				}
				if len(plausible) != 199 {
					t.Errorf("%d years, shape %g: %d of 199 simulations were solved", years, shape, len(plausible))
				}
				return quantiles(conditional(fitted.Quantile, 1), plausible, onePercent.AEPs, 0.9)[0]
			}
			got, want := interval(gevScore(fitted.(dist.GEV).Shape, years)), interval(m.summarise)
			sharedtest.Close(t, "lower limit", got.Lower, want.Lower, 0.005)
			// Ranks that no shape within the prior can match are placed a little differently.
			sharedtest.Close(t, "upper limit", got.Upper, want.Upper, 0.03)
		}
	}
}

func TestTooFewSimulationsGiveNoInterval(t *testing.T) {
	options := Options{AEPs: onePercent.AEPs, Confidence: 0.999, IntervalSimulations: 199}
	if q := annual(t, dist.LawGumbel, LMoments, []float64{3, 5, 9}, options).Quantiles[0]; q.HasInterval {
		t.Errorf("%+v", q)
	}
}

var sink float64

// BenchmarkBootstrap times 1,000 GEV refits of 50 years three ways in turn: the
// plain loop, the simulation kernel, and the whole of a 1,000-sample interval.
func BenchmarkBootstrap(b *testing.B) {
	const refits, years = 1000, 50
	parent, rng := dist.GEV{Location: 1000, Scale: 300, Shape: -0.1}, sim.Stream(1)
	sample, record := make([]float64, years), evenSample(parent, years)
	refit := func(m lmoment.Moments) {
		d, _ := dist.FitGEV(m)
		sink += d.Scale
	}
	ways := []func(){
		func() {
			for range refits {
				for i := range sample {
					sample[i] = parent.Quantile(rng.Float64())
				}
				slices.Sort(sample)
				m, _ := lmoment.Sample(sample)
				refit(m)
			}
		},
		func() {
			table := sim.Tabulate(parent.Quantile)
			for range refits {
				refit(table.Moments(rng, years))
			}
		},
		func() {
			annual(b, dist.LawGEV, LMoments, record,
				Options{AEPs: []gauge.AEP{0.01}, Confidence: 0.9, IntervalSimulations: refits})
		},
	}
	spent := make([][]float64, len(ways))
	for b.Loop() {
		for i, way := range ways {
			start := time.Now()
			way()
			spent[i] = append(spent[i], time.Since(start).Seconds())
		}
	}
	// The best time of each is the one least disturbed by other programs.
	best := func(i int) float64 { return slices.Min(spent[i]) }
	b.ReportMetric(1e3*best(0), "plain-ms")
	b.ReportMetric(best(0)/best(1), "plain/kernel")
	b.ReportMetric(best(0)/best(2), "plain/interval")
}

// BenchmarkNightly times what the default methods do for one 50-year site.
func BenchmarkNightly(b *testing.B) {
	options := Options{Confidence: 0.9, IntervalSimulations: 1999, CheckSimulations: 499}
	for rank := range 20 {
		options.AEPs = append(options.AEPs, Hazen.AEP(20-rank, 20))
	}
	b.Run("annual", func(b *testing.B) {
		record := evenSample(dist.GEV{Location: 1000, Scale: 300, Shape: -0.1}, 50)
		for b.Loop() {
			annual(b, dist.LawGEV, LMoments, record, options)
		}
	})
	b.Run("blend", func(b *testing.B) {
		record, unchecked := evenSample(dist.GEV{Location: 1000, Scale: 300, Shape: -0.1}, 50), options
		unchecked.CheckSimulations = 0
		for b.Loop() {
			annual(b, dist.LawGEV, GeneralisedLikelihood, record, unchecked)
		}
	})
	b.Run("peaks", func(b *testing.B) {
		peaks := Peaks{Values: evenSample(dist.Pareto{Scale: 300, Shape: -0.1}, 150), Years: 50}
		for b.Loop() {
			if _, err := model(b, peakModels, dist.LawPareto, LMoments).OverThreshold(peaks,
				options, sim.Stream(1)); err != nil {
				b.Fatal(err)
			}
		}
	})
}
