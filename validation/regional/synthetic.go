package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// drawRecords is the plain way, so that the simulation kernel does not judge
// itself. Values below zero are recorded as zero.
func drawRecords(rng *rand.Rand, parents []dist.Distribution, years int, correlation float64) [][]float64 {
	records := make([][]float64, len(parents))
	for range years {
		weather := math.Sqrt(correlation) * rng.NormFloat64()
		for i, parent := range parents {
			f := distuv.UnitNormal.CDF(weather + math.Sqrt(1-correlation)*rng.NormFloat64())
			records[i] = append(records[i], max(parent.Quantile(f), 0))
		}
	}
	return records
}

// poolOf lines the sites up from west to east, in regions of a given size.
func poolOf(records [][]float64, regionSize int) method.Pool {
	pool := method.Pool{Workers: 1}
	for i, values := range records {
		id := gauge.SiteID(fmt.Sprintf("%04d", i))
		sample := &method.Sample{
			Record: gauge.Record{Site: id, Variable: gauge.Discharge, Basis: gauge.Instantaneous},
			Unit:   gauge.CubicFeetPerSecond,
			Site:   gauge.Site{ID: id, Position: &gauge.Position{Longitude: float64(i) / 10}}, Calendar: gauge.October,
		}
		for year, value := range values {
			peak := gauge.Peak{Date: gauge.PartialDate{Year: 1900 + year}, Value: value}
			sample.Maxima = append(sample.Maxima,
				ams.Maximum{Peak: peak, Year: gauge.WaterYear(peak.Date.Year), Published: true})
		}
		pool.Samples, pool.Regions = append(pool.Samples, sample), append(pool.Regions, fmt.Sprint(i/regionSize))
	}
	return pool
}

func regionOf(records [][]float64) regional.Region {
	r := make(regional.Region, len(records))
	for i, values := range records {
		r[i] = must(regional.NewSite("", make([]gauge.WaterYear, len(values)), values))
	}
	return r
}

func pooledMethod(name method.Name) method.Pooled {
	m, _ := must(method.Find(name)).(method.Pooled)
	return m
}
