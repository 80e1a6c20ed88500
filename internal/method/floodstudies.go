package method

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/fsr"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// floodStudies is the procedure of the British Flood Studies Report. It takes a
// whole network, as a published curve also serves a gauge that is in no region.
type floodStudies struct{}

func (floodStudies) Name() Name { return "fsr" }

func (floodStudies) Title() string { return "Flood Studies Report procedure" }

func (floodStudies) Version() int { return 1 }

func (floodStudies) Traits() Traits {
	return Traits{Series: AMS, Scope: OverNetwork, Reads: PublishedSection | AtSiteSection | IndexFloodSection}
}

func (floodStudies) FitPool(network Pool, options Options, _ *rand.Rand) (PoolFit, error) {
	places := map[string][]int{}
	for i := range network.Samples {
		region := ""
		if i < len(network.Regions) {
			region = network.Regions[i]
		}
		places[region] = append(places[region], i)
	}
	result := PoolFit{Sites: make([]Outcome, len(network.Samples))}
	for _, region := range slices.Sorted(maps.Keys(places)) {
		g := studiedRegion{Pool: Pool{Region: region, Seed: network.Seed, Workers: network.Workers}, options: options}
		for _, i := range places[region] {
			g.Samples = append(g.Samples, network.Samples[i])
		}
		g.byArea = sync.OnceValues(g.fitMeanFlood)
		g.findGrowth()
		for member, i := range places[region] {
			result.Sites[i].Fit, result.Sites[i].Refusal = g.fit(member)
		}
	}
	return result, nil
}

// studiedRegion is one region, or the gauges that are in none.
type studiedRegion struct {
	Pool
	options Options
	byArea  func() (fsr.MeanFloodModel, error)
	// growth is empty if there is no growth curve. growthNote says whose it is, or why not.
	growth     []gauge.Quantile
	growthNote finding.Finding
	// pooled has the members' index-flood fits, where the curve is the region's own.
	pooled []Outcome
}

func (g *studiedRegion) findGrowth() {
	first := g.Samples[0].Record
	if curve := g.options.Published.curve(g.Region, first.Variable); curve != nil {
		g.growth, g.growthNote = growthOf(curve.Curve, g.options.AEPs), finding.PublishedGrowth.With(curve.Source)
		return
	}
	if g.Region == "" {
		g.growthNote = finding.NoGrowth.With("the site is in no region, and [published] has none for it")
		return
	}
	m, options := indexFlood{law: dist.LawGEV}, g.options
	options.IndexFlood.Index = defaultIndexFloodOptions().Index // the report's index flood is the mean
	fit, err := m.FitPool(g.Pool, options,
		g.stream(string(m.Name())))
	if err != nil {
		g.growthNote = finding.NoGrowth.With(err)
		return
	}
	for _, point := range fit.Growth.Points {
		g.growth = append(g.growth, gauge.Quantile{AEP: point.AEP, Value: point.Value})
	}
	g.pooled, g.growthNote = fit.Sites, finding.RegionalGrowth.With(g.Region)
}

func (g *studiedRegion) fit(member int) (Fit, error) {
	sample := g.Samples[member]
	maxima := sample.Maxima.Values()
	fit, mean := Fit{Years: float64(len(maxima))}, stat.Mean(maxima, nil)
	if !(mean > 0) {
		return fit, errors.New("the record has no usable flood")
	}
	curves := map[fsr.Source][]gauge.Quantile{}
	// A record that may not be fitted by itself has the curves of one that is too short, but keeps its own mean.
	years := len(maxima)
	if years < fsr.ShortestRecord {
		mean = g.shortRecordMean(sample, mean, &fit)
	} else if years < g.options.MinYears {
		years = fsr.ShortestRecord - 1
	} else {
		source, name := fsr.Choose(len(maxima), 0.5), Name("ams-gev-lmom")
		if source == fsr.SiteGumbel {
			name = "ams-gum-lmom"
		}
		m, _ := Find(name)
		own, err := m.(AtSite).Fit(sample, g.options, sample.stream(g.Seed, m))
		if err != nil {
			return fit, err
		}
		curves[source], fit.Findings = own.Quantiles, own.Findings.Of(finding.Caution)
	}
	curves[fsr.Regional] = timesMean(g.growth, mean)
	if g.pooled != nil && g.pooled[member].Refusal == nil {
		fit.Findings = append(fit.Findings, g.pooled[member].Fit.Findings.Of(finding.Caution)...)
		if len(maxima) >= fsr.ShortestRecord { // the same floods, with their intervals
			curves[fsr.Regional] = g.pooled[member].Fit.Quantiles
		}
	}
	if countrywide := g.options.Published.Countrywide; countrywide != nil && sample.Record.Variable == gauge.Discharge {
		curves[fsr.Countrywide] = timesMean(growthOf(*countrywide, g.options.AEPs), mean)
	}
	joined := fsr.Join(years, g.options.AEPs, curves)
	if len(joined.Quantiles) == 0 {
		return fit, fmt.Errorf("the record is too short for a curve of its own, and %s", g.growthNote)
	}
	fit.Quantiles, fit.Parameters = joined.Quantiles, []Parameter{{"index_flood", mean}}
	fit.Findings = slices.Concat(joined.Findings, finding.List{g.growthNote}, fit.Findings)
	return fit, nil
}

func timesMean(growth []gauge.Quantile, mean float64) (floods []gauge.Quantile) {
	for _, q := range growth {
		floods = append(floods, gauge.Quantile{AEP: q.AEP, Value: mean * q.Value})
	}
	return floods
}

// shortRecordMean improves a short record's mean by correlation with another
// gauge of its region, and then by its drainage area, where it can.
func (g *studiedRegion) shortRecordMean(sample *Sample, mean float64, fit *Fit) float64 {
	fit.Findings.Add(finding.ShortForMeanFlood, fit.Years)
	if g.Region == "" {
		return mean
	}
	criteria, worth := extension.DefaultCriteria(), fit.Years
	criteria.MinShared = extension.FewestShared
	if pairs, err := sample.Donors(g.Samples, criteria, func(gauge.WaterYear) bool { return true }); err == nil {
		p := pairs[0]
		mean *= math.Pow(10, (p.Augmented().Mean-p.Observed.Mean)*float64(p.Shared)/fit.Years)
		worth += p.Gain().Mean
		fit.Findings.Add(finding.MeanAugmented, p.Donor, p.Correlation)
	}
	if model, err := g.byArea(); err == nil && hasArea(sample) {
		var weight float64
		mean, weight = model.Blend(sample.Site.DrainageArea.In(gauge.SI), mean, worth)
		fit.Findings.Add(finding.MeanByArea, 100*weight)
	}
	return mean
}

func hasArea(sample *Sample) bool {
	return sample.Site.DrainageArea != nil && sample.Site.DrainageArea.Value > 0
}

func (g *studiedRegion) fitMeanFlood() (fsr.MeanFloodModel, error) {
	var gauges []fsr.Catchment
	for _, sample := range g.Samples {
		if maxima := sample.Maxima.Values(); len(maxima) >= fsr.ShortestRecord && slices.Max(maxima) > 0 &&
			hasArea(sample) {
			gauges = append(gauges, fsr.Catchment{Area: sample.Site.DrainageArea.In(gauge.SI), Maxima: maxima})
		}
	}
	return fsr.FitMeanFlood(gauges)
}
