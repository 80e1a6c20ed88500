package main

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/regional/network/synthetic"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/stat/score"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

type site struct {
	gauge.Site
	years []gauge.WaterYear
	flows []float64
}

// load reads a network whose sites.csv starts with id, position and area, and
// whose peaks.csv is in order of year.
func load(name string) (sites []*site) {
	read := func(file string) [][]string {
		text := must(os.ReadFile(filepath.Join(*shared, "data", "networks", name, file)))
		return must(csv.NewReader(bytes.NewReader(text)).ReadAll())
	}
	number := func(text string) float64 { return must(strconv.ParseFloat(text, 64)) }
	byID, rows := map[string]*site{}, read("sites.csv")
	for _, r := range rows[1:] {
		s := &site{Site: gauge.Site{
			ID: gauge.SiteID(r[0]), Position: &gauge.Position{Latitude: number(r[1]), Longitude: number(r[2])},
			DrainageArea: &gauge.Area{Value: number(r[3]), Unit: gauge.SquareKilometres},
		}}
		for j := 4; j < len(r); j++ {
			if r[j] != "" {
				s.Descriptors = append(s.Descriptors, gauge.Descriptor{Name: rows[0][j], Value: number(r[j])})
			}
		}
		byID[r[0]], sites = s, append(sites, s)
	}
	for _, r := range read("peaks.csv")[1:] {
		s := byID[r[0]]
		s.years, s.flows = append(s.years, gauge.WaterYear(number(r[1]))), append(s.flows, number(r[2]))
	}
	return sites
}

func (s *site) record(years []gauge.WaterYear) network.Record {
	r := network.Record{Variable: gauge.Discharge, Unit: gauge.CubicFeetPerSecond}
	for _, year := range years {
		r.Years = append(r.Years, synthetic.Year(year, s.flows[slices.Index(s.years, year)]))
	}
	return r
}

func pool(sites []*site, years func(*site) []gauge.WaterYear) *network.Model {
	gauges := make([]network.Gauge, len(sites))
	for i, s := range sites {
		gauges[i] = network.Gauge{Site: s.Site, Summary: network.Summarise(s.record(years(s)))}
	}
	return must(network.Pool(gauges, gauge.Discharge))
}

func whole(s *site) []gauge.WaterYear { return s.years }

// backtest deals and scores as `freshet backtest` does, and also scores the
// expected-probability flood.
func backtest() {
	table("Skill over station-skew Bulletin 17C, and exceedances over those expected",
		"Network", "1% flood", "2% flood", "Expected 1% flood", "Expected 2% flood", "Refused")
	aeps := []gauge.AEP{0.01, 0.02}
	for name := range strings.SplitSeq(*networks, ",") {
		sites, rng := load(name), sim.Stream(1, "backtest")
		var all []gauge.WaterYear
		for _, s := range sites {
			all = append(all, s.years...)
		}
		var tallies []*score.Tally
		for _, aep := range slices.Repeat(aeps, 2) {
			tallies = append(tallies, score.NewTally(aep))
		}
		for range *repeats {
			for _, split := range score.Deal(all, rng) {
				fitting := func(s *site) []gauge.WaterYear { return split.FittingYears(s.years, *years) }
				model := pool(sites, fitting)
				for _, s := range sites {
					if record := s.record(fitting(s)); len(record.Years) == *years {
						s.score(record, model.Prior(s.ID), split, aeps, tallies)
					}
				}
			}
		}
		cells, refused := []any{name}, 0.0
		for _, tally := range tallies {
			r, _ := tally.Result(*repeats, rng)
			cells, refused = append(cells, 100*r.Skill.Value, r.Exceedances.Value/r.Expected), r.RefusedShare
		}
		row("%s"+strings.Repeat(" | %.1f (%.2f)", 4)+" | %.2f%%", append(cells, 100*refused)...)
	}
}

func (s *site) score(
	record network.Record, prior network.Prior, split score.Split, aeps []gauge.AEP, tallies []*score.Tally,
) {
	fit, refusal := network.Fit(record, prior, network.Options{AEPs: aeps, Rough: true})
	rival, err := bulletin17.Fit17C(bulletin17.Record{Years: record.Years}, bulletin17.Options{AEPs: aeps})
	for t, tally := range tallies {
		c, i := score.Case{Site: s.ID, Scale: stat.Mean(s.flows, nil)}, t%len(aeps)
		if refusal == nil {
			c.Estimate = []*float64{&fit.Floods[i].Value, &fit.Floods[i].Expected}[t/len(aeps)]
		}
		if err == nil && len(rival.Quantiles) == len(aeps) {
			c.Baseline = &rival.Quantiles[i].Value
		}
		for j, year := range s.years {
			if c.Year, c.Observed = year, s.flows[j]; split.Scores(year) {
				tally.Add(c)
			}
		}
	}
}

// leaveOut estimates gauges from the others, and compares with the median of their records.
func leaveOut() {
	const most = 160 // of each network, since the two older methods are slow
	table("RMS error of the log median flood, at gauges left out", "Network", "Gauges",
		"Regression", "Index flood", "Network model", "Below the better", "Inside the 90% interval")
	median := network.Options{AEPs: []gauge.AEP{0.5}, Confidence: gauge.DefaultConfidence, Rough: true}
	for name := range strings.SplitSeq(*networks, ",") {
		sites := load(name)
		gauges := make([]ungauged.Gauge, len(sites))
		for i, s := range sites {
			gauges[i].Site = s.Site
			gauges[i].Maxima.Years, gauges[i].Maxima.Values = s.years, s.flows
		}
		model, donors := pool(sites, whole), ungauged.NewNetwork(gauges, gauge.Discharge, ungauged.DefaultOptions())
		var squares [3]float64
		var count, all, inside float64
		for i, s := range sites {
			sorted := slices.Sorted(slices.Values(s.flows))
			truth := (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
			if truth == 0 {
				continue
			}
			flood := must(network.Predict(model.Prior(s.ID), gauge.Discharge, gauge.CubicFeetPerSecond, median))[0]
			if all++; flood.Lower <= truth && truth <= flood.Upper {
				inside++
			}
			if i*most%len(sites) >= most {
				continue
			}
			older, err := donors.Without(s.ID).Estimate(s.Site, median.AEPs, 0)
			if err != nil || len(older.Curves) != 2 || older.Curves[0].Quantiles[0].Value <= 0 ||
				older.Curves[1].Quantiles[0].Value <= 0 {
				continue
			}
			count++
			for _, curve := range older.Curves {
				method := slices.Index([]ungauged.Method{ungauged.ByRegression, ungauged.ByIndexFlood}, curve.Method)
				squares[method] += math.Pow(math.Log(curve.Quantiles[0].Value/truth), 2)
			}
			squares[2] += math.Pow(math.Log(flood.Value/truth), 2)
		}
		rms := func(method int) float64 { return math.Sqrt(squares[method] / count) }
		row("%s | %.0f | %.3f | %.3f | %.3f | %.0f%% | %.0f%%", name, count, rms(0), rms(1), rms(2),
			100*(1-rms(2)/min(rms(0), rms(1))), 100*inside/all)
	}
}

// samplerError fits whole records on several sets of Sobol points.
func samplerError() {
	const most, scrambles = 40, 8
	table("Monte Carlo standard error of the 1% flood", "Network", "RMS", "Worst site")
	for name := range strings.SplitSeq(*networks, ",") {
		sites := load(name)
		model := pool(sites, whole)
		var variances []float64
		for i, s := range sites {
			if i*most%len(sites) >= most {
				continue
			}
			logs := make([]float64, scrambles)
			for j := range logs {
				options := network.Options{AEPs: []gauge.AEP{0.01}, Scramble: uint64(j)}
				logs[j] = math.Log(must(network.Fit(s.record(s.years), model.Prior(s.ID), options)).Floods[0].Value)
			}
			variances = append(variances, stat.Variance(logs, nil))
		}
		row("%s | %.2f%% | %.2f%%", name, 100*math.Sqrt(stat.Mean(variances, nil)),
			100*math.Sqrt(slices.Max(variances)))
	}
}
