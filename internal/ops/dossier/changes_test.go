package dossier_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// drawn is a synthetic record that ends in 2020.
func drawn(years int, peak func(year int) (flow float64, month int)) study.Peaks {
	peaks := study.Peaks{Unit: gauge.CubicFeetPerSecond}
	for year := 2021 - years; year <= 2020; year++ {
		flow, month := peak(year)
		date := must(gauge.ParsePartialDate(fmt.Sprintf("%d-%02d-01", year, month)))
		peaks.Rows = append(peaks.Rows, study.Peak{Peak: gauge.Peak{Date: date, Value: flow}})
	}
	return peaks
}

func holds(f *study.Flood, truth float64) float64 {
	if f.Lower != nil && *f.Lower <= truth && truth <= *f.Upper {
		return 1
	}
	return 0
}

// covers requires a study's 90% interval to hold the truth as often, within 2.5 standard errors, and its floods to be
// right on average.
func covers(t testing.TB, text string, aep gauge.AEP, truth float64, trials int, draw func(*rand.Rand) study.Peaks) {
	t.Helper()
	s := must(load(t, fmt.Sprintf("%saeps = [%g]\ndesign_aep = %[2]g\n%s", head, aep, text)))
	var covered, bias float64
	for trial := range trials {
		r := must(s.Compute(study.Data{Peaks: []study.Peaks{draw(sim.Stream(uint64(trial), t.Name()))}}))
		f := study.FloodAt(r.Floods, aep)
		covered, bias = covered+holds(f, truth)/float64(trials), bias+math.Log(f.Value/truth)/float64(trials)
	}
	t.Logf("coverage %.2f, bias %+.3f", covered, bias)
	sharedtest.Near(t, "coverage", covered, 0.9, 2.5*math.Sqrt(0.09/float64(trials)))
	sharedtest.Near(t, "bias of the logarithm", bias, 0, 0.04)
}

var natural = dist.LogNormal{LogMean: 7, LogSD: 0.5}

func TestGraphicalLimitsCoverARegulatedFlood(t *testing.T) {
	released := func(inflow float64) float64 {
		return min(inflow, 1000) + 0.2*max(inflow-1000, 0) + max(inflow-2200, 0)
	}
	covers(t, "[base]\nmethod = 'ams-graphical'", 0.1, released(natural.Quantile(0.9)), 600,
		func(rng *rand.Rand) study.Peaks {
			return drawn(99, func(int) (float64, int) { return released(natural.Quantile(rng.Float64())), 4 })
		})
}

var melt, storm = dist.LogNormal{LogMean: 7, LogSD: 0.2}, dist.LogNormal{LogMean: 6.8, LogSD: 0.7}

func mixedFlood() float64 {
	flood, _ := solve.Root(func(q float64) float64 { return melt.CDF(q)*storm.CDF(q) - 0.98 }, 100, 1e5, 1e-6)
	return flood
}

func mixed(rng *rand.Rand) study.Peaks {
	return drawn(80, func(int) (float64, int) {
		spring, summer := melt.Quantile(rng.Float64()), storm.Quantile(rng.Float64())
		if spring > summer {
			return spring, 4
		}
		return summer, 8
	})
}

const twoPopulations = "[base]\npopulations = [{ name = 'melt', months = [4] }]"

// Each population is recovered though the other hides half of its floods.
func TestMixedPopulationsAreRecovered(t *testing.T) {
	r := must(compute(t, head+twoPopulations, mixed(sim.Stream(1, "mixed"))))
	for i, law := range []dist.LogNormal{melt, storm} {
		p, twoErrors := r.Adopted.Populations[i], 2*law.LogSD/math.Sqrt(40)
		sharedtest.Near(t, p.Name+": mean", p.Mean*math.Ln10, law.LogMean, twoErrors)
		sharedtest.Near(t, p.Name+": deviation", p.SD*math.Ln10, law.LogSD, twoErrors)
	}
	if holds(study.FloodAt(r.Floods, 0.02), mixedFlood()) == 0 {
		t.Errorf("%v do not hold %g", r.Floods, mixedFlood())
	}
}

// It takes minutes.
func BenchmarkCoverageOfMixedPopulations(b *testing.B) {
	covers(b, twoPopulations, 0.02, mixedFlood(), 40, mixed)
}

func growing(rng *rand.Rand) study.Peaks {
	return drawn(60, func(year int) (float64, int) {
		return natural.Quantile(rng.Float64()) * math.Exp(0.01*float64(year-2020)), 4
	})
}

const trending = "[base]\nmethod = 'ams-lp3-bayes'\n"

func TestATrendCoversTheFloodOfAYear(t *testing.T) {
	covers(t, trending+"trend = { year = 2020 }", 0.02, natural.Quantile(0.98), 40, growing)
}

// The level of a design life is passed in it as often as a steady river's flood would be (Rootzén and Katz, 2013).
func TestADesignLifeLevelLiesBetweenTheFloodsOfItsEnds(t *testing.T) {
	peaks := growing(sim.Stream(1, "life"))
	flood := func(trend string) float64 { return design(must(compute(t, head+trending+trend, peaks)).Floods) }
	first, middle := flood("trend.year = 2021"), flood("trend.year = 2045")
	last, level := flood("trend.year = 2070"), flood("trend.design_life = { from = 2021, to = 2070 }")
	if !(first < middle && middle < level && level < last) {
		t.Errorf("floods %g, %g and %g, and a level of %g", first, middle, last, level)
	}
	const samplingError = 0.005 // of the fewer draws behind a level
	sharedtest.Close(t, "a life of one year", flood("trend.design_life = { from = 2070, to = 2070 }"), last,
		samplingError)
}

func TestACovariateStandsForTimeAndMayHaveNoGap(t *testing.T) {
	paved := study.Covariate{Name: "paved", Values: map[gauge.WaterYear]float64{}}
	for year := gauge.WaterYear(1961); year <= 2030; year++ {
		paved.Values[year] = 0.3 * float64(year-1950)
	}
	data := study.Data{
		Peaks:      []study.Peaks{growing(sim.Stream(2, "paved"))},
		Covariates: map[string]study.Covariate{"paved.csv": paved},
	}
	s := must(load(t, head+trending+"trend = { covariate = 'paved.csv', year = 2030, scale = true }"))
	byTime := must(compute(t, head+trending+"trend = { year = 2030, scale = true }", data.Peaks...))
	sharedtest.Close(t, "flood", design(must(s.Compute(data)).Floods), design(byTime.Floods), 1e-3)
	delete(paved.Values, 1988)
	if _, err := s.Compute(data); err == nil || !strings.Contains(err.Error(), "no value for 1988") {
		t.Errorf("got %v", err)
	}
}

func TestAnAllowanceActsBeforeATransform(t *testing.T) {
	plain := must(compute(t, head, synthetic(1)))
	routed := must(compute(t, head+`[base]
allowance = { percent = 20, source = "a rule" }
transform = { source = "routing", points = [
  { unregulated = 1000, regulated = 1000 }, { unregulated = 21000, regulated = 11000 },
] }`, synthetic(1)))
	sharedtest.Close(t, "flood", design(routed.Floods), 1000+(1.2*design(plain.Floods)-1000)/2, 1e-9)
}

func TestAnExtendedRecordComesNearerTheWholeOne(t *testing.T) {
	rng := sim.Stream(1, "extended")
	donor := drawn(80, func(year int) (float64, int) {
		return natural.Quantile(rng.Float64()) * math.Exp(0.01*float64(2020-year)), 4 // the early years were wetter
	})
	whole := drawn(80, func(year int) (float64, int) {
		return donor.Rows[year-1941].Value / 2 * math.Exp(0.1*rng.NormFloat64()), 4
	})
	short := study.Peaks{Unit: whole.Unit, Rows: whole.Rows[60:]}
	r := must(compute(t, head+"[[scenario]]\nname = 'longer'\nextend = true\n[donor]\nsite = 'b'", short, donor))
	median := func(floods []study.Flood) float64 { return study.FloodAt(floods, 0.5).Value }
	want, alone := median(must(compute(t, head, whole)).Floods), median(r.Floods)
	if extended := r.Scenarios[1]; math.Abs(median(extended.Floods)-want) > math.Abs(alone-want)/3 ||
		!strings.Contains(extended.DueTo(), "years from the donor") {
		t.Errorf("%g in place of %g, for %g: %s", median(extended.Floods), alone, want, extended.DueTo())
	}
}
