package network_test

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/regional/network/synthetic"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

var (
	onePercent = network.Options{AEPs: []gauge.AEP{0.01}, Confidence: 0.9}
	rough      = network.Options{AEPs: []gauge.AEP{0.01}, Confidence: 0.9, Rough: true}
)

func draw(gauges int, seed uint64) []synthetic.Gauge {
	return synthetic.New(synthetic.Design{
		Gauges: gauges, Law: synthetic.LogPearson3, LCV: 0.3, Heterogeneity: 1, Correlation: 0.6,
		Shortest: 15, Longest: 70,
	}, sim.Stream(seed))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pool(members []network.Gauge) *network.Model {
	return must(network.Pool(members, gauge.Discharge))
}

var sixty = sync.OnceValues(func() ([]synthetic.Gauge, []network.Gauge) {
	gauges := draw(60, 1)
	return gauges, synthetic.Members(gauges)
})

// fitFirst fits the first gauge among the others.
func fitFirst(gauges ...synthetic.Gauge) network.Result {
	prior := pool(synthetic.Members(gauges)).Prior(gauges[0].Site.ID)
	return must(network.Fit(gauges[0].Record, prior, onePercent))
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= share) {
		t.Errorf("%s is %g, want %g within %g%%", what, got, want, 100*share)
	}
}

func TestNeighboursHelpAndIntervalsHold(t *testing.T) {
	var n, inside, pooled, alone, worth float64
	for seed := range uint64(5) {
		gauges := draw(50, seed)
		model := pool(synthetic.Members(gauges))
		for _, g := range gauges {
			fit, truth := must(network.Fit(g.Record, model.Prior(g.Site.ID), onePercent)), g.True(0.99)
			if n++; fit.Floods[0].Lower < truth && truth < fit.Floods[0].Upper {
				inside++
			}
			pooled += math.Pow(math.Log(fit.Floods[0].Value/truth), 2)
			alone += math.Pow(math.Log(fit.RecordAlone[0].Value/truth), 2)
			worth += fit.WorthYears
		}
	}
	if inside/n < 0.82 || inside/n > 0.97 || pooled > 0.9*alone || worth/n < 5 {
		t.Errorf("%.0f of %.0f inside; squared error %.1f against %.1f alone; worth %.0f years",
			inside, n, pooled, alone, worth/n)
	}
}

func TestUnrelatedGaugesLeaveEachOtherAlone(t *testing.T) {
	for seed := range uint64(6) {
		calm := draw(1, seed)[0]
		flashy := synthetic.New(synthetic.Design{
			Gauges: 1, Law: synthetic.LogPearson3, LCV: 0.7, Shortest: 70, Longest: 70,
		}, sim.Stream(seed, "flashy"))[0]
		flashy.Site.ID, flashy.Site.Position = "far", &gauge.Position{Longitude: 14}
		if seed%2 == 0 {
			calm.Site, flashy.Site = gauge.Site{ID: "a"}, gauge.Site{ID: "b"}
		}
		near(t, "the calm river's flood", fitFirst(calm, flashy).Floods[0].Value, fitFirst(calm).Floods[0].Value, 0.02)
		lone := fitFirst(flashy)
		near(t, "the flashy river's flood", fitFirst(flashy, calm).Floods[0].Value, lone.Floods[0].Value, 0.02)
		if lone.NeighboursAlone != nil || lone.WorthYears > 1 {
			t.Errorf("a lone gauge has neighbours that say %v, worth %g years", lone.NeighboursAlone, lone.WorthYears)
		}
	}
}

func TestThreeYearsAmongNeighbours(t *testing.T) {
	gauges, members := sixty()
	members = slices.Clone(members)
	short := slices.Clone(gauges[:12])
	for i := range short {
		short[i].Record.Years = short[i].Record.Years[:3]
		members[i].Summary = network.Summarise(short[i].Record)
	}
	model := pool(members)
	var pooled, alone float64
	for _, g := range short {
		fit := must(network.Fit(g.Record, model.Prior(g.Site.ID), onePercent))
		pooled += math.Pow(math.Log(fit.Floods[0].Value/g.True(0.99)), 2)
		alone += math.Pow(math.Log(fit.RecordAlone[0].Value/g.True(0.99)), 2)
	}
	if pooled > 0.6*alone {
		t.Errorf("squared error %g, against %g alone", pooled, alone)
	}
}

func TestADuplicateCountsOnce(t *testing.T) {
	gauges, members := sixty()
	twin := gauges[0]
	twin.Site.ID, twin.Record.Years = "twin", twin.Record.Years[2:]
	with, without := pool(append(synthetic.Members([]synthetic.Gauge{twin}), members...)), pool(members)
	want := network.Duplicate{Site: "twin", Of: gauges[0].Site.ID, Identical: len(twin.Record.Years)}
	if prior := with.Prior("twin"); prior.Repeats == nil || *prior.Repeats != want ||
		slices.ContainsFunc(prior.Lenders, func(l network.Lender) bool { return l.Site == want.Of }) {
		t.Errorf("the twin repeats %v, and rests on %v", prior.Repeats, prior.Lenders)
	}
	for _, g := range gauges {
		if !reflect.DeepEqual(with.Prior(g.Site.ID), without.Prior(g.Site.ID)) {
			t.Fatalf("the twin moved the prior of %s", g.Site.ID)
		}
	}
}

func TestOrderAndUnitsDoNotMatter(t *testing.T) {
	gauges, members := sixty()
	const cfs = 1 / 0.028316846592
	us := slices.Clone(gauges)
	for i := range us {
		g := &us[i]
		g.Site.DrainageArea = &gauge.Area{Value: g.Site.DrainageArea.In(gauge.US), Unit: gauge.SquareMiles}
		g.Record.Unit, g.Record.Years = gauge.CubicFeetPerSecond, slices.Clone(g.Record.Years)
		for j, y := range g.Record.Years {
			g.Record.Years[j] = synthetic.Year(y.WaterYear, y.Flow.Lower*cfs)
		}
	}
	slices.Reverse(us[1:])
	want := must(network.Fit(gauges[0].Record, pool(members).Prior(gauges[0].Site.ID), onePercent))
	near(t, "the flood in cfs", fitFirst(us...).Floods[0].Value, want.Floods[0].Value*cfs, 1e-6)
}

func TestKnowledgeMovesTheFloodSmoothly(t *testing.T) {
	gauges, members := sixty()
	g, prior := gauges[0], pool(members).Prior(gauges[0].Site.ID)
	with := func(years int, flow bulletin17.Range, origin bulletin17.Origin) network.Flood {
		record := g.Record
		for i := range years {
			record.Years = append(slices.Clip(record.Years),
				bulletin17.Year{WaterYear: gauge.WaterYear(1900 - i), Flow: flow, Origin: origin})
		}
		return must(network.Fit(record, prior, onePercent)).Floods[0]
	}
	plain := with(0, bulletin17.Range{}, 0)
	near(t, "after two years below a vast threshold",
		with(2, bulletin17.Range{Upper: 3 * plain.Value}, bulletin17.Ungauged).Value, plain.Value, 0.002)
	last := plain.Value
	for _, years := range []int{10, 30, 100, 300, 3000} {
		quiet := with(years, bulletin17.Range{Upper: plain.Value}, bulletin17.Ungauged).Value
		if quiet >= last || quiet < 0.75*last {
			t.Errorf("%d quiet years take the flood from %g to %g", years, last, quiet)
		}
		last = quiet
	}
	great := 2 * plain.Value
	exact := with(1, bulletin17.Range{Lower: great, Upper: great}, bulletin17.Historic)
	near(t, "after a narrow interval",
		with(1, bulletin17.Range{Lower: 0.99 * great, Upper: 1.01 * great},
			bulletin17.Historic).Value, exact.Value, 0.003)
	above := with(1, bulletin17.Range{Lower: great, Upper: math.Inf(1)}, bulletin17.Historic)
	if plain.Value >= exact.Value || exact.Value >= above.Value || plain.Expected <= plain.Value {
		t.Errorf("plain %v, with a great flood %v, with a greater %v", plain, exact, above)
	}
}

func TestEstimateMeetsTheGauge(t *testing.T) {
	gauges, members := sixty()
	model := pool(members)
	for _, g := range gauges[:6] {
		great := 3 * g.True(0.99)
		g.Record.Years = append([]bulletin17.Year{{
			WaterYear: 1900, Flow: bulletin17.Range{Lower: great, Upper: great}, Origin: bulletin17.Historic,
		}}, g.Record.Years...)
		own := must(network.Fit(g.Record, model.Prior(g.Site.ID), rough)).Floods
		at := func(factor float64) float64 {
			area := gauge.Area{Value: factor * g.Site.DrainageArea.Value, Unit: gauge.SquareKilometres}
			return must(model.Estimate(gauge.Site{Position: g.Site.Position, DrainageArea: &area}, g.Record.Unit, rough,
				func(id gauge.SiteID) []network.Flood {
					return map[gauge.SiteID][]network.Flood{g.Site.ID: own}[id]
				})).Floods[0].Value
		}
		near(t, "at the gauge", at(1), own[0].Value, 0.02)
		near(t, "with a fifth more area", at(1.2), 1.13*own[0].Value, 0.08)
	}
}

func TestMonteCarloError(t *testing.T) {
	gauges, members := sixty()
	model := pool(members)
	for _, g := range gauges[:8] {
		other := onePercent
		other.Scramble = 7
		near(t, "the flood on other points", must(network.Fit(g.Record, model.Prior(g.Site.ID), other)).Floods[0].Value,
			must(network.Fit(g.Record, model.Prior(g.Site.ID), onePercent)).Floods[0].Value, 0.005)
	}
}

func TestMonteCarloErrorOnShortFlashyRecords(t *testing.T) {
	for seed := range uint64(4) {
		g := synthetic.New(synthetic.Design{
			Gauges: 1, Law: synthetic.LogPearson3, LCV: 0.7, Shortest: 12, Longest: 12,
		}, sim.Stream(seed))[0]
		prior, logs := pool(synthetic.Members([]synthetic.Gauge{g})).Prior(g.Site.ID), make([]float64, 6)
		for i := range logs {
			options := network.Options{AEPs: []gauge.AEP{0.01}, Scramble: uint64(i)}
			logs[i] = math.Log(must(network.Fit(g.Record, prior, options)).Floods[0].Value)
		}
		if scatter := stat.StdDev(logs, nil); scatter > 0.005 {
			t.Errorf("the 1%% flood of river %d scatters by %.2f%%", seed, 100*scatter)
		}
	}
}

func TestEphemeralRiver(t *testing.T) {
	for seed := range uint64(6) {
		g := synthetic.New(synthetic.Design{
			Gauges: 1, Law: synthetic.LogPearson3, LCV: 0.6, Shortest: 60, Longest: 60,
		}, sim.Stream(seed))[0]
		for i, y := range g.Record.Years {
			if y.Flow.Lower < g.True(0.65) {
				g.Record.Years[i] = synthetic.Year(y.WaterYear, 0)
			}
		}
		prior := pool(synthetic.Members([]synthetic.Gauge{g})).Prior(g.Site.ID)
		floods := must(network.Fit(g.Record, prior, network.Options{AEPs: []gauge.AEP{0.6, 0.1}})).Floods
		if near(t, "the 10% flood", floods[1].Value, g.True(0.9), 0.5); floods[0].Value != 0 {
			t.Errorf("a flood commoner than any flow is %g", floods[0].Value)
		}
	}
}

// Any records give ordered numbers, or a refusal.
func TestOddNetworks(t *testing.T) {
	flow := rapid.OneOf(rapid.Just(0.0), rapid.Just(5.0), rapid.Float64Range(1, 10), rapid.Float64Range(1e-6, 1e9))
	rapid.Check(t, func(t *rapid.T) {
		gauges := make([]synthetic.Gauge, rapid.IntRange(1, 3).Draw(t, "gauges"))
		for i := range gauges {
			g := &gauges[i]
			g.Site.ID, g.Record = gauge.SiteID(fmt.Sprint(i)), network.Record{Variable: gauge.Discharge, Unit: "cfs"}
			if rapid.Bool().Draw(t, "placed") {
				g.Site.Position, g.Site.DrainageArea = &gauge.Position{}, &gauge.Area{Value: 1, Unit: "km2"}
			}
			for year, value := range rapid.SliceOfN(flow, 0, 12).Draw(t, "floods") {
				g.Record.Years = append(g.Record.Years, synthetic.Year(gauge.WaterYear(2000+year), value))
			}
		}
		members := synthetic.Members(gauges)
		prior := pool(members).Prior("0")
		fit, err := network.Fit(gauges[0].Record, prior,
			network.Options{AEPs: []gauge.AEP{0.5, 0.01}, Confidence: 0.9, Rough: true})
		if _, err := json.Marshal([]any{members, prior, fit}); err != nil {
			t.Fatal(err)
		}
		if err == nil && (fit.Floods[0].Value > fit.Floods[1].Value || fit.Floods[1].Lower > fit.Floods[1].Value ||
			fit.Floods[1].Upper < fit.Floods[1].Value) {
			t.Fatalf("%+v", fit.Floods)
		}
	})
}

// BenchmarkNetwork runs all three stages, at the default probabilities.
func BenchmarkNetwork(b *testing.B) {
	usage := func() (cpu time.Duration, mebibytes float64) {
		var u syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u)
		return time.Duration(u.Utime.Nano() + u.Stime.Nano()), float64(u.Maxrss) / 1024
	}
	for _, size := range []int{1000, 10000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			gauges := draw(size, 1)
			start, _ := usage()
			for b.Loop() {
				model := pool(synthetic.Members(gauges))
				for _, g := range gauges {
					must(network.Fit(g.Record, model.Prior(g.Site.ID),
						network.Options{AEPs: gauge.DefaultAEPs(), Confidence: 0.9}))
				}
			}
			end, memory := usage()
			b.ReportMetric((end-start).Seconds()*1000/float64(b.N*size), "cpu-ms/gauge")
			b.ReportMetric(memory, "peak-MiB")
		})
	}
}
