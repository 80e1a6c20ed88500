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

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/regional/network/synthetic"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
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

func (s *site) record() network.Record {
	r := network.Record{Variable: gauge.Discharge, Unit: gauge.CubicFeetPerSecond}
	for i, year := range s.years {
		r.Years = append(r.Years, synthetic.Year(year, s.flows[i]))
	}
	return r
}

func pool(sites []*site) *network.Model {
	gauges := make([]network.Gauge, len(sites))
	for i, s := range sites {
		gauges[i] = network.Gauge{Site: s.Site, Summary: network.Summarise(s.record())}
	}
	return must(network.Pool(gauges, gauge.Discharge))
}

// leaveOut estimates gauges from the others, and compares with the median of their records.
func leaveOut() {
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
		model, donors := pool(sites), ungauged.NewNetwork(gauges, gauge.Discharge, ungauged.DefaultOptions())
		var squares [3]float64
		var count, all, inside float64
		for _, s := range sites {
			sorted := slices.Sorted(slices.Values(s.flows))
			truth := (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
			if truth == 0 {
				continue
			}
			flood := must(network.Predict(model.Prior(s.ID), gauge.Discharge, gauge.CubicFeetPerSecond, median))[0]
			if all++; flood.Lower <= truth && truth <= flood.Upper {
				inside++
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
		model := pool(sites)
		var variances []float64
		for i, s := range sites {
			if i*most%len(sites) >= most {
				continue
			}
			logs := make([]float64, scrambles)
			for j := range logs {
				options := network.Options{AEPs: []gauge.AEP{0.01}, Scramble: uint64(j)}
				logs[j] = math.Log(must(network.Fit(s.record(), model.Prior(s.ID), options)).Floods[0].Value)
			}
			variances = append(variances, stat.Variance(logs, nil))
		}
		row("%s | %.2f%% | %.2f%%", name, 100*math.Sqrt(stat.Mean(variances, nil)),
			100*math.Sqrt(slices.Max(variances)))
	}
}
