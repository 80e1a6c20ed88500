// Package synthetic draws regions of peaks over a threshold whose true floods
// are known, for tests and simulation studies.
package synthetic

import (
	"cmp"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// Design describes a kind of region. Each storm floods most of its sites.
type Design struct {
	Sites, Years int
	// Rate is the mean number of peaks a year at each site.
	Rate float64
	// Shape is the mean of the sites' Pareto shapes, which are uniform with
	// standard deviation ShapeSpread.
	Shape, ShapeSpread float64
	// Correlation is that of two sites' normal scores in one storm.
	Correlation float64
	// LCV is that of the annual maxima of a site whose shape is zero; zero means
	// Michigan's. LCVSpread is the standard deviation of its logarithm between sites.
	LCV, LCVSpread float64
}

// Site is a record and the truth behind it.
type Site struct {
	pareto.Record
	// Maxima are the annual maxima of the same storms.
	Maxima []float64
	// Annual is their law.
	Annual dist.GEV
}

// The L-CV of real annual maxima falls with their shape k, about as
// LCV (1 - lcvSlope k). These round the medians of USGS gauges with 50 years or more.
const (
	MichiganLCV    = 0.23
	GreatPlainsLCV = 0.33
	lcvSlope       = 1.35
)

// The mean excess grows with area to this power, with this scatter in its logarithm.
const (
	areaExponent = 0.8
	meanScatter  = 0.25
)

// stormReach is the chance that a storm brings a peak to a given site.
const stormReach = 0.8

// Draw returns one region.
func (d Design) Draw(random *rand.Rand) []Site {
	storms := d.storms(random)
	sites := make([]Site, d.Sites)
	for i := range sites {
		area := math.Exp(5 + random.NormFloat64())
		mean := math.Pow(area, areaExponent) * math.Exp(meanScatter*random.NormFloat64())
		shape := d.Shape + d.ShapeSpread*math.Sqrt(12)*(random.Float64()-0.5)
		law := dist.Pareto{Scale: mean * (1 + shape), Shape: shape}
		// The threshold is whatever gives the annual maxima their L-CV.
		lcv := cmp.Or(d.LCV, MichiganLCV) * max(0.25, 1-lcvSlope*shape) * math.Exp(d.LCVSpread*random.NormFloat64())
		annual := law.AnnualMaximum(d.Rate).LMoments()
		law.Location = annual.L2/lcv - annual.L1
		sites[i] = d.observe(law, storms, random)
		sites[i].Site = gauge.Site{
			ID: gauge.SiteID(strconv.Itoa(i)), DrainageArea: &gauge.Area{Value: area, Unit: gauge.SquareMiles},
		}
	}
	return sites
}

// storms returns, year by year, the normal score that all sites share in each storm.
func (d Design) storms(random *rand.Rand) [][]float64 {
	storms := make([][]float64, d.Years)
	for year := range storms {
		for range int(distuv.Poisson{Lambda: d.Rate / stormReach, Src: random}.Rand()) {
			storms[year] = append(storms[year], random.NormFloat64())
		}
	}
	return storms
}

func (d Design) observe(law dist.Pareto, storms [][]float64, random *rand.Rand) Site {
	site := Site{
		Record: pareto.Record{Threshold: law.Location, Years: float64(d.Years)}, Annual: law.AnnualMaximum(d.Rate),
	}
	for year, scores := range storms {
		// A year without a peak has its maximum in the part of the GEV below the threshold.
		maximum := site.Annual.Quantile((1 - random.Float64()) * math.Exp(-d.Rate))
		before := len(site.Days)
		for n, shared := range scores {
			if random.Float64() >= stormReach {
				continue
			}
			peak := law.Quantile(distuv.UnitNormal.CDF(
				math.Sqrt(d.Correlation)*shared + math.Sqrt(1-d.Correlation)*random.NormFloat64()))
			site.Excesses, site.Days = append(site.Excesses, peak-law.Location),
				append(site.Days, gauge.Day(365*year+365*n/len(scores)))
			maximum = max(maximum, peak)
		}
		site.Counts.Add(gauge.WaterYear(year), float64(len(site.Days)-before))
		site.Maxima = append(site.Maxima, maximum)
	}
	return site
}

// Pool makes a region of some sites.
func Pool(sites []Site) (*pareto.Region, error) {
	members := make([]pareto.Member, len(sites))
	for i, site := range sites {
		var err error
		if members[i], err = pareto.NewMember(site.Record); err != nil {
			return nil, err
		}
	}
	return pareto.NewRegion(members, 0)
}
