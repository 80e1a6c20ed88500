package method

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

func indexFloodMethods() []Method {
	methods := []Method{indexFlood{}}
	for _, law := range dist.Laws() {
		methods = append(methods, indexFlood{law: law})
	}
	return slices.Concat(methods, variantMethods(), regionalWeibullMethods())
}

// regionalAMS is what the regional methods on annual maxima have in common.
type regionalAMS struct{}

func (regionalAMS) Version() int { return 1 }

func (regionalAMS) Traits() Traits {
	return Traits{Series: AMS, Scope: OverRegion, Reads: IndexFloodSection}
}

// indexFlood is the regional L-moment algorithm. Without a law it takes the one
// that the region's tests choose.
type indexFlood struct {
	regionalAMS
	law dist.Law
}

func (m indexFlood) Name() Name {
	if m.law == "" {
		return "regional-ams-best"
	}
	return Name("regional-ams-" + m.law)
}

func (m indexFlood) Title() string {
	if m.law == "" {
		return "Index flood, law chosen by test"
	}
	return "Index flood, " + m.law.Title()
}

func (m indexFlood) FitPool(pool Pool, options Options, rng *rand.Rand) (PoolFit, error) {
	g, err := screenRegion(pool, options, m.law == "")
	if err != nil {
		return PoolFit{}, err
	}
	analysis, notes := g.analysis(m.law), finding.List(nil)
	if m.law == "" {
		if g.Tests == nil {
			return PoolFit{}, errors.New(g.Findings[len(g.Findings)-1].Message)
		}
		var reason string
		analysis.Estimator, reason = g.Best(analysis.Estimator)
		notes.Add(finding.LawChosen, reason)
	}
	sites, places, weights := g.Weighted(options.IndexFlood.Weighting)
	curve := analysis.Estimate(rng, sites, regional.IndexFlood(weights))[0]
	if curve.Err != nil {
		return PoolFit{}, curve.Err
	}
	fit := PoolFit{Sites: g.refusals(), Growth: &GrowthCurve{Distribution: string(analysis.Law)}}
	for _, q := range curve.Growth {
		point := GrowthFactor{Quantile: q.Quantile}
		if q.HasAccuracy {
			point.Bias, point.RMSE = &q.Bias, &q.RMSE
		}
		fit.Growth.Points = append(fit.Growth.Points, point)
	}
	notes.Add(finding.PooledCurve, len(g.Pooled), g.Pooled.StationYears())
	for i, place := range places {
		fit.Sites[place] = g.outcome(place, analysis, curve, curve.Sites[i], notes...)
	}
	return fit, nil
}

// screenedRegion is a pool that a regional method is about to fit.
type screenedRegion struct {
	regional.Screening
	pool    Pool
	options Options
}

// screenRegion leaves out the tests where only point estimates are wanted, unless
// they are needed to choose the law.
func screenRegion(pool Pool, options Options, chooses bool) (screenedRegion, error) {
	if options.Confidence == 0 {
		options.IndexFlood.AccuracyRuns = 0
		if !chooses {
			options.IndexFlood.Simulations = 0
		}
	}
	g := screenedRegion{pool.Screen(options.IndexFlood), pool, options}
	if len(g.Pooled) < 2 {
		return g, fmt.Errorf("pooling needs two sites with at least %d usable years each, and the region has %d",
			options.IndexFlood.MinYears, len(g.Pooled))
	}
	return g, nil
}

func (g screenedRegion) analysis(law dist.Law) regional.Analysis {
	o := g.options.IndexFlood
	a := regional.Analysis{
		Estimator:  regional.Estimator{Law: law, Index: o.Index, AEPs: g.options.AEPs},
		Confidence: g.options.Confidence, Effort: regional.Effort{Runs: o.AccuracyRuns, Workers: g.pool.Workers},
	}
	if g.Correlation != nil {
		a.Correlation = *g.Correlation
	}
	return a
}

// refusals has the reason of each member that has no L-moments.
func (g screenedRegion) refusals() []Outcome {
	outcomes := make([]Outcome, len(g.Members))
	for i, m := range g.Members {
		if m.N == 0 {
			outcomes[i].Refusal = errors.New(m.Withheld)
		}
	}
	return outcomes
}

// outcome is a member's share of a curve.
func (g screenedRegion) outcome(
	place int, a regional.Analysis, curve regional.Curve, quantiles []regional.Quantile, notes ...finding.Finding,
) Outcome {
	if curve.Err != nil {
		return Outcome{Refusal: curve.Err}
	}
	fit := g.siteFit(place, a.Law, curve.ZeroShare)
	fit.Findings = slices.Concat(notes, curve.Findings, fit.Findings)
	fit.Findings.Add(finding.IndexFlood, a.Index)
	if a.Effort.Runs > 0 {
		fit.Findings.Add(finding.SimulatedIntervals, a.Effort.Runs, a.Correlation)
	}
	fit.Parameters = []Parameter{{"index_flood", a.Index.Of(g.Members[place].Site)}}
	for _, p := range curve.Distribution.Parameters() {
		fit.Parameters = append(fit.Parameters, Parameter(p))
	}
	for _, q := range quantiles {
		fit.Quantiles = append(fit.Quantiles, q.Quantile)
		if q.HasAccuracy && isLandmark(q.AEP) {
			fit.Statistics = append(fit.Statistics, atAEP("relative_bias", q.AEP, q.Bias/q.Value),
				atAEP("relative_rmse", q.AEP, q.RMSE/q.Value))
		}
	}
	return Outcome{Fit: fit}
}

// siteFit begins a member's fit with what its reader must be told.
func (g screenedRegion) siteFit(place int, law dist.Law, zeroShare float64) Fit {
	m := g.Members[place]
	years := float64(m.N + m.Zeros)
	fit := Fit{Years: years, Findings: g.Doubts(law, g.options.IndexFlood.GoodnessOfFit)}
	if m.Discordant {
		fit.Findings.Add(finding.Discordant, *m.Discordancy)
	}
	if m.Withheld != "" {
		fit.Findings.Add(finding.NotPooled, m.Withheld)
	}
	if Regulated(g.pool.Samples[place].Maxima) {
		fit.Findings.Add(finding.Regulated)
	}
	if zeroShare > 0 {
		fit.Findings.Add(finding.DryYearsPooled, 100*zeroShare)
	}
	if expected := years * zeroShare; math.Abs(float64(m.Zeros)-expected) > 2+3*math.Sqrt(expected) {
		fit.Findings.Add(finding.UnlikeZeros, m.Zeros, expected)
	}
	if g.Tests != nil {
		fit.Statistics = append(fit.Statistics, Statistic{Name: "heterogeneity_h1", Value: g.Tests.H1})
	}
	if m.Discordancy != nil {
		fit.Statistics = append(fit.Statistics, Statistic{Name: "discordancy", Value: *m.Discordancy})
	}
	return fit
}

// isLandmark picks the 10-, 100- and 500-year floods, whose accuracy is stated.
func isLandmark(aep gauge.AEP) bool { return aep == 0.1 || aep == 0.01 || aep == 0.002 }

func atAEP(name string, aep gauge.AEP, value float64) Statistic {
	return Statistic{Name: fmt.Sprintf("%s_at_aep_%g", name, aep), Value: value}
}
